package oauth

import (
	"cmp"
	"context"
	"crypto/elliptic"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"

	"github.com/selfsame-id/selfsame/internal/method"
)

const (
	appleIssuer         = "https://appleid.apple.com"
	appleSecretLifetime = 5 * time.Minute
)

// apple signs a secret for each call, so that none runs out. Apple gives a name
// or an address only by form post, and documents no PKCE: the nonce does its job.
func apple(s *Settings) (dialect, error) {
	s.Issuer = cmp.Or(s.Issuer, appleIssuer)
	key, err := jwt.ParseECPrivateKeyFromPEM([]byte(s.PrivateKey.Reveal()))
	if err != nil || key.Curve != elliptic.P256() {
		return dialect{}, errors.New("privateKey must be the text of Apple's .p8 file, a P-256 key in PEM")
	}
	sign := func(now time.Time) (string, error) {
		token := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{
			"iss": s.TeamID, "sub": s.ClientID, "aud": appleIssuer,
			"iat": now.Add(-clockSkew).Unix(), "exp": now.Add(appleSecretLifetime).Unix(),
		})
		token.Header["kid"] = s.KeyID
		return token.SignedString(key)
	}
	return dialect{
		name: "Apple", scopes: []string{"name", "email"}, params: map[string]string{"response_mode": "form_post"},
		authStyle: oauth2.AuthStyleInParams, noPKCE: true, noUserInfo: true, signSecret: sign, amend: amendApple,
	}, nil
}

// amendApple takes the name from the form, where it comes the first time only.
// The form is not signed, so the address in it is ignored.
func amendApple(_ context.Context, _ *Provider, a answer, s *method.Subject) error {
	var user profile
	if json.Unmarshal([]byte(a.params.Get("user")), &user) == nil {
		s.Name = strings.TrimSpace(user.text("name.firstName") + " " + user.text("name.lastName"))
	}
	return nil
}
