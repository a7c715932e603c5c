package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

// sampleOrganization makes an organization in which b holds a role.
func sampleOrganization(b *apptest.Browser) string {
	operator, role := b.App.Operator(), "member-"+b.UserID
	operator.CreateRole(role)
	id := operator.CreateOrganization("Acme")
	operator.Assign(b.UserID, role, apptest.JSON{"organizationId": id}).WantOK()
	return id
}

func wantTokenGrants(t *testing.T, b *apptest.Browser, organizationID any, roles ...string) {
	t.Helper()
	var claims struct {
		Roles []string `json:"roles"`
		Org   any      `json:"org"`
	}
	verifyOffline(t, publishedKeys(t, b.App), b.AccessToken, &claims)
	if !cmp.Equal(claims.Roles, append([]string{}, roles...)) || claims.Org != organizationID {
		t.Fatalf("want %q for %v in the token, got %+v", roles, organizationID, claims)
	}
}

// wantGrants demands the same of every answer, and then of the next token.
func wantGrants(t *testing.T, b *apptest.Browser, organizationID any, roles ...string) {
	t.Helper()
	roles = append([]string{}, roles...)
	b.Get("/api/userinfo").WantOK().Want("roles", roles).Want("organization.id", organizationID)
	b.GraphQL(`{ session { roles organization { id } } }`).WantOK().
		Want("data.session.roles", roles).Want("data.session.organization.id", organizationID)
	if got := b.Get(gatewayCheck).WantOK().Header.Get("X-User-Roles"); got != strings.Join(roles, ",") {
		t.Fatalf("want %q from the gateway, got %q", roles, got)
	}
	b.Refresh().WantComplete()
	wantTokenGrants(t, b, organizationID, roles...)
}

func signInThrough(b *apptest.Browser, clientID, email, password string) *apptest.Reply {
	flow := b.Post("signin/identify", apptest.JSON{"identifier": email, "clientId": clientID}).WantNext("verify").Flow()
	return b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": password})
}

func TestASessionHasTheRolesOfItsClientAndItsOrganization(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, shop := app.Operator(), app.NewClient("--first-party")
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	acme, globex := operator.CreateOrganization("Acme"), operator.CreateOrganization("Globex")
	for role, where := range map[string]apptest.JSON{
		"staff": {}, "shop:clerk": {"clientId": shop.ID}, "owner": {"organizationId": acme},
		"buyer": {"organizationId": acme, "clientId": shop.ID}, "guest": {"organizationId": globex},
	} {
		operator.CreateRole(role)
		operator.Assign(ada.UserID, role, where).WantOK()
	}
	operator.Assign(ada.UserID, "staff", apptest.JSON{"organizationId": acme}).WantOK()
	inShop := app.Browser()
	signInThrough(inShop, shop.ID, ada.Email, apptest.Password).WantComplete()

	wantTokenGrants(t, inShop, nil, "shop:clerk", "staff")
	wantGrants(t, ada, nil, "staff")
	wantGrants(t, grace, nil)

	ada.ActFor(acme).Want("data.actFor.session", apptest.JSON{
		"roles": []string{"owner", "staff"}, "organization": apptest.JSON{"id": acme, "name": "Acme"},
	})
	wantGrants(t, ada, acme, "owner", "staff")
	wantGrants(t, inShop, nil, "shop:clerk", "staff")
	inShop.ActFor(acme).WantOK()
	wantGrants(t, inShop, acme, "buyer", "owner", "shop:clerk", "staff")
	ada.Reauthenticate(apptest.Password).WantComplete()
	wantTokenGrants(t, ada, acme, "owner", "staff")
	ada.GraphQL(`{ me { sessions { roles } } }`).Want("data.me.sessions.#.roles.#", []int{2, 4})

	ada.Get(gatewayCheck + "?role=owner").WantOK()
	for _, role := range []string{"guest", "own", "Owner", "buyer"} {
		wantGatewayRefusal(t, ada.Get(gatewayCheck+"?role="+role), http.StatusForbidden, fault.Forbidden)
	}
	ada.Get(gatewayCheck + "?role=owner,staff").WantCode(fault.InvalidInput).WantField("role")

	grace.ActFor(acme).WantCode(fault.NotFound)
	ada.ActFor(nil).WantOK()
	wantGrants(t, ada, nil, "staff")
}

