// Package mailtest is a real SMTP server on loopback, for tests. It keeps what
// it receives, and can go down or reject a recipient on request.
package mailtest

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"log"
	"net"
	"net/http/httptest"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-smtp"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// patience is long enough for a retry on a busy machine.
const patience = 45 * time.Second

// Options choose what the server demands. The zero value demands nothing.
type Options struct {
	// ImplicitTLS speaks TLS from the start. StartTLS offers the upgrade.
	ImplicitTLS, StartTLS bool
	// Mechanism, PLAIN or LOGIN, makes the server require User and Password.
	Mechanism, User, Password string
}

// Server is a running mail server. It stops when its test ends.
type Server struct {
	// URL is the value for mail.smtpUrl.
	URL secret.Plain
	// RootCAs trusts the server's certificate, where it has one.
	RootCAs *x509.CertPool

	opts Options

	mu         sync.Mutex
	changed    chan struct{} // closed and replaced at each change
	messages   []Message
	rejected   map[string]bool
	down       bool
	turnedAway int
}

// New starts a server with no TLS and no authentication.
func New(t testing.TB) *Server {
	t.Helper()
	return NewWith(t, Options{})
}

// NewWith starts a server that demands what opts say.
func NewWith(t testing.TB, opts Options) *Server {
	t.Helper()
	s := &Server{opts: opts, changed: make(chan struct{}), rejected: map[string]bool{}}
	tcp, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatalf("start the mail server: %v", err)
	}
	var listener net.Listener = gate{tcp, s}
	address := url.URL{Scheme: "smtp", Host: tcp.Addr().String()}
	if opts.Mechanism != "" {
		address.User = url.UserPassword(opts.User, opts.Password)
	}

	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		return &session{server: s, conn: conn}, nil
	}))
	server.Domain = "localhost"
	server.EnableSMTPUTF8 = true
	server.AllowInsecureAuth = !opts.StartTLS
	server.ErrorLog = log.New(io.Discard, "", 0)
	switch {
	case opts.ImplicitTLS:
		address.Scheme, listener = "smtps", tls.NewListener(listener, s.newTLSConfig())
	case opts.StartTLS:
		server.TLSConfig = s.newTLSConfig()
	}
	s.URL = secret.Plain(address.String())

	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() {
		_ = server.Close()
		_ = tcp.Close() // Serve may not have taken it yet.
	})
	return s
}

// newTLSConfig borrows the standard library's certificate for 127.0.0.1.
func (s *Server) newTLSConfig() *tls.Config {
	donor := httptest.NewTLSServer(nil)
	defer donor.Close()
	s.RootCAs = x509.NewCertPool()
	s.RootCAs.AddCert(donor.Certificate())
	return &tls.Config{Certificates: donor.TLS.Certificates, MinVersion: tls.VersionTLS12}
}

// Down makes the server hang up on every new connection. It keeps its port, so
// that no other test can take it meanwhile.
func (s *Server) Down() { s.change(func() { s.down, s.turnedAway = true, 0 }) }

// Up undoes Down.
func (s *Server) Up() { s.change(func() { s.down = false }) }

// Reject makes the server answer 550 for an address.
func (s *Server) Reject(address string) { s.change(func() { s.rejected[address] = true }) }

// Messages returns what has arrived for an address, oldest first. An empty
// address means everyone's.
func (s *Server) Messages(to string) []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.messagesTo(to)
}

// Wait returns the messages for an address, oldest first, once there are at least n.
func (s *Server) Wait(t testing.TB, to string, n int) []Message {
	t.Helper()
	if !s.await(func() bool { return len(s.messagesTo(to)) >= n }) {
		t.Fatalf("%d messages arrived for %q, want %d", len(s.Messages(to)), to, n)
	}
	return s.Messages(to)
}

// WaitTurnedAway returns once a sender has found the server down.
func (s *Server) WaitTurnedAway(t testing.TB) {
	t.Helper()
	if !s.await(func() bool { return s.turnedAway > 0 }) {
		t.Fatal("nobody called the mail server while it was down")
	}
}

func (s *Server) messagesTo(to string) []Message {
	return slices.DeleteFunc(slices.Clone(s.messages), func(m Message) bool { return to != "" && m.To != to })
}

func (s *Server) change(apply func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	apply()
	close(s.changed)
	s.changed = make(chan struct{})
}

func (s *Server) await(holds func() bool) bool {
	deadline := time.After(patience)
	for {
		s.mu.Lock()
		done, changed := holds(), s.changed
		s.mu.Unlock()
		if done {
			return true
		}
		select {
		case <-changed:
		case <-deadline:
			return false
		}
	}
}

// gate hangs up on callers while the server is down.
type gate struct {
	net.Listener
	server *Server
}

func (g gate) Accept() (net.Conn, error) {
	for {
		conn, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		var down bool
		g.server.change(func() {
			if down = g.server.down; down {
				g.server.turnedAway++
			}
		})
		if !down {
			return conn, nil
		}
		_ = conn.Close()
	}
}
