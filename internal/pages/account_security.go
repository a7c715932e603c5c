package pages

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/recoverycode"
)

const (
	methodPath        = securityTab + "/methods/"
	recoveryCodesPage = securityTab + "/recovery-codes"
)

var errNoSuchMethod = fault.New(fault.NotFound, "You have no such method.")

func (s *Site) securityRoutes(mux *http.ServeMux) {
	mux.Handle("GET "+securityTab, s.accountPage(securityTab, (*desk).showSecurity))
	mux.Handle("GET "+methodPath+"{id}", s.accountPage(securityTab, (*desk).showMethod))
	mux.Handle("POST "+methodPath+"{id}", s.accountForm(securityTab, (*desk).changeMethod, "name"))
	mux.Handle("GET "+methodPath+"{id}/remove", s.accountPage(securityTab, (*desk).askRemoveMethod))
	mux.Handle("POST "+methodPath+"{id}/remove", s.accountForm(securityTab, (*desk).removeMethod))
	mux.Handle("GET "+recoveryCodesPage, s.accountPage(securityTab, (*desk).showRecoveryCodes))
	mux.Handle("POST "+recoveryCodesPage, s.accountForm(securityTab, (*desk).makeRecoveryCodes))
	s.enrollmentRoutes(mux)
}

// heldMethod is one of the person's strategies.
type heldMethod struct {
	*identities.Strategy
	// Off marks a method that the operator has turned off.
	Off bool
	// MoveTo is the other step, if the method can serve it.
	MoveTo int
}

// OtherKind reports whether it is a password of a kind beside the usual one.
func (m heldMethod) OtherKind() bool { return m.Kind != nil && *m.Kind != method.DefaultKind }

// methodStep is what a person has for one step, and what they could add.
type methodStep struct {
	Held   []heldMethod
	Offers []methodOffer
}

type securityPage struct {
	zone
	First, Second methodStep
	// Providers, Codes, Questions and Images say that they are turned on.
	Providers, Codes, Questions, Images bool
	CodesLeft                           int
}

func (d *desk) turnedOn(t method.Type) bool {
	_, err := d.site.Account.Methods.Get(t)
	return err == nil
}

func (d *desk) heldMethods() ([]heldMethod, error) {
	strategies, err := d.site.Account.Strategies(d.r.Context(), d.caller)
	held := make([]heldMethod, len(strategies))
	for i, strategy := range strategies {
		held[i] = heldMethod{Strategy: strategy, Off: !d.turnedOn(strategy.Type)}
		if other := 3 - strategy.Order; d.site.Account.Methods.CheckOrder(strategy.Type, other) == nil {
			held[i].MoveTo = other
		}
	}
	return held, err
}

func (d *desk) showSecurity() error {
	held, err := d.heldMethods()
	if err != nil {
		return err
	}
	codes, err := d.site.Account.Items(d.r.Context(), d.caller, recoverycode.Type)
	if err != nil {
		return err
	}
	return d.show("account-security", securityPage{
		zone: d.zone(), First: d.methodStep(held, 1), Second: d.methodStep(held, 2),
		Codes: d.turnedOn(recoverycode.Type), CodesLeft: len(codes),
		Questions: d.turnedOn(method.SecurityQuestions) && len(d.site.Options.SecurityQuestions) > 0,
		Images:    len(d.site.Gallery.All()) > 0, Providers: len(d.site.Options.Providers) > 0,
	})
}

func (d *desk) methodStep(held []heldMethod, order int) (step methodStep) {
	for _, m := range held {
		// A second step that is turned off is still demanded, so its owner must be able to remove it.
		if m.Order == order && m.Type != recoverycode.Type && (!m.Off || order == 2) {
			step.Held = append(step.Held, m)
		}
	}
	for _, offer := range methodOffers {
		has := slices.ContainsFunc(step.Held, func(m heldMethod) bool { return m.Type == offer.Type })
		if offer.Order == order && d.turnedOn(offer.Type) && (!has || d.site.Account.Methods.Spec(offer.Type).Several) {
			step.Offers = append(step.Offers, offer)
		}
	}
	return step
}

// namedMethod returns the strategy in the path, once the person may change it.
func (d *desk) namedMethod() (heldMethod, error) {
	held, err := d.heldMethods()
	if err != nil {
		return heldMethod{}, err
	}
	i := slices.IndexFunc(held, func(m heldMethod) bool { return m.ID == d.id() })
	if i < 0 {
		return heldMethod{}, errNoSuchMethod
	}
	return held[i], d.requireRecent()
}

// showNamedMethod leads to the list where the method is gone, as it is on going back after a removal.
func (d *desk) showNamedMethod(name string) error {
	m, err := d.namedMethod()
	if fault.Has(err, fault.NotFound) {
		return d.redirect(securityTab)
	}
	if err != nil {
		return err
	}
	return d.show(name, m)
}

func (d *desk) showMethod() error { return d.showNamedMethod("account-method") }

func (d *desk) askRemoveMethod() error { return d.showNamedMethod("account-method-remove") }

// changeMethod moves a method if the form names a step, and otherwise renames it.
func (d *desk) changeMethod() error {
	var order *int
	name, notice := identities.Edit{Set: true, Value: d.givenName()}, d.T("The name is saved.")
	if d.r.PostForm.Has("step") {
		step, err := strconv.Atoi(d.field("step"))
		if err != nil {
			return errUnknownForm
		}
		name, order, notice = identities.Edit{}, &step, d.T("The method is moved.")
	}
	if _, err := d.site.Account.UpdateStrategy(d.r.Context(), d.caller, d.id(), name, order); err != nil {
		return err
	}
	return d.done(securityTab, notice)
}

// givenName is the field name, or nil where it is blank.
func (d *desk) givenName() *string {
	if name := strings.TrimSpace(d.field("name")); name != "" {
		return &name
	}
	return nil
}

func (d *desk) removeMethod() error {
	if _, err := d.site.Account.RemoveStrategy(d.r.Context(), d.caller, d.id()); unlessGone(err) != nil {
		return err
	}
	return d.done(securityTab, d.T("The method is removed."))
}

func (d *desk) showRecoveryCodes() error {
	if _, err := d.site.Account.Methods.Get(recoverycode.Type); err != nil {
		return err
	}
	if err := d.requireRecent(); err != nil {
		return err
	}
	left, err := d.site.Account.Items(d.r.Context(), d.caller, recoverycode.Type)
	if err != nil {
		return err
	}
	return d.show("account-recovery-codes", len(left))
}

func (d *desk) makeRecoveryCodes() error {
	_, codes, err := d.site.Account.PutStrategy(d.r.Context(), d.caller, recoverycode.Type, nil)
	if err != nil {
		return err
	}
	shown := map[string]string{}
	for i, code := range codes {
		shown[fmt.Sprintf("%02d", i)] = code.Reveal()
	}
	return d.showOnce(shown)
}

// showOnce has the form's page show new secrets, which it finds at .Typed. Were they
// the answer to the POST itself, a reload would replace what the person had just saved.
func (d *desk) showOnce(secrets map[string]string) error {
	d.leave(d.back, memo{Typed: secrets})
	return d.redirect(d.back)
}
