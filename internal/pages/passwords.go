package pages

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
)

func (s *Site) passwordRoutes(mux *http.ServeMux) {
	mux.Handle("GET /account/password", s.accountPage(securityTab, (*desk).askPassword))
	mux.Handle("POST /account/password", s.accountForm(securityTab, (*desk).savePassword))
}

type passwordRow struct {
	account.PasswordKind
	Label, Path      string
	Main, Short, Set bool
}

func (d *desk) chosenPasswordKind() string {
	return cmp.Or(d.r.URL.Query().Get("kind"), method.DefaultKind)
}

func (d *desk) passwordTitle(kind string) string {
	switch kind {
	case method.DefaultKind:
		return d.T("Password")
	case "web":
		return d.T("Web password")
	case "mobile":
		return d.T("Mobile password")
	case "pin":
		return d.T("PIN")
	case "puk":
		return d.T("PUK")
	}
	return d.T(kind)
}

func (d *desk) askPassword() error {
	held, err := d.site.Account.Strategies(d.r.Context(), d.caller)
	if err != nil {
		return err
	}
	var page struct {
		Chosen *passwordRow
		Others []passwordRow
	}
	for _, kind := range d.site.Options.PasswordKinds {
		row := passwordRow{
			PasswordKind: kind, Label: d.passwordTitle(kind.Kind), Path: errand{}.at("/account/password", "kind", kind.Kind),
			Main: kind.Kind == method.DefaultKind, Short: d.site.Account.IsShort(kind.Kind),
			Set: slices.ContainsFunc(held, func(s *identities.Strategy) bool {
				return s.Type == method.Password && s.Kind != nil && *s.Kind == kind.Kind
			}),
		}
		if kind.Kind == d.chosenPasswordKind() {
			page.Chosen = &row
		} else {
			page.Others = append(page.Others, row)
		}
	}
	if page.Chosen == nil || !slices.Contains(d.site.Options.Methods, method.Password) {
		return fault.New(fault.NotFound, "This service has no such kind of password.")
	}
	if err := d.requireRecent(); err != nil {
		return err
	}
	return d.show("account-password", page)
}

func (d *desk) savePassword() error {
	kind := d.chosenPasswordKind()
	if _, err := d.site.Account.ChangePassword(d.r.Context(), d.caller, account.PasswordChange{Kind: kind, New: d.secret("newPassword")}); err != nil {
		return err
	}
	return d.done(securityTab, d.T("{name} saved. You are signed out everywhere else.", "name", d.passwordTitle(kind)))
}
