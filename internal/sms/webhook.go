package sms

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// The sizes of key that Standard Webhooks allows.
const minKeyBytes, maxKeyBytes = 24, 64

// Webhook hands each text to the operator's own endpoint, signed by the
// Standard Webhooks specification.
type Webhook struct {
	url    secret.Plain
	signer *standardwebhooks.Webhook
}

// NewWebhook checks the signing secret.
func NewWebhook(url, signingSecret secret.Plain) (*Webhook, error) {
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(signingSecret.Reveal(), "whsec_"))
	if err != nil || len(key) < minKeyBytes || len(key) > maxKeyBytes {
		return nil, errors.New(`sms.webhook.secret must be whsec_ and then 24 to 64 random bytes in base64, such as the output of "openssl rand -base64 32"`)
	}
	signer, err := standardwebhooks.NewWebhookRaw(key)
	return &Webhook{url: url, signer: signer}, err
}

// Deliver posts one sms.send event.
func (w *Webhook) Deliver(ctx context.Context, text Text, now time.Time) error {
	body, err := json.Marshal(map[string]any{
		"type": "sms.send", "timestamp": text.CreatedAt,
		"data": map[string]any{"to": text.To, "text": text.Body, "code": text.Code, "expiresAt": text.ExpiresAt},
	})
	if err != nil {
		return fmt.Errorf("encode the SMS webhook: %w", err)
	}
	signature, err := w.signer.Sign(text.ID, now, body)
	if err != nil {
		return fmt.Errorf("sign the SMS webhook: %w", err)
	}
	reply, err := post(ctx, w.url.Reveal(), http.Header{
		"Content-Type":      {"application/json"},
		"Webhook-Id":        {text.ID},
		"Webhook-Timestamp": {strconv.FormatInt(now.Unix(), 10)},
		"Webhook-Signature": {signature},
	}, body, now)
	if err != nil {
		return fmt.Errorf("reach the SMS webhook: %w", err)
	}
	if reply.accepted() {
		return nil
	}
	err = fmt.Errorf("status %d from the SMS webhook", reply.status)
	if reply.status == http.StatusGone || reply.status == http.StatusUnprocessableEntity {
		return outbox.Permanent(err)
	}
	return outbox.RetryAfter(err, reply.retryAfter)
}
