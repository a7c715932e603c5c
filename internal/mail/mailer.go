// Package mail writes the service's mail from templates, and sends it over SMTP
// through the outbox or, on a development server, puts it in the inbox.
package mail

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	netmail "net/mail"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

// channel is the name of mail in the outbox and the inbox.
const channel = "email"

// Options configure a Mailer.
type Options struct {
	AppName, PublicURL string
	// From is the sender, with or without a name. Only SMTP needs it.
	From string
	// TemplatesDir holds the operator's replacements for templates, if any.
	TemplatesDir string
	// Languages are the built-in ones if nil.
	Languages *i18n.Bundle
	// SMTP is the mail server. Without one, mail goes to Inbox.
	SMTP   *SMTP
	Outbox *outbox.Outbox
	Inbox  *inbox.Inbox
	// QueueOnly leaves all mail to the servers. They complete a link that is only a path.
	QueueOnly bool
}

// Mailer sends mail.
type Mailer struct {
	opts      Options
	from      *netmail.Address
	templates *templates
}

// New checks the sender and every template. Call it before the outbox starts.
func New(opts Options) (*Mailer, error) {
	templates, err := loadTemplates(opts.TemplatesDir, site{AppName: opts.AppName, PublicURL: opts.PublicURL})
	if err != nil {
		return nil, err
	}
	if opts.Languages != nil {
		templates.languages = opts.Languages
	}
	m := &Mailer{opts: opts, templates: templates}
	if opts.Outbox != nil {
		opts.Outbox.Handle(channel, m.deliver)
	}
	if opts.SMTP == nil {
		if opts.Inbox == nil && !opts.QueueOnly {
			return nil, errNoServer
		}
		return m, nil
	}
	if m.from, err = netmail.ParseAddress(opts.From); err != nil {
		return nil, fmt.Errorf("mail.from must be an address such as accounts@example.com, not %q", opts.From)
	}
	if m.from.Name == "" {
		m.from.Name = opts.AppName
	}
	return m, nil
}

var errNoServer = errors.New("no mail server is configured: set mail.smtpUrl")

// Send sends msg if tx commits. A message with no address is a decoy: it is
// queued like any other and then dropped, so that the time a request takes does
// not reveal whether an account exists.
func (m *Mailer) Send(ctx context.Context, tx *store.Tx, msg Message) error {
	if !m.templates.has(msg.Template) {
		return unknownTemplate(msg.Template)
	}
	l := newLetter(ctx, msg, tx.Now)
	var err error
	if l.Locale, err = tx.Locale(ctx, msg.To.ID); err != nil {
		return err
	}
	if m.opts.SMTP == nil && !m.opts.QueueOnly {
		return m.putInInbox(ctx, tx, l)
	}
	payload, err := json.Marshal(l)
	if err != nil {
		return fmt.Errorf("encode mail: %w", err)
	}
	return m.opts.Outbox.Enqueue(ctx, tx, outbox.Message{
		Channel: channel, Payload: payload, Owner: msg.To.ID, ExpiresAt: l.expiresAt(),
	})
}

// SendNow hands msg to the mail server at once. Its error quotes the server and
// may name the recipient, so it is for an operator's eyes and not for a log.
func (m *Mailer) SendNow(ctx context.Context, msg Message) error {
	if m.opts.SMTP == nil {
		return errNoServer
	}
	if to, err := netmail.ParseAddress(msg.To.Address); err != nil || to.Name != "" {
		return fmt.Errorf("%q is not an email address", msg.To.Address)
	}
	composed, err := m.compose(newLetter(ctx, msg, time.Now()))
	if err != nil {
		return err
	}
	if err := m.opts.SMTP.send(ctx, composed); err != nil {
		return fmt.Errorf("cannot send mail through %s: %w", m.opts.SMTP, err)
	}
	return nil
}

func newLetter(ctx context.Context, msg Message, now time.Time) letter {
	from := visitor.From(ctx)
	l := letter{Message: msg, ID: rand.Text(), Time: now, ByOperator: from.Operator}
	if !from.Operator {
		l.IP = from.Address()
	}
	if !msg.Template.warnsOfStranger() {
		l.AcceptLanguage = from.OwnLanguages()
	}
	return l
}

func (m *Mailer) putInInbox(ctx context.Context, tx *store.Tx, l letter) error {
	r, err := m.templates.render(l)
	if err != nil || l.isDecoy() {
		return err
	}
	return m.opts.Inbox.Put(ctx, tx, inbox.Entry{
		Channel: channel, To: l.To.Address, Owner: l.To.ID,
		Subject: r.subject, Text: r.text,
		Code: l.Code, Link: l.Link, Token: l.Token,
	})
}

func (m *Mailer) deliver(ctx context.Context, payload []byte) error {
	var l letter
	if err := json.Unmarshal(payload, &l); err != nil {
		return outbox.Permanent(fmt.Errorf("decode mail: %w", err))
	}
	if l.isDecoy() {
		return nil
	}
	if strings.HasPrefix(l.Link.Reveal(), "/") {
		l.Link = secret.Plain(m.opts.PublicURL) + l.Link
	}
	if m.opts.SMTP == nil {
		return m.opts.Inbox.InTx(ctx, func(tx *store.Tx) error { return m.putInInbox(ctx, tx, l) })
	}
	// A failure here is retried: the node that queued the letter may be newer,
	// and an operator can mend a template.
	composed, err := m.compose(l)
	if err != nil {
		return err
	}
	return forOutbox(m.opts.SMTP.send(ctx, composed))
}

func (m *Mailer) compose(l letter) (*gomail.Msg, error) {
	r, err := m.templates.render(l)
	if err != nil {
		return nil, err
	}
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(m.from)
	msg.ToMailAddress(&netmail.Address{Name: oneLine(l.To.Name), Address: l.To.Address})
	msg.Subject(r.subject)
	msg.SetMessageIDWithValue(l.ID + m.from.Address[strings.LastIndex(m.from.Address, "@"):])
	msg.SetGenHeader("Auto-Submitted", "auto-generated") // so that no out-of-office reply comes back
	msg.SetGenHeader(gomail.HeaderContentLang, r.language)
	msg.SetBodyString(gomail.TypeTextPlain, r.text)
	msg.AddAlternativeString(gomail.TypeTextHTML, r.html)
	return msg, nil
}
