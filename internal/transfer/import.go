package transfer

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// A batch is one transaction, short enough that a running server hardly waits.
// Its identifiers are bounded too, since PostgreSQL holds a lock for each.
const batchRows, batchIdentifiers = 500, 1500

var errRowID = errors.New("the id of one of its identifiers, strategies, devices or assignments is taken")

// ImportOptions describe one import.
type ImportOptions struct {
	// Format is recorded in the audit log.
	Format string
	// DryRun checks every row, and writes nothing.
	DryRun bool
	// Report is told of each bad row and each warning, in the order of the file.
	Report func(Problem)
	// Progress, if set, is told the totals after each batch.
	Progress func(Summary)
}

// Problem is why a row stayed out, or as a warning what it went in without.
type Problem struct {
	Line    int
	Cause   string
	Warning bool
}

// Summary counts rows.
type Summary struct {
	Imported int `json:"imported"`
	// Skipped people were there already.
	Skipped  int `json:"skipped"`
	Failed   int `json:"failed"`
	Warnings int `json:"warnings"`
}

type run struct {
	*Service
	ImportOptions
	ledger  *ledger
	summary Summary
}

// Import adds the people who are not there yet, and changes nobody who is. An
// error means that it stopped early; what the Summary counts has been done.
func (s *Service) Import(ctx context.Context, rows iter.Seq2[Row, error], options ImportOptions) (Summary, error) {
	if err := s.Store.ExpectBulk(ctx); err != nil {
		return Summary{}, err
	}
	seen, err := openLedger(ctx, s.Store.Keys)
	if err != nil {
		return Summary{}, err
	}
	r := &run{Service: s, ImportOptions: options, ledger: seen}
	err = errors.Join(r.read(ctx, rows), seen.close())
	if options.DryRun {
		return r.summary, err
	}
	// An interrupted import has changed the store too.
	return r.summary, errors.Join(err, s.record(context.WithoutCancel(ctx), audit.UsersImported, audit.Details{
		"format": options.Format, "imported": r.summary.Imported, "skipped": r.summary.Skipped, "failed": r.summary.Failed, "complete": err == nil,
	}))
}

func (s *Service) record(ctx context.Context, t audit.Type, details audit.Details) error {
	return s.Store.InTx(ctx, func(tx *store.Tx) error {
		return s.Audit.RecordGeneral(ctx, tx, audit.Event{Type: t, Details: details})
	})
}

func (r *run) read(ctx context.Context, rows iter.Seq2[Row, error]) error {
	var batch []*entry
	var identifiers int
	for row, err := range rows {
		if err != nil {
			return errors.Join(err, r.flush(ctx, batch))
		}
		e := r.check(row)
		if e.err != nil {
			e.Record = Record{} // It is held to no limit, and must not fill memory.
		}
		batch, identifiers = append(batch, e), identifiers+len(e.Identifiers)
		if len(batch) == batchRows || identifiers >= batchIdentifiers {
			if err := r.flush(ctx, batch); err != nil {
				return err
			}
			batch, identifiers = nil, 0
		}
	}
	return r.flush(ctx, batch)
}

func stillOpen(entries []*entry) []*entry {
	return slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return !e.open() })
}

func (r *run) flush(ctx context.Context, batch []*entry) error {
	// The store is asked first, so that a row which it refuses keeps no later row out.
	if _, err := r.judge(ctx, r.Store.Read, stillOpen(batch)); err != nil {
		return err
	}
	for _, e := range batch {
		if e.err != nil {
			continue
		}
		if err := r.ledger.admit(e); err != nil {
			return err
		}
	}
	if !r.DryRun {
		if err := r.hashPasswords(ctx, stillOpen(batch)); err != nil {
			return err
		}
		if err := r.commit(ctx, stillOpen(batch)); err != nil {
			return err
		}
	}
	for _, e := range batch {
		r.count(e)
	}
	if r.Progress != nil {
		r.Progress(r.summary)
	}
	return nil
}

// hashPasswords asks nothing of their strength: people must get in with what they had.
func (r *run) hashPasswords(ctx context.Context, entries []*entry) error {
	for _, e := range entries {
		if e.Password == "" {
			continue
		}
		hash, err := r.Hashes.Hash(ctx, e.Password)
		if err != nil {
			return err
		}
		e.PasswordChangedAt, e.Strategies = &e.now, append(e.Strategies, Strategy{
			Origin: Origin{ID: newID(), CreatedAt: e.now}, UpdatedAt: e.now,
			Type: method.Password, Order: 1, Kind: method.DefaultKind, State: secret.Plain(hash),
		})
	}
	return nil
}

// commit judges again under lock, as a server may have given a name away since.
// Where an index still refuses someone, halving the batch finds them.
func (r *run) commit(ctx context.Context, entries []*entry) error {
	if len(entries) == 0 {
		return nil
	}
	err := r.Store.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.SerializeAll(ctx, lockNames(entries)); err != nil {
			return err
		}
		free, err := r.judge(ctx, tx.Client, entries)
		if err != nil {
			return err
		}
		return r.write(ctx, tx, free)
	})
	switch {
	case !store.IsDuplicate(err):
		return err
	case len(entries) == 1:
		free, err := r.judge(ctx, r.Store.Read, entries)
		if len(free) > 0 {
			free[0].err = errRowID
		}
		return err
	}
	if err := r.commit(ctx, entries[:len(entries)/2]); err != nil {
		return err
	}
	return r.commit(ctx, entries[len(entries)/2:])
}

func (r *run) warn(e *entry, cause string) {
	r.summary.Warnings++
	r.Report(Problem{Line: e.line, Cause: cause, Warning: true})
}

func (r *run) count(e *entry) {
	if e.fileWarning != "" {
		r.warn(e, e.fileWarning)
	}
	switch {
	case e.err != nil:
		r.summary.Failed++
		r.Report(Problem{Line: e.line, Cause: e.err.Error()})
	case e.present:
		r.summary.Skipped++
	default:
		r.summary.Imported++
		for _, warning := range e.warnings {
			r.warn(e, warning)
		}
	}
}
