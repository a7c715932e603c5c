package transfer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/application"
	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/organization"
	"github.com/selfsame-id/selfsame/ent/role"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// LeftBehind counts what an export of the format selfsame cannot carry.
type LeftBehind struct {
	// Blocks are keyed hashes of addresses. Without the key they match nothing, and with it anyone could test addresses.
	Blocks int
	// Roles, Organizations and Clients are those that no assignment names.
	Roles, Organizations, Clients int
}

// LeftBehind counts it.
func (s *Service) LeftBehind(ctx context.Context) (LeftBehind, error) {
	db := s.Store.Read
	var left LeftBehind
	var errs [4]error
	left.Blocks, errs[0] = db.Identity.Query().Where(identity.AnonymizedAtNotNil(), identity.IdentifierHashNotNil()).Count(ctx)
	left.Roles, errs[1] = db.Role.Query().Where(role.Not(role.HasAssignments())).Count(ctx)
	left.Organizations, errs[2] = db.Organization.Query().Where(organization.Not(organization.HasAssignments())).Count(ctx)
	left.Clients, errs[3] = db.Application.Query().Where(application.Not(application.HasAssignments())).Count(ctx)
	return left, errors.Join(errs[:]...)
}

// Encoder writes people in one format.
type Encoder interface {
	Format() string
	// Encode reports whether the format has a place for the person.
	Encode(*Record) (bool, error)
	Flush() error
}

// Export writes everyone in the order of their ids, a page at a time, and returns how many.
func (s *Service) Export(ctx context.Context, to Encoder) (written int, err error) {
	// The event comes first, so that cutting an export short does not hide it.
	if err := s.record(ctx, audit.UsersExported, audit.Details{"format": to.Format()}); err != nil {
		return 0, err
	}
	for after := uuid.Nil; ; {
		page, err := s.page(ctx, after)
		if err != nil || len(page) == 0 {
			return written, errors.Join(err, to.Flush())
		}
		for _, row := range page {
			record, err := s.recordOf(row)
			if err != nil {
				return written, fmt.Errorf("user %s: %w", row.ID, err)
			}
			kept, err := to.Encode(record)
			if err != nil {
				return written, err
			}
			if after = row.ID; kept {
				written++
			}
		}
	}
}

func (s *Service) page(ctx context.Context, after uuid.UUID) ([]*ent.Identity, error) {
	oldestFirst := func(q *ent.DeviceQuery) { q.Order(device.ByCreatedAt(), device.ByID()) }
	return s.Store.Read.Identity.Query().Where(identity.IDGT(after)).Order(identity.ByID()).Limit(batchRows).
		WithProfile().WithDevices(oldestFirst).
		WithIdentifiers(func(q *ent.IdentifierQuery) { q.Order(identifier.ByCreatedAt(), identifier.ByID()) }).
		WithStrategies(func(q *ent.AuthStrategyQuery) { q.Order(authstrategy.ByCreatedAt(), authstrategy.ByID()) }).
		WithAssignments(func(q *ent.AssignmentQuery) {
			q.Order(assignment.ByCreatedAt(), assignment.ByID()).WithRole().WithOrganization().
				WithApplication(func(q *ent.ApplicationQuery) { q.WithDevices(oldestFirst) })
		}).All(ctx)
}

func (s *Service) recordOf(row *ent.Identity) (*Record, error) {
	r := &Record{ID: row.ID, CreatedAt: &row.CreatedAt, LastLoginAt: row.LastLoginAt, Stage: activation.Stage(row.Stage), Account: Account{
		AnonymizedAt: row.AnonymizedAt, LastLoginMethods: row.LastLoginMethods, SecurityImage: valueOf(row.SecurityImage),
		PasswordChangedAt: row.PasswordChangedAt, PasswordExpiredAt: row.PasswordExpiredAt, PasswordResetAt: row.PasswordResetAt,
		Identifiers: []Identifier{},
	}}
	r.setActivation(activationOf(store.ReadActivation(row)))
	if p := row.Edges.Profile; p != nil {
		r.setProfile(p)
	}
	for _, id := range row.Edges.Identifiers {
		r.Identifiers = append(r.Identifiers, Identifier{
			Origin: Origin{id.ID, id.CreatedAt}, Type: id.Type, Namespace: id.Namespace, Subject: id.Subject, Typed: id.Display, Key: id.Key,
			Pending: id.Pending, Replaces: id.Replaces, VerifiedAt: id.VerifiedAt, Claims: id.Claims, RawProfile: unlessEmpty(id.RawProfile),
		})
	}
	var errs [3]error
	r.Strategies, errs[0] = convert(row.Edges.Strategies, s.strategyOf)
	r.Devices, errs[1] = convert(row.Edges.Devices, s.deviceOf)
	r.Assignments, errs[2] = convert(row.Edges.Assignments, s.assignmentOf)
	return r, errors.Join(errs[:]...)
}

