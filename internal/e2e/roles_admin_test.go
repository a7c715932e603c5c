package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

func TestRolesAndOrganizationsAreNamedAndRenamed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	role, acme := operator.CreateRole("editor"), operator.CreateOrganization(" Acme ")
	operator.CreateRole("Az09_.:/-")
	operator.Assign(ada.UserID, "editor", apptest.JSON{"organizationId": acme}).WantOK()
	ada.ActFor(acme).Want("data.actFor.session.organization.name", "Acme")
	create := func(kind, name string) *apptest.Reply {
		return operator.Admin(`mutation($name: String!) { create`+kind+`(name: $name) { __typename } }`, apptest.JSON{"name": name})
	}
	rename := func(kind, id, name string) *apptest.Reply {
		return operator.Admin(`mutation($id: ID!, $name: String!) { update`+kind+`(id: $id, name: $name) { __typename } }`, apptest.JSON{"id": id, "name": name})
	}

	for _, name := range []string{"", "a,b", "a b", "admin\n", "rôle", "\x00", strings.Repeat("a", 65)} {
		create("Role", name).WantCode(fault.InvalidInput).WantField("name")
		rename("Role", role, name).WantCode(fault.InvalidInput).WantField("name")
	}
	for _, name := range []string{" ", "a\nb", "\x00"} {
		create("Organization", name).WantCode(fault.InvalidInput).WantField("name")
		rename("Organization", acme, name).WantCode(fault.InvalidInput).WantField("name")
	}
	create("Role", "editor").WantCode(fault.IdentifierTaken)
	rename("Role", role, "Az09_.:/-").WantCode(fault.IdentifierTaken)
	rename("Role", acme, "writer").WantCode(fault.NotFound)
	rename("Role", role, "writer").WantOK()
	rename("Organization", acme, `Acme, "Zoë" & <Co>`).WantOK()

	ada.Get("/api/userinfo").Want("roles", []string{"writer"}).Want("organization.name", `Acme, "Zoë" & <Co>`)
	operator.Admin(`query($role: ID!, $org: ID!) { role(id: $role) { name } organization(id: $org) { id } none: role(id: $org) { id } }`,
		apptest.JSON{"role": role, "org": acme}).WantOK().Want("data.role.name", "writer").Want("data.organization.id", acme).Want("data.none", nil)
}

func TestAssigningTwiceMakesOneAssignment(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	operator.CreateRole("editor")

	if codes := apptest.Race(10, func(int) *apptest.Reply { return operator.Assign(ada.UserID, "editor") }); codes[""] != 10 {
		t.Fatal(codes)
	}
	id := operator.Assign(ada.UserID, "editor", apptest.JSON{"activation": apptest.JSON{"administrativeStatus": "DISABLED"}}).AssignmentID()
	operator.Assign(ada.UserID, "editor").Want("data.assignRole.assignment.activation.effectiveStatus", "DISABLED")

	operator.Admin(`{ assignments { edges { node { id } } } }`).Want("data.assignments.edges.#.node.id", []string{id})
	ada.GraphQL(`{ me { activity(first: 3) { edges { node { type } } } } }`).
		Want("data.me.activity.edges.#.node.type", []string{"assignment.updated", "assignment.created", "session.created"})
}

func TestAnAssignmentNamesOnlyWhatExists(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	operator.CreateRole("editor")

	operator.Assign(ada.UserID, "Editor").WantCode(fault.NotFound).WantField("role")
	operator.Assign(ada.UserID, "\x00").WantCode(fault.InvalidInput).WantField("role")
	for _, id := range []string{uuid.NewString(), "", "not-an-id"} {
		operator.Assign(id, "editor").WantCode(fault.NotFound)
		for _, field := range []string{"organizationId", "clientId"} {
			operator.Assign(ada.UserID, "editor", apptest.JSON{field: id}).WantCode(fault.NotFound).WantField(field)
		}
	}
	wantGrants(t, ada, nil)

	operator.Assign(ada.UserID, "editor").WantOK()
	ada.GraphQL(`mutation { anonymizeAccount { anonymizedAt } }`).WantOK()
	operator.Assign(ada.UserID, "editor").WantCode(fault.InvalidTransition)
	operator.Admin(`{ assignments { totalCount } }`).Want("data.assignments.totalCount", 0)
}

