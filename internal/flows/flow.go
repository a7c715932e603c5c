// Package flows keeps each sign-up, sign-in and recovery in progress, with the
// codes and links that it has handed out. A flow's token changes at every step,
// and each write is conditional on the token that was read, so the database
// lets one of any number of racing calls through.
package flows

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/challenge"
	"github.com/selfsame-id/selfsame/ent/flow"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// StepLifetime is how long a flow waits for its next call.
	StepLifetime = 15 * time.Minute

	maxTries     = 5
	tokenPurpose = "flow token"
	statePurpose = "flow state"
)

// ErrExpired answers a flow or link that is unknown, expired, spent or out of tries.
var ErrExpired = fault.New(fault.FlowExpired, "This has expired or was already used. Start again.")

// Kind is what a flow is for.
type Kind string

// The kinds.
const (
	SignUp           Kind = "signup"
	SignIn           Kind = "signin"
	Reauthentication Kind = "reauthentication"
	Recovery         Kind = "recovery"
	// Activation begins with the link that an operator had sent.
	Activation Kind = "activation"
	// Authorization gives a client a session on the strength of a browser's. It has no steps, and is never stored.
	Authorization Kind = "authorization"
	// Enrollment adds a method or an outside identifier, for one session.
	Enrollment Kind = "enrollment"
	// LoginID verifies an added address or number, and has that login ID's id.
	LoginID Kind = "login-id"
	// Undo waits for the link that reverses a change of email.
	Undo Kind = "undo"
)

// Next is the call that a flow waits for.
type Next string

// The values of next.
const (
	Verify      Next = "verify"
	Email       Next = "email"
	Create      Next = "create"
	Reset       Next = "reset"
	Enroll      Next = "enroll"
	SetPassword Next = "set-password"
)

// Options say how the session is to be handed over.
type Options struct {
	// Cookie asks for a cookie in place of tokens.
	Cookie       bool         `json:"cookie,omitempty"`
	ClientID     string       `json:"clientId,omitempty"`
	BrowserToken secret.Plain `json:"browserToken,omitempty"`
	ReturnTo     string       `json:"returnTo,omitempty"`
	// Scope is set for a flow that came through OAuth.
	Scope *string `json:"scope,omitempty"`
}

// State is the part of a flow that is stored sealed.
type State struct {
	Next    Next          `json:"next"`
	Options Options       `json:"options"`
	Passed  method.Passes `json:"passed,omitempty"`
	// KnownBrowser is whether the person has signed in from this browser before.
	KnownBrowser bool       `json:"knownBrowser,omitempty"`
	IdentifierID *uuid.UUID `json:"identifierId,omitempty"`
	// SecurityImage is the id of the person's picture, if the browser that holds the flow is known.
	SecurityImage string `json:"securityImage,omitempty"`
	// Email is the address being signed up, or that an undo restores.
	Email      string `json:"email,omitempty"`
	TypedEmail string `json:"typedEmail,omitempty"`
	// Subject passed the first proof, and is linked once the flow completes.
	Subject *method.Subject `json:"subject,omitempty"`
	// Method, Order and Name are what an enrollment is for.
	Method method.Type `json:"method,omitempty"`
	Order  int         `json:"order,omitempty"`
	Name   *string     `json:"name,omitempty"`
	// WasReset says that a recovery or an activation has set its new methods.
	WasReset bool `json:"wasReset,omitempty"`
	// MustSet is the kind of password to be set before the flow completes.
	MustSet string `json:"mustSet,omitempty"`
	// ChangedBy is the session whose change an undo reverses.
	ChangedBy *uuid.UUID `json:"changedBy,omitempty"`
}

// Approval lets a client have a session on the strength of a browser's.
type Approval struct {
	ClientID, ParentID uuid.UUID
	ThirdParty         bool
	// These are as the browser's cookie shows them, so one from before a re-authentication passes on nothing newer.
	AMR             []string
	AuthenticatedAt time.Time
}

// Flow is passed by value, so that a transaction that runs again starts afresh.
type Flow struct {
	ID   uuid.UUID
	Kind Kind
	// Token is empty for a flow that was found by its link.
	Token secret.Plain
	// IdentityID is zero for a sign-up, and for a name that nobody has.
	IdentityID           uuid.UUID
	SessionID            *uuid.UUID
	NameHash             []byte
	CreatedAt, ExpiresAt time.Time
	State
	// Approval is what an Authorization has in place of proofs.
	Approval *Approval

	tokenHash []byte
}

