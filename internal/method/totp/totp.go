// Package totp proves possession of an authenticator app, by the codes of RFC 6238.
package totp

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"net/url"
	"strings"

	"github.com/pquerna/otp"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Type names the method.
const Type method.Type = "totp"

// Method is the authenticator app.
type Method struct {
	keys   *secret.Keyring
	issuer string
}

// New returns the method. Apps list its accounts under issuer.
func New(keys *secret.Keyring, issuer string) *Method {
	// In a URI's label, a colon ends the issuer.
	return &Method{keys: keys, issuer: strings.ReplaceAll(issuer, ":", " ")}
}

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type:       Type,
		Summary:    "a code from an authenticator app",
		AMR:        "otp",
		Channel:    "authenticator",
		Steps:      []int{2},
		Guard:      method.Tries,
		Several:    true,
		Proof:      method.CodeProof{},
		Enrollment: method.CodeProof{},
	}
}

// Invite makes a seed, which counts for nothing until Enroll has seen one of its codes.
func (m *Method) Invite(_ context.Context, p method.Preparation) (method.Challenge, error) {
	key, err := m.newKey(p.Person.Email)
	if err != nil {
		return method.Challenge{}, fmt.Errorf("make a TOTP seed: %w", err)
	}
	picture, err := qrCode(key)
	if err != nil {
		return method.Challenge{}, fmt.Errorf("draw a QR code: %w", err)
	}
	return method.Challenge{
		Secret:   secret.NewToken(), // Never shown: the answer is a code made from State.
		Lifetime: method.CodeLifetime,
		State:    []byte(key.Secret()),
		Public:   map[string]any{"secret": key.Secret(), "uri": key.URL(), "qrCode": picture},
	}, nil
}

// newKey writes the URI itself, since the library leaves an & in the issuer unescaped.
func (m *Method) newKey(account string) (*otp.Key, error) {
	const seedBytes = 20
	escape := func(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }
	return otp.NewKeyFromURL(fmt.Sprintf("otpauth://totp/%[1]s:%[2]s?secret=%[3]s&issuer=%[1]s",
		escape(m.issuer), escape(account), unpadded.EncodeToString(secret.Bytes(seedBytes))))
}

// Describe gives the secret and the QR code of a challenge again, from its uri.
func Describe(uri secret.Plain) (seed secret.Plain, picture string, err error) {
	key, err := otp.NewKeyFromURL(uri.Reveal())
	if err != nil {
		return "", "", errors.New("not an otpauth URI") // The parser's error would quote the seed.
	}
	picture, err = qrCode(key)
	return secret.Plain(key.Secret()), picture, err
}

// qrCode returns a data: URL of a PNG.
func qrCode(key *otp.Key) (string, error) {
	const side, margin = 256, 32
	code, err := key.Image(side, side)
	if err != nil {
		return "", err
	}
	// Scanners need a light border, which a dark page would not give.
	framed := image.NewGray(image.Rect(0, 0, side+2*margin, side+2*margin))
	draw.Draw(framed, framed.Bounds(), image.White, image.Point{}, draw.Src)
	draw.Draw(framed, framed.Bounds().Inset(margin), code, image.Point{}, draw.Src)
	var file bytes.Buffer
	if err := png.Encode(&file, framed); err != nil {
		return "", err
	}
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes()), nil
}

// Enroll takes the seed whose code is given. That code is then used up.
func (m *Method) Enroll(_ context.Context, e method.Enrollment) (method.Strategy, error) {
	code, err := method.DecodeCode(e.Body)
	if err != nil {
		return method.Strategy{}, err
	}
	for _, offered := range e.Challenges.States() {
		next, ok, err := state{Seed: Seed{Secret: secret.Plain(offered)}.withDefaults()}.accept(code, e.Now)
		if err != nil {
			return method.Strategy{}, err
		}
		if ok {
			return method.Strategy{State: next.seal(m.keys)}, nil
		}
	}
	return method.Strategy{}, method.ErrWrong
}

// Verify checks a code against each of the person's apps.
func (m *Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	code, err := method.DecodeCode(attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	for _, strategy := range attempt.Strategies {
		stored, err := openState(m.keys, strategy.State)
		if err != nil {
			return method.Result{}, err
		}
		next, ok, err := stored.accept(code, attempt.Now)
		if err != nil {
			return method.Result{}, err
		}
		if ok {
			return method.Result{Strategy: strategy, State: next.seal(m.keys), Spends: true}, nil
		}
	}
	return method.Result{}, method.ErrWrong
}
