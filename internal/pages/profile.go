package pages

import (
	"net/http"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/identities"
)

func (s *Site) profileRoutes(mux *http.ServeMux) {
	mux.Handle("GET "+home, s.accountPage(home, (*desk).showProfile))
	mux.Handle("POST "+home, s.accountForm(home, (*desk).saveProfile,
		"fullName", "firstName", "lastName", "displayName", "avatarUrl", "timeZone", "locale"))
}

// selectOption is one entry of the block "select-field".
type selectOption struct{ Value, Label string }

type profileScreen struct {
	Stored    map[string]string
	Languages []selectOption
	LoginIDs  []loginIDRow
	Linked    []linkedRow
	Providers []selectOption
}

// storedProfile names each value by its field.
func storedProfile(u *identities.User) map[string]string {
	stored := map[string]string{"fullName": u.FullName}
	for name, value := range map[string]*string{
		"firstName": u.FirstName, "lastName": u.LastName, "displayName": u.DisplayName,
		"avatarUrl": u.AvatarURL, "timeZone": u.TimeZone, "locale": u.Locale,
	} {
		if value != nil {
			stored[name] = *value
		}
	}
	return stored
}

func (d *desk) showProfile() error {
	all, err := d.site.Account.Identifiers(d.r.Context(), d.caller)
	if err != nil {
		return err
	}
	page := profileScreen{Stored: storedProfile(d.caller.User)}
	page.Languages = d.languageOptions(page.Stored["locale"])
	for _, each := range all {
		if each.Type == identities.TypeLoginID {
			page.LoginIDs = append(page.LoginIDs, d.loginIDRow(each))
		} else {
			page.Linked = append(page.Linked, d.linkedRow(each))
		}
	}
	for _, provider := range d.site.Options.Providers {
		page.Providers = append(page.Providers, selectOption{provider.ID, provider.Name})
	}
	return d.show("account-profile", page)
}

// languageOptions includes a locale that the pages do not speak, or saving the form would lose it.
func (d *desk) languageOptions(current string) []selectOption {
	tags := d.site.Languages.Tags()
	if current != "" && !slices.Contains(tags, current) {
		tags = append(tags, current)
	}
	options := []selectOption{{"", d.T("Same as the browser")}}
	for _, tag := range tags {
		options = append(options, selectOption{tag, i18n.OwnName(tag)})
	}
	return options
}

func (d *desk) saveProfile() error {
	stored := storedProfile(d.caller.User)
	edit := func(name string) identities.Edit {
		value := strings.TrimSpace(d.field(name))
		switch {
		case !d.r.PostForm.Has(name) || value == stored[name]:
			return identities.Edit{}
		case value == "" && name != "fullName":
			return identities.Edit{Set: true}
		}
		return identities.Edit{Set: true, Value: &value}
	}
	_, err := d.site.Account.UpdateProfile(d.r.Context(), d.caller, identities.ProfileChange{
		FullName: edit("fullName"), FirstName: edit("firstName"), LastName: edit("lastName"), DisplayName: edit("displayName"),
		AvatarURL: edit("avatarUrl"), TimeZone: edit("timeZone"), Locale: edit("locale"),
	})
	if err != nil {
		return rewordProfile(err)
	}
	// The language may just have changed.
	return d.done(home, d.site.Printer(d.r).T("Your profile is saved."))
}

// rewordProfile replaces refusals that were written for programmers.
func rewordProfile(err error) error {
	refusal := fault.As(err)
	if refusal == nil {
		return err
	}
	switch refusal.Field {
	case "fullName", "firstName", "lastName", "displayName":
		return fault.Invalid(refusal.Field, "Use one line of at most 256 characters.")
	case "avatarUrl":
		return fault.Invalid(refusal.Field, "Enter a web address that begins with https://, of at most 2048 characters.")
	case "timeZone":
		return fault.Invalid(refusal.Field, "Enter a time zone such as Europe/Lisbon.")
	case "locale":
		return fault.Invalid(refusal.Field, "Choose a language from the list.")
	}
	return err
}
