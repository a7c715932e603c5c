package apptest

import (
	"encoding/json"
	"net/url"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// Password is the password of everyone whom a test signs up.
const Password = "plum-kettle-orbit"

// Message is one entry of the inbox.
type Message struct{ Channel, To, Subject, Text, Code, Link, Token string }

// Inbox returns what was sent to an address, newest first.
func (a *App) Inbox(to string) []Message {
	a.t.Helper()
	var messages []Message
	reply := a.Browser().Get("/dev/inbox.json?to=" + url.QueryEscape(to)).WantOK()
	if err := json.Unmarshal([]byte(reply.Body), &messages); err != nil {
		a.t.Fatal(err)
	}
	return messages
}

// LastMessage returns the newest message to an address.
func (a *App) LastMessage(to string) Message {
	a.t.Helper()
	messages := a.Inbox(to)
	if len(messages) == 0 {
		a.t.Fatalf("nothing was sent to %s", to)
	}
	return messages[0]
}

// WithPassword is the entry of methods for a password.
func WithPassword(password string) JSON { return JSON{"type": "password", "password": password} }

// SignUp makes an account with methods, or else with Password, and returns its signed-in browser.
func (a *App) SignUp(email string, methods ...JSON) *Browser {
	a.t.Helper()
	if len(methods) == 0 {
		methods = []JSON{WithPassword(Password)}
	}
	b := a.Browser()
	b.Post("signup/create", JSON{"flow": b.VerifiedSignUp(email), "methods": methods}).WantComplete()
	return b
}

// VerifiedSignUp returns a sign-up flow that waits for create.
func (b *Browser) VerifiedSignUp(email string) string {
	b.App.t.Helper()
	flow := b.Post("signup/identify", JSON{"email": email}).WantNext("verify").Flow()
	return b.Post("signup/verify", JSON{"flow": flow, "code": b.App.LastMessage(email).Code}).WantNext("create").Flow()
}

// Identify begins a sign-in, and returns its flow. The method may be empty.
func (b *Browser) Identify(identifier, method string) string {
	b.App.t.Helper()
	body := JSON{"identifier": identifier, "method": method, "browserToken": b.BrowserToken}
	return b.Post("signin/identify", body).WantNext("verify").Flow()
}

// SignIn tries a password.
func (b *Browser) SignIn(identifier, password string) *Reply {
	b.App.t.Helper()
	return b.Post("signin/verify/password", JSON{"flow": b.Identify(identifier, ""), "password": password})
}

// Reauthenticate tries a password for this browser's session.
func (b *Browser) Reauthenticate(password string) *Reply {
	b.App.t.Helper()
	flow := b.Post("signin/reauthenticate", nil).WantNext("verify").Flow()
	return b.Post("signin/verify/password", JSON{"flow": flow, "password": password})
}

// BeginRecovery asks for recovery and enters the code that reaches email.
func (b *Browser) BeginRecovery(identifier, email string) *Reply {
	b.App.t.Helper()
	flow := b.Post("recovery/identify", JSON{"identifier": identifier}).WantNext("verify").Flow()
	return b.Post("recovery/verify", JSON{"flow": flow, "code": b.App.LastMessage(email).Code})
}

// Refresh trades this browser's refresh token.
func (b *Browser) Refresh() *Reply {
	b.App.t.Helper()
	return b.Post("session/refresh", JSON{"refreshToken": b.RefreshToken})
}

// WantSignedIn demands that the browser's session works.
func (b *Browser) WantSignedIn() {
	b.App.t.Helper()
	b.GraphQL(`{ me { id } }`).WantOK().Want("data.me.id", b.UserID)
}

// WantSignedOut demands that it does not.
func (b *Browser) WantSignedOut() {
	b.App.t.Helper()
	b.GraphQL(`{ me { id } }`).WantCode(fault.Unauthenticated)
}
