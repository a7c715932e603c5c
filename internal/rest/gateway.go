package rest

import (
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/backend"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const gatewayPath = "/api/gateway/check"

func (a *API) gatewayRoutes() {
	a.documentGateway()
	a.Edge.ReserveForProxies(gatewayPath)
	a.serve(gatewayPath, a.checkGateway)
}

func (a *API) checkGateway(w http.ResponseWriter, r *http.Request) error {
	header := w.Header()
	if r.ContentLength != 0 {
		// A proxy may announce the visitor's body and leave it out. To keep the
		// connection, net/http would wait for it before answering.
		header.Set("Connection", "close")
	}
	want, err := readConditions(r.URL.RawQuery)
	if err != nil {
		return err
	}
	caller, err := a.Edge.Sessions.AuthenticateWithGrants(r.Context(), a.Edge.Credential(r))
	if err != nil {
		return err
	}
	if err := a.Backend.Admit(caller, want); err != nil {
		return err
	}
	// Each is set even when empty, so that a proxy has something to put over a visitor's own.
	header.Set("X-User-Id", caller.User.ID.String())
	header.Set("X-User-Email", url.PathEscape(caller.User.Email))
	header.Set("X-User-Amr", strings.Join(caller.Session.AMR, ","))
	header.Set("X-User-Roles", strings.Join(caller.Grants.Roles, ","))
	header.Set("X-User-Organization", caller.Grants.OrganizationID())
	return nil
}

// readConditions is strict, since a condition that is skipped lets people in.
func readConditions(rawQuery string) (backend.Conditions, error) {
	var want backend.Conditions
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return want, fault.New(fault.InvalidInput, "The conditions are not a valid query string. Join them with &.")
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if err := readCondition(&want, name, query.Get(name)); err != nil {
			return want, err
		}
		if len(query[name]) > 1 {
			return want, fault.Invalid(name, "%s may be given only once.", name)
		}
	}
	return want, nil
}

func readCondition(want *backend.Conditions, name, value string) error {
	switch name {
	case "client":
		switch id, err := uuid.Parse(value); {
		case value == clients.BuiltIn:
			want.Client = value
		case err == nil:
			want.Client = id.String()
		default:
			return fault.Invalid(name, "client must be a client's id, or %s.", clients.BuiltIn)
		}
	case "role":
		if err := access.CheckRoleName(name, value); err != nil {
			return err
		}
		want.Role = value
	case "organization":
		switch id, err := uuid.Parse(value); {
		case value == "none":
			want.Organization = new("")
		case err == nil:
			want.Organization = new(id.String())
		default:
			return fault.Invalid(name, "organization must be an organization's id, or none.")
		}
	case "mfa":
		if value != "true" && value != "false" {
			return fault.Invalid(name, "mfa must be true or false.")
		}
		want.MFA = value == "true"
	case "maxAge":
		seconds, err := strconv.ParseInt(value, 10, 32)
		if err != nil || seconds < 1 {
			return fault.Invalid(name, "maxAge must be a whole number of seconds, from 1 to %d.", math.MaxInt32)
		}
		want.MaxAge = time.Duration(seconds) * time.Second
	default:
		return fault.Invalid(name, "There is no such condition. The gateway check takes client, role, organization, mfa and maxAge.")
	}
	return nil
}

func (a *API) documentGateway() {
	text := &huma.Schema{Type: huma.TypeString}
	op := a.operation(http.MethodGet, route{path: gatewayPath, summary: "Whether a reverse proxy should let a request through", security: bySession}, nil)
	op.Description = "Every other HTTP method gets the same answer, and no body is read. A malformed, repeated or unknown condition gives 400."
	op.Parameters = []*huma.Param{
		{Name: "client", In: "query", Schema: text, Description: "The id of the client that the session must belong to, or selfsame for the built-in one."},
		{Name: "role", In: "query", Schema: text, Description: "A role that the session must have."},
		{Name: "organization", In: "query", Schema: text, Description: "The id of the organization that the session must act for, or none."},
		{Name: "mfa", In: "query", Schema: &huma.Schema{Type: huma.TypeBoolean}, Description: "Whether the session must have proved two factors."},
		{
			Name: "maxAge", In: "query", Schema: &huma.Schema{Type: huma.TypeInteger, Format: "int32", Minimum: new(1.0)},
			Description: "The most seconds since the session's last proof.",
		},
	}
	delete(op.Responses, "204")
	op.Responses["200"] = &huma.Response{Description: "Let it through.", Headers: map[string]*huma.Param{
		"X-User-Id":           {Schema: text, Description: "The person's id."},
		"X-User-Email":        {Schema: text, Description: "Their address, percent-encoded."},
		"X-User-Amr":          {Schema: text, Description: "The session's RFC 8176 values, separated by commas."},
		"X-User-Organization": {Schema: text, Description: "The id of the organization that the session acts for, or empty."},
		"X-User-Roles":        {Schema: text, Description: "The session's roles, separated by commas."},
	}}
	a.doc.AddOperation(op)
}
