package oauth

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"golang.org/x/oauth2"

	"github.com/selfsame-id/selfsame/internal/method"
)

// anyTenant stands in the issuer of an endpoint that serves many tenants.
const anyTenant = "{tenantid}"

// microsoft believes an address only with xms_edov, since a tenant's
// administrator can put any address in the email claim.
func microsoft(s *Settings) dialect {
	s.Issuer = cmp.Or(s.Issuer, "https://login.microsoftonline.com/"+cmp.Or(s.Tenant, "common")+"/v2.0")
	return dialect{
		name: "Microsoft", scopes: openIDScopes, claims: Claims{EmailVerified: "xms_edov"}, freshParams: askForLogin,
		authStyle: oauth2.AuthStyleInParams, noUserInfo: true, hasTenants: true, amend: amendMicrosoft,
	}
}

// amendMicrosoft adds the tenant to the subject, which is unique only within it.
func amendMicrosoft(_ context.Context, _ *Provider, a answer, s *method.Subject) error {
	tenant := a.profile.text("tid")
	if uuid.Validate(tenant) != nil {
		return errors.New("the ID token's tid is not a tenant's id")
	}
	s.ID = tenant + "/" + s.ID
	return nil
}

func (s *site) perTenant() bool { return strings.Contains(s.issuer, anyTenant) }

// checkTenant ties a verified token's issuer to its tenant, and to the key that signed it.
func (p *Provider) checkTenant(ctx context.Context, at *site, raw string, claims profile) error {
	fits := func(issuer string) bool {
		return strings.Replace(issuer, anyTenant, claims.text("tid"), 1) == claims.text("iss")
	}
	if !fits(at.issuer) {
		return errors.New("the ID token's issuer is not that of its tenant")
	}
	token, _, err := jwt.NewParser().ParseUnverified(raw, jwt.MapClaims{})
	if err != nil {
		return err
	}
	keyID, _ := token.Header["kid"].(string)
	issuer, err := p.keyIssuer(ctx, at, keyID)
	if err == nil && !fits(issuer) {
		return errors.New("the ID token's key may not sign for its tenant")
	}
	return err
}

// keyIssuer reads the keys for itself, as the verifier drops their issuer.
func (p *Provider) keyIssuer(ctx context.Context, at *site, keyID string) (string, error) {
	if _, known := at.keyIssuers.Load(keyID); !known {
		var set struct {
			Keys []struct {
				ID     string `json:"kid"`
				Issuer string `json:"issuer"`
			} `json:"keys"`
		}
		if err := p.get(ctx, at.keysURL, nil, &set); err != nil {
			return "", err
		}
		for _, key := range set.Keys {
			at.keyIssuers.Store(key.ID, cmp.Or(key.Issuer, at.issuer))
		}
	}
	stored, _ := at.keyIssuers.Load(keyID)
	issuer, known := stored.(string)
	if !known {
		return "", errors.New("the ID token names no key of the provider's")
	}
	return issuer, nil
}
