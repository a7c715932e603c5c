package password

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/passhash"

	"github.com/trustelem/zxcvbn"
	"golang.org/x/text/unicode/norm"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/pwned"
	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	// MaxLength is in characters.
	MaxLength = 256

	// zxcvbn's cost grows steeply with length, and what follows cannot make a password weaker.
	scoredLength = 64
	minScore     = 2
	// A shorter login ID turns up inside good passwords by chance.
	minLoginIDLength = 4
)

// Policy says which new passwords are accepted.
type Policy struct {
	MinLength int
	// Breaches is nil where the check is turned off.
	Breaches *pwned.Client
}

func (p Policy) check(ctx context.Context, pool *passhash.Pool, password secret.Plain, person method.Person) error {
	switch n := length(password); {
	case n < p.MinLength:
		return rejected(fmt.Sprintf("Use at least %d characters.", p.MinLength))
	case n > MaxLength:
		return rejected(fmt.Sprintf("Use at most %d characters.", MaxLength))
	}
	text := norm.NFC.String(password.Reveal())
	names := append([]string{person.Email}, person.LoginIDs...)
	for _, name := range names {
		if utf8.RuneCountInString(name) >= minLoginIDLength && strings.Contains(strings.ToLower(text), strings.ToLower(name)) {
			return rejected("A password may not contain your email address or another name that you sign in with.")
		}
	}
	scored := []rune(text)
	scored = scored[:min(len(scored), scoredLength)]
	// Scoring a password full of symbols can cost more than hashing it.
	var score int
	err := pool.Run(ctx, func() {
		score = zxcvbn.PasswordStrength(string(scored), append(names, strings.Fields(person.Name)...)).Score
	})
	if err != nil {
		return err
	}
	if score < minScore {
		return rejected("That password is too easy to guess. Try a few unrelated words.")
	}
	if p.Breaches != nil && p.Breaches.Breached(ctx, secret.Plain(text)) {
		return rejected("That password has appeared in a data breach. Choose another.")
	}
	return nil
}

func length(password secret.Plain) int {
	return utf8.RuneCountInString(norm.NFC.String(password.Reveal()))
}

func rejected(message string) error {
	return fault.New(fault.PasswordRejected, message).At("password")
}
