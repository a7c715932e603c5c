package config

import (
	"cmp"
	"fmt"
	"slices"
)

const (
	maxPasswordLength = 256
	// minLongPassword is the least that a password may allow and still be used without a device.
	minLongPassword = 8
)

// PasswordKind is the policy for one of the passwords that a person can hold.
type PasswordKind struct {
	Kind       string `key:"kind" format:"name" doc:"Its name in the API."`
	MinLength  int    `key:"minLength" min:"4" max:"256" doc:"The fewest characters. Under 8, the kind works only with a mobile device."`
	MaxLength  int    `key:"maxLength" min:"4" max:"256" doc:"The most characters."`
	DigitsOnly bool   `key:"digitsOnly" doc:"Allows only 0 to 9, and so works only with a mobile device. Always true of pin and puk."`
	Attempts   int    `key:"attempts" min:"1" doc:"Replaces lockout.attempts."`
}

// Short reports whether the kind is too easy to guess to be used without a mobile device.
func (k PasswordKind) Short() bool { return k.DigitsOnly || k.MinLength < minLongPassword }

// AllKinds returns the kinds in effect, with the ordinary password first.
func (p Password) AllKinds() []PasswordKind {
	long := func(name string) PasswordKind {
		return PasswordKind{Kind: name, MinLength: p.MinLength, MaxLength: maxPasswordLength}
	}
	kinds := []PasswordKind{
		long("password"), long("web"), long("mobile"),
		{Kind: "pin", MinLength: 6, MaxLength: 12, DigitsOnly: true, Attempts: 5},
		{Kind: "puk", MinLength: 8, MaxLength: 16, DigitsOnly: true},
	}
	for _, set := range p.Kinds {
		i := slices.IndexFunc(kinds, func(k PasswordKind) bool { return k.Kind == set.Kind })
		if i < 0 {
			i, kinds = len(kinds), append(kinds, long(set.Kind))
		}
		k := &kinds[i]
		k.MinLength, k.MaxLength = cmp.Or(set.MinLength, k.MinLength), cmp.Or(set.MaxLength, k.MaxLength)
		k.DigitsOnly, k.Attempts = k.DigitsOnly || set.DigitsOnly, cmp.Or(set.Attempts, k.Attempts)
	}
	return kinds
}

func (c *Config) checkPasswordKinds() error {
	where, set := place{"password.kinds", c.sources["password.kinds"]}, c.Password.Kinds
	for i, k := range set {
		if k.Kind == "" {
			return fmt.Errorf("each of %s needs a kind", where)
		}
		if slices.ContainsFunc(set[:i], func(other PasswordKind) bool { return other.Kind == k.Kind }) {
			return fmt.Errorf("%s lists %s twice", where, k.Kind)
		}
	}
	kinds := c.Password.AllKinds()
	for _, k := range kinds {
		if k.MinLength > k.MaxLength {
			return fmt.Errorf("in %s, the minLength of %s (%d) is above its maxLength (%d)", where, k.Kind, k.MinLength, k.MaxLength)
		}
	}
	if kinds[0].Short() {
		return fmt.Errorf("in %s, the kind password must work without a device: it cannot be digitsOnly or allow under %d characters", where, minLongPassword)
	}
	return nil
}
