package oauth

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// clockSkew is how far a provider's clock may be behind ours.
const clockSkew = time.Minute

var (
	errStaleLogin = errors.New("the provider did not have the person sign in again")

	signatures = []string{
		oidc.RS256, oidc.RS384, oidc.RS512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.ES256, oidc.ES384, oidc.ES512, oidc.EdDSA,
	}
)

// openIDProfile returns the ID token's claims, and UserInfo's where those say too little.
func (p *Provider) openIDProfile(ctx context.Context, at *site, token *oauth2.Token, t trip, now time.Time) (profile, error) {
	claims, err := p.verifyIDToken(ctx, at, token, now)
	if err != nil {
		return nil, err
	}
	if err := p.checkTrip(claims, t); err != nil {
		return nil, err
	}
	if p.noUserInfo || at.userInfoURL == "" || (claims.at(p.Claims.Email) != nil && claims.at(p.Claims.EmailVerified) != nil) {
		return claims, nil
	}
	var info profile
	if err := p.get(ctx, at.userInfoURL, token, &info); err != nil {
		return nil, err
	}
	if info.text("sub") != claims.text("sub") {
		return nil, errors.New("UserInfo is about someone other than the ID token's subject")
	}
	// What one source says of its address must not vouch for the other's.
	if info.text(p.Claims.Email) != claims.text(p.Claims.Email) {
		delete(claims, p.Claims.EmailVerified)
		if info.text(p.Claims.Email) == "" {
			delete(info, p.Claims.EmailVerified)
		}
	}
	maps.Copy(claims, info)
	return claims, nil
}

func (p *Provider) verifyIDToken(ctx context.Context, at *site, token *oauth2.Token, now time.Time) (profile, error) {
	raw, _ := token.Extra("id_token").(string)
	if raw == "" {
		return nil, errors.New("the token endpoint gave no ID token")
	}
	verified, err := oidc.NewVerifier(at.issuer, at.keys, &oidc.Config{
		ClientID: p.ClientID, SupportedSigningAlgs: signatures, Now: func() time.Time { return now },
		SkipIssuerCheck: at.perTenant(), // checkTenant does it.
	}).Verify(ctx, raw)
	if err != nil {
		return nil, err
	}
	var payload json.RawMessage
	if err := verified.Claims(&payload); err != nil {
		return nil, err
	}
	var claims profile
	decoder := json.NewDecoder(bytes.NewReader(payload))
	decoder.UseNumber()
	if err := decoder.Decode(&claims); err != nil {
		return nil, err
	}
	if at.perTenant() {
		return claims, p.checkTenant(ctx, at, raw, claims)
	}
	return claims, nil
}

// checkTrip holds a genuine ID token to this client and this trip.
func (p *Provider) checkTrip(claims profile, t trip) error {
	if claims.text("nonce") != t.Nonce {
		return errors.New("the ID token's nonce is not that of this sign-in")
	}
	if party := claims.text("azp"); party != "" && party != p.ClientID {
		return errors.New("the ID token was issued to another client")
	}
	// The person can take our request for a fresh login out of the URL, so see whether there was one.
	if signedIn, ok := claims["auth_time"].(json.Number); ok && t.Fresh && p.freshParams["prompt"] == "login" {
		if seconds, err := signedIn.Float64(); err != nil || seconds < float64(t.Began.Add(-clockSkew).Unix()) {
			return errStaleLogin
		}
	}
	return nil
}
