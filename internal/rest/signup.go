package rest

import (
	"encoding/json"
	"net/http"

	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/signup"

	"github.com/danielgtaylor/huma/v2"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/signin"
)

type signUpIdentify struct {
	Email string       `json:"email" maxLength:"1024"`
	Flow  secret.Plain `json:"flow,omitempty" doc:"Only after next: email, where a provider gave no verified address."`
	Handover
}

type signUpActivate struct {
	Token secret.Plain `json:"token" doc:"From the mailed activation link."`
	Handover
}

type codeCall struct {
	InFlow
	method.CodeProof
}

type signUpCreate struct {
	InFlow
	Profile       profile `json:"profile,omitempty"`
	Methods       choices `json:"methods"`
	SecurityImage string  `json:"securityImage,omitempty" doc:"The id of one of securityImages. By default, one is drawn."`
}

type profile struct {
	FullName    *string    `json:"fullName,omitempty"`
	FirstName   *string    `json:"firstName,omitempty"`
	LastName    *string    `json:"lastName,omitempty"`
	DisplayName *string    `json:"displayName,omitempty"`
	AvatarURL   *string    `json:"avatarUrl,omitempty"`
	TimeZone    *string    `json:"timeZone,omitempty" doc:"An IANA name, such as Europe/Lisbon."`
	Locale      *string    `json:"locale,omitempty" doc:"A BCP 47 tag, such as pt-PT."`
	Metadata    *rawObject `json:"metadata,omitempty"`
}

// rawObject is a JSON object as it was sent, so that large numbers survive.
type rawObject struct{ json.RawMessage }

// Schema allows any object.
func (rawObject) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeObject, AdditionalProperties: true}
}

func (p profile) change() identities.ProfileChange {
	edit := func(value *string) identities.Edit { return identities.Edit{Set: value != nil, Value: value} }
	change := identities.ProfileChange{
		FullName: edit(p.FullName), FirstName: edit(p.FirstName), LastName: edit(p.LastName), DisplayName: edit(p.DisplayName),
		AvatarURL: edit(p.AvatarURL), TimeZone: edit(p.TimeZone), Locale: edit(p.Locale),
	}
	if p.Metadata != nil {
		change.Metadata = p.Metadata.RawMessage
	}
	return change
}

func (a *API) signUpRoutes() {
	step(a, route{path: "/api/signup/identify", summary: "Begin a sign-up, and mail a code"},
		func(r *http.Request, in signUpIdentify) (signin.Outcome, error) {
			return a.SignUp.Identify(r.Context(), in.Flow, in.Email, a.options(r, in.Handover))
		})
	step(a, route{path: "/api/signup/resend", summary: "Mail another code"},
		func(r *http.Request, in InFlow) (signin.Outcome, error) {
			return a.SignUp.Resend(r.Context(), in.Flow)
		})
	step(a, route{path: "/api/signup/verify", summary: "Prove the address with the mailed code"},
		func(r *http.Request, in codeCall) (signin.Outcome, error) {
			return a.SignUp.Verify(r.Context(), in.Flow, in.Code)
		})
	step(a, route{path: "/api/signup/activate", summary: "Spend the link that activates an account which an operator made"},
		func(r *http.Request, in signUpActivate) (signin.Outcome, error) {
			return a.SignUp.Activate(r.Context(), in.Token, a.options(r, in.Handover))
		})
	for _, m := range a.SignIn.Methods.All() {
		if _, ok := m.(method.Inviter); ok {
			a.prepareRoute("/api/signup", m.Spec())
		}
	}
	step(a, route{path: "/api/signup/create", summary: "Create the account and sign in", body: a.withChoices(signUpCreate{})},
		func(r *http.Request, in signUpCreate) (signin.Outcome, error) {
			return a.SignUp.Create(r.Context(), in.Flow, signup.Account{Profile: in.Profile.change(), Methods: in.Methods.list(), SecurityImage: in.SecurityImage})
		})
}
