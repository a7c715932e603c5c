package pages

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/smsotp"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/signup"
)

var errUnknownForm = fault.New(fault.InvalidInput, "This page has no such form.")

// stale reports whether the request comes from a page that the journey has left behind.
func (v *visit) stale() bool { return v.r.URL.Query().Get("step") != strconv.Itoa(v.Step) }

// submit takes the forms of every page after the first.
func (v *visit) submit() error {
	verb, object := v.order()
	switch {
	case verb == "key-options" && v.Flow == "":
		v.site.Edge.Refuse(v.w, v.r, fault.New(fault.FlowExpired, v.site.Printer(v.r).Refusal(flows.ErrExpired)))
		return nil
	case verb == "key-options":
		return v.keyOptions()
	case v.Flow == "":
		return v.over()
	case v.stale():
		return v.redirect(v.here())
	}
	return v.act(func() error {
		switch t := method.Type(object); verb {
		case "prove":
			return v.prove(t)
		case "pick":
			return v.pick(t)
		case "send":
			return v.send(t)
		case "choose":
			return v.choose(t)
		case "provider":
			return v.depart(object)
		case "email":
			return v.mailSignUpCode(v.field("email"))
		}
		return errUnknownForm
	})
}

// pick turns to another method, and gets it ready.
func (v *visit) pick(t method.Type) error {
	if !slices.Contains(v.ways(), t) {
		return errUnknownForm
	}
	v.picked = t
	switch {
	case v.Next == flows.Verify && sends(t) && !slices.Contains(v.Sent, t):
		return v.send(t)
	case v.Next == flows.Enroll && t == totp.Type:
		challenge, err := v.prepare(t, nil)
		uri, _ := challenge["uri"].(string)
		v.AppURI = secret.Plain(uri)
		return err
	case v.Next == flows.Enroll:
		v.Sent = nil // So that another number can be given.
	}
	return nil
}

// send sends a code or a link, for the first time or again.
func (v *visit) send(t method.Type) (err error) {
	again := v.Mailed != "" || slices.Contains(v.Sent, t)
	switch {
	case v.Mailed == signUpPage:
		_, err = v.site.SignUp.Resend(v.r.Context(), v.Flow)
	case v.Mailed == recoveryPage:
		_, err = v.site.Recovery.Resend(v.r.Context(), v.Flow)
	case !sends(t):
		return errUnknownForm
	case v.Next != flows.Verify && t == smsotp.Type:
		v.keep()
		_, err = v.prepare(t, map[string]any{"phoneNumber": v.Typed["phoneNumber"]})
	default:
		_, err = v.prepare(t, nil)
	}
	if err == nil && !again {
		v.Sent = append(v.Sent, t)
	}
	v.Flash.Resent = again
	return err
}

// proof is the part of the form that a method checks.
func (v *visit) proof(t method.Type) json.RawMessage {
	switch t {
	case method.Password:
		return body(map[string]any{"password": v.field("password")})
	case webauthn.Type:
		return keyProof(v.field("credential"))
	case method.SecurityQuestions:
		var answers []map[string]string
		for _, id := range v.r.PostForm["question"] {
			answers = append(answers, map[string]string{"questionId": id, "answer": v.field("answer-" + id)})
		}
		return body(map[string]any{"answers": answers})
	}
	return body(map[string]any{"code": v.field("code")})
}

// keyProof wraps what key.js sent.
func keyProof(sent string) json.RawMessage {
	var credential map[string]any
	_ = json.Unmarshal([]byte(sent), &credential) // The method refuses a missing one.
	return body(map[string]any{"credential": credential})
}

func (v *visit) prove(t method.Type) error {
	ctx, code := v.r.Context(), method.CodeProof{Code: v.secret("code")}.Typed()
	switch v.Mailed {
	case signUpPage:
		return v.advance(v.site.SignUp.Verify(ctx, v.Flow, code))
	case recoveryPage:
		return v.advance(v.site.Recovery.VerifyCode(ctx, v.Flow, code))
	}
	outcome, err := v.site.SignIn.Verify(ctx, v.Flow, t, v.proof(t))
	// A password owes nothing to its flow. So a page that was left open, or sent twice, just gets another.
	if fault.Has(err, fault.FlowExpired) && t == method.Password && !v.proved() {
		if outcome, err = v.startSignIn(); err != nil {
			return err
		}
		v.Flow, v.Sent = outcome.Pending.Flow, nil
		outcome, err = v.site.SignIn.Verify(ctx, v.Flow, t, v.proof(t))
	}
	return v.advance(outcome, err)
}

// choose gives a flow the method or the new password that it waits for.
func (v *visit) choose(t method.Type) error {
	ctx, choices := v.r.Context(), []method.Choice{{Type: t, Body: v.proof(t)}}
	switch v.Next {
	case flows.Create:
		account := signup.Account{Methods: choices, SecurityImage: v.field("securityImage")}
		if name := strings.TrimSpace(v.field("fullName")); name != "" {
			account.Profile.FullName = identities.Edit{Set: true, Value: &name}
		}
		return v.advance(v.site.SignUp.Create(ctx, v.Flow, account))
	case flows.Reset:
		return v.advance(v.site.Recovery.Reset(ctx, v.Flow, choices))
	case flows.Enroll:
		return v.advance(v.site.SignIn.Enroll(ctx, v.Flow, choices))
	case flows.SetPassword:
		return v.advance(v.site.SignIn.SetPassword(ctx, v.Flow, v.secret("password")))
	default:
		return errUnknownForm
	}
}
