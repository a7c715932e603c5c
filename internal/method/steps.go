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
}

// Pass is the record of one proof by this method.
func (s Spec) Pass() Pass { return Pass{Type: s.Type, AMR: s.AMR, Channel: s.Channel} }

// MailedCode is the proof that begins a sign-up or a recovery.
var MailedCode = Pass{Type: EmailOTP, AMR: "otp", Channel: Mailbox}

// Passes are the proofs of one flow, in order.
type Passes []Pass

// Over reports whether a proof came over channel.
func (p Passes) Over(channel Channel) bool {
	return slices.ContainsFunc(p, func(pass Pass) bool { return pass.Channel == channel })
}

// MultiFactor reports whether the proofs came over more than one channel.
func (p Passes) MultiFactor() bool {
	return slices.ContainsFunc(p, func(pass Pass) bool { return pass.Channel != p[0].Channel })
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

// Channels returns the channel of each strategy that serves a step. One whose
// method is no longer offered has the empty channel.
func (r *Registry) Channels(strategies []*ent.AuthStrategy, step int) []Channel {
	var channels []Channel
	for _, strategy := range strategies {
		if strategy.Order != step {
			continue
		}
		var channel Channel
		if m, err := r.Get(Type(strategy.Type)); err == nil {
			channel = m.Spec().Channel
		}
		channels = append(channels, channel)
	}
	return channels
}

// CheckPassable refuses a set of strategies that no sign-in could pass.
func (r *Registry) CheckPassable(strategies []*ent.AuthStrategy) error {
	first := slices.DeleteFunc(r.Channels(strategies, 1), func(c Channel) bool { return c == "" })
	if len(first) == 0 {
		return ErrNoFirstStep
	}
	second := r.Channels(strategies, 2)
	if len(second) == 0 {
		return nil
	}
	for _, a := range first {
		if slices.ContainsFunc(second, func(b Channel) bool { return b != "" && b != a }) {
			return nil
		}
	}
	return ErrOneChannel
}
