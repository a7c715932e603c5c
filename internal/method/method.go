// Package method is the contract between sign-in and the ways of proving who
// one is. A method checks one kind of proof and nothing else: its callers count
// tries, keep challenges, order the steps and make sessions.
package method

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Type names a method as routes spell it.
type Type string

// The methods that rules outside their own packages speak of.
const (
	Password          Type = "password"
	EmailOTP          Type = "email-otp"
	Device            Type = "device"
	SecurityQuestions Type = "security-questions"
)

// Channel is what a proof shows control of. Two proofs over one channel are one factor,
// and one over no channel is none.
type Channel string

// Mailbox is the channel of everything sent to the profile's email.
const Mailbox Channel = "mailbox"

// Guard says how guessing is held back.
type Guard int

// The guards.
const (
	// Unguessable proofs are too long to guess, and are not counted.
	Unguessable Guard = iota
	// Tries limits wrong proofs within a flow, and in a day.
	Tries
	// Lockout stops guesses for a time that grows.
	Lockout
)

// CodeLifetime is how long a code that was sent can be used.
const CodeLifetime = 10 * time.Minute

// ErrWrong is the one answer to a proof that does not hold, whatever the reason.
var ErrWrong = fault.New(fault.InvalidCredentials, "That is not right. Check it and try again.")

// Spec describes a method.
type Spec struct {
	Type Type
	// Summary is a few words for the API reference.
	Summary string
	// AMR is the method's value from RFC 8176, if one fits.
	AMR     string
	Channel Channel
	// Steps are those that a strategy may serve. The first is the default. A method
	// with none is asked in recovery, beside the steps.
	Steps []int
	Guard Guard
	// Unnamed is for a proof that itself says whose it is, so that no identifier is typed.
	Unnamed bool
	// Whole is for a proof that passes both steps when it is the first, as a passkey does.
	Whole bool
	// Backup is for a method that can pass step 2 but never makes it required.
	Backup bool
	// Several lets a person have more than one strategy of it for a step.
	Several bool
	// StandIn is used in re-authentication, by a method that cannot be tied to a session.
	StandIn Type
	// These are zero values of the bodies that Verify, Prepare, Invite and Enroll
	// decode, for the API reference. Nil is no fields.
	Proof, Preparation, Invitation, Enrollment any
}

// Method checks proofs.
type Method interface {
	Spec() Spec
	// Verify returns ErrWrong unless the proof holds for a Subject or for one of
	// the attempt's strategies. With none it does the same work, and fails.
	Verify(context.Context, Attempt) (Result, error)
}

// Preparer is a method whose proof answers something that we send or show first.
type Preparer interface {
	Prepare(context.Context, Preparation) (Challenge, error)
}

// Finder is an Unnamed method whose proof points at one of our own people.
type Finder interface {
	// Owner is not yet proved: Verify is then given that person's strategies.
	Owner(proof json.RawMessage) (uuid.UUID, error)
}

// Link is a method whose proof finds its own flow, in whichever browser opens it.
type Link interface {
	Method
	Token(proof json.RawMessage) (secret.Plain, error)
}

// Person is what a method may know of someone. It is zero for an unknown name.
type Person struct {
	ID          uuid.UUID
	Email, Name string
	LoginIDs    []string
	// SecurityImage is the id of the picture for their mail, if it may show one.
	SecurityImage string
}

// Recipient addresses mail to the person. For nobody it makes a decoy.
func (p Person) Recipient() mail.Recipient {
	return mail.Recipient{ID: p.ID, Address: p.Email, Name: p.Name, SecurityImage: p.SecurityImage}
}

// Purpose is why a challenge is wanted.
type Purpose int

// The purposes.
const (
	SigningIn Purpose = iota
	Reauthenticating
	Enrolling
)

// Preparation asks for a challenge.
type Preparation struct {
	Body       json.RawMessage
	Purpose    Purpose
	Person     Person
	Strategies []*ent.AuthStrategy
	// Order is the step that is to be passed or enrolled for. It is zero where an enrollment has not said yet.
	Order int
	Now   time.Time
}

// Challenge is something to be answered.
type Challenge struct {
	// Secret is the code or token to come back. Only its keyed hash is kept.
	Secret secret.Plain
	// Link says that Secret alone finds the flow.
	Link     bool
	Lifetime time.Duration
	// State is kept sealed, and comes back with Secret.
	State []byte
	// Public is shown to the caller.
	Public map[string]any
	// Send queues the message that carries Secret.
	Send func(context.Context, *store.Tx) error
	// Texts says that Send is a text message, which has caps of its own. Phone is empty for a decoy.
	Texts bool
	Phone string
}

// Challenges are those of one flow and method that can still be answered.
type Challenges interface {
	// Find returns the State of the challenge whose Secret is answer.
	Find(answer secret.Plain) (state []byte, ok bool)
	// States returns the State of each, for a proof that does not repeat the Secret.
	States() [][]byte
}

// Attempt is a proof, and what it may be checked against.
type Attempt struct {
	Proof      json.RawMessage
	Person     Person
	Strategies []*ent.AuthStrategy
	Challenges Challenges
	Devices    Devices
	// SignedIn says that a session vouches for the caller, as a device otherwise must.
	SignedIn bool
	Now      time.Time
}

// Result is a proof that held, for a Strategy, a Device or a Subject.
type Result struct {
	Strategy *ent.AuthStrategy
	Subject  *Subject
	// Once is for a proof that was not made for one flow, and must still work only once.
	Once *Once
	// State, unless empty, replaces the strategy's.
	State string
	// Spends says that State records this use, so that only one proof checked against the old one may count.
	Spends bool
	// Device is the mobile device that was proved, if any.
	Device uuid.UUID
	// Passes, unless empty, are recorded in place of the method's one.
	Passes Passes
	// MustSet is a kind of password that the person must set before they get a session.
	MustSet string
}

// Decode reads a method's body.
func Decode[T any](body json.RawMessage) (T, error) {
	var value T
	if len(body) == 0 {
		return value, nil
	}
	err := json.Unmarshal(body, &value)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return value, fault.Invalid(mismatch.Field, "%s has the wrong type.", mismatch.Field)
	}
	if err != nil {
		return value, fault.New(fault.InvalidInput, "The proof is not valid JSON.")
	}
	return value, nil
}
