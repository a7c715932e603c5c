package account

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// SecurityImage returns the caller's picture, or nil.
func (s *Service) SecurityImage(ctx context.Context, caller *sessions.Caller) (*securityimage.Image, error) {
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return nil, err
	}
	return s.Gallery.Find(person.ImageID()), nil
}

// SetSecurityImage changes the caller's picture. The log does not name it, since others read the log.
func (s *Service) SetSecurityImage(ctx context.Context, caller *sessions.Caller, id string) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if err := securityimage.Check("id", id); err != nil || id == person.ImageID() {
			return audit.Event{}, err
		}
		notice := mail.Message{Template: mail.SecurityImageChanged}
		// Without the picture that the owner knows, they would take this very mail for a forgery.
		if old := s.Gallery.Find(person.ForMethods().SecurityImage); old != nil {
			notice.Identifier = old.Name
		}
		return audit.Event{Type: audit.SecurityImageChanged, Notice: notice}, person.SetSecurityImage(ctx, tx, id)
	})
}
