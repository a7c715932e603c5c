// Package customtoken signs people in by a JWT from the operator's own back end.
package customtoken

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Type names the method.
const Type method.Type = "custom-token"

// leeway is how far the back end's clock may be from ours.
const leeway = 30 * time.Second

// Method checks the operator's tokens.
type Method struct {
	Keys        Keys
	Audience    string
	MaxLifetime time.Duration
	AutoLink    bool
}

// Proof is the body of verify.
type Proof struct {
	Token secret.Plain `json:"token" doc:"A JWT from your own back end. It works once."`
}

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{Type: Type, Summary: "a custom token", Channel: "operator", Steps: []int{1}, Unnamed: true, Proof: Proof{}}
}

// Verify returns the subject that a token vouches for.
func (m *Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	proof, err := method.Decode[Proof](attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	token := proof.Token.Reveal()
	if token == "" {
		return method.Result{}, fault.Invalid("token", "Give the token.")
	}
	claims, err := m.parse(token, attempt.Now)
	if err != nil {
		return method.Result{}, err
	}
	expiry, err := m.expiry(claims, attempt.Now)
	if err != nil {
		return method.Result{}, err
	}
	subject, err := m.describe(claims)
	if err != nil {
		return method.Result{}, err
	}
	return method.Result{Subject: subject, Once: &method.Once{ID: onceID(token, claims), Until: expiry.Add(leeway)}}, nil
}

// parse gives a reason only where the signature held, so only about the operator's own tokens.
func (m *Method) parse(token string, now time.Time) (jwt.MapClaims, error) {
	claims := jwt.MapClaims{}
	_, err := jwt.ParseWithClaims(token, claims,
		func(t *jwt.Token) (any, error) { return jwt.VerificationKeySet{Keys: m.Keys[t.Method.Alg()]}, nil },
		jwt.WithValidMethods(slices.Collect(maps.Keys(m.Keys))), jwt.WithAudience(m.Audience),
		jwt.WithExpirationRequired(), jwt.WithIssuedAt(), jwt.WithLeeway(leeway),
		jwt.WithTimeFunc(func() time.Time { return now }), jwt.WithJSONNumber(),
	)
	switch {
	case err == nil:
		return claims, nil
	case !errors.Is(err, jwt.ErrTokenInvalidClaims):
		return nil, method.ErrWrong
	case errors.Is(err, jwt.ErrTokenExpired):
		return nil, refuse("The token has expired.")
	case errors.Is(err, jwt.ErrTokenNotValidYet), errors.Is(err, jwt.ErrTokenUsedBeforeIssued):
		return nil, refuse("The token is not valid yet.")
	}
	return nil, refuse("The token needs %s as its aud, an exp, and all its times as numbers.", m.Audience)
}

func (m *Method) expiry(claims jwt.MapClaims, now time.Time) (time.Time, error) {
	expiry, _ := claims.GetExpirationTime() // parse has checked both.
	issued, _ := claims.GetIssuedAt()
	start := now
	if issued != nil && issued.Before(now) {
		start = issued.Time
	}
	if expiry.Sub(start) > m.MaxLifetime+leeway {
		return time.Time{}, refuse("The token may last at most %.0f seconds.", m.MaxLifetime.Seconds())
	}
	return expiry.Time, nil
}

// describe reads the claims that say who the person is, by their OpenID Connect names.
func (m *Method) describe(claims jwt.MapClaims) (*method.Subject, error) {
	s := &method.Subject{SignsUp: true, AutoLink: m.AutoLink}
	err := cmp.Or(
		read(claims, "sub", &s.ID), read(claims, "email", &s.Email), read(claims, "email_verified", &s.EmailVerified),
		read(claims, "phone_number", &s.Phone), read(claims, "name", &s.Name), read(claims, "picture", &s.AvatarURL),
		read(claims, "jti", new(string)),
	)
	if err != nil {
		return nil, err
	}
	if s.ID == "" {
		return nil, refuse("The token needs a sub.")
	}
	s.RawProfile, err = rawProfile(claims)
	return s, err
}

func read[T string | bool](claims jwt.MapClaims, name string, into *T) error {
	value, ok := claims[name].(T)
	if !ok && claims[name] != nil {
		return refuse("The token's %s must be a %T.", name, value)
	}
	*into = value
	return nil
}

// rawProfile is the claims, less those about the token itself.
func rawProfile(claims jwt.MapClaims) (json.RawMessage, error) {
	profile := maps.Clone(claims)
	for _, name := range []string{"iss", "aud", "exp", "nbf", "iat", "jti"} {
		delete(profile, name)
	}
	return json.Marshal(profile)
}

// onceID leaves out the signature, which anyone can turn into another that also holds.
func onceID(token string, claims jwt.MapClaims) string {
	if jti, _ := claims["jti"].(string); jti != "" {
		return "jti " + jti
	}
	return fmt.Sprintf("signed %x", sha256.Sum256([]byte(token[:strings.LastIndexByte(token, '.')])))
}

func refuse(format string, args ...any) error {
	return fault.New(fault.InvalidCredentials, fmt.Sprintf(format, args...))
}
