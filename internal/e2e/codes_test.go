package e2e

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// eachMailedCode runs a story for each flow that mails a code. Begin starts
// one, and returns how to enter a code and how to have another sent.
func eachMailedCode(t *testing.T, story func(t *testing.T, app *apptest.App, begin func() mailedCode)) {
	for name, routes := range map[string]struct {
		body           apptest.JSON
		verify, resend string
	}{
		"signup":   {apptest.JSON{"email": "ada@example.com"}, "signup/verify", "signup/resend"},
		"signin":   {apptest.JSON{"identifier": "ada@example.com", "method": "email-otp"}, "signin/verify/email-otp", "signin/prepare/email-otp"},
		"recovery": {apptest.JSON{"identifier": "ada@example.com"}, "recovery/verify", "recovery/resend"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			if name != "signup" {
				app.SignUp("ada@example.com", apptest.WithMethod("email-otp", 1))
			}
			story(t, app, func() mailedCode {
				b := app.Browser()
				flow := b.Post(name+"/identify", routes.body).WantNext("verify").Flow()
				return mailedCode{
					code: app.LastMessage("ada@example.com").Code,
					enter: func(code string) *apptest.Reply {
						return b.Post(routes.verify, apptest.JSON{"flow": flow, "code": code})
					},
					resend: func() string {
						b.Post(routes.resend, apptest.JSON{"flow": flow}).WantNext("verify")
						return app.LastMessage("ada@example.com").Code
					},
				}
			})
		})
	}
}

type mailedCode struct {
	code   string
	enter  func(code string) *apptest.Reply
	resend func() (code string)
}

func (c mailedCode) guess(times int) {
	for range times {
		c.enter(apptest.OtherCode(c.code)).WantCode(fault.InvalidCredentials)
	}
}

func TestACodeHasSixDigitsAndLastsTenMinutes(t *testing.T) {
	t.Parallel()
	eachMailedCode(t, func(t *testing.T, app *apptest.App, begin func() mailedCode) {
		prompt, late := begin(), begin()
		if !regexp.MustCompile(`^\d{6}$`).MatchString(prompt.code) {
			t.Fatalf("want six digits, got %q", prompt.code)
		}
		app.Clock.Advance(9 * time.Minute)
		prompt.enter(" " + prompt.code[:3] + " " + prompt.code[3:]).WantOK()

		app.Clock.Advance(time.Minute)
		late.enter(late.code).WantCode(fault.FlowExpired)
		late.enter(late.resend()).WantOK()
	})
}

func TestACodeAllowsFiveTriesAndBelongsToOneFlow(t *testing.T) {
	t.Parallel()
	eachMailedCode(t, func(_ *testing.T, _ *apptest.App, begin func() mailedCode) {
		lucky, unlucky := begin(), begin()
		lucky.enter(unlucky.code).WantCode(fault.InvalidCredentials)
		lucky.guess(3)
		lucky.enter(lucky.code).WantOK()

		unlucky.guess(5)
		unlucky.enter(unlucky.code).WantCode(fault.FlowExpired)
	})
}

func TestAResendKeepsTheEarlierCodeAndTheCountOfTries(t *testing.T) {
	t.Parallel()
	eachMailedCode(t, func(_ *testing.T, _ *apptest.App, begin func() mailedCode) {
		c := begin()
		later := c.resend()
		c.enter(c.code).WantOK()
		c.enter(later).WantCode(fault.FlowExpired)

		c = begin()
		c.enter(c.resend()).WantOK()
		c.enter(c.code).WantCode(fault.FlowExpired)

		c = begin()
		c.guess(4)
		later = c.resend()
		c.guess(1)
		c.enter(later).WantCode(fault.FlowExpired)
	})
}

func TestParallelCodesGiveOneSuccessAndFiveComparisons(t *testing.T) {
	t.Parallel()
	eachMailedCode(t, func(t *testing.T, _ *apptest.App, begin func() mailedCode) {
		c := begin()
		if codes := apptest.Race(50, func(int) *apptest.Reply { return c.enter(c.code) }); codes[""] != 1 {
			t.Errorf("want one success, got %v", codes)
		}
		c = begin()
		codes := apptest.Race(50, func(int) *apptest.Reply { return c.enter(apptest.OtherCode(c.code)) })
		if codes[fault.InvalidCredentials] != 5 || codes[fault.FlowExpired] != 45 {
			t.Errorf("want five compared, got %v", codes)
		}
	})
}

