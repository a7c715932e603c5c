package rest

import (
	"net/http"

	"github.com/selfsame-id/selfsame/internal/fault"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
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

type setPassword struct {
	InFlow
	Password secret.Plain `json:"password"`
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
	step(a, route{path: "/api/signin/enroll", summary: "Add the second step that this service requires", body: a.withChoices(choiceCall{})},
		func(r *http.Request, in choiceCall) (signin.Outcome, error) {
			return a.SignIn.Enroll(r.Context(), in.Flow, in.Methods.list())
		})
	step(a, route{path: "/api/signin/set-password", summary: "Replace an expired password, or a PIN after the PUK"},
		func(r *http.Request, in setPassword) (signin.Outcome, error) {
			return a.SignIn.SetPassword(r.Context(), in.Flow, in.Password)
		})
	for _, m := range a.SignIn.Methods.All() {
		if len(m.Spec().Steps) == 0 {
			continue
		}
		a.prepareRoute("/api/signin", m.Spec())
		a.verifyRoute("/api/signin", m)
		if redirector, ok := m.(method.Redirector); ok {
			a.callbackRoute(redirector)
		}
	}
}

// callbackRoute takes browsers back from an outside party, which sends some by a form's POST.
func (a *API) callbackRoute(m method.Redirector) {
	prefix := "/api/" + string(m.Spec().Type) + "/callback/"
	a.Edge.AllowForeignPosts(prefix)
	handler := func(w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, maxBody)
		if r.ParseForm() != nil {
			a.Edge.Refuse(w, r, fault.Invalid("", "The provider's answer cannot be read."))
			return
		}
		location, err := a.SignIn.Return(r.Context(), m, r.PathValue("provider"), r.Form)
		if err != nil {
			a.Edge.Refuse(w, r, err)
			return
		}
		w.Header().Set("Referrer-Policy", "no-referrer")
		http.Redirect(w, r, location, http.StatusSeeOther) //nolint:gosec // The method checked it against the allowed list.
	}
	a.mux.HandleFunc("GET "+prefix+"{provider}", handler)
	a.mux.HandleFunc("POST "+prefix+"{provider}", handler)
}
