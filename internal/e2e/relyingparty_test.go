package e2e

import (
	"encoding/json"
	"html"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
	"github.com/tidwall/gjson"
	"golang.org/x/oauth2"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

const (
	rpCallback = "https://app.example/callback?tenant=1"
	rpFarewell = "https://app.example/bye"
	rpVerifier = "a-verifier.of_at~least-forty-three-characters-0123456789"
	rpState    = "a b&c=<d>"
)

var rpHiddenField = regexp.MustCompile(`<input type="hidden" name="(\w+)" value="([^"]*)">`)

// rp is a relying party. No test follows a redirect to it.
type rp struct {
	*apptest.Backend
	t *testing.T
}

func newRP(t *testing.T, app *apptest.App, flags ...string) rp {
	t.Helper()
	c := rp{app.NewClient(append(flags, "--redirect-uri", rpCallback, "--post-logout-redirect-uri", rpFarewell)...), t}
	if c.Secret == "" {
		c.Header.Del("Authorization")
	}
	return c
}

// signedInBrowser signs Ada up, and returns a browser that holds her cookie.
func signedInBrowser(app *apptest.App) *apptest.Browser {
	b, _ := cookieSession(app, app.SignUp("ada@example.com").Email)
	return b
}

func rpValues(base url.Values, pairs ...string) url.Values {
	values := url.Values{}
	maps.Copy(values, base)
	for i := 0; i+1 < len(pairs); i += 2 {
		values.Set(pairs[i], pairs[i+1])
	}
	return values
}

func rpPost(b *apptest.Browser, path string, form url.Values) *apptest.Reply {
	return b.Do(http.MethodPost, path, []byte(form.Encode()), http.Header{"Content-Type": {"application/x-www-form-urlencoded"}})
}

func (c rp) request(changes ...string) url.Values {
	return rpValues(url.Values{
		"client_id": {c.ID}, "redirect_uri": {rpCallback}, "response_type": {"code"}, "scope": {"openid email"}, "state": {rpState},
		"nonce": {"n-1"}, "code_challenge": {oauth2.S256ChallengeFromVerifier(rpVerifier)}, "code_challenge_method": {"S256"},
	}, changes...)
}

func (c rp) ask(b *apptest.Browser, changes ...string) *apptest.Reply {
	return b.Get("/authorize?" + c.request(changes...).Encode())
}

func (c rp) sentTo(reply *apptest.Reply, prefix string) url.Values {
	c.t.Helper()
	location := reply.Header.Get("Location")
	u, err := url.Parse(location)
	if err != nil || !strings.HasPrefix(location, prefix) {
		c.t.Fatalf("want a redirect to %s, got %d %q %s", prefix, reply.Status, location, reply.Body)
	}
	return u.Query()
}

// answered demands an answer with an error code, or with none, and returns its authorization code.
func (c rp) answered(reply *apptest.Reply, code string) string {
	c.t.Helper()
	got := c.sentTo(reply, rpCallback+"&")
	if got.Get("error") != code || got.Has("code") != (code == "") || got.Get("state") != rpState || got.Get("iss") != c.App.URL {
		c.t.Fatalf("want the error %q, with state and iss, got %v", code, got)
	}
	return got.Get("code")
}

// stopped demands a page that sends the browser nowhere.
func (c rp) stopped(reply *apptest.Reply, status int) {
	c.t.Helper()
	if reply.Status != status || reply.Header.Get("Location") != "" {
		c.t.Fatalf("want a page with %d, got %d %q %s", status, reply.Status, reply.Header.Get("Location"), reply.Body)
	}
}

func (c rp) form(page *apptest.Reply, more ...string) url.Values {
	c.t.Helper()
	fields := url.Values{}
	for _, field := range rpHiddenField.FindAllStringSubmatch(page.Body, -1) {
		fields.Set(field[1], html.UnescapeString(field[2]))
	}
	if !fields.Has("seal") {
		c.t.Fatalf("want a question, got %d %q %s", page.Status, page.Header.Get("Location"), page.Body)
	}
	return rpValues(fields, more...)
}

// resumeAt demands a trip to the sign-in page, and returns the path to come back to.
func (c rp) resumeAt(reply *apptest.Reply, fresh bool) string {
	c.t.Helper()
	query := c.sentTo(reply, "/signin?")
	if query.Has("fresh") != fresh {
		c.t.Fatalf("want fresh to be %t, got %v", fresh, query)
	}
	return strings.TrimPrefix(query.Get("returnTo"), c.App.URL)
}

// code consents where that is asked.
func (c rp) code(b *apptest.Browser, changes ...string) string {
	c.t.Helper()
	reply := c.ask(b, changes...)
	if reply.Status == http.StatusOK {
		reply = rpPost(b, "/consent", c.form(reply, "decision", "allow"))
	}
	return c.answered(reply, "")
}

func (c rp) call(path string, pairs ...string) *apptest.Reply {
	return rpPost(c.Browser, path, rpValues(url.Values{"client_id": {c.ID}}, pairs...))
}

func (c rp) exchange(code string, changes ...string) *apptest.Reply {
	return c.call("/token", append([]string{"grant_type", "authorization_code", "code", code, "redirect_uri", rpCallback, "code_verifier", rpVerifier}, changes...)...)
}

func (c rp) signIn(b *apptest.Browser, changes ...string) *apptest.Reply {
	c.t.Helper()
	return c.exchange(c.code(b, changes...)).WantOK()
}

func (c rp) renew(tokens *apptest.Reply, more ...string) *apptest.Reply {
	return c.call("/token", append([]string{"grant_type", "refresh_token", "refresh_token", tokens.Text("refresh_token")}, more...)...)
}

func (c rp) bearer(tokens *apptest.Reply) *apptest.Browser {
	b := c.App.Browser()
	b.AccessToken, b.RefreshToken = tokens.Text("access_token"), tokens.Text("refresh_token")
	return b
}

func (c rp) refused(reply *apptest.Reply, status int, code string) {
	c.t.Helper()
	if reply.Want("error", code).Status != status {
		c.t.Fatalf("want %d, got %d %s", status, reply.Status, reply.Body)
	}
}

func (c rp) wantEnded(tokens *apptest.Reply) {
	c.t.Helper()
	c.refused(c.bearer(tokens).Get("/userinfo"), 401, "invalid_token")
	c.refused(c.renew(tokens), 400, "invalid_grant")
}

// idToken verifies the ID token, and returns its claims and the id of its key.
func (c rp) idToken(tokens *apptest.Reply, keys jose.JSONWebKeySet, algorithm jose.SignatureAlgorithm) (gjson.Result, string) {
	c.t.Helper()
	parsed, err := jwt.ParseSigned(tokens.Text("id_token"), []jose.SignatureAlgorithm{algorithm})
	if err != nil {
		c.t.Fatal(err)
	}
	var claims json.RawMessage
	if err := parsed.Claims(keys, &claims); err != nil {
		c.t.Fatal(err)
	}
	return gjson.ParseBytes(claims), parsed.Headers[0].KeyID
}

func signInByCookie(b *apptest.Browser, route string, body apptest.JSON) {
	body["mode"] = "cookie"
	flow := b.Post(route, body).WantNext("verify").Flow()
	b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantComplete()
}
