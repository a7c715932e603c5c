// Package emailotp proves control of the profile's email by a mailed code.
package emailotp

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Method is the email code.
type Method struct{ mailer *mail.Mailer }

// New returns the method.
func New(mailer *mail.Mailer) *Method { return &Method{mailer: mailer} }

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type:    method.EmailOTP,
		Summary: "a code by email",
		AMR:     "otp",
		Channel: method.Mailbox,
		Steps:   []int{1, 2},
		Guard:   method.Tries,
		Proof:   method.CodeProof{},
	}
}

// Prepare makes a code and its mail.
func (m *Method) Prepare(_ context.Context, p method.Preparation) (method.Challenge, error) {
	message := mail.Message{
		Template: mail.SignInCode, To: p.Person.Recipient(), Code: secret.NewCode(), Lifetime: method.CodeLifetime,
	}
	if p.Purpose == method.Reauthenticating {
		message.Template = mail.ReauthenticationCode
	}
	return method.Challenge{
		Secret:   message.Code,
		Lifetime: message.Lifetime,
		Send:     method.ByMail(m.mailer, message),
	}, nil
}

// Verify checks a code.
func (*Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	proof, err := method.Decode[method.CodeProof](attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	return attempt.Answered(proof.Typed())
}

// Enroll needs no proof: codes go to the address that the account already has.
func (*Method) Enroll(context.Context, method.Enrollment) (method.Strategy, error) {
	return method.Strategy{}, nil
}