func TestOnePersonsAssignmentsAreBounded(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	inAcme := apptest.JSON{"organizationId": operator.CreateOrganization("Acme")}
	name := func(i int) string { return fmt.Sprintf("%064d", i) }
	for i := range access.MaxRoles {
		operator.CreateRole(name(i))
		operator.Assign(ada.UserID, name(i)).WantOK()
	}
	operator.CreateRole("another")
	operator.Assign(ada.UserID, "another").WantCode(fault.LimitReached)
	for i := range access.MaxAssignments - access.MaxRoles {
		operator.Assign(ada.UserID, name(i), inAcme).WantOK()
	}
	operator.Assign(ada.UserID, name(0), apptest.JSON{"clientId": operator.ID}).WantCode(fault.LimitReached)
	operator.Assign(ada.UserID, name(0)).WantOK()

	// By default nginx takes 8 KiB in a request's header line, and 4 KiB in all the headers of an answer.
	ada.Refresh().WantComplete()
	var headers strings.Builder
	if err := ada.Get(gatewayCheck).WantOK().Header.Write(&headers); err != nil || headers.Len() > 4000 || len(ada.AccessToken) > 8000 {
		t.Errorf("the headers take %d bytes and the token %d: %v", headers.Len(), len(ada.AccessToken), err)
	}
}

func TestRolesOrganizationsAndAssignmentsComeInPages(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada, grace := app.Operator(), app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	ids := map[string][]string{}
	for _, name := range []string{"c", "a", "b"} {
		organization := operator.CreateOrganization(name)
		ids["roles"], ids["organizations"] = append(ids["roles"], operator.CreateRole(name)), append(ids["organizations"], organization)
		ids["assignments"] = append(ids["assignments"], operator.Assign(ada.UserID, name, apptest.JSON{"organizationId": organization}).AssignmentID())
	}
	for field, want := range ids {
		page := func(first int, after any) *apptest.Reply {
			return operator.Admin(`query($first: Int, $after: String) { page: `+field+`(first: $first, after: $after) {
				totalCount edges { node { id } } pageInfo { hasNextPage endCursor } } }`, apptest.JSON{"first": first, "after": after})
		}
		cursor := page(2, nil).Want("data.page.edges.#.node.id", want[:2]).Want("data.page.pageInfo.hasNextPage", true).Text("data.page.pageInfo.endCursor")
		page(2, cursor).Want("data.page.edges.#.node.id", want[2:]).Want("data.page.pageInfo.hasNextPage", false).Want("data.page.totalCount", 3)
		page(101, nil).WantCode(fault.InvalidInput).WantField("first")
		page(2, "nonsense").WantCode(fault.InvalidInput).WantField("after")
	}

	adas, graces := ids["assignments"], operator.Assign(grace.UserID, "a", apptest.JSON{"clientId": operator.ID}).AssignmentID()
	for _, c := range []struct {
		filter apptest.JSON
		want   []string
	}{
		{apptest.JSON{"userId": ada.UserID}, adas},
		{apptest.JSON{"role": "a"}, []string{adas[1], graces}},
		{apptest.JSON{"role": "a", "clientId": operator.ID}, []string{graces}},
		{apptest.JSON{"organizationId": ids["organizations"][2]}, adas[2:]},
		{apptest.JSON{"organizationId": "not-an-id"}, []string{}},
	} {
		operator.Admin(`query($filter: AssignmentFilter) { assignments(filter: $filter) { totalCount edges { node { id } } } }`, apptest.JSON{"filter": c.filter}).
			Want("data.assignments.edges.#.node.id", c.want).Want("data.assignments.totalCount", len(c.want))
	}
}

func TestAPageOfUsersWithTheirAssignmentsTakesAFixedNumberOfStatements(t *testing.T) {
	t.Parallel()
	app, ctx := apptest.New(t), t.Context()
	operator := app.Operator()
	var names []string
	err := app.Store.InTx(ctx, func(tx *store.Tx) error {
		for i := range 100 {
			name := fmt.Sprint("n", i)
			person := tx.Identity.Create().SetCreatedAt(tx.Now).SetStage(identity.StageStaged).SaveX(ctx)
			role := tx.Role.Create().SetCreatedAt(tx.Now).SetName(name).SaveX(ctx)
			organization := tx.Organization.Create().SetCreatedAt(tx.Now).SetName(name).SaveX(ctx)
			tx.Assignment.Create().SetCreatedAt(tx.Now).SetIdentity(person).SetRole(role).SetOrganization(organization).ExecX(ctx)
			names = append(names, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	statements := func(first int) []string {
		return requestStatements(app, func() {
			operator.Admin(`query($first: Int) { users(first: $first) { edges { node { assignments { role { name } organization { name } } } } } }`,
				apptest.JSON{"first": first}).WantOK().
				Want("data.users.edges.#.node.assignments.0.role.name", names[:first]).
				Want("data.users.edges.#.node.assignments.0.organization.name", names[:first])
		})
	}

	if one, hundred := statements(1), statements(100); len(hundred) != len(one) {
		t.Errorf("one user takes %d statements, and a hundred take %d", len(one), len(hundred))
	}
}