func TestWhatIsNotInEffectGrantsNothing(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"Role", "Organization", "Assignment"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			operator, ada := app.Operator(), app.SignUp("ada@example.com")
			acme := operator.CreateOrganization("Acme")
			ids := map[string]string{"Organization": acme, "Role": operator.CreateRole("owner")}
			ids["Assignment"] = operator.Assign(ada.UserID, "owner", apptest.JSON{"organizationId": acme}).AssignmentID()
			set := func(input apptest.JSON) *apptest.Reply {
				return operator.Admin(`mutation($id: ID!, $input: ActivationInput!) { set`+kind+`Activation(id: $id, input: $input) { __typename } }`,
					apptest.JSON{"id": ids[kind], "input": input})
			}
			wantListed := func(roles ...string) {
				t.Helper()
				roles = append([]string{}, roles...)
				ada.GraphQL(`{ me { assignments { role } } }`).Want("data.me.assignments.#.role", roles)
				operator.Get("/api/users/"+ada.UserID).Want("assignments.#.role", roles)
			}
			wantAll := func() { t.Helper(); wantGrants(t, ada, acme, "owner"); wantListed("owner") }
			wantNothing := func() {
				t.Helper()
				wantGrants(t, ada, nil)
				wantListed()
				ada.ActFor(acme).WantCode(fault.NotFound)
			}
			ada.ActFor(acme).WantOK()
			wantAll()

			now := app.Clock.Now()
			set(apptest.JSON{"validFrom": now.Add(2 * time.Minute), "validTo": now.Add(4 * time.Minute)}).WantOK()
			wantNothing()
			app.Clock.Advance(2 * time.Minute)
			wantAll()
			app.Clock.Advance(2 * time.Minute)
			wantNothing()
			set(apptest.JSON{"validTo": now}).WantCode(fault.InvalidInput).WantField("validTo")
			set(apptest.JSON{"administrativeStatus": "ENABLED"}).WantOK()
			wantAll()
			set(apptest.JSON{"administrativeStatus": "DISABLED", "validTo": nil}).WantOK()
			wantNothing()
			ada.Reauthenticate(apptest.Password).WantComplete()
			ada.GraphQL(`mutation { exportAccount { data } }`).Want("data.exportAccount.data.assignments.#.organization.name", []string{"Acme"})
			set(apptest.JSON{"administrativeStatus": nil}).WantOK()
			wantAll()

			remove := `mutation($id: ID!) { remove` + kind + `(id: $id) { __typename } }`
			operator.Admin(remove, apptest.JSON{"id": ids[kind]}).WantOK()
			wantNothing()
			operator.Admin(remove, apptest.JSON{"id": ids[kind]}).WantCode(fault.NotFound)
			set(apptest.JSON{"validTo": nil}).WantCode(fault.NotFound)
		})
	}
}

func assignedOnlyClient(t *testing.T, app *apptest.App) string {
	t.Helper()
	id := app.NewClient("--first-party").ID
	err := app.Store.InTx(t.Context(), func(tx *store.Tx) error {
		return tx.Application.UpdateOneID(uuid.MustParse(id)).SetAssignedOnly(true).Exec(t.Context())
	})
	if err != nil {
		t.Fatal(err)
	}
	return id
}

