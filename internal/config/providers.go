package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// Provider is one OAuth 2 or OpenID Connect provider. docs/providers.md describes the fields.
type Provider struct {
	ID           string       `key:"id"`
	Name         string       `key:"name"`
	Preset       string       `key:"preset" oneOf:"google,github,microsoft,gitlab,apple"`
	ClientID     string       `key:"clientId"`
	ClientSecret secret.Plain `key:"clientSecret"`
	Scopes       []string     `key:"scopes"`
	AutoLink     bool         `key:"autoLink" default:"false"`

	Issuer           string         `key:"issuer"`
	AuthorizationURL string         `key:"authorizationUrl"`
	TokenURL         string         `key:"tokenUrl"`
	UserInfoURL      string         `key:"userInfoUrl"`
	Claims           ProviderClaims `key:"claims"`

	Tenant     string       `key:"tenant" format:"name"`
	TeamID     string       `key:"teamId"`
	KeyID      string       `key:"keyId"`
	PrivateKey secret.Plain `key:"privateKey"`
}

// ProviderClaims says where in a provider's profile each fact is.
type ProviderClaims struct {
	Subject       string `key:"subject"`
	Email         string `key:"email"`
	EmailVerified string `key:"emailVerified"`
	Name          string `key:"name"`
	Picture       string `key:"picture"`
	Phone         string `key:"phone"`
}

var (
	// providerID fits a URL's path, and gives each provider variables of its own.
	providerID       = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{0,63}$`)
	providerVariable = regexp.MustCompile(`^` + envPrefix + `PROVIDERS_\w+_(CLIENT_SECRET|PRIVATE_KEY)(_FILE)?=`)
)

// splitProviderSecrets sets aside the variables whose names are known only once the providers are.
func splitProviderSecrets(environ []string) (rest, secrets []string) {
	for _, entry := range environ {
		if providerVariable.MatchString(entry) {
			secrets = append(secrets, entry)
		} else {
			rest = append(rest, entry)
		}
	}
	return rest, secrets
}

// finishProviders reads the providers' secrets from the environment, and checks each provider as a whole.
func (l *loader) finishProviders(c *Config, environ []string) {
	var secrets []setting
	for i := range c.Providers {
		p := &c.Providers[i]
		p.ID = cmp.Or(p.ID, p.Preset)
		group := "providers." + strings.ReplaceAll(p.ID, "-", "_")
		secrets = append(secrets,
			setting{key: group + ".clientSecret", value: reflect.ValueOf(&p.ClientSecret).Elem()},
			setting{key: group + ".privateKey", value: reflect.ValueOf(&p.PrivateKey).Elem()})
	}
	values := l.readEnv(environ, secrets, c.sources)
	for _, s := range secrets {
		l.set(s, values[s.key], place{s.key, c.sources[s.key]})
	}
	for i, p := range c.Providers {
		at := place{fmt.Sprintf("providers[%d]", i), c.sources["providers"]}
		if !providerID.MatchString(p.ID) {
			l.failf("%s is required, as up to 64 lower-case letters, digits and dashes", at.child("id"))
		} else if slices.ContainsFunc(c.Providers[:i], func(earlier Provider) bool { return earlier.ID == p.ID }) {
			l.failf("%s is also that of an earlier provider", at.child("id"))
		}
		l.checkProvider(p, at)
	}
}

// fields names the provider's kind, and the fields that this kind needs and cannot have.
func (p Provider) fields() (kind string, needed, foreign []string) {
	urls, apple := []string{"authorizationUrl", "tokenUrl", "userInfoUrl"}, []string{"teamId", "keyId", "privateKey"}
	kind, needed = "the preset "+p.Preset, []string{"clientId", "clientSecret"}
	hasURLs := p.AuthorizationURL+p.TokenURL+p.UserInfoURL != ""
	switch {
	case p.Preset == "apple":
		return kind, append(apple, "clientId"), append(urls, "tenant", "clientSecret")
	case p.Preset == "microsoft" && p.Issuer == "":
		return kind, needed, slices.Concat(urls, apple)
	case p.Preset == "github" && hasURLs:
		// All or none, or one server's token would be sent to another.
		return kind + " with its own URLs", append(needed, urls...), append(apple, "tenant", "issuer")
	case p.Preset == "github":
		return kind, needed, append(apple, "tenant", "issuer")
	case p.Issuer != "":
		return "a provider with an issuer", needed, slices.Concat(urls, apple, []string{"tenant"})
	case p.Preset != "":
		return kind, needed, slices.Concat(urls, apple, []string{"tenant"})
	case hasURLs:
		return "a plain OAuth 2 provider", slices.Concat(needed, urls, []string{"claims.subject"}), append(apple, "tenant")
	}
	return "a provider with no preset and no authorizationUrl", append(needed, "issuer"), nil
}

func (l *loader) checkProvider(p Provider, at place) {
	kind, needed, foreign := p.fields()
	for _, s := range settingsOf(reflect.ValueOf(p)) {
		switch isSet := !s.value.IsZero(); {
		case !isSet && slices.Contains(needed, s.key):
			l.failf("%s is required for %s", at.child(s.key), kind)
		case isSet && slices.Contains(foreign, s.key):
			l.failf("%s does not apply to %s", at.child(s.key), kind)
		case isSet && (s.key == "issuer" || strings.HasSuffix(s.key, "Url")):
			if err := providerURL(s.value.String(), l.dev); err != nil {
				l.failf("%s %w", at.child(s.key), err)
			}
		}
	}
	if strings.Contains(p.Issuer, "?") || strings.Contains(p.Issuer, "/.well-known/") {
		l.failf("%s must be the issuer itself, with no query and no /.well-known/ path", at.child("issuer"))
	}
}

// providerURL leaves the text as it is, since an issuer must match to the last slash.
func providerURL(text string, dev bool) error {
	u, err := webURL(text)
	switch {
	case err != nil:
		return err
	case strings.Contains(text, "#"):
		return errors.New("cannot have a fragment")
	case u.Scheme != "https" && !dev && !isLoopback(net.JoinHostPort(u.Hostname(), "0")):
		return errors.New("must begin with https://, unless it is on loopback")
	}
	return nil
}
