package e2e

import (
	"slices"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const searchAuditLog = `query($filter: AuditEventFilter, $first: Int, $after: String) {
	auditEvents(filter: $filter, first: $first, after: $after) {
		edges { node { type userId actor clientId ipAddress } } pageInfo { hasNextPage endCursor } } }`

// wantAuditLog reads one event a page, which tests the cursors too.
func wantAuditLog(t *testing.T, operator *apptest.Backend, filter apptest.JSON, want ...string) {
	t.Helper()
	var got []string
	for variables := (apptest.JSON{"filter": filter, "first": 1}); len(got) <= len(want); {
		page := operator.Admin(searchAuditLog, variables).WantOK().Get("data.auditEvents")
		if eventType := page.Get("edges.0.node.type"); eventType.Exists() {
			got = append(got, eventType.String())
		}
		if !page.Get("pageInfo.hasNextPage").Bool() {
			break
		}
		variables["after"] = page.Get("pageInfo.endCursor").String()
	}
	if !slices.Equal(got, want) {
		t.Errorf("%v: got %q, want %q", filter, got, want)
	}
}

func TestTheAuditLogIsPagedAndFiltered(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	began := app.Clock.Now().Add(-time.Second)
	ada := app.SignUp("ada@example.com").GraphQL(`{ me { id } }`).Text("data.me.id")
	between := began.Add(30 * time.Minute)
	app.SignUp("grace@example.com")
	operator.Admin(searchAuditLog, apptest.JSON{"filter": apptest.JSON{"userId": ada}}).
		Want("data.auditEvents.edges.0.node.ipAddress", "127.0.0.1").Want("data.auditEvents.edges.0.node.actor", "PERSON")
	app.Clock.Advance(time.Hour)
	operator.Admin(`mutation($id: ID!) { anonymizeUser(id: $id) { user { id } } }`, apptest.JSON{"id": ada}).WantOK()

	wantAuditLog(t, operator, apptest.JSON{"userId": ada}, "account.anonymized", "session.created", "account.created")
	wantAuditLog(t, operator, apptest.JSON{"types": []string{"account.*", "client.created"}},
		"account.anonymized", "account.created", "account.created", "client.created")
	wantAuditLog(t, operator, apptest.JSON{"actor": "OPERATOR"}, "client.created")
	wantAuditLog(t, operator, apptest.JSON{"clientId": operator.ID}, "account.anonymized")
	wantAuditLog(t, operator, apptest.JSON{"userId": ada, "since": between}, "account.anonymized")
	wantAuditLog(t, operator, apptest.JSON{"userId": ada, "since": began, "until": between}, "session.created", "account.created")
	wantAuditLog(t, operator, apptest.JSON{"userId": "nobody"})

	for field, variables := range map[string]apptest.JSON{
		"first": {"first": 101}, "after": {"after": ada}, "types": {"filter": apptest.JSON{"types": []string{"%"}}},
		"until": {"filter": apptest.JSON{"since": between, "until": began}},
	} {
		operator.Admin(searchAuditLog, variables).WantCode(fault.InvalidInput).WantField(field)
	}
}

func TestTheSweepKeepsEventsAsLongAsTheRetentionSays(t *testing.T) {
	t.Parallel()
	for retention, want := range map[string][]string{"30d": {"account.created"}, "off": {"account.created", "account.created"}} {
		app := apptest.New(t, "AUDIT_RETENTION="+retention)
		app.SignUp("ada@example.com")
		app.Clock.Advance(400 * 24 * time.Hour)
		app.SignUp("grace@example.com")
		app.Clock.Advance(29 * 24 * time.Hour)
		if err := app.Sweep(t.Context()); err != nil {
			t.Fatal(err)
		}
		wantAuditLog(t, app.Operator(), apptest.JSON{"types": []string{"account.created"}}, want...)
	}
}
