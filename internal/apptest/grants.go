package apptest

import (
	"net/http"
	"net/url"
	"strings"
)

// CallProvider posts a form to an endpoint that discovery names, such as token_endpoint.
func (b *Backend) CallProvider(endpoint string, form url.Values) *Reply {
	b.App.t.Helper()
	address, err := url.Parse(b.Get("/.well-known/openid-configuration").WantOK().Text(endpoint))
	if err != nil {
		b.App.t.Fatal(err)
	}
	sender := b.Browser
	if b.Secret == "" {
		sender = b.App.Browser()
		form.Set("client_id", b.ID)
	}
	return sender.Do(http.MethodPost, address.Path, []byte(form.Encode()), http.Header{"Content-Type": {"application/x-www-form-urlencoded"}})
}

// AskOwnToken tries the client-credentials grant.
func (b *Backend) AskOwnToken(scopes ...string) *Reply {
	b.App.t.Helper()
	return b.CallProvider("token_endpoint", url.Values{"grant_type": {"client_credentials"}, "scope": {strings.Join(scopes, " ")}})
}

// Holding returns a browser that sends the access token of a grant that succeeded.
func (a *App) Holding(granted *Reply) *Browser {
	a.t.Helper()
	b := a.Browser()
	b.AccessToken, b.RefreshToken = granted.WantOK().Text("access_token"), granted.Text("refresh_token")
	return b
}

// WantRefusal demands an OAuth error.
func (r *Reply) WantRefusal(status int, code string) *Reply {
	r.t.Helper()
	if r.Status != status || r.Text("error") != code || r.Get("access_token").Exists() {
		r.t.Fatalf("want %d %s, got %d %s", status, code, r.Status, r.Body)
	}
	return r
}
