// Package sms sends codes by text message: through the outbox to a gateway or,
// on a development server, to the inbox.
package sms

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/nyaruka/phonenumbers"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

// channel is the name of text messages in the outbox and the inbox.
const channel = "sms"

var (
	errNoSender = fault.New(fault.FeatureDisabled, "This service cannot send text messages.")
	errCountry  = fault.New(fault.InvalidInput, "This service does not send text messages to that number's country.")
)

// Message is one code.
type Message struct {
	// To is in E.164 form. Empty makes a decoy, which is queued and then dropped.
	To       string
	Owner    uuid.UUID
	Code     secret.Plain
	Lifetime time.Duration
}

// Text is a message as it waits in the outbox and reaches a gateway.
type Text struct {
	// ID is the same at every try.
	ID        string    `json:"id"`
	To        string    `json:"to"`
	Body      string    `json:"body"`
	Code      string    `json:"code"`
	CreatedAt time.Time `json:"createdAt"`
	ExpiresAt time.Time `json:"expiresAt"`
}

// Gateway hands a text to an outside service. Its errors are logged, so they
// hold no number, code or credential.
type Gateway interface {
	Deliver(ctx context.Context, text Text, now time.Time) error
}

// Options configure a Sender.
type Options struct {
	AppName string
	// Languages are the built-in ones if nil.
	Languages *i18n.Bundle
	// Countries are the ISO 3166 codes that may be sent to, unless AnyCountry is set.
	Countries  []string
	AnyCountry bool
	// Gateway is reached through Outbox. Without one, messages go to Inbox, if there is one.
	Gateway Gateway
	Outbox  *outbox.Outbox
	Inbox   *inbox.Inbox
	Now     func() time.Time
}

// Sender sends messages.
type Sender struct{ opts Options }

// New returns a sender. Call it before the outbox starts.
func New(opts Options) *Sender {
	if opts.Languages == nil {
		opts.Languages = i18n.BuiltIn()
	}
	s := &Sender{opts: opts}
	if opts.Gateway != nil {
		opts.Outbox.Handle(channel, s.deliver)
	}
	return s
}

// Enabled reports whether messages have anywhere to go.
func (s *Sender) Enabled() bool { return s.opts.Gateway != nil || s.opts.Inbox != nil }

// Check refuses a number that no message would be sent to.
func (s *Sender) Check(number string) error {
	if !s.Enabled() {
		return errNoSender
	}
	if s.opts.AnyCountry {
		return nil
	}
	// The whole number decides: +1 and +44 also lead to islands with rates of their own.
	parsed, err := phonenumbers.Parse(number, "")
	if err != nil || !slices.Contains(s.opts.Countries, phonenumbers.GetRegionCodeForNumber(parsed)) {
		return errCountry
	}
	return nil
}

// Send sends a message if tx commits. It refuses what Check does.
func (s *Sender) Send(ctx context.Context, tx *store.Tx, msg Message) error {
	isDecoy := msg.To == ""
	if err := s.Check(msg.To); err != nil && (!isDecoy || !s.Enabled()) {
		return err
	}
	locale, err := tx.Locale(ctx, msg.Owner)
	if err != nil {
		return err
	}
	p := s.opts.Languages.Choose(locale, visitor.From(ctx).OwnLanguages())
	text := Text{
		ID: "msg_" + rand.Text(), To: msg.To, Body: s.body(p, msg), Code: msg.Code.Reveal(),
		CreatedAt: tx.Now.UTC(), ExpiresAt: tx.Now.Add(msg.Lifetime).UTC(),
	}
	if s.opts.Gateway == nil {
		if isDecoy {
			return nil
		}
		return s.opts.Inbox.Put(ctx, tx, inbox.Entry{Channel: channel, To: msg.To, Owner: msg.Owner, Text: text.Body, Code: msg.Code})
	}
	payload, err := json.Marshal(text)
	if err != nil {
		return fmt.Errorf("encode a text message: %w", err)
	}
	return s.opts.Outbox.Enqueue(ctx, tx, outbox.Message{Channel: channel, Payload: payload, Owner: msg.Owner, ExpiresAt: text.ExpiresAt})
}

// body holds nothing that a caller chose, as the number may be a stranger's.
func (s *Sender) body(p i18n.Printer, msg Message) string {
	return p.T("{code} is your {app} code. It works for {count} min. Do not share it.",
		"code", msg.Code.Reveal(), "app", s.opts.AppName, "count", int(math.Ceil(msg.Lifetime.Minutes())))
}

func (s *Sender) deliver(ctx context.Context, payload []byte) error {
	var text Text
	if err := json.Unmarshal(payload, &text); err != nil {
		return outbox.Permanent(fmt.Errorf("decode a text message: %w", err))
	}
	if text.To == "" {
		return nil
	}
	return s.opts.Gateway.Deliver(ctx, text, s.opts.Now())
}
