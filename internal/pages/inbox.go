package pages

import (
	"net/http"
	"strings"

	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/web"
)

type inboxView struct {
	To      string
	Entries []inbox.Entry
}

func (s *Site) inboxPage(w http.ResponseWriter, r *http.Request) error {
	to := recipient(r.URL.Query().Get("to"))
	entries, err := s.Inbox.List(r.Context(), to)
	if err == nil {
		s.Render(w, r, http.StatusOK, "inbox", inboxView{To: to, Entries: entries})
	}
	return err
}

func (s *Site) inboxJSON(w http.ResponseWriter, r *http.Request) error {
	entries, err := s.Inbox.List(r.Context(), recipient(r.URL.Query().Get("to")))
	if err == nil {
		web.WriteJSON(w, entries)
	}
	return err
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
