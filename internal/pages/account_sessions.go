package pages

import (
	"net/http"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/visitor"
	"github.com/selfsame-id/selfsame/internal/web"
)

const devicePath = "/account/devices/"

func (s *Site) sessionRoutes(mux *http.ServeMux) {
	mux.Handle("GET "+sessionsTab, s.accountPage(sessionsTab, (*desk).showSessions))
	mux.Handle("POST "+sessionsTab, s.accountForm(sessionsTab, (*desk).changeSessions))
	mux.Handle("GET "+devicePath+"mobile", s.accountPage(sessionsTab, (*desk).showAddMobile))
	mux.Handle("POST "+devicePath+"mobile", s.accountForm(sessionsTab, (*desk).addMobile, "name"))
	mux.Handle("GET "+devicePath+"network", s.accountPage(sessionsTab, (*desk).showAddNetwork))
	mux.Handle("POST "+devicePath+"network", s.accountForm(sessionsTab, (*desk).addNetwork, "name", "network"))
	mux.Handle("GET "+devicePath+"{id}/remove", s.accountPage(sessionsTab, (*desk).askRemoveDevice))
	mux.Handle("POST "+devicePath+"{id}/remove", s.accountForm(sessionsTab, (*desk).removeDevice))
}

type sessionsPage struct {
	zone
	Sessions         []listedSession
	Mobile, Networks []*devices.Device
	MobileOn         bool
}

type listedSession struct {
	*sessions.Session
	// Application is the name of a client that the person has consented to.
	Application string
}

func (d *desk) showSessions() error {
	ctx, page := d.r.Context(), sessionsPage{zone: d.zone(), MobileOn: d.turnedOn(method.Device)}
	list, err := d.site.Account.ListSessions(ctx, d.caller)
	if err != nil {
		return err
	}
	given, err := d.site.Account.Consents(ctx, d.caller)
	if err != nil {
		return err
	}
	for _, session := range list {
		listed, at := listedSession{Session: session}, len(page.Sessions)
		if i := slices.IndexFunc(given, func(c *consents.Consent) bool { return session.ClientID != nil && c.ClientID == *session.ClientID }); i >= 0 {
			listed.Application = given[i].ClientName
		}
		if session.IsCurrent {
			at = 0
		}
		page.Sessions = slices.Insert(page.Sessions, at, listed)
	}
	held, err := d.site.Account.Devices(ctx, d.caller)
	if err != nil {
		return err
	}
	for _, device := range held {
		if device.Type == devices.Mobile {
			page.Mobile = append(page.Mobile, device)
		} else {
			page.Networks = append(page.Networks, device)
		}
	}
	return d.show("account-sessions", page)
}

// changeSessions takes the buttons of the lists, whose field do is such as revoke:ID.
func (d *desk) changeSessions() error {
	verb, object, _ := strings.Cut(d.field("do"), ":")
	ctx, service, id := d.r.Context(), d.site.Account, web.ID(object)
	var notice string
	var err error
	switch verb {
	case "revoke":
		_, err = service.RevokeSession(ctx, d.caller, id)
		notice, err = d.T("That session is signed out."), unlessGone(err)
	case "revoke-others":
		_, err = service.RevokeOtherSessions(ctx, d.caller)
		notice = d.T("You are signed out everywhere else.")
	case "enable":
		_, err = service.SetDeviceStatus(ctx, d.caller, id, devices.Active)
		notice = d.T("It is enabled.")
	case "disable":
		_, err = service.SetDeviceStatus(ctx, d.caller, id, devices.Disabled)
		notice = d.T("It is disabled.")
	default:
		err = errUnknownForm
	}
	if err != nil {
		return err
	}
	return d.done(sessionsTab, notice)
}

func (d *desk) showAddMobile() error {
	if _, err := d.site.Account.Methods.Get(method.Device); err != nil {
		return err
	}
	if err := d.requireRecent(); err != nil {
		return err
	}
	return d.show("account-mobile", nil)
}

func (d *desk) addMobile() error {
	if _, err := d.site.Account.Methods.Get(method.Device); err != nil {
		return err
	}
	added, err := d.site.Account.RegisterMobileDeviceOnce(d.r.Context(), d.caller, d.field("name"))
	if err != nil {
		return err
	}
	return d.showOnce(map[string]string{"id": added.Device.ID.String(), "token": added.Token.Reveal()})
}

func (d *desk) showAddNetwork() error {
	if err := d.requireRecent(); err != nil {
		return err
	}
	return d.show("account-network", visitor.From(d.r.Context()).Address())
}

func (d *desk) addNetwork() error {
	if _, err := devices.ParseNetwork(d.field("network")); err != nil {
		return fault.Invalid("network", "Enter an IP address, or a range such as 203.0.113.0/24.")
	}
	if _, err := d.site.Account.RegisterIPDeviceOnce(d.r.Context(), d.caller, d.field("name"), d.field("network")); err != nil {
		return err
	}
	return d.done(sessionsTab, d.T("The network is added."))
}

func (d *desk) askRemoveDevice() error {
	held, err := d.site.Account.Devices(d.r.Context(), d.caller)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(held, func(device *devices.Device) bool { return device.ID == d.id() })
	if i < 0 {
		return d.redirect(sessionsTab)
	}
	if err := d.requireRecent(); err != nil {
		return err
	}
	detail := d.T("It will no longer help you sign in.")
	if held[i].Type == devices.IP {
		detail = d.T("If no other network is enabled, your account can then be used from anywhere.")
	}
	return d.confirm(confirmation{Title: d.T("Remove {name}?", "name", held[i].Name), Detail: detail, Label: d.T("Remove")})
}

func (d *desk) removeDevice() error {
	if _, err := d.site.Account.RemoveDevice(d.r.Context(), d.caller, d.id()); unlessGone(err) != nil {
		return err
	}
	return d.done(sessionsTab, d.T("It is removed."))
}
