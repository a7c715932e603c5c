package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestMailScannersSpendNoLink(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", everyFirstStep()...)
	b, scanner := app.Browser(), app.Browser()
	b.AskForLink("ada@example.com")
	magic := app.LastMessage("ada@example.com")
	b.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).WantNext("verify")
	recovery := app.LastMessage("ada@example.com")

	for route, mailed := range map[string]apptest.Message{"signin/verify/magic-link": magic, "recovery/verify": recovery} {
		page, _, _ := strings.Cut(strings.TrimPrefix(mailed.Link, app.URL), "#")
		for _, verb := range []string{http.MethodGet, http.MethodHead, http.MethodGet} {
			// Some scanners move the fragment into the query.
			opened := scanner.Do(verb, page+"?token="+mailed.Token, nil, nil).WantOK()
			called := scanner.Do(verb, "/api/"+route+"?token="+mailed.Token, nil, nil)
			if opened.Header.Get("Set-Cookie") != "" || called.Status != http.StatusMethodNotAllowed {
				t.Errorf("%s set the cookie %q, and the API answered %d", verb, opened.Header.Get("Set-Cookie"), called.Status)
			}
		}
		scanner.WantSignedOut()
		b.Post(route, apptest.JSON{"token": mailed.Token}).WantOK()
	}
}

func TestALinkSignsInTheBrowserThatOpenedIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", everyFirstStep()...)
	asker, opener := app.Browser(), app.Browser()
	flow := asker.Post("signin/identify", apptest.JSON{
		"identifier": "ada@example.com", "method": "magic-link", "mode": "cookie", "returnTo": app.URL + "/welcome",
	}).WantNext("verify").Flow()

	opener.SpendLink(app.LastMessage("ada@example.com").Token).WantComplete().Want("returnTo", app.URL+"/welcome")

	opener.Refresh().WantComplete()
	asker.WantSignedOut()
	asker.Post("signin/prepare/email-otp", apptest.JSON{"flow": flow}).WantCode(fault.FlowExpired)
}

func TestALinkLastsFifteenMinutesAndSurvivesAResend(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", everyFirstStep()...)
	b := app.Browser()
	late := b.AskForLink("ada@example.com")
	flow := b.Identify("ada@example.com", "magic-link")
	earlier := app.LastMessage("ada@example.com").Token

	app.Clock.Advance(14 * time.Minute)
	b.Post("signin/prepare/magic-link", apptest.JSON{"flow": flow}).WantNext("verify")
	resent := app.LastMessage("ada@example.com").Token
	b.SpendLink(earlier).WantComplete()
	b.SpendLink(resent).WantCode(fault.FlowExpired)

	app.Clock.Advance(time.Minute)
	b.SpendLink(late).WantCode(fault.FlowExpired)
}

func TestOnlySettingsDecideWhereALinkLeads(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "TRUSTED_PROXIES=127.0.0.1", "LINKS_RECOVERY=https://shop.example/recover")
	app.SignUp("ada@example.com", everyFirstStep()...)
	forger := app.Browser()
	forger.Header = http.Header{"Host": {"forged.example"}, "X-Forwarded-Host": {"forged.example"}, "Forwarded": {"host=forged.example"}}
	wantLink := func(page string) {
		t.Helper()
		if m := app.LastMessage("ada@example.com"); m.Link != page+"#token="+m.Token || strings.Contains(m.Text, "forged.example") {
			t.Errorf("want a link to %s, got %+v", page, m)
		}
	}

	forger.AskForLink("ada@example.com")
	wantLink(app.URL + "/link/signin")
	forger.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).WantNext("verify")
	wantLink("https://shop.example/recover")
}

func TestReturnURLsMatchTheAllowedListExactly(t *testing.T) {
	t.Parallel()
	const allowed = "https://shop.example/welcome"
	app := apptest.New(t, "ALLOWED_RETURN_URLS="+allowed)
	app.SignUp("ada@example.com", everyFirstStep()...)
	b := app.Browser()
	token := b.AskForLink("ada@example.com")

	for _, returnTo := range []string{
		allowed + "/more", allowed + "?next=x", "http://shop.example/welcome", "https://shop.example.forged.example/welcome",
		"https://shop.example@forged.example/welcome", "//forged.example", "javascript:alert(1)", app.URL + `\@forged.example`,
	} {
		for route, body := range map[string]apptest.JSON{
			"signup/identify": {"email": "grace@example.com"}, "signin/identify": {"identifier": "ada@example.com"},
			"recovery/identify": {"identifier": "ada@example.com"}, "signin/verify/magic-link": {"token": token},
		} {
			body["returnTo"] = returnTo
			b.Post(route, body).WantCode(fault.InvalidInput).WantField("returnTo")
		}
	}

	b.Post("signin/verify/magic-link", apptest.JSON{"token": token, "returnTo": allowed}).WantComplete().Want("returnTo", allowed)
}
