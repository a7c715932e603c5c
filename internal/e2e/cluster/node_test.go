//go:build node && linux

package cluster

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

// patience is how long any condition may take on a busy machine.
const patience = 90 * time.Second

var (
	binary      string
	servingLine = regexp.MustCompile(`"msg":"serving".*"listen":"([^"]+)"`)
)

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "selfsame-cluster")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "selfsame")
	if output, err := exec.CommandContext(context.Background(), "go", "build", "-o", binary, "../../..").CombinedOutput(); err != nil {
		return fmt.Errorf("build the server: %w\n%s", err, output)
	}
	m.Run()
	return nil
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// process is a child that ends with its test.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

func spawn(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{cmd: cmd, exited: make(chan struct{})}
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	// A test that times out runs no clean-up.
	cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL
	cmd.Stdout, cmd.Stderr = p, p
	must(t, cmd.Start())
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			lines := slices.DeleteFunc(strings.Split(p.log(), "\n"), func(line string) bool { return strings.Contains(line, `"level":"INFO"`) })
			t.Logf("%s ended with:\n%s", filepath.Base(cmd.Path), strings.Join(lines[max(0, len(lines)-15):], "\n"))
		}
	})
	return p
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

func (p *process) log() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// says waits for text in the output, and reports false if the process ends first.
func (p *process) says(t *testing.T, text string) (said bool) {
	t.Helper()
	eventually(t, p.cmd.Path+" says "+text, func() bool {
		select {
		case <-p.exited:
			return true
		default:
			said = strings.Contains(p.log(), text)
			return said
		}
	})
	return said
}

// node is a server that can be killed and started again.
type node struct {
	t       *testing.T
	environ []string
	process *process
	// address is nil while it is down, when its port may be someone else's.
	address atomic.Pointer[string]
}

// site is the nodes of one deployment, behind a balancer that takes them in turn.
type site struct {
	t     *testing.T
	mail  *mailtest.Server
	nodes []*node
	turn  atomic.Int64
}

// newSite starts its nodes all at once. Settings are variables less their prefix.
func newSite(t *testing.T, nodes int, settings ...string) *site {
	t.Helper()
	s := &site{t: t, mail: mailtest.New(t)}
	environ := append([]string{
		"LISTEN=127.0.0.1:0", "PUBLIC_URL=https://id.example.com", "SECRET=" + strings.Repeat("cluster-", 5),
		"MAIL_SMTP_URL=" + s.mail.URL.Reveal(), "MAIL_FROM=accounts@example.com",
		"PASSWORD_BREACH_CHECK_URL=off", "DID_WEB=false", "RATE_LIMIT_ENABLED=false",
		"PASSWORD_ARGON2_MEMORY_KIB=64", "PASSWORD_ARGON2_PASSES=1",
		// A refresh whose answer was lost is repeated only after the fault.
		"SESSION_REFRESH_GRACE=5m",
	}, settings...)
	for i := range environ {
		environ[i] = "SELFSAME_" + environ[i]
	}
	for range nodes {
		n := &node{t: t, environ: environ}
		n.start()
		s.nodes = append(s.nodes, n)
	}
	for _, n := range s.nodes {
		n.awaitServing()
	}
	return s
}

func (n *node) start() {
	n.t.Helper()
	cmd := exec.CommandContext(n.t.Context(), binary, "serve")
	cmd.Env, cmd.Dir = n.environ, n.t.TempDir()
	n.process = spawn(n.t, cmd)
}

func (n *node) awaitServing() {
	n.t.Helper()
	if !n.process.says(n.t, `"msg":"serving"`) {
		n.t.Fatal("the server did not start")
	}
	n.address.Store(&servingLine.FindStringSubmatch(n.process.log())[1])
}

// crash is kill -9, and a new start.
func (n *node) crash() {
	n.t.Helper()
	n.address.Store(nil)
	n.process.kill()
	n.start()
	n.awaitServing()
}
