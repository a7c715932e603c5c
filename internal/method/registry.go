package method

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// Registry is the methods that a deployment offers, in the order to show them.
type Registry struct {
	methods []Method
	off     []Spec
	// TwoSteps requires a second step of everyone.
	TwoSteps bool
}

// Off stands in the list for a method that is turned off or not set up.
type Off Type

// Spec names the method.
func (o Off) Spec() Spec { return Spec{Type: Type(o)} }

// Verify refuses every proof.
func (o Off) Verify(context.Context, Attempt) (Result, error) { return Result{}, o.refusal() }

func (o Off) refusal() error {
	return fault.Newf(fault.FeatureDisabled, "%s is turned off on this service.", string(o))
}

// NewRegistry offers methods, but for those of the types in off.
func NewRegistry(methods []Method, off []Type) (*Registry, error) {
	r := &Registry{}
	for _, m := range methods {
		if _, unset := m.(Off); unset || slices.Contains(off, m.Spec().Type) {
			r.off = append(r.off, m.Spec())
		} else {
			r.methods = append(r.methods, m)
		}
	}
	for _, t := range off {
		if !r.isOff(t) {
			return nil, fmt.Errorf("there is no method %s", t)
		}
	}
	for _, m := range r.methods {
		if spec := m.Spec(); r.isOff(spec.StandIn) {
			return nil, fmt.Errorf("%s needs %s for re-authentication, so turn off both or neither", spec.Type, spec.StandIn)
		}
	}
	return r, nil
}

func (r *Registry) isOff(t Type) bool {
	return slices.ContainsFunc(r.off, func(spec Spec) bool { return spec.Type == t })
}

// Spec describes a method. For one that is not on offer it has no channel.
func (r *Registry) Spec(t Type) Spec {
	if m, err := r.Get(t); err == nil {
		return m.Spec()
	}
	backup := slices.ContainsFunc(r.off, func(spec Spec) bool { return spec.Type == t && spec.Backup })
	return Spec{Type: t, Backup: backup}
}

// All returns every method on offer.
func (r *Registry) All() []Method { return r.methods }

// Get returns the method of a type.
func (r *Registry) Get(t Type) (Method, error) {
	for _, m := range r.methods {
		if m.Spec().Type == t {
			return m, nil
		}
	}
	if r.isOff(t) {
		return nil, Off(t).refusal()
	}
	return nil, fault.Invalid("method", "This service offers no such method.")
}

// Types lists the methods that keep accepts.
func (r *Registry) Types(keep func(Method) bool) []Type {
	types := []Type{}
	for _, m := range r.methods {
		if keep(m) {
			types = append(types, m.Spec().Type)
		}
	}
	return types
}

// Prepare asks a method for a challenge, and refuses one that has none.
func (r *Registry) Prepare(ctx context.Context, t Type, preparation Preparation) (Challenge, error) {
	m, err := r.Get(t)
	if err != nil {
		return Challenge{}, err
	}
	preparer, ok := m.(Preparer)
	if !ok {
		return Challenge{}, fault.Invalid("method", "%s has nothing to prepare.", t)
	}
	return preparer.Prepare(ctx, preparation)
}
