package config

import (
	"fmt"
	"net/netip"
	"net/url"
	"strings"

	"golang.org/x/net/publicsuffix"
)

// WebAuthn governs passkeys and security keys.
type WebAuthn struct {
	RelyingPartyID string `key:"relyingPartyId" doc:"The domain that keys are made for: the host of publicUrl, which is the default, or a parent of it. Changing it makes every enrolled key useless."`
}

// RelyingPartyID returns the domain that keys are made for. It needs PublicURL,
// which under --dev is known only once the server listens.
func (c *Config) RelyingPartyID() (string, error) {
	public, err := url.Parse(c.PublicURL)
	if err != nil {
		return "", fmt.Errorf("publicUrl: %w", err)
	}
	host, id := public.Hostname(), strings.ToLower(c.WebAuthn.RelyingPartyID)
	if id == "" || id == host {
		return host, nil
	}
	setting := place{"webauthn.relyingPartyId", c.sources["webauthn.relyingPartyId"]}
	if _, err := netip.ParseAddr(host); err == nil || !strings.HasSuffix(host, "."+id) {
		return "", fmt.Errorf("%s must be the host of publicUrl or a parent domain of it, with no scheme or port", setting)
	}
	if suffix, _ := publicsuffix.PublicSuffix(host); len(id) <= len(suffix) {
		return "", fmt.Errorf("%s is a public suffix, which browsers refuse: use a domain of your own", setting)
	}
	return id, nil
}
