package e2e

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
)

func withProvider(t *testing.T, changes ...apptest.JSON) (*apptest.App, *oauthtest.Provider) {
	t.Helper()
	idp := oauthtest.Start(t)
	return apptest.New(t, idp.Setting(changes...)), idp
}

const providerLinks = "data.me.identifiers.#(providerId)#"

func providerProfile(b *apptest.Browser) *apptest.Reply {
	return b.GraphQL(`{ me { identifiers { id claims ... on OAuthIdentifier { providerId providerUserId rawProfile } } } }`).WantOK()
}

func wantProviderLinks(b *apptest.Browser, subjects ...string) {
	providerProfile(b).Want(providerLinks+".providerUserId", append([]string{}, subjects...))
}

func unlinkProvider(b *apptest.Browser, id string) *apptest.Reply {
	return b.GraphQL(`mutation($id: ID!) { unlinkIdentifier(id: $id) { user { id } } }`, apptest.JSON{"id": id})
}

func queryOf(t *testing.T, address string) url.Values {
	t.Helper()
	u, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	return u.Query()
}

func TestOAuthSignsUpAVerifiedAddressAndThenSignsIn(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t, apptest.JSON{"name": "Mock & Co"})
	person := oauthtest.Verified("Ada@Example.com").With("name", "Ada King").With("picture", "https://example.com/ada.png")
	app.Browser().Get("/api/config").WantOK().Want("providers", []apptest.JSON{{"id": "mock", "name": "Mock & Co"}})

	ada := idp.SignUp(app, person)

	ada.Get("/api/userinfo").WantOK().Want("email", "ada@example.com").Want("fullName", "Ada King").
		Want("avatarUrl", "https://example.com/ada.png").Want("methods", []string{"oauth"})
	providerProfile(ada).Want("data.me.identifiers.#", 1).Want("data.me.identifiers.0.providerId", "mock").
		Want("data.me.identifiers.0.claims.email", "ada@example.com").
		Want("data.me.identifiers.0.rawProfile", person.With("iss", idp.Issuer()))

	idp.SignIn(app.Browser(), person.With("email", "king@example.com")).WantComplete().
		Want("user.id", ada.UserID).Want("user.email", "ada@example.com")
	providerProfile(ada).Want("data.me.identifiers.0.rawProfile.email", "king@example.com")
}

func TestOAuthAsksForAnAddressWhereNoneIsVerified(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t, apptest.JSON{"autoLink": true})
	grace := app.SignUp("grace@example.com")
	for email, person := range map[string]oauthtest.Person{
		"none@example.com":       {"sub": "1"},
		"unverified@example.com": {"sub": "2", "email": grace.Email, "email_verified": false},
		"false@example.com":      {"sub": "3", "email": grace.Email, "email_verified": "false"},
		"malformed@example.com":  {"sub": "4", "email": "no address", "email_verified": true, "name": "A\x00B"},
	} {
		b := app.Browser()
		flow := idp.SignIn(b, person).WantNext("email").Flow()
		flow = b.Post("signup/identify", apptest.JSON{"flow": flow, "email": email}).WantNext("verify").Flow()
		code := app.LastMessage(email).Code
		b.Post("signup/verify", apptest.JSON{"flow": flow, "code": apptest.OtherCode(code)}).WantCode(fault.InvalidCredentials)
		b.Post("signup/verify", apptest.JSON{"flow": flow, "code": code}).WantComplete().Want("user.email", email)

		idp.SignIn(app.Browser(), person).WantComplete().Want("user.id", b.UserID)
	}
	wantProviderLinks(grace)
}

func TestOAuthRefusesATakenAddressUntilItIsLinked(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	ada, person := app.SignUp("ada@example.com"), oauthtest.Verified("ada@example.com")

	idp.SignIn(app.Browser(), person).WantCode(fault.IdentifierTaken)
	wantProviderLinks(ada)

	mailed := len(app.Inbox(ada.Email))
	idp.Link(ada, person).WantOK()
	idp.SignIn(app.Browser(), person).WantComplete().Want("user.id", ada.UserID)
	if len(app.Inbox(ada.Email)) == mailed {
		t.Error("the owner was not told of the link")
	}
	idp.Link(app.SignUp("grace@example.com"), person).WantCode(fault.IdentifierTaken)
}

func TestOAuthAutoLinksOnlyOnceEveryStepIsPassed(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t, apptest.JSON{"autoLink": true})
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
	person, b := oauthtest.Verified("ADA@example.com"), app.Browser()

	flow := idp.SignIn(b, person).WantNext("verify").Want("methods", []string{"email-otp"}).Flow()
	wantProviderLinks(ada)
	code := b.AskForNextCode(flow, ada.Email)
	mailed := len(app.Inbox(ada.Email))
	b.EnterCode(flow, code).WantComplete().Want("user.id", ada.UserID)

	wantProviderLinks(ada, person.ID())
	if len(app.Inbox(ada.Email)) == mailed {
		t.Error("the owner was not told of the link")
	}
	idp.SignIn(app.Browser(), person).WantNext("verify")
}

