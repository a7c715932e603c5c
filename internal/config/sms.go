package config

import (
	"errors"
	"fmt"
	"net"
	"regexp"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// SMS says how text messages are sent.
type SMS struct {
	AllowedCountries []string   `key:"allowedCountries" format:"region" doc:"The countries, such as SE, that text messages may go to. Required with a sender. Under --dev, unset means any."`
	AllowPlaintext   bool       `key:"allowPlaintext" default:"false" doc:"Allows a sender's URL without TLS that is not on loopback."`
	Twilio           Twilio     `key:"twilio"`
	Webhook          SMSWebhook `key:"webhook"`
}

// Twilio is an account with Twilio.
type Twilio struct {
	AccountSID          string       `key:"accountSid" doc:"The account's SID, which begins with AC. Setting it sends text messages through Twilio."`
	AuthToken           secret.Plain `key:"authToken" doc:"The account's auth token, where no API key is used."`
	APIKeySID           string       `key:"apiKeySid" doc:"The SID of an API key, which begins with SK."`
	APIKeySecret        secret.Plain `key:"apiKeySecret" doc:"That key's secret."`
	From                string       `key:"from" doc:"The number, short code or alphanumeric sender ID to send from."`
	MessagingServiceSID string       `key:"messagingServiceSid" doc:"The Messaging Service to send through, which begins with MG."`
	BaseURL             string       `key:"baseUrl" default:"https://api.twilio.com" format:"baseUrl" doc:"Where Twilio's API is."`
}

// SMSWebhook is the operator's own endpoint for text messages.
type SMSWebhook struct {
	URL    secret.Plain `key:"url" doc:"An endpoint that is posted each text message to send."`
	Secret secret.Plain `key:"secret" doc:"The Standard Webhooks secret that signs those posts: whsec_ and then 24 to 64 bytes in base64."`
}

// IsSet reports whether anything names Twilio as the sender.
func (t Twilio) IsSet() bool { return t != Twilio{BaseURL: t.BaseURL} }

// IsSet reports whether anything names a webhook as the sender.
func (w SMSWebhook) IsSet() bool { return w != SMSWebhook{} }

// CheckSMS reports what keeps a sender from working. Only a server needs one.
func (c *Config) CheckSMS() error {
	s := c.SMS
	var err error
	switch {
	case s.Twilio.IsSet() && s.Webhook.IsSet():
		return errors.New("sms.twilio and sms.webhook are both set: keep one")
	case s.Twilio.IsSet():
		err = errors.Join(s.Twilio.check(), s.checkURL("sms.twilio.baseUrl", s.Twilio.BaseURL))
	case s.Webhook.IsSet():
		err = s.checkURL("sms.webhook.url", s.Webhook.URL.Reveal())
	default:
		return nil
	}
	if len(s.AllowedCountries) == 0 && !c.Dev {
		err = errors.Join(err, fmt.Errorf("sms.allowedCountries is required with an SMS sender: set it in the settings file or as %s, such as SE,NO",
			envName("sms.allowedCountries")))
	}
	return err
}

func (s SMS) checkURL(key, text string) error {
	u, err := webURL(text)
	if err != nil {
		return fmt.Errorf("%s %w", key, err)
	}
	if u.Scheme == "http" && !s.AllowPlaintext && !isLoopback(net.JoinHostPort(u.Hostname(), "80")) {
		return fmt.Errorf("%s would carry codes in plain text: use https, or set sms.allowPlaintext", key)
	}
	return nil
}

var twilioSID = regexp.MustCompile(`^([A-Z]{2})[0-9a-fA-F]{32}$`)

func (t Twilio) check() error {
	var mistakes []error
	for _, sid := range []struct{ key, value, prefix string }{
		{"accountSid", t.AccountSID, "AC"}, {"apiKeySid", t.APIKeySID, "SK"}, {"messagingServiceSid", t.MessagingServiceSID, "MG"},
	} {
		parts, optional := twilioSID.FindStringSubmatch(sid.value), sid.prefix != "AC"
		if (sid.value != "" || !optional) && (parts == nil || parts[1] != sid.prefix) {
			mistakes = append(mistakes, fmt.Errorf("sms.twilio.%s must be %s and then 32 hexadecimal digits", sid.key, sid.prefix))
		}
	}
	if hasKey := t.APIKeySID != ""; hasKey != (t.APIKeySecret != "") || hasKey == (t.AuthToken != "") {
		mistakes = append(mistakes, errors.New("sms.twilio needs either authToken, or apiKeySid and apiKeySecret"))
	}
	if t.From == "" && t.MessagingServiceSID == "" {
		mistakes = append(mistakes, errors.New("sms.twilio needs from or messagingServiceSid"))
	}
	return errors.Join(mistakes...)
}
