//go:build node && linux

package cluster

import (
	"database/sql"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	_ "modernc.org/sqlite"
)

const crashes = 5

func openSQLite(t *testing.T, dir string) *sql.DB {
	t.Helper()
	return openDB(t, "sqlite", "file:"+filepath.Join(dir, "selfsame.db")+"?_pragma=busy_timeout(60000)")
}

func finishOnSQLite(l *load, dir string, others int) {
	l.t.Helper()
	db := openSQLite(l.t, dir)
	l.finish(db, others)
	if count(l.t, db, "pragma_integrity_check WHERE integrity_check <> 'ok'") > 0 {
		l.t.Error("the database is damaged")
	}
}

func crashUnderLoad(s *site) *load {
	l := startLoad(s, true)
	for i := range crashes {
		s.nodes[i%len(s.nodes)].crash()
		l.awaitService()
	}
	return l
}

func TestNodeKilledOnSQLiteLosesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	finishOnSQLite(crashUnderLoad(newSite(t, 1, "DATA_DIR="+dir)), dir, 0)
}

func TestNodesKilledOnPostgresLoseNothing(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	crashUnderLoad(newSite(t, 2, "DATABASE_URL="+pg.urlAt(pg.port))).finish(pg.open(), 0)
}

// outage is a load, and a bystander who is signed in before the store goes away.
type outage struct {
	*load
	bystander reply
}

func beforeOutage(s *site) outage {
	s.t.Helper()
	bystander := s.signUp("bystander@example.com", withPassword(firstPassword))
	return outage{startLoad(s, false), bystander}
}

func (o outage) wantAllUnavailable() {
	token := o.bystander.text("accessToken")
	var calls sync.WaitGroup
	for name, call := range map[string]func() reply{
		"me":       func() reply { return o.me(token) },
		"userinfo": func() reply { return o.call("/api/userinfo", token, nil) },
		"refresh":  func() reply { return o.refresh(o.bystander.text("refreshToken")) },
		"sign-in":  func() reply { return o.signIn("bystander@example.com", firstPassword) },
		"gateway":  func() reply { return o.call("/api/gateway/check", token, nil) },
		"readyz":   func() reply { return o.call("/readyz", "", nil) },
	} {
		calls.Go(func() { o.wantUnavailable(name, call) })
	}
	calls.Wait()
	o.want(o.call("/healthz", "", nil))
	o.awaitMore("the load is refused", &o.refusals)
}

func (o outage) wantStillSignedIn() {
	o.t.Helper()
	o.want(o.settled(func() reply { return o.me(o.bystander.text("accessToken")) }))
	o.want(o.settled(func() reply { return o.refresh(o.bystander.text("refreshToken")) }))
}

func TestNodesOutliveARestartOfPostgres(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	o := beforeOutage(newSite(t, 2, "DATABASE_URL="+pg.urlAt(pg.port)))
	for _, end := range []func(){pg.stop, pg.crash} {
		end()
		o.wantAllUnavailable()
		pg.start()
		o.awaitService()
	}
	o.finish(pg.open(), 1)
	o.wantStillSignedIn()
}

func TestNodeOutlivesAStalledConnection(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	network := newProxy(t, pg.port)
	o := beforeOutage(newSite(t, 1, "DATABASE_URL="+pg.urlAt(network.port), "DATABASE_TIMEOUT=4s"))
	network.stalled(o.wantAllUnavailable)
	o.finish(pg.open(), 1)
	o.wantStillSignedIn()
}

func TestNodesFollowAPromotedStandby(t *testing.T) {
	t.Parallel()
	primary := newPostgres(t)
	standby, address := primary.standby(), newProxy(t, primary.port)
	o := beforeOutage(newSite(t, 2, "DATABASE_URL="+primary.urlAt(address.port)))

	primary.crash()
	address.pointAt(0)
	o.wantAllUnavailable()
	// The address moves first, so the nodes meet a database that cannot be written.
	address.pointAt(standby.port)
	o.awaitMore("the standby refuses writes", &o.refusals)
	standby.promote()

	o.finish(standby.open(), 1)
	o.wantStillSignedIn()
}

// A database that is up may still turn connections away, and for many reasons.
func TestNodeOutlivesADatabaseThatRefusesConnections(t *testing.T) {
	t.Parallel()
	pg := newPostgres(t)
	operator := openDB(t, "postgres", strings.Replace(pg.urlAt(pg.port), "/postgres?", "/template1?", 1))
	operator.SetMaxOpenConns(1)
	run := func(statement string) {
		_, err := operator.ExecContext(t.Context(), statement)
		must(t, err)
	}
	o := beforeOutage(newSite(t, 1, "DATABASE_URL="+pg.urlAt(pg.port)+"&target_session_attrs=read-write"))
	for _, fault := range []struct{ begin, end string }{
		{"ALTER DATABASE postgres ALLOW_CONNECTIONS false", "ALTER DATABASE postgres ALLOW_CONNECTIONS true"},
		{"ALTER DATABASE postgres SET default_transaction_read_only = on", "ALTER DATABASE postgres RESET ALL"},
		{"ALTER ROLE postgres PASSWORD 'another'", "ALTER ROLE postgres PASSWORD '" + pg.password + "'"},
	} {
		run(fault.begin)
		eventually(t, "the node has no connection left", func() bool {
			run("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'postgres'")
			return count(t, operator, "pg_stat_activity WHERE datname = 'postgres'") == 0
		})
		o.wantAllUnavailable()
		run(fault.end)
		o.awaitService()
	}
	o.finish(pg.open(), 1)
	o.wantStillSignedIn()
}

func TestNodeKeepsMailWhileTheMailServerIsAway(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l := startLoad(newSite(t, 1, "DATA_DIR="+dir), false)
	l.mail.Down()
	l.mail.WaitTurnedAway(t)
	l.awaitMore("writes succeed without mail", &l.begun, &l.changes, &l.refreshes)
	l.mail.Up()
	finishOnSQLite(l, dir, 0)
}

func TestNodeOutlivesAFullDisk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=32m"); err != nil {
		t.Skipf("cannot mount a small disk, so only the limit on file size is tested: %v", err)
	}
	t.Cleanup(func() { must(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
	o := beforeOutage(newSite(t, 1, "DATA_DIR="+dir))
	ballast := filepath.Join(dir, "ballast")
	if err := os.WriteFile(ballast, make([]byte, 32<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("want the disk full, got %v", err)
	}
	o.wantWritesRefused()
	must(t, os.Remove(ballast))
	finishOnSQLite(o.load, dir, 1)
	o.wantStillSignedIn()
}

func TestNodeOutlivesALimitOnFileSize(t *testing.T) {
	t.Parallel()
	dir, prlimit := t.TempDir(), tool(t, "prlimit")
	o := beforeOutage(newSite(t, 1, "DATA_DIR="+dir))
	limit := func(size string) {
		must(t, exec.CommandContext(t.Context(), prlimit, "--pid", strconv.Itoa(o.nodes[0].process.cmd.Process.Pid), "--fsize="+size+":").Run())
	}
	limit("0")
	o.wantWritesRefused()
	limit("unlimited")
	finishOnSQLite(o.load, dir, 1)
	o.wantStillSignedIn()
}

func (o outage) wantWritesRefused() {
	o.t.Helper()
	o.awaitMore("writes are refused", &o.refusals)
	// A read may be refused too, as it records the session's use now and then.
	if r := o.me(o.bystander.text("accessToken")); !r.ok() && !r.unavailable() {
		o.t.Errorf("want success or 503, got %s", r)
	}
}
