// Package inbox keeps the mail and SMS of a development server that has no
// sender, so that a developer or a test can read them. Entries hold live codes,
// so they are sealed like everything else in the store.
package inbox

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/inboxmessage"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	purpose   = "inbox"
	retention = 24 * time.Hour
	pageSize  = 200
)

// Entry is one message. Its JSON always has the same seven keys.
type Entry struct {
	Channel string `json:"channel"`
	// To is a normalised address or phone number.
	To      string       `json:"to"`
	Subject string       `json:"subject"`
	Text    string       `json:"text"`
	Code    secret.Plain `json:"code"`
	Link    secret.Plain `json:"link"`
	Token   secret.Plain `json:"token"`

	// Owner tells Put whose entry this is, so that it can be erased with them.
	Owner uuid.UUID `json:"-"`
	// At is set by List.
	At time.Time `json:"-"`
}

// Inbox stores entries.
type Inbox struct{ store *store.Store }

// New returns the inbox of st.
func New(st *store.Store) *Inbox { return &Inbox{store: st} }

// InTx gives a transaction to a caller that has none.
func (i *Inbox) InTx(ctx context.Context, fn func(*store.Tx) error) error {
	return i.store.InTx(ctx, fn)
}

// Put adds e if tx commits.
func (*Inbox) Put(ctx context.Context, tx *store.Tx, e Entry) error {
	plain, err := json.Marshal(e)
	if err != nil {
		return fmt.Errorf("encode an inbox entry: %w", err)
	}
	create := tx.InboxMessage.Create().
		SetRecipientHash(tx.Keys.Hash(purpose, e.To)).
		SetSealed(tx.Keys.Seal(purpose, plain)).
		SetCreatedAt(tx.Now)
	if e.Owner != uuid.Nil {
		create.SetIdentityID(e.Owner)
	}
	if err := create.Exec(ctx); err != nil {
		return fmt.Errorf("store an inbox entry: %w", err)
	}
	return nil
}

// List returns the newest 200 entries for a normalised address, newest first.
// An empty address means everyone's.
func (i *Inbox) List(ctx context.Context, to string) ([]Entry, error) {
	query := i.store.Read.InboxMessage.Query().Order(ent.Desc(inboxmessage.FieldID)).Limit(pageSize)
	if to != "" {
		query.Where(inboxmessage.RecipientHash(i.store.Keys.Hash(purpose, to)))
	}
	rows, err := query.All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the inbox: %w", err)
	}
	entries := make([]Entry, len(rows))
	for n, row := range rows {
		plain, err := i.store.Keys.Open(purpose, row.Sealed)
		if err != nil {
			return nil, fmt.Errorf("open inbox entry %d: %w", row.ID, err)
		}
		if err := json.Unmarshal(plain, &entries[n]); err != nil {
			return nil, fmt.Errorf("decode inbox entry %d: %w", row.ID, err)
		}
		entries[n].At = row.CreatedAt
	}
	return entries, nil
}

// Sweep deletes entries older than a day.
func (*Inbox) Sweep(ctx context.Context, tx *store.Tx) error {
	_, err := tx.InboxMessage.Delete().Where(inboxmessage.CreatedAtLT(tx.Now.Add(-retention))).Exec(ctx)
	if err != nil {
		return fmt.Errorf("sweep the inbox: %w", err)
	}
	return nil
}

// Forget deletes a person's entries, and those sent to their address before they had an account.
func Forget(ctx context.Context, tx *store.Tx, owner uuid.UUID, address string) error {
	_, err := tx.InboxMessage.Delete().
		Where(inboxmessage.Or(inboxmessage.IdentityID(owner), inboxmessage.RecipientHash(tx.Keys.Hash(purpose, address)))).Exec(ctx)
	return err
}
