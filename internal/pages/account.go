package pages

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

// The tabs of the account pages, after home.
const (
	securityTab     = "/account/security"
	sessionsTab     = "/account/sessions"
	applicationsTab = "/account/applications"
	activityTab     = "/account/activity"
	dataTab         = "/account/data"
)

// secretFields may be shown as wrong, but are never kept. A name may end in a number.
var secretFields = []string{"code", "password", "oldPassword", "newPassword", "answer"}

func (s *Site) accountRoutes(mux *http.ServeMux) {
	s.profileRoutes(mux)
	s.loginIDRoutes(mux)
	s.linkedRoutes(mux)
	s.passwordRoutes(mux)
	s.questionRoutes(mux)
	s.imageRoutes(mux)
	s.dataRoutes(mux)
}

// desk is one request of a signed-in person about their own account.
type desk struct {
	i18n.Printer
	site   *Site
	w      http.ResponseWriter
	r      *http.Request
	caller *sessions.Caller
	// tab is the entry of the navigation under which the page stands.
	tab string
	// back is the page that shows a refusal, and to which signing in returns. A form
	// posts to the URL of its page, and one that does not must set this and keep no field.
	back string
}

// accountScreen is the data of every account page. Its text is translated.
type accountScreen struct {
	Tab string
	memo
	// Page is what the handler gave.
	Page any
}

// Value is what was typed into a field before a refusal, or else what is stored.
func (s *accountScreen) Value(name, stored string) string {
	if typed, ok := s.Typed[name]; ok {
		return typed
	}
	return stored
}

// confirmation asks before something that cannot be taken back. Its button posts to the same URL.
type confirmation struct {
	Title, Detail, Label string
	// Mild is for a step that destroys nothing.
	Mild bool
}

// accountPage serves a GET under a tab. Whoever is not signed in, or is refused
// for want of a recent proof, goes to the sign-in page and comes back.
func (s *Site) accountPage(tab string, handler func(*desk) error) http.Handler {
	return s.Handle(func(w http.ResponseWriter, r *http.Request) error {
		d := &desk{site: s, w: w, r: r, tab: tab, back: r.URL.RequestURI()}
		var err error
		if d.caller, err = s.Caller(r); err == nil {
			d.Printer = s.printerFor(r, d.caller.User)
			err = handler(d)
		}
		switch {
		case fault.Has(err, fault.Unauthenticated):
			return d.redirect(errand{returnTo: d.back}.at(signInPage))
		case fault.Has(err, fault.ReauthenticationRequired):
			return d.redirect(errand{returnTo: d.back, fresh: true}.at(signInPage))
		}
		return err
	})
}

// accountForm serves a POST, whose handler ends in done. After a refusal the page is shown
// again, with what was typed into the kept fields. It is never posted again by itself.
func (s *Site) accountForm(tab string, handler func(*desk) error, kept ...string) http.Handler {
	return s.accountPage(tab, func(d *desk) error {
		// A tab that was left open must not change, or leave its text to, whoever has signed in since.
		if owner := d.field("owner"); owner != "" && owner != d.caller.User.ID.String() {
			d.leave(d.back, memo{Info: d.T("Nothing has been done yet. Check the form, and send it again.")})
			return d.redirect(d.back)
		}
		err := s.Edge.Throttle.Take(d.r.Context())
		if err == nil {
			err = handler(d)
		} else if len(kept) == 0 {
			return err // The handler has not yet said where its page is.
		}
		if err == nil || fault.Has(err, fault.Unauthenticated) {
			return err
		}
		m := memo{Typed: map[string]string{}}
		for _, name := range kept {
			if d.r.PostForm.Has(name) {
				m.Typed[name] = d.field(name)
			}
		}
		if fault.Has(err, fault.ReauthenticationRequired) {
			m.Info = d.T("Nothing has been done yet. Check the form, and send it again.")
			d.leave(d.back, m)
			return err
		}
		refusal := s.Edge.Present(d.r.Context(), err)
		field := refusal.Field[strings.LastIndexByte(refusal.Field, '.')+1:]
		if d.r.PostForm.Has(field) && (slices.Contains(kept, field) || slices.Contains(secretFields, strings.TrimRight(field, "0123456789"))) {
			m.Errors = map[string]string{field: d.Refusal(refusal)}
		} else {
			m.Problem = d.Refusal(refusal)
		}
		d.leave(d.back, m)
		return d.redirect(d.back)
	})
}

// show answers with templates/NAME.html within the frame. It finds page at .Data.Page.
func (d *desk) show(name string, page any) error {
	d.site.Render(d.w, d.r, http.StatusOK, name, &accountScreen{Tab: d.tab, memo: d.collect(), Page: page})
	return nil
}

// confirm shows a question, from which Cancel leads back to the tab.
func (d *desk) confirm(c confirmation) error { return d.show("account-confirm", c) }

// done ends a form at a page, which shows the translated notice once.
func (d *desk) done(location, notice string) error {
	d.leave(location, memo{Notice: notice})
	return d.redirect(location)
}

func (d *desk) redirect(location string) error {
	http.Redirect(d.w, d.r, cmp.Or(location, d.tab), http.StatusSeeOther) //nolint:gosec // It is ours, or a provider's.
	return nil
}

// requireRecent comes before a form for a secret, which could not be kept while the person proves themselves.
func (d *desk) requireRecent() error { return d.caller.RequireRecent(d.site.Account.Store.Now()) }

func (d *desk) field(name string) string {
	return strings.ToValidUTF8(d.r.PostForm.Get(name), "\uFFFD")
}

func (d *desk) secret(name string) secret.Plain { return secret.Plain(d.field(name)) }

// id reads {id} from the path. What is malformed names nothing, and so is not found.
func (d *desk) id() uuid.UUID {
	id, err := uuid.Parse(d.r.PathValue("id"))
	if err != nil {
		return uuid.Nil
	}
	return id
}

// unlessGone lets a removal succeed twice, as a double click needs.
func unlessGone(err error) error {
	if fault.Has(err, fault.NotFound) {
		return nil
	}
	return err
}
