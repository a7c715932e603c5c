package admin

import (
	"context"
	"encoding/base64"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
)

// MaxUserPage is the most users that one page holds.
const MaxUserPage = 100

// UserFilter selects the users who match every field that is not nil.
type UserFilter struct {
	Login, Search, Reference, Tag *string
	Status                        *activation.UserStatus
	OrganizationID                *uuid.UUID
}

// UserPage is a run of users, oldest first.
type UserPage struct {
	Users                []*User
	HasNext, HasPrevious bool

	service *Service
	matches []predicate.Identity
}

// TotalCount counts the users that match the filter, on all pages.
func (p *UserPage) TotalCount(ctx context.Context) (int, error) {
	return p.service.Store.Read.Identity.Query().Where(p.matches...).Count(ctx)
}

// Users returns up to first of the users that match, from after a cursor if one is given.
func (s *Service) Users(ctx context.Context, filter UserFilter, first int, after *string) (*UserPage, error) {
	if first < 0 || first > MaxUserPage {
		return nil, fault.Invalid("first", "first must be from 0 to %d.", MaxUserPage)
	}
	now := s.Store.Now()
	matches, err := s.matching(filter, now)
	if err != nil {
		return nil, err
	}
	query := s.Store.Read.Identity.Query().Where(matches...)
	if after != nil {
		later, err := createdAfter(*after)
		if err != nil {
			return nil, err
		}
		query.Where(later)
	}
	rows, err := query.Order(identity.ByCreatedAt(), identity.ByID()).Limit(first + 1).WithProfile().All(ctx)
	if err != nil {
		return nil, err
	}
	page := &UserPage{HasNext: len(rows) > first, HasPrevious: after != nil, service: s, matches: matches}
	shared := &batch{}
	for _, row := range rows[:min(first, len(rows))] {
		user := s.view(row, now)
		user.batch, shared.ids = shared, append(shared.ids, row.ID)
		page.Users = append(page.Users, user)
	}
	return page, nil
}

func (s *Service) matching(filter UserFilter, now time.Time) ([]predicate.Identity, error) {
	var matches []predicate.Identity
	for _, field := range []struct {
		name  string
		text  *string
		match func(string) predicate.Identity
	}{
		{"search", filter.Search, identities.WithPrefix},
		{"reference", filter.Reference, identities.WithReference},
		{"tag", filter.Tag, identities.WithTag},
	} {
		if field.text == nil {
			continue
		}
		text, err := identities.CleanName(field.name, *field.text)
		if err != nil {
			return nil, err
		}
		matches = append(matches, field.match(text))
	}
	if filter.Login != nil {
		matches = append(matches, s.Directory.WithLogin(*filter.Login))
	}
	if filter.OrganizationID != nil {
		matches = append(matches, identity.HasAssignmentsWith(assignment.OrganizationID(*filter.OrganizationID)))
	}
	if filter.Status != nil {
		match, known := identities.WithStatus(*filter.Status, now, s.Store.PasswordMaxAge)
		if !known {
			return nil, fault.Invalid("status", "There is no status %q.", *filter.Status)
		}
		matches = append(matches, match)
	}
	return matches, nil
}

// Cursor is the user's place in every listing. It stays good whatever becomes of them.
func (u *User) Cursor() string {
	return base64.RawURLEncoding.EncodeToString([]byte(u.CreatedAt.UTC().Format(time.RFC3339Nano) + " " + u.ID.String()))
}

func createdAfter(cursor string) (predicate.Identity, error) {
	decoded, encodingErr := base64.RawURLEncoding.DecodeString(cursor)
	timeText, idText, _ := strings.Cut(string(decoded), " ")
	at, timeErr := time.Parse("2006-01-02T15:04:05Z", timeText)
	id, idErr := uuid.Parse(idText)
	if encodingErr != nil || timeErr != nil || idErr != nil {
		return nil, fault.Invalid("after", "after must be a cursor from an earlier page.")
	}
	return func(s *entsql.Selector) {
		s.Where(entsql.CompositeGT(s.Columns(identity.FieldCreatedAt, identity.FieldID), at, id))
	}, nil
}
