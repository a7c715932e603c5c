// Package app wires the service together. It is the one place that reads the
// settings and lists the methods.
package app

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/allowlist"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/config"
	"github.com/selfsame-id/selfsame/internal/erasure"
	"github.com/selfsame-id/selfsame/internal/hashwrap"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/metrics"
	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/pwned"
	"github.com/selfsame-id/selfsame/internal/recovery"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/signup"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/token"
	"github.com/selfsame-id/selfsame/internal/webhooks"
)

// Options are what the process, and not the operator, decides.
type Options struct {
	Log     *slog.Logger
	Version string
	// Command is for a node that does not serve. It needs no publicUrl, and leaves its mail for a server to send.
	Command bool
	// Clock and Observe are passed to the store, and may be nil.
	Clock   func() time.Time
	Observe func(statement string)
	// ReadTimeout is how long a request has to arrive whole. Zero means 15 seconds.
	ReadTimeout time.Duration
}

// App is one node of the service.
type App struct {
	Store  *store.Store
	Tokens *token.Issuer
	Admin  *admin.Service
	// Digests is nil in a command.
	Digests *hashwrap.Chore

	config    *config.Config
	options   Options
	outbox    *outbox.Outbox
	inbox     *inbox.Inbox
	languages *i18n.Bundle
	// hashes is the one pool of the process, so that its bound on memory holds.
	hashes   *passhash.Pool
	sessions *sessions.Manager
	signIn   *signin.Service
	signUp   *signup.Service
	recovery *recovery.Service
	account  *account.Service
	handler  http.Handler
	// breaches and metrics are nil where they are off.
	breaches *pwned.Client
	metrics  *metrics.Metrics
	// closing ends the streams, which a graceful shutdown would wait for.
	closing    context.Context
	endStreams context.CancelFunc
}

// OpenStore opens and migrates the store that the settings name.
func OpenStore(ctx context.Context, cfg *config.Config, options Options) (*store.Store, error) {
	return store.Open(ctx, store.Options{
		URL: cfg.Database.URL, DataDir: cfg.DataDir, Secret: cfg.Secret, PreviousSecret: cfg.PreviousSecret,
		MaxConnections: cfg.Database.MaxConnections, Timeout: cfg.Database.Timeout, Unprepared: !cfg.Database.PreparedStatements,
		PasswordMaxAge: cfg.Password.MaxAge, Clock: options.Clock, Observe: options.Observe,
	})
}

// NewMailer returns the mailer that the settings describe. Without an outbox in options it can only SendNow.
func NewMailer(cfg *config.Config, options mail.Options) (*mail.Mailer, error) {
	options.AppName, options.PublicURL, options.From, options.TemplatesDir = cfg.AppName, cfg.PublicURL, cfg.Mail.From, cfg.Mail.TemplatesDir
	var err error
	if options.Languages == nil {
		if options.Languages, err = Languages(cfg); err != nil {
			return nil, err
		}
	}
	if cfg.Mail.SMTPURL != "" && !options.QueueOnly {
		if options.SMTP, err = mail.ParseSMTP(cfg.Mail.SMTPURL, cfg.Mail.AllowPlaintext); err != nil {
			return nil, err
		}
	}
	return mail.New(options)
}

// New opens the store and builds the service on it. To serve, cfg.PublicURL must be set.
func New(ctx context.Context, cfg *config.Config, options Options) (*App, error) {
	st, err := OpenStore(ctx, cfg, options)
	if err != nil {
		return nil, err
	}
	a := &App{Store: st, config: cfg, options: options}
	a.closing, a.endStreams = context.WithCancel(context.WithoutCancel(ctx))
	if err := a.wire(ctx); err != nil {
		return nil, errors.Join(err, st.Close())
	}
	return a, nil
}

