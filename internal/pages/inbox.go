package pages

import (
	"encoding/json"
	"html/template"
	"net/http"
	"strings"

	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

type inboxView struct {
	To      string
	Entries []inbox.Entry
}

func (s site) inboxPage(page *template.Template) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		to := recipient(r.URL.Query().Get("to"))
		entries, err := s.Inbox.List(r.Context(), to)
		if err != nil {
			fail(w, r, err)
			return
		}
		s.render(w, r, page, inboxView{To: to, Entries: entries})
	}
}

func (s site) inboxJSON(w http.ResponseWriter, r *http.Request) {
	entries, err := s.Inbox.List(r.Context(), recipient(r.URL.Query().Get("to")))
	if err != nil {
		fail(w, r, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // Links are copied from a terminal.
	_ = encoder.Encode(entries)  // Only a visitor who has left makes this fail.
}

// recipient normalises the address in a query, where an unescaped + arrives as
// a space: within an email address, or leading a phone number.
func recipient(typed string) string {
	trimmed := strings.TrimSpace(typed)
	if address, err := loginid.NormalizeEmail(strings.ReplaceAll(trimmed, " ", "+")); err == nil {
		return address
	}
	if trimmed != "" && typed == " "+trimmed {
		return "+" + trimmed
	}
	return trimmed
}

// toInbox serves the address that a developer opens first. http.Redirect would
// make the location absolute, and so lose a path prefix.
func toInbox(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Location", "dev/inbox")
	w.WriteHeader(http.StatusFound)
}
