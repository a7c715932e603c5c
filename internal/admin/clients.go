package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errShutOut = fault.New(fault.IPNotAllowed, "That would shut out the address that you are calling from. Keep an active IP device that covers it.")

// Clients lists every client, oldest first.
func (s *Service) Clients(ctx context.Context) ([]*clients.Client, error) {
	return clients.List(ctx, s.Store.Read)
}

// Client returns a client, or NOT_FOUND.
func (s *Service) Client(ctx context.Context, id uuid.UUID) (*clients.Client, error) {
	return clients.Get(ctx, s.Store.Read, id)
}

// ClientWithSecret is a client with the secret that is shown this once. A public one has none.
type ClientWithSecret struct {
	Client *clients.Client
	Secret secret.Plain
}

// Credentials are what the client authenticates with.
func (c ClientWithSecret) Credentials() clients.Credentials {
	return clients.Credentials{ID: c.Client.ID.String(), Secret: c.Secret}
}

// CreateClient registers a client.
func (s *Service) CreateClient(ctx context.Context, registration clients.Registration) (ClientWithSecret, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (ClientWithSecret, error) {
		credentials, err := clients.Create(ctx, tx, s.Audit, registration)
		if err != nil {
			return ClientWithSecret{}, err
		}
		client, err := clients.Get(ctx, tx.Client, uuid.MustParse(credentials.ID))
		return ClientWithSecret{client, credentials.Secret}, err
	})
}

// clientEdit is edit for a client.
type clientEdit func(tx *store.Tx, client *clients.Client) (audit.Event, error)

// changeClient makes an edit and records it, in one transaction.
func (s *Service) changeClient(ctx context.Context, id uuid.UUID, fn clientEdit) (*clients.Client, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*clients.Client, error) {
		client, err := clients.Lock(ctx, tx, id)
		if err != nil {
			return nil, err
		}
		event, err := fn(tx, client)
		if err != nil || event.Type == "" {
			return client, err
		}
		if event.Details == nil {
			event.Details = audit.Details{}
		}
		event.Details["clientId"] = id
		if err := s.Audit.RecordGeneral(ctx, tx, event); err != nil || event.Type == audit.ClientDeleted {
			return client, err
		}
		return clients.Get(ctx, tx.Client, id)
	})
}

// UpdateClient changes a client.
func (s *Service) UpdateClient(ctx context.Context, id uuid.UUID, change clients.Change) (*clients.Client, error) {
	return s.changeClient(ctx, id, func(tx *store.Tx, client *clients.Client) (audit.Event, error) { return client.Update(ctx, tx, change) })
}

// RotateClientSecret replaces a client's secret.
func (s *Service) RotateClientSecret(ctx context.Context, id uuid.UUID) (rotated ClientWithSecret, err error) {
	rotated.Client, err = s.changeClient(ctx, id, func(tx *store.Tx, client *clients.Client) (_ audit.Event, err error) {
		rotated.Secret, err = client.RotateSecret(ctx, tx)
		return audit.Event{Type: audit.ClientSecretRotated}, err
	})
	return rotated, err
}

// DeleteClient removes a client, and returns what it was.
func (s *Service) DeleteClient(ctx context.Context, id uuid.UUID) (*clients.Client, error) {
	return s.changeClient(ctx, id, func(tx *store.Tx, client *clients.Client) (audit.Event, error) {
		return audit.Event{Type: audit.ClientDeleted}, client.Delete(ctx, tx)
	})
}

// ChangeClientDevices changes a client's devices, unless that would shut out the request that does it.
func (s *Service) ChangeClientDevices(ctx context.Context, id uuid.UUID, change DeviceChange) (*clients.Client, error) {
	return s.changeClient(ctx, id, func(tx *store.Tx, _ *clients.Client) (audit.Event, error) {
		event, err := change(ctx, tx, devices.Client(id))
		if caller := audit.ActingClient(ctx); err == nil && caller != nil && *caller == id {
			if err = clients.Admit(ctx, tx.Client, id); fault.Has(err, fault.IPNotAllowed) {
				err = errShutOut
			}
		}
		return event, err
	})
}
