// Package password checks passwords, and decides which new ones are good enough.
package password

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
)

var errKind = fault.Invalid("kind", "This service has no such kind of password.")

// Body is both the proof and the enrollment.
type Body struct {
	Password secret.Plain `json:"password"`
	Kind     string       `json:"kind,omitempty" doc:"The kind of password; by default, password."`
}

// Method is the password.
type Method struct {
	hashes *passhash.Pool
	policy Policy
}

// New returns the method.
func New(hashes *passhash.Pool, policy Policy) *Method {
	return &Method{hashes: hashes, policy: policy}
}

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type:       method.Password,
		Summary:    "a password",
		AMR:        "pwd",
		Channel:    "password",
		Steps:      []int{1},
		Guard:      method.Lockout,
		Proof:      Body{},
		Enrollment: Body{},
	}
}

// Verify checks a password, and rehashes one whose hash is out of date.
func (m *Method) Verify(ctx context.Context, attempt method.Attempt) (method.Result, error) {
	body, err := decode(attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	if length(body.Password) > MaxLength {
		return method.Result{}, fault.Invalid("password", "A password has at most %d characters.", MaxLength)
	}
	var result method.Result
	var stored string
	for _, strategy := range attempt.Strategies {
		if strategy.Kind == body.Kind {
			result.Strategy, stored = strategy, strategy.State
		}
	}
	// Hash even when nobody matched, so that a quick refusal does not reveal an unused address.
	match, err := m.hashes.Verify(ctx, body.Password, stored)
	if err != nil {
		return method.Result{}, err
	}
	if !match.OK {
		return method.Result{}, method.ErrWrong
	}
	result.State = match.Upgraded
	return result, nil
}

// Enroll hashes a new password that the policy accepts.
func (m *Method) Enroll(ctx context.Context, enrollment method.Enrollment) (method.Strategy, error) {
	body, err := decode(enrollment.Body)
	if err != nil {
		return method.Strategy{}, err
	}
	if err := m.policy.check(ctx, m.hashes, body.Password, enrollment.Person); err != nil {
		return method.Strategy{}, err
	}
	hash, err := m.hashes.Hash(ctx, body.Password)
	return method.Strategy{Kind: body.Kind, State: hash}, err
}

func decode(raw []byte) (Body, error) {
	body, err := method.Decode[Body](raw)
	if err != nil {
		return body, err
	}
	if body.Kind == "" {
		body.Kind = method.DefaultKind
	}
	if body.Kind != method.DefaultKind {
		return body, errKind
	}
	return body, nil
}

// Kind describes a kind of password.
func (*Method) Kind(name string) (method.Kind, error) {
	if name != method.DefaultKind {
		return method.Kind{}, errKind
	}
	return method.Kind{Name: name}, nil
}

// Screen returns the kind that a proof is for.
func (m *Method) Screen(attempt method.Attempt) (method.Kind, error) {
	body, err := decode(attempt.Proof)
	if err != nil {
		return method.Kind{}, err
	}
	return m.Kind(body.Kind)
}
