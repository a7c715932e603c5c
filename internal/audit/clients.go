package audit

import (
	"context"

	"github.com/google/uuid"
)

// The events about clients, after their creation.
const (
	ClientUpdated       Type = "client.updated"
	ClientSecretRotated Type = "client.secret_rotated"
	ClientDeleted       Type = "client.deleted"
)

// ActingClient returns the client whose doing the context is, or nil.
func ActingClient(ctx context.Context) *uuid.UUID { return agentOf(ctx).clientID }
