// Package did signs people in by a key of their decentralised identifier.
package did

import (
	"context"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Type names the method.
const Type method.Type = "did"

const challengeLifetime = 5 * time.Minute

var errWebOff = fault.New(fault.FeatureDisabled, "did:web is turned off on this service. Use a did:key or a did:jwk.").At("did")

// Method checks signatures by the keys of a DID. It never learns whose DID it
// is, so its answers cannot tell a linked one from any other.
type Method struct {
	Audience string
	// Web is nil where did:web is off.
	Web *Fetcher
}

// Preparation names the DID.
type Preparation struct {
	DID string `json:"did" doc:"A did:key, did:jwk or did:web."`
}

// Proof is the body of verify.
type Proof struct {
	JWS secret.Plain `json:"jws" doc:"A compact JWS, by EdDSA or ES256, whose payload is the challenge."`
}

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type: Type, Summary: "a DID's key", AMR: "swk", Channel: "did", Steps: []int{1}, Unnamed: true,
		Preparation: Preparation{}, Proof: Proof{},
	}
}

// Prepare hands out a nonce that is good for one DID. It fetches nothing.
func (m *Method) Prepare(_ context.Context, preparation method.Preparation) (method.Challenge, error) {
	body, err := method.Decode[Preparation](preparation.Body)
	if err != nil {
		return method.Challenge{}, err
	}
	if _, err := m.open(body.DID); err != nil {
		return method.Challenge{}, err
	}
	nonce := secret.NewToken()
	return method.Challenge{
		Secret: nonce, Lifetime: challengeLifetime, State: []byte(body.DID),
		Public: map[string]any{"nonce": nonce.Reveal(), "aud": m.Audience},
	}, nil
}

// Verify returns the DID for which the signed nonce was handed out.
func (m *Method) Verify(ctx context.Context, attempt method.Attempt) (method.Result, error) {
	proof, err := method.Decode[Proof](attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	if proof.JWS == "" {
		return method.Result{}, fault.Invalid("jws", "Give the signed challenge.")
	}
	var named string
	claims := jwt.MapClaims{}
	// The header chooses no key: kid, jwk and jku are the signer's word alone.
	_, err = jwt.ParseWithClaims(proof.JWS.Reveal(), claims, func(*jwt.Token) (any, error) {
		nonce, _ := claims["nonce"].(string)
		state, ok := attempt.Challenges.Find(secret.Plain(nonce))
		if !ok {
			return nil, method.ErrWrong
		}
		named = string(state)
		keys, err := m.keys(ctx, named)
		return jwt.VerificationKeySet{Keys: keys}, err
	},
		jwt.WithValidMethods([]string{"EdDSA", "ES256"}), jwt.WithAudience(m.Audience),
		jwt.WithTimeFunc(func() time.Time { return attempt.Now }), jwt.WithLeeway(30*time.Second),
	)
	if refusal := fault.As(err); refusal != nil {
		return method.Result{}, refusal
	}
	if err != nil {
		return method.Result{}, method.ErrWrong
	}
	return method.Result{Subject: &method.Subject{ID: named}}, nil
}

func (m *Method) open(text string) (identifier, error) {
	id, err := parse(text)
	if err == nil && id.documentURL != "" && m.Web == nil {
		return identifier{}, errWebOff
	}
	return id, err
}

// keys reads a did:web anew each time, so that a key taken out of it stops working at once.
func (m *Method) keys(ctx context.Context, text string) ([]jwt.VerificationKey, error) {
	id, err := m.open(text)
	if err != nil {
		return nil, err
	}
	if id.key != nil {
		return []jwt.VerificationKey{id.key}, nil
	}
	body, err := m.Web.fetch(ctx, id.documentURL)
	if err != nil {
		return nil, err
	}
	return authenticationKeys(text, body)
}
