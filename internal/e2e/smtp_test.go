package e2e

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

func appWithSMTP(t *testing.T) (*apptest.App, *mailtest.Server) {
	server := mailtest.New(t)
	return apptest.New(t, "MAIL_SMTP_URL="+server.URL.Reveal(), "MAIL_FROM=accounts@example.com"), server
}

func TestACodeArrivesAfterAnOutageAndARestart(t *testing.T) {
	t.Parallel()
	app, server := appWithSMTP(t)
	b := app.Browser()
	server.Down()
	flow := b.Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantNext("verify").Flow()
	server.WaitTurnedAway(t)

	app.Stop()
	server.Up()
	app.Restart()

	b.Post("signup/verify", apptest.JSON{"flow": flow, "code": server.Wait(t, "ada@example.com", 1)[0].Code}).WantNext("create")
}

func TestAnExpiredCodeIsNotSent(t *testing.T) {
	t.Parallel()
	app, server := appWithSMTP(t)
	server.Down()
	app.Browser().Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantNext("verify")
	server.WaitTurnedAway(t)

	app.Clock.Advance(10 * time.Minute)
	server.Up()

	// A dropped message gives no sign but its line in the log.
	for deadline := time.Now().Add(time.Minute); !strings.Contains(app.Log(), "expired before it could be sent"); {
		if time.Now().After(deadline) {
			t.Fatal("the message was never dropped")
		}
		time.Sleep(20 * time.Millisecond)
	}
	if sent := server.Messages("ada@example.com"); len(sent) != 0 {
		t.Errorf("an expired code was sent: %+v", sent)
	}
}

func TestARejectedRecipientDelaysNobodyElse(t *testing.T) {
	t.Parallel()
	app, server := appWithSMTP(t)
	server.Reject("nobody@example.com")
	for range 10 {
		app.Browser().Post("signup/identify", apptest.JSON{"email": "nobody@example.com"}).WantNext("verify")
	}

	app.Browser().Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantNext("verify")

	code := server.Wait(t, "ada@example.com", 1)[0].Code
	app.Stop()
	if log := app.Log(); strings.Contains(log, "nobody@example.com") || regexp.MustCompile(`\b`+code+`\b`).MatchString(log) {
		t.Errorf("the log holds an address or a code:\n%s", log)
	}
}

func TestMailGoesToTheStoredAddressAndANameStaysText(t *testing.T) {
	t.Parallel()
	const name = `<b>Ada</b>", grace@example.com {{.Code}}`
	app, server := appWithSMTP(t)
	b := app.Browser()
	flow := b.Post("signup/identify", apptest.JSON{"email": " Ada@Example.com"}).Flow()
	flow = b.Post("signup/verify", apptest.JSON{"flow": flow, "code": server.Wait(t, "ada@example.com", 1)[0].Code}).Flow()
	create := func(fullName string) *apptest.Reply {
		return b.Post("signup/create", apptest.JSON{"flow": flow, "profile": apptest.JSON{"fullName": fullName}, "methods": everyFirstStep()})
	}
	create("Ada\r\nBcc: grace@example.com").WantCode(fault.InvalidInput)
	create(name).WantComplete().Want("user.fullName", name)

	b.Identify("ADa@EXAMPLE.com", "magic-link")

	mailed := server.Wait(t, "ada@example.com", 2)[1]
	if to, err := mailed.Header.AddressList("To"); err != nil || len(to) != 1 || to[0].Name != name || to[0].Address != "ada@example.com" {
		t.Errorf("want one recipient with the name intact, got %v, %v", to, err)
	}
	if !strings.Contains(mailed.Text, name) || strings.Contains(mailed.HTML, "<b>Ada") || !strings.Contains(mailed.HTML, "&lt;b&gt;Ada") {
		t.Errorf("want the name as text, got\n%s\n%s", mailed.Text, mailed.HTML)
	}
	if all := server.Messages(""); len(all) != 2 {
		t.Errorf("someone else got mail: %+v", all)
	}
	b.SpendLink(mailed.Token).WantComplete()
}
