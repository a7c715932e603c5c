package transfer

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/application"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/ent/organization"
	"github.com/selfsame-id/selfsame/ent/role"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/store"
)

func (e *entry) checkAssignments() {
	for _, name := range slices.Compact(slices.Sorted(slices.Values(e.Roles))) {
		if err := access.CheckRoleName("role", name); err != nil {
			e.leaveOut("a role", err)
			continue
		}
		e.Assignments = append(e.Assignments, Assignment{Role: Named{Name: name}})
	}
	if len(e.Assignments) > access.MaxAssignments {
		e.fail("assignments", fmt.Errorf("an account holds at most %d", access.MaxAssignments))
	}
	roles := map[string]bool{}
	for i := range e.Assignments {
		a := &e.Assignments[i]
		roles[a.Role.Name] = true
		e.origin(&a.Origin)
		e.activation(&a.Activation)
		e.fail("role", access.CheckRoleName("role", a.Role.Name))
		e.checkNamed(&a.Role)
		if a.Organization != nil {
			e.require(a.Organization.ID != uuid.Nil && a.Organization.Name != "", "organization", "It needs an id and a name.")
			e.checkNamed(a.Organization)
		}
		if a.Client != nil {
			e.checkClient(a.Client)
		}
	}
	if len(roles) > access.MaxRoles {
		e.fail("roles", fmt.Errorf("an account holds at most %d different ones", access.MaxRoles))
	}
}

func (e *entry) checkNamed(n *Named) {
	e.origin(&n.Origin)
	e.text("name", &n.Name)
	e.activation(&n.Activation)
}

func (e *entry) checkClient(c *Client) {
	e.require(c.ID != uuid.Nil && c.Name != "", "client", "It needs an id and a name.")
	e.origin(&c.Origin)
	e.text("name", &c.Name)
	e.require(len(c.SecretDigest) == 0 || c.SecretDigest.Valid(), "client", "Its secretDigest is not as an export writes it.")
	e.fail("client", clients.Registration{
		Name: c.Name, Scopes: c.Scopes, Public: len(c.SecretDigest) == 0, FirstParty: c.FirstParty, RedirectURIs: c.RedirectURIs,
		PostLogoutRedirectURIs: c.PostLogoutRedirectURIs, IDTokenAlgorithm: c.IDTokenAlgorithm, Allowance: c.Allowance,
	}.Check())
	e.require(!slices.ContainsFunc(c.Devices, func(d Device) bool { return d.Network == "" }), "client", "It can have only IP devices.")
	e.checkDevices(c.Devices)
	// Whoever wrote the file may know its secret.
	if len(c.Scopes) > 0 {
		e.warnings = append(e.warnings, fmt.Sprintf("the client %s is made if it is not here, with the file's secret and the scopes %v", c.ID, c.Scopes))
	}
}

// catalog makes what assignments name, within one transaction. What exists already stays as it is.
type catalog struct {
	tx    *store.Tx
	log   *audit.Log
	roles map[string]uuid.UUID
	known map[scope]bool
}

type scope struct {
	table string
	id    uuid.UUID
}

// role finds one by name, or else by id, since it may have been renamed.
func (c *catalog) role(ctx context.Context, n Named) (uuid.UUID, error) {
	if id, ok := c.roles[n.Name]; ok {
		return id, nil
	}
	id, err := c.tx.Role.Query().Where(role.Name(n.Name)).OnlyID(ctx)
	if ent.IsNotFound(err) {
		id, err = c.tx.Role.Query().Where(role.ID(n.ID)).OnlyID(ctx)
	}
	if ent.IsNotFound(err) {
		create := c.tx.Role.Create().SetID(n.ID).SetCreatedAt(n.CreatedAt).SetName(n.Name)
		if id, err = n.ID, store.WriteActivation(create.Mutation(), n.record()); err == nil {
			err = create.Exec(ctx)
		}
	}
	c.roles[n.Name] = id
	return id, err
}

// isNew reports whether a row is missing, and counts it as there from now on.
func (c *catalog) isNew(ctx context.Context, s scope, exists func(context.Context) (bool, error)) (bool, error) {
	if c.known[s] {
		return false, nil
	}
	c.known[s] = true
	found, err := exists(ctx)
	return !found && err == nil, err
}

func (c *catalog) organization(ctx context.Context, n *Named) (*uuid.UUID, error) {
	if n == nil {
		return nil, nil
	}
	if missing, err := c.isNew(ctx, scope{organization.Table, n.ID}, c.tx.Organization.Query().Where(organization.ID(n.ID)).Exist); !missing {
		return &n.ID, err
	}
	create := c.tx.Organization.Create().SetID(n.ID).SetCreatedAt(n.CreatedAt).SetName(n.Name)
	if err := store.WriteActivation(create.Mutation(), n.record()); err != nil {
		return nil, err
	}
	return &n.ID, create.Exec(ctx)
}

func (c *catalog) client(ctx context.Context, client *Client) (*uuid.UUID, error) {
	if client == nil {
		return nil, nil
	}
	id := client.ID
	if missing, err := c.isNew(ctx, scope{application.Table, id}, c.tx.Application.Query().Where(application.ID(id)).Exist); !missing {
		return &id, err
	}
	create := c.tx.Application.Create().SetID(id).SetCreatedAt(client.CreatedAt).SetName(client.Name).
		SetFirstParty(client.FirstParty).SetAssignedOnly(client.AssignedOnly).
		SetScopes(append([]string{}, client.Scopes...)).SetRedirectUris(append([]string{}, client.RedirectURIs...)).
		SetPostLogoutRedirectUris(append([]string{}, client.PostLogoutRedirectURIs...))
	client.WriteAllowance(create.Mutation())
	if client.IDTokenAlgorithm != "" {
		create.SetIDTokenAlgorithm(client.IDTokenAlgorithm)
	}
	if client.SecretDigest.Valid() {
		create.SetSecretHash(c.tx.Keys.Seal(clients.DigestPurpose, client.SecretDigest))
	}
	if err := create.Exec(ctx); err != nil {
		return nil, err
	}
	event := audit.Event{Type: audit.ClientCreated, Details: audit.Details{"clientId": id, "scopes": append([]string{}, client.Scopes...)}}
	if err := c.log.RecordGeneral(ctx, c.tx, event); err != nil {
		return nil, err
	}
	return &id, c.tx.InsertAll(ctx, device.Table, deviceRows(c.tx, device.FieldClientID, id, client.Devices))
}
