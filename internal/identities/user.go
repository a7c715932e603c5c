package identities

import (
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/activation"
)

// User is an identity with its profile, as the APIs show them.
type User struct {
	ID          uuid.UUID
	Email       string
	PhoneNumber *string
	FullName    string
	FirstName   *string
	LastName    *string
	DisplayName *string
	AvatarURL   *string
	TimeZone    *string
	Locale      *string
	Reference   *string
	Metadata    json.RawMessage
	Status      activation.UserStatus
	IsVerified  bool
	CreatedAt   time.Time
	LastLoginAt *time.Time
}

// IsDisabled reports whether the account cannot be used.
func (u *User) IsDisabled() bool { return !u.Status.Usable() }

// NewUser joins an identity and its profile.
func NewUser(row *ent.Identity, profile *ent.Profile, now time.Time) *User {
	return &User{
		ID:          row.ID,
		Email:       profile.Email,
		PhoneNumber: profile.PhoneNumber,
		FullName:    profile.FullName,
		FirstName:   profile.FirstName,
		LastName:    profile.LastName,
		DisplayName: profile.DisplayName,
		AvatarURL:   profile.AvatarURL,
		TimeZone:    profile.TimeZone,
		Locale:      profile.Locale,
		Reference:   profile.Reference,
		Metadata:    json.RawMessage(profile.Metadata),
		Status:      Status(row, now),
		IsVerified:  profile.EmailVerifiedAt != nil,
		CreatedAt:   row.CreatedAt,
		LastLoginAt: row.LastLoginAt,
	}
}

// User is the person as the APIs show them.
func (p *Person) User(now time.Time) *User { return NewUser(p.Identity, p.Profile, now) }
