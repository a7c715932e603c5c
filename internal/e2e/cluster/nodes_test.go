//go:build node && linux

package cluster

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

func TestNodesShareEveryFlow(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	shareEveryFlow(pg, newSite(t, 2, "DATABASE_URL="+pg.urlAt(pg.port)))
}

func TestNodesShareEveryFlowThroughPgBouncer(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	shareEveryFlow(pg, newSite(t, 2, "DATABASE_URL="+pg.urlAt(pg.pgBouncer()), "DATABASE_PREPARED_STATEMENTS=false"))
}

func TestANodeThatPreparesStatementsBehindPgBouncerNamesTheSetting(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	n := &node{t: t, environ: []string{
		"SELFSAME_DATABASE_URL=" + pg.urlAt(pg.pgBouncer()), "SELFSAME_SECRET=" + strings.Repeat("cluster-", 5),
		"SELFSAME_LISTEN=127.0.0.1:0", "SELFSAME_PUBLIC_URL=https://id.example.com",
		"SELFSAME_MAIL_SMTP_URL=" + mailtest.New(t).URL.Reveal(), "SELFSAME_MAIL_FROM=accounts@example.com",
	}}

	n.start()

	if n.process.says(t, `"msg":"serving"`) {
		t.Skip("this PgBouncer keeps each client's statements apart")
	}
	if log := n.process.log(); !strings.Contains(log, "database.preparedStatements") {
		t.Errorf("the refusal names no setting: %s", log)
	}
}

func TestNodesShareEveryFlowWithOneConnectionEach(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	shareEveryFlow(pg, newSite(t, 2, "DATABASE_URL="+pg.urlAt(pg.port), "DATABASE_MAX_CONNECTIONS=1"))
}

func TestNodesPublishARotatedKeyWithNoRestart(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	s := newSite(t, 2, "DATABASE_URL="+pg.urlAt(pg.port))
	ada := s.signUp("ada@example.com", withPassword(firstPassword))
	// A node that has yet to serve the key set would read it afresh.
	published := func(n *node) string {
		return s.want(n.call("/.well-known/jwks.json", "", nil)).text(`keys.#(alg=="ES256")#|#`)
	}
	for _, n := range s.nodes {
		if keys := published(n); keys != "1" {
			t.Fatalf("a new node publishes %s keys", keys)
		}
	}

	rotate := exec.CommandContext(t.Context(), binary, "keys", "rotate")
	rotate.Env, rotate.Dir = s.nodes[0].environ, t.TempDir()
	must(t, rotate.Run())

	for _, n := range s.nodes {
		eventually(t, "the new key is published", func() bool { return published(n) == "2" })
		s.want(n.call("/api/userinfo", ada.text("accessToken"), nil))
	}
}

// shareEveryFlow takes two nodes that started together on an empty database.
// After the load, each call goes to the node that did not get the one before.
func shareEveryFlow(pg *postgres, s *site) {
	const email, newPassword = "ada@example.com", "walnut-lantern-drift"
	t, db := s.t, pg.open()
	if keys := count(t, db, "data_keys"); keys != 1 {
		t.Errorf("the nodes made %d data keys", keys)
	}
	startLoad(s, false).finish(db, 0)

	signedUp := s.signUp(email, withPassword(firstPassword), object{"type": "email-otp", "order": 2})
	id := signedUp.text("user.id")
	wantSession := func(r reply) reply {
		t.Helper()
		for range s.nodes {
			if me := s.me(s.want(r).text("accessToken")); me.text("data.me.id") != id {
				t.Fatalf("want a session on each node, got %s from %s", me, r)
			}
		}
		return r
	}
	signIn := func(password string) reply {
		t.Helper()
		first := s.want(s.signIn(email, password))
		if first.text("status") != "pending" {
			t.Fatalf("want a second step, got %s", first)
		}
		return wantSession(s.post("signin/verify/email-otp", s.mailed(email, "signin/prepare/email-otp", object{"flow": first.text("flow")})))
	}
	wantSession(signedUp)

	session := signIn(firstPassword)
	for range s.nodes {
		session = wantSession(s.refresh(session.text("refreshToken")))
	}

	proved := s.want(s.post("recovery/verify", s.mailed(email, "recovery/identify", object{"identifier": email})))
	wantSession(s.post("recovery/reset", object{"flow": proved.text("flow"), "methods": []object{withPassword(newPassword)}}))
	for range s.nodes {
		if r := s.me(session.text("accessToken")); r.code() != "UNAUTHENTICATED" {
			t.Errorf("want the old session ended on each node, got %s", r)
		}
	}
	signIn(newPassword)
}
