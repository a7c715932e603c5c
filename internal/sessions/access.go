package sessions

import (
	"context"
	"sync"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

// An unknown organization gets the same answer, so that ids cannot be probed.
var errNotMember = fault.New(fault.NotFound, "You hold no role in such an organization.").At("organizationId")

// heldOnce keeps a caller's assignments for the length of a request.
type heldOnce struct {
	once sync.Once
	held access.Held
	err  error
}

// Held returns the caller's assignments. The store is asked once, however many sessions a request lists.
func (m *Manager) Held(ctx context.Context, caller *Caller) (access.Held, error) {
	h := &caller.assignments
	h.once.Do(func() { h.held, h.err = access.Load(ctx, m.store.Read, caller.User.ID) })
	return h.held, h.err
}

// ActFor sets or clears the organization of the caller's session, and reports whether that changed it.
func ActFor(ctx context.Context, tx *store.Tx, caller *Caller, organizationID *uuid.UUID) (bool, error) {
	update := tx.Session.Update().Where(session.ID(caller.Session.ID))
	if organizationID == nil {
		changed, err := update.Where(session.OrganizationIDNotNil()).ClearOrganizationID().Save(ctx)
		return changed > 0, err
	}
	// Where the organization is gone so are its assignments, which gives the refusal below.
	if _, err := access.LockOrganization(ctx, tx, *organizationID); err != nil && !fault.Has(err, fault.NotFound) {
		return false, err
	}
	held, err := access.Load(ctx, tx.Client, caller.User.ID)
	if err != nil {
		return false, err
	}
	if held.Grants(caller.Session.ClientID, organizationID, tx.Now).Organization == nil {
		return false, errNotMember
	}
	changed, err := update.Where(session.Or(session.OrganizationIDIsNil(), session.OrganizationIDNEQ(*organizationID))).
		SetOrganizationID(*organizationID).Save(ctx)
	return changed > 0, err
}
