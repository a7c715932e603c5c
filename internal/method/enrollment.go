package method

import (
	"context"
	"encoding/json"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Enroller is a method that a person can choose.
type Enroller interface {
	Enroll(context.Context, Enrollment) (Strategy, error)
}

// Inviter is an Enroller that first gives a challenge. Enroll then checks the
// answer, and returns ErrWrong unless it holds.
type Inviter interface {
	Enroller
	Invite(context.Context, Preparation) (Challenge, error)
}

// Mover is a method of which not every strategy can serve each of its steps.
type Mover interface {
	CheckMove(strategy *ent.AuthStrategy, order int) error
}

// Lister is a method whose strategy holds several things, such as codes.
type Lister interface {
	// List names those that are left, and gives no secret away.
	List(strategy *ent.AuthStrategy) ([]string, error)
}

// Choice is a method that a person wants, with what its Enroll or Invite needs.
type Choice struct {
	Type Type
	// Order is the step to serve; zero is the method's default.
	Order int
	Name  *string
	Body  json.RawMessage
}

// Enrollment asks for a new strategy.
type Enrollment struct {
	Body   json.RawMessage
	Order  int
	Person Person
	// Strategies are those of this method that the person has already, for any step.
	Strategies []*ent.AuthStrategy
	// Expired, if set, is a password that its successor must differ from.
	Expired *ent.AuthStrategy
	// Challenges are what Invite gave.
	Challenges Challenges
	Now        time.Time
}

// Strategy is what to store for an enrollment.
type Strategy struct {
	Kind, Destination, State string
	// Secrets are shown to the person this once.
	Secrets []secret.Plain
	// AMR, unless empty, describes the enrollment's proof in place of the method's own.
	AMR string

	// The registry sets the rest.
	Type    Type
	Order   int
	Name    *string
	Several bool
}

// Invite asks a method for the challenge that begins its enrollment.
func (r *Registry) Invite(ctx context.Context, t Type, preparation Preparation) (Challenge, error) {
	m, err := r.Get(t)
	if err != nil {
		return Challenge{}, err
	}
	inviter, ok := m.(Inviter)
	if !ok {
		return Challenge{}, fault.Invalid("method", "%s needs nothing prepared before it is chosen.", t)
	}
	if preparation.Order != 0 {
		if err := r.CheckOrder(t, preparation.Order); err != nil {
			return Challenge{}, err
		}
	}
	preparation.Purpose = Enrolling
	return inviter.Invite(ctx, preparation)
}

// Enroll checks one choice and returns the strategy to store. It may hash and
// call out, so it runs outside any transaction.
func (r *Registry) Enroll(ctx context.Context, choice Choice, enrollment Enrollment) (Strategy, error) {
	m, err := r.Get(choice.Type)
	if err != nil {
		return Strategy{}, fault.At(err, "type")
	}
	enroller, ok := m.(Enroller)
	if !ok {
		return Strategy{}, fault.Invalid("type", "%s cannot be chosen here.", choice.Type)
	}
	spec := m.Spec()
	if choice.Order == 0 && len(spec.Steps) > 0 {
		choice.Order = spec.Steps[0]
	}
	if choice.Order != 0 {
		if err := r.CheckOrder(choice.Type, choice.Order); err != nil {
			return Strategy{}, err
		}
	}
	enrollment.Body, enrollment.Order = choice.Body, choice.Order
	strategy, err := enroller.Enroll(ctx, enrollment)
	strategy.Type, strategy.Order, strategy.Name, strategy.Several = choice.Type, choice.Order, choice.Name, spec.Several
	return strategy, err
}

// SameSlot reports whether both are for one method, step and kind.
func (s Strategy) SameSlot(other Strategy) bool {
	return s.Type == other.Type && s.Order == other.Order && s.Kind == other.Kind
}
