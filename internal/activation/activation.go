// Package activation computes whether something is in effect, and a user's
// status, from stored inputs and the clock. Nothing computed is stored, so no
// job has to run for a date to take effect.
package activation

import "time"

// Status says whether something is in effect.
type Status string

// The administrative and effective statuses.
const (
	Enabled  Status = "ENABLED"
	Disabled Status = "DISABLED"
	Archived Status = "ARCHIVED"
)

// Validity places a moment relative to a period of validity.
type Validity string

// The three places.
const (
	Before Validity = "BEFORE"
	In     Validity = "IN"
	After  Validity = "AFTER"
)

// Activation is what users, roles, organizations and assignments have in common.
type Activation struct {
	// Administrative is the operator's decision, which overrides the dates.
	// It is empty where there is none.
	Administrative Status
	// ValidFrom is inclusive and ValidTo exclusive. Nil leaves that end open.
	ValidFrom, ValidTo *time.Time
}

// Validity places now relative to the dates.
func (a Activation) Validity(now time.Time) Validity {
	switch {
	case reached(a.ValidTo, now):
		return After
	case ahead(a.ValidFrom, now):
		return Before
	}
	return In
}

// Effective returns the administrative status where that is set, and else what
// the dates say.
func (a Activation) Effective(now time.Time) Status {
	switch {
	case a.Administrative != "":
		return a.Administrative
	case a.Validity(now) == In:
		return Enabled
	}
	return Disabled
}

func ahead(t *time.Time, now time.Time) bool   { return t != nil && now.Before(*t) }
func reached(t *time.Time, now time.Time) bool { return t != nil && !now.Before(*t) }
