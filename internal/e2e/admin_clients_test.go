package e2e

import (
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// onClient runs a mutation, in which $client is id.
func onClient(operator *apptest.Backend, id, call string) *apptest.Reply {
	return operator.Admin(`mutation($client: ID!) { it: `+call+` { client { name scopes firstParty assignedOnly redirectUris devices { id } } } }`, apptest.JSON{"client": id})
}

func TestOperatorsManageAClient(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	created := operator.Admin(`mutation { it: createClient(input: {name: "Shop", scopes: ["userinfo"], assignedOnly: true, redirectUris: ["https://shop.example/cb"]}) {
		clientSecret client { id assignedOnly public } } }`).WantOK().Want("data.it.client.assignedOnly", true).Want("data.it.client.public", false)
	id, shop := created.Text("data.it.client.id"), app.Browser()
	lookUp := func(secret string) *apptest.Reply {
		shop.Header = basicAs(id, secret)
		return shop.Get("/api/users/" + ada.UserID)
	}
	lookUp(created.Text("data.it.clientSecret")).WantOK()
	secret := operator.Admin(`mutation { it: rotateClientSecret(id: "` + id + `") { clientSecret } }`).WantOK().Text("data.it.clientSecret")
	lookUp(created.Text("data.it.clientSecret")).WantCode(fault.Unauthenticated)
	lookUp(secret).WantOK()

	for field, value := range map[string]string{"name": `" "`, "scopes": `["root"]`, "redirectUris": `["/cb"]`} {
		onClient(operator, id, `updateClient(id: $client, input: {`+field+`: `+value+`})`).WantCode(fault.InvalidInput).WantField(field)
	}
	onClient(operator, id, `updateClient(id: $client, input: {scopes: [], firstParty: true, assignedOnly: false, name: null})`).WantOK().Want("data.it.client", apptest.JSON{
		"name": "Shop", "scopes": []string{}, "firstParty": true, "assignedOnly": false, "redirectUris": []string{"https://shop.example/cb"}, "devices": []string{},
	})
	lookUp(secret).WantCode(fault.Forbidden)

	inShop := app.Browser()
	flow := inShop.Post("signin/identify", apptest.JSON{"identifier": ada.Email, "clientId": id}).Flow()
	inShop.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantComplete()
	operator.Admin(`{ user(id: "`+ada.UserID+`") { sessions { clientId } } }`).Want("data.user.sessions.#.clientId", []any{id, nil})
	onClient(operator, id, `deleteClient(id: $client)`).WantOK()
	onClient(operator, id, `deleteClient(id: $client)`).WantCode(fault.NotFound)
	inShop.WantSignedOut()
	ada.WantSignedIn()
	operator.Admin(`{ clients { id } client(id: "`+id+`") { id } }`).WantOK().Want("data.client", nil).Want("data.clients.#.id", []string{operator.ID})

	events := app.Store.Read.AuditEvent.Query().Where(auditevent.ActorEQ(auditevent.ActorClient), auditevent.DetailsContains(id)).
		Order(auditevent.ByID()).Select(auditevent.FieldType).StringsX(t.Context())
	if got := strings.Join(events, " "); got != "client.created client.secret_rotated client.updated client.deleted" {
		t.Error("the log holds", got)
	}
}

func TestAClientCallsOnlyFromItsIPDevices(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, trustOwnProxy)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	const register = `registerClientIPDevice(clientId: $client, name: "Office", network: "203.0.113.0/24")`
	onClient(operator, operator.ID, register).WantCode(fault.IPNotAllowed)
	operator.Admin(`{ clients { devices { id } } }`).WantOK().Want("data.clients.0.devices.#", 0)
	operator.Header.Set("X-Forwarded-For", "203.0.113.9")
	device := onClient(operator, operator.ID, register).WantOK().Text("data.it.client.devices.0.id")

	from := func(address string, want fault.Code) {
		t.Helper()
		operator.Header.Set("X-Forwarded-For", address)
		operator.Admin(`{ clients { id } }`).WantCode(want)
		operator.Get("/api/users/" + ada.UserID).WantCode(want)
	}
	from("198.51.100.1", fault.IPNotAllowed)
	from("203.0.113.200", "")
	onClient(operator, operator.ID, `setClientDeviceStatus(clientId: $client, id: "`+device+`", status: DISABLED)`).WantOK()
	from("198.51.100.1", "")
	onClient(operator, operator.ID, `removeClientDevice(clientId: $client, id: "`+device+`")`).WantOK().Want("data.it.client.devices.#", 0)

	stdout, _, _ := app.Run("clients", "add-ip", operator.ID, "192.0.2.7", "--json")
	from("198.51.100.1", fault.IPNotAllowed)
	app.Run("clients", "remove-ip", operator.ID, gjson.Get(stdout, "devices.0.id").String())
	from("198.51.100.1", "")
}

func TestCommandsManageAClient(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	client, public := app.NewClient("--scope", "admin", "--assigned-only", "--redirect-uri", "https://a.example/"), app.NewClient("--public")
	run := func(status int, want string, args ...string) string {
		t.Helper()
		stdout, stderr, got := app.Run(append([]string{"clients"}, args...)...)
		if got != status || !strings.Contains(stdout+stderr, want) {
			t.Fatalf("%v: want %d and %q, got %d %s%s", args, status, want, got, stdout, stderr)
		}
		return stdout
	}
	run(0, client.ID+"  test  admin", "list")
	run(0, "https://a.example/", "show", client.ID)
	client.Header = basicAs(client.ID, gjson.Get(run(0, client.ID, "rotate-secret", client.ID), "clientSecret").String())
	client.Admin(`{ clients { id } }`).WantOK()
	run(0, `"name":"New","scopes":[],"public":false,"firstParty":false,"assignedOnly":true,"redirectUris":[]`,
		"update", client.ID, "--name", "New", "--scope", "", "--redirect-uri", "", "--json")
	run(1, "public client", "rotate-secret", public.ID)
	run(1, "public client", "update", public.ID, "--scope", "admin")
	run(1, "not a client's id", "show", "test")
	run(1, "--yes", "delete", client.ID)
	run(0, "deleted", "delete", client.ID, "--yes")
	run(1, "no such client", "show", client.ID)
}
