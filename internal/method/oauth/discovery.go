package oauth

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

const (
	// siteLifetime also bounds how long a key that a provider has withdrawn is believed.
	siteLifetime = time.Hour
	// retryDiscovery outlasts callTimeout, so that callers who queued behind a failure share it.
	retryDiscovery = 15 * time.Second
	retryRefresh   = 5 * time.Minute
)

// site is a provider's endpoints and keys.
type site struct {
	oauth       *oauth2.Config
	userInfoURL string

	issuer      string
	sendsIssuer bool
	keysURL     string
	keys        oidc.KeySet
	// keyIssuers maps a key's id to the issuer that it may sign for, where there is one for each tenant.
	keyIssuers sync.Map
}

type siteCache struct {
	sync.Mutex
	site  *site
	err   error
	until time.Time
}

// locate returns the provider's site. While discovery fails, the last good one serves.
func (p *Provider) locate(ctx context.Context, now time.Time) (*site, error) {
	c := &p.cache
	c.Lock()
	defer c.Unlock()
	if now.Before(c.until) {
		return c.site, c.err
	}
	// Others wait for this result, so one caller's leaving must not spoil it.
	found, err := p.discover(context.WithoutCancel(ctx))
	if err != nil {
		p.log.WarnContext(ctx, "a provider's discovery failed", "error", err)
	}
	switch {
	case err == nil:
		c.site, c.err, c.until = found, nil, now.Add(siteLifetime)
	case c.site != nil:
		c.until = now.Add(retryRefresh)
	default:
		c.err, c.until = err, now.Add(retryDiscovery)
	}
	return c.site, c.err
}

type metadata struct {
	oidc.ProviderConfig
	SendsIssuer bool `json:"authorization_response_iss_parameter_supported"`
}

func (p *Provider) discover(ctx context.Context) (*site, error) {
	if p.Issuer == "" {
		return &site{oauth: p.config(p.AuthorizationURL, p.TokenURL), userInfoURL: p.UserInfoURL}, nil
	}
	var m metadata
	if err := p.get(ctx, strings.TrimSuffix(p.Issuer, "/")+"/.well-known/openid-configuration", nil, &m); err != nil {
		return nil, err
	}
	if err := p.checkMetadata(m); err != nil {
		return nil, err
	}
	return &site{
		oauth: p.config(m.AuthURL, m.TokenURL), userInfoURL: m.UserInfoURL, issuer: m.IssuerURL, sendsIssuer: m.SendsIssuer,
		keysURL: m.JWKSURL, keys: oidc.NewRemoteKeySet(oidc.ClientContext(ctx, p.client), m.JWKSURL),
	}, nil
}

func (p *Provider) checkMetadata(m metadata) error {
	issuer, err := url.Parse(p.Issuer)
	if err != nil {
		return err
	}
	// Microsoft names a tenant by its id, or by a placeholder, however it was asked for.
	alias := p.hasTenants && strings.HasPrefix(m.IssuerURL, issuer.Scheme+"://"+issuer.Host+"/")
	if m.IssuerURL != p.Issuer && !alias {
		return fmt.Errorf("the issuer is set to %q, but the provider calls itself %.200q", p.Issuer, m.IssuerURL)
	}
	endpoints := []string{m.AuthURL, m.TokenURL, m.JWKSURL}
	if m.UserInfoURL != "" {
		endpoints = append(endpoints, m.UserInfoURL)
	}
	for _, endpoint := range endpoints {
		if u, err := url.Parse(endpoint); err != nil || (u.Scheme != "https" && u.Scheme != issuer.Scheme) {
			return errors.New("an endpoint in the discovery document is missing, or is not HTTPS")
		}
	}
	return nil
}

func (p *Provider) config(authorizationURL, tokenURL string) *oauth2.Config {
	return &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.ClientSecret.Reveal(), RedirectURL: p.CallbackURL, Scopes: p.Scopes,
		Endpoint: oauth2.Endpoint{AuthURL: authorizationURL, TokenURL: tokenURL, AuthStyle: p.authStyle},
	}
}
