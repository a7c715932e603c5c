// Package identities keeps people: their profiles, the names that find them and
// the strategies that prove them.
package identities

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Refusals about an account as a whole.
var (
	ErrNotFound = fault.New(fault.NotFound, "There is no such user.")
	ErrDisabled = fault.New(fault.AccountDisabled, "This account is disabled.")
	ErrTaken    = fault.New(fault.IdentifierTaken, "An account already uses that. Sign in to it instead.")
)

// Person is an identity with all that is needed to sign it in or change it.
// Methods that take a transaction keep it in step with the store.
type Person struct {
	*ent.Identity
	Profile     *ent.Profile
	Identifiers []*ent.Identifier
	Strategies  []*ent.AuthStrategy
	Devices     []*ent.Device
	// ActingSession is the session through which changes are being made, if any.
	ActingSession *uuid.UUID
}

// Nobody returns an empty Person.
func Nobody() *Person { return &Person{Identity: &ent.Identity{}, Profile: &ent.Profile{}} }

// Load reads a person. For an id that nobody has it runs the same queries and
// returns Nobody, so that both take about as long.
func Load(ctx context.Context, db *ent.Client, id uuid.UUID) (*Person, error) {
	return load(ctx, db, id)
}

// Lock reads a person and holds off other changes to them until tx ends. Every
// transaction that changes a person begins with it.
func Lock(ctx context.Context, tx *store.Tx, id uuid.UUID) (*Person, error) {
	person, err := load(ctx, tx.Client, id, tx.ForUpdate)
	if err == nil && !person.Exists() {
		return nil, ErrNotFound
	}
	return person, err
}

func load(ctx context.Context, db *ent.Client, id uuid.UUID, lock ...predicate.Identity) (*Person, error) {
	found, err := db.Identity.Query().Where(identity.ID(id)).Where(lock...).All(ctx)
	if err != nil {
		return nil, err
	}
	person := Nobody()
	profiles, profileErr := db.Profile.Query().Where(profile.IdentityID(id)).All(ctx)
	if profileErr != nil {
		return nil, profileErr
	}
	if len(found) > 0 {
		person.Identity = found[0]
	}
	if len(profiles) > 0 {
		person.Profile = profiles[0]
	}
	var identifierErr, strategyErr, deviceErr error
	person.Identifiers, identifierErr = identifierRows(ctx, db, id)
	person.Strategies, strategyErr = strategyRows(ctx, db, id)
	person.Devices, deviceErr = devices.OfPerson(ctx, db, id)
	return person, errors.Join(identifierErr, strategyErr, deviceErr)
}

// StillAt locks a person who was read before tx began, and fails if their email
// has changed since: a code sent now would outlive the change that ended all others.
// For nobody it runs the same queries.
func (p *Person) StillAt(ctx context.Context, tx *store.Tx) error {
	if _, err := tx.Identity.Query().Where(identity.ID(p.ID), tx.ForUpdate).IDs(ctx); err != nil {
		return err
	}
	same, err := tx.Profile.Query().Where(profile.IdentityID(p.ID), profile.Email(p.Profile.Email)).Exist(ctx)
	if err == nil && !same && p.Exists() {
		return flows.ErrExpired
	}
	return err
}

func strategyRows(ctx context.Context, db *ent.Client, id uuid.UUID) ([]*ent.AuthStrategy, error) {
	return db.AuthStrategy.Query().Where(authstrategy.IdentityID(id)).
		Order(authstrategy.ByCreatedAt(), authstrategy.ByID()).All(ctx)
}

// Create makes an active person whose email is verified.
func Create(ctx context.Context, tx *store.Tx, id uuid.UUID, email string, details ProfileChange) (*Person, error) {
	if err := reserveEmail(ctx, tx, email, uuid.Nil); err != nil {
		return nil, err
	}
	row, err := tx.Identity.Create().SetID(id).SetCreatedAt(tx.Now).SetEnabledAt(tx.Now).SetStage(identity.StageActivated).
		SetIdentifierHash(identifierHash(tx, email)).SetSecurityImage(securityimage.Draw()).Save(ctx)
	if err != nil {
		return nil, err
	}
	create := tx.Profile.Create().SetIdentityID(row.ID).SetEmail(email).SetEmailVerifiedAt(tx.Now).SetUpdatedAt(tx.Now)
	if err := details.apply(create.Mutation()); err != nil {
		return nil, err
	}
	IndexNames(create.Mutation(), &ent.Profile{})
	created, err := create.Save(ctx)
	return &Person{Identity: row, Profile: created}, takenIfDuplicate(err)
}

