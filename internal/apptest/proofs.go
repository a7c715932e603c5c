package apptest

import (
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/store"
)

// WithMethod is the entry of methods for one that needs no proof to enroll.
func WithMethod(method string, order int) JSON { return JSON{"type": method, "order": order} }

// OtherCode returns six digits that are not code.
func OtherCode(code string) string {
	if code == "000000" {
		return "111111"
	}
	return "000000"
}

// AskForCode begins a sign-in by email code, and reads the code from the inbox.
func (b *Browser) AskForCode(email string) (flow, code string) {
	b.App.t.Helper()
	flow = b.Identify(email, "email-otp")
	return flow, b.App.LastMessage(email).Code
}

// AskForNextCode has a code mailed within a sign-in, and reads it from the inbox.
func (b *Browser) AskForNextCode(flow, email string) string {
	b.App.t.Helper()
	b.Post("signin/prepare/email-otp", JSON{"flow": flow}).WantNext("verify")
	return b.App.LastMessage(email).Code
}

// EnterCode tries an email code in a sign-in.
func (b *Browser) EnterCode(flow, code string) *Reply {
	b.App.t.Helper()
	return b.Post("signin/verify/email-otp", JSON{"flow": flow, "code": code})
}

// AskForLink begins a sign-in by magic link, and reads the link's token from the inbox.
func (b *Browser) AskForLink(email string) string {
	b.App.t.Helper()
	b.Identify(email, "magic-link")
	return b.App.LastMessage(email).Token
}

// SpendLink presses the button on the page that a magic link opens.
func (b *Browser) SpendLink(token string) *Reply {
	b.App.t.Helper()
	return b.Post("signin/verify/magic-link", JSON{"token": token})
}

// Choose makes the call that takes a flow's list of methods: signup/create or recovery/reset.
func (b *Browser) Choose(route, flow string, methods ...JSON) *Reply {
	b.App.t.Helper()
	return b.Post(route, JSON{"flow": flow, "methods": append([]JSON{}, methods...)})
}

// Recover goes through a recovery that has no second step, and sets methods.
func (b *Browser) Recover(email string, methods ...JSON) *Reply {
	b.App.t.Helper()
	return b.Choose("recovery/reset", b.BeginRecovery(email, email).WantNext("reset").Flow(), methods...)
}

// WantUserStatus demands the status that the browser's person sees.
func (b *Browser) WantUserStatus(status string) {
	b.App.t.Helper()
	b.GraphQL(`{ me { status } }`).WantOK().Want("data.me.status", status)
}

// DisableUser suspends a person, straight in the store.
func (a *App) DisableUser(id string) {
	a.t.Helper()
	err := a.Store.InTx(a.t.Context(), func(tx *store.Tx) error {
		return tx.Identity.UpdateOneID(uuid.MustParse(id)).SetAdministrativeStatus(identity.AdministrativeStatusDISABLED).Exec(a.t.Context())
	})
	if err != nil {
		a.t.Fatal(err)
	}
}

// Wait is the Retry-After header. The clock runs, so it is rounded up to whole minutes.
func (r *Reply) Wait() time.Duration {
	seconds, _ := strconv.Atoi(r.Header.Get("Retry-After")) // None is zero.
	return time.Duration((seconds+59)/60) * time.Minute
}

// WantWait demands a Retry-After of that many whole minutes.
func (r *Reply) WantWait(wait time.Duration) *Reply {
	r.t.Helper()
	if r.Wait() != wait {
		r.t.Fatalf("want a wait of %s, got Retry-After %q", wait, r.Header.Get("Retry-After"))
	}
	return r
}
