package activation

import "time"

// UserStatus is the one word that sums up an account.
type UserStatus string

// The statuses of a user, spelled as in the GraphQL schema.
const (
	Staged          UserStatus = "STAGED"
	Provisioned     UserStatus = "PROVISIONED"
	Active          UserStatus = "ACTIVE"
	Recovery        UserStatus = "RECOVERY"
	PasswordExpired UserStatus = "PASSWORD_EXPIRED"
	LockedOut       UserStatus = "LOCKED_OUT"
	Suspended       UserStatus = "SUSPENDED"
	Deprovisioned   UserStatus = "DEPROVISIONED"
)

// Usable reports whether a person with this status may sign in and hold
// sessions. Lockout, expiry and a reset restrict only the password.
func (s UserStatus) Usable() bool {
	return s == Active || s == PasswordExpired || s == LockedOut || s == Recovery
}

// Stage is how far an account has come towards its first sign-in.
type Stage string

// The stages, in order.
const (
	StageStaged      Stage = "staged"
	StageProvisioned Stage = "provisioned"
	StageActivated   Stage = "activated"
)

// Account holds the stored inputs to a user's status.
type Account struct {
	Activation
	Stage      Stage
	Anonymized bool
	// PasswordReset is set from an operator's reset until the person recovers.
	PasswordReset bool
	// RecoveringUntil is the end of a recovery flow that is past its mailed code.
	RecoveringUntil   *time.Time
	LockedUntil       *time.Time
	PasswordExpiresAt *time.Time
}

// Status returns the first status that holds, gravest first.
func (a Account) Status(now time.Time) UserStatus {
	effective := a.Effective(now)
	switch {
	case a.Anonymized, effective == Archived:
		return Deprovisioned
	case a.Stage == StageStaged:
		return Staged
	case effective == Disabled:
		return Suspended
	case a.Stage == StageProvisioned:
		return Provisioned
	case a.PasswordReset, ahead(a.RecoveringUntil, now):
		return Recovery
	case a.Locked(now):
		return LockedOut
	case a.PasswordExpired(now):
		return PasswordExpired
	}
	return Active
}

// Locked reports whether a lockout is in force, whichever status shows.
func (a Account) Locked(now time.Time) bool { return ahead(a.LockedUntil, now) }

// PasswordExpired reports whether the password must be replaced, whichever
// status shows.
func (a Account) PasswordExpired(now time.Time) bool { return reached(a.PasswordExpiresAt, now) }
