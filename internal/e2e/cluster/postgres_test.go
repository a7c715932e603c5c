//go:build node && linux

package cluster

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	mathrand "math/rand/v2"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	_ "github.com/lib/pq"
)

// tool finds a program, also where Debian keeps it off the PATH.
func tool(t *testing.T, name string) string {
	t.Helper()
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	for _, dir := range []string{"/usr/lib/postgresql/*/bin", "/usr/sbin"} {
		if paths, _ := filepath.Glob(filepath.Join(dir, name)); len(paths) > 0 {
			return paths[len(paths)-1]
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed", name)
	}
	t.Skipf("%s is not installed", name)
	return ""
}

// postgres is a cluster of one test's own.
type postgres struct {
	t             *testing.T
	dir, password string
	// owner is set for root, as whom PostgreSQL and PgBouncer refuse to run.
	owner   *syscall.Credential
	port    int
	process *process
}

func emptyPostgres(t *testing.T, password string) *postgres {
	t.Helper()
	tool(t, "initdb")
	// Not t.TempDir, which the owner may be unable to enter.
	dir, err := os.MkdirTemp("/tmp", "selfsame-postgres.")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	p := &postgres{t: t, dir: dir, password: password}
	if os.Geteuid() == 0 {
		account, err := user.Lookup("postgres")
		must(t, err)
		uid, err := strconv.ParseUint(account.Uid, 10, 31)
		must(t, err)
		gid, err := strconv.ParseUint(account.Gid, 10, 31)
		must(t, err)
		p.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	p.own(dir)
	return p
}

func newPostgres(t *testing.T) *postgres {
	t.Helper()
	p := emptyPostgres(t, rand.Text())
	p.write("password", p.password)
	p.run("initdb", "-D", "data", "--username=postgres", "--auth=password", "--pwfile=password", "--encoding=UTF8", "--no-locale", "--no-sync")
	p.port = onFreePort(t, p.startOn)
	return p
}

// onFreePort tries ports below the ephemeral range, where no outgoing
// connection takes one during a restart. Only binding shows that one is free.
func onFreePort(t *testing.T, start func(port int) bool) int {
	t.Helper()
	for range 5 {
		if port := 10000 + mathrand.IntN(10000); start(port) { //nolint:gosec // No secret.
			return port
		}
	}
	t.Fatal("the program did not start")
	return 0
}

func (p *postgres) own(path string) {
	if p.owner != nil {
		must(p.t, os.Chown(path, int(p.owner.Uid), int(p.owner.Gid)))
	}
}

func (p *postgres) write(name, content string) {
	path := filepath.Join(p.dir, name)
	must(p.t, os.WriteFile(path, []byte(content), 0o600))
	p.own(path)
}

func (p *postgres) command(name string, args ...string) *exec.Cmd {
	// The test's context would kill the server before it could free its shared memory.
	cmd := exec.CommandContext(context.Background(), tool(p.t, name), args...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = p.dir, []string{"LC_ALL=C"}, &syscall.SysProcAttr{Credential: p.owner}
	return cmd
}

func (p *postgres) run(name string, args ...string) {
	p.t.Helper()
	if output, err := p.command(name, args...).CombinedOutput(); err != nil {
		p.t.Fatalf("%s: %v\n%s", name, err, output)
	}
}

// startOn turns fsync off, which loses nothing while the machine stays up.
func (p *postgres) startOn(port int) bool {
	p.process = spawn(p.t, p.command("postgres", "-D", "data", "-p", strconv.Itoa(port),
		"-c", "listen_addresses=127.0.0.1", "-c", "unix_socket_directories=", "-c", "fsync=off", "-c", "shared_buffers=16MB"))
	p.t.Cleanup(p.crash)
	return p.process.says(p.t, "ready to accept")
}

func (p *postgres) start() {
	p.t.Helper()
	if !p.startOn(p.port) {
		p.t.Fatal("PostgreSQL did not start again")
	}
}

// stop is an orderly shutdown, which ends open transactions.
func (p *postgres) stop() { p.end(syscall.SIGINT) }

// crash stops with no checkpoint, so that the next start replays the log.
func (p *postgres) crash() { p.end(syscall.SIGQUIT) }

func (p *postgres) end(signal os.Signal) {
	_ = p.process.cmd.Process.Signal(signal)
	<-p.process.exited
}

// urlAt is for reaching the cluster through a port, its own or another's.
func (p *postgres) urlAt(port int) string {
	return fmt.Sprintf("postgres://postgres:%s@127.0.0.1:%d/postgres?sslmode=disable", p.password, port)
}

func (p *postgres) open() *sql.DB { return openDB(p.t, "postgres", p.urlAt(p.port)) }

func openDB(t *testing.T, driver, source string) *sql.DB {
	t.Helper()
	db, err := sql.Open(driver, source)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func count(t *testing.T, db *sql.DB, from string) (n int) {
	t.Helper()
	must(t, db.QueryRowContext(t.Context(), "SELECT count(*) FROM "+from).Scan(&n))
	return n
}

// standby returns a copy that every later commit waits for.
func (p *postgres) standby() *postgres {
	p.t.Helper()
	standby := emptyPostgres(p.t, p.password)
	standby.run("pg_basebackup", "-D", "data", "-d", p.urlAt(p.port), "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	standby.port = onFreePort(p.t, standby.startOn)
	db := p.open()
	for _, statement := range []string{"ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()"} {
		_, err := db.ExecContext(p.t.Context(), statement)
		must(p.t, err)
	}
	eventually(p.t, "the standby is synchronous", func() bool { return count(p.t, db, "pg_stat_replication WHERE sync_state = 'sync'") == 1 })
	return standby
}

func (p *postgres) promote() { p.run("pg_ctl", "promote", "-D", "data") }

// pgBouncer returns the port of a pooler in transaction mode. It has two server
// connections and takes them in turn, so whatever relies on a session breaks.
func (p *postgres) pgBouncer() int {
	p.t.Helper()
	p.write("users", fmt.Sprintf("%q %q\n", "postgres", p.password))
	return onFreePort(p.t, func(port int) bool {
		p.write("pgbouncer.ini", fmt.Sprintf(`[databases]
postgres = host=127.0.0.1 port=%d
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = plain
auth_file = users
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
`, p.port, port))
		return spawn(p.t, p.command("pgbouncer", "pgbouncer.ini")).says(p.t, "process up")
	})
}
