package password

import (
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/passhash"

	"github.com/trustelem/zxcvbn"
	"golang.org/x/text/cases"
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
	// A shorter login ID or forbidden word turns up inside good passwords by chance.
	minWordLength = 4
)

// Policy says which new passwords are accepted.
type Policy struct {
	Kinds []Kind
	// ServiceWords are the service's own names, which a guesser would try first.
	ServiceWords []string
	// Forbidden is what no password may contain, from Forbid.
	Forbidden []string
	// Breaches is nil where the check is turned off.
	Breaches *pwned.Client
}

// WordsOf returns each name in lower case: whole, in its parts, and with those run together.
func WordsOf(names ...string) []string {
	var words []string
	for _, name := range names {
		if parts := partsOf(name); len(parts) > 0 {
			words = append(append(words, strings.ToLower(norm.NFC.String(name)), strings.Join(parts, "")), parts...)
		}
	}
	return words
}

// Forbid returns the words in the form that passwords are searched for, without those that are too short.
func Forbid(words []string) []string {
	var forbidden []string
	for _, word := range words {
		if word = runTogether(word); utf8.RuneCountInString(word) >= minWordLength {
			forbidden = append(forbidden, word)
		}
	}
	return forbidden
}

// partsOf returns the runs of letters and digits in text, in lower case. In many scripts a mark is part of a letter.
func partsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(norm.NFC.String(text)), func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) })
}

// runTogether returns text's letters and digits in one case and width.
func runTogether(text string) string {
	// Folding joins ß with SS, but leaves Turkish ı and İ apart from i.
	text = strings.ToLower(strings.ToUpper(norm.NFKC.String(text)))
	return strings.Join(partsOf(cases.Fold().String(text)), "")
}

func (p Policy) check(ctx context.Context, pool *passhash.Pool, kind Kind, password secret.Plain, person method.Person) error {
	text := norm.NFC.String(password.Reveal())
	if err := kind.checkShape(text); err != nil {
		return err
	}
	names := append([]string{person.Email}, person.LoginIDs...)
	for _, name := range names {
		if utf8.RuneCountInString(name) >= minWordLength && strings.Contains(strings.ToLower(text), strings.ToLower(name)) {
			return rejected("A password may not contain your email address or another name that you sign in with.")
		}
	}
	if joined := runTogether(text); slices.ContainsFunc(p.Forbidden, func(word string) bool { return strings.Contains(joined, word) }) {
		return rejected("That password contains a word that this service does not allow. Choose another.")
	}
	// Every short password scores low and is in some breach. The device and the count of tries protect it.
	if kind.Short {
		if isTrivial([]rune(text)) {
			return rejected("That is too easy to guess. Avoid repeats and runs, such as 111111, 121212 and 123456.")
		}
		return nil
	}
	scored := []rune(text)
	scored = scored[:min(len(scored), scoredLength)]
	// Scoring a password full of symbols can cost more than hashing it.
	var score int
	err := pool.Run(ctx, func() {
		score = zxcvbn.PasswordStrength(string(scored), slices.Concat(names, strings.Fields(person.Name), p.ServiceWords)).Score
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

func (k Kind) checkShape(text string) error {
	switch n := utf8.RuneCountInString(text); {
	case k.DigitsOnly && strings.Trim(text, "0123456789") != "":
		return rejected("Use only the digits 0 to 9.")
	case k.DigitsOnly && n < k.MinLength:
		return rejected("Use at least %d digits.", k.MinLength)
	case k.DigitsOnly && n > k.MaxLength:
		return rejected("Use at most %d digits.", k.MaxLength)
	case n < k.MinLength:
		return rejected("Use at least %d characters.", k.MinLength)
	case n > k.MaxLength:
		return rejected("Use at most %d characters.", k.MaxLength)
	}
	return nil
}

// isTrivial reports whether text is a run up or down, or repeats a group of up to three characters.
func isTrivial(text []rune) bool {
	for group := 1; group <= min(3, len(text)/2); group++ {
		if slices.Equal(text[group:], text[:len(text)-group]) {
			return true
		}
	}
	backwards := slices.Clone(text)
	slices.Reverse(backwards)
	return ascends(text) || ascends(backwards)
}

// ascends counts 0 as following 9, as it does on a keyboard.
func ascends(text []rune) bool {
	for i := 1; i < len(text); i++ {
		if text[i] != text[i-1]+1 && (text[i-1] != '9' || text[i] != '0') {
			return false
		}
	}
	return true
}

func length(password secret.Plain) int {
	return utf8.RuneCountInString(norm.NFC.String(password.Reveal()))
}

func rejected(format string, args ...any) error {
	return fault.Newf(fault.PasswordRejected, format, args...).At("password")
}
