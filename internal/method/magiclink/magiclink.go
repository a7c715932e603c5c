// Package magiclink proves control of the profile's email by a mailed link.
package magiclink

import (
	"context"
	"encoding/json"
	"time"

	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Type names the method.
const Type method.Type = "magic-link"

const lifetime = 15 * time.Minute

// Proof is what the page that a link opens sends back.
type Proof struct {
	Token secret.Plain `json:"token" doc:"The token from the link's fragment."`
}

// Method is the magic link.
type Method struct {
	mailer *mail.Mailer
	page   string
}

// New returns the method. Its links open page.
func New(mailer *mail.Mailer, page string) *Method { return &Method{mailer: mailer, page: page} }

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type:    Type,
		Summary: "a link by email",
		AMR:     "otp",
		Channel: method.Mailbox,
		Steps:   []int{1},
		StandIn: method.EmailOTP,
		Proof:   Proof{},
	}
}

// Prepare makes a link and its mail.
func (m *Method) Prepare(_ context.Context, p method.Preparation) (method.Challenge, error) {
	token := secret.NewToken()
	message := mail.Message{
		Template: mail.MagicLink, To: p.Person.Recipient(),
		Token: token, Link: method.LinkTo(m.page, token), LinkLifetime: lifetime,
	}
	return method.Challenge{
		Secret:   token,
		Link:     true,
		Lifetime: lifetime,
		Send:     method.ByMail(m.mailer, message),
	}, nil
}

// Token returns what finds the flow.
func (*Method) Token(proof json.RawMessage) (secret.Plain, error) {
	decoded, err := method.Decode[Proof](proof)
	return decoded.Token, err
}

// Verify checks a link's token.
func (m *Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	token, err := m.Token(attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	return attempt.Answered(token)
}

// Enroll needs no proof: links go to the address that the account already has.
func (*Method) Enroll(context.Context, method.Enrollment) (method.Strategy, error) {
	return method.Strategy{}, nil
}
