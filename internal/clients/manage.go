package clients

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/application"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// ErrNotFound answers an id that no client has.
var ErrNotFound = fault.New(fault.NotFound, "There is no such client.")

// Client is a client as operators see it.
type Client struct {
	ID                     uuid.UUID         `json:"id"`
	Name                   string            `json:"name"`
	Scopes                 []string          `json:"scopes"`
	Public                 bool              `json:"public"`
	FirstParty             bool              `json:"firstParty"`
	AssignedOnly           bool              `json:"assignedOnly"`
	RedirectURIs           []string          `json:"redirectUris"`
	PostLogoutRedirectURIs []string          `json:"postLogoutRedirectUris"`
	IDTokenAlgorithm       string            `json:"idTokenAlgorithm"`
	Devices                []*devices.Device `json:"devices"`
	CreatedAt              time.Time         `json:"createdAt"`
	// Allowance has both its lists spelled out.
	Allowance
}

// List returns every client, oldest first.
func List(ctx context.Context, db *ent.Client) ([]*Client, error) {
	return read(ctx, db, db.Application.Query().Order(application.ByCreatedAt(), application.ByID()))
}

// Get returns a client, or NOT_FOUND.
func Get(ctx context.Context, db *ent.Client, id uuid.UUID) (*Client, error) {
	return readOne(ctx, db, db.Application.Query().Where(application.ID(id)))
}

// Lock is Get, and holds off other changes to the client until tx ends.
func Lock(ctx context.Context, tx *store.Tx, id uuid.UUID) (*Client, error) {
	return readOne(ctx, tx.Client, tx.Application.Query().Where(application.ID(id), tx.ForUpdate))
}

func readOne(ctx context.Context, db *ent.Client, query *ent.ApplicationQuery) (*Client, error) {
	found, err := read(ctx, db, query)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, ErrNotFound
	}
	return found[0], nil
}

func read(ctx context.Context, db *ent.Client, query *ent.ApplicationQuery) ([]*Client, error) {
	rows, err := query.All(ctx)
	if err != nil {
		return nil, err
	}
	ids := make([]uuid.UUID, len(rows))
	for i, row := range rows {
		ids[i] = row.ID
	}
	held, err := devices.OfClients(ctx, db, ids)
	list := make([]*Client, len(rows))
	for i, row := range rows {
		list[i] = view(row)
		list[i].Devices = append([]*devices.Device{}, held[row.ID]...)
	}
	return list, err
}

// view leaves out the devices.
func view(row *ent.Application) *Client {
	return &Client{
		ID: row.ID, Name: row.Name, Scopes: row.Scopes, Public: len(row.SecretHash) == 0, FirstParty: row.FirstParty,
		AssignedOnly: row.AssignedOnly, RedirectURIs: row.RedirectUris, CreatedAt: row.CreatedAt,
		PostLogoutRedirectURIs: append([]string{}, row.PostLogoutRedirectUris...), IDTokenAlgorithm: row.IDTokenAlgorithm,
		Allowance: Allowance{GrantTypes: spellOut(row.GrantTypes, GrantTypes), PersonScopes: spellOut(row.PersonScopes, PersonScopes)},
	}
}

// Change leaves alone what is nil.
type Change struct {
	Name                     *string
	Scopes, RedirectURIs     *[]string
	FirstParty, AssignedOnly *bool
	PostLogoutRedirectURIs   *[]string
	IDTokenAlgorithm         *string
	GrantTypes, PersonScopes *[]string
}

// Update applies a change to a client that is under lock, and returns the event to record, if anything was named.
func (c *Client) Update(ctx context.Context, tx *store.Tx, change Change) (audit.Event, error) {
	var fields []string
	r, err := Registration{
		Name:         changed(&fields, "name", change.Name, c.Name),
		Scopes:       changed(&fields, "scopes", change.Scopes, c.Scopes),
		FirstParty:   changed(&fields, "firstParty", change.FirstParty, c.FirstParty),
		AssignedOnly: changed(&fields, "assignedOnly", change.AssignedOnly, c.AssignedOnly),
		RedirectURIs: changed(&fields, "redirectUris", change.RedirectURIs, c.RedirectURIs),
		Public:       c.Public,

		PostLogoutRedirectURIs: changed(&fields, "postLogoutRedirectUris", change.PostLogoutRedirectURIs, c.PostLogoutRedirectURIs),
		IDTokenAlgorithm:       changed(&fields, "idTokenAlgorithm", change.IDTokenAlgorithm, c.IDTokenAlgorithm),
		Allowance: Allowance{
			GrantTypes:   changed(&fields, "grantTypes", change.GrantTypes, c.GrantTypes),
			PersonScopes: changed(&fields, "personScopes", change.PersonScopes, c.PersonScopes),
		},
	}.clean()
	if err != nil || len(fields) == 0 {
		return audit.Event{}, err
	}
	update := tx.Application.UpdateOneID(c.ID).SetName(r.Name).SetScopes(r.Scopes).SetFirstParty(r.FirstParty).
		SetAssignedOnly(r.AssignedOnly).SetRedirectUris(r.RedirectURIs).
		SetPostLogoutRedirectUris(r.PostLogoutRedirectURIs).SetIDTokenAlgorithm(r.IDTokenAlgorithm)
	r.WriteAllowance(update.Mutation())
	return audit.Event{Type: audit.ClientUpdated, Details: audit.Details{"fields": fields, "scopes": r.Scopes}}, update.Exec(ctx)
}

// changed returns the value after a change, and notes the field if the change names it.
func changed[T any](fields *[]string, name string, value *T, old T) T {
	if value == nil {
		return old
	}
	*fields = append(*fields, name)
	return *value
}

// RotateSecret gives the client a new secret. The old one stops working at once.
func (c *Client) RotateSecret(ctx context.Context, tx *store.Tx) (secret.Plain, error) {
	if c.Public {
		return "", fault.Invalid("id", "A public client has no secret.")
	}
	token := secret.NewToken()
	return token, tx.Application.UpdateOneID(c.ID).SetSecretHash(sealSecret(tx.Keys, token)).Exec(ctx)
}

// Delete removes the client, with its sessions, devices and assignments.
func (c *Client) Delete(ctx context.Context, tx *store.Tx) error {
	return tx.Application.DeleteOneID(c.ID).Exec(ctx)
}

// Admit refuses a request from outside a client's active IP devices, if it has any.
func Admit(ctx context.Context, db *ent.Client, id uuid.UUID) error {
	rows, err := devices.Client(id).Rows(ctx, db)
	if err == nil && devices.ActiveNetworks(rows).Admit(ctx) != nil {
		return fault.New(fault.IPNotAllowed, "This client may not call from this network address.")
	}
	return err
}
