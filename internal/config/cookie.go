package config

import (
	"fmt"
	"net"
	"net/url"
	"strings"

	"golang.org/x/net/idna"
	"golang.org/x/net/publicsuffix"
)

// finishCookieDomain normalises session.cookieDomain, and refuses one for which
// browsers would drop the cookie without a word.
func (c *Config) finishCookieDomain() error {
	if c.Session.CookieDomain == "" {
		return nil
	}
	at := place{"session.cookieDomain", c.sources["session.cookieDomain"]}
	domain, err := idna.Lookup.ToASCII(strings.TrimPrefix(c.Session.CookieDomain, "."))
	if err != nil || domain == "" || strings.HasSuffix(domain, ".") {
		return fmt.Errorf("%s must be a domain name such as example.com, with no scheme, port or wildcard", at)
	}
	public, err := url.Parse(c.PublicURL)
	if err != nil || public.Hostname() == "" || net.ParseIP(public.Hostname()) != nil {
		return fmt.Errorf("%s needs a publicUrl whose host is a domain name", at)
	}
	host := public.Hostname()
	if !isWithin(host, domain) {
		return fmt.Errorf("%s must be the host of publicUrl or a parent of it", at)
	}
	if site, err := publicsuffix.EffectiveTLDPlusOne(host); err != nil || !isWithin(domain, site) {
		return fmt.Errorf("%s must not be a public suffix such as com, co.uk or github.io, nor a parent of one", at)
	}
	c.Session.CookieDomain = domain
	return nil
}

func isWithin(host, domain string) bool { return host == domain || strings.HasSuffix(host, "."+domain) }
