package webhooks

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/faileddelivery"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

const maxPageSize = 100

// Failure is an event that a webhook has not accepted. Its ID serves as a cursor.
type Failure struct {
	ID                           uuid.UUID
	Webhook                      *Webhook
	Event                        *audit.Entry
	Attempts                     int
	LastError                    string
	FirstFailedAt, LastAttemptAt time.Time
}

func failureOf(webhookID uuid.UUID, eventID int64) predicate.FailedDelivery {
	return faileddelivery.And(faileddelivery.WebhookID(webhookID), faileddelivery.EventID(eventID))
}

func noteFailure(ctx context.Context, tx *store.Tx, webhookID uuid.UUID, eventID int64, failure error) error {
	// The text may quote the endpoint, and PostgreSQL takes neither NUL nor bad UTF-8.
	text := strings.ToValidUTF8(strings.ReplaceAll(fmt.Sprintf("%.300s", failure), "\x00", ""), "")
	updated, err := tx.FailedDelivery.Update().Where(failureOf(webhookID, eventID)).AddAttempts(1).SetLastError(text).SetLastAttemptAt(tx.Now).Save(ctx)
	if err != nil || updated > 0 {
		return err
	}
	return tx.FailedDelivery.Create().SetWebhookID(webhookID).SetEventID(eventID).SetCreatedAt(tx.Now).
		SetAttempts(1).SetLastError(text).SetLastAttemptAt(tx.Now).Exec(ctx)
}

// clearFailure looks first, so that the usual success writes nothing.
func (s *Service) clearFailure(ctx context.Context, webhookID uuid.UUID, eventID int64) error {
	if failed, err := s.store.Read.FailedDelivery.Query().Where(failureOf(webhookID, eventID)).Exist(ctx); err != nil || !failed {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		_, err := tx.FailedDelivery.Delete().Where(failureOf(webhookID, eventID)).Exec(ctx)
		return err
	})
}

// Failures returns up to first failed deliveries, of one webhook or of all,
// newest first, and whether there are more. A cursor outlives its row.
func Failures(ctx context.Context, db *ent.Client, webhookID *uuid.UUID, first int, after *string) ([]*Failure, bool, error) {
	if first < 0 || first > maxPageSize {
		return nil, false, fault.Invalid("first", "first must be from 0 to %d.", maxPageSize)
	}
	query := db.FailedDelivery.Query()
	if webhookID != nil {
		query.Where(faileddelivery.WebhookID(*webhookID))
	}
	if after != nil {
		cursor, err := uuid.Parse(*after)
		if err != nil {
			return nil, false, fault.Invalid("after", "after must be a cursor from an earlier page.")
		}
		query.Where(faileddelivery.IDLT(cursor))
	}
	rows, err := query.WithWebhook().WithEvent().Order(faileddelivery.ByID(entsql.OrderDesc())).Limit(first + 1).All(ctx)
	return failures(rows[:min(first, len(rows))]), len(rows) > first, err
}

func failures(rows []*ent.FailedDelivery) (all []*Failure) {
	for _, row := range rows {
		// Either may have been deleted between the statements.
		if hook, event := row.Edges.Webhook, row.Edges.Event; hook != nil && event != nil {
			all = append(all, &Failure{row.ID, view(hook), audit.EntryOf(event), row.Attempts, row.LastError, row.CreatedAt, row.LastAttemptAt})
		}
	}
	return all
}

// Resend queues failed deliveries afresh, in place of their pending retries. It
// returns how many it found, since some may have succeeded meanwhile.
func (s *Service) Resend(ctx context.Context, tx *store.Tx, ids []uuid.UUID) (int, error) {
	if len(ids) > maxPageSize {
		return 0, fault.Invalid("ids", "Give at most %d ids.", maxPageSize)
	}
	if err := tx.Serialize(ctx, channel); err != nil {
		return 0, err
	}
	rows, err := tx.FailedDelivery.Query().Where(faileddelivery.IDIn(ids...)).WithWebhook().WithEvent().All(ctx)
	found := failures(rows)
	if err != nil || len(found) == 0 {
		return 0, err
	}
	if slices.ContainsFunc(found, func(f *Failure) bool { return !f.Webhook.Enabled }) {
		return 0, fault.New(fault.InvalidTransition, "Enable the webhook before sending its deliveries again.")
	}
	owners := make([]uuid.UUID, len(found))
	for i, f := range found {
		owners[i] = delivery{f.Webhook.ID, f.Event.ID}.owner()
	}
	if err := s.outbox.Forget(ctx, tx, owners...); err != nil {
		return 0, err
	}
	for _, f := range found {
		if err := s.enqueue(ctx, tx, delivery{f.Webhook.ID, f.Event.ID}); err != nil {
			return 0, err
		}
	}
	return len(found), s.audit.RecordGeneral(ctx, tx, audit.Event{Type: audit.WebhookResent, Details: audit.Details{"deliveries": len(found)}})
}
