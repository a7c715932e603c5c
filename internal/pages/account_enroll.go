package pages

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/magiclink"
	"github.com/selfsame-id/selfsame/internal/method/smsotp"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/web"
)

const (
	addMethodPath     = securityTab + "/add/"
	confirmMethodPage = securityTab + "/confirm"
)

// methodOffer is a method that these pages can add for a step.
type methodOffer struct {
	Type  method.Type
	Order int
}

// methodOffers has the strongest first.
var methodOffers = []methodOffer{
	{webauthn.Type, 1},
	{method.Password, 1},
	{method.EmailOTP, 1},
	{magiclink.Type, 1},
	{smsotp.Type, 1},
	{totp.Type, 2},
	{webauthn.Type, 2},
	{smsotp.Type, 2},
	{method.EmailOTP, 2},
}

// Href is the page that adds it.
func (o methodOffer) Href() string {
	if o.Type == method.Password {
		return "/account/password"
	}
	return addMethodPath + string(o.Type) + "?step=" + strconv.Itoa(o.Order)
}

func (s *Site) enrollmentRoutes(mux *http.ServeMux) {
	add := s.accountForm(securityTab, (*desk).addMethod, "name", "phoneNumber")
	mux.Handle("GET "+addMethodPath+"{method}", s.accountPage(securityTab, (*desk).showAddMethod))
	mux.Handle("POST "+addMethodPath+"{method}", s.accountPage(securityTab, func(d *desk) error {
		if d.field("do") == "key-options" {
			d.sendKeyOptions()
		} else {
			add.ServeHTTP(d.w, d.r)
		}
		return nil
	}))
	mux.Handle("GET "+confirmMethodPage, s.accountPage(securityTab, (*desk).showConfirmMethod))
	mux.Handle("POST "+confirmMethodPage, s.accountForm(securityTab, (*desk).confirmMethod))
}

// namedOffer returns the offer in the URL, once the person may take it.
func (d *desk) namedOffer() (methodOffer, error) {
	order, _ := strconv.Atoi(d.r.URL.Query().Get("step")) // No offer is for step 0.
	offer := methodOffer{method.Type(d.r.PathValue("method")), order}
	if !slices.Contains(methodOffers, offer) || offer.Type == method.Password {
		return offer, fault.New(fault.NotFound, "There is no such method for this step.")
	}
	if err := d.site.Account.Methods.CheckOrder(offer.Type, order); err != nil {
		return offer, err
	}
	return offer, d.requireRecent()
}

func (d *desk) showAddMethod() error {
	offer, err := d.namedOffer()
	if err != nil {
		return err
	}
	return d.show("account-method-add", offer)
}

func (d *desk) addMethod() error {
	offer, err := d.namedOffer()
	if err != nil {
		return err
	}
	switch offer.Type {
	case totp.Type, smsotp.Type:
		return d.beginCodes(offer)
	case webauthn.Type:
		return d.addKey()
	}
	if _, err := d.site.Account.AddStrategy(d.r.Context(), d.caller, offer.Type, offer.Order); err != nil {
		return err
	}
	return d.done(securityTab, d.T("The method is added."))
}

// sendKeyOptions answers key.js, which reads JSON and cannot be sent to the sign-in page.
func (d *desk) sendKeyOptions() {
	enrollment, err := d.beginKey()
	if err == nil {
		web.WriteJSON(d.w, map[string]any{"publicKey": enrollment.Challenge["publicKey"], "flow": enrollment.ID})
		return
	}
	refusal := d.site.Edge.Present(d.r.Context(), err)
	text := d.Refusal(refusal)
	if refusal.Code == fault.ReauthenticationRequired {
		text = d.T("This page has been open for a while. Reload it to confirm that it is you.")
	}
	web.WriteProblem(d.w, web.Announce(d.w, refusal), fault.New(refusal.Code, text))
}

func (d *desk) beginKey() (*account.Enrollment, error) {
	offer, err := d.namedOffer()
	if err != nil {
		return nil, err
	}
	if offer.Type != webauthn.Type {
		return nil, errUnknownForm
	}
	if err := d.site.Edge.Throttle.Take(d.r.Context()); err != nil {
		return nil, err
	}
	return d.site.Account.BeginEnrollment(d.r.Context(), d.caller, account.Wish{Type: offer.Type, Order: offer.Order, Name: d.givenName()})
}

// beginCodes starts a method that is confirmed with a code, and keeps it as a journey of this session's.
func (d *desk) beginCodes(offer methodOffer) error {
	wish, number := account.Wish{Type: offer.Type, Order: offer.Order, Name: d.givenName()}, d.field("phoneNumber")
	if offer.Type == smsotp.Type {
		wish.Body = smsotp.Invitation{PhoneNumber: number}
	}
	enrollment, err := d.site.Account.BeginEnrollment(d.r.Context(), d.caller, wish)
	if err != nil {
		return err
	}
	j := newJourney()
	uri, _ := enrollment.Challenge["uri"].(string) // Only an app has one.
	j.AppURI, j.Typed = secret.Plain(uri), map[string]string{
		"session": d.caller.Session.ID.String(), "enrollment": enrollment.ID.String(), "restart": offer.Href(), "phoneNumber": clip(number),
	}
	d.site.saveJourney(d.w, d.r, j)
	return d.redirect(confirmMethodPage + "?flow=" + j.id)
}

// pendingCodes returns what beginCodes kept. Whoever signs in next in this browser must not see its seed.
func (d *desk) pendingCodes() (j journey, ok bool) {
	j = d.site.loadJourney(d.r, d.r.URL.Query().Get("flow"))
	return j, j.Typed["session"] == d.caller.Session.ID.String()
}

func (d *desk) showConfirmMethod() (err error) {
	j, ok := d.pendingCodes()
	if !ok {
		return d.redirect(securityTab)
	}
	page := struct {
		Number, Restart string
		App             *authenticator
	}{Number: j.Typed["phoneNumber"], Restart: j.Typed["restart"]}
	if j.AppURI != "" {
		if page.App, err = describeApp(j.AppURI); err != nil {
			return err
		}
	}
	return d.show("account-method-confirm", page)
}

func (d *desk) confirmMethod() error {
	j, ok := d.pendingCodes()
	if !ok {
		return d.enrollmentOver()
	}
	_, err := d.site.Account.ConfirmEnrollment(d.r.Context(), d.caller, web.ID(j.Typed["enrollment"]), body(map[string]any{"code": d.field("code")}))
	if fault.Has(err, fault.InvalidCredentials) {
		return fault.Invalid("code", "%s", fault.As(err))
	}
	if unlessGone(err) == nil {
		d.site.Edge.SetCookie(d.w, journeyCookie+web.Cookie(j.id), "", 0)
	}
	return d.enrolled(err)
}

func (d *desk) addKey() error {
	_, err := d.site.Account.ConfirmEnrollment(d.r.Context(), d.caller, web.ID(d.field("flow")), keyProof(d.field("credential")))
	return d.enrolled(err)
}

// enrolled follows the answer to ConfirmEnrollment.
func (d *desk) enrolled(err error) error {
	if fault.Has(err, fault.NotFound) {
		return d.enrollmentOver()
	}
	if err != nil {
		return err
	}
	return d.done(securityTab, d.T("The method is added."))
}

// enrollmentOver cannot tell a form that came too late from one that was sent twice.
func (d *desk) enrollmentOver() error {
	d.leave(securityTab, memo{Info: d.T("That setup is over. If the method is not listed here, add it again.")})
	return d.redirect(securityTab)
}
