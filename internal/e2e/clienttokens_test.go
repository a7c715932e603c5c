package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const anyAdminQuery = `{ clients { id } }`

func aboutToken(client *apptest.Backend, endpoint, token string) *apptest.Reply {
	return client.CallProvider(endpoint+"_endpoint", url.Values{"token": {token}})
}

func TestAClientsTokenHoldsOnlyTheScopesThatItAskedFor(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, operator := app.SignUp("ada@example.com"), app.Operator()

	reader := app.Holding(operator.AskOwnToken("userinfo", "userinfo").Want("scope", "userinfo").Want("token_type", "Bearer").
		Want("expires_in", 600).Want("refresh_token", nil).Want("id_token", nil))
	reader.Get("/api/users/"+ada.UserID).WantOK().Want("email", ada.Email)
	if challenge := reader.Admin(anyAdminQuery).WantCode(fault.Forbidden).Header.Get("WWW-Authenticate"); !strings.Contains(challenge, "insufficient_scope") {
		t.Errorf("the challenge is %q", challenge)
	}

	whole := app.Holding(operator.AskOwnToken().Want("scope", "admin userinfo"))
	whole.Admin(anyAdminQuery).WantOK()

	app.NewClient("--scope", "userinfo").AskOwnToken("userinfo", "admin").WantRefusal(http.StatusBadRequest, "invalid_scope")
	app.NewClient().AskOwnToken().WantRefusal(http.StatusBadRequest, "invalid_scope")
	app.NewClient("--public").AskOwnToken().WantRefusal(http.StatusBadRequest, "unauthorized_client")
	operator.Header = basicAs(operator.ID, "not-the-secret")
	operator.AskOwnToken().WantRefusal(http.StatusUnauthorized, "invalid_client")
}

func TestAChangeToAClientReachesItsTokenAtOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, other := app.SignUp("ada@example.com"), app.SecondNode()
	for _, change := range []struct {
		args []string
		want fault.Code
	}{
		{[]string{"update", "--scope", "admin"}, fault.Forbidden},
		{[]string{"rotate-secret"}, fault.Unauthenticated},
		{[]string{"delete", "--yes"}, fault.Unauthenticated},
		{[]string{"add-ip", "192.0.2.0/24"}, fault.IPNotAllowed},
	} {
		client := app.Operator()
		holder := other.Holding(client.AskOwnToken())
		holder.Get("/api/users/" + ada.UserID).WantOK()

		if _, stderr, status := app.Run(append([]string{"clients", change.args[0], client.ID}, change.args[1:]...)...); status != 0 {
			t.Fatal(stderr)
		}

		holder.Get("/api/users/" + ada.UserID).WantCode(change.want)
		if client.AskOwnToken("userinfo").Get("access_token").Exists() {
			t.Errorf("a token was given after %s", change.args[0])
		}
	}
}

func TestAClientsTokenEndsWhenItExpiresOrItsClientRevokesIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	client, stranger := app.Operator(), app.Operator()
	revoked, kept := app.Holding(client.AskOwnToken()), app.Holding(client.AskOwnToken("admin"))
	aboutToken(client, "introspection", kept.AccessToken).Want("active", true).Want("client_id", client.ID).Want("scope", "admin").Want("sub", nil)

	aboutToken(stranger, "revocation", kept.AccessToken).WantRefusal(http.StatusBadRequest, "invalid_grant")
	aboutToken(app.NewClient(), "introspection", kept.AccessToken).Want("active", false)
	for range 2 {
		aboutToken(client, "revocation", revoked.AccessToken).WantOK()
	}
	app.Clock.Advance(9 * time.Minute)
	if err := app.Sweep(t.Context()); err != nil {
		t.Fatal(err)
	}

	revoked.Admin(anyAdminQuery).WantCode(fault.Unauthenticated)
	aboutToken(client, "introspection", revoked.AccessToken).Want("@this", apptest.JSON{"active": false})
	kept.Admin(anyAdminQuery).WantOK()
	app.Clock.Advance(time.Minute)
	kept.Admin(anyAdminQuery).WantCode(fault.Unauthenticated)
	aboutToken(client, "introspection", kept.AccessToken).Want("active", false)
}

func TestTokensOfClientsTokensOfPeopleAndIDTokensDoNotMix(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, client := app.SignUp("ada@example.com"), app.NewClient("--first-party", "--scope", "admin", "--scope", "userinfo")
	granted := typePassword(client, "password", ada.Email, apptest.Password, url.Values{"scope": {"openid"}})
	machine, person, identity := app.Holding(client.AskOwnToken()), app.Holding(granted), app.Browser()
	if identity.AccessToken = granted.Text("id_token"); identity.AccessToken == "" {
		t.Fatalf("no ID token in %s", granted.Body)
	}
	userinfo := strings.TrimPrefix(client.Get("/.well-known/openid-configuration").Text("userinfo_endpoint"), app.URL)

	for _, b := range []*apptest.Browser{machine, identity} {
		b.WantSignedOut()
		for _, path := range []string{"/api/userinfo", "/api/gateway/check", userinfo} {
			if reply := b.Get(path); reply.Status != http.StatusUnauthorized {
				t.Errorf("%s answered %d %s", path, reply.Status, reply.Body)
			}
		}
	}
	for _, b := range []*apptest.Browser{person, identity} {
		b.Admin(anyAdminQuery).WantCode(fault.Unauthenticated)
		b.Get("/api/users/" + ada.UserID).WantCode(fault.Unauthenticated)
	}
}
