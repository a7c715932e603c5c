package e2e

import (
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const watchActivity = `subscription { accountActivity { type details } }`

func TestActivityArrivesFromAnotherNodeInOrderAndOnlyOnesOwn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	there := app.SecondNode().Browser()
	stream := ada.Subscribe(watchActivity)

	grace.GraphQL(`mutation { addMagicLink { __typename } }`).WantOK()
	there.SignIn("ada@example.com", apptest.Password).WantComplete()
	there.GraphQL(`mutation { updateProfile(input: {fullName: "Ada"}) { __typename } }`).WantOK()

	stream.Next().Want("data.accountActivity.type", "session.created")
	stream.Next().Want("data.accountActivity", apptest.JSON{"type": "profile.updated", "details": apptest.JSON{"fields": []string{"fullName"}}})
	there.GraphQL(`mutation { revokeOtherSessions { __typename } }`).WantOK()
	stream.WantEnd()
}

func TestAStreamEndsWithWhatLetItIn(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*apptest.App, *apptest.Browser){
		"sign-out":           func(_ *apptest.App, b *apptest.Browser) { b.Post("session/signout", nil).WantOK() },
		"suspension":         func(a *apptest.App, b *apptest.Browser) { a.DisableUser(b.UserID) },
		"the token's expiry": func(a *apptest.App, _ *apptest.Browser) { a.Clock.Advance(11 * time.Minute) },
		"shutdown":           func(a *apptest.App, _ *apptest.Browser) { a.Stop() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			ada := app.SignUp("ada@example.com")
			stream := ada.Subscribe(watchActivity)
			end(app, ada)
			stream.WantEnd()
		})
	}
}

func TestRefusalsOfASubscription(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")

	stranger := app.Browser().Subscribe(watchActivity)
	stranger.Next().WantCode(fault.Unauthenticated)
	stranger.WantEnd()
	ada.GraphQL(watchActivity).WantCode(fault.InvalidInput)
	ada.Subscribe(`subscription { nothing }`).Next().WantCode(fault.InvalidInput)

	for range 10 {
		ada.Subscribe(watchActivity)
	}
	ada.Subscribe(watchActivity).Next().WantCode(fault.LimitReached)
}

func TestAQueryCanBeAnsweredAsAStream(t *testing.T) {
	t.Parallel()
	stream := apptest.New(t).SignUp("ada@example.com").Subscribe(`{ me { email } }`)
	stream.Next().Want("data.me.email", "ada@example.com")
	stream.WantEnd()
}
