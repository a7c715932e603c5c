package password

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
)

// The PUK does nothing but lead to a new PIN.
const (
	pinKind = "pin"
	pukKind = "puk"
)

var errKind = fault.Invalid("kind", "This service has no such kind of password.")

// Kind is a kind of password, with what a new one must look like.
type Kind struct {
	method.Kind
	MinLength, MaxLength int
	DigitsOnly           bool
}

func (p Policy) kind(name string) (Kind, error) {
	name = cmp.Or(name, method.DefaultKind)
	i := slices.IndexFunc(p.Kinds, func(k Kind) bool { return k.Name == name })
	if i < 0 {
		return Kind{}, errKind
	}
	return p.Kinds[i], nil
}

// Kind describes a kind of password.
func (m *Method) Kind(name string) (method.Kind, error) {
	kind, err := m.policy.kind(name)
	return kind.Kind, err
}

// Screen returns the kind that a proof is for, and refuses a short one without its device.
func (m *Method) Screen(attempt method.Attempt) (method.Kind, error) {
	guess, err := m.screen(attempt)
	return guess.kind, err
}

// guess is a proof that may be compared.
type guess struct {
	Proof
	kind method.Kind
	// device is zero unless one vouches for a short kind.
	device uuid.UUID
}

func (m *Method) screen(attempt method.Attempt) (g guess, err error) {
	if g.Proof, err = method.Decode[Proof](attempt.Proof); err != nil {
		return g, err
	}
	if g.kind, err = m.Kind(g.Kind); err != nil || !g.kind.Short || attempt.SignedIn {
		return g, err
	}
	var found bool
	if g.Device != nil {
		g.device, found = attempt.Devices.Find(*g.Device)
	}
	if !found {
		return g, method.ErrWrong
	}
	return g, nil
}
