package activation

import (
	"testing"
	"time"
)

var (
	now    = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	sooner = now.Add(-time.Nanosecond)
	later  = now.Add(time.Nanosecond)
)

func TestDatesDecideUnlessTheOperatorHas(t *testing.T) {
	for name, c := range map[string]struct {
		Activation
		validity  Validity
		effective Status
	}{
		"no dates":              {Activation{}, In, Enabled},
		"not yet begun":         {Activation{ValidFrom: &later}, Before, Disabled},
		"its only moment":       {Activation{ValidFrom: &now, ValidTo: &later}, In, Enabled},
		"the end is exclusive":  {Activation{ValidTo: &now}, After, Disabled},
		"ends before it begins": {Activation{ValidFrom: &later, ValidTo: &sooner}, After, Disabled},
		"enabled past its end":  {Activation{Administrative: Enabled, ValidTo: &sooner}, After, Enabled},
		"disabled while valid":  {Activation{Administrative: Disabled}, In, Disabled},
		"archived while valid":  {Activation{Administrative: Archived}, In, Archived},
	} {
		if v, e := c.Validity(now), c.Effective(now); v != c.validity || e != c.effective {
			t.Errorf("%s: got %s and %s, want %s and %s", name, v, e, c.validity, c.effective)
		}
	}
}

func TestEachStatusShowsOnceTheGraverOnesAreLifted(t *testing.T) {
	a := Account{
		Activation: Activation{Administrative: Enabled, ValidTo: &now},
		Stage:      StageStaged, Anonymized: true, PasswordReset: true,
		LockedUntil: &later, PasswordExpiresAt: &now,
	}
	if !a.Locked(now) || !a.PasswordExpired(now) {
		t.Error("lockout and expiry must apply whichever status shows")
	}
	for i, step := range []struct {
		change func()
		status UserStatus
		usable bool
	}{
		{func() {}, Deprovisioned, false},
		{func() { a.Anonymized, a.Administrative = false, Archived }, Deprovisioned, false},
		{func() { a.Administrative = Disabled }, Staged, false},
		{func() { a.Stage = StageProvisioned }, Suspended, false},
		{func() { a.Administrative = "" }, Suspended, false},
		{func() { a.ValidTo = nil }, Provisioned, false},
		{func() { a.Stage = StageActivated }, Recovery, true},
		{func() { a.PasswordReset, a.RecoveringUntil = false, &later }, Recovery, true},
		{func() { a.RecoveringUntil = &now }, LockedOut, true},
		{func() { a.LockedUntil = &now }, PasswordExpired, true},
		{func() { a.PasswordExpiresAt = &later }, Active, true},
	} {
		step.change()
		if got := a.Status(now); got != step.status || got.Usable() != step.usable {
			t.Errorf("step %d: got %s (usable: %t), want %s", i, got, got.Usable(), step.status)
		}
	}
}
