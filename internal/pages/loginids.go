package pages

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

const loginIDsPath = "/account/login-ids/"

func (s *Site) loginIDRoutes(mux *http.ServeMux) {
	mux.Handle("GET "+loginIDsPath+"new", s.accountPage(home, (*desk).askNewLoginID))
	mux.Handle("POST "+loginIDsPath+"new", s.accountForm(home, (*desk).addLoginID, "key", "value", "realm"))
	route := func(verb string, ask, act func(*desk, *identities.Identifier) error, kept ...string) {
		mux.Handle("GET "+loginIDsPath+"{id}/"+verb, s.accountPage(home, withIdentifier(ask)))
		mux.Handle("POST "+loginIDsPath+"{id}/"+verb, s.accountForm(home, withIdentifier(act), kept...))
	}
	route("verify", (*desk).askLoginIDCode, (*desk).verifyLoginID)
	route("primary", (*desk).askPrimary, (*desk).makePrimary)
	route("update", (*desk).askLoginIDUpdate, (*desk).updateLoginID, "value")
	route("remove", (*desk).askLoginIDRemoval, (*desk).removeLoginID)
}

// withIdentifier finds the caller's identifier that the path names. Where it is
// gone, as after a double click or going back, the list shows how things stand.
func withIdentifier(handler func(*desk, *identities.Identifier) error) func(*desk) error {
	return func(d *desk) error {
		found, err := d.findIdentifier(func(l *identities.Identifier) bool { return l.ID == d.id() })
		if err != nil {
			return err
		}
		if found == nil {
			return d.redirect(home)
		}
		return handler(d, found)
	}
}

func (d *desk) findIdentifier(matches func(*identities.Identifier) bool) (found *identities.Identifier, err error) {
	all, err := d.site.Account.Identifiers(d.r.Context(), d.caller)
	if i := slices.IndexFunc(all, matches); err == nil && i >= 0 {
		found = all[i]
	}
	return found, err
}

type loginIDRow struct {
	Path, Value, Kind, Icon string
	// Realm is empty for the default one.
	Realm                                     string
	Waiting, Primary, CanBePrimary, CanUpdate bool
}

func (d *desk) loginIDRow(l *identities.Identifier) loginIDRow {
	user := d.caller.User
	row := loginIDRow{Path: loginIDsPath + l.ID.String(), Value: spelling(l), Kind: d.keyLabel(l.Key), Icon: "person", Waiting: awaitsCode(l)}
	if l.Namespace != identities.DefaultRealm {
		row.Realm = l.Namespace
	}
	if l.Reachable() {
		if row.Icon = "mail"; l.KeyType == loginid.Phone {
			row.Icon = "phone"
		}
		row.Primary = l.Subject == user.Email || (user.PhoneNumber != nil && l.Subject == *user.PhoneNumber)
		row.CanBePrimary = l.IsVerified && !row.Primary
	}
	row.CanUpdate = d.site.Options.UpdateLoginIDEnabled && !row.Waiting
	return row
}

func spelling(l *identities.Identifier) string { return cmp.Or(l.Typed, l.Subject) }

func awaitsCode(l *identities.Identifier) bool { return l.Reachable() && !l.IsVerified }

// keyLabel names the built-in keys. An operator's own can be named by a catalogue.
func (d *desk) keyLabel(key string) string {
	switch key {
	case "email":
		return d.T("Email address")
	case "secondary_email":
		return d.T("Second email address")
	case "phone":
		return d.T("Phone number")
	case "contact_phone":
		return d.T("Contact phone number")
	case "username":
		return d.T("Username")
	}
	return d.T(key)
}

func (d *desk) askNewLoginID() error {
	page := struct {
		Keys, Realms  []selectOption
		Key, Standard string
	}{Key: d.site.Account.Directory.EmailKey, Standard: identities.DefaultRealm}
	for _, key := range d.site.Options.LoginIDKeys {
		page.Keys = append(page.Keys, selectOption{key, d.keyLabel(key)})
	}
	for _, realm := range d.site.Options.Realms {
		page.Realms = append(page.Realms, selectOption{realm, realm})
	}
	return d.show("account-login-id-new", page)
}

