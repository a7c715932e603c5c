package sms

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// The bounds of ValidityPeriod, in seconds. Twilio takes 1, and advises more than 5.
const minValidity, maxValidity = 6, 36000

// Twilio sends through Twilio's Messages API.
type Twilio struct {
	BaseURL    string
	AccountSID string
	// APIKeySID is empty where Secret is the account's auth token.
	APIKeySID string
	Secret    secret.Plain
	// One or both of these name the sender.
	From, MessagingServiceSID string
}

// Deliver creates a Message resource.
func (t Twilio) Deliver(ctx context.Context, text Text, now time.Time) error {
	// Twilio would otherwise hold a message for ten hours, long after its code has died.
	validity := min(max(int(text.ExpiresAt.Sub(now).Seconds()), minValidity), maxValidity)
	form := url.Values{"To": {text.To}, "Body": {text.Body}, "ValidityPeriod": {strconv.Itoa(validity)}}
	if t.From != "" {
		form.Set("From", t.From)
	}
	if t.MessagingServiceSID != "" {
		form.Set("MessagingServiceSid", t.MessagingServiceSID)
	}
	credentials := cmp.Or(t.APIKeySID, t.AccountSID) + ":" + t.Secret.Reveal()
	reply, err := post(ctx, t.BaseURL+"/2010-04-01/Accounts/"+url.PathEscape(t.AccountSID)+"/Messages.json", http.Header{
		"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(credentials))},
		"Content-Type":  {"application/x-www-form-urlencoded"},
		"Accept":        {"application/json"},
	}, []byte(form.Encode()), now)
	switch {
	case err != nil:
		return fmt.Errorf("reach Twilio: %w", err)
	case reply.accepted():
		return nil
	case reply.status == http.StatusTooManyRequests, reply.status >= http.StatusInternalServerError:
		return outbox.RetryAfter(twilioError(reply), reply.retryAfter)
	}
	return outbox.Permanent(twilioError(reply))
}

// twilioError leaves out Twilio's own message, which can quote the number.
func twilioError(reply answer) error {
	var problem struct {
		Code int `json:"code"`
	}
	if json.Unmarshal(reply.body, &problem) != nil || problem.Code == 0 {
		return fmt.Errorf("status %d from Twilio", reply.status)
	}
	return fmt.Errorf("status %d from Twilio: see https://www.twilio.com/docs/api/errors/%d", reply.status, problem.Code)
}
