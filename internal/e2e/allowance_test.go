package e2e

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

var (
	everyGrantType   = []string{"authorization_code", "refresh_token", "client_credentials", "password", "rest"}
	everyPersonScope = []string{"openid", "profile", "email", "phone", "offline_access"}
)

// allow replaces the list of a client's that flag names.
func (c rp) allow(flag string, names ...string) {
	c.t.Helper()
	if _, stderr, status := c.App.Run("clients", "update", c.ID, flag, strings.Join(names, ",")); status != 0 {
		c.t.Fatal(stderr)
	}
}

func (c rp) identify(b *apptest.Browser, email string) *apptest.Reply {
	return b.Post("signin/identify", apptest.JSON{"identifier": email, "clientId": c.ID})
}

func provePassword(b *apptest.Browser, flow string) *apptest.Reply {
	return b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password})
}

func TestAClientGetsTokensOnlyByItsGrantTypes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--first-party", "--scope", "userinfo")
	b.SetPasswordKind("web", webPassword).WantOK()

	for _, only := range append([]string{""}, everyGrantType...) {
		c.allow("--grant-type", everyGrantType...)
		tokens, code := c.signIn(b), c.code(b)
		c.allow("--grant-type", only)

		for grantType, replies := range map[string][]*apptest.Reply{
			"authorization_code": {c.exchange(code)},
			"refresh_token":      {c.renew(tokens)},
			"client_credentials": {c.AskOwnToken()},
			"password": {
				typePassword(c.Backend, "password", "ada@example.com", apptest.Password), typePassword(c.Backend, "web", "ada@example.com", webPassword),
			},
		} {
			for _, reply := range replies {
				if grantType != only {
					reply.WantRefusal(http.StatusBadRequest, "unauthorized_client")
				} else if reply.WantOK().Get("refresh_token").Exists() != (only == "refresh_token") {
					t.Errorf("only %s is allowed, and it gave %s", only, reply.Body)
				}
			}
		}
		if only == "authorization_code" {
			c.answered(c.ask(b), "")
		} else {
			c.answered(c.ask(b), "unauthorized_client")
		}
		if begun := c.identify(app.Browser(), "ada@example.com"); only == "rest" {
			begun.WantNext("verify")
		} else {
			begun.WantCode(fault.Forbidden).WantField("clientId")
		}
	}
}

func TestNoRESTFlowServesAClientWithoutTheGrantType(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, c := app.SignUp("ada@example.com"), newRP(t, app, "--first-party", "--public")
	ada.GraphQL(`mutation { addMagicLink { __typename } }`).WantOK()
	held, b := app.Browser(), app.Browser()
	provePassword(held, c.identify(held, ada.Email).Flow()).WantComplete()
	signingIn, proving := c.identify(b, ada.Email).Flow(), held.Post("signin/reauthenticate", apptest.JSON{}).WantNext("verify").Flow()
	link := b.AskForLink(ada.Email)
	c.allow("--grant-type", "rest")
	held.Refresh().WantComplete()

	c.allow("--grant-type", "authorization_code", "password")

	for _, reply := range []*apptest.Reply{
		b.Post("signup/identify", apptest.JSON{"email": "grace@example.com", "clientId": c.ID}),
		b.Post("recovery/identify", apptest.JSON{"identifier": ada.Email, "clientId": c.ID}),
		b.Post("signin/verify/magic-link", apptest.JSON{"token": link, "clientId": c.ID}),
		provePassword(b, signingIn),
		provePassword(held, proving),
		held.Post("signin/reauthenticate", apptest.JSON{"mode": "cookie"}),
		held.Post("signin/reauthenticate", apptest.JSON{"clientId": "selfsame"}),
		held.Refresh(),
	} {
		reply.WantCode(fault.Forbidden)
	}
	held.WantSignedIn()
	b.SpendLink(link).WantComplete()
}

func TestAClientThatMayNotRefreshCannotDoSoOverREST(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, c := app.SignUp("ada@example.com"), newRP(t, app, "--first-party", "--public")
	earlier := app.Holding(typePassword(c.Backend, "password", ada.Email, apptest.Password))
	ada.GraphQL(`mutation { addEmailOTP(order: 2) { user { id } } }`).WantOK()

	c.allow("--grant-type", "password", "rest")
	earlier.Refresh().WantCode(fault.Forbidden)

	// The steps that a typed password still owes need no other grant type.
	c.allow("--grant-type", "password")
	b, flow := app.Browser(), typePassword(c.Backend, "password", ada.Email, apptest.Password).WantRefusal(http.StatusForbidden, "mfa_required").Flow()
	b.EnterCode(flow, b.AskForNextCode(flow, ada.Email)).WantComplete().Want("refreshToken", nil)
	b.WantSignedIn()

	c.allow("--grant-type", "refresh_token")
	earlier.Refresh().WantComplete()
}

func TestATokenRevokedWithoutClientCredentialsStaysRevokedWhenTheyReturn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	c := newRP(t, app, "--scope", "admin")
	issued := c.AskOwnToken()
	c.allow("--grant-type")

	c.call("/revoke", "token", issued.Text("access_token")).WantOK()
	c.allow("--grant-type", "client_credentials")

	app.Holding(issued).Admin(`{ __typename }`).WantCode(fault.Unauthenticated)
	app.Holding(c.AskOwnToken()).Admin(`{ __typename }`).WantOK()
}

