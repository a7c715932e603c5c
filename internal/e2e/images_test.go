package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

func createWithImage(b *apptest.Browser, flow, id string) *apptest.Reply {
	methods := []apptest.JSON{apptest.WithPassword(apptest.Password), apptest.WithMethod("magic-link", 1), apptest.WithMethod("email-otp", 1)}
	return b.Post("signup/create", apptest.JSON{"flow": flow, "methods": methods, "securityImage": id})
}

func signUpWithFox(app *apptest.App) *apptest.Browser {
	ada := app.Browser()
	createWithImage(ada, ada.VerifiedSignUp("ada@example.com"), "fox").WantComplete()
	return ada
}

func TestEveryImageOnOfferIsServed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, pictures := app.Browser(), map[string]bool{}

	for _, image := range b.GraphQL(`{ options { securityImages { url } } }`).WantOK().Get("data.options.securityImages.#.url").Array() {
		reply := b.Get(strings.TrimPrefix(image.String(), app.URL)).WantOK()
		pictures[reply.Body] = true
		for name, want := range map[string]string{"Content-Type": "image/svg+xml", "Cache-Control": "public", "Content-Security-Policy": "default-src 'none'"} {
			if got := reply.Header.Get(name); !strings.HasPrefix(got, want) {
				t.Errorf("%s has %s: %s", image, name, got)
			}
		}
	}

	if len(pictures) < 24 {
		t.Errorf("there are only %d different pictures", len(pictures))
	}
	for _, file := range []string{"unicorn.svg", "fox", "..%2Fsecurityimage.go"} {
		if status := b.Get("/images/" + file).Status; status != http.StatusNotFound {
			t.Errorf("%s gave %d", file, status)
		}
	}
}

func TestAnImageIsChosenOrDrawnAndCanBeChanged(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	const read = `{ me { securityImage { id } } }`
	if app.SignUp("grace@example.com").GraphQL(read).WantOK().Text("data.me.securityImage.id") == "" {
		t.Error("no image was drawn")
	}
	ada := app.Browser()
	flow := ada.VerifiedSignUp("ada@example.com")
	createWithImage(ada, flow, "unicorn").WantCode(fault.InvalidInput).WantField("securityImage")
	createWithImage(ada, flow, "fox").WantComplete()
	ada.GraphQL(`mutation { setSecurityImage(id: "") { user { id } } }`).WantCode(fault.InvalidInput).WantField("id")
	ada.GraphQL(read).Want("data.me.securityImage.id", "fox")

	ada.GraphQL(`mutation { setSecurityImage(id: "pine-tree") { user { id } } }`).WantOK()

	ada.GraphQL(`mutation { exportAccount { data } }`).Want("data.exportAccount.data.securityImage.id", "pine-tree")
	if text := app.LastMessage(ada.Email).Text; !strings.Contains(text, "it was: Fox") || !strings.Contains(text, "Your security image: Pine tree") {
		t.Errorf("want the notice to name both images, got %q", text)
	}
}

func TestOnlyAKnownBrowserIsShownTheImage(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace := signUpWithFox(app), app.SignUp("grace@example.com")
	fox := apptest.JSON{"id": "fox", "name": "Fox", "url": app.URL + "/images/fox.svg"}
	wantNone := func(reply *apptest.Reply) {
		t.Helper()
		if strings.Contains(reply.WantOK().Body, "securityImage") {
			t.Errorf("an image was shown: %s", reply.Body)
		}
	}

	for _, route := range []string{"signin/identify", "recovery/identify"} {
		ada.Post(route, apptest.JSON{"identifier": ada.Email, "browserToken": ada.BrowserToken}).Want("securityImage", fox)
		wantNone(app.Browser().Post(route, apptest.JSON{"identifier": ada.Email}))
		wantNone(grace.Post(route, apptest.JSON{"identifier": ada.Email, "browserToken": grace.BrowserToken}))
		wantNone(ada.Post(route, apptest.JSON{"identifier": "nobody@example.com", "browserToken": ada.BrowserToken}))
	}
	ada.Post("signin/reauthenticate", apptest.JSON{"browserToken": ada.BrowserToken}).Want("securityImage", fox)
	ada.Post("signin/prepare/email-otp", apptest.JSON{"flow": ada.Identify(ada.Email, "")}).Want("securityImage", fox)

	// What counts for a link is the browser that opens it.
	ada.Post("recovery/identify", apptest.JSON{"identifier": ada.Email, "browserToken": ada.BrowserToken}).WantNext("verify")
	wantNone(app.Browser().Post("recovery/verify", apptest.JSON{"token": app.LastMessage(ada.Email).Token}).WantNext("reset"))
	app.Browser().Post("recovery/identify", apptest.JSON{"identifier": ada.Email}).WantNext("verify")
	ada.Post("recovery/verify", apptest.JSON{"token": app.LastMessage(ada.Email).Token, "browserToken": ada.BrowserToken}).Want("securityImage", fox)
}

func TestOnlyMailToAVerifiedAddressShowsTheImage(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, stranger := signUpWithFox(app), app.Browser()
	wantShown := func(what, to string, want bool) {
		t.Helper()
		if text := app.LastMessage(to).Text; strings.Contains(text, "Fox") != want {
			t.Errorf("%s: want the image shown to be %t in %q", what, want, text)
		}
	}

	stranger.AskForCode(ada.Email)
	wantShown("a sign-in code", ada.Email, true)
	stranger.Post("signup/identify", apptest.JSON{"email": ada.Email}).WantNext("verify")
	wantShown("a second sign-up", ada.Email, false)
	ada.AddLoginID("secondary_email", "typo@example.com").WantOK()
	wantShown("an added address", "typo@example.com", false)

	err := app.Store.InTx(t.Context(), func(tx *store.Tx) error { return tx.Profile.Update().ClearEmailVerifiedAt().Exec(t.Context()) })
	if err != nil {
		t.Fatal(err)
	}
	stranger.AskForCode(ada.Email)
	wantShown("an unverified profile", ada.Email, false)
}
