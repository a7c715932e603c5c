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
	ID         uuid.UUID
	Type       string
	OccurredAt time.Time
	IPAddress  *string
	Details    json.RawMessage
}

// Page is a run of activity, newest first.
type Page struct {
	Items                []*Activity
	HasNext, HasPrevious bool
}

// List returns up to first of a person's events, older than the cursor after if it is set.
func List(ctx context.Context, db *ent.Client, identityID uuid.UUID, first int, after *string) (Page, error) {
	if first < 0 || first > maxPageSize {
		return Page{}, fault.Invalid("first", "first must be from 0 to %d.", maxPageSize)
	}
	query := db.AuditEvent.Query().Where(auditevent.IdentityID(identityID))
	if after != nil {
		cursor, err := uuid.Parse(*after)
		if err != nil {
			return Page{}, errCursor
		}
		position, err := query.Clone().Where(auditevent.PublicID(cursor)).OnlyID(ctx)
		if ent.IsNotFound(err) {
			return Page{}, errCursor
		}
		if err != nil {
			return Page{}, err
		}
		query.Where(auditevent.IDLT(position))
	}
	rows, err := query.Order(auditevent.ByID(entsql.OrderDesc())).Limit(first + 1).All(ctx)
	page := Page{HasNext: len(rows) > first, HasPrevious: after != nil}
	for _, row := range rows[:min(first, len(rows))] {
		page.Items = append(page.Items, activity(row))
	}
	return page, err
}

func activity(row *ent.AuditEvent) *Activity {
	return &Activity{
		ID: row.PublicID, Type: row.Type, OccurredAt: row.OccurredAt, IPAddress: row.IPAddress, Details: json.RawMessage(row.Details),
	}
}
