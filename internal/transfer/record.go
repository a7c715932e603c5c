// Package transfer moves people in and out: it reads other systems' exports and
// writes our own.
package transfer

import (
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Record is one person, in the terms that every format is read into. Its JSON
// is a line of the format selfsame, so its names are for ever.
type Record struct {
	// ID is kept where it is set.
	ID            uuid.UUID `json:"id,omitzero"`
	Email         string    `json:"email,omitempty"`
	EmailVerified bool      `json:"emailVerified,omitempty"`
	// PhoneNumber, like every other value, is as the file spells it. The importer checks and normalises.
	PhoneNumber string   `json:"phoneNumber,omitempty"`
	FullName    string   `json:"fullName,omitempty"`
	FirstName   string   `json:"firstName,omitempty"`
	LastName    string   `json:"lastName,omitempty"`
	DisplayName string   `json:"displayName,omitempty"`
	AvatarURL   string   `json:"avatarUrl,omitempty"`
	TimeZone    string   `json:"timeZone,omitempty"`
	Locale      string   `json:"locale,omitempty"`
	Reference   string   `json:"reference,omitempty"`
	Tags        []string `json:"tags,omitempty"`
	// Metadata the person can write, and OperatorMetadata they cannot.
	Metadata         json.RawMessage `json:"metadata,omitempty"`
	OperatorMetadata json.RawMessage `json:"operatorMetadata,omitempty"`

	CreatedAt   *time.Time `json:"createdAt,omitempty"`
	LastLoginAt *time.Time `json:"lastLoginAt,omitempty"`
	// Stage is activated where it is empty.
	Stage                activation.Stage  `json:"stage,omitempty"`
	AdministrativeStatus activation.Status `json:"administrativeStatus,omitempty"`
	ValidFrom            *time.Time        `json:"validFrom,omitempty"`
	ValidTo              *time.Time        `json:"validTo,omitempty"`

	History
	Account

	// The fields below are for other systems' files. Ours lists identifiers and strategies in full.

	// Username becomes a login ID beside the address.
	Username      string `json:"-"`
	PhoneVerified bool   `json:"-"`
	// PasswordHash is in any form that passhash.Parse reads.
	PasswordHash string `json:"-"`
	// Password is for a file that holds one in the clear.
	Password  secret.Plain   `json:"-"`
	TOTP      []TOTP         `json:"-"`
	Providers []ProviderLink `json:"-"`
	// Roles are held everywhere, and made where they do not exist.
	Roles []string `json:"-"`
}

// TOTP is an authenticator app. Zero values mean SHA1, 6 digits and 30 seconds.
type TOTP struct {
	Name           string
	Seed           []byte
	Algorithm      string
	Digits, Period int
}

// ProviderLink is an account at a provider, whose id is such as google.
type ProviderLink struct{ ProviderID, Subject, Email string }

// Row is what a reader found at one place in a file: a Record, or why there is none.
type Row struct {
	Line   int
	Record Record
	// Err names the cause, and repeats no hash or secret.
	Err error
	// Warning says what was left out or assumed. Each is given once for the file, and may come with Err.
	Warning string
}
