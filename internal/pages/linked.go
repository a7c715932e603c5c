package pages

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
	"github.com/selfsame-id/selfsame/internal/secret"
)

const linkedPath = "/account/linked/"

func (s *Site) linkedRoutes(mux *http.ServeMux) {
	mux.Handle("POST "+linkedPath+"new", s.accountForm(home, (*desk).linkProvider))
	// Signing in returns here, if the session had ended when the button was pressed.
	mux.Handle("GET "+linkedPath+"new", http.RedirectHandler(home, http.StatusSeeOther))
	// This GET changes something, but its code fits only the session that began the trip.
	mux.Handle("GET "+linkedPath+"return", s.accountForm(home, (*desk).finishLinking))
	mux.Handle("GET "+linkedPath+"{id}/remove", s.accountPage(home, withIdentifier((*desk).askUnlink)))
	mux.Handle("POST "+linkedPath+"{id}/remove", s.accountForm(home, withIdentifier((*desk).unlink)))
}

// linkedRow is an identifier that is not a login ID.
type linkedRow struct{ Path, Name, Detail string }

func (d *desk) linkedRow(l *identities.Identifier) linkedRow {
	row := linkedRow{Path: linkedPath + l.ID.String(), Name: l.Namespace, Detail: cmp.Or(l.Claims["email"], l.Claims["phone"], l.Subject)}
	switch l.Type {
	case identities.TypeDID:
		row.Name = d.T("Decentralized identifier")
	case identities.TypeCustomToken:
		row.Name = d.T("Sign-in from {app}", "app", d.site.AppName)
	default:
		for _, provider := range d.site.Options.Providers {
			if provider.ID == l.Namespace {
				row.Name = provider.Name
			}
		}
	}
	return row
}

func (d *desk) linkProvider() error {
	d.back = home
	trip, err := d.site.Account.BeginEnrollment(d.r.Context(), d.caller, account.Wish{
		Type: oauth.Type, Body: oauth.Preparation{ProviderID: d.field("provider"), ReturnTo: d.site.Edge.Allowed.PublicURL + linkedPath + "return"},
	})
	if err != nil {
		return err
	}
	return d.redirect(fmt.Sprint(trip.Challenge["url"]))
}

func (d *desk) finishLinking() error {
	d.back = home
	query := d.r.URL.Query()
	if query.Get("error") == "access_denied" {
		return fault.New(fault.Forbidden, "Linking was cancelled. Nothing has changed.")
	}
	if query.Has("error") {
		return fault.New(fault.Unavailable, "The provider could not confirm who you are. Try again.")
	}
	_, err := d.site.Account.ConfirmReturn(d.r.Context(), d.caller, oauth.Type, secret.Plain(query.Get("code")))
	if fault.Has(err, fault.IdentifierTaken) {
		return fault.New(fault.IdentifierTaken, "That account is already linked, to you or to someone else.")
	}
	if err != nil {
		return err
	}
	return d.done(home, d.T("The account is linked. You can now sign in with it."))
}

func (d *desk) askUnlink(l *identities.Identifier) error {
	row := d.linkedRow(l)
	return d.confirm(confirmation{
		Title: d.T("Unlink {name}?", "name", row.Name), Label: d.T("Unlink"),
		Detail: d.T("You will no longer be able to sign in with this account: {name}", "name", row.Detail),
	})
}

func (d *desk) unlink(l *identities.Identifier) error {
	if _, err := d.site.Account.Unlink(d.r.Context(), d.caller, l.ID); err != nil {
		return err
	}
	return d.done(home, d.T("{name} is unlinked.", "name", d.linkedRow(l).Name))
}
