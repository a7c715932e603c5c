package config_test

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/config"
)

func TestAnSMSSenderMustBeComplete(t *testing.T) {
	digits := strings.Repeat("a", 32)
	twilio := "TWILIO_ACCOUNT_SID=AC" + digits + " TWILIO_AUTH_TOKEN=hidden TWILIO_FROM=Acme"
	const sweden = " ALLOWED_COUNTRIES=SE"
	for settings, want := range map[string]string{
		"":              "",
		twilio + sweden: "",
		twilio:          "sms.allowedCountries is required",
		twilio + sweden + " WEBHOOK_URL=https://example.com":                 "keep one",
		twilio + sweden + " TWILIO_FROM=":                                    "needs from or messagingServiceSid",
		twilio + sweden + " TWILIO_ACCOUNT_SID=SK" + digits:                  "accountSid must be AC",
		twilio + sweden + " TWILIO_ACCOUNT_SID=":                             "accountSid must be AC",
		twilio + sweden + " TWILIO_API_KEY_SID=SK" + digits:                  "either authToken",
		twilio + sweden + " TWILIO_AUTH_TOKEN=":                              "either authToken",
		"WEBHOOK_SECRET=hidden" + sweden:                                     "sms.webhook.url must be a URL",
		"WEBHOOK_URL=http://example.com/hidden" + sweden:                     "plain text",
		"WEBHOOK_URL=http://example.com/hidden ALLOW_PLAINTEXT=yes" + sweden: "",
		"WEBHOOK_URL=http://[::1]:9000" + sweden:                             "",
	} {
		var environ []string
		for setting := range strings.FieldsSeq(settings) {
			environ = append(environ, "SELFSAME_SMS_"+setting)
		}
		cfg, _, err := config.Load(config.Source{Environ: environ})
		if err != nil {
			t.Fatal(err)
		}
		var got string
		if err := cfg.CheckSMS(); err != nil {
			got = err.Error()
		}
		if (got == "") != (want == "") || !strings.Contains(got, want) || strings.Contains(got, "hidden") {
			t.Errorf("%s: want %q, got %q", settings, want, got)
		}
	}
}
