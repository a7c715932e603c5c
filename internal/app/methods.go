package app

import (
	"cmp"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/emailotp"
	"github.com/selfsame-id/selfsame/internal/method/magiclink"
	"github.com/selfsame-id/selfsame/internal/method/password"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/pwned"
)

// methods lists every way of proving who one is. A new one is a line here.
func (a *App) methods(mailer *mail.Mailer) *method.Registry {
	cfg := a.config
	return method.NewRegistry(
		a.passwordMethod(),
		emailotp.New(mailer),
		magiclink.New(mailer, cmp.Or(cfg.Links.MagicLink, cfg.PublicURL+"/link/signin")),
	)
}

func (a *App) passwordMethod() *password.Method {
	cfg := a.config.Password
	policy := password.Policy{MinLength: cfg.MinLength}
	if cfg.BreachCheckURL != "" {
		policy.Breaches = pwned.New(cfg.BreachCheckURL, cfg.BreachCheckTimeout, a.options.Log)
	}
	return password.New(passhash.NewPool(passhash.Params(cfg.Argon2), cfg.HashWorkers, cfg.HashQueue), policy)
}

func (a *App) offer(methods *method.Registry) account.Options {
	return account.Options{
		Methods: methods.Types(func(method.Method) bool { return true }),
		PasswordKinds: []account.PasswordKind{
			{Kind: password.DefaultKind, MinLength: a.config.Password.MinLength, MaxLength: password.MaxLength},
		},
	}
}
