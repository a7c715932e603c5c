package audit

import (
	"context"
	"encoding/json"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const maxPageSize = 100

var errCursor = fault.Invalid("after", "after must be a cursor from an earlier page.")

// Activity is an event as its subject sees it. Its ID serves as a cursor.
type Activity struct {
	ID         uuid.UUID       `json:"id"`
	Type       string          `json:"type"`
	OccurredAt time.Time       `json:"occurredAt"`
	IPAddress  *string         `json:"ipAddress"`
	Details    json.RawMessage `json:"details"`
}

// Page is a run of activity, newest first.
type Page struct {
	Items                []*Activity
	HasNext, HasPrevious bool
}

// List returns up to first of a person's events, older than the cursor after if it is set.
func List(ctx context.Context, db *ent.Client, identityID uuid.UUID, first int, after *string) (Page, error) {
	rows, more, err := page(ctx, db.AuditEvent.Query().Where(auditevent.IdentityID(identityID)), first, after)
	found := Page{HasNext: more, HasPrevious: after != nil}
	for _, row := range rows {
		found.Items = append(found.Items, activity(row))
	}
	return found, err
}

func activity(row *ent.AuditEvent) *Activity {
	return &Activity{
		ID: row.PublicID, Type: row.Type, OccurredAt: row.OccurredAt, IPAddress: row.IPAddress, Details: json.RawMessage(row.Details),
	}
}

// Feed reads a person's events in order, each once. Those are written under the
// person's lock, so none can commit behind one that was read.
type Feed struct {
	identityID uuid.UUID
	position   int64
}

// FromStart returns a feed of all that has happened.
func FromStart(identityID uuid.UUID) *Feed { return &Feed{identityID: identityID} }

// FromNow returns a feed of what happens next.
func FromNow(ctx context.Context, db *ent.Client, identityID uuid.UUID) (*Feed, error) {
	position, err := db.AuditEvent.Query().Where(auditevent.IdentityID(identityID)).Order(auditevent.ByID(entsql.OrderDesc())).FirstID(ctx)
	return &Feed{identityID: identityID, position: position}, ent.MaskNotFound(err)
}

// Next returns the events since the last call, oldest first.
func (f *Feed) Next(ctx context.Context, db *ent.Client) ([]*Activity, error) {
	rows, err := db.AuditEvent.Query().Where(auditevent.IdentityID(f.identityID), auditevent.IDGT(f.position)).Order(auditevent.ByID()).All(ctx)
	items := make([]*Activity, len(rows))
	for i, row := range rows {
		items[i], f.position = activity(row), row.ID
	}
	return items, err
}
