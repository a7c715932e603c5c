// Package audit writes what happened to an account into the log, in the
// transaction that made it happen, and tells the owner where that matters.
package audit

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

// Type names what happened. Programs rely on these values.
type Type string

// The types of event.
const (
	AccountCreated         Type = "account.created"
	AccountLocked          Type = "account.locked"
	AccountRecovered       Type = "account.recovered"
	AccountExported        Type = "account.exported"
	AccountAnonymized      Type = "account.anonymized"
	SecondStepGuessed      Type = "account.second_step_guessed"
	ProfileUpdated         Type = "profile.updated"
	PasswordChanged        Type = "password.changed"
	SecurityImageChanged   Type = "security_image.changed"
	StrategyAdded          Type = "strategy.added"
	StrategyUpdated        Type = "strategy.updated"
	StrategyRemoved        Type = "strategy.removed"
	IdentifierAdded        Type = "identifier.added"
	IdentifierVerified     Type = "identifier.verified"
	IdentifierUpdated      Type = "identifier.updated"
	IdentifierRemoved      Type = "identifier.removed"
	EmailChanged           Type = "email.changed"
	EmailRestored          Type = "email.restored"
	PhoneChanged           Type = "phone.changed"
	SessionCreated         Type = "session.created"
	SessionReauthenticated Type = "session.reauthenticated"
	SessionEnded           Type = "session.ended"
	SessionRevoked         Type = "session.revoked"
	ClientCreated          Type = "client.created"
)

// Actor is who caused an event.
type Actor = auditevent.Actor

// The actors other than the person themselves.
const (
	Operator = auditevent.ActorOperator
	System   = auditevent.ActorSystem
)

// Details say more about an event. They hold no secret.
type Details map[string]any

// Event is something that happened.
type Event struct {
	Type Type
	// Actor defaults to whoever the context names, or else the person.
	Actor Actor
	// SessionID is the session through which it was done.
	SessionID *uuid.UUID
	Details   Details
	// Notice, if it names a template, is mailed to the person.
	Notice mail.Message
}

// AboutIdentifier is an event that names an identifier in its notice, and by id alone in the log.
func AboutIdentifier(t Type, notice mail.Template, id *identities.Identifier) Event {
	return Event{
		Type: t, Details: Details{"identifierId": id.ID, "type": id.Type},
		Notice: mail.Message{Template: notice, Identifier: id.Label()},
	}
}

// AboutStrategy is an event about a way of proving who one is.
func AboutStrategy(t Type, notice mail.Template, row *ent.AuthStrategy) Event {
	return Event{
		Type:    t,
		Details: Details{"strategyId": row.ID, "method": row.Type, "order": row.Order},
		Notice:  mail.Message{Template: notice, Method: row.Type, Kind: row.Kind, Step: row.Order},
	}
}

// AboutPassword is the event of a new password.
func AboutPassword(kind string) Event {
	return Event{Type: PasswordChanged, Details: Details{"kind": kind}, Notice: mail.Message{Template: mail.PasswordChanged, Kind: kind}}
}

// Log records events.
type Log struct {
	mailer    *mail.Mailer
	listeners []Listener
}

// Listener is told of an event within the transaction that writes it.
type Listener func(ctx context.Context, tx *store.Tx, event *ent.AuditEvent) error

// New returns a log whose notices go through mailer.
func New(mailer *mail.Mailer) *Log { return &Log{mailer: mailer} }

// OnRecord adds a listener. Call it before any event is recorded.
func (l *Log) OnRecord(listener Listener) { l.listeners = append(l.listeners, listener) }

// Record writes an event about a person, and queues its notice.
func (l *Log) Record(ctx context.Context, tx *store.Tx, person *identities.Person, event Event) error {
	if err := l.write(ctx, tx, &person.ID, event); err != nil || event.Notice.Template == "" {
		return err
	}
	event.Notice.To = person.ForMethods().Recipient()
	return l.mailer.Send(ctx, tx, event.Notice)
}

// RecordGeneral writes an event that is about no person, such as the summary of
// an import. Erasure does not reach its details, so they must describe nobody.
func (l *Log) RecordGeneral(ctx context.Context, tx *store.Tx, event Event) error {
	return l.write(ctx, tx, nil, event)
}

func (l *Log) write(ctx context.Context, tx *store.Tx, identityID *uuid.UUID, event Event) error {
	create := tx.AuditEvent.Create().SetType(string(event.Type)).SetOccurredAt(tx.Now).SetNillableIdentityID(identityID).
		SetActor(cmp.Or(event.Actor, agentOf(ctx).actor)).SetNillableClientID(agentOf(ctx).clientID).SetNillableSessionID(event.SessionID)
	if address := visitor.From(ctx).Address(); address != "" {
		create.SetIPAddress(address)
	}
	if event.Details != nil {
		details, err := json.Marshal(event.Details)
		if err != nil {
			return err
		}
		create.SetDetails(string(details))
	}
	row, err := create.Save(ctx)
	if err != nil {
		return err
	}
	for _, listener := range l.listeners {
		if err := listener(ctx, tx, row); err != nil {
			return err
		}
	}
	return nil
}

// Scrub leaves of a person's events only what happened and when.
func Scrub(ctx context.Context, tx *store.Tx, identityID uuid.UUID) error {
	return tx.AuditEvent.Update().Where(auditevent.IdentityID(identityID)).ClearIPAddress().ClearSessionID().SetDetails("{}").Exec(ctx)
}
