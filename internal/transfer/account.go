package transfer

import (
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Account is the part of a Record that only our own export has.
type Account struct {
	EmailVerifiedAt   *time.Time `json:"emailVerifiedAt,omitempty"`
	UpdatedAt         *time.Time `json:"updatedAt,omitempty"`
	AnonymizedAt      *time.Time `json:"anonymizedAt,omitempty"`
	PasswordChangedAt *time.Time `json:"passwordChangedAt,omitempty"`
	PasswordExpiredAt *time.Time `json:"passwordExpiredAt,omitempty"`
	PasswordResetAt   *time.Time `json:"passwordResetAt,omitempty"`
	LastLoginMethods  []string   `json:"lastLoginMethods,omitempty"`
	SecurityImage     string     `json:"securityImage,omitempty"`
	// Identifiers, where nil, are made from the address, the number and the username.
	Identifiers []Identifier `json:"identifiers,omitzero"`
	Strategies  []Strategy   `json:"strategies,omitempty"`
	Devices     []Device     `json:"devices,omitempty"`
	Assignments []Assignment `json:"assignments,omitempty"`
}

// Origin is a row's id and age. An import makes up what is missing.
type Origin struct {
	ID        uuid.UUID `json:"id,omitzero"`
	CreatedAt time.Time `json:"createdAt,omitzero"`
}

// History is why and when an activation last changed.
type History struct {
	DisableReason     *string    `json:"disableReason,omitempty"`
	EnabledAt         *time.Time `json:"enabledAt,omitempty"`
	DisabledAt        *time.Time `json:"disabledAt,omitempty"`
	ArchivedAt        *time.Time `json:"archivedAt,omitempty"`
	ValidityChangedAt *time.Time `json:"validityChangedAt,omitempty"`
	// ActivationSetAt is when the times above were worked out. Without it they are worked out anew.
	ActivationSetAt *time.Time `json:"activationSetAt,omitempty"`
}

// Activation says when a role, an organization or an assignment is in effect.
type Activation struct {
	AdministrativeStatus activation.Status `json:"administrativeStatus,omitempty"`
	ValidFrom            *time.Time        `json:"validFrom,omitempty"`
	ValidTo              *time.Time        `json:"validTo,omitempty"`
	History
}

// Identifier is a name that finds the person.
type Identifier struct {
	Origin
	Type identities.IdentifierType `json:"type"`
	// Namespace is a login ID's realm, or a provider's id.
	Namespace  string            `json:"namespace,omitempty"`
	Subject    string            `json:"subject"`
	Typed      string            `json:"typed,omitempty"`
	Key        string            `json:"key,omitempty"`
	Pending    bool              `json:"pending,omitempty"`
	Replaces   *uuid.UUID        `json:"replaces,omitempty"`
	VerifiedAt *time.Time        `json:"verifiedAt,omitempty"`
	Claims     map[string]string `json:"claims,omitempty"`
	RawProfile json.RawMessage   `json:"rawProfile,omitempty"`

	keyType string
}

// Strategy is a way in which the person proves who they are.
type Strategy struct {
	Origin
	Type        method.Type `json:"type"`
	Order       int         `json:"order"`
	Name        string      `json:"name,omitempty"`
	Kind        string      `json:"kind,omitempty"`
	Destination string      `json:"destination,omitempty"`
	// State is the method's own, and not sealed.
	State      secret.Plain `json:"state,omitempty"`
	UpdatedAt  time.Time    `json:"updatedAt,omitzero"`
	LastUsedAt *time.Time   `json:"lastUsedAt,omitempty"`
}

// Device is a registered phone or an IP range.
type Device struct {
	Origin
	Type            devices.Type   `json:"type"`
	Name            string         `json:"name"`
	Status          devices.Status `json:"status"`
	TokenDigest     secret.Digest  `json:"tokenDigest,omitempty"`
	Network         string         `json:"network,omitempty"`
	RegistrarClient string         `json:"registrarClient,omitempty"`
	LastUsedAt      *time.Time     `json:"lastUsedAt,omitempty"`
}

// Assignment is a role that the person holds. It repeats what it names, so that any line can be imported alone.
type Assignment struct {
	Origin
	Activation
	Role         Named   `json:"role"`
	Organization *Named  `json:"organization,omitempty"`
	Client       *Client `json:"client,omitempty"`
}

// Named is a role or an organization.
type Named struct {
	Origin
	Name string `json:"name"`
	Activation
}

// Client is a registered application.
type Client struct {
	Origin
	Name         string        `json:"name"`
	SecretDigest secret.Digest `json:"secretDigest,omitempty"`
	Scopes       []string      `json:"scopes,omitempty"`
	FirstParty   bool          `json:"firstParty,omitempty"`
	AssignedOnly bool          `json:"assignedOnly,omitempty"`
	RedirectURIs []string      `json:"redirectUris,omitempty"`
	Devices      []Device      `json:"devices,omitempty"`

	PostLogoutRedirectURIs []string `json:"postLogoutRedirectUris,omitempty"`
	IDTokenAlgorithm       string   `json:"idTokenAlgorithm,omitempty"`
	clients.Allowance
}
