package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Assignments returns the caller's assignments that are in effect.
func (s *Service) Assignments(ctx context.Context, caller *sessions.Caller) ([]*access.Assignment, error) {
	held, err := s.Sessions.Held(ctx, caller)
	return held.InEffect(s.Store.Now()).View(), err
}

// Grants returns the roles and the organization of one of the caller's sessions.
func (s *Service) Grants(ctx context.Context, caller *sessions.Caller, session *sessions.Session) (access.Grants, error) {
	held, err := s.Sessions.Held(ctx, caller)
	return held.Grants(session.ClientID, session.OrganizationID, s.Store.Now()), err
}

// ActFor makes the caller's session act for an organization, or with nil for themselves.
func (s *Service) ActFor(ctx context.Context, caller *sessions.Caller, organizationID *uuid.UUID) (*sessions.Session, error) {
	_, err := s.change(ctx, caller, func(tx *store.Tx, _ *identities.Person) (audit.Event, error) {
		changed, err := sessions.ActFor(ctx, tx, caller, organizationID)
		if !changed {
			return audit.Event{}, err
		}
		return audit.Event{
			Type: audit.SessionOrganizationChanged, Details: audit.Details{"sessionId": caller.Session.ID, "organizationId": organizationID},
		}, err
	})
	if err != nil {
		return nil, err
	}
	// Later fields of the same request show this session too.
	caller.Session.OrganizationID = organizationID
	return caller.Session, nil
}

// ExportedAssignment is an assignment that may or may not be in effect.
type ExportedAssignment struct {
	*access.Assignment
	Activation *activation.View `json:"activation"`
}

func (s *Service) exportAssignments(ctx context.Context, caller *sessions.Caller) ([]ExportedAssignment, error) {
	held, err := s.Sessions.Held(ctx, caller)
	list := make([]ExportedAssignment, len(held))
	for i, view := range held.View() {
		list[i] = ExportedAssignment{view, store.ReadActivation(held[i]).View(s.Store.Now())}
	}
	return list, err
}
