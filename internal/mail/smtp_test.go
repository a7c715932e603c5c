package mail

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"

	gomail "github.com/wneessen/go-mail"

	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
	"github.com/selfsame-id/selfsame/internal/secret"
)

var ada = Recipient{Address: "ada@example.com", Name: "Ada"}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("got error %v, want one that says %q", err, words)
	}
}

func options(server *SMTP) Options {
	return Options{AppName: "Acme", PublicURL: "https://id.example.com", From: "accounts@example.com", SMTP: server}
}

// asRemote reaches a test server under the rules for a host that is not loopback.
func asRemote(server *mailtest.Server, allowPlaintext bool) *SMTP {
	url := strings.Replace(server.URL.Reveal(), "127.0.0.1", "mail.example.com", 1)
	s := must(ParseSMTP(secret.Plain(url), allowPlaintext))
	s.host, s.RootCAs = "127.0.0.1", server.RootCAs
	return s
}

func sendTest(ctx context.Context, server *SMTP) error {
	return must(New(options(server))).SendNow(ctx, Message{Template: Test, To: ada})
}

func TestMailArrivesByEachMechanismAndKindOfTLS(t *testing.T) {
	for _, mechanism := range []string{"", "PLAIN", "LOGIN"} {
		for name, opts := range map[string]mailtest.Options{
			"implicit TLS": {ImplicitTLS: true}, "STARTTLS": {StartTLS: true}, "plain text by choice": {},
		} {
			t.Run(name+" "+mechanism, func(t *testing.T) {
				opts.Mechanism, opts.User, opts.Password = mechanism, "me@example.com", "p@ss/w:rd#?"
				encrypted := opts.ImplicitTLS || opts.StartTLS
				server := mailtest.NewWith(t, opts)
				if err := sendTest(t.Context(), asRemote(server, !encrypted)); err != nil {
					t.Fatal(err)
				}
				got := server.Wait(t, ada.Address, 1)[0]
				if got.TLS != encrypted || got.From != "accounts@example.com" || got.Subject != "Test message from Acme" {
					t.Errorf("got TLS %v, sender %q, subject %q", got.TLS, got.From, got.Subject)
				}
			})
		}
	}
}

func TestARemoteServerWithoutSTARTTLSGetsNothing(t *testing.T) {
	server := mailtest.New(t)
	wantError(t, sendTest(t.Context(), asRemote(server, false)), "STARTTLS")
	if got := server.Messages(""); len(got) != 0 {
		t.Errorf("%d messages went out in the clear", len(got))
	}
}

func TestAnUntrustedCertificateIsRefused(t *testing.T) {
	for _, opts := range []mailtest.Options{{ImplicitTLS: true}, {StartTLS: true}} {
		s := asRemote(mailtest.NewWith(t, opts), true)
		s.RootCAs = nil
		wantError(t, sendTest(t.Context(), s), "certificate")
	}
}

func TestALoopbackRelayMayBeSelfSigned(t *testing.T) {
	server := mailtest.NewWith(t, mailtest.Options{StartTLS: true})
	if err := sendTest(t.Context(), must(ParseSMTP(server.URL, false))); err != nil {
		t.Fatal(err)
	}
	server.Wait(t, ada.Address, 1)
}

func TestASilentServerDoesNotOutlastTheCaller(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		if conn, err := listener.Accept(); err == nil {
			cancel()
			<-t.Context().Done()
			_ = conn.Close()
		}
	}()
	err := sendTest(ctx, must(ParseSMTP(secret.Plain("smtp://"+listener.Addr().String()), false)))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
}

func TestParseSMTP(t *testing.T) {
	for url, want := range map[secret.Plain]string{
		"smtps://u:hunter2@mail.example.com": "mail.example.com:465",
		"smtp://mail.example.com/":           "mail.example.com:587",
		"smtp://[::1]:25":                    "[::1]:25",
	} {
		if got := must(ParseSMTP(url, false)).String(); got != want {
			t.Errorf("%s is at %s, want %s", url.Reveal(), got, want)
		}
	}
	for _, url := range []secret.Plain{"smtp://localhost", "smtp://127.0.0.1", "smtp://[::1]"} {
		if must(ParseSMTP(url, false)).startTLS == gomail.TLSMandatory {
			t.Errorf("%s needs TLS", url.Reveal())
		}
	}
	for _, url := range []secret.Plain{
		"", "mail.example.com:25", "https://u:hunter2@example.com", "smtp://u:hunter2#@example.com",
		"smtp://u:hunter2@example.com:99999", "smtp://u:hunter2@", "smtp://u:hunter2@example.com?tls=off",
	} {
		_, err := ParseSMTP(url, false)
		wantError(t, err, "mail.smtpUrl")
		if strings.Contains(err.Error(), "hunter2") {
			t.Errorf("the error repeats the password: %v", err)
		}
	}
}
