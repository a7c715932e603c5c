package did

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/mr-tron/base58"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// Keys that other implementations publish in both forms.
const (
	edDID    = "did:key:z6MkmjY8GnV5i9YTDtPETC2uUAW6ejw3nk5mXF5yci5ab7th"
	edBase58 = "8HH5gYEeNc3z7PYXmd54d4x6qAfCNrqQqEB3nS7Zfu7K"
	p256DID  = "did:key:zDnaerDaTF5BXEavCrfRZEk316dpbLsfPDZ3WJ5hRTPFU2169"
	p256JWK  = `"kty":"EC","crv":"P-256","x":"fyNYMN0976ci7xqiSdag3buk-ZCwgXU4kz9XNkBlNUI","y":"hW2ojTNfH7Jbi8--CJUo3OCbH3y5n91g-IMA9MLMbTU"`
)

func jwkDID(members string) string {
	return "did:jwk:" + base64.RawURLEncoding.EncodeToString([]byte("{"+members+"}"))
}

func keyDID(parts ...[]byte) string { return "did:key:z" + base58.Encode(slices.Concat(parts...)) }

func privateJWKDID() string {
	jwk, _ := jose.JSONWebKey{Key: ed25519.NewKeyFromSeed(make([]byte, 32))}.MarshalJSON()
	return "did:jwk:" + base64.RawURLEncoding.EncodeToString(jwk)
}

var documentURLs = map[string]string{
	"did:web:example.com":                   "https://example.com/.well-known/did.json",
	"did:web:example.com:user:Ada":          "https://example.com/user/Ada/did.json",
	"did:web:example.com%3A3000:user:a.b_c": "https://example.com:3000/user/a.b_c/did.json",
	"did:web:xn--bcher-kva.example":         "https://xn--bcher-kva.example/.well-known/did.json",
}

var refused = map[error][]string{
	errSyntax: {
		"", "did:key:", "did:plc:abc", "DID" + edDID[3:], " " + edDID, edDID + "\n", edDID + "#key", "did:web:example.com/a",
		"did:web:example.com?a", "did:web:a@example.com", "did:web:bücher.example", "did:web:example.com:" + strings.Repeat("a", maxLength),
	},
	errKey: {
		edDID[:len(edDID)-1], edDID + "1", "did:key:z1" + edDID[9:], "did:key:" + edDID[9:], "did:key:z", "did:key:z0OIl",
		keyDID([]byte{0xec, 0x01}, slices.Repeat([]byte{9}, 32)),       // X25519
		keyDID(ed25519Prefix, []byte{1}, make([]byte, 31)),             // The neutral point
		keyDID(p256Prefix, []byte{2}, slices.Repeat([]byte{0xff}, 32)), // Not on the curve
		jwkDID(p256JWK + `,"use":"enc"`), jwkDID(p256JWK + `,"key_ops":["deriveKey"]`), jwkDID(strings.Replace(p256JWK, "hW2", "hW3", 1)),
		jwkDID(`"kty":"oct","k":"c2VjcmV0"`), jwkDID(`"kty":"OKP","crv":"Ed25519","x":"AQID"`), jwkDID(""), "did:jwk:bnVsbA", privateJWKDID(),
		strings.TrimSuffix(jwkDID(p256JWK+" "), "Q") + "R", // The same bytes, with a spare bit set
	},
	errHost: {
		"did:web:Example.com", "did:web:example.com.", "did:web:example..com", "did:web:example.com%3a3000", "did:web:example.com%3A443",
		"did:web:example.com%3A03000", "did:web:example.com%3A65536", "did:web:%65xample.com", "did:web:a%40example.com",
		"did:web:192.0.2.1", "did:web:3221225985", "did:web:0xc0000201", "did:web::a",
	},
	errPath: {"did:web:example.com:", "did:web:example.com::a", "did:web:example.com:..:a", "did:web:example.com:.well-known", "did:web:example.com:a%2Fb"},
}

func TestPublishedKeysAreReadAsOthersReadThem(t *testing.T) {
	ed, err := parse(edDID)
	if key, _ := ed.key.(ed25519.PublicKey); err != nil || base58.Encode(key) != edBase58 {
		t.Errorf("Ed25519: got %v, %v", ed, err)
	}
	compressed, err := parse(p256DID)
	whole, jwkErr := parse(jwkDID(p256JWK + `,"use":"sig","key_ops":["verify"]`))
	if err := errors.Join(err, jwkErr); err != nil || !compressed.key.(*ecdsa.PublicKey).Equal(whole.key) {
		t.Errorf("P-256: got %v and %v, %v", compressed, whole, err)
	}
}

func TestAWebDIDNamesItsDocument(t *testing.T) {
	for text, want := range documentURLs {
		if id, err := parse(text); err != nil || id.documentURL != want {
			t.Errorf("%s: got %q, %v", text, id.documentURL, err)
		}
	}
}

func TestOtherSpellingsAndKeysAreRefused(t *testing.T) {
	for want, texts := range refused {
		for _, text := range texts {
			if _, err := parse(text); !errors.Is(err, want) {
				t.Errorf("%q: want %v, got %v", text, want, err)
			}
		}
	}
}

// FuzzParse spells each accepted DID anew from what was parsed, and demands the same text.
func FuzzParse(f *testing.F) {
	seeds := []string{edDID, p256DID, jwkDID(p256JWK)}
	for text := range documentURLs {
		seeds = append(seeds, text)
	}
	for _, text := range slices.Concat(seeds, refused[errSyntax], refused[errKey], refused[errHost], refused[errPath]) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		id, err := parse(text)
		if err != nil {
			if !fault.Has(err, fault.InvalidInput) {
				t.Fatalf("not a refusal: %v", err)
			}
			return
		}
		if again := spell(t, text, id); again != text {
			t.Fatalf("%q is also spelt %q", text, again)
		}
	})
}

func spell(t *testing.T, text string, id identifier) string {
	if encoded, ok := strings.CutPrefix(text, "did:jwk:"); ok && id.key != nil {
		jwk, _ := base64.RawURLEncoding.DecodeString(encoded)
		return "did:jwk:" + base64.RawURLEncoding.EncodeToString(jwk)
	}
	switch key := id.key.(type) {
	case ed25519.PublicKey:
		return keyDID(ed25519Prefix, key)
	case *ecdsa.PublicKey:
		point, _ := key.Bytes()
		return keyDID(p256Prefix, []byte{2 + point[64]%2}, point[1:33])
	}
	u, err := url.Parse(id.documentURL)
	if err != nil || u.Scheme != "https" {
		t.Fatalf("%q leads to %q", text, id.documentURL)
	}
	if _, err := netip.ParseAddr(u.Hostname()); err == nil {
		t.Fatalf("%q names an IP address", text)
	}
	host := strings.ReplaceAll(strings.TrimSuffix(strings.ToLower(u.Host), ":443"), ":", "%3A")
	path := strings.TrimSuffix(strings.TrimSuffix(u.JoinPath().Path, "/did.json"), "/.well-known")
	return "did:web:" + host + strings.ReplaceAll(path, "/", ":")
}
