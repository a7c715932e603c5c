package app

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/device"
	"github.com/selfsame-id/selfsame/internal/method/emailotp"
	"github.com/selfsame-id/selfsame/internal/method/magiclink"
	"github.com/selfsame-id/selfsame/internal/method/password"
	"github.com/selfsame-id/selfsame/internal/method/recoverycode"
	"github.com/selfsame-id/selfsame/internal/method/smsotp"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/pwned"
)

// offerMethods lists every way of proving who one is. A new one is a line here.
func (a *App) offerMethods(mailer *mail.Mailer) error {
	cfg := a.config
	oauth, providers, oauthErr := a.oauthMethod(a.signIn.Allowed)
	customToken, customTokenErr := a.customTokenMethod()
	keys, keysErr := a.webAuthnMethod()
	if err := errors.Join(oauthErr, customTokenErr, keysErr); err != nil {
		return err
	}
	var off []method.Type
	for _, name := range cfg.DisabledMethods {
		off = append(off, method.Type(name))
	}
	methods, err := method.NewRegistry([]method.Method{
		a.passwordMethod(),
		emailotp.New(mailer),
		smsotp.New(a.account.SMS, a.signIn.Directory.Normalizer),
		magiclink.New(mailer, cmp.Or(cfg.Links.MagicLink, cfg.PublicURL+"/link/signin")),
		totp.New(a.Store.Keys, cfg.AppName),
		keys,
		recoverycode.New(a.Store.Keys),
		device.Method{},
		oauth,
		customToken,
		a.didMethod(),
		a.questionsMethod(),
	}, off)
	if err != nil {
		return fmt.Errorf("disabledMethods: %w", err)
	}
	methods.TwoSteps = cfg.MFA.Required
	if _, off := methods.Get(oauth.Spec().Type); off != nil {
		providers = nil
	}
	a.signIn.Methods, a.account.Methods, a.account.Options = methods, methods, a.offer(methods, providers)
	return nil
}

func (a *App) passwordMethod() *password.Method {
	cfg := a.config.Password
	_, host, _ := strings.Cut(a.config.PublicURL, "://")
	policy := password.Policy{
		ServiceWords: password.WordsOf(append([]string{a.config.AppName, host}, cfg.ForbiddenWords...)...),
		Forbidden:    password.Forbid(cfg.ForbiddenWords),
	}
	for _, k := range cfg.AllKinds() {
		policy.Kinds = append(policy.Kinds, password.Kind{
			Kind:      method.Kind{Name: k.Kind, Short: k.Short(), Attempts: k.Attempts},
			MinLength: k.MinLength, MaxLength: k.MaxLength, DigitsOnly: k.DigitsOnly,
		})
	}
	if cfg.BreachCheckURL != "" {
		a.breaches = pwned.New(cfg.BreachCheckURL, cfg.BreachCheckTimeout, a.options.Log)
		policy.Breaches = a.breaches
	}
	return password.New(a.hashes, policy)
}

func (a *App) offer(methods *method.Registry, providers []account.Provider) account.Options {
	options := account.Options{
		Methods:              methods.Types(func(method.Method) bool { return true }),
		Providers:            append([]account.Provider{}, providers...),
		Realms:               a.signIn.Directory.Realms,
		UpdateLoginIDEnabled: a.config.UpdateLoginIDEnabled,
		SecurityImages:       a.account.Gallery.All(),
		SecurityQuestions:    a.questionsOnOffer(methods),
	}
	for _, k := range a.config.Password.AllKinds() {
		options.PasswordKinds = append(options.PasswordKinds, account.PasswordKind{
			Kind: k.Kind, MinLength: k.MinLength, MaxLength: k.MaxLength, DigitsOnly: k.DigitsOnly,
		})
	}
	for _, key := range a.config.Keys() {
		options.LoginIDKeys = append(options.LoginIDKeys, key.Key)
	}
	return options
}
