package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const anonymize = `mutation { anonymizeAccount { anonymizedAt } }`

// traces are what wellUsedAccount leaves in the store.
var traces = []string{"lovelace", "Countess", "analytical-engine", "203.0.113.9", "46701234567", "Firefox", "$argon2id$"}

func wellUsedAccount(app *apptest.App) *apptest.Browser {
	app.SignUp("lovelace@example.com")
	ada := app.Browser()
	ada.Header.Set("X-Forwarded-For", "203.0.113.9")
	ada.Header.Set("User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0")
	ada.SignIn("lovelace@example.com", apptest.Password).WantComplete()
	ada.GraphQL(`mutation {
		updateProfile(input: {fullName: "Countess", metadata: {project: "analytical-engine"}}) { __typename }
		a: addLoginID(key: "username", value: "lovelace") { __typename }
		b: addLoginID(key: "phone", value: "+46701234567") { __typename }
	}`).WantOK()
	id := ada.GraphQL(`mutation { addLoginID(key: "secondary_email", value: "lovelace@example.org") { loginID { id } } }`).Text("data.addLoginID.loginID.id")
	ada.GraphQL(`mutation($id: ID!, $code: String!) { verifyLoginID(id: $id, code: $code) { __typename } setPrimaryContact(identifierId: $id) { __typename } }`,
		apptest.JSON{"id": id, "code": app.LastMessage("lovelace@example.org").Code}).WantOK()
	app.Browser().SignIn("lovelace", "not the password").WantCode(fault.InvalidCredentials)
	app.Browser().Post("recovery/identify", apptest.JSON{"identifier": "lovelace"}).WantOK()
	app.Browser().Post("signup/identify", apptest.JSON{"email": "lovelace@example.com"}).WantOK()
	return ada
}

func tablesHolding(app *apptest.App, text string) (tables []string) {
	for table, rows := range app.Dump() {
		if strings.Contains(rows, text) {
			tables = append(tables, table)
		}
	}
	return tables
}

func TestAfterAnonymizingNoTableHoldsThePerson(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "TRUSTED_PROXIES=127.0.0.1")
	ada := wellUsedAccount(app)
	for _, trace := range traces {
		if tablesHolding(app, trace) == nil {
			t.Fatalf("the scan cannot see %s", trace)
		}
	}

	ada.GraphQL(anonymize).WantOK()

	for _, trace := range traces {
		if tables := tablesHolding(app, trace); tables != nil {
			t.Errorf("%s is still in %v", trace, tables)
		}
	}
	// What is sealed or hashed escapes the scan, so those tables must be empty.
	for table, rows := range app.Dump() {
		if slices.Contains([]string{"flows", "challenges", "inbox_messages", "river_job"}, table) && rows != "" {
			t.Errorf("%s still has rows", table)
		}
		if strings.Contains(rows, ada.UserID) != (table == "identities" || table == "audit_events") {
			t.Errorf("the id belongs in identities and audit_events alone: see %s", table)
		}
	}
}

func TestAnonymizingEndsEverySessionFreesTheAddressAndSparesOthers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace, phone := app.SignUp("ada@example.com"), app.SignUp("grace@example.com"), app.Browser()
	phone.SignIn("ada@example.com", apptest.Password).WantComplete()

	ada.GraphQL(anonymize).WantOK()

	phone.WantSignedOut()
	phone.Refresh().WantCode(fault.Unauthenticated)
	ada.Post("session/signout", nil).WantOK()
	app.Browser().SignIn("ada@example.com", apptest.Password).WantCode(fault.InvalidCredentials)
	if app.SignUp("ada@example.com").UserID == ada.UserID {
		t.Error("the new account has the old id")
	}
	grace.GraphQL(`{ me { activity { edges { node { ipAddress } } } } }`).Want("data.me.activity.edges.0.node.ipAddress", "127.0.0.1")
}

func TestAnExportHoldsEverythingButSecrets(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "TRUSTED_PROXIES=127.0.0.1")
	reply := wellUsedAccount(app).GraphQL(`mutation { exportAccount { data } }`).WantOK()

	for _, trace := range traces {
		if strings.Contains(reply.Body, trace) == (trace == "$argon2id$") {
			t.Errorf("%s is wrongly in or out of %s", trace, reply.Body)
		}
	}
	reply.Want("data.exportAccount.data.user.email", "lovelace@example.org").
		Want("data.exportAccount.data.identifiers.#.key", []string{"email", "username", "phone", "secondary_email"}).
		Want("data.exportAccount.data.sessions.#", 2).
		Want("data.exportAccount.data.activity.0.type", "account.created").
		Want("data.exportAccount.data.activity.@reverse.0.type", "account.exported")
}
