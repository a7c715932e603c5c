package pages

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"os"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

//go:embed templates
var templateFiles embed.FS

const maxForm = 256 << 10

// view is what the layout and a page are given.
type view struct {
	AppName, Logo, Language string
	// User is nil unless the browser is signed in.
	User *identities.User
	Data any
	// Account is Data again, on a page that stands in the frame of the account pages.
	Account *accountScreen
}

// Handle guards a handler, reads the form of a POST for it, and shows its refusal as a page.
func (s *Site) Handle(handler func(http.ResponseWriter, *http.Request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.guard(w)
		err := readForm(w, r)
		if err == nil {
			err = handler(w, r)
		}
		if err != nil {
			s.Refuse(w, r, err)
		}
	})
}

func readForm(w http.ResponseWriter, r *http.Request) error {
	if r.Method != http.MethodPost {
		return nil
	}
	r.Body = http.MaxBytesReader(w, r.Body, maxForm)
	err := r.ParseForm()
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return fault.New(fault.TooLarge, "The form is too large.")
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return fault.New(fault.InvalidInput, "The form did not arrive in time. Try again.")
	}
	if err != nil {
		return fault.New(fault.InvalidInput, "The form cannot be read.")
	}
	return nil
}

func (s *Site) guard(w http.ResponseWriter) {
	h := w.Header()
	// There is no form-action: browsers hold every redirect after a POST to it, and
	// nobody can list where a provider or a client will send the browser next.
	h.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "+
		"img-src 'self' data:"+s.Theme.logoSource()+"; base-uri 'none'; frame-ancestors 'none'")
	h.Set("X-Frame-Options", "DENY")
	// Under no-referrer our own forms would come with Origin: null, as a forged one may.
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
}

// Caller returns whoever the session cookie names. Pages take no bearer token.
func (s *Site) Caller(r *http.Request) (*sessions.Caller, error) {
	return s.Edge.Sessions.Authenticate(r.Context(), sessions.Credential{Cookie: s.Edge.ReadCookie(r, web.SessionCookie)})
}

// Printer speaks the language of a request.
func (s *Site) Printer(r *http.Request) i18n.Printer { return s.printerFor(r, s.reader(r)) }

func (s *Site) printerFor(r *http.Request, user *identities.User) i18n.Printer {
	var locale string
	if user != nil && user.Locale != nil {
		locale = *user.Locale
	}
	return s.Languages.Choose(locale, r.Header.Get("Accept-Language"))
}

// reader is whoever is signed in, or nil.
func (s *Site) reader(r *http.Request) *identities.User {
	if caller, err := s.Caller(r); err == nil {
		return caller.User
	}
	return nil
}

// Render answers with templates/NAME.html, which finds data at .Data.
func (s *Site) Render(w http.ResponseWriter, r *http.Request, status int, name string, data any) {
	s.renderFor(w, r, s.reader(r), status, name, data)
}

func (s *Site) renderFor(w http.ResponseWriter, r *http.Request, user *identities.User, status int, name string, data any) {
	s.guard(w)
	p := s.printerFor(r, user)
	framed, _ := data.(*accountScreen)
	var body bytes.Buffer
	page, err := s.template(name, p)
	if err == nil {
		err = page.Execute(&body, view{AppName: s.AppName, Logo: s.Theme.logo(), Language: p.Language(), User: user, Data: data, Account: framed})
	}
	if err != nil {
		http.Error(w, s.Edge.Present(r.Context(), err).Message, http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = body.WriteTo(w) // Only a visitor who has left makes this fail.
}

// Refuse answers with a page that says what went wrong.
func (s *Site) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	refusal := s.Edge.Present(r.Context(), err)
	var user *identities.User
	// Asking a stalled store again would use up the time that is left to answer.
	if fault.As(err) != nil || refusal.Code != fault.Unavailable {
		user = s.reader(r)
	}
	s.renderFor(w, r, user, web.Announce(w, refusal), "refusal", refusal)
}

type templateKey struct{ name, language string }

func (s *Site) template(name string, p i18n.Printer) (*template.Template, error) {
	key := templateKey{name, p.Language()}
	held, _ := s.templates.Load(key)
	if page, ok := held.(*template.Template); ok {
		return page, nil
	}
	page, err := template.New("layout.html").Funcs(template.FuncMap{"t": p.T, "refusal": p.Refusal, "dict": dict}).
		ParseFS(templateFiles, "templates/kit/*.html", "templates/"+name+".html")
	if err == nil {
		s.templates.Store(key, page)
	}
	return page, err
}

// dict makes the argument of a block from pairs of a name and a value.
func dict(pairs ...any) (map[string]any, error) {
	if len(pairs)%2 != 0 {
		return nil, errors.New("dict takes pairs")
	}
	values := make(map[string]any, len(pairs)/2)
	for i := 0; i+1 < len(pairs); i += 2 {
		values[fmt.Sprint(pairs[i])] = pairs[i+1]
	}
	return values, nil
}
