package e2e

import (
	"crypto/rand"
	"errors"
	"net/url"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

// outsideCallback is never called: the browser stops where it would leave the server.
const outsideCallback = "http://127.0.0.1/callback"

func newOutsideClient(app *apptest.App, flags ...string) *apptest.Backend {
	return app.NewClient(append(flags, "--redirect-uri", outsideCallback, "--post-logout-redirect-uri", outsideCallback)...)
}

// goOIDC is an application built on coreos/go-oidc and x/oauth2, which knows only what discovery tells it.
type goOIDC struct {
	*oidc.Provider
	config oauth2.Config
	t      *testing.T
}

func discoverWithGoOIDC(t *testing.T, client *apptest.Backend) goOIDC {
	t.Helper()
	provider, err := oidc.NewProvider(t.Context(), client.App.URL)
	if err != nil {
		t.Fatal(err)
	}
	return goOIDC{Provider: provider, t: t, config: oauth2.Config{
		ClientID: client.ID, ClientSecret: client.Secret, Endpoint: provider.Endpoint(),
		RedirectURL: outsideCallback, Scopes: []string{oidc.ScopeOpenID, "email"},
	}}
}

// signIn runs the code flow, and returns how many pages the person was shown.
func (g goOIDC) signIn(b *apptest.Browser, email string) (tokens *oauth2.Token, pages int) {
	g.t.Helper()
	verifier, state, nonce := oauth2.GenerateVerifier(), rand.Text(), rand.Text()
	back, shown := b.Walk(g.config.AuthCodeURL(state, oauth2.S256ChallengeOption(verifier), oidc.Nonce(nonce)), email)
	tokens, err := g.config.Exchange(g.t.Context(), back.Query().Get("code"), oauth2.VerifierOption(verifier))
	if err != nil || back.Query().Get("state") != state {
		g.t.Fatalf("came back to %s: %v", back, err)
	}
	if id := g.idToken(tokens); id.Nonce != nonce {
		g.t.Fatalf("the nonce is %q", id.Nonce)
	}
	return tokens, len(shown)
}

func (g goOIDC) idToken(tokens *oauth2.Token) *oidc.IDToken {
	g.t.Helper()
	raw, _ := tokens.Extra("id_token").(string)
	id, err := g.Verifier(&oidc.Config{ClientID: g.config.ClientID}).Verify(g.t.Context(), raw)
	if err != nil {
		g.t.Fatal(err)
	}
	return id
}

func (g goOIDC) refresh(tokens *oauth2.Token) (*oauth2.Token, error) {
	return g.config.TokenSource(g.t.Context(), &oauth2.Token{RefreshToken: tokens.RefreshToken}).Token()
}

func (g goOIDC) wantEnded(tokens *oauth2.Token) {
	g.t.Helper()
	_, err := g.refresh(tokens)
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); !ok || refusal.ErrorCode != "invalid_grant" {
		g.t.Fatalf("a refresh gave %v", err)
	}
	if _, err := g.UserInfo(g.t.Context(), oauth2.StaticTokenSource(tokens)); err == nil {
		g.t.Fatal("userinfo still answers")
	}
}

func TestGoOIDCSignsInRefreshesAndRevokes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, client := app.SignUp("ada@example.com"), newOutsideClient(app)
	outside := discoverWithGoOIDC(t, client)

	first, _ := outside.signIn(app.Browser(), ada.Email)
	second, err := outside.refresh(first)
	if err != nil || second.RefreshToken == first.RefreshToken || outside.idToken(second).Subject != ada.UserID {
		t.Fatal("the refresh failed:", err)
	}
	info, err := outside.UserInfo(t.Context(), oauth2.StaticTokenSource(second))
	if err != nil || info.Subject != ada.UserID || info.Email != ada.Email || !info.EmailVerified {
		t.Fatalf("userinfo gave %+v, %v", info, err)
	}

	// Neither library introspects or revokes, so these are plain forms to the endpoints that discovery names.
	aboutToken(client, "introspection", second.AccessToken).Want("active", true).Want("sub", ada.UserID)
	aboutToken(client, "revocation", second.RefreshToken).WantOK()
	aboutToken(client, "introspection", second.AccessToken).Want("active", false)
	outside.wantEnded(second)
}

func TestGoOIDCLogsOut(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, b := app.SignUp("ada@example.com"), app.Browser()
	outside := discoverWithGoOIDC(t, newOutsideClient(app, "--public"))
	var metadata struct {
		EndSession string `json:"end_session_endpoint"`
	}
	if err := outside.Claims(&metadata); err != nil {
		t.Fatal(err)
	}
	tokens, _ := outside.signIn(b, ada.Email)
	query := url.Values{"id_token_hint": {tokens.Extra("id_token").(string)}, "post_logout_redirect_uri": {outsideCallback}, "state": {"bye"}}

	if back, _ := b.Walk(metadata.EndSession+"?"+query.Encode(), ada.Email); back.String() != outsideCallback+"?state=bye" {
		t.Fatalf("came back to %s", back)
	}

	outside.wantEnded(tokens)
	b.WantSignedOut()
}

func TestGoOAuth2UsesClientCredentialsAndThePasswordGrant(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, client := app.SignUp("ada@example.com"), newOutsideClient(app, "--first-party", "--scope", "userinfo")
	outside := discoverWithGoOIDC(t, client)

	for _, style := range []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		config := clientcredentials.Config{ClientID: client.ID, ClientSecret: client.Secret, TokenURL: outside.Endpoint().TokenURL, AuthStyle: style}
		b := app.Browser()
		b.Client = config.Client(t.Context())
		b.Get("/api/users/"+ada.UserID).WantOK().Want("email", ada.Email)
	}

	tokens, err := outside.config.PasswordCredentialsToken(t.Context(), ada.Email, apptest.Password)
	if err != nil || outside.idToken(tokens).Subject != ada.UserID {
		t.Fatal("the password grant failed:", err)
	}
}
