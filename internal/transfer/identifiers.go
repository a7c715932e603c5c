package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

var errNoUsernameKey = errors.New("the settings have no login ID key of type username")

func (s *Service) checkIdentifiers(e *entry) {
	for i := range e.Identifiers {
		s.checkIdentifier(e, &e.Identifiers[i])
	}
	if e.Identifiers == nil {
		s.deriveLoginIDs(e)
	}
	for _, link := range e.Providers {
		id := Identifier{Type: identities.TypeOAuth, Namespace: link.ProviderID, Subject: link.Subject, VerifiedAt: &e.now}
		if email, err := loginid.NormalizeEmail(link.Email); err == nil {
			id.Claims = map[string]string{string(loginid.Email): email}
		}
		s.checkIdentifier(e, &id)
		e.addIdentifier(id)
	}
	held := 0
	for i, id := range e.Identifiers {
		if id.Replaces == nil {
			held++
		}
		e.require(id.Pending || !slices.ContainsFunc(e.Identifiers[:i], id.same), "identifiers", "One is listed twice.")
		e.require(id.Replaces == nil || slices.ContainsFunc(e.Identifiers, func(other Identifier) bool { return other.ID == *id.Replaces }),
			"identifiers", "One replaces another that is not listed.")
	}
	// Recovery adds the address to an account that is full.
	if held > identities.MaxIdentifiers+1 {
		e.fail("identifiers", fmt.Errorf("an account holds at most %d", identities.MaxIdentifiers))
	}
}

func (i Identifier) same(other Identifier) bool {
	return !other.Pending && i.Type == other.Type && i.Namespace == other.Namespace && i.Subject == other.Subject
}

func (e *entry) addIdentifier(id Identifier) {
	if !slices.ContainsFunc(e.Identifiers, id.same) {
		e.Identifiers = append(e.Identifiers, id)
	}
}

func (s *Service) checkIdentifier(e *entry, id *Identifier) {
	e.origin(&id.Origin)
	e.dates(id.VerifiedAt)
	if id.Type == identities.TypeLoginID {
		login, err := s.Directory.Parse(id.Key, id.Subject, id.Namespace)
		if err != nil {
			e.fail(fmt.Sprintf("login ID of key %.40q in realm %.40q", id.Key, id.Namespace), err)
		}
		// A form that no longer reads the same, as under another default region, is not worth showing.
		if typed, err := s.Directory.Normalizer.Parse(login.Type, id.Typed); err == nil && typed.Normalized == login.Normalized {
			login.Typed = typed.Typed
		}
		id.Namespace, id.Subject, id.Typed, id.keyType = login.Realm, login.Normalized, login.Typed, string(login.Type)
		id.Claims, id.RawProfile = nil, nil
		return
	}
	e.require(identifier.TypeValidator(id.Type) == nil, "identifiers", "The type is login-id, oauth, custom-token or did.")
	e.require(id.Type != identities.TypeOAuth || id.Namespace != "", "provider link", "It names no provider.")
	e.fail("provider link", identities.CheckSubject(id.Subject))
	e.text("namespace", &id.Namespace)
	e.object("rawProfile", &id.RawProfile)
	for name, value := range id.Claims {
		parsed, err := s.Directory.Normalizer.Parse(loginid.Type(name), value)
		e.require(err == nil, "claims", "They hold an email address or a phone number.")
		id.Claims[name] = parsed.Normalized
	}
	id.Key, id.Typed, id.Pending, id.Replaces = "", "", false, nil
}

// deriveLoginIDs lets someone from another system sign in with the names they had there.
func (s *Service) deriveLoginIDs(e *entry) {
	add := func(field string, value loginid.Value, verifiedAt *time.Time) {
		key := s.keyFor(value.Type)
		if key == "" {
			e.warnings = append(e.warnings, fmt.Sprintf("%s will not sign in: the settings have no login ID key of type %s.", field, value.Type))
			return
		}
		e.addIdentifier(Identifier{
			Origin: Origin{ID: newID(), CreatedAt: e.now}, Type: identities.TypeLoginID, Namespace: identities.DefaultRealm,
			Subject: value.Normalized, Typed: value.Typed, Key: key, keyType: string(value.Type), VerifiedAt: verifiedAt,
		})
	}
	add("email", loginid.Value{Type: loginid.Email, Normalized: e.Email, Typed: e.typed}, e.EmailVerifiedAt)
	if e.PhoneNumber != "" {
		var verifiedAt *time.Time
		if e.PhoneVerified {
			verifiedAt = &e.now
		}
		add("phoneNumber", loginid.Value{Type: loginid.Phone, Normalized: e.PhoneNumber, Typed: e.PhoneNumber}, verifiedAt)
	}
	if e.Username == "" {
		return
	}
	// Elsewhere a username may be an address or a number.
	for _, reading := range slices.Backward(s.Directory.Normalizer.Candidates(e.Username)) {
		if reading.Type == loginid.Email || reading.Type == loginid.Phone {
			add("username", reading, nil)
			return
		}
		if s.keyFor(reading.Type) != "" {
			add("username", reading, &e.now)
			return
		}
	}
	_, err := s.Directory.Normalizer.Parse(loginid.Username, e.Username)
	e.leaveOut("username", cmp.Or(err, errNoUsernameKey))
}

// keyFor picks the login ID key for a type: the one named after it, or else the first by name.
func (s *Service) keyFor(t loginid.Type) (found string) {
	if t == loginid.Email {
		return s.Directory.EmailKey
	}
	if s.Directory.Keys[string(t)] == t {
		return string(t)
	}
	for key, keyType := range s.Directory.Keys {
		if keyType == t && (found == "" || key < found) {
			found = key
		}
	}
	return found
}
