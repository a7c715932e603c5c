package pages

import (
	"encoding/json"
	"net/http"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/web"
)

const erasedPage = "/account/erased"

func (s *Site) dataRoutes(mux *http.ServeMux) {
	mux.Handle("GET "+dataTab, s.accountPage(dataTab, func(d *desk) error { return d.show("account-data", nil) }))
	mux.Handle("POST "+dataTab, s.accountForm(dataTab, (*desk).download))
	mux.Handle("GET "+dataTab+"/erase", s.accountPage(dataTab, func(d *desk) error { return d.show("account-erase", nil) }))
	mux.Handle("POST "+dataTab+"/erase", s.accountForm(dataTab, (*desk).erase, "email"))
	mux.Handle("GET "+erasedPage, s.Handle(s.showErased))
}

// download answers the POST itself, since the browser saves the file and stays on its page.
func (d *desk) download() error {
	export, err := d.site.Account.Export(d.r.Context(), d.caller)
	if err != nil {
		return err
	}
	file, err := json.MarshalIndent(export, "", "  ")
	if err != nil {
		return err
	}
	d.w.Header().Set("Content-Type", "application/json")
	d.w.Header().Set("Content-Disposition", `attachment; filename="account-`+export.ExportedAt.UTC().Format("2006-01-02")+`.json"`)
	_, _ = d.w.Write(file) // Only a visitor who has left makes this fail.
	return nil
}

// erase asks for the address, so that a tab left open cannot erase whoever has signed in since.
func (d *desk) erase() error {
	if typed, err := loginid.NormalizeEmail(d.field("email")); err != nil || typed != d.caller.User.Email {
		return fault.Invalid("email", "That is not the email address of this account.")
	}
	if _, err := d.site.Account.Anonymize(d.r.Context(), d.caller); err != nil {
		return err
	}
	d.site.Edge.SetCookie(d.w, web.SessionCookie, "", 0)
	d.site.Edge.SetCookie(d.w, memoCookie, "", 0)
	d.site.dropJourneys(d.w, d.r, "", 0)
	return d.redirect(erasedPage)
}

func (s *Site) showErased(w http.ResponseWriter, r *http.Request) error {
	switch _, err := s.Caller(r); {
	case err == nil:
		http.Redirect(w, r, home, http.StatusSeeOther)
	case fault.As(err) == nil:
		return err
	default:
		s.Render(w, r, http.StatusOK, "account-erased", nil)
	}
	return nil
}
