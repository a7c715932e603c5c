// Package webhooks keeps the endpoints that want audit events, and sends them
// those by the Standard Webhooks specification.
package webhooks

import (
	"context"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/webhook"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// maxWebhooks bounds what one event adds to its transaction.
	maxWebhooks    = 20
	maxURL         = 2000
	maxDescription = 500
)

var errNotFound = fault.New(fault.NotFound, "There is no such webhook.")

// Webhook is an endpoint, without its secret.
type Webhook struct {
	ID               uuid.UUID
	URL, Description string
	EventTypes       []string
	Enabled          bool
	CreatedAt        time.Time
}

func view(row *ent.Webhook) *Webhook {
	return &Webhook{row.ID, row.URL, row.Description, row.EventTypes, row.Enabled, row.CreatedAt}
}

// Change holds the fields to set. One that is nil is left alone.
type Change struct {
	URL, Description *string
	EventTypes       audit.Patterns
	Enabled          *bool
}

// Service keeps webhooks and delivers to them.
type Service struct {
	store  *store.Store
	outbox *outbox.Outbox
	audit  *audit.Log
	client *http.Client
	stalls stalls
}

// New returns a service that queues every event which log records from now on.
func New(st *store.Store, box *outbox.Outbox, log *audit.Log) *Service {
	s := &Service{store: st, outbox: box, audit: log, client: newClient()}
	log.OnRecord(s.publish)
	box.Handle(channel, s.deliver)
	return s
}

// List returns every webhook, oldest first.
func List(ctx context.Context, db *ent.Client) ([]*Webhook, error) {
	rows, err := db.Webhook.Query().Order(webhook.ByID()).All(ctx)
	all := make([]*Webhook, len(rows))
	for i, row := range rows {
		all[i] = view(row)
	}
	return all, err
}

// Get returns one webhook.
func Get(ctx context.Context, db *ent.Client, id uuid.UUID) (*Webhook, error) {
	row, err := db.Webhook.Get(ctx, id)
	if ent.IsNotFound(err) {
		return nil, errNotFound
	} else if err != nil {
		return nil, err
	}
	return view(row), nil
}

// lock makes changes to webhooks take turns, and returns the one to change.
func lock(ctx context.Context, tx *store.Tx, id uuid.UUID) (*ent.Webhook, error) {
	if err := tx.Serialize(ctx, channel); err != nil {
		return nil, err
	}
	row, err := tx.Webhook.Get(ctx, id)
	if ent.IsNotFound(err) {
		return nil, errNotFound
	}
	return row, err
}

// Issued is a webhook with the secret that was just made for it.
type Issued struct {
	*Webhook
	Secret secret.Plain
}

// Create adds a webhook, enabled unless c says otherwise.
func (s *Service) Create(ctx context.Context, tx *store.Tx, c Change) (Issued, error) {
	if c.URL == nil {
		return Issued{}, errURL
	}
	if err := c.check(); err != nil {
		return Issued{}, err
	}
	if err := tx.Serialize(ctx, channel); err != nil {
		return Issued{}, err
	}
	if count, err := tx.Webhook.Query().Count(ctx); err != nil {
		return Issued{}, err
	} else if count >= maxWebhooks {
		return Issued{}, fault.New(fault.LimitReached, "There can be at most "+strconv.Itoa(maxWebhooks)+" webhooks.")
	}
	id, keys := uuid.Must(uuid.NewV7()), signingKeys{Current: secret.Bytes(keyLength)}
	sealed, err := keys.seal(tx.Keys, id)
	if err != nil {
		return Issued{}, err
	}
	row, err := tx.Webhook.Create().SetID(id).SetCreatedAt(tx.Now).SetURL(*c.URL).SetNillableDescription(c.Description).
		SetEventTypes(append([]string{}, c.EventTypes...)).SetEnabled(c.Enabled == nil || *c.Enabled).SetSealedSecret(sealed).Save(ctx)
	if err != nil {
		return Issued{}, err
	}
	return Issued{view(row), keys.shown()}, s.audit.RecordGeneral(ctx, tx, about(audit.WebhookCreated, row))
}

// Update changes a webhook. What is queued for it goes to its new URL.
func (s *Service) Update(ctx context.Context, tx *store.Tx, id uuid.UUID, c Change) (*Webhook, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	old, err := lock(ctx, tx, id)
	if err != nil {
		return nil, err
	}
	update := tx.Webhook.UpdateOneID(id).SetNillableURL(c.URL).SetNillableDescription(c.Description).SetNillableEnabled(c.Enabled)
	if c.EventTypes != nil {
		update.SetEventTypes(c.EventTypes)
	}
	row, err := update.Save(ctx)
	if err != nil {
		return nil, err
	}
	if row.URL == old.URL && row.Description == old.Description && row.Enabled == old.Enabled && slices.Equal(row.EventTypes, old.EventTypes) {
		return view(row), nil
	}
	return view(row), s.audit.RecordGeneral(ctx, tx, about(audit.WebhookUpdated, row))
}

// Delete removes a webhook and its failed deliveries. What is queued for it is dropped when its turn comes.
func (s *Service) Delete(ctx context.Context, tx *store.Tx, id uuid.UUID) (*Webhook, error) {
	row, err := lock(ctx, tx, id)
	if err != nil {
		return nil, err
	}
	if err := tx.Webhook.DeleteOneID(id).Exec(ctx); err != nil {
		return nil, err
	}
	return view(row), s.audit.RecordGeneral(ctx, tx, about(audit.WebhookRemoved, row))
}

// about names only the host, since a path or query may hold a token.
func about(t audit.Type, row *ent.Webhook) audit.Event {
	details := audit.Details{"webhookId": row.ID, "enabled": row.Enabled, "eventTypes": row.EventTypes}
	if u, err := url.Parse(row.URL); err == nil {
		details["host"] = u.Host
	}
	return audit.Event{Type: t, Details: details}
}

func (c Change) check() error {
	if d := c.Description; d != nil && (utf8.RuneCountInString(*d) > maxDescription || strings.ContainsFunc(*d, unicode.IsControl)) {
		return fault.Invalid("description", "A description is one line of at most %d characters.", maxDescription)
	}
	if c.URL != nil {
		if err := checkURL(*c.URL); err != nil {
			return err
		}
	}
	return c.EventTypes.Check("eventTypes")
}

var errURL = fault.Invalid("url", "The URL must begin with https://, or with http:// if its host is localhost or a loopback address.")

func checkURL(text string) error {
	if len(text) > maxURL {
		return fault.Invalid("url", "The URL is longer than %d characters.", maxURL)
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || strings.ContainsFunc(text, unicode.IsSpace) || strings.ContainsFunc(text, unicode.IsControl) {
		return errURL
	}
	if u.User != nil || u.Fragment != "" {
		return fault.Invalid("url", "The URL may hold no user name, password or fragment.")
	}
	if port, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || port == 0) {
		return fault.Invalid("url", "The URL's port must be from 1 to 65535.")
	}
	address, err := netip.ParseAddr(u.Hostname())
	loopback := strings.EqualFold(u.Hostname(), "localhost") || err == nil && address.IsLoopback()
	if u.Scheme == "https" || u.Scheme == "http" && loopback {
		return nil
	}
	return errURL
}
