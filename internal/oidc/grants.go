package oidc

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/web"
)

// maxParameter is also the bound on an identifier over REST.
const maxParameter = 1024

// passwordGrants gives the kind of password that each grant checks.
var passwordGrants = map[protocol.GrantType]string{
	"password": method.DefaultKind,

	"io.amorphie.identity.oauth2.grant.pin":    "pin",
	"io.amorphie.identity.oauth2.grant.puk":    "puk",
	"io.amorphie.identity.oauth2.grant.mobile": "mobile",
	"io.amorphie.identity.oauth2.grant.web":    "web",
}

// withOwnGrants serves client credentials and typed passwords in front of next. The form is already in r.PostForm.
func (p *Provider) withOwnGrants(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		grant := protocol.GrantType(r.PostForm.Get("grant_type"))
		switch kind, typed := passwordGrants[grant]; {
		case typed:
			if err := p.grantByPassword(w, r, kind); err != nil {
				p.refusePassword(w, r, err)
			}
		case grant == protocol.GrantTypeClientCredentials:
			response, err := p.grantToClient(r)
			p.write(w, r, response, err)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// ownGrantTypes lists them for discovery.
func (p *Provider) ownGrantTypes() []protocol.GrantType {
	offered := slices.DeleteFunc(slices.Sorted(maps.Keys(passwordGrants)), func(grant protocol.GrantType) bool {
		return !p.Authorize.OffersPassword(passwordGrants[grant])
	})
	return slices.Insert(offered, 0, protocol.GrantTypeClientCredentials)
}

func (p *Provider) grantToClient(r *http.Request) (*protocol.AccessTokenResponse, error) {
	client, err := p.authenticateClient(r)
	if err != nil {
		return nil, err
	}
	credentials, err := clientCredentials(r)
	if err != nil {
		return nil, err
	}
	return p.Authorize.GrantToClient(r.Context(), client, credentials, strings.Fields(r.PostForm.Get("scope")))
}

func (p *Provider) grantByPassword(w http.ResponseWriter, r *http.Request, kind string) error {
	if err := p.Edge.Throttle.Take(r.Context()); err != nil {
		return err
	}
	client, err := p.authenticateClient(r)
	if err != nil {
		return err
	}
	if err := p.Authorize.AdmitPassword(client, kind); err != nil {
		return err
	}
	typed, err := typedPassword(r, kind)
	if err != nil {
		return err
	}
	outcome, err := p.Authorize.GrantByPassword(r.Context(), client, typed, r.PostForm.Get("scope"))
	if err != nil {
		return err
	}
	if owed := outcome.Pending; owed != nil {
		writeStatus(w, http.StatusForbidden, map[string]any{
			"error": "mfa_required", "error_description": "A step remains. Finish the flow over the REST API.",
			"flow": owed.Flow.Reveal(), "next": owed.Next, "methods": owed.Methods,
		})
		return nil
	}
	response, err := p.Authorize.Respond(r.Context(), client, outcome.Complete.Credentials, "")
	p.write(w, r, struct {
		*protocol.AccessTokenResponse
		BrowserToken string `json:"browser_token"`
	}{response, outcome.Complete.BrowserToken.Reveal()}, err)
	return nil
}

func typedPassword(r *http.Request, kind string) (signin.TypedPassword, error) {
	for _, name := range []string{"username", "password", "realm", "device_id", "device_token", "browser_token"} {
		switch value := r.PostForm.Get(name); {
		case value == "" && (name == "username" || name == "password"):
			return signin.TypedPassword{}, fault.Invalid(name, "It is required.")
		case !utf8.ValidString(value) || utf8.RuneCountInString(value) > maxParameter:
			return signin.TypedPassword{}, fault.Invalid(name, "It must be UTF-8, of at most %d characters.", maxParameter)
		}
	}
	return signin.TypedPassword{
		Identification: signin.Identification{
			Identifier: r.PostForm.Get("username"), Realm: r.PostForm.Get("realm"), Options: flows.Options{BrowserToken: posted(r, "browser_token")},
		},
		Kind: kind, Password: posted(r, "password"),
		Device: method.DeviceProof{ID: r.PostForm.Get("device_id"), Token: posted(r, "device_token")},
	}, nil
}

// refusePassword adds our own code to invalid_grant, by which an app can tell a lockout from a wrong password.
func (p *Provider) refusePassword(w http.ResponseWriter, r *http.Request, err error) {
	switch refusal := fault.As(err); {
	case refusal == nil || refusal.Code == fault.RateLimited || refusal.Code == fault.Unavailable:
		p.writeError(w, r, err)
	case refusal.Code == fault.InvalidInput:
		name := strings.Replace(refusal.Field, "identifier", "username", 1)
		p.writeError(w, r, protocol.ErrInvalidRequest().WithDescription("%s", strings.TrimPrefix(name+": "+refusal.Message, ": ")))
	default:
		web.Announce(w, refusal)
		w.Header().Del("WWW-Authenticate") // The client did authenticate.
		writeStatus(w, http.StatusBadRequest, map[string]any{"error": protocol.InvalidGrant, "error_description": refusal.Message, "code": refusal.Code})
	}
}
