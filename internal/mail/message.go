package mail

import (
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// Template names a kind of mail. Its words are in templates/NAME.tmpl.
type Template string

// Mail that somebody asked for.
const (
	SignUpCode           Template = "sign-up-code"
	SignUpTaken          Template = "sign-up-taken"
	SignInCode           Template = "sign-in-code"
	ReauthenticationCode Template = "reauthentication-code"
	MagicLink            Template = "magic-link"
	Recovery             Template = "recovery"
	Activation           Template = "activation"
	LoginIDCode          Template = "login-id-code"
	Test                 Template = "test"
)

// Notices of security changes.
const (
	PasswordChanged      Template = "password-changed"
	PasswordReset        Template = "password-reset"
	AccountRecovered     Template = "account-recovered"
	MethodAdded          Template = "method-added"
	MethodChanged        Template = "method-changed"
	MethodRemoved        Template = "method-removed"
	IdentifierAdded      Template = "identifier-added"
	IdentifierRemoved    Template = "identifier-removed"
	IdentifierUpdated    Template = "identifier-updated"
	ContactChanged       Template = "contact-changed"
	EmailReplaced        Template = "email-replaced"
	EmailRestored        Template = "email-restored"
	DeviceAdded          Template = "device-added"
	DeviceEnabled        Template = "device-enabled"
	DeviceDisabled       Template = "device-disabled"
	DeviceRemoved        Template = "device-removed"
	SecurityImageChanged Template = "security-image-changed"
	SecondStepGuessed    Template = "second-step-guessed"
	LockedOut            Template = "locked-out"
	SessionsRevoked      Template = "sessions-revoked"
	RefreshTokenReused   Template = "refresh-token-reused"
)

// warnsOfStranger reports whether the request behind a message may well be an
// attacker's, who must not choose a language that the owner cannot read.
func (t Template) warnsOfStranger() bool {
	return t == LockedOut || t == SecondStepGuessed || t == RefreshTokenReused
}

// Recipient is who a message goes to.
type Recipient struct {
	// ID is zero where there is no account yet.
	ID uuid.UUID
	// Address is normalised. Empty makes the message a decoy; see Mailer.Send.
	Address string
	Name    string
	// SecurityImage is the id of the person's picture. It is only for an address that they have verified.
	SecurityImage string
}

// Message is one mail. Each template reads only the fields that it needs.
type Message struct {
	Template Template
	To       Recipient

	Code secret.Plain
	// Link is the whole URL. Token repeats its secret part, for the inbox.
	Link, Token secret.Plain
	// Lifetime is the code's. The message is not sent once both have passed.
	Lifetime, LinkLifetime time.Duration

	// Method is the way of signing in that changed, spelt as its route is.
	Method string
	// Step is the step that Method serves.
	Step int
	// Methods are the ways in that remain after a recovery.
	Methods []string
	// Identifier is the login ID, provider, address or picture that changed.
	Identifier string
	// Kind is the kind of password that the message is about.
	Kind string
	// Device is the name of the device that changed. An IP device also has a Network.
	Device, Network string
}

// letter is a message with the circumstances of its request, as it is queued.
type letter struct {
	Message
	// ID stays the same across tries, so that a mailbox can drop a repeat.
	ID         string
	Time       time.Time
	IP         string
	ByOperator bool
	// Locale is the profile's and AcceptLanguage the request's. The node that sends chooses between them.
	Locale, AcceptLanguage string
}

func (l letter) isDecoy() bool { return l.To.Address == "" }

// expiresAt is zero for a letter with no code or link.
func (l letter) expiresAt() time.Time {
	if lifetime := max(l.Lifetime, l.LinkLifetime); lifetime > 0 {
		return l.Time.Add(lifetime)
	}
	return time.Time{}
}