func TestOAuthReauthenticatesOnlyItsOwnPersonAfterAFreshLogin(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t, apptest.JSON{"autoLink": true})
	person, other := oauthtest.Verified("ada@example.com"), oauthtest.Verified("grace@example.com")
	ada, signedIn := idp.SignUp(app, person), app.Clock.Now().Unix()
	idp.SignUp(app, other)
	app.Clock.Advance(6 * time.Minute)

	idp.Reauthenticate(ada, other).WantCode(fault.InvalidCredentials)
	idp.Reauthenticate(ada, person.With("sub", "unlinked")).WantCode(fault.InvalidCredentials)
	address := idp.Prepare(ada, ada.Post("signin/reauthenticate", nil).Want("methods", []string{"oauth"}).Flow()).Text("challenge.url")
	if query := queryOf(t, address); query.Get("prompt") != "login" || query.Get("max_age") != "0" {
		t.Errorf("no fresh login is asked for in %s", address)
	}
	wantProviderError(t, idp.Visit(ada, address, person.With("auth_time", signedIn)), "login_required")
	idp.BeginLink(ada).WantCode(fault.ReauthenticationRequired)

	idp.Reauthenticate(ada, person.With("auth_time", app.Clock.Now().Unix())).WantComplete()
	idp.BeginLink(ada).WantOK()
	idp.SignIn(app.Browser(), person.With("auth_time", signedIn)).WantComplete()
}

func TestOAuthLinkIsConfirmedOnlyByTheSessionThatBeganIt(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	ada, grace, laptop := app.SignUp("ada@example.com"), app.SignUp("grace@example.com"), app.Browser()
	laptop.SignIn(ada.Email, apptest.Password).WantComplete()
	person := oauthtest.Verified("work@example.com")
	address := idp.BeginLink(ada).WantOK().Text("data.linkProvider.url")

	oauthtest.ConfirmLink(ada, queryOf(t, address).Get("state")).WantCode(fault.InvalidCredentials)
	code := idp.Code(ada, address, person)
	oauthtest.ConfirmLink(grace, code).WantCode(fault.FlowExpired)
	oauthtest.ConfirmLink(laptop, code).WantCode(fault.FlowExpired)
	stranger := app.Browser()
	flow, signInAddress := idp.Begin(stranger)
	oauthtest.Verify(stranger, flow, code).WantCode(fault.InvalidCredentials)
	oauthtest.ConfirmLink(ada, idp.Code(stranger, signInAddress, person)).WantCode(fault.FlowExpired)
	wantProviderLinks(ada)

	oauthtest.ConfirmLink(ada, code).WantOK()
	oauthtest.ConfirmLink(ada, code).WantCode(fault.FlowExpired)
	wantProviderLinks(ada, person.ID())
	wantProviderLinks(grace)
}

func TestOAuthUnlinkKeepsTheLastWayIn(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	home, work := oauthtest.Verified("ada@example.com"), oauthtest.Verified("work@example.com")
	ada := idp.SignUp(app, home)
	homeID := providerProfile(ada).Text("data.me.identifiers.0.id")
	unlinkProvider(ada, homeID).WantCode(fault.LastMethod)

	idp.Link(ada, work).WantOK()
	workID := providerProfile(ada).Text("data.me.identifiers.1.id")
	unlinkProvider(app.SignUp("grace@example.com"), workID).WantCode(fault.NotFound)
	atWork := idp.SignUp(app, work)
	unlinkProvider(atWork, homeID).WantOK()

	wantProviderLinks(atWork, work.ID())
	idp.SignIn(app.Browser(), home).WantCode(fault.IdentifierTaken)
}

func TestOAuthTripMayEndOnAnotherNode(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	b := app.Browser()
	flow, address := idp.Begin(b)

	code := idp.Code(app.SecondNode().Browser(), address, oauthtest.Verified("ada@example.com"))

	oauthtest.Verify(b, flow, code).WantComplete()
}

func TestOAuthRawProfileHoldsNoTokenAndFitsItsLimits(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	var deep any = "bottom"
	for range 30 {
		deep = []any{deep}
	}
	person := oauthtest.Verified("ada@example.com").With("groups", strings.Repeat("<g>", 2000)).With("deep", deep).
		With("access_token", "hush").With("upstream", apptest.JSON{"refreshToken": "hush", "team": "engines"})

	raw := providerProfile(idp.SignUp(app, person)).Want("data.me.identifiers.0.rawProfile.groups", nil).
		Want("data.me.identifiers.0.rawProfile.upstream", apptest.JSON{"team": "engines"})

	if strings.Contains(raw.Body, "hush") || strings.Contains(raw.Body, "bottom") {
		t.Errorf("too much was kept: %s", raw.Body)
	}
}