func TestNewFlowsBuyNoMoreThanTwentyGuessesADay(t *testing.T) {
	t.Parallel()
	eachMailedCode(t, func(t *testing.T, app *apptest.App, begin func() mailedCode) {
		flows := make([]mailedCode, 10)
		for i := range flows {
			flows[i] = begin()
		}
		codes := apptest.Race(30, func(i int) *apptest.Reply { return flows[i%10].enter(apptest.OtherCode(flows[i%10].code)) })
		if codes[fault.InvalidCredentials] != 20 || codes[fault.RateLimited] != 10 {
			t.Errorf("want twenty compared, got %v", codes)
		}
		c := begin()
		c.enter(c.code).WantCode(fault.RateLimited)

		app.Clock.Advance(24 * time.Hour)
		c = begin()
		c.enter(c.code).WantOK()
	})
}

func TestAStrangersWrongCodesDoNotBlockTheOwner(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 1))
	stranger := app.Browser()
	for range 20 {
		flow, code := stranger.AskForCode("ada@example.com")
		stranger.EnterCode(flow, apptest.OtherCode(code)).WantCode(fault.InvalidCredentials)
	}
	stranger.EnterCode(stranger.AskForCode("ada@example.com")).WantCode(fault.RateLimited)

	ada.EnterCode(ada.AskForCode("ada@example.com")).WantComplete()

	ada.BrowserToken = ""
	flow := ada.Post("signin/reauthenticate", nil).WantNext("verify").Flow()
	ada.EnterCode(flow, ada.AskForNextCode(flow, "ada@example.com")).WantComplete()

	ada.GraphQL(`mutation { addEmailOTP(order: 2) { __typename } }`).WantOK()
	laptop := app.Browser()
	flow = laptop.SignIn("ada@example.com", apptest.Password).WantNext("verify").Flow()
	laptop.EnterCode(flow, laptop.AskForNextCode(flow, "ada@example.com")).WantComplete()
}

func TestANewPasswordEndsEveryPendingCodeAndLink(t *testing.T) {
	t.Parallel()
	const fresh = "walnut-lantern-drift"
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", everyFirstStep()...)

	for _, change := range []func(){
		func() {
			ada.GraphQL(`mutation($p: String!) { changePassword(newPassword: $p) { __typename } }`, apptest.JSON{"p": fresh}).WantOK()
		},
		func() { ada.Recover("ada@example.com", apptest.WithPassword(apptest.Password)).WantComplete() },
	} {
		b := app.Browser()
		flow, code := b.AskForCode("ada@example.com")
		link := b.AskForLink("ada@example.com")
		recovering := b.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).Flow()
		recovery := app.LastMessage("ada@example.com")
		resetting := b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()

		change()

		b.EnterCode(flow, code).WantCode(fault.FlowExpired)
		b.SpendLink(link).WantCode(fault.FlowExpired)
		b.Post("recovery/verify", apptest.JSON{"flow": recovering, "code": recovery.Code}).WantCode(fault.FlowExpired)
		b.Post("recovery/verify", apptest.JSON{"token": recovery.Token}).WantCode(fault.FlowExpired)
		b.Choose("recovery/reset", resetting, apptest.WithPassword(fresh)).WantCode(fault.FlowExpired)
		ada.WantUserStatus("ACTIVE")
	}
}

func TestPendingFlowsKeepNoCodeTokenOrTypedName(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", everyFirstStep()...)
	b := app.Browser()
	flow, code := b.AskForCode("ada@example.com")
	link := b.AskForLink("ada@example.com")
	b.SignIn("nobody@example.com", apptest.Password).WantCode(fault.InvalidCredentials)

	var kept strings.Builder
	for _, row := range app.Store.Read.Flow.Query().AllX(t.Context()) {
		fmt.Fprintf(&kept, "%s %s %s ", row.TokenHash, row.NameHash, row.State)
	}
	for _, row := range app.Store.Read.Challenge.Query().AllX(t.Context()) {
		kept.Write(row.SecretHash)
	}
	for _, row := range app.Store.Read.Counter.Query().AllX(t.Context()) {
		kept.WriteString(row.ID)
	}
	for _, plain := range []string{flow, code, link, "example.com"} {
		if strings.Contains(kept.String(), plain) {
			t.Errorf("the store holds %q", plain)
		}
	}
}
