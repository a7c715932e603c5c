package signin

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

// A flow that waits for create, reset or enroll takes a list of methods.

// choosable lists the methods that such a flow can be given.
func (s *Service) choosable(f flows.Flow) []method.Type {
	return s.Methods.Types(func(m method.Method) bool {
		spec := m.Spec()
		if _, ok := m.(method.Enroller); !ok || spec.Backup {
			return false
		}
		switch f.Next {
		case flows.Reset:
			return spec.Serves(1)
		case flows.Enroll:
			return spec.Serves(2) && !f.Passed.Over(spec.Channel)
		}
		return true
	})
}

// WaitForChoice moves a flow on to a call that takes a list of methods.
func (s *Service) WaitForChoice(ctx context.Context, tx *store.Tx, f flows.Flow, next flows.Next) (Outcome, error) {
	f.Next = next
	methods := s.choosable(f)
	if len(methods) == 0 {
		return Outcome{}, errDeadEnd
	}
	return wait(ctx, tx, f, next, methods)
}

// chooser is the person who chooses. At sign-up they will have the flow's id.
func chooser(f flows.Flow, person *identities.Person) method.Person {
	if !person.Exists() {
		return method.Person{ID: f.ID, Email: f.Email, Name: person.Profile.FullName}
	}
	return person.ForMethods()
}

// stepOf is the one step that a flow takes methods for, or zero.
func stepOf(f flows.Flow) int { return map[flows.Next]int{flows.Reset: 1, flows.Enroll: 2}[f.Next] }

func (s *Service) checkChoosable(f flows.Flow, t method.Type, field string) error {
	if _, err := s.Methods.Get(t); err != nil {
		return fault.At(err, field)
	}
	if !slices.Contains(s.choosable(f), t) {
		return fault.Invalid(field, "%s cannot be chosen here. Use one of the flow's methods.", t)
	}
	return nil
}

func (s *Service) invite(ctx context.Context, f flows.Flow, person *identities.Person, t method.Type, body json.RawMessage) (Outcome, error) {
	if err := s.checkChoosable(f, t, "method"); err != nil {
		return Outcome{}, err
	}
	m, _ := s.Methods.Get(t) // It is choosable.
	if _, ok := m.(method.Inviter); !ok {
		return Waiting(f, s.choosable(f)...), nil
	}
	challenge, err := s.Methods.Invite(ctx, t, method.Preparation{
		Body: body, Order: stepOf(f), Person: chooser(f, person), Strategies: person.StrategiesOf(t), Now: s.Store.Now(),
	})
	if err != nil {
		return Outcome{}, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (Outcome, error) {
		f, err := s.Limits.Issue(ctx, tx, f, t, challenge)
		outcome := Waiting(f, s.choosable(f)...)
		outcome.Pending.Challenge = challenge.Public
		return outcome, err
	})
}

// Chosen is a list of methods that has been checked.
type Chosen struct {
	Strategies []method.Strategy
	// Proved are the proofs that came with it.
	Proved method.Passes
}

// Choose checks a flow's list of methods. It hashes and calls out, so it runs outside any transaction.
func (s *Service) Choose(ctx context.Context, f flows.Flow, person *identities.Person, choices []method.Choice) (Chosen, error) {
	if len(choices) == 0 {
		return Chosen{}, fault.Invalid("methods", "Choose at least one way to sign in.")
	}
	chosen := Chosen{Strategies: make([]method.Strategy, len(choices))}
	// Proofs come last, so that a refused password uses up none of their tries.
	for _, proofs := range []bool{false, true} {
		for i, choice := range choices {
			m, _ := s.Methods.Get(choice.Type) // One that is not on offer is refused below.
			if _, proves := m.(method.Inviter); proves != proofs {
				continue
			}
			strategy, err := s.choose(ctx, f, person, choice)
			if refusal := fault.As(err); refusal != nil && refusal.Field != "" {
				return Chosen{}, refusal.At(fmt.Sprintf("methods[%d].%s", i, refusal.Field))
			}
			if err != nil {
				return Chosen{}, err
			}
			// Twice for any step where there is a proof, which would serve both.
			if slices.ContainsFunc(chosen.Strategies, strategy.SameSlot) || chosen.Proved.Has(choice.Type) {
				return Chosen{}, fault.Invalid("methods", "%s is listed twice.", choice.Type)
			}
			if chosen.Strategies[i] = strategy; proofs {
				pass := m.Spec().Pass(strategy.Order)
				pass.AMR = cmp.Or(strategy.AMR, pass.AMR)
				chosen.Proved = append(chosen.Proved, pass)
			}
		}
	}
	return chosen, nil
}

func (s *Service) choose(ctx context.Context, f flows.Flow, person *identities.Person, choice method.Choice) (method.Strategy, error) {
	if err := s.checkChoosable(f, choice.Type, "type"); err != nil {
		return method.Strategy{}, err
	}
	if step := stepOf(f); step != 0 {
		if choice.Order != 0 && choice.Order != step {
			return method.Strategy{}, fault.Invalid("order", "This call sets methods for step %d only.", step)
		}
		choice.Order = step
	}
	return s.Limits.TryEnrollment(ctx, s.Methods, f, choice, method.Enrollment{
		Person: chooser(f, person), Strategies: person.StrategiesOf(choice.Type), Expired: person.ExpiredPassword(s.Store.Now(), s.Store.PasswordMaxAge),
	})
}
