package identities

import (
	"context"
	"encoding/json"
	"net/url"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // Time zones are checked alike on hosts that have none installed.
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	maxNameLength = 256
	maxURLLength  = 2048
)

var zoneName = regexp.MustCompile(`^[A-Z][\w+-]*(/[A-Z][\w+-]*){0,2}$`)

// Edit is a change to one field: none unless Set, and clearing it where Value is nil.
type Edit struct {
	Set   bool
	Value *string
}

// ProfileChange is what a person may write about themselves.
type ProfileChange struct {
	FullName, FirstName, LastName, DisplayName, AvatarURL, TimeZone, Locale Edit
	// Metadata, unless nil, replaces the whole object.
	Metadata json.RawMessage
}

type profileField struct {
	name, column string
	edit         Edit
	clean        func(field, value string) (string, error)
}

func (c ProfileChange) fields() []profileField {
	return []profileField{
		{"fullName", profile.FieldFullName, c.FullName, CleanName},
		{"firstName", profile.FieldFirstName, c.FirstName, CleanName},
		{"lastName", profile.FieldLastName, c.LastName, CleanName},
		{"displayName", profile.FieldDisplayName, c.DisplayName, CleanName},
		{"avatarUrl", profile.FieldAvatarURL, c.AvatarURL, cleanURL},
		{"timeZone", profile.FieldTimeZone, c.TimeZone, cleanTimeZone},
		{"locale", profile.FieldLocale, c.Locale, cleanLocale},
	}
}

// Fields names what the change touches.
func (c ProfileChange) Fields() []string {
	var names []string
	for _, field := range c.fields() {
		if field.edit.Set {
			names = append(names, field.name)
		}
	}
	if c.Metadata != nil {
		names = append(names, "metadata")
	}
	return names
}

func (c ProfileChange) apply(m *ent.ProfileMutation) error {
	for _, field := range c.fields() {
		if err := field.apply(m); err != nil {
			return err
		}
	}
	if c.Metadata == nil {
		return nil
	}
	metadata, err := CleanObject("metadata", c.Metadata)
	m.SetMetadata(metadata)
	return err
}

func (f profileField) apply(m *ent.ProfileMutation) error {
	switch {
	case !f.edit.Set:
		return nil
	case f.edit.Value == nil && f.column == profile.FieldFullName:
		return fault.Invalid(f.name, "fullName cannot be null. Set it to an empty string instead.")
	case f.edit.Value == nil:
		return m.ClearField(f.column)
	}
	value, err := f.clean(f.name, *f.edit.Value)
	if err != nil {
		return err
	}
	return m.SetField(f.column, value)
}

// UpdateProfile applies a change.
func (p *Person) UpdateProfile(ctx context.Context, tx *store.Tx, change ProfileChange) error {
	update := tx.Profile.UpdateOneID(p.Profile.ID)
	if err := change.apply(update.Mutation()); err != nil {
		return err
	}
	return p.updateProfile(ctx, tx, update)
}

func (p *Person) updateProfile(ctx context.Context, tx *store.Tx, update *ent.ProfileUpdateOne) error {
	IndexNames(update.Mutation(), p.Profile)
	row, err := update.SetUpdatedAt(tx.Now).Save(ctx)
	if err == nil {
		p.Profile = row
	}
	return err
}

// CleanName trims a name, and refuses one that is too long or not a single line of text.
func CleanName(field, name string) (string, error) {
	name = strings.TrimSpace(name)
	if utf8.RuneCountInString(name) > maxNameLength {
		return "", fault.Invalid(field, "%s has at most %d characters.", field, maxNameLength)
	}
	if !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return "", fault.Invalid(field, "%s may not contain line breaks or other control characters.", field)
	}
	return name, nil
}

func cleanURL(field, value string) (string, error) {
	u, err := url.Parse(value)
	if err != nil || (u.Scheme != "https" && u.Scheme != "http") || u.Host == "" ||
		len(value) > maxURLLength || strings.ContainsFunc(value, unicode.IsControl) {
		return "", fault.Invalid(field, "%s must be an http or https URL of at most %d characters.", field, maxURLLength)
	}
	return value, nil
}

func cleanTimeZone(field, value string) (string, error) {
	if zoneName.MatchString(value) && value != "Local" {
		if _, err := time.LoadLocation(value); err == nil {
			return value, nil
		}
	}
	return "", fault.Invalid(field, "%s must be an IANA name such as Europe/Lisbon.", field)
}

func cleanLocale(field, value string) (string, error) {
	tag, err := language.Raw.Parse(value)
	if err != nil || len(value) > maxNameLength {
		return "", fault.Invalid(field, "%s must be a BCP 47 tag such as pt-PT.", field)
	}
	return tag.String(), nil
}
