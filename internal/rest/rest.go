// Package rest serves the flows and the back ends' lookups as JSON over HTTP,
// and the OpenAPI document that describes them.
package rest

import (
	"net/http"
	"path"
	"strings"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/securityimage"

	"github.com/danielgtaylor/huma/v2"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/backend"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/recovery"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/signup"
	"github.com/selfsame-id/selfsame/internal/token"
	"github.com/selfsame-id/selfsame/internal/web"
)

// API is what the routes call.
type API struct {
	Edge     *web.Edge
	SignIn   *signin.Service
	SignUp   *signup.Service
	Recovery *recovery.Service
	Backend  *backend.Service
	Tokens   *token.Issuer
	Options  account.Options
	Gallery  securityimage.Gallery
	Version  string

	mux *http.ServeMux
	doc *huma.OpenAPI
}

// Register adds the routes to mux.
func (a *API) Register(mux *http.ServeMux) {
	a.mux, a.doc = mux, a.newDocument()
	a.configRoutes()
	a.signUpRoutes()
	a.signInRoutes()
	a.recoveryRoutes()
	a.sessionRoutes()
	a.userinfoRoutes()
	a.gatewayRoutes()
	mux.HandleFunc("/api/", a.noRoute)
}

// Document describes the routes that Register has added.
func (a *API) Document() *huma.OpenAPI { return a.doc }

func (a *API) newDocument() *huma.OpenAPI {
	return &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{
			Title: "Selfsame", Version: a.Version,
			Description: "Signing up and in, and asking who a caller is. Accounts are managed at /graphql.",
		},
		Servers: []*huma.Server{{URL: a.Edge.Allowed.PublicURL}},
		Components: &huma.Components{
			Schemas: huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer),
			SecuritySchemes: map[string]*huma.SecurityScheme{
				"accessToken": {Type: "http", Scheme: "bearer", BearerFormat: "JWT"},
				"cookie":      {Type: "apiKey", In: "cookie", Name: a.Edge.CookieName(web.SessionCookie)},
				"client":      {Type: "http", Scheme: "basic"},
				"clientToken": {Type: "http", Scheme: "bearer", BearerFormat: "JWT"},
			},
		},
	}
}

func (a *API) noRoute(w http.ResponseWriter, r *http.Request) {
	if item := a.doc.Paths[r.URL.Path]; item != nil {
		verb := http.MethodGet
		if item.Post != nil {
			verb = http.MethodPost
		}
		w.Header().Set("Allow", verb)
		web.WriteProblem(w, http.StatusMethodNotAllowed, fault.New(fault.InvalidInput, "This route takes "+verb+"."))
		return
	}
	if strings.Contains(r.URL.Path, "/verify/") || strings.Contains(r.URL.Path, "/prepare/") {
		_, err := a.SignIn.Methods.Get(method.Type(path.Base(r.URL.Path)))
		if !fault.Has(err, fault.FeatureDisabled) {
			err = fault.New(fault.NotFound, "There is no such method for this step. See /openapi.json.")
		}
		a.Edge.Refuse(w, r, err)
		return
	}
	a.Edge.Refuse(w, r, fault.New(fault.NotFound, "There is no such route. See /openapi.json."))
}
