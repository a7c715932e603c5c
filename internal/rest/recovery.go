package rest

import (
	"net/http"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/signin"
)

type recoveryIdentify struct {
	Identifier string `json:"identifier" maxLength:"1024" doc:"A login ID, or the profile's email."`
	Realm      string `json:"realm,omitempty"`
	Handover
}

type recoveryVerify struct {
	Flow  secret.Plain `json:"flow,omitempty" doc:"With code."`
	Code  secret.Plain `json:"code,omitempty" doc:"The mailed code."`
	Token secret.Plain `json:"token,omitempty" doc:"From the mailed link, in place of flow and code."`
	Handover
}

type undo struct {
	Token secret.Plain `json:"token" doc:"From the link that the old address was sent."`
}

type choiceCall struct {
	InFlow
	Methods choices `json:"methods"`
}

func (a *API) recoveryRoutes() {
	step(a, route{path: "/api/recovery/identify", summary: "Begin a recovery, and mail a code and a link"},
		func(r *http.Request, in recoveryIdentify) (signin.Outcome, error) {
			return a.Recovery.Identify(r.Context(), signin.Identification{
				Identifier: in.Identifier, Realm: in.Realm, Options: a.options(r, in.Handover),
			})
		})
	step(a, route{path: "/api/recovery/resend", summary: "Mail another code and link"},
		func(r *http.Request, in InFlow) (signin.Outcome, error) {
			return a.Recovery.Resend(r.Context(), in.Flow)
		})
	step(a, route{path: "/api/recovery/verify", summary: "Prove the address with the mailed code or link"},
		func(r *http.Request, in recoveryVerify) (signin.Outcome, error) {
			switch {
			case in.Token != "":
				return a.Recovery.VerifyLink(r.Context(), in.Token, a.options(r, in.Handover))
			case in.Flow == "" || in.Code == "":
				return signin.Outcome{}, fault.Invalid("code", "Send flow and code, or the link's token.")
			}
			return a.Recovery.VerifyCode(r.Context(), in.Flow, in.Code)
		})
	step(a, route{path: "/api/recovery/reset", summary: "Set new ways to sign in, and end every session", body: a.withChoices(choiceCall{})},
		func(r *http.Request, in choiceCall) (signin.Outcome, error) {
			return a.Recovery.Reset(r.Context(), in.Flow, in.Methods.list())
		})
	undoRoute := route{path: "/api/recovery/undo", summary: "Undo a change of the account's address", body: a.object(undo{})}
	a.handle(http.MethodPost, undoRoute, nil, func(w http.ResponseWriter, r *http.Request) error {
		var in undo
		if err := a.decode(w, r, undoRoute.body, &in); err != nil {
			return err
		}
		if err := a.Recovery.Undo(r.Context(), in.Token); err != nil {
			return err
		}
		w.WriteHeader(http.StatusNoContent)
		return nil
	})
	for _, m := range a.SignIn.Methods.All() {
		spec := m.Spec()
		if (spec.Serves(2) || len(spec.Steps) == 0) && spec.Channel != method.Mailbox {
			a.prepareRoute("/api/recovery", spec)
			a.verifyRoute("/api/recovery", m)
		}
	}
}
