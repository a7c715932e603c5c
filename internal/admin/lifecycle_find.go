package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
)

// Resolve returns the id of the person whom an operator names: by id, by a login ID of a realm, or by the profile's email.
func (s *Service) Resolve(ctx context.Context, name, realm string) (uuid.UUID, error) {
	// A login ID may look like an id too, but the id comes first.
	if id, err := uuid.Parse(name); err == nil {
		if found, err := s.Store.Read.Identity.Query().Where(identity.ID(id)).Exist(ctx); found || err != nil {
			return id, err
		}
	}
	match, err := s.Directory.FindToRecover(ctx, s.Store, name, realm)
	if refusal := fault.As(err); match.IdentityID == uuid.Nil && (err == nil || (refusal != nil && refusal.Field == "identifier")) {
		return uuid.Nil, identities.ErrNotFound
	}
	return match.IdentityID, err
}
