package oauth

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/method"
)

// The limits of a stored raw profile.
const (
	maxProfileBytes = 16 << 10
	maxProfileDepth = 16
)

// Claims says where in a profile each fact is: a name, or names joined by dots.
type Claims struct {
	Subject, Email, EmailVerified, Name, Picture, Phone string
}

var standardClaims = Claims{
	Subject: "sub", Email: "email", EmailVerified: "email_verified", Name: "name", Picture: "picture", Phone: "phone_number",
}

func (c Claims) or(d Claims) Claims {
	return Claims{
		Subject: cmp.Or(c.Subject, d.Subject), Email: cmp.Or(c.Email, d.Email), EmailVerified: cmp.Or(c.EmailVerified, d.EmailVerified),
		Name: cmp.Or(c.Name, d.Name), Picture: cmp.Or(c.Picture, d.Picture), Phone: cmp.Or(c.Phone, d.Phone),
	}
}

// profile is what a provider says about a person.
type profile map[string]any

// at tries the whole path as a name first, since claims are often named by URLs.
func (p profile) at(path string) any {
	if value, ok := p[path]; ok {
		return value
	}
	first, rest, _ := strings.Cut(path, ".")
	if inner, ok := p[first].(map[string]any); ok {
		return profile(inner).at(rest)
	}
	return nil
}

func (p profile) text(path string) string {
	switch value := p.at(path).(type) {
	case string:
		return value
	case json.Number:
		return value.String()
	}
	return ""
}

// holds also takes the word true, which is how Apple and Cognito may send it.
func (p profile) holds(path string) bool {
	value := p.at(path)
	return value == true || value == "true"
}

func (p *Provider) subject(ctx context.Context, a answer) (method.Subject, error) {
	s := method.Subject{
		Namespace: p.ID, ID: a.profile.text(p.Claims.Subject),
		Email: a.profile.text(p.Claims.Email), EmailVerified: a.profile.holds(p.Claims.EmailVerified),
		Name: a.profile.text(p.Claims.Name), AvatarURL: a.profile.text(p.Claims.Picture), Phone: a.profile.text(p.Claims.Phone),
		SignsUp: true, AutoLink: p.AutoLink,
	}
	if s.ID == "" {
		return s, fmt.Errorf("the profile has no text or number at %q to be its subject", p.Claims.Subject)
	}
	if p.amend != nil {
		if err := p.amend(ctx, p, a, &s); err != nil {
			return s, err
		}
	}
	var err error
	s.RawProfile, err = a.rawProfile()
	return s, err
}

var (
	// protocolClaims are about one token or session, and not about the person.
	protocolClaims = []string{
		"aud", "azp", "exp", "iat", "nbf", "jti", "sid", "nonce", "at_hash", "c_hash", "s_hash", "_claim_names", "_claim_sources", "aio", "rh", "uti",
	}
	credentialName = regexp.MustCompile(`(?i)(token|secret|password)s?$`)
)

// rawProfile is the profile as it may be stored. Where it is too large, its
// largest members go, since a long list of groups must not stop a sign-in.
func (a answer) rawProfile() (json.RawMessage, error) {
	members, size := map[string]json.RawMessage{}, len("{}")
	sizes := map[string]int{}
	for name, value := range a.profile {
		if slices.Contains(protocolClaims, name) || credentialName.MatchString(name) {
			continue
		}
		encoded, err := json.Marshal(a.scrub(value, 1))
		if err != nil {
			return nil, err
		}
		quoted, _ := json.Marshal(name) // A string never fails.
		members[name], sizes[name] = encoded, len(quoted)+len(encoded)+len(":,")
		size += sizes[name]
	}
	largestFirst := func(x, y string) int { return cmp.Or(sizes[y]-sizes[x], cmp.Compare(x, y)) }
	for _, name := range slices.SortedFunc(maps.Keys(members), largestFirst) {
		if size > maxProfileBytes {
			delete(members, name)
			size -= sizes[name]
		}
	}
	return json.Marshal(members)
}

// scrub returns value without credentials, and without what lies too deep. It is within depth objects or lists.
func (a answer) scrub(value any, depth int) any {
	switch value := value.(type) {
	case string:
		if strings.Contains(value, a.token.AccessToken) || (a.token.RefreshToken != "" && strings.Contains(value, a.token.RefreshToken)) {
			return nil
		}
	case []any:
		if depth >= maxProfileDepth {
			return nil
		}
		items := make([]any, len(value))
		for i, item := range value {
			items[i] = a.scrub(item, depth+1)
		}
		return items
	case map[string]any:
		if depth >= maxProfileDepth {
			return nil
		}
		members := map[string]any{}
		for name, member := range value {
			if !credentialName.MatchString(name) {
				members[name] = a.scrub(member, depth+1)
			}
		}
		return members
	}
	return value
}
