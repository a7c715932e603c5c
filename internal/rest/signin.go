package rest

import (
	"net/http"

	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/signin"
)

type signInIdentify struct {
	Identifier string      `json:"identifier,omitempty" maxLength:"1024" doc:"A login ID, such as an email address."`
	Realm      string      `json:"realm,omitempty"`
	Method     method.Type `json:"method,omitempty" doc:"Also prepares this method."`
	Handover
}

type reauthenticate struct {
	Method method.Type `json:"method,omitempty" doc:"Also prepares this method."`
	Handover
}

func (a *API) signInRoutes() {
	step(a, route{path: "/api/signin/identify", summary: "Begin a sign-in"},
		func(r *http.Request, in signInIdentify) (signin.Outcome, error) {
			return a.SignIn.Identify(r.Context(), signin.Identification{
				Identifier: in.Identifier, Realm: in.Realm, Method: in.Method, Options: a.options(r, in.Handover),
			})
		})
	step(a, route{path: "/api/signin/reauthenticate", summary: "Begin to prove again who holds this session", security: bySession},
		func(r *http.Request, in reauthenticate) (signin.Outcome, error) {
			caller, err := a.Edge.Authenticate(r)
			if err != nil {
				return signin.Outcome{}, err
			}
			options := a.options(r, in.Handover)
			if in.Mode == "" {
				options.Cookie = caller.ByCookie
			}
			return a.SignIn.Reauthenticate(r.Context(), caller, in.Method, options)
		})
	for _, m := range a.SignIn.Methods.All() {
		a.methodRoutes("/api/signin", m, flows.SignIn, flows.Reauthentication)
	}
}
