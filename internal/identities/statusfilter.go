package identities

import (
	"time"

	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/internal/activation"
)

type statusRule struct {
	status activation.UserStatus
	holds  predicate.Identity
}

// statusRules are activation.Account.Status in SQL, in its order. Each checks for
// null first, so that it is true or false and can be negated.
func statusRules(now time.Time, passwordMaxAge time.Duration) []statusRule {
	and, or := identity.And, identity.Or
	decided := func(status identity.AdministrativeStatus) predicate.Identity {
		return and(identity.AdministrativeStatusNotNil(), identity.AdministrativeStatusEQ(status))
	}
	outOfDates := or(and(identity.ValidFromNotNil(), identity.ValidFromGT(now)), and(identity.ValidToNotNil(), identity.ValidToLTE(now)))
	expired := and(identity.PasswordExpiredAtNotNil(), identity.PasswordExpiredAtLTE(now))
	if passwordMaxAge > 0 {
		expired = or(expired, and(identity.PasswordExpiredAtIsNil(), identity.PasswordChangedAtNotNil(), identity.PasswordChangedAtLTE(now.Add(-passwordMaxAge))))
	}
	return []statusRule{
		{activation.Deprovisioned, or(identity.AnonymizedAtNotNil(), decided(identity.AdministrativeStatusARCHIVED))},
		{activation.Staged, identity.StageEQ(identity.StageStaged)},
		{activation.Suspended, or(decided(identity.AdministrativeStatusDISABLED), and(identity.AdministrativeStatusIsNil(), outOfDates))},
		{activation.Provisioned, identity.StageEQ(identity.StageProvisioned)},
		{activation.Recovery, or(identity.PasswordResetAtNotNil(), and(identity.RecoveringUntilNotNil(), identity.RecoveringUntilGT(now)))},
		{activation.LockedOut, and(identity.LockoutExpiresAtNotNil(), identity.LockoutExpiresAtGT(now))},
		{activation.PasswordExpired, expired},
		{activation.Active, identity.StageEQ(identity.StageActivated)},
	}
}

// WithStatus selects the identities for which Status gives status. It reports false for a word that is no status.
func WithStatus(status activation.UserStatus, now time.Time, passwordMaxAge time.Duration) (predicate.Identity, bool) {
	var graver []predicate.Identity
	for _, rule := range statusRules(now, passwordMaxAge) {
		if rule.status == status {
			return identity.And(append(graver, rule.holds)...), true
		}
		graver = append(graver, identity.Not(rule.holds))
	}
	return nil, false
}
