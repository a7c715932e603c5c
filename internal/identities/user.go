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
	ID          uuid.UUID             `json:"id"`
	Email       string                `json:"email"`
	PhoneNumber *string               `json:"phoneNumber"`
	FullName    string                `json:"fullName"`
	FirstName   *string               `json:"firstName"`
	LastName    *string               `json:"lastName"`
	DisplayName *string               `json:"displayName"`
	AvatarURL   *string               `json:"avatarUrl"`
	TimeZone    *string               `json:"timeZone"`
	Locale      *string               `json:"locale"`
	Reference   *string               `json:"reference"`
	Metadata    json.RawMessage       `json:"metadata"`
	Status      activation.UserStatus `json:"status"`
	IsVerified  bool                  `json:"isVerified"`
	CreatedAt   time.Time             `json:"createdAt"`
	LastLoginAt *time.Time            `json:"lastLoginAt"`
}

// IsDisabled reports whether the account cannot be used.
func (u *User) IsDisabled() bool { return !u.Status.Usable() }

// NewUser joins an identity and its profile.
func NewUser(row *ent.Identity, profile *ent.Profile, now time.Time, passwordMaxAge time.Duration) *User {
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
		Status:      Status(row, now, passwordMaxAge),
		IsVerified:  profile.EmailVerifiedAt != nil,
		CreatedAt:   row.CreatedAt,
		LastLoginAt: row.LastLoginAt,
	}
}

// User is the person as the APIs show them.
func (p *Person) User(now time.Time, passwordMaxAge time.Duration) *User {
	return NewUser(p.Identity, p.Profile, now, passwordMaxAge)
}
