package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

const findUsers = `query($filter: UserFilter, $first: Int, $after: String) { users(filter: $filter, first: $first, after: $after) {
	totalCount edges { node { id email } } pageInfo { hasNextPage hasPreviousPage endCursor } } }`

// storeCrowd makes people who all have the same time of creation, and returns their ids in order.
func storeCrowd(t *testing.T, app *apptest.App, size int) []string {
	t.Helper()
	ids := make([]string, size)
	err := app.Store.InTx(t.Context(), func(tx *store.Tx) error {
		for i := range ids {
			email := fmt.Sprintf("p%d@example.com", i)
			person, err := identities.Create(t.Context(), tx, uuid.New(), email, identities.ProfileChange{})
			if err != nil {
				return err
			}
			ids[i] = person.ID.String()
			if _, err := person.AddEmailLoginID(t.Context(), tx, "email", email); err != nil {
				return err
			}
			if err := person.PutStrategies(t.Context(), tx, method.Strategy{Type: method.EmailOTP, Order: 1}); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(ids)
	return ids
}

func TestOperatorsFilterUsers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	ada, bob, gone := app.SignUp("ada@bücher.example"), app.SignUp("bob@example.com"), app.SignUp("gone@example.com")
	editUser(operator, ada.UserID, apptest.JSON{"fullName": "Ada Große", "tags": []string{"ab"}, "reference": "C-1"}).WantOK()
	editUser(operator, bob.UserID, apptest.JSON{"displayName": "100% Bob", "tags": []string{"abc", `"<é>`}}).WantOK()
	bob.GraphQL(`mutation { a: addLoginID(key: "username", value: "Bobby") { user { id } }
		b: addLoginID(key: "email", value: "pending@example.com") { user { id } } }`).WantOK()
	operator.Admin(`mutation($id: ID!) { anonymizeUser(id: $id) { user { id } } }`, apptest.JSON{"id": gone.UserID}).WantOK()
	organization := uuid.New()
	err := app.Store.InTx(t.Context(), func(tx *store.Tx) error {
		tx.Organization.Create().SetID(organization).SetName("Acme").SetCreatedAt(tx.Now).ExecX(t.Context())
		return tx.Assignment.Create().SetIdentityID(uuid.MustParse(bob.UserID)).SetOrganizationID(organization).SetCreatedAt(tx.Now).
			SetRole(tx.Role.Create().SetName("member").SetCreatedAt(tx.Now).SaveX(t.Context())).Exec(t.Context())
	})
	if err != nil {
		t.Fatal(err)
	}

	for filter, want := range map[string][]*apptest.Browser{
		``: {ada, bob, gone}, `status: ACTIVE`: {ada, bob}, `status: DEPROVISIONED`: {gone},
		`login: " ADA@Bücher.example"`: {ada}, `login: "BOBBY"`: {bob}, `login: "bob"`: {}, `login: ""`: {}, `login: "pending@example.com"`: {},
		`search: "ada g"`: {ada}, `search: "GROSS"`: {ada}, `search: "ada@bücher.example"`: {ada}, `search: "Bob@"`: {bob},
		`search: "100%"`: {bob}, `search: "%"`: {}, `search: "_da"`: {}, `search: "da"`: {}, `search: "gone"`: {},
		`tag: "ab"`: {ada}, `tag: "\"<é>"`: {bob}, `tag: "a"`: {}, `reference: "C-1"`: {ada}, `reference: "c-1"`: {},
		fmt.Sprintf(`organizationId: "%s"`, organization): {bob}, `organizationId: "x"`: {},
		`search: "ada", tag: "abc"`: {}, `search: "bob", tag: "abc", status: ACTIVE, login: "bobby"`: {bob},
	} {
		ids := []string{}
		for _, b := range want {
			ids = append(ids, b.UserID)
		}
		t.Log(filter)
		operator.Admin(`{ users(filter: {`+filter+`}) { totalCount edges { node { id } } } }`).WantOK().
			Want("data.users.edges.#.node.id", ids).Want("data.users.totalCount", len(ids))
	}
	for _, field := range []string{"search", "tag", "reference"} {
		operator.Admin(findUsers, apptest.JSON{"filter": apptest.JSON{field: "a\x00"}}).WantCode(fault.InvalidInput).WantField(field)
	}
	operator.Admin(findUsers, apptest.JSON{"first": 101}).WantField("first")
	operator.Admin(findUsers, apptest.JSON{"after": "nonsense"}).WantField("after")
	operator.Get("/api/users/"+gone.UserID).WantOK().Want("status", "DEPROVISIONED").Want("email", "").Want("tags", []string{})
	if !operator.Get("/api/users/"+gone.UserID).Get("anonymizedAt").Exists() || operator.Get("/api/users/"+ada.UserID).Get("anonymizedAt").Exists() {
		t.Error("anonymizedAt does not tell the erased from the others")
	}
}

func TestUsersArePagedInAFixedNumberOfStatements(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, want := app.Operator(), storeCrowd(t, app, 105)
	var got []string
	for after, more := any(nil), true; more; {
		page := operator.Admin(findUsers, apptest.JSON{"first": 35, "after": after}).WantOK().
			Want("data.users.totalCount", 105).Want("data.users.pageInfo.hasPreviousPage", after != nil)
		for _, id := range page.Get("data.users.edges.#.node.id").Array() {
			got = append(got, id.String())
		}
		after, more = page.Text("data.users.pageInfo.endCursor"), page.Get("data.users.pageInfo.hasNextPage").Bool()
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the pages held %v, want %v", got, want)
	}

	var reply *apptest.Reply
	read := func(first int, fields string) []string {
		return slices.DeleteFunc(app.Statements(func() {
			reply = operator.Admin(fmt.Sprintf(`{ users(first: %d) { edges { node { %s } } } }`, first, fields)).WantOK()
		}), func(statement string) bool { return !strings.Contains(statement, "identit") })
	}
	const lists = `email passwordAlgorithm identifiers { type subject } authStrategies { destination } securityQuestions { id } devices { id } sessions { id }
		assignments { id clientId role { name } organization { id name } activation { effectiveStatus validTo } }`
	bare, one, hundred := read(100, "id"), read(1, lists), read(100, lists)
	if len(hundred) != len(one) || len(hundred) != len(bare)+5 || strings.Contains(strings.Join(hundred, ""), "COUNT") {
		t.Errorf("want 5 statements more than %d, and no count; got %d for one user, and for 100: %q", len(bare), len(one), hundred)
	}
	reply.Want("data.users.edges.#", 100)
	for _, user := range reply.Get("data.users.edges.#.node").Array() {
		if email := user.Get("email").String(); user.Get("identifiers.0.subject").String() != email || user.Get("authStrategies.0.destination").String() != email {
			t.Fatalf("a user has someone else's list: %s", user)
		}
	}

	for limit, lines := range map[string]int{"0": 105, "3": 3, "102": 102, "105": 105} {
		stdout, stderr, _ := app.Run("users", "list", "--json", "--limit", limit)
		if strings.Count(stdout, "\n") != lines || gjson.Get(stdout, "id").String() != want[0] || strings.Contains(stderr, "--limit 0") != (lines < 105) {
			t.Errorf("--limit %s: %d lines, and %q", limit, strings.Count(stdout, "\n"), stderr)
		}
	}
}

func TestCommandsShowUsers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	app.SignUp("bob@example.com")
	editUser(app.Operator(), ada.UserID, apptest.JSON{"fullName": "Ada\u202eL"}).WantOK()

	stdout, stderr, _ := app.Run("users", "list", "--search", "ADA", "--status", "active")
	if !strings.Contains(stdout, "ada@example.com  Ada\ufffdL  ACTIVE") || strings.Contains(stdout, "bob") {
		t.Error(stdout, stderr)
	}
	if stdout, stderr, _ = app.Run("users", "show", "Ada@example.com"); !strings.Contains(stdout, "argon2id") || !strings.Contains(stdout, "Session") {
		t.Error(stdout, stderr)
	}
	stdout, stderr, _ = app.Run("users", "show", ada.UserID, "--json")
	if gjson.Get(stdout, "authStrategies.0.type").String() != "password" || strings.Contains(stdout, "$argon2") {
		t.Error(stdout, stderr)
	}
	for cause, args := range map[string][]string{"no such user": {"show", "eve@example.com"}, `no status "ASLEEP"`: {"list", "--status", "asleep"}} {
		if stdout, stderr, status := app.Run(append([]string{"users"}, args...)...); status != 1 || stdout != "" || !strings.Contains(stderr, cause) {
			t.Errorf("%v: %d %q %q", args, status, stdout, stderr)
		}
	}
}
