package transfer

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/securityimage"
)

// entry is a row on its way in. Checking brings its Record into the form that is stored.
type entry struct {
	Record
	line int
	now  time.Time
	// ownID says that the file gave the id.
	ownID    bool
	typed    string
	warnings []string
	// fileWarning is the reader's. It may be about the whole file, so it is shown whatever becomes of the row.
	fileWarning string
	// err is the first reason why the row cannot go in.
	err     error
	present bool
}

func (e *entry) open() bool { return e.err == nil && !e.present }

// fail keeps the first error, so that checks can follow each other without a test between.
func (e *entry) fail(field string, err error) {
	if err != nil && e.err == nil {
		e.err = fmt.Errorf("%s: %w", field, err)
	}
}

func (e *entry) require(holds bool, field, rule string) {
	if !holds {
		e.fail(field, errors.New(rule))
	}
}

func (e *entry) leaveOut(field string, err error) {
	e.warnings = append(e.warnings, fmt.Sprintf("%s was left out: %v", field, err))
}

// text holds a value to one short line.
func (e *entry) text(field string, value *string) {
	clean, err := identities.CleanName(field, *value)
	*value, e.err = clean, cmp.Or(e.err, err)
}

// optional drops a value that cannot be read, since nobody should lose their account over it.
func (e *entry) optional(field string, value *string, clean func(field, value string) (string, error)) {
	if *value == "" {
		return
	}
	var err error
	if *value, err = clean(field, *value); err != nil {
		*value = ""
		e.leaveOut(field, err)
	}
}

func (e *entry) object(field string, raw *json.RawMessage) {
	if len(*raw) == 0 || string(*raw) == "null" {
		*raw = json.RawMessage("{}")
		return
	}
	clean, err := identities.CleanObject(field, *raw)
	*raw, e.err = json.RawMessage(clean), cmp.Or(e.err, err)
}

// dates gives each the zone and the precision that both stores keep.
func (e *entry) dates(dates ...*time.Time) {
	for _, date := range dates {
		if date != nil {
			utc := date.UTC().Truncate(time.Microsecond)
			e.require(utc.Year() >= 1 && utc.Year() <= 9999, "date", "The year must be from 1 to 9999.")
			*date = utc
		}
	}
}

func newID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

func (e *entry) origin(o *Origin) {
	if o.ID == uuid.Nil {
		o.ID = newID()
	}
	if o.CreatedAt.IsZero() {
		o.CreatedAt = e.now
	}
	e.dates(&o.CreatedAt)
}

func (e *entry) activation(a *Activation) {
	e.require(slices.Contains([]activation.Status{"", activation.Enabled, activation.Disabled, activation.Archived}, a.AdministrativeStatus),
		"administrativeStatus", "It is ENABLED, DISABLED or ARCHIVED.")
	e.dates(a.ValidFrom, a.ValidTo, a.EnabledAt, a.DisabledAt, a.ArchivedAt, a.ValidityChangedAt, a.ActivationSetAt)
	if e.err != nil {
		return
	}
	fresh, err := activation.New(e.now).Apply(activation.Change{
		Administrative: activation.To(&a.AdministrativeStatus), DisableReason: activation.To(a.DisableReason),
		ValidFrom: activation.To(a.ValidFrom), ValidTo: activation.To(a.ValidTo),
	}, e.now)
	if e.err = err; a.ActivationSetAt == nil {
		*a = activationOf(fresh)
	}
}

func activationOf(r activation.Record) Activation {
	return Activation{AdministrativeStatus: r.Administrative, ValidFrom: r.ValidFrom, ValidTo: r.ValidTo, History: History{
		DisableReason: r.DisableReason, EnabledAt: r.EnabledAt, DisabledAt: r.DisabledAt, ArchivedAt: r.ArchivedAt,
		ValidityChangedAt: r.ValidityChangedAt, ActivationSetAt: &r.AsOf,
	}}
}

func (a Activation) record() activation.Record {
	return activation.Record{
		Activation:    activation.Activation{Administrative: a.AdministrativeStatus, ValidFrom: a.ValidFrom, ValidTo: a.ValidTo},
		DisableReason: a.DisableReason, EnabledAt: a.EnabledAt, DisabledAt: a.DisabledAt, ArchivedAt: a.ArchivedAt,
		ValidityChangedAt: a.ValidityChangedAt, AsOf: valueOf(a.ActivationSetAt),
	}
}

