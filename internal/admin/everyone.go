package admin

import (
	"context"
	"time"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// revocationBatch keeps each transaction short, so that requests get their turn.
	revocationBatch = 500
	// timeToAnswer is what a request keeps in hand for its last batch.
	timeToAnswer = 10 * time.Second
)

// Revocation says how far RevokeAllSessions came.
type Revocation struct {
	Count    int  `json:"count"`
	Finished bool `json:"finished"`
}

// RevokeAllSessions ends every session that has begun so far, and mails nobody.
// Where ctx has a deadline it stops in time to answer, and another call ends the rest.
func (s *Service) RevokeAllSessions(ctx context.Context) (Revocation, error) {
	var done Revocation
	// The event comes first, so that a run which is cut off is on record too.
	cutoff, err := store.Returning(ctx, s.Store, func(tx *store.Tx) (time.Time, error) {
		if err := s.Audit.RecordGeneral(ctx, tx, audit.Event{Type: audit.AllSessionsRevoked}); err != nil {
			return time.Time{}, err
		}
		return sessions.Cutoff(ctx, tx)
	})
	if err != nil {
		return done, err
	}
	for {
		began, more := time.Now(), false
		ended, err := store.Returning(ctx, s.Store, func(tx *store.Tx) (ended int, err error) {
			ended, more, err = sessions.EndUpTo(ctx, tx, cutoff, revocationBatch)
			return ended, err
		})
		if err != nil {
			return done, err
		}
		done.Count, done.Finished = done.Count+ended, !more
		if deadline, bounded := ctx.Deadline(); done.Finished || (bounded && time.Until(deadline) < timeToAnswer) {
			return done, nil
		}
		if !s.Store.Postgres() {
			// Another process only polls for SQLite's lock, and would never find it free.
			time.Sleep(time.Since(began) / 4)
		}
	}
}
