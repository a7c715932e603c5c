package signin

import (
	"slices"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
)

// offer lists the methods for a flow's next proof. Until someone has proved
// anything, it is the deployment's list, which says nothing about them.
func (s *Service) offer(f flows.Flow, person *identities.Person) []method.Type {
	return s.Methods.Types(func(m method.Method) bool {
		spec := m.Spec()
		switch {
		case f.Step() > 1:
			return s.canFollow(f, person, m)
		case f.Kind == flows.SignIn:
			return spec.Serves(1) && (spec.Unnamed || len(f.NameHash) > 0)
		}
		has := len(s.usable(f, person, m)) > 0 || (f.Kind == flows.Reauthentication && person.HasSubject(spec.Type))
		return has && (spec.Whole || s.canBeFollowed(person, spec.Channel))
	})
}

// canFollow reports whether m can give a proof that is still owed after the first.
func (s *Service) canFollow(f flows.Flow, person *identities.Person, m method.Method) bool {
	switch m.Spec().Type {
	case method.SecurityQuestions:
		return s.owesAnswers(f, person)
	case method.Device:
		return s.owesSecondStep(f, person) && s.mobiles(person).Any()
	}
	return s.owesSecondStep(f, person) && len(s.usable(f, person, m)) > 0
}

func (s *Service) mobiles(person *identities.Person) devices.Mobiles {
	return devices.ActiveMobiles(s.Store.Keys, person.Devices)
}

// canBeFollowed reports whether any second step that is owed could come after a first over channel.
func (s *Service) canBeFollowed(person *identities.Person, channel method.Channel) bool {
	second := s.Methods.SecondChannels(person.Strategies)
	return len(second) == 0 || slices.ContainsFunc(second, func(c method.Channel) bool { return c != channel })
}

func (s *Service) onOffer(f flows.Flow, person *identities.Person, t method.Type) (method.Method, error) {
	m, err := s.Methods.Get(t)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(s.offer(f, person), t) {
		return nil, fault.Invalid("method", "%s cannot be used for this step. Use one of the flow's methods.", t)
	}
	return m, nil
}

// usable returns the strategies that a proof by m may be checked against.
func (s *Service) usable(f flows.Flow, person *identities.Person, m method.Method) []*ent.AuthStrategy {
	spec := m.Spec()
	if spec.Type == method.SecurityQuestions && f.Step() > 1 {
		return person.StrategiesOf(spec.Type)
	}
	// Recovery's first step is its own mailed code, and no channel passes twice.
	if (f.Kind == flows.Recovery && f.Step() == 1) || f.Passed.Over(spec.Channel) {
		return nil
	}
	strategies := person.StrategiesOf(spec.Type, f.Step())
	if f.Kind != flows.Reauthentication {
		return strategies
	}
	if spec.StandIn != "" {
		return nil
	}
	for _, other := range s.Methods.All() {
		if other.Spec().StandIn == spec.Type {
			strategies = append(strategies, person.StrategiesOf(other.Spec().Type, f.Step())...)
		}
	}
	return strategies
}