func takenIfDuplicate(err error) error {
	if store.IsDuplicate(err) {
		return ErrTaken
	}
	return err
}

// Exists is false for Nobody.
func (p *Person) Exists() bool { return p.ID != uuid.Nil }

// Status computes the status of an identity.
func Status(row *ent.Identity, now time.Time, passwordMaxAge time.Duration) activation.UserStatus {
	return account(row, passwordMaxAge).Status(now)
}

func account(row *ent.Identity, passwordMaxAge time.Duration) activation.Account {
	expiresAt := row.PasswordExpiredAt
	if expiresAt == nil && passwordMaxAge > 0 && row.PasswordChangedAt != nil {
		expiresAt = new(row.PasswordChangedAt.Add(passwordMaxAge))
	}
	return activation.Account{
		Activation: activation.Activation{
			Administrative: activation.Status(row.AdministrativeStatus), ValidFrom: row.ValidFrom, ValidTo: row.ValidTo,
		},
		Stage:             activation.Stage(row.Stage),
		Anonymized:        row.AnonymizedAt != nil,
		PasswordReset:     row.PasswordResetAt != nil,
		RecoveringUntil:   row.RecoveringUntil,
		LockedUntil:       row.LockoutExpiresAt,
		PasswordExpiresAt: expiresAt,
	}
}

// ForMethods is the part of the person that methods and mail may see.
func (p *Person) ForMethods() method.Person {
	person := method.Person{ID: p.ID, Email: p.Profile.Email, Name: p.Profile.FullName}
	// An address that is not verified may be a stranger's.
	if p.Profile.EmailVerifiedAt != nil {
		person.SecurityImage = p.ImageID()
	}
	for _, row := range p.Identifiers {
		if row.Type == identifier.TypeLoginID && !row.Pending {
			person.LoginIDs = append(person.LoginIDs, row.Subject)
		}
	}
	return person
}

// update changes the identity's own row.
func (p *Person) update(ctx context.Context, change *ent.IdentityUpdateOne) error {
	row, err := change.Save(ctx)
	if err == nil {
		p.Identity = row
	}
	return err
}

// ChangeActivation applies an operator's change.
func (p *Person) ChangeActivation(ctx context.Context, tx *store.Tx, change activation.Change) error {
	record, err := store.ReadActivation(p.Identity).Apply(change, tx.Now)
	if err != nil {
		return err
	}
	update := tx.Identity.UpdateOneID(p.ID)
	if err := store.WriteActivation(update.Mutation(), record); err != nil {
		return err
	}
	return p.update(ctx, update)
}

// SignedIn records a completed sign-in.
func (p *Person) SignedIn(ctx context.Context, tx *store.Tx, methods []string) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetLastLoginAt(tx.Now).SetLastLoginMethods(methods))
}

// ImageID names the person's security image, or is empty.
func (p *Person) ImageID() string {
	if p.SecurityImage == nil {
		return ""
	}
	return *p.SecurityImage
}

// SetSecurityImage gives the person a picture, by an id that has been checked.
func (p *Person) SetSecurityImage(ctx context.Context, tx *store.Tx, id string) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetSecurityImage(id))
}

// LockedOut shows in the status that strangers' password guesses are stopped.
func (p *Person) LockedOut(ctx context.Context, tx *store.Tx, until time.Time) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetLockoutExpiresAt(until))
}

// Unlocked shows in the status that the lockout was lifted.
func (p *Person) Unlocked(ctx context.Context, tx *store.Tx) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).ClearLockoutExpiresAt())
}

// Recovering shows in the status that a recovery is past its mailed code.
func (p *Person) Recovering(ctx context.Context, tx *store.Tx, until time.Time) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetRecoveringUntil(until))
}

// EndFlows ends every pending code and link, and so any recovery that shows in the status.
func (p *Person) EndFlows(ctx context.Context, tx *store.Tx) error {
	if err := flows.EndAll(ctx, tx, p.ID); err != nil {
		return err
	}
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).ClearRecoveringUntil())
}

// Recovered ends a recovery and any lockout. Browsers that were known are known
// no longer, since one of them may be an intruder's.
func (p *Person) Recovered(ctx context.Context, tx *store.Tx) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).
		ClearRecoveringUntil().ClearLockoutExpiresAt().ClearPasswordResetAt().AddBrowserEpoch(1))
}
