package clients

import (
	"context"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errUnidentified = fault.New(fault.Unauthenticated, "The client is unknown, or its secret is missing or wrong.")

// Named returns the client that a request names, without its devices, or NOT_FOUND.
func Named(ctx context.Context, db *ent.Client, id string) (*Client, error) {
	row, err := find(ctx, db, id)
	if err != nil {
		return nil, err
	}
	if row == nil {
		return nil, ErrNotFound
	}
	return view(row), nil
}

// Identify checks a client's network address, and its secret. A public client must send none.
func Identify(ctx context.Context, st *store.Store, credentials Credentials) (*Client, error) {
	row, err := find(ctx, st.Read, credentials.ID)
	if err != nil {
		return nil, err
	}
	if row == nil {
		return nil, errUnidentified
	}
	client := view(row)
	if (!client.Public || credentials.Secret != "") && !st.Keys.Matches(DigestPurpose, row.SecretHash, credentials.Secret) {
		return nil, errUnidentified
	}
	if err := Admit(ctx, st.Read, row.ID); err != nil {
		return nil, err
	}
	return client, nil
}
