package admin

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// NewPassword is one of: a plain Value; a Value hashed by Algorithm; or an Encoded hash.
type NewPassword struct {
	Kind                       string
	Value, Encoded             secret.Plain
	Algorithm, Salt, SaltOrder string
	WorkFactor                 int
}

// passwords checks a new user's passwords. It hashes and calls out, so it runs outside any transaction.
func (s *Service) passwords(ctx context.Context, user NewUser, owner method.Person) ([]method.Strategy, error) {
	var strategies []method.Strategy
	add := func(path string, given NewPassword) error {
		strategy, err := s.password(ctx, given, owner)
		if err == nil && slices.ContainsFunc(strategies, strategy.SameSlot) {
			err = fault.Invalid("kind", "There are two passwords of the kind %s.", strategy.Kind)
		}
		strategies = append(strategies, strategy)
		return within(path, err)
	}
	if user.Password != nil {
		if err := add("credentials.password", *user.Password); err != nil {
			return nil, err
		}
	}
	for i, given := range user.OtherPasswords {
		if err := add(fmt.Sprintf("credentials.otherPasswords[%d]", i), given); err != nil {
			return nil, err
		}
	}
	return strategies, nil
}

func (s *Service) password(ctx context.Context, given NewPassword, owner method.Person) (method.Strategy, error) {
	m, err := s.Methods.Get(method.Password)
	if err != nil {
		return method.Strategy{}, err
	}
	kind, err := m.(method.Kinded).Kind(given.Kind)
	if err != nil {
		return method.Strategy{}, err
	}
	strategy := method.Strategy{Type: method.Password, Order: 1, Kind: kind.Name}
	hasParts := given.Salt != "" || given.SaltOrder != "" || given.WorkFactor != 0
	switch {
	case (given.Value == "") == (given.Encoded == ""):
		return strategy, fault.Invalid("value", "Give either value or encoded.")
	case given.Encoded != "" && (hasParts || given.Algorithm != ""):
		return strategy, fault.Invalid("encoded", "An encoded hash holds its own algorithm, salt and work factor. Leave those out.")
	case given.Encoded != "":
		strategy.State, err = passhash.Parse(given.Encoded.Reveal())
		return strategy, fault.At(err, "encoded")
	case given.Algorithm != "":
		strategy.State, err = passhash.FromParts(passhash.Parts{
			Algorithm: given.Algorithm, Value: given.Value.Reveal(), Salt: given.Salt, SaltOrder: given.SaltOrder, WorkFactor: given.WorkFactor,
		})
		return strategy, fault.At(err, "value")
	case hasParts:
		// Or a hash would be taken for the password itself.
		return strategy, fault.Invalid("algorithm", "salt, saltOrder and workFactor describe a hash. Name its algorithm.")
	}
	choice := method.Choice{Type: method.Password, Body: method.PasswordBody(kind.Name, given.Value)}
	strategy, err = s.Methods.Enroll(ctx, choice, method.Enrollment{Person: owner})
	return strategy, fault.At(err, "value")
}

// within places a refusal's field inside the input at path.
func within(path string, err error) error {
	if refusal := fault.As(err); refusal != nil && refusal.Field != "" {
		return refusal.At(path + "." + refusal.Field)
	}
	return err
}
