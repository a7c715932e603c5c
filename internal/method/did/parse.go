package did

import (
	"encoding/base64"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const maxLength = 2048

var (
	errSyntax = fault.Invalid("did", "Give a did:key, did:jwk or did:web of at most %d characters, with no path, query or fragment.", maxLength)
	errKey    = fault.Invalid("did", "The DID must hold a public Ed25519 or P-256 key that is meant for signing.")
	errHost   = fault.Invalid("did", "A did:web needs a domain name in lower case, then %%3A before any port other than 443.")
	errPath   = fault.Invalid("did", "The parts of a did:web's path may hold only letters, digits, dots, dashes and underscores, and cannot begin with a dot.")

	syntax = regexp.MustCompile(`^did:(key|jwk|web):([A-Za-z0-9._%:-]+)$`)
	// The last label begins with a letter, which rules out every spelling of an IP address.
	authority = regexp.MustCompile(`^((?:[a-z0-9][a-z0-9-]{0,62}\.)*[a-z][a-z0-9-]{0,62})(?:%3A([1-9][0-9]*))?$`)
	segment   = regexp.MustCompile(`^[A-Za-z0-9_-][A-Za-z0-9._-]*$`)
)

// identifier is a DID that either holds its key or says where its document is.
type identifier struct {
	key         jwt.VerificationKey
	documentURL string
}

// parse takes one spelling of each DID and refuses the others, since DIDs are stored and compared as text.
func parse(text string) (identifier, error) {
	if len(text) > maxLength {
		return identifier{}, errSyntax
	}
	parts := syntax.FindStringSubmatch(text)
	if parts == nil {
		return identifier{}, errSyntax
	}
	var key jwt.VerificationKey
	switch kind, rest := parts[1], parts[2]; kind {
	case "web":
		return parseWeb(rest)
	case "key":
		key = fromMultibase(rest)
	case "jwk":
		if jwk, err := base64.RawURLEncoding.Strict().DecodeString(rest); err == nil {
			key = fromJWK(jwk)
		}
	}
	if key == nil {
		return identifier{}, errKey
	}
	return identifier{key: key}, nil
}

func parseWeb(rest string) (identifier, error) {
	const maxDomain = 253
	segments := strings.Split(rest, ":")
	parts, path := authority.FindStringSubmatch(segments[0]), segments[1:]
	if parts == nil || len(parts[1]) > maxDomain {
		return identifier{}, errHost
	}
	host, port := parts[1], parts[2]
	if port != "" {
		if _, err := strconv.ParseUint(port, 10, 16); err != nil || port == "443" {
			return identifier{}, errHost
		}
		host += ":" + port
	}
	if slices.ContainsFunc(path, func(s string) bool { return !segment.MatchString(s) }) {
		return identifier{}, errPath
	}
	if len(path) == 0 {
		path = []string{".well-known"}
	}
	return identifier{documentURL: "https://" + host + "/" + strings.Join(path, "/") + "/did.json"}, nil
}
