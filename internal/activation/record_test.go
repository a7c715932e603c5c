package activation

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/selfsame-id/selfsame/internal/fault"
)

func hour(n int) time.Time { return time.Date(2030, 1, 1, n, 0, 0, 0, time.UTC) }

func anyEdit[T any](t *rapid.T, values *rapid.Generator[T]) Edit[T] {
	if rapid.Bool().Draw(t, "leave") {
		return Edit[T]{}
	}
	return To(rapid.Ptr(values, true).Draw(t, "value"))
}

// watch notes in seen how next differs from it, as somebody who never looked away would.
func watch(seen *View, next *View, now time.Time) {
	if next.ValidityStatus != seen.ValidityStatus {
		seen.ValidityChangedAt = &now
	}
	changed := next.EffectiveStatus != seen.EffectiveStatus
	switch {
	case next.EffectiveStatus == Disabled && (changed || valueOf(next.DisableReason) != valueOf(seen.DisableReason)):
		seen.DisabledAt = &now
	case next.EffectiveStatus == Enabled && changed:
		seen.EnabledAt = &now
	case next.EffectiveStatus == Archived && changed:
		seen.ArchivedAt = &now
	}
	seen.AdministrativeStatus, seen.ValidFrom, seen.ValidTo, seen.DisableReason = next.AdministrativeStatus, next.ValidFrom, next.ValidTo, next.DisableReason
	seen.EffectiveStatus, seen.ValidityStatus = next.EffectiveStatus, next.ValidityStatus
}

func TestTheFourTimesAreThoseThatAConstantWatcherWouldNote(t *testing.T) {
	const hours = 24
	rapid.Check(t, func(t *rapid.T) {
		dates := rapid.Map(rapid.IntRange(0, hours), hour)
		record := New(hour(0))
		seen := &View{EffectiveStatus: Enabled, ValidityStatus: In, EnabledAt: new(hour(0))}
		for n := 1; n <= hours; n++ {
			now := hour(n)
			watch(seen, record.View(now), now)
			switch rapid.IntRange(0, 5).Draw(t, "action") {
			case 4:
				record = record.At(now)
			case 5:
				// A refused change must leave the record as it was.
				record, _ = record.Apply(Change{
					Administrative: anyEdit(t, rapid.SampledFrom([]Status{Enabled, Disabled, Archived})),
					ValidFrom:      anyEdit(t, dates), ValidTo: anyEdit(t, dates),
					DisableReason: anyEdit(t, rapid.SampledFrom([]string{"urn:a", "urn:b"})),
				}, now)
				watch(seen, record.View(now), now)
			}
			if diff := cmp.Diff(seen, record.View(now)); diff != "" {
				t.Fatalf("at hour %d (-watched +computed):\n%s", n, diff)
			}
		}
	})
}

func TestABadChangeIsRefusedWhole(t *testing.T) {
	record := New(hour(0))
	for field, changes := range map[string][]Change{
		"validTo": {
			{ValidFrom: To(new(hour(2))), ValidTo: To(new(hour(2)))},
			{ValidFrom: To(new(hour(3))), ValidTo: To(new(hour(2)))},
		},
		"disableReason": {
			{DisableReason: To(new("left"))},
			{DisableReason: To(new(""))},
			{DisableReason: To(new("urn:a\nb"))},
			{DisableReason: To(new("urn:" + strings.Repeat("a", maxReason)))},
		},
	} {
		for _, change := range changes {
			change.Administrative = To(new(Disabled))
			after, err := record.Apply(change, hour(1))
			if refusal := fault.As(err); refusal == nil || refusal.Field != field || !cmp.Equal(after, record.At(hour(1))) {
				t.Errorf("%+v gave %+v and %v, want no change and %s blamed", change, after, err, field)
			}
		}
	}
}

func TestADateNeedsAYearOfFourDigits(t *testing.T) {
	late := time.Date(9999, 12, 31, 23, 0, 0, 0, time.FixedZone("west", -5*60*60))
	early := time.Date(0, 6, 1, 0, 0, 0, 0, time.UTC)
	for _, change := range []Change{{ValidTo: To(&late)}, {ValidFrom: To(&early)}} {
		if _, err := New(hour(0)).Apply(change, hour(1)); !fault.Has(err, fault.InvalidInput) {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}