func TestAnAssignedOnlyClientAdmitsOnlyThoseAssignedInIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, payroll, ada, b := app.Operator(), assignedOnlyClient(t, app), app.SignUp("ada@example.com"), app.Browser()
	operator.CreateRole("clerk")
	operator.Assign(ada.UserID, "clerk").WantOK()
	operator.Assign(ada.UserID, "clerk", apptest.JSON{"clientId": operator.ID}).WantOK()

	signInThrough(b, payroll, ada.Email, "not-her-password").WantCode(fault.InvalidCredentials)
	signInThrough(b, payroll, ada.Email, apptest.Password).WantCode(fault.Forbidden)
	ada.GraphQL(`{ me { sessions { id } } }`).Want("data.me.sessions.#", 1)

	until := apptest.JSON{"validTo": app.Clock.Now().Add(time.Minute)}
	operator.Assign(ada.UserID, "clerk", apptest.JSON{"clientId": payroll, "activation": until}).WantOK()
	signInThrough(b, payroll, ada.Email, apptest.Password).WantComplete()
	wantGrants(t, b, nil, "clerk")

	app.Clock.Advance(time.Minute)
	for _, reply := range []*apptest.Reply{b.Refresh(), b.Get("/api/userinfo"), b.Get(gatewayCheck), b.Reauthenticate(apptest.Password)} {
		reply.WantCode(fault.Forbidden)
	}
	wantGrants(t, ada, nil, "clerk")

	// The refused refresh spent nothing, so the same token is no late repeat.
	app.Clock.Advance(time.Minute)
	operator.Assign(ada.UserID, "clerk", apptest.JSON{"clientId": payroll, "organizationId": operator.CreateOrganization("Acme")}).WantOK()
	wantGrants(t, b, nil, "clerk")
}

func TestAnAssignedOnlyClientRefusesAfterEveryProofAndBeforeAnyChange(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	payroll, b := assignedOnlyClient(t, app), app.Browser()
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))

	flow := signInThrough(b, payroll, ada.Email, apptest.Password).WantNext("verify").Flow()
	flow = b.Post("signin/prepare/email-otp", apptest.JSON{"flow": flow}).Flow()
	b.EnterCode(flow, app.LastMessage(ada.Email).Code).WantCode(fault.Forbidden)

	flow = b.Post("recovery/identify", apptest.JSON{"identifier": ada.Email, "clientId": payroll}).Flow()
	b.Post("recovery/verify", apptest.JSON{"flow": flow, "code": app.LastMessage(ada.Email).Code}).WantCode(fault.Forbidden)
	ada.WantUserStatus("ACTIVE")

	flow = b.Post("signup/identify", apptest.JSON{"email": "grace@example.com", "clientId": payroll}).Flow()
	flow = b.Post("signup/verify", apptest.JSON{"flow": flow, "code": app.LastMessage("grace@example.com").Code}).WantNext("create").Flow()
	b.Choose("signup/create", flow, apptest.WithPassword(apptest.Password)).WantCode(fault.Forbidden)
	if people := app.Store.Read.Identity.Query().CountX(t.Context()); people != 1 {
		t.Errorf("a refused sign-up left %d people", people)
	}
}

func TestGrantsCostNoFurtherStatement(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	ada.ActFor(sampleOrganization(ada)).WantOK()

	for name, call := range map[string]func(){
		"userinfo": func() { ada.Get("/api/userinfo").Want("roles.#", 1) },
		"gateway":  func() { ada.Get(gatewayCheck + "?role=member-" + ada.UserID).WantOK() },
		"refresh":  func() { ada.Refresh().WantComplete() },
		"me":       ada.WantSignedIn,
	} {
		reads := slices.DeleteFunc(requestStatements(app, call), func(s string) bool { return name == "refresh" && strings.HasPrefix(strings.TrimSpace(s), "UPDATE ") })
		if len(reads) != 1 || strings.Contains(reads[0], "assignments") == (name == "me") {
			t.Errorf("%s took %q", name, reads)
		}
	}
}

func TestTheGatewaySaysWhereARoleIsHeld(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	acme, check := sampleOrganization(ada), gatewayCheck+"?role=member-"+ada.UserID+"&organization="
	ada.Get(gatewayCheck + "?organization=none").WantOK()
	wantGatewayRefusal(t, ada.Get(gatewayCheck+"?organization="+acme), http.StatusForbidden, fault.Forbidden)

	ada.ActFor(acme).WantOK()

	if got := ada.Get(check + acme).WantOK().Header.Get("X-User-Organization"); got != acme {
		t.Errorf("want the organization %s, got %q", acme, got)
	}
	for _, other := range []string{"none", uuid.NewString()} {
		wantGatewayRefusal(t, ada.Get(check+other), http.StatusForbidden, fault.Forbidden)
	}
	ada.Get(check).WantCode(fault.InvalidInput).WantField("organization")
}
