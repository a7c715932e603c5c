// Package oauthtest runs an OpenID Connect provider, mockoidc, on loopback, and
// takes browsers through it.
//
//	idp := oauthtest.Start(t)
//	app := apptest.New(t, idp.Setting())
//	idp.SignIn(app.Browser(), oauthtest.Verified("ada@example.com")).WantComplete()
//
// A client in another language says who signs in by adding person, the claims as
// JSON, to the query of the authorization URL. It then follows the redirects.
package oauthtest

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"
)

// Person is the claims of someone at the provider. They override the ID token's own.
type Person map[string]any

// Verified is someone whose address the provider vouches for.
func Verified(email string) Person {
	return Person{"sub": "id-of-" + email, "email": email, "email_verified": true}
}

// With returns a copy that has one more claim, or with nil one less.
func (p Person) With(claim string, value any) Person {
	changed := maps.Clone(p)
	changed[claim] = value
	if value == nil {
		delete(changed, claim)
	}
	return changed
}

// ID is the subject.
func (p Person) ID() string {
	id, _ := p["sub"].(string)
	return id
}

// Userinfo is all the claims.
func (p Person) Userinfo([]string) ([]byte, error) { return json.Marshal(p) }

// Claims are those of the ID token.
func (p Person) Claims(_ []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	encoded, err := json.Marshal(base)
	if err != nil {
		return nil, err
	}
	var claims jwt.MapClaims
	if err := json.Unmarshal(encoded, &claims); err != nil {
		return nil, err
	}
	maps.Copy(claims, p)
	return claims, nil
}

// Provider is a running provider.
type Provider struct {
	*mockoidc.MockOIDC
	// ID is what the server's settings call it: mock, unless changed before Entry.
	ID string

	t *testing.T
	// mu puts requests in turn, since mockoidc's sessions are not safe for parallel use.
	mu     sync.Mutex
	routes map[string]http.HandlerFunc
}

// Start runs a provider until the test ends.
func Start(t *testing.T) *Provider {
	t.Helper()
	mock, err := mockoidc.NewServer(nil)
	if err != nil {
		t.Fatal(err)
	}
	// Its tokens must outlast the moves of a test's clock.
	mock.AccessTTL = 365 * 24 * time.Hour
	p := &Provider{MockOIDC: mock, ID: "mock", t: t}
	p.routes = map[string]http.HandlerFunc{
		mockoidc.DiscoveryEndpoint: mock.Discovery, mockoidc.JWKSEndpoint: mock.JWKS,
		mockoidc.AuthorizationEndpoint: p.authorize, mockoidc.TokenEndpoint: mock.Token, mockoidc.UserinfoEndpoint: mock.Userinfo,
	}
	server := httptest.NewUnstartedServer(http.HandlerFunc(p.serve))
	server.Config.Addr = server.Listener.Addr().String()
	mock.Server = server.Config
	server.Start()
	t.Cleanup(server.Close)
	return p
}

func (p *Provider) serve(w http.ResponseWriter, r *http.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if handler := p.routes[r.URL.Path]; handler != nil {
		handler(w, r)
	} else {
		http.NotFound(w, r)
	}
}

func (p *Provider) authorize(w http.ResponseWriter, r *http.Request) {
	var person Person
	if json.Unmarshal([]byte(r.URL.Query().Get("person")), &person) != nil {
		http.Error(w, "Add person, a JSON object of claims, to the query.", http.StatusBadRequest)
		return
	}
	p.UserQueue = &mockoidc.UserQueue{}
	p.QueueUser(person)
	p.Authorize(w, r)
}

// Intercept puts handler in front of a path until undo is called. next is nil for a path that is new.
func (p *Provider) Intercept(path string, handler func(w http.ResponseWriter, r *http.Request, next http.HandlerFunc)) (undo func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	next := p.routes[path]
	p.routes[path] = func(w http.ResponseWriter, r *http.Request) { handler(w, r, next) }
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.routes[path] = next
	}
}

// Entry is the provider's entry in the setting providers. Changes replace its fields, and "" unsets one.
func (p *Provider) Entry(changes ...map[string]any) map[string]any {
	entry := map[string]any{"id": p.ID, "issuer": p.Issuer(), "clientId": p.ClientID, "clientSecret": p.ClientSecret}
	for _, change := range changes {
		maps.Copy(entry, change)
	}
	return entry
}

// Setting offers this provider alone, in the form that apptest takes.
func (p *Provider) Setting(changes ...map[string]any) string { return Setting(p.Entry(changes...)) }

// Setting offers providers, in the form that apptest takes.
func Setting(entries ...map[string]any) string {
	encoded, err := json.Marshal(entries)
	if err != nil {
		panic(err)
	}
	return "PROVIDERS=" + string(encoded)
}