func (r *Record) setProfile(p *ent.Profile) {
	r.Email, r.EmailVerified, r.EmailVerifiedAt, r.PhoneNumber = p.Email, p.EmailVerifiedAt != nil, p.EmailVerifiedAt, valueOf(p.PhoneNumber)
	r.FullName, r.FirstName, r.LastName, r.DisplayName = p.FullName, valueOf(p.FirstName), valueOf(p.LastName), valueOf(p.DisplayName)
	r.AvatarURL, r.TimeZone, r.Locale, r.Reference = valueOf(p.AvatarURL), valueOf(p.TimeZone), valueOf(p.Locale), valueOf(p.Reference)
	r.Tags, r.Metadata, r.OperatorMetadata, r.UpdatedAt = p.Tags, unlessEmpty(p.Metadata), unlessEmpty(p.OperatorMetadata), &p.UpdatedAt
}

func unlessEmpty(object string) json.RawMessage {
	if object == "{}" {
		return nil
	}
	return json.RawMessage(object)
}

func convert[From, To any](rows []From, one func(From) (To, error)) (list []To, err error) {
	list = make([]To, len(rows))
	for i, row := range rows {
		if list[i], err = one(row); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (s *Service) strategyOf(row *ent.AuthStrategy) (_ Strategy, err error) {
	state := row.State
	switch codec, known := s.States[method.Type(row.Type)]; {
	case codec.Export != nil:
		state, err = codec.Export(state)
	case !known && state != "":
		err = fmt.Errorf("the state of a %s strategy cannot be exported", row.Type)
	}
	return Strategy{
		Origin: Origin{row.ID, row.CreatedAt}, Type: method.Type(row.Type), Order: row.Order, Name: valueOf(row.Name), Kind: row.Kind,
		Destination: row.Destination, State: secret.Plain(state), UpdatedAt: row.UpdatedAt, LastUsedAt: row.LastUsedAt,
	}, err
}

func (s *Service) digestOf(purpose string, sealed []byte) (secret.Digest, error) {
	if len(sealed) == 0 {
		return nil, nil
	}
	return s.Store.Keys.Open(purpose, sealed)
}

func (s *Service) deviceOf(row *ent.Device) (Device, error) {
	digest, err := s.digestOf(devices.DigestPurpose, row.TokenHash)
	return Device{
		Origin: Origin{row.ID, row.CreatedAt}, Type: devices.Type(row.Type), Name: row.Name, Status: devices.Status(row.Status),
		TokenDigest: digest, Network: valueOf(row.Network), RegistrarClient: valueOf(row.RegistrarClient), LastUsedAt: row.LastUsedAt,
	}, err
}

func (s *Service) assignmentOf(row *ent.Assignment) (Assignment, error) {
	held, within, client := row.Edges.Role, row.Edges.Organization, row.Edges.Application
	// Written without its scope, an assignment would hold everywhere.
	if held == nil || (within == nil) != (row.OrganizationID == nil) || (client == nil) != (row.ClientID == nil) {
		return Assignment{}, errors.New("a role, an organization or a client was deleted during the export, so run it again")
	}
	a := Assignment{
		Origin: Origin{row.ID, row.CreatedAt}, Activation: activationOf(store.ReadActivation(row)),
		Role: Named{Origin{held.ID, held.CreatedAt}, held.Name, activationOf(store.ReadActivation(held))},
	}
	if within != nil {
		a.Organization = &Named{Origin{within.ID, within.CreatedAt}, within.Name, activationOf(store.ReadActivation(within))}
	}
	if client == nil {
		return a, nil
	}
	digest, digestErr := s.digestOf(clients.DigestPurpose, client.SecretHash)
	networks, err := convert(client.Edges.Devices, s.deviceOf)
	a.Client = &Client{
		Origin: Origin{client.ID, client.CreatedAt}, Name: client.Name, SecretDigest: digest, Scopes: client.Scopes,
		FirstParty: client.FirstParty, AssignedOnly: client.AssignedOnly, RedirectURIs: client.RedirectUris, Devices: networks,
		PostLogoutRedirectURIs: client.PostLogoutRedirectUris, IDTokenAlgorithm: client.IDTokenAlgorithm, Allowance: clients.AllowanceOf(client),
	}
	return a, errors.Join(digestErr, err)
}
