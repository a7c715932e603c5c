package rest

import (
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/token"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (a *API) configRoutes() {
	get(a, route{path: "/api/config", summary: "What this deployment offers"},
		func(http.ResponseWriter, *http.Request) (account.Options, error) { return a.Options, nil })

	keySet := &huma.Schema{Type: huma.TypeObject, Description: "A JSON Web Key Set (RFC 7517)."}
	a.handle(http.MethodGet, route{path: "/.well-known/jwks.json", summary: "The keys that verify access tokens"}, keySet,
		func(w http.ResponseWriter, r *http.Request) error {
			keys, err := a.Tokens.JWKS(r.Context())
			if err != nil {
				return err
			}
			w.Header().Set("Cache-Control", fmt.Sprintf("public, max-age=%.0f", token.JWKSLifetime.Seconds()))
			web.WriteJSON(w, keys)
			return nil
		})

	a.mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) { web.WriteJSON(w, a.doc) })
}
