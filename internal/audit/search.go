package audit

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// ActorName is an Actor as operators see it: PERSON, CLIENT, OPERATOR or SYSTEM.
type ActorName string

// Entry is an event as operators and webhooks see it. Its ID serves as a cursor.
type Entry struct {
	ID         uuid.UUID       `json:"id"`
	Type       string          `json:"type"`
	OccurredAt time.Time       `json:"occurredAt"`
	UserID     *uuid.UUID      `json:"userId"`
	Actor      ActorName       `json:"actor"`
	ClientID   *uuid.UUID      `json:"clientId"`
	SessionID  *uuid.UUID      `json:"sessionId"`
	IPAddress  *string         `json:"ipAddress"`
	Details    json.RawMessage `json:"details"`
}

// EntryOf describes a row.
func EntryOf(row *ent.AuditEvent) *Entry {
	return &Entry{
		ID: row.PublicID, Type: row.Type, OccurredAt: row.OccurredAt.UTC(), UserID: row.IdentityID,
		Actor: ActorName(strings.ToUpper(string(row.Actor))), ClientID: row.ClientID, SessionID: row.SessionID,
		IPAddress: row.IPAddress, Details: json.RawMessage(row.Details),
	}
}

// Filter narrows a search. Every field that is set must hold.
type Filter struct {
	UserID, ClientID *uuid.UUID
	Types            Patterns
	Actor            *ActorName
	// Since is inclusive, and Until is not.
	Since, Until *time.Time
}

func (f Filter) predicates() (all []predicate.AuditEvent) {
	if f.UserID != nil {
		all = append(all, auditevent.IdentityID(*f.UserID))
	}
	if f.ClientID != nil {
		all = append(all, auditevent.ClientID(*f.ClientID))
	}
	if len(f.Types) > 0 {
		all = append(all, f.Types.predicate())
	}
	if f.Actor != nil {
		all = append(all, auditevent.ActorEQ(Actor(strings.ToLower(string(*f.Actor)))))
	}
	if f.Since != nil {
		all = append(all, auditevent.OccurredAtGTE(*f.Since))
	}
	if f.Until != nil {
		all = append(all, auditevent.OccurredAtLT(*f.Until))
	}
	return all
}

// Search returns up to first events, newest first and older than the cursor
// after if it is set, and whether there are more.
func Search(ctx context.Context, db *ent.Client, filter Filter, first int, after *string) ([]*Entry, bool, error) {
	if err := filter.Types.Check("types"); err != nil {
		return nil, false, err
	}
	if filter.Since != nil && filter.Until != nil && filter.Until.Before(*filter.Since) {
		return nil, false, fault.Invalid("until", "until must not be before since.")
	}
	rows, more, err := page(ctx, db.AuditEvent.Query().Where(filter.predicates()...), first, after)
	entries := make([]*Entry, len(rows))
	for i, row := range rows {
		entries[i] = EntryOf(row)
	}
	return entries, more, err
}

// page takes only a cursor that query itself finds, so that none tells of another person's events.
func page(ctx context.Context, query *ent.AuditEventQuery, first int, after *string) ([]*ent.AuditEvent, bool, error) {
	if first < 0 || first > maxPageSize {
		return nil, false, fault.Invalid("first", "first must be from 0 to %d.", maxPageSize)
	}
	if after != nil {
		cursor, err := uuid.Parse(*after)
		if err != nil {
			return nil, false, errCursor
		}
		position, err := query.Clone().Where(auditevent.PublicID(cursor)).OnlyID(ctx)
		if ent.IsNotFound(err) {
			return nil, false, errCursor
		}
		if err != nil {
			return nil, false, err
		}
		query.Where(auditevent.IDLT(position))
	}
	rows, err := query.Order(auditevent.ByID(entsql.OrderDesc())).Limit(first + 1).All(ctx)
	return rows[:min(first, len(rows))], len(rows) > first, err
}
