package method

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/selfsame-id/selfsame/internal/sms"

	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// CodeProof is the body of every method whose proof is a typed code.
type CodeProof struct {
	Code secret.Plain `json:"code" doc:"The code. Spaces and dashes are ignored."`
}

// Typed returns the code without the spaces and dashes that people add.
func (p CodeProof) Typed() secret.Plain {
	return secret.Plain(strings.ReplaceAll(strings.Join(strings.Fields(p.Code.Reveal()), ""), "-", ""))
}

// DecodeCode reads a CodeProof, and returns its code as Typed does.
func DecodeCode(body json.RawMessage) (secret.Plain, error) {
	proof, err := Decode[CodeProof](body)
	return proof.Typed(), err
}

// Answered is the result of a proof that consists in returning what was sent.
func (a Attempt) Answered(answer secret.Plain) (Result, error) {
	if _, ok := a.Challenges.Find(answer); !ok || len(a.Strategies) == 0 {
		return Result{}, ErrWrong
	}
	return Result{Strategy: a.Strategies[0]}, nil
}

// LinkTo puts token in the fragment, which reaches no server's log and no Referer.
func LinkTo(page string, token secret.Plain) secret.Plain {
	return secret.Plain(page + "#token=" + token.Reveal())
}

// ByMail is the Send of a challenge that message carries.
func ByMail(mailer *mail.Mailer, message mail.Message) func(context.Context, *store.Tx) error {
	return func(ctx context.Context, tx *store.Tx) error { return mailer.Send(ctx, tx, message) }
}

// BySMS is the Send of a challenge that message carries.
func BySMS(sender *sms.Sender, message sms.Message) func(context.Context, *store.Tx) error {
	return func(ctx context.Context, tx *store.Tx) error { return sender.Send(ctx, tx, message) }
}