// Start stores a new flow. It keeps an ID or ExpiresAt that is already set.
func Start(ctx context.Context, tx *store.Tx, f Flow) (Flow, error) {
	f.CreatedAt, f.ExpiresAt = tx.Now, cmp.Or(f.ExpiresAt, tx.Now.Add(StepLifetime))
	state, err := f.renew(tx)
	if err != nil {
		return f, err
	}
	create := tx.Flow.Create().SetKind(string(f.Kind)).SetTokenHash(f.tokenHash).SetState(state).SetNameHash(f.NameHash).
		SetNillableSessionID(f.SessionID).SetCreatedAt(tx.Now).SetExpiresAt(f.ExpiresAt)
	if f.IdentityID != uuid.Nil {
		create.SetIdentityID(f.IdentityID)
	}
	if f.ID != uuid.Nil {
		create.SetID(f.ID)
	}
	row, err := create.Save(ctx)
	if err != nil {
		return f, err
	}
	f.ID = row.ID
	return f, nil
}

// renew gives the flow a new token, and returns its sealed state.
func (f *Flow) renew(tx *store.Tx) ([]byte, error) {
	f.Token = secret.NewToken()
	f.tokenHash = tx.Keys.Hash(tokenPurpose, f.Token.Reveal())
	state, err := json.Marshal(f.State)
	return tx.Keys.Seal(statePurpose, state), err
}

// Open returns the flow of a token, if it is of one of the kinds and waits for next.
func Open(ctx context.Context, st *store.Store, token secret.Plain, next Next, kinds ...Kind) (Flow, error) {
	f, err := Find(ctx, st, token, kinds...)
	if err == nil && f.Next != next {
		return Flow{}, f.OutOfTurn()
	}
	return f, err
}

// Find is Open for whatever the flow waits for.
func Find(ctx context.Context, st *store.Store, token secret.Plain, kinds ...Kind) (Flow, error) {
	f, err := find(ctx, st, kinds, flow.TokenHash(st.Keys.Hash(tokenPurpose, token.Reveal())))
	f.Token = token
	return f, err
}

// OutOfTurn refuses a call that the flow is not waiting for.
func (f Flow) OutOfTurn() error { return fault.Invalid("flow", "This flow is waiting for %s.", f.Next) }

// OpenOwn returns a person's flow by its id.
func OpenOwn(ctx context.Context, st *store.Store, identityID, id uuid.UUID, kind Kind) (Flow, error) {
	return find(ctx, st, []Kind{kind}, flow.And(flow.ID(id), flow.IdentityID(identityID)))
}

func find(ctx context.Context, st *store.Store, kinds []Kind, where predicate.Flow) (Flow, error) {
	row, err := st.Read.Flow.Query().Where(where, flow.ExpiresAtGT(st.Now())).Only(ctx)
	if ent.IsNotFound(err) || (err == nil && !slices.Contains(kinds, Kind(row.Kind))) {
		return Flow{}, ErrExpired
	}
	if err != nil {
		return Flow{}, err
	}
	f := Flow{
		ID: row.ID, Kind: Kind(row.Kind), SessionID: row.SessionID, NameHash: row.NameHash, ExpiresAt: row.ExpiresAt,
		CreatedAt: row.CreatedAt, tokenHash: row.TokenHash,
	}
	if row.IdentityID != nil {
		f.IdentityID = *row.IdentityID
	}
	state, err := st.Keys.Open(statePurpose, row.State)
	if err != nil {
		return Flow{}, err
	}
	return f, json.Unmarshal(state, &f.State)
}

// Step is the step of sign-in that the next proof serves.
func (f Flow) Step() int { return min(len(f.Passed)+1, 2) }

// BeganByMail reports whether the first proof is a mailed code or link of the flow's own,
// which suffices where the second step is that same mailbox.
func (f Flow) BeganByMail() bool {
	return f.Kind == SignUp || f.Kind == Recovery || f.Kind == Activation
}

// For returns the flow bound to a person who was not found by a typed name.
func (f Flow) For(identityID uuid.UUID) Flow {
	f.IdentityID, f.NameHash = identityID, identityID[:]
	return f
}

// With returns the flow with more proofs passed.
func (f Flow) With(passes ...method.Pass) Flow {
	f.Passed = slices.Concat(f.Passed, passes)
	return f
}