func (d *desk) addLoginID() error {
	key, value, realm := d.field("key"), d.field("value"), d.field("realm")
	parsed, err := d.site.Account.Directory.Parse(key, value, realm)
	if err != nil {
		return err
	}
	// Adding it again, as a double click does, would void the code that is on its way.
	waiting, err := d.findIdentifier(func(l *identities.Identifier) bool {
		return awaitsCode(l) && l.Key == key && l.Namespace == parsed.Realm && l.Subject == parsed.Normalized
	})
	if err != nil {
		return err
	}
	if waiting != nil {
		return d.redirect(verifyPath(waiting))
	}
	change, err := d.site.Account.AddLoginID(d.r.Context(), d.caller, key, value, realm)
	if err != nil {
		return err
	}
	return d.proposed(change.LoginID)
}

func verifyPath(l *identities.Identifier) string { return loginIDsPath + l.ID.String() + "/verify" }

func (d *desk) proposed(l *identities.Identifier) error {
	if awaitsCode(l) {
		return d.redirect(verifyPath(l))
	}
	return d.done(home, d.T("You can now sign in with {name}.", "name", spelling(l)))
}

func (d *desk) askLoginIDCode(l *identities.Identifier) error {
	if !awaitsCode(l) {
		return d.redirect(home)
	}
	return d.show("account-login-id-verify", d.loginIDRow(l))
}

func (d *desk) verifyLoginID(l *identities.Identifier) error {
	if !awaitsCode(l) {
		return d.proposed(l)
	}
	if d.field("do") == "resend" {
		if _, err := d.site.Account.ResendLoginIDCode(d.r.Context(), d.caller, l.ID); err != nil {
			return err
		}
		return d.done(d.back, d.T("We have sent it again."))
	}
	change, err := d.site.Account.VerifyLoginID(d.r.Context(), d.caller, l.ID, d.secret("code"))
	switch {
	case fault.Has(err, fault.InvalidCredentials):
		return fault.At(err, "code")
	case fault.Has(err, fault.FlowExpired):
		return fault.Invalid("code", "That code no longer works. Ask for a new one.")
	case err != nil:
		return err
	}
	return d.proposed(change.LoginID)
}

func (d *desk) askPrimary(l *identities.Identifier) error {
	if !d.loginIDRow(l).CanBePrimary {
		return d.redirect(home)
	}
	detail := d.T("Notices, sign-in codes and recovery mail will go to this address. Your old address will be told.")
	if l.KeyType == loginid.Phone {
		detail = d.T("This becomes the phone number on your profile.")
	}
	return d.confirm(confirmation{Title: d.T("Make {name} primary?", "name", spelling(l)), Detail: detail, Label: d.T("Make primary"), Mild: true})
}

func (d *desk) makePrimary(l *identities.Identifier) error {
	if _, err := d.site.Account.SetPrimaryContact(d.r.Context(), d.caller, l.ID); err != nil {
		return err
	}
	return d.done(home, d.T("{name} is now primary.", "name", spelling(l)))
}

func (d *desk) askLoginIDUpdate(l *identities.Identifier) error {
	row := d.loginIDRow(l)
	if !row.CanUpdate {
		return d.redirect(home)
	}
	return d.show("account-login-id-update", row)
}

func (d *desk) updateLoginID(l *identities.Identifier) error {
	change, err := d.site.Account.UpdateLoginID(d.r.Context(), d.caller, l.ID, l.Key, d.field("value"))
	if err != nil {
		return err
	}
	return d.proposed(change.LoginID)
}

func (d *desk) askLoginIDRemoval(l *identities.Identifier) error {
	detail := d.T("You will no longer be able to sign in with it.")
	if l.Subject == d.caller.User.Email {
		detail = d.T("You will no longer be able to sign in with it. Notices and recovery mail still go there, until you make another address primary.")
	}
	return d.confirm(confirmation{Title: d.T("Remove {name}?", "name", spelling(l)), Detail: detail, Label: d.T("Remove")})
}

func (d *desk) removeLoginID(l *identities.Identifier) error {
	_, err := d.site.Account.RemoveLoginID(d.r.Context(), d.caller, l.ID)
	if fault.Has(err, fault.CurrentIdentifier) {
		return fault.New(fault.CurrentIdentifier, "You signed in with this one. Sign in with another, then remove it.")
	}
	if err != nil {
		return err
	}
	return d.done(home, d.T("{name} is removed.", "name", spelling(l)))
}