func (a *App) wire(ctx context.Context) (err error) {
	cfg, st := a.config, a.Store
	if a.outbox, err = outbox.New(st, a.options.Log); err != nil {
		return err
	}
	if cfg.Dev {
		a.inbox = inbox.New(st)
	}
	if err := a.loadLanguages(); err != nil {
		return err
	}
	mailer, err := NewMailer(cfg, mail.Options{Languages: a.languages, Outbox: a.outbox, Inbox: a.inbox, QueueOnly: a.options.Command})
	if err != nil {
		return err
	}
	if a.Tokens, err = token.NewIssuer(ctx, st, cfg.PublicURL, cfg.Session.AccessTokenLifetime); err != nil {
		return err
	}
	a.hashes = passhash.NewPool(passhash.Params(cfg.Password.Argon2), cfg.Password.HashWorkers, cfg.Password.HashQueue)
	events := audit.New(mailer)
	a.sessions = sessions.New(st, a.Tokens, events, a.options.Log, a.sessionSettings())
	a.signIn = &signin.Service{
		Store: st, Sessions: a.sessions, Limits: limits.New(st, events, a.limitSettings()), Audit: events, Directory: a.directory(),
		Allowed: allowlist.List{
			PublicURL: cfg.PublicURL, Origins: cfg.AllowedOrigins, ReturnURLs: cfg.AllowedReturnURLs, Localhost: cfg.Dev,
		},
	}
	a.account = &account.Service{
		Store: st, Sessions: a.sessions, Limits: a.signIn.Limits, Audit: events, Directory: a.signIn.Directory,
		Eraser: &erasure.Eraser{Outbox: a.outbox, Audit: events},
		Mail:   mailer, UndoPage: cmp.Or(cfg.Links.Undo, cfg.PublicURL+"/link/undo"), Gallery: securityimage.Gallery(cfg.PublicURL),
		AcceptOldPassword: cfg.Reauthentication.AcceptOldPassword,
	}
	if a.account.SMS, err = a.texter(); err != nil {
		return err
	}
	if err := a.offerMethods(mailer); err != nil {
		return err
	}
	a.signUp = &signup.Service{Service: a.signIn, Mail: mailer, ActivationPage: cmp.Or(cfg.Links.Activation, cfg.PublicURL+"/link/activate")}
	a.recovery = &recovery.Service{Service: a.signIn, Mail: mailer, LinkPage: cmp.Or(cfg.Links.Recovery, cfg.PublicURL+"/link/recovery")}
	a.Admin = &admin.Service{
		Store: st, Directory: a.signIn.Directory, Methods: a.signIn.Methods, Sessions: a.sessions, Audit: events, Mail: mailer, Eraser: a.account.Eraser,
		Questions: admin.Questions{Asker: a.account.Asker, State: answersState, Hashes: a.hashes},
		SignUp:    a.signUp, Recovery: a.recovery, EndOnSuspension: cfg.Session.EndOnSuspension,
	}
	a.Admin.Gate = clients.Gate{Store: st, Tokens: a.Tokens}
	a.Admin.Webhooks = webhooks.New(st, a.outbox, events)
	if a.options.Command {
		return nil
	}
	a.measure(events)
	if a.handler, err = a.routes(); err != nil {
		return err
	}
	a.Digests = &hashwrap.Chore{Store: st, Hashes: a.hashes}
	a.outbox.Every("wrap fast digests", hashwrap.Interval, a.Digests.Run)
	a.outbox.Every("sweep", sweepInterval, a.Sweep)
	a.outbox.Every("reload signing keys", token.ReloadInterval, a.Tokens.Reload)
	return nil
}

func (a *App) sessionSettings() sessions.Settings {
	settings := sessions.Settings{
		InactivityTimeout: a.config.Session.InactivityTimeout,
		RequireLoginAfter: a.config.Session.RequireLoginAfter,
		RefreshGrace:      a.config.Session.RefreshGrace,
		ReplaceTokens:     a.config.Reauthentication.ReplaceTokens,
	}
	if !a.config.Reauthentication.Disabled {
		settings.RecentAuth = a.config.Reauthentication.Interval
	}
	return settings
}

func (a *App) limitSettings() limits.Settings {
	settings := limits.Settings{LockoutAttempts: a.config.Lockout.Attempts, LockoutDuration: a.config.Lockout.Duration}
	if rates := a.config.RateLimit; rates.Enabled {
		settings.SendsPerRecipient, settings.SendsPerCaller = rates.SendsPerRecipient, rates.SendsPerCaller
		settings.SMSPerNumber, settings.SMSPerCaller, settings.SMSPerDay = rates.SMSPerNumber, rates.SMSPerCaller, rates.SMSPerDay
	}
	return settings
}
