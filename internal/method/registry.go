package method

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// Registry is the methods that a deployment offers, in the order to show them.
type Registry struct {
	methods []Method
	off     []Type
}

// Off stands in the list for a method that is turned off or not set up.
type Off Type

// Spec names the method.
func (o Off) Spec() Spec { return Spec{Type: Type(o)} }

// Verify refuses every proof.
func (o Off) Verify(context.Context, Attempt) (Result, error) { return Result{}, o.refusal() }

func (o Off) refusal() error {
	return fault.New(fault.FeatureDisabled, string(o)+" is turned off on this service.")
}

// NewRegistry offers methods.
func NewRegistry(methods ...Method) *Registry {
	r := &Registry{}
	for _, m := range methods {
		if off, ok := m.(Off); ok {
			r.off = append(r.off, Type(off))
		} else {
			r.methods = append(r.methods, m)
		}
	}
	return r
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
	if slices.Contains(r.off, t) {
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

// Choice is a method that a person wants, with what its Enroll needs.
type Choice struct {
	Type Type
	// Order is the step to serve; zero is the method's default.
	Order int
	Body  json.RawMessage
}

// Enroll checks one choice and returns the strategy to store. It may hash and
// call out, so it runs outside any transaction.
func (r *Registry) Enroll(ctx context.Context, person Person, choice Choice) (Strategy, error) {
	m, err := r.Get(choice.Type)
	if err != nil {
		return Strategy{}, fault.At(err, "type")
	}
	enroller, ok := m.(Enroller)
	if !ok {
		return Strategy{}, fault.Invalid("type", "%s cannot be chosen here.", choice.Type)
	}
	if choice.Order == 0 {
		choice.Order = m.Spec().Steps[0]
	}
	if err := r.CheckOrder(choice.Type, choice.Order); err != nil {
		return Strategy{}, err
	}
	strategy, err := enroller.Enroll(ctx, Enrollment{Body: choice.Body, Person: person})
	strategy.Type, strategy.Order = choice.Type, choice.Order
	return strategy, err
}

// EnrollAll is Enroll for the list `methods` of a sign-up or a recovery.
func (r *Registry) EnrollAll(ctx context.Context, person Person, choices []Choice) ([]Strategy, error) {
	if len(choices) == 0 {
		return nil, fault.Invalid("methods", "Choose at least one way to sign in.")
	}
	strategies := make([]Strategy, 0, len(choices))
	for i, choice := range choices {
		strategy, err := r.Enroll(ctx, person, choice)
		if refusal := fault.As(err); refusal != nil && refusal.Field != "" {
			return nil, refusal.At(fmt.Sprintf("methods[%d].%s", i, refusal.Field))
		}
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(strategies, strategy.sameSlot) {
			return nil, fault.Invalid("methods", "%s is listed twice for one step.", choice.Type)
		}
		strategies = append(strategies, strategy)
	}
	return strategies, nil
}

func (s Strategy) sameSlot(other Strategy) bool {
	return s.Type == other.Type && s.Order == other.Order && s.Kind == other.Kind
}
