// Package recoverycode stands in for a lost second step, by codes that each work once.
package recoverycode

import (
	"context"
	"crypto/hmac"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Type names the method.
const Type method.Type = "recovery-code"

const (
	count = 10
	// A code is four groups of four characters of five bits: 80 bits.
	length, group = 16, 4
	// alphabet is Crockford's Base32. Its size divides 256, so a random byte picks evenly.
	alphabet = "0123456789abcdefghjkmnpqrstvwxyz"
)

// misread maps the letters that the alphabet lacks to the digits they look like.
var misread = strings.NewReplacer("o", "0", "i", "1", "l", "1")

// unused is a code that still works. A strategy's State is a sealed JSON list of them.
type unused struct {
	// Number is its place in the list that the person was shown, from 1.
	Number int           `json:"number"`
	Hash   secret.Digest `json:"hash"`
}

// Method is the recovery code.
type Method struct{ keys *secret.Keyring }

// New returns the method.
func New(keys *secret.Keyring) *Method { return &Method{keys: keys} }

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type:    Type,
		Summary: "a recovery code",
		AMR:     "otp",
		Channel: "recovery-code",
		Steps:   []int{2},
		Guard:   method.Tries,
		Backup:  true,
		Proof:   method.CodeProof{},
	}
}

// Enroll makes a set of codes.
func (m *Method) Enroll(_ context.Context, e method.Enrollment) (method.Strategy, error) {
	shown, kept := make([]secret.Plain, count), make([]unused, count)
	for i := range count {
		shown[i] = newCode()
		kept[i] = unused{Number: i + 1, Hash: digest(e.Person.ID, method.CodeProof{Code: shown[i]}.Typed())}
	}
	return method.Strategy{State: m.encode(kept), Secrets: shown}, nil
}

// Verify checks a code, and strikes it off.
func (m *Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	code, err := method.DecodeCode(attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	hash := digest(attempt.Person.ID, code)
	for _, strategy := range attempt.Strategies {
		left, err := m.decode(strategy.State)
		if err != nil {
			return method.Result{}, err
		}
		if i := slices.IndexFunc(left, func(u unused) bool { return hmac.Equal(u.Hash, hash) }); i >= 0 {
			return method.Result{Strategy: strategy, State: m.encode(slices.Delete(left, i, i+1)), Spends: true}, nil
		}
	}
	return method.Result{}, method.ErrWrong
}

// List returns the numbers of the codes that are left.
func (m *Method) List(strategy *ent.AuthStrategy) ([]string, error) {
	left, err := m.decode(strategy.State)
	numbers := make([]string, len(left))
	for i, code := range left {
		numbers[i] = strconv.Itoa(code.Number)
	}
	return numbers, err
}

func newCode() secret.Plain {
	var code strings.Builder
	for i, random := range secret.Bytes(length) {
		if i > 0 && i%group == 0 {
			code.WriteByte('-')
		}
		code.WriteByte(alphabet[int(random)%len(alphabet)])
	}
	return secret.Plain(code.String())
}

// digest takes in the owner, so that one guess cannot be tried against everyone's codes.
func digest(owner uuid.UUID, typed secret.Plain) secret.Digest {
	return secret.DigestOf(secret.Plain(owner.String() + misread.Replace(strings.ToLower(typed.Reveal()))))
}
