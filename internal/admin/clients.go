package admin

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/store"
)

// CreateClient registers a client. Its secret cannot be read again.
func (s *Service) CreateClient(ctx context.Context, registration clients.Registration) (clients.Credentials, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (clients.Credentials, error) { return clients.Create(ctx, tx, s.Audit, registration) })
}
