package admin

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

// User is a person as operators see them. Once anonymized, they have no profile.
type User struct {
	ID               uuid.UUID             `json:"id"`
	Email            *string               `json:"email"`
	EmailVerified    bool                  `json:"emailVerified"`
	PhoneNumber      *string               `json:"phoneNumber"`
	FullName         *string               `json:"fullName"`
	FirstName        *string               `json:"firstName"`
	LastName         *string               `json:"lastName"`
	DisplayName      *string               `json:"displayName"`
	AvatarURL        *string               `json:"avatarUrl"`
	TimeZone         *string               `json:"timeZone"`
	Locale           *string               `json:"locale"`
	Reference        *string               `json:"reference"`
	Tags             []string              `json:"tags"`
	Metadata         json.RawMessage       `json:"metadata"`
	OperatorMetadata json.RawMessage       `json:"operatorMetadata"`
	Status           activation.UserStatus `json:"status"`
	Activation       *activation.View      `json:"activation"`
	// LockoutExpiresAt is set only while a lockout is in force.
	LockoutExpiresAt *time.Time `json:"lockoutExpiresAt"`
	CreatedAt        time.Time  `json:"createdAt"`
	LastLoginAt      *time.Time `json:"lastLoginAt"`
	AnonymizedAt     *time.Time `json:"anonymizedAt"`

	service *Service
	batch   *batch
}

// LockoutStatus is NORMAL or LOCKED.
type LockoutStatus string

// LockoutStatus says whether strangers' password guesses are stopped.
func (u *User) LockoutStatus() LockoutStatus {
	if u.LockoutExpiresAt != nil {
		return "LOCKED"
	}
	return "NORMAL"
}

// view shows an identity that was read with its profile.
func (s *Service) view(row *ent.Identity, now time.Time) *User {
	user := &User{
		ID: row.ID, Tags: []string{}, Status: identities.Status(row, now, s.Store.PasswordMaxAge), Activation: store.ReadActivation(row).View(now),
		CreatedAt: row.CreatedAt, LastLoginAt: row.LastLoginAt, AnonymizedAt: row.AnonymizedAt,
		Metadata: json.RawMessage("{}"), OperatorMetadata: json.RawMessage("{}"),
		service: s, batch: &batch{ids: []uuid.UUID{row.ID}},
	}
	if until := row.LockoutExpiresAt; until != nil && now.Before(*until) {
		user.LockoutExpiresAt = until
	}
	if p := row.Edges.Profile; p != nil {
		user.Email, user.FullName, user.DisplayName, user.Reference = &p.Email, &p.FullName, p.DisplayName, p.Reference
		user.EmailVerified, user.PhoneNumber, user.FirstName, user.LastName = p.EmailVerifiedAt != nil, p.PhoneNumber, p.FirstName, p.LastName
		user.AvatarURL, user.TimeZone, user.Locale = p.AvatarURL, p.TimeZone, p.Locale
		user.Metadata, user.OperatorMetadata = json.RawMessage(p.Metadata), json.RawMessage(p.OperatorMetadata)
		user.Tags = append(user.Tags, p.Tags...)
	}
	return user
}

// User returns a person, or NOT_FOUND.
func (s *Service) User(ctx context.Context, id uuid.UUID) (*User, error) {
	return s.reload(ctx, s.Store.Read, id, s.Store.Now())
}

func (s *Service) reload(ctx context.Context, db *ent.Client, id uuid.UUID, now time.Time) (*User, error) {
	row, err := db.Identity.Query().Where(identity.ID(id)).WithProfile().Only(ctx)
	if ent.IsNotFound(err) {
		return nil, identities.ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	return s.view(row, now), nil
}
