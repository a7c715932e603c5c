package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// smtpTimeout bounds a whole conversation with the server.
const smtpTimeout = 18 * time.Second

// SMTP is a mail server and how to reach it.
type SMTP struct {
	// RootCAs replaces the system's trusted certificates.
	RootCAs *x509.CertPool

	host, port  string
	user        string
	password    secret.Plain
	implicitTLS bool
	startTLS    gomail.TLSPolicy
	// anyCertificate is for STARTTLS on loopback, where a relay's certificate is
	// nearly always self-signed and there is no network to distrust.
	anyCertificate bool
}

// ParseSMTP reads smtps://user:password@host:port, which is TLS from the start,
// or smtp://, which needs STARTTLS unless the host is loopback or allowPlaintext
// is set. No error repeats the URL.
func ParseSMTP(rawURL secret.Plain, allowPlaintext bool) (*SMTP, error) {
	u, err := url.Parse(rawURL.Reveal())
	if err != nil || u.Hostname() == "" || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" {
		return nil, errors.New("mail.smtpUrl must look like smtps://user:password@host:465, " +
			"with any / ? # or % in the user or password percent-encoded")
	}
	password, _ := u.User.Password()
	s := &SMTP{host: u.Hostname(), user: u.User.Username(), password: secret.Plain(password)}
	switch u.Scheme {
	case "smtps":
		s.port, s.implicitTLS, s.startTLS = cmp.Or(u.Port(), "465"), true, gomail.NoTLS
	case "smtp":
		s.port, s.startTLS = cmp.Or(u.Port(), "587"), gomail.TLSMandatory
		s.anyCertificate = strings.EqualFold(s.host, "localhost") || net.ParseIP(s.host).IsLoopback()
		if s.anyCertificate || allowPlaintext {
			s.startTLS = gomail.TLSOpportunistic
		}
	default:
		return nil, errors.New("mail.smtpUrl must begin with smtps:// or smtp://")
	}
	if port, err := strconv.ParseUint(s.port, 10, 16); err != nil || port == 0 {
		return nil, errors.New("the port in mail.smtpUrl must be from 1 to 65535")
	}
	return s, nil
}

// String is the server's host and port, without credentials.
func (s *SMTP) String() string { return net.JoinHostPort(s.host, s.port) }

func (s *SMTP) send(ctx context.Context, msg *gomail.Msg) error {
	ctx, cancel := context.WithTimeout(ctx, smtpTimeout)
	defer cancel()
	conn, err := s.dial(ctx)
	if err != nil {
		return err
	}
	// go-mail heeds ctx only while dialling, and leaves the connection open when
	// the handshake fails. This ends it in either case.
	context.AfterFunc(ctx, func() { _ = conn.Close() })

	options := []gomail.Option{
		gomail.WithDialContextFunc(func(context.Context, string, string) (net.Conn, error) { return conn, nil }),
		gomail.WithTimeout(smtpTimeout),
		gomail.WithTLSPolicy(s.startTLS),
		gomail.WithTLSConfig(s.tlsConfig()),
		gomail.WithoutNoop(),
		gomail.WithoutRset(),
	}
	if s.user != "" {
		options = append(options, gomail.WithSMTPAuthCustom(&plainOrLogin{server: s}))
	}
	client, err := gomail.NewClient(s.host, options...)
	if err != nil {
		return err
	}
	err = client.DialAndSendWithContext(ctx, msg)
	switch {
	case msg.IsDelivered():
		return nil // A failed goodbye must not send it twice.
	case ctx.Err() != nil:
		return fmt.Errorf("the mail server did not answer in time: %w", ctx.Err())
	default:
		return err
	}
}

func (s *SMTP) dial(ctx context.Context) (net.Conn, error) {
	if s.implicitTLS {
		return (&tls.Dialer{Config: s.tlsConfig()}).DialContext(ctx, "tcp", s.String())
	}
	return (&net.Dialer{}).DialContext(ctx, "tcp", s.String())
}

func (s *SMTP) tlsConfig() *tls.Config {
	return &tls.Config{
		ServerName:         s.host,
		RootCAs:            s.RootCAs,
		MinVersion:         tls.VersionTLS12,
		InsecureSkipVerify: s.anyCertificate, //nolint:gosec // Only where plain text would do.
	}
}

// plainOrLogin uses whichever of the two the server offers. go-mail's own
// discovery offers neither to a relay without TLS.
type plainOrLogin struct {
	smtp.Auth
	server *SMTP
}

func (a *plainOrLogin) Start(info *smtp.ServerInfo) (string, []byte, error) {
	s := a.server
	allowPlaintext := s.startTLS == gomail.TLSOpportunistic
	switch {
	case slices.Contains(info.Auth, "PLAIN"):
		a.Auth = smtp.PlainAuth("", s.user, s.password.Reveal(), s.host, allowPlaintext)
	case slices.Contains(info.Auth, "LOGIN"):
		a.Auth = smtp.LoginAuth(s.user, s.password.Reveal(), s.host, allowPlaintext)
	default:
		return "", nil, errors.New("the mail server offers neither PLAIN nor LOGIN authentication")
	}
	return a.Auth.Start(info)
}

// forOutbox says whether a failure is worth retrying, and cuts the server's
// reply down to its codes: the words often repeat an address or the message.
func forOutbox(err error) error {
	if failed, ok := errors.AsType[*gomail.SendError](err); ok {
		brief := fmt.Errorf("the connection to the mail server failed while %s", failed.Reason)
		if failed.ErrorCode() != 0 {
			codes := strings.TrimSpace(fmt.Sprintf("%d %s", failed.ErrorCode(), failed.EnhancedStatusCode()))
			brief = fmt.Errorf("the mail server answered %s while %s", codes, failed.Reason)
		}
		if isRejection(failed) {
			return outbox.Permanent(brief)
		}
		return brief
	}
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		return fmt.Errorf("the mail server refused the connection or its credentials with %d", reply.Code)
	}
	return err
}

// isRejection is true where the server refused this recipient or this message
// for good. Other refusals are about our settings, which an operator can mend.
func isRejection(failed *gomail.SendError) bool {
	const authenticationRequired = 530
	aboutMessage := []gomail.SendErrReason{gomail.ErrSMTPRcptTo, gomail.ErrSMTPData, gomail.ErrSMTPDataClose}
	return slices.Contains(aboutMessage, failed.Reason) &&
		failed.ErrorCode() >= 500 && failed.ErrorCode() != authenticationRequired
}
