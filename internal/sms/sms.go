// Package sms sends codes by text message.
package sms

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errNoSender = fault.New(fault.FeatureDisabled, "This service cannot send text messages.")

// Message is one code.
type Message struct {
	// To is in E.164 form. Empty makes a decoy, which is queued and then dropped.
	To       string
	Owner    uuid.UUID
	Code     secret.Plain
	Lifetime time.Duration
}

// Sender sends messages.
type Sender struct{}

// Check refuses a number that no message would be sent to.
func (*Sender) Check(string) error { return errNoSender }

// Send sends a message if tx commits.
func (*Sender) Send(context.Context, *store.Tx, Message) error { return errNoSender }
