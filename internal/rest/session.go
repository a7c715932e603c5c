package rest

import (
	"net/http"

	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/web"
)

type refresh struct {
	RefreshToken secret.Plain `json:"refreshToken"`
}

func (a *API) sessionRoutes() {
	step(a, route{path: "/api/session/refresh", summary: "Trade a refresh token for new tokens", unthrottled: true},
		func(r *http.Request, in refresh) (signin.Outcome, error) {
			return a.SignIn.Refresh(r.Context(), in.RefreshToken)
		})
	a.handle(http.MethodPost, route{path: "/api/session/signout", summary: "End this session", security: bySession}, nil,
		func(w http.ResponseWriter, r *http.Request) error {
			credential := a.Edge.Credential(r)
			if err := a.Edge.Sessions.SignOut(r.Context(), credential); err != nil {
				return err
			}
			if credential.Cookie != "" {
				a.Edge.SetCookie(w, web.SessionCookie, "", 0)
			}
			w.WriteHeader(http.StatusNoContent)
			return nil
		})
}
