package oauthtest

import (
	"encoding/json"
	"net/http"
	"net/url"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

// ReturnTo is allowed under --dev. No helper opens it.
const ReturnTo = "http://localhost/welcome"

// Prepare sends a flow to this provider.
func (p *Provider) Prepare(b *apptest.Browser, flow string) *apptest.Reply {
	p.t.Helper()
	return b.Post("signin/prepare/oauth", apptest.JSON{"flow": flow, "providerId": p.ID, "returnTo": ReturnTo})
}

// Begin starts a sign-in, and returns its flow and the authorization URL.
func (p *Provider) Begin(b *apptest.Browser) (flow, authorizationURL string) {
	p.t.Helper()
	prepared := p.Prepare(b, b.Identify("", "oauth")).WantNext("verify")
	return prepared.Flow(), prepared.Text("challenge.url")
}

// Approve has person agree at the provider, and returns the callback that their browser is sent to.
func (p *Provider) Approve(authorizationURL string, person Person) *url.URL {
	p.t.Helper()
	claims, err := json.Marshal(person)
	if err != nil {
		p.t.Fatal(err)
	}
	request, err := http.NewRequestWithContext(p.t.Context(), http.MethodGet, authorizationURL+"&person="+url.QueryEscape(string(claims)), nil)
	if err != nil || request.URL.Host != p.Server.Addr {
		p.t.Fatalf("%q is not a URL of this provider", authorizationURL)
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		p.t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	callback, err := response.Location()
	if err != nil {
		p.t.Fatalf("the provider answered %d to %s", response.StatusCode, authorizationURL)
	}
	return callback
}

// Result demands a redirect from the callback, and returns the query that it gives returnTo.
func (p *Provider) Result(callback *apptest.Reply) url.Values {
	p.t.Helper()
	location, err := url.Parse(callback.Header.Get("Location"))
	if err != nil || callback.Status != http.StatusSeeOther {
		p.t.Fatalf("want a redirect to returnTo, got %d %s", callback.Status, callback.Body)
	}
	return location.Query()
}

// Visit goes to the provider as person and back, and returns the query that returnTo is given.
func (p *Provider) Visit(b *apptest.Browser, authorizationURL string, person Person) url.Values {
	p.t.Helper()
	return p.Result(b.Get(p.Approve(authorizationURL, person).RequestURI()))
}

// Code is Visit for a trip that must end in a one-time code.
func (p *Provider) Code(b *apptest.Browser, authorizationURL string, person Person) string {
	p.t.Helper()
	result := p.Visit(b, authorizationURL, person)
	if !result.Has("code") {
		p.t.Fatalf("want a code, got %v. The log:\n%s", result, b.App.Log())
	}
	return result.Get("code")
}

// Verify spends a one-time code in a flow.
func Verify(b *apptest.Browser, flow, code string) *apptest.Reply {
	return b.Post("signin/verify/oauth", apptest.JSON{"flow": flow, "code": code})
}

// SignIn signs person in, or up, and returns the answer to the proof.
func (p *Provider) SignIn(b *apptest.Browser, person Person) *apptest.Reply {
	p.t.Helper()
	flow, authorizationURL := p.Begin(b)
	return Verify(b, flow, p.Code(b, authorizationURL, person))
}

// SignUp returns the signed-in browser of a person with a verified address.
func (p *Provider) SignUp(app *apptest.App, person Person) *apptest.Browser {
	p.t.Helper()
	b := app.Browser()
	p.SignIn(b, person).WantComplete()
	return b
}

// Reauthenticate tries person for the browser's session.
func (p *Provider) Reauthenticate(b *apptest.Browser, person Person) *apptest.Reply {
	p.t.Helper()
	prepared := p.Prepare(b, b.Post("signin/reauthenticate", nil).WantNext("verify").Flow()).WantNext("verify")
	return Verify(b, prepared.Flow(), p.Code(b, prepared.Text("challenge.url"), person))
}

// BeginLink calls linkProvider. The authorization URL is at data.linkProvider.url.
func (p *Provider) BeginLink(b *apptest.Browser) *apptest.Reply {
	p.t.Helper()
	return b.GraphQL(`mutation($id: String!, $to: String!) { linkProvider(providerId: $id, returnTo: $to) { url } }`,
		apptest.JSON{"id": p.ID, "to": ReturnTo})
}

// ConfirmLink calls confirmProviderLink.
func ConfirmLink(b *apptest.Browser, code string) *apptest.Reply {
	return b.GraphQL(`mutation($code: String!) { confirmProviderLink(code: $code) { user { id } } }`, apptest.JSON{"code": code})
}

// Link links person to the browser's account, and returns the answer to the confirmation.
func (p *Provider) Link(b *apptest.Browser, person Person) *apptest.Reply {
	p.t.Helper()
	return ConfirmLink(b, p.Code(b, p.BeginLink(b).WantOK().Text("data.linkProvider.url"), person))
}
