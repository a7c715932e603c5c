package mail

import (
	"context"
	"log/slog"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

// node is a mailer with its own outbox and log, as one process has.
type node struct {
	t      *testing.T
	store  *store.Store
	mailer *Mailer
	outbox *outbox.Outbox
	log    logLines
}

type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func newNode(t *testing.T, st *store.Store, server *SMTP) *node {
	n := &node{t: t, store: st, log: make(logLines, 1000)}
	n.outbox = must(outbox.New(st, slog.New(slog.NewTextHandler(n.log, nil))))
	opts := options(server)
	opts.Outbox, opts.Inbox = n.outbox, inbox.New(st)
	n.mailer = must(New(opts))
	t.Cleanup(n.stop)
	return n
}

func (n *node) check(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

func (n *node) start() { n.check(n.outbox.Start(n.t.Context())) }
func (n *node) stop()  { n.check(n.outbox.Stop(context.Background())) }

func (n *node) send(msg Message) {
	n.t.Helper()
	ctx := visitor.With(n.t.Context(), visitor.Visitor{IP: netip.MustParseAddr("198.51.100.4")})
	n.check(n.store.InTx(ctx, func(tx *store.Tx) error { return n.mailer.Send(ctx, tx, msg) }))
}

// wantLog checks the next line of the log, which may hold no address or secret.
func (n *node) wantLog(words ...string) {
	n.t.Helper()
	select {
	case line := <-n.log:
		for _, want := range words {
			if !strings.Contains(line, want) {
				n.t.Errorf("the log lacks %q: %s", want, line)
			}
		}
		for _, private := range []string{"@", "493817", "hunter2"} {
			if strings.Contains(line, private) {
				n.t.Errorf("the log holds %q: %s", private, line)
			}
		}
	case <-time.After(time.Minute):
		n.t.Fatalf("nothing was logged, want %q", words)
	}
}

func codeFor(to Recipient) Message {
	return Message{Template: SignInCode, To: to, Code: "493817", Lifetime: 10 * time.Minute}
}

func TestMailSurvivesAnOutageAndARestart(t *testing.T) {
	st, server := storetest.New(t), mailtest.New(t)
	server.Down()
	first := newNode(t, st, must(ParseSMTP(server.URL, false)))
	first.start()
	first.send(codeFor(ada))
	server.WaitTurnedAway(t)
	first.wantLog("not sent yet")
	first.stop()

	server.Up()
	newNode(t, st, must(ParseSMTP(server.URL, false))).start()
	if got := server.Wait(t, ada.Address, 1)[0]; got.Code != "493817" {
		t.Errorf("got:\n%s", got.Text)
	}
}

func TestARejectedRecipientIsGivenUpAndDelaysNobody(t *testing.T) {
	server := mailtest.New(t)
	server.Reject("gone@example.com")
	n := newNode(t, storetest.New(t), must(ParseSMTP(server.URL, false)))
	n.start()
	n.send(codeFor(Recipient{Address: "gone@example.com"}))
	n.send(Message{Template: PasswordChanged, To: ada})

	if got := server.Wait(t, ada.Address, 1)[0]; !strings.Contains(got.Text, "198.51.100.4") {
		t.Errorf("the notice lacks the visitor's address:\n%s", got.Text)
	}
	n.wantLog("cannot be sent", "550 5.1.1")
}

func TestAWrongPasswordIsRetried(t *testing.T) {
	server := mailtest.NewWith(t, mailtest.Options{Mechanism: "LOGIN", User: "me@example.com", Password: "right"})
	wrong := must(ParseSMTP(server.URL, false))
	wrong.password = "hunter2"
	n := newNode(t, storetest.New(t), wrong)
	n.start()
	n.send(codeFor(ada))
	n.wantLog("not sent yet", "535")
}

func TestAMessageExpiresWithItsLongerLifetime(t *testing.T) {
	clock, server := storetest.NewClock(), mailtest.New(t)
	n := newNode(t, storetest.NewAt(t, clock), must(ParseSMTP(server.URL, false)))
	n.send(codeFor(ada))
	n.send(Message{
		Template: Recovery, To: ada, Code: "493817", Lifetime: 10 * time.Minute,
		Link: "https://id.example.com/link/recovery#token=abc", LinkLifetime: time.Hour,
	})
	clock.Advance(11 * time.Minute)
	n.start()

	n.wantLog("expired")
	if got := server.Wait(t, ada.Address, 1); len(got) != 1 || got[0].Token != "abc" {
		t.Errorf("got %+v, want only the recovery mail", got)
	}
}

func TestADecoyIsQueuedAndGoesNowhere(t *testing.T) {
	st, server := storetest.New(t), mailtest.New(t)
	n := newNode(t, st, must(ParseSMTP(server.URL, false)))
	n.send(codeFor(Recipient{}))
	n.send(codeFor(ada))
	var queued int
	n.check(st.Writer().QueryRowContext(t.Context(), `SELECT count(*) FROM river_job`).Scan(&queued))

	n.start()
	server.Wait(t, ada.Address, 1)
	n.stop()
	if sent := len(server.Messages("")); queued != 2 || sent != 1 || len(n.log) != 0 {
		t.Errorf("%d queued, %d sent and %d logged, want 2, 1 and 0", queued, sent, len(n.log))
	}
}

func TestWithoutAServerMailGoesToTheInbox(t *testing.T) {
	st := storetest.New(t)
	n := newNode(t, st, nil)
	n.send(codeFor(Recipient{}))
	n.send(Message{Template: MagicLink, To: ada, Link: "http://localhost/link/signin#token=abc", Token: "abc"})

	got := must(inbox.New(st).List(t.Context(), ""))
	if len(got) != 1 || got[0].To != ada.Address || got[0].Channel != "email" || got[0].Token != "abc" ||
		!strings.Contains(got[0].Text, got[0].Link.Reveal()) {
		t.Errorf("got %+v", got)
	}
	wantError(t, n.mailer.SendNow(t.Context(), Message{Template: Test, To: ada}), "mail.smtpUrl")
}

func TestMistakesAreNamed(t *testing.T) {
	server := mailtest.New(t)
	server.Reject(ada.Address)
	opts := options(must(ParseSMTP(server.URL, false)))
	mailer := must(New(opts))
	wantError(t, mailer.SendNow(t.Context(), Message{Template: Test, To: ada}), "has no mailbox here")
	wantError(t, mailer.SendNow(t.Context(), Message{Template: Test}), "not an email address")
	wantError(t, mailer.SendNow(t.Context(), Message{Template: "nope", To: ada}), "no mail template")

	opts.From = "accounts"
	_, err := New(opts)
	wantError(t, err, "mail.from")
}