// unchanged matches the flow only as it was when read.
func (f Flow) unchanged(tx *store.Tx) predicate.Flow {
	return flow.And(flow.ID(f.ID), flow.TokenHash(f.tokenHash), flow.ExpiresAtGT(tx.Now))
}

func expiredIfNone(rows int, err error) error {
	if err == nil && rows == 0 {
		return ErrExpired
	}
	return err
}

// Hold keeps other calls from moving the flow until tx ends.
func (f Flow) Hold(ctx context.Context, tx *store.Tx) error {
	return expiredIfNone(tx.Flow.Update().Where(f.unchanged(tx)).AddTries(0).Save(ctx))
}

// CountTry uses up one of the step's tries.
func (f Flow) CountTry(ctx context.Context, tx *store.Tx) error {
	return expiredIfNone(tx.Flow.Update().Where(f.unchanged(tx), flow.TriesLT(maxTries)).AddTries(1).Save(ctx))
}

// Move takes the flow to its next step, with a new token and fresh tries. The
// codes and links of the step that is over end.
func (f Flow) Move(ctx context.Context, tx *store.Tx, next Next) (Flow, error) {
	update := tx.Flow.Update().Where(f.unchanged(tx))
	if f.IdentityID != uuid.Nil {
		// A proof may have found the person whom no typed name did.
		update.SetIdentityID(f.IdentityID).SetNameHash(f.NameHash)
	}
	f.Next, f.ExpiresAt = next, tx.Now.Add(StepLifetime)
	state, err := f.renew(tx)
	if err != nil {
		return f, err
	}
	err = expiredIfNone(update.SetTokenHash(f.tokenHash).SetState(state).SetTries(0).SetExpiresAt(f.ExpiresAt).Save(ctx))
	if err != nil {
		return f, err
	}
	_, err = tx.Challenge.Delete().Where(challenge.FlowID(f.ID)).Exec(ctx)
	return f, err
}

// Spend ends the flow.
func (f Flow) Spend(ctx context.Context, tx *store.Tx) error {
	return expiredIfNone(tx.Flow.Delete().Where(f.unchanged(tx)).Exec(ctx))
}

// End ends a flow whatever its state.
func End(ctx context.Context, tx *store.Tx, id uuid.UUID) error {
	_, err := tx.Flow.Delete().Where(flow.ID(id)).Exec(ctx)
	return err
}

// EndAll ends a person's flows, and with them every pending code and link.
// Undo links stay, or an intruder could cancel the owner's remedy.
func EndAll(ctx context.Context, tx *store.Tx, identityID uuid.UUID, except ...uuid.UUID) error {
	_, err := tx.Flow.Delete().Where(flow.IdentityID(identityID), flow.KindNEQ(string(Undo)), flow.IDNotIn(except...)).Exec(ctx)
	return err
}

// UndoFor returns the person's earliest undo that would restore an address, or nil. It has no State.
func UndoFor(ctx context.Context, tx *store.Tx, identityID uuid.UUID, nameHash []byte) (*Flow, error) {
	row, err := tx.Flow.Query().Where(flow.IdentityID(identityID), flow.Kind(string(Undo)), flow.NameHash(nameHash), flow.ExpiresAtGT(tx.Now)).
		Order(flow.ByCreatedAt()).First(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return &Flow{ID: row.ID, Kind: Undo, IdentityID: identityID, CreatedAt: row.CreatedAt}, nil
}

// EndLater ends the person's flows of this kind that began after this one.
func (f Flow) EndLater(ctx context.Context, tx *store.Tx) error {
	_, err := tx.Flow.Delete().Where(flow.IdentityID(f.IdentityID), flow.Kind(string(f.Kind)), flow.CreatedAtGTE(f.CreatedAt), flow.IDNEQ(f.ID)).Exec(ctx)
	return err
}

// Sweep deletes up to limit expired flows, and returns how many.
func Sweep(ctx context.Context, tx *store.Tx, limit int) (int, error) {
	ids, err := tx.Flow.Query().Where(flow.ExpiresAtLTE(tx.Now)).Limit(limit).IDs(ctx)
	if err != nil {
		return 0, err
	}
	return tx.Flow.Delete().Where(flow.IDIn(ids...)).Exec(ctx)
}

// EndNamed ends the flows that were begun with a name and found nobody, as sign-ups do.
func EndNamed(ctx context.Context, tx *store.Tx, nameHash []byte) error {
	_, err := tx.Flow.Delete().Where(flow.IdentityIDIsNil(), flow.NameHash(nameHash)).Exec(ctx)
	return err
}
