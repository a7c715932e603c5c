package method

import (
	"slices"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// The reasons why a set of strategies could never be passed.
var (
	ErrNoFirstStep = fault.New(fault.LastMethod, "That would leave no way to sign in.")
	ErrOneChannel  = fault.New(fault.InvalidInput, "The second step must prove something that the first does not.")
)

// Pass is a proof that held.
type Pass struct {
	Type    Type    `json:"type"`
	AMR     string  `json:"amr"`
	Channel Channel `json:"channel"`
	// Whole says that it passed both steps.
	Whole bool `json:"whole,omitempty"`
}

// Pass is the record of one proof by this method, for a step.
func (s Spec) Pass(step int) Pass {
	return Pass{Type: s.Type, AMR: s.AMR, Channel: s.Channel, Whole: s.Whole && step == 1}
}

// MailedCode is the proof that begins a sign-up or a recovery.
var MailedCode = Pass{Type: EmailOTP, AMR: "otp", Channel: Mailbox}

// Passes are the proofs of one flow, in order.
type Passes []Pass

// Over reports whether a proof came over channel.
func (p Passes) Over(channel Channel) bool {
	return slices.ContainsFunc(p, func(pass Pass) bool { return pass.Channel == channel })
}

// Has reports whether a method was passed.
func (p Passes) Has(t Type) bool {
	return slices.ContainsFunc(p, func(pass Pass) bool { return pass.Type == t })
}

// Whole reports whether one proof passed both steps.
func (p Passes) Whole() bool {
	return slices.ContainsFunc(p, func(pass Pass) bool { return pass.Whole })
}

// MultiFactor reports whether more than one factor was proved.
func (p Passes) MultiFactor() bool {
	return p.Whole() || slices.ContainsFunc(p, func(pass Pass) bool { return pass.Channel != p[0].Channel && pass.Channel != "" })
}

// Types lists the methods passed.
func (p Passes) Types() []string {
	types := make([]string, len(p))
	for i, pass := range p {
		types[i] = string(pass.Type)
	}
	return types
}

// AMR lists the same as values from RFC 8176.
func (p Passes) AMR() []string {
	amr := []string{}
	for _, pass := range p {
		if pass.AMR != "" && !slices.Contains(amr, pass.AMR) {
			amr = append(amr, pass.AMR)
		}
	}
	if p.MultiFactor() {
		amr = append(amr, "mfa")
	}
	return amr
}

// Serves reports whether the method can serve one of steps.
func (s Spec) Serves(steps ...int) bool {
	return slices.ContainsFunc(steps, func(step int) bool { return slices.Contains(s.Steps, step) })
}

// CheckOrder refuses a step that a method cannot serve.
func (r *Registry) CheckOrder(t Type, order int) error {
	m, err := r.Get(t)
	if err != nil {
		return err
	}
	if !m.Spec().Serves(order) {
		return fault.Invalid("order", "%s cannot serve step %d.", t, order)
	}
	return nil
}

// SecondChannels returns the channel of each strategy that makes step 2
// required. One whose method is no longer offered still does, with the empty channel.
func (r *Registry) SecondChannels(strategies []*ent.AuthStrategy) []Channel {
	var channels []Channel
	for _, strategy := range strategies {
		if spec := r.Spec(Type(strategy.Type)); strategy.Order == 2 && !spec.Backup {
			channels = append(channels, spec.Channel)
		}
	}
	return channels
}

// firstSteps describes the strategies with which a sign-in can begin unaided.
func (r *Registry) firstSteps(strategies []*ent.AuthStrategy) []Spec {
	var specs []Spec
	for _, strategy := range strategies {
		m, err := r.Get(Type(strategy.Type))
		if strategy.Order != 1 || err != nil {
			continue
		}
		if kinded, ok := m.(Kinded); ok {
			if kind, err := kinded.Kind(strategy.Kind); err != nil || kind.Short {
				continue
			}
		}
		specs = append(specs, m.Spec())
	}
	return specs
}

// CheckPassable refuses a set of strategies that no sign-in could pass.
func (r *Registry) CheckPassable(strategies []*ent.AuthStrategy) error {
	first, second := r.firstSteps(strategies), r.SecondChannels(strategies)
	if len(first) == 0 {
		return ErrNoFirstStep
	}
	for _, a := range first {
		if len(second) == 0 || a.Whole || slices.ContainsFunc(second, func(b Channel) bool { return b != "" && b != a.Channel }) {
			return nil
		}
	}
	return ErrOneChannel
}

// CheckTwoSteps refuses a set of strategies with a way in of one step, where two are required.
func (r *Registry) CheckTwoSteps(strategies []*ent.AuthStrategy) error {
	if r.TwoSteps && len(r.SecondChannels(strategies)) == 0 && slices.ContainsFunc(r.firstSteps(strategies), func(s Spec) bool { return !s.Whole }) {
		return fault.New(fault.LastMethod, "This service requires two steps on every way in. Add a second step first.")
	}
	return nil
}
