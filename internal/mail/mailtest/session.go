package mailtest

import (
	"io"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// session is one connection.
type session struct {
	server        *Server
	conn          *smtp.Conn
	authenticated bool
	from          string
	recipients    []string
}

func (s *session) AuthMechanisms() []string {
	if s.server.opts.Mechanism == "" {
		return nil
	}
	return []string{s.server.opts.Mechanism}
}

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	switch {
	case mechanism != s.server.opts.Mechanism:
		return nil, smtp.ErrAuthUnknownMechanism
	case mechanism == sasl.Login:
		return &loginServer{check: s.check}, nil
	default:
		return sasl.NewPlainServer(func(_, user, password string) error { return s.check(user, password) }), nil
	}
}

func (s *session) check(user, password string) error {
	if user != s.server.opts.User || password != s.server.opts.Password {
		return smtp.ErrAuthFailed
	}
	s.authenticated = true
	return nil
}

func (s *session) Mail(from string, _ *smtp.MailOptions) error {
	if s.server.opts.Mechanism != "" && !s.authenticated {
		return smtp.ErrAuthRequired
	}
	s.from = from
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	if s.server.rejected[to] {
		// Real servers repeat the address too.
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: to + " has no mailbox here"}
	}
	s.recipients = append(s.recipients, to)
	return nil
}

func (s *session) Data(r io.Reader) error {
	m, err := parse(r)
	if err != nil {
		return err
	}
	m.From = s.from
	_, m.TLS = s.conn.TLSConnectionState()
	s.server.change(func() {
		for _, m.To = range s.recipients {
			s.server.messages = append(s.server.messages, m)
		}
	})
	return nil
}

func (s *session) Reset()      { s.from, s.recipients = "", nil }
func (*session) Logout() error { return nil }

// loginServer is the server's side of LOGIN, which go-sasl lacks.
type loginServer struct {
	check func(user, password string) error
	user  []byte
}

func (l *loginServer) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case response == nil:
		return []byte("Username:"), false, nil
	case l.user == nil:
		l.user = response
		return []byte("Password:"), false, nil
	default:
		return nil, true, l.check(string(l.user), string(response))
	}
}
