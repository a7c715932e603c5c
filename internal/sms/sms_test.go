package sms_test

import (
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sms"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

func TestSendRefusesWhatCheckDoesAndDropsADecoy(t *testing.T) {
	st, err := store.Open(t.Context(), storetest.Options(t))
	if err != nil {
		t.Fatal(err)
	}
	defer st.Close()
	box := inbox.New(st)
	send := func(sender *sms.Sender, to string) error {
		return st.InTx(t.Context(), func(tx *store.Tx) error {
			return sender.Send(t.Context(), tx, sms.Message{To: to, Code: "123456", Lifetime: 10 * time.Minute})
		})
	}
	off, sweden := sms.New(sms.Options{AnyCountry: true}), sms.New(sms.Options{AppName: "Acme", Countries: []string{"SE"}, Inbox: box})

	for _, to := range []string{"", "+46701234567"} {
		if err := send(off, to); off.Enabled() || !fault.Has(err, fault.FeatureDisabled) {
			t.Errorf("with no sender, %q got %v", to, err)
		}
		if err := send(sweden, to); err != nil {
			t.Errorf("%q got %v", to, err)
		}
	}
	if err := send(sweden, "+4740612345"); !fault.Has(err, fault.InvalidInput) {
		t.Errorf("Norway got %v", err)
	}

	sent, err := box.List(t.Context(), "")
	if err != nil || len(sent) != 1 || sent[0].Text != "123456 is your Acme code. It works for 10 min. Do not share it." {
		t.Errorf("the inbox holds %+v: %v", sent, err)
	}
}

func TestAWebhookNeedsAStrongSecret(t *testing.T) {
	for _, weak := range []secret.Plain{"", "whsec_c2hvcnQ=", secret.Plain(strings.Repeat("!", 44))} {
		if _, err := sms.NewWebhook("https://example.com", weak); err == nil {
			t.Errorf("%q was taken", weak.Reveal())
		}
	}
}
