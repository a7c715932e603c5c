package oauth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// returnTimeout bounds all the calls of one callback together.
const returnTimeout = 20 * time.Second

var errDeclined = errors.New("the person declined")

// Settings describe a provider: by Preset, by Issuer, or by its three URLs.
type Settings struct {
	ID, Name, Preset string
	ClientID         string
	ClientSecret     secret.Plain
	CallbackURL      string
	Scopes           []string
	AutoLink         bool
	Claims           Claims

	Issuer                                  string
	AuthorizationURL, TokenURL, UserInfoURL string

	// Tenant is Microsoft's. The rest are Apple's.
	Tenant        string
	TeamID, KeyID string
	PrivateKey    secret.Plain
}

// Provider talks to one provider.
type Provider struct {
	Settings
	dialect
	client *http.Client
	log    *slog.Logger
	cache  siteCache
}

// NewProvider calls nothing, so that a provider that is down does not stop start-up.
func NewProvider(s Settings, log *slog.Logger) (*Provider, error) {
	d, err := dialectOf(&s)
	if err != nil {
		return nil, fmt.Errorf("provider %s: %w", s.ID, err)
	}
	s.Name, s.Claims = cmp.Or(s.Name, d.name, s.ID), s.Claims.or(d.claims).or(standardClaims)
	if len(s.Scopes) == 0 {
		s.Scopes = d.scopes
	}
	s.Scopes = strings.Fields(strings.Join(s.Scopes, " "))
	if slices.Contains(d.scopes, oidc.ScopeOpenID) && !slices.Contains(s.Scopes, oidc.ScopeOpenID) {
		s.Scopes = append([]string{oidc.ScopeOpenID}, s.Scopes...)
	}
	return &Provider{Settings: s, dialect: d, client: newClient(), log: log.With("provider", s.ID)}, nil
}

func (p *Provider) authorizationURL(at *site, state secret.Plain, t trip) string {
	options := asOptions(p.params)
	if !p.noPKCE {
		options = append(options, oauth2.S256ChallengeOption(t.Verifier))
	}
	if p.Issuer != "" {
		options = append(options, oidc.Nonce(t.Nonce))
	}
	if t.Fresh {
		options = append(options, asOptions(p.freshParams)...)
	}
	// Apple does not read a plus as a space, and everyone reads %20.
	page, query, _ := strings.Cut(at.oauth.AuthCodeURL(state.Reveal(), options...), "?")
	return page + "?" + strings.ReplaceAll(query, "+", "%20")
}

func asOptions(params map[string]string) (options []oauth2.AuthCodeOption) {
	for name, value := range params {
		options = append(options, oauth2.SetAuthURLParam(name, value))
	}
	return options
}

// answer is what a provider has said so far in one callback.
type answer struct {
	params  url.Values
	token   *oauth2.Token
	profile profile
}

// identify finishes a trip. Its errors are for the log, and hold no secret.
func (p *Provider) identify(ctx context.Context, in method.Callback, t trip) (method.Subject, error) {
	ctx, cancel := context.WithTimeout(oidc.ClientContext(ctx, p.client), returnTimeout)
	defer cancel()
	at, err := p.locate(ctx, in.Now)
	if err != nil {
		return method.Subject{}, err
	}
	if err := p.checkCallback(at, in); err != nil {
		return method.Subject{}, err
	}
	a := answer{params: in.Params}
	if a.token, err = p.exchange(ctx, at, in, t); err != nil {
		return method.Subject{}, err
	}
	if p.Issuer != "" {
		a.profile, err = p.openIDProfile(ctx, at, a.token, t, in.Now)
	} else {
		err = p.get(ctx, at.userInfoURL, a.token, &a.profile)
	}
	if err != nil {
		return method.Subject{}, err
	}
	return p.subject(ctx, a)
}

// checkCallback keeps one provider's code from being sent to another (RFC 9700, section 4.4).
func (p *Provider) checkCallback(at *site, in method.Callback) error {
	refusal, issuer := in.Params.Get("error"), in.Params.Get("iss")
	switch {
	case in.Provider != p.ID:
		return errors.New("the browser came back to another provider's callback")
	case refusal == "access_denied", refusal == "user_cancelled_authorize": // The second is Apple's.
		return errDeclined
	case refusal != "":
		return fmt.Errorf("the provider refused the request with the error %q", loggable(refusal))
	case in.Params.Get("code") == "":
		return errors.New("the callback has no code")
	case p.Issuer != "" && !at.perTenant() && (issuer != "" || at.sendsIssuer) && issuer != at.issuer:
		return errors.New("the callback's iss is not this provider's issuer")
	}
	return nil
}

func (p *Provider) exchange(ctx context.Context, at *site, in method.Callback, t trip) (*oauth2.Token, error) {
	var options []oauth2.AuthCodeOption
	if !p.noPKCE {
		options = append(options, oauth2.VerifierOption(t.Verifier))
	}
	if p.signSecret != nil {
		signed, err := p.signSecret(in.Now)
		if err != nil {
			return nil, fmt.Errorf("sign the client secret: %w", err)
		}
		options = append(options, oauth2.SetAuthURLParam("client_secret", signed))
	}
	token, err := at.oauth.Exchange(ctx, in.Params.Get("code"), options...)
	// The rest of a refusal stays out of the log: some providers quote the secret or the code in it.
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return nil, fmt.Errorf("the token endpoint answered %d with the error %q", refusal.Response.StatusCode, loggable(refusal.ErrorCode))
	}
	return token, err
}

var errorWord = regexp.MustCompile(`^[a-zA-Z_]{0,64}$`)

func loggable(code string) string {
	if !errorWord.MatchString(code) {
		return "unreadable"
	}
	return code
}