func TestLosingClientCredentialsEndsAClientsOwnTokensAndLeavesItsSecret(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	c := newRP(t, app, "--scope", "admin")
	byToken := app.Holding(c.AskOwnToken())
	byToken.Admin(`{ __typename }`).WantOK()

	c.allow("--grant-type")

	byToken.Admin(`{ __typename }`).WantCode(fault.Unauthenticated)
	c.Admin(`{ __typename }`).WantOK()
}

func TestAThirdPartyGetsOnlyItsPersonScopes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--person-scope", "openid,email", "--person-scope", "offline_access")
	c.answered(c.ask(b, "scope", "openid profile"), "invalid_scope")
	question := c.form(c.ask(b), "decision", "allow")
	resume := c.resumeAt(c.ask(b, "prompt", "login"), true)
	tokens, code := c.signIn(b), c.code(b)
	c.bearer(tokens).Get("/userinfo").Want("email", "ada@example.com")

	c.allow("--person-scope", "openid", "offline_access")

	c.answered(c.ask(b), "invalid_scope")
	c.answered(rpPost(b, "/consent", question), "invalid_scope")
	c.answered(b.Get(resume), "invalid_scope")
	c.refused(c.renew(tokens, "scope", "email"), http.StatusBadRequest, "invalid_scope")
	renewed := c.renew(tokens).WantOK().Want("scope", "openid")
	for _, held := range []*apptest.Reply{tokens, renewed, c.exchange(code).WantOK().Want("scope", "openid")} {
		c.bearer(held).Get("/userinfo").WantOK().Want("email", nil)
		c.bearer(held).Get("/api/userinfo").WantOK().Want("email", nil)
		c.call("/introspect", "token", held.Text("access_token")).Want("scope", "openid")
	}

	c.allow("--person-scope", "openid")

	c.refused(c.renew(renewed), http.StatusBadRequest, "unauthorized_client")
	c.CallProvider("introspection_endpoint", url.Values{"token": {renewed.Text("refresh_token")}}).Want("active", false)
	c.signIn(b, "scope", "openid").Want("refresh_token", nil)
}

func TestOperatorsSetWhatAClientMayAskFor(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	create := func(input string) *apptest.Reply {
		return operator.Admin(`mutation { it: createClient(input: {name: "wiki", ` + input + `}) { client { id grantTypes personScopes } } }`)
	}
	want := func(reply *apptest.Reply, grantTypes, personScopes []string) string {
		t.Helper()
		return reply.Want("data.it.client.grantTypes", grantTypes).Want("data.it.client.personScopes", personScopes).Text("data.it.client.id")
	}
	want(create(``), everyGrantType, everyPersonScope)
	create(`grantTypes: ["implicit"]`).WantCode(fault.InvalidInput).WantField("grantTypes")
	create(`personScopes: ["admin"]`).WantCode(fault.InvalidInput).WantField("personScopes")
	create(`firstParty: true, personScopes: ["openid"]`).WantCode(fault.InvalidInput).WantField("personScopes")
	some := []string{"openid", "email"}
	id := want(create(`grantTypes: [], personScopes: ["email", "openid", "email"]`), []string{}, some)
	update := func(input apptest.JSON) *apptest.Reply {
		return operator.Admin(`mutation($id: ID!, $input: UpdateClientInput!) { it: updateClient(id: $id, input: $input) { client { grantTypes personScopes } } }`,
			apptest.JSON{"id": id, "input": input})
	}

	want(update(apptest.JSON{"name": "Wiki", "grantTypes": nil}), []string{}, some)
	update(apptest.JSON{"firstParty": true}).WantCode(fault.InvalidInput).WantField("personScopes")
	want(update(apptest.JSON{"grantTypes": []string{"rest"}, "personScopes": []string{}}), []string{"rest"}, []string{})
	want(update(apptest.JSON{"firstParty": true, "personScopes": everyPersonScope}), []string{"rest"}, everyPersonScope)

	operator.Admin(`{ auditEvents(filter: {types: ["client.updated"]}, first: 1) { edges { node { details } } } }`).
		Want("data.auditEvents.edges.0.node.details.fields", []string{"firstParty", "personScopes"})
	if shown, _, _ := app.Run("clients", "show", id); !slices.Contains(strings.Fields(shown), "rest") || strings.Contains(shown, "password") {
		t.Errorf("want only rest, got %s", shown)
	}
	if _, stderr, status := app.Run("clients", "update", id, "--grant-type", "code"); status == 0 || !strings.Contains(stderr, "authorization_code") {
		t.Errorf("want the grant types named, got %d %s", status, stderr)
	}
}

func TestABackEndCanDemandTheSessionsClient(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	builtIn, own, third := signedInBrowser(app), newRP(t, app, "--first-party"), newRP(t, app)
	inOwn, inThird := own.bearer(own.signIn(builtIn)), third.bearer(third.signIn(builtIn))

	for id, b := range map[string]*apptest.Browser{"selfsame": builtIn, own.ID: inOwn, third.ID: inThird} {
		b.Get("/api/userinfo").Want("clientId", id)
		for _, demanded := range []string{"selfsame", own.ID, third.ID} {
			if reply := b.Get(gatewayCheck + "?client=" + demanded); demanded == id && b != inThird {
				reply.WantOK()
			} else {
				wantGatewayRefusal(t, reply, http.StatusForbidden, fault.Forbidden)
			}
		}
	}
	inOwn.Get(gatewayCheck + "?client=" + strings.ToUpper(own.ID)).WantOK()
	for _, query := range []string{"client=", "client=wiki", "client=selfsame&client=" + own.ID} {
		wantGatewayRefusal(t, builtIn.Get(gatewayCheck+"?"+query).WantField("client"), http.StatusBadRequest, fault.InvalidInput)
	}
}
