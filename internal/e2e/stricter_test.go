package e2e

import (
	"fmt"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestAPasswordBuiltOnAForbiddenWordIsRefused(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	builtOn := []string{
		"plum-QUOVRIX-kettle-orbit", "kettle orbit zandleth.works 7", "plum-ko\u0308lvar-kettle", "Qu0vr1xQu0vr1x",
		"plum-GROSSWALD-kettle", "plum-ΘΕΡΜΟΣ-kettle", "plum-KIRLANGIÇ-kettle", "plum-Ｑｕｏｖｒｉｘ-kettle",
	}
	for i, password := range builtOn {
		app.SignUp(fmt.Sprintf("person%d@example.com", i), apptest.WithPassword(password))
	}

	app.Restart("PASSWORD_FORBIDDEN_WORDS=Quovrix,Zandleth Works,Kölvar,Großwald,θερμος,Kırlangıç,orb,e,,--")

	b := app.Browser()
	flow := b.VerifiedSignUp("ada@example.com")
	for _, password := range builtOn {
		b.Choose("signup/create", flow, apptest.WithPassword(password)).WantCode(fault.PasswordRejected)
	}
	b.Choose("signup/create", flow, apptest.WithPassword("plum-kettle-orbit-works")).WantComplete()
	changeOwnPassword(b, nil, builtOn[0]).WantCode(fault.PasswordRejected).WantField("newPassword")
	b.SignIn("person0@example.com", builtOn[0]).WantComplete()
}

func TestTheOldPasswordCanBeKeptFromStandingInForAProof(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REAUTHENTICATION_ACCEPT_OLD_PASSWORD=false")
	ada := app.SignUp("ada@example.com")
	authenticator := ada.EnrollTOTP()
	app.Clock.Advance(pastTheInterval)

	changeOwnPassword(ada, apptest.Password, changedPassword).WantCode(fault.ReauthenticationRequired)

	ada.ProveCode("signin", "totp", ada.Reauthenticate(apptest.Password).WantNext("verify").Flow(), authenticator.Code()).WantComplete()
	changeOwnPassword(ada, "not-her-password", changedPassword).WantCode(fault.InvalidCredentials)
	changeOwnPassword(ada, apptest.Password, changedPassword).WantOK()
}

func TestAReauthenticationCanReplaceEveryToken(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REAUTHENTICATION_REPLACE_TOKENS=true")
	byToken := app.SignUp("ada@example.com")
	byCookie, reply := cookieSession(app, byToken.Email)
	oldTokens, oldCookie := sameSessionAt(app, byToken), app.Browser()
	oldCookie.Header.Set("Cookie", "selfsame_session="+cookiesSetBy(reply)["selfsame_session"].Value)
	oldCookie.UserID = byToken.UserID
	oldCookie.WantSignedIn()
	app.Clock.Advance(time.Minute)

	for _, b := range []*apptest.Browser{byToken, byCookie} {
		b.Reauthenticate(apptest.Password).WantComplete()
		b.WantSignedIn()
	}

	oldCookie.WantSignedOut()
	oldTokens.WantSignedOut()
	// A tab that was refreshing just then ends nothing, and a thief gains no proof.
	sameSessionAt(app, oldTokens).Refresh().WantCode(fault.Unauthenticated)
	byToken.WantSignedIn()
	app.Clock.Advance(10 * time.Second)
	oldTokens.Refresh().WantCode(fault.Unauthenticated)
	byToken.WantSignedOut()
	byCookie.WantSignedIn()
}

func TestReplacingTokensKeepsTheGraceOfOtherRefreshes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REAUTHENTICATION_REPLACE_TOKENS=true")
	ada := app.SignUp("ada@example.com")
	before := sameSessionAt(app, ada)
	ada.Refresh().WantComplete()
	app.Clock.Advance(time.Second)
	ada.Reauthenticate(apptest.Password).WantComplete()
	app.Clock.Advance(time.Second)

	before.Refresh().WantCode(fault.Unauthenticated)

	ada.WantSignedIn()
	since := sameSessionAt(app, ada)
	ada.Refresh().WantComplete()
	since.Refresh().Want("refreshToken", ada.RefreshToken)
}

func TestASuspensionCanEndSessionsForGood(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_END_ON_SUSPENSION=true")
	operator, ada, grace := app.Operator(), app.SignUp("ada@example.com"), app.SignUp("grace@example.com")

	operator.Transition("suspendUser", ada.UserID).WantOK()
	ada.WantSignedOut()
	operator.Transition("unsuspendUser", ada.UserID).WantOK()
	ada.Refresh().WantCode(fault.Unauthenticated)

	operator.SetUserActivation(grace.UserID, apptest.JSON{"validTo": app.Clock.Now().Add(time.Minute)}).WantOK()
	grace.WantSignedIn()
	app.Clock.Advance(2 * time.Minute)
	grace.Refresh().WantCode(fault.AccountDisabled)
	operator.SetUserActivation(grace.UserID, apptest.JSON{"validTo": nil}).WantOK()
	grace.WantSignedOut()
	grace.SignIn(grace.Email, apptest.Password).WantComplete()
}
