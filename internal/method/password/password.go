// Package password checks passwords, and decides which new ones are good enough.
package password

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Proof is a password to be checked.
type Proof struct {
	Password secret.Plain        `json:"password"`
	Kind     string              `json:"kind,omitempty" doc:"The kind of password; by default, password."`
	Device   *method.DeviceProof `json:"device,omitempty" doc:"An active mobile device, which a short kind such as pin needs."`
}

// Enrollment is a password to be set.
type Enrollment struct {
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
		Proof:      Proof{},
		Enrollment: Enrollment{},
	}
}

// Verify checks a password, and rehashes one whose hash is out of date.
func (m *Method) Verify(ctx context.Context, attempt method.Attempt) (method.Result, error) {
	body, err := m.screen(attempt)
	if err != nil {
		return method.Result{}, err
	}
	if length(body.Password) > MaxLength {
		return method.Result{}, fault.Invalid("password", "A password has at most %d characters.", MaxLength)
	}
	var result method.Result
	var stored string
	for _, strategy := range attempt.Strategies {
		if strategy.Kind == body.kind.Name {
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
	if body.device != uuid.Nil {
		result.Device = body.device
		result.Passes = method.Passes{{Type: method.Password, AMR: "pin", Channel: m.Spec().Channel, Whole: true}, method.DevicePass}
	}
	if body.kind.Name == pukKind {
		result.MustSet = pinKind
	}
	return result, nil
}

// Enroll hashes a new password that the policy accepts.
func (m *Method) Enroll(ctx context.Context, enrollment method.Enrollment) (method.Strategy, error) {
	body, err := method.Decode[Enrollment](enrollment.Body)
	if err != nil {
		return method.Strategy{}, err
	}
	kind, err := m.policy.kind(body.Kind)
	if err != nil {
		return method.Strategy{}, err
	}
	if err := m.policy.check(ctx, m.hashes, kind, body.Password, enrollment.Person); err != nil {
		return method.Strategy{}, err
	}
	if old := enrollment.Expired; old != nil && old.Kind == kind.Name {
		match, err := m.hashes.Verify(ctx, body.Password, old.State)
		if err != nil {
			return method.Strategy{}, err
		}
		if match.OK {
			return method.Strategy{}, rejected("That is the password that has expired. Choose another.")
		}
	}
	hash, err := m.hashes.Hash(ctx, body.Password)
	return method.Strategy{Kind: kind.Name, State: hash}, err
}
