package app

import (
	"cmp"

	"github.com/selfsame-id/selfsame/internal/sms"
)

// texter returns the SMS sender that the settings describe.
func (a *App) texter() (*sms.Sender, error) {
	if a.options.Command {
		return sms.New(sms.Options{}), nil
	}
	if err := a.config.CheckSMS(); err != nil {
		return nil, err
	}
	cfg := a.config.SMS
	options := sms.Options{
		AppName: a.config.AppName, Countries: cfg.AllowedCountries, AnyCountry: a.config.Dev && len(cfg.AllowedCountries) == 0,
		Outbox: a.outbox, Inbox: a.inbox, Now: a.Store.Now, Languages: a.languages,
	}
	switch twilio := cfg.Twilio; {
	case twilio.IsSet():
		options.Gateway = sms.Twilio{
			BaseURL: twilio.BaseURL, AccountSID: twilio.AccountSID, APIKeySID: twilio.APIKeySID,
			Secret: cmp.Or(twilio.APIKeySecret, twilio.AuthToken), From: twilio.From, MessagingServiceSID: twilio.MessagingServiceSID,
		}
	case cfg.Webhook.IsSet():
		webhook, err := sms.NewWebhook(cfg.Webhook.URL, cfg.Webhook.Secret)
		if err != nil {
			return nil, err
		}
		options.Gateway = webhook
	}
	return sms.New(options), nil
}
