package app

import (
	"context"
	"net/http"
	"time"

	"github.com/selfsame-id/selfsame/graph"
	admingraph "github.com/selfsame-id/selfsame/graph/admin"
	"github.com/selfsame-id/selfsame/internal/authorize"
	"github.com/selfsame-id/selfsame/internal/backend"
	"github.com/selfsame-id/selfsame/internal/gqlhttp/graphiql"
	"github.com/selfsame-id/selfsame/internal/oidc"
	"github.com/selfsame-id/selfsame/internal/rest"
	"github.com/selfsame-id/selfsame/internal/web"
)

const readinessTimeout = 2 * time.Second

func (a *App) routes() (http.Handler, error) {
	cfg := a.config
	edge := &web.Edge{Log: a.options.Log, Sessions: a.sessions, Allowed: a.signIn.Allowed, TrustedProxies: cfg.TrustedProxies, Closing: a.closing}
	edge.CookieDomain = cfg.Session.CookieDomain
	if a.metrics != nil {
		edge.Served = a.metrics.Request
	}
	if cfg.RateLimit.Enabled {
		edge.Throttle = web.NewThrottle(cfg.RateLimit.RequestsPerMinute, a.Store.Now)
	}

	mux := http.NewServeMux()
	api := &rest.API{
		Edge: edge, SignIn: a.signIn, SignUp: a.signUp, Recovery: a.recovery, Backend: &backend.Service{Store: a.Store, Gate: a.Admin.Gate},
		Tokens: a.Tokens, Options: a.account.Options, Gallery: a.account.Gallery, Version: a.options.Version,
	}
	api.Register(mux)
	mux.Handle("/graphql", graph.Handler(a.account, edge))
	mux.Handle("/admin/graphql", admingraph.Handler(a.Admin, edge))
	site, err := a.site(edge)
	if err != nil {
		return nil, err
	}
	if cfg.Dev {
		site.OpenAPI = api.Document()
	}
	site.Register(mux)
	provider := &oidc.Provider{Edge: edge, Pages: site, Authorize: &authorize.Service{Service: a.signIn, Issuer: a.Tokens}}
	provider.Register(mux)
	if cfg.Dev {
		explorer := graphiql.Handler("/dev/graphiql", "/graphql")
		mux.Handle("GET /dev/graphiql", explorer)
		mux.Handle("GET /dev/graphiql/", explorer)
	}

	healthy := func(w http.ResponseWriter, _ *http.Request) { web.WriteJSON(w, map[string]string{"status": "ok"}) }
	mux.HandleFunc("GET /healthz", healthy)
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), readinessTimeout)
		defer cancel()
		if err := a.Store.Ping(ctx); err != nil {
			edge.Refuse(w, r, err)
			return
		}
		healthy(w, r)
	})
	return edge.Wrap(mux), nil
}
