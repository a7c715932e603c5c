package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Consents lists what the caller has allowed third parties, oldest first.
func (s *Service) Consents(ctx context.Context, caller *sessions.Caller) ([]*consents.Consent, error) {
	return consents.List(ctx, s.Store.Read, caller.User.ID)
}

// WithdrawConsent forgets a consent, and ends the caller's sessions in its client.
func (s *Service) WithdrawConsent(ctx context.Context, caller *sessions.Caller, clientID uuid.UUID) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		return audit.Event{}, consents.Withdraw(ctx, tx, s.Audit, person, clientID) // It records the event itself.
	})
}
