package activation

import (
	"cmp"
	"net/url"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const maxReason = 2048

// Record is an Activation with its reason, and the times at which it last changed.
type Record struct {
	Activation
	DisableReason                                        *string
	EnabledAt, DisabledAt, ArchivedAt, ValidityChangedAt *time.Time
	// AsOf is when those times were last worked out.
	AsOf time.Time
}

// New returns the record of something made now.
func New(now time.Time) Record { return Record{EnabledAt: &now, AsOf: now} }

// At brings the times up to now. A date that has passed since is a change at that very date.
func (r Record) At(now time.Time) Record {
	for _, date := range []*time.Time{r.ValidFrom, r.ValidTo} {
		if ahead(date, r.AsOf) && reached(date, now) {
			r = r.stamp(r, *date)
		}
	}
	r.AsOf = now
	return r
}

// stamp records, as happening at now, how r differs from before at its own time.
func (r Record) stamp(before Record, now time.Time) Record {
	if r.Validity(now) != before.Validity(before.AsOf) {
		r.ValidityChangedAt = &now
	}
	if status := r.Effective(now); status != before.Effective(before.AsOf) {
		*map[Status]**time.Time{Enabled: &r.EnabledAt, Disabled: &r.DisabledAt, Archived: &r.ArchivedAt}[status] = &now
	}
	r.AsOf = now
	return r
}

// Edit is a change to one field: none unless Set, and clearing it where Value is nil.
type Edit[T any] struct {
	Set   bool
	Value *T
}

// To sets a field, or with nil clears it.
func To[T any](value *T) Edit[T] { return Edit[T]{Set: true, Value: value} }

func (e Edit[T]) or(old *T) *T {
	if e.Set {
		return e.Value
	}
	return old
}

// Change is what an operator may write.
type Change struct {
	Administrative     Edit[Status]
	ValidFrom, ValidTo Edit[time.Time]
	DisableReason      Edit[string]
}

// Apply makes a change at now.
func (r Record) Apply(change Change, now time.Time) (Record, error) {
	before := r.At(now)
	r = before
	r.Administrative = valueOf(change.Administrative.or(&before.Administrative))
	r.ValidFrom, r.ValidTo = stored(change.ValidFrom.or(r.ValidFrom)), stored(change.ValidTo.or(r.ValidTo))
	r.DisableReason = change.DisableReason.or(r.DisableReason)
	if err := cmp.Or(checkYear("validFrom", change.ValidFrom.Value), checkYear("validTo", change.ValidTo.Value)); err != nil {
		return before, err
	}
	if r.ValidFrom != nil && r.ValidTo != nil && !r.ValidFrom.Before(*r.ValidTo) {
		return before, fault.Invalid("validTo", "validTo must be after validFrom.")
	}
	if reason := change.DisableReason.Value; reason != nil {
		if uri, err := url.Parse(*reason); err != nil || !uri.IsAbs() || len(*reason) > maxReason || strings.ContainsFunc(*reason, unicode.IsControl) || !utf8.ValidString(*reason) {
			return before, fault.Invalid("disableReason", "The reason must be a URI, such as urn:example:left-the-company.")
		}
	}
	if r.Effective(now) == Disabled && valueOf(r.DisableReason) != valueOf(before.DisableReason) {
		r.DisabledAt = &now
	}
	return r.stamp(before, now), nil
}

// checkYear keeps out what SQLite, which compares dates as text, would put in the wrong order.
func checkYear(field string, date *time.Time) error {
	if date != nil && (date.UTC().Year() < 1 || date.UTC().Year() > 9999) {
		return fault.Invalid(field, "%s must be in a year from 1 to 9999, in UTC.", field)
	}
	return nil
}

// stored gives a date the zone and the precision that both stores keep.
func stored(date *time.Time) *time.Time {
	if date == nil {
		return nil
	}
	return new(date.UTC().Truncate(time.Microsecond))
}

func valueOf[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}

// View is a record as the APIs show it.
type View struct {
	AdministrativeStatus *Status    `json:"administrativeStatus"`
	EffectiveStatus      Status     `json:"effectiveStatus"`
	ValidFrom            *time.Time `json:"validFrom"`
	ValidTo              *time.Time `json:"validTo"`
	ValidityStatus       Validity   `json:"validityStatus"`
	DisableReason        *string    `json:"disableReason"`
	DisabledAt           *time.Time `json:"disabledAt"`
	EnabledAt            *time.Time `json:"enabledAt"`
	ArchivedAt           *time.Time `json:"archivedAt"`
	ValidityChangedAt    *time.Time `json:"validityChangedAt"`
}

// View shows the record at now.
func (r Record) View(now time.Time) *View {
	r = r.At(now)
	view := &View{
		EffectiveStatus: r.Effective(now), ValidFrom: r.ValidFrom, ValidTo: r.ValidTo, ValidityStatus: r.Validity(now), DisableReason: r.DisableReason,
		DisabledAt: r.DisabledAt, EnabledAt: r.EnabledAt, ArchivedAt: r.ArchivedAt, ValidityChangedAt: r.ValidityChangedAt,
	}
	if r.Administrative != "" {
		view.AdministrativeStatus = &r.Administrative
	}
	return view
}