func (r *Record) ownActivation() Activation {
	return Activation{AdministrativeStatus: r.AdministrativeStatus, ValidFrom: r.ValidFrom, ValidTo: r.ValidTo, History: r.History}
}

func (r *Record) setActivation(a Activation) {
	r.AdministrativeStatus, r.ValidFrom, r.ValidTo, r.History = a.AdministrativeStatus, a.ValidFrom, a.ValidTo, a.History
}

// check applies every rule that needs no other person.
func (s *Service) check(row Row) *entry {
	e := &entry{Record: row.Record, line: row.Line, now: s.Store.Now(), ownID: row.Record.ID != uuid.Nil, err: row.Err}
	e.fileWarning = row.Warning
	if e.err != nil {
		return e
	}
	if e.AnonymizedAt != nil {
		e.require(e.ownID && e.Email == "", "anonymizedAt", "An anonymized person has an id and no address.")
		e.Record = Record{
			ID: e.ID, CreatedAt: e.CreatedAt, Stage: e.Stage, AdministrativeStatus: activation.Archived,
			ValidFrom: e.ValidFrom, ValidTo: e.ValidTo, History: e.History, Account: Account{AnonymizedAt: e.AnonymizedAt},
		}
		e.checkIdentity()
		return e
	}
	e.checkIdentity()
	s.checkProfile(e)
	s.checkIdentifiers(e)
	s.checkStrategies(e)
	e.checkDevices(e.Devices)
	e.checkAssignments()
	return e
}

func (e *entry) checkIdentity() {
	if !e.ownID {
		e.ID = newID()
	}
	e.CreatedAt, e.Stage = cmp.Or(e.CreatedAt, &e.now), cmp.Or(e.Stage, activation.StageActivated)
	e.require(slices.Contains([]activation.Stage{activation.StageStaged, activation.StageProvisioned, activation.StageActivated}, e.Stage),
		"stage", "It is staged, provisioned or activated.")
	e.dates(e.CreatedAt, e.LastLoginAt, e.EmailVerifiedAt, e.UpdatedAt, e.AnonymizedAt, e.PasswordChangedAt, e.PasswordExpiredAt, e.PasswordResetAt)
	for i := range e.LastLoginMethods {
		e.text("lastLoginMethods", &e.LastLoginMethods[i])
	}
	own := e.ownActivation()
	e.activation(&own)
	e.setActivation(own)
}

func (s *Service) checkProfile(e *entry) {
	e.require(e.Email != "", "email", "Everyone needs an address, and this row has none.")
	email, err := s.Directory.Normalizer.Parse(loginid.Email, e.Email)
	e.fail("email", err)
	e.Email, e.typed = email.Normalized, email.Typed
	if e.EmailVerified {
		e.EmailVerifiedAt = cmp.Or(e.EmailVerifiedAt, &e.now)
	} else {
		e.EmailVerifiedAt = nil
	}
	e.text("fullName", &e.FullName)
	e.text("firstName", &e.FirstName)
	e.text("lastName", &e.LastName)
	e.text("displayName", &e.DisplayName)
	e.text("reference", &e.Reference)
	e.Tags, err = identities.CleanTags(e.Tags)
	e.err = cmp.Or(e.err, err)
	e.object("metadata", &e.Metadata)
	e.object("operatorMetadata", &e.OperatorMetadata)
	e.optional("avatarUrl", &e.AvatarURL, identities.CleanURL)
	e.optional("timeZone", &e.TimeZone, identities.CleanTimeZone)
	e.optional("locale", &e.Locale, identities.CleanLocale)
	e.optional("phoneNumber", &e.PhoneNumber, func(_, typed string) (string, error) {
		number, err := s.Directory.Normalizer.Parse(loginid.Phone, typed)
		return number.Normalized, err
	})
	e.optional("securityImage", &e.SecurityImage, func(field, id string) (string, error) { return id, securityimage.Check(field, id) })
	if e.SecurityImage == "" {
		e.SecurityImage = securityimage.Draw()
	}
}
