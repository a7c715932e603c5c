package loginid

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// The limits of RFC 5321, in bytes.
const (
	maxLocalBytes   = 64
	maxAddressBytes = 254
)

var (
	errEmailShape     = invalid("Enter one email address, such as name@example.com.")
	errEmailInvisible = invalid("This email address contains an invisible character. Type it instead of pasting it.")
	errEmailLocal     = invalid("The part of this email address before the @ is not valid.")
	errEmailDomain    = invalid("The part of this email address after the @ is not a domain name.")
	errEmailTooLong   = invalid("This email address is too long.")
)

var domains = idna.New(idna.MapForLookup(), idna.BidiRule(), idna.VerifyDNSLength(true))

// NormalizeEmail returns a bare address in its stored form: trimmed,
// case-folded, in NFC, and with its domain in ASCII. Dots and +tags stay. The
// result needs no quoting in an SMTP command or a mail header, so quoted local
// parts and address literals are refused.
func NormalizeEmail(typed string) (string, error) {
	if trim(typed) == "" {
		return "", errEmailShape
	}
	if err := checkText(typed); err != nil {
		return "", err
	}
	address := trim(typed)
	if strings.Count(address, "@") != 1 || strings.ContainsAny(address, "<> ") {
		return "", errEmailShape
	}
	local, domain, _ := strings.Cut(address, "@")
	local, err := normalizeLocal(local)
	if err != nil {
		return "", err
	}
	domain, err = normalizeDomain(domain)
	if err != nil {
		return "", err
	}
	address = local + "@" + domain
	if len(local) > maxLocalBytes || len(address) > maxAddressBytes {
		return "", errEmailTooLong
	}
	return address, nil
}

func normalizeLocal(typed string) (string, error) {
	if strings.ContainsFunc(typed, invisible) {
		return "", errEmailInvisible
	}
	local := fold(typed)
	for atom := range strings.SplitSeq(local, ".") {
		if atom == "" || strings.ContainsFunc(atom, outsideAtom) {
			return "", errEmailLocal
		}
	}
	// A stored address must find itself again, which a few scripts' folding does
	// not promise. Mail software may decode "=?" as the start of an encoded word,
	// and so deliver somewhere else.
	if fold(local) != local || strings.Contains(local, "=?") {
		return "", errEmailLocal
	}
	return local, nil
}

// fold decomposes first, so that equivalent spellings fold alike.
func fold(s string) string {
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(s)))
}

// outsideAtom reports whether r cannot stand in an unquoted local part.
func outsideAtom(r rune) bool {
	if r < utf8.RuneSelf && strings.ContainsRune("!#$%&'*+-/=?^_`{|}~", r) {
		return false
	}
	return invisible(r) || !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit)
}

func normalizeDomain(typed string) (string, error) {
	domain, err := domains.ToASCII(typed)
	if err != nil {
		return "", errEmailDomain
	}
	if again, err := domains.ToASCII(domain); err != nil || again != domain {
		return "", errEmailDomain
	}
	// A lone label, a final dot or an IP address is no public mail domain.
	dot := strings.LastIndexByte(domain, '.')
	if dot < 0 || !strings.ContainsFunc(domain[dot:], unicode.IsLetter) {
		return "", errEmailDomain
	}
	return domain, nil
}
