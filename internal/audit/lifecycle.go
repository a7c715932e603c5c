package audit

// The types of event in an account's lifecycle.
const (
	AccountProvisioned Type = "account.provisioned"
	AccountActivated   Type = "account.activated"
	AccountSuspended   Type = "account.suspended"
	AccountUnsuspended Type = "account.unsuspended"
	AccountDeactivated Type = "account.deactivated"
	AccountUnlocked    Type = "account.unlocked"
	ActivationChanged  Type = "account.activation_changed"
	PasswordExpired    Type = "password.expired"
	PasswordReset      Type = "password.reset"
)

// AllSessionsRevoked is one event for the end of everybody's sessions.
const AllSessionsRevoked Type = "users.sessions_revoked"
