package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const changedPassword = "walnut-ferry-signal"

func updateOwnProfile(b *apptest.Browser, input apptest.JSON) *apptest.Reply {
	return b.GraphQL(`mutation($input: UpdateProfileInput!) { updateProfile(input: $input) { user { id } } }`, apptest.JSON{"input": input})
}

func changeOwnPassword(b *apptest.Browser, old any, replacement string) *apptest.Reply {
	return b.GraphQL(`mutation($old: String, $new: String!) { changePassword(oldPassword: $old, newPassword: $new) { user { id } } }`,
		apptest.JSON{"old": old, "new": replacement})
}

func removeOwnStrategy(b *apptest.Browser, id string) *apptest.Reply {
	return b.GraphQL(`mutation($id: ID!) { removeAuthStrategy(id: $id) { user { id } } }`, apptest.JSON{"id": id})
}

func ownStrategyID(b *apptest.Browser, method string) string {
	return b.GraphQL(`{ me { authStrategies { id type } } }`).WantOK().Text(`data.me.authStrategies.#(type=="` + method + `").id`)
}

func wantNotice(t *testing.T, app *apptest.App, to, subject string) {
	t.Helper()
	if got := app.LastMessage(to).Subject; !strings.Contains(got, subject) {
		t.Errorf("want a notice about %q, got %q", subject, got)
	}
}

// metadataOfSize returns an object whose JSON has that many bytes.
func metadataOfSize(size int) apptest.JSON {
	return apptest.JSON{"a": strings.Repeat("x", size-len(`{"a":""}`))}
}

func TestUpdateProfileKeepsWhatIsOmittedAndClearsWhatIsNull(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	updateOwnProfile(ada, apptest.JSON{
		"fullName": " Ada <b>Lovelace</b> ", "displayName": "Ada", "timeZone": "Europe/Lisbon", "locale": "pt-pt", "metadata": apptest.JSON{"a": 1},
	}).WantOK()

	updateOwnProfile(ada, apptest.JSON{"displayName": nil, "metadata": apptest.JSON{"b": "\x00"}}).WantOK()

	ada.GraphQL(`{ me { fullName displayName timeZone locale metadata } }`).Want("data.me", apptest.JSON{
		"fullName": "Ada <b>Lovelace</b>", "displayName": nil, "timeZone": "Europe/Lisbon", "locale": "pt-PT", "metadata": apptest.JSON{"b": "\x00"},
	})
}

func TestABadProfileFieldIsNamedAndNothingChanges(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	for field, values := range map[string][]any{
		"fullName":  {nil, "two\nlines", "nul\x00", strings.Repeat("é", 257)},
		"avatarUrl": {"javascript:alert(1)", "/relative"},
		"timeZone":  {"Mars/Olympus", "Local", "../UTC"},
		"locale":    {"not a locale"},
	} {
		for _, value := range values {
			updateOwnProfile(ada, apptest.JSON{"firstName": "Ada", field: value}).WantCode(fault.InvalidInput).WantField(field)
		}
	}
	ada.GraphQL(`{ me { firstName } }`).WantOK().Want("data.me.firstName", nil)
}

func TestMetadataIsAnObjectOfBoundedSizeAndDepth(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	set := func(metadata any) *apptest.Reply { return updateOwnProfile(ada, apptest.JSON{"metadata": metadata}) }
	nested := func(depth int) json.RawMessage {
		return json.RawMessage(strings.Repeat(`{"a":`, depth) + "1" + strings.Repeat("}", depth))
	}

	set(metadataOfSize(16 << 10)).WantOK()
	set(metadataOfSize(16<<10 + 1)).WantCode(fault.TooLarge).WantField("metadata")
	set(nested(16)).WantOK()
	set(nested(17)).WantCode(fault.TooLarge).WantField("metadata")
	set([]int{1}).WantCode(fault.InvalidInput)
	set(json.RawMessage(`{"n":9007199254740993}`)).WantOK()

	if got := ada.GraphQL(`{ me { metadata } }`).Get("data.me.metadata.n").Raw; got != "9007199254740993" {
		t.Errorf("a large number came back as %s", got)
	}
}

func TestChangingThePasswordEndsOtherSessionsAndPendingCodes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	phone, stranger := anotherSession(app, ada.Email), app.Browser()
	flow := stranger.Post("recovery/identify", apptest.JSON{"identifier": ada.Email}).Flow()
	code := app.LastMessage(ada.Email).Code

	changeOwnPassword(ada, nil, changedPassword).WantOK()

	wantNotice(t, app, ada.Email, "password was changed")
	ada.WantSignedIn()
	phone.WantSignedOut()
	if reply := stranger.Post("recovery/verify", apptest.JSON{"flow": flow, "code": code}); reply.Code() == "" {
		t.Errorf("a code from before the change still works: %s", reply.Body)
	}
	phone.SignIn(ada.Email, apptest.Password).WantCode(fault.InvalidCredentials)
	phone.SignIn(ada.Email, changedPassword).WantComplete()
}

func TestAStaleSessionNeedsTheOldPasswordToChangeIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	app.Clock.Advance(pastTheInterval)

	changeOwnPassword(ada, nil, changedPassword).WantCode(fault.ReauthenticationRequired)
	changeOwnPassword(ada, "not-her-password", changedPassword).WantCode(fault.InvalidCredentials).WantField("oldPassword")
	changeOwnPassword(ada, apptest.Password, "short").WantCode(fault.PasswordRejected).WantField("newPassword")
	changeOwnPassword(ada, apptest.Password, changedPassword).WantOK()
}

func TestSomeoneWithNoPasswordSetsAFirstOne(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", apptest.JSON{"type": "email-otp"})
	changeOwnPassword(ada, "", changedPassword).WantField("oldPassword")

	changeOwnPassword(ada, nil, changedPassword).WantOK()

	app.Browser().SignIn(ada.Email, changedPassword).WantComplete()
}

func TestStrategiesAreAddedMovedAndRemovedWithANoticeEachTime(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	const move = `mutation($id: ID!) { updateAuthStrategy(id: $id, order: 2, name: "Work") { user { id } } }`

	for range 2 {
		ada.GraphQL(`mutation { addEmailOTP { user { authStrategies { type } } } }`).
			Want("data.addEmailOTP.user.authStrategies.#.type", []string{"PASSWORD", "EMAIL_OTP"})
	}
	wantNotice(t, app, ada.Email, "was added")
	password, code := ownStrategyID(ada, "PASSWORD"), ownStrategyID(ada, "EMAIL_OTP")

	ada.GraphQL(move, apptest.JSON{"id": password}).WantCode(fault.InvalidInput).WantField("order")
	ada.GraphQL(move, apptest.JSON{"id": code}).WantOK()
	wantNotice(t, app, ada.Email, "was changed")
	ada.GraphQL(`{ me { authStrategies { name order destination } } }`).
		Want("data.me.authStrategies.1", apptest.JSON{"name": "Work", "order": 2, "destination": ada.Email})
	app.Browser().SignIn(ada.Email, apptest.Password).WantNext("verify")

	// A link and then a code would be the same mailbox twice.
	ada.GraphQL(`mutation { addMagicLink { user { id } } }`).WantOK()
	removeOwnStrategy(ada, password).WantCode(fault.LastMethod)

	removeOwnStrategy(ada, code).WantOK()
	wantNotice(t, app, ada.Email, "was removed")
	app.Browser().SignIn(ada.Email, apptest.Password).WantComplete()
}

func TestParallelRemovalsLeaveOneWayIn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for round := range 5 {
		b := app.SignUp(fmt.Sprintf("ada%d@example.com", round),
			apptest.WithPassword(apptest.Password), apptest.JSON{"type": "email-otp"}, apptest.JSON{"type": "magic-link"})
		ids := []string{ownStrategyID(b, "PASSWORD"), ownStrategyID(b, "EMAIL_OTP"), ownStrategyID(b, "MAGIC_LINK")}

		codes := apptest.Race(len(ids), func(i int) *apptest.Reply { return removeOwnStrategy(b, ids[i]) })

		if codes[""] != 2 || codes[fault.LastMethod] != 1 {
			t.Errorf("want two removals and one LAST_METHOD, got %v", codes)
		}
		b.GraphQL(`{ me { authStrategies { id } } }`).Want("data.me.authStrategies.#", 1)
	}
}

func TestActivityIsPagedNewestFirst(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	updateOwnProfile(ada, apptest.JSON{"fullName": "Ada"}).WantOK()
	changeOwnPassword(ada, nil, changedPassword).WantOK()
	page := func(b *apptest.Browser, first int, after any) *apptest.Reply {
		return b.GraphQL(`query($first: Int, $after: String) { me { activity(first: $first, after: $after) {
			edges { node { type } } pageInfo { hasNextPage endCursor } } } }`, apptest.JSON{"first": first, "after": after})
	}
	const types, more = "data.me.activity.edges.#.node.type", "data.me.activity.pageInfo.hasNextPage"

	cursor := page(ada, 2, nil).Want(types, []string{"password.changed", "profile.updated"}).Want(more, true).
		Text("data.me.activity.pageInfo.endCursor")
	updateOwnProfile(ada, apptest.JSON{"fullName": "A newer event shifts no page"}).WantOK()
	page(ada, 2, cursor).Want(types, []string{"session.created", "account.created"}).Want(more, false)

	page(grace, 2, cursor).WantCode(fault.InvalidInput).WantField("after")
	page(ada, 2, "nonsense").WantCode(fault.InvalidInput).WantField("after")
	page(ada, 101, nil).WantCode(fault.InvalidInput).WantField("first")
	page(ada, -1, nil).WantCode(fault.InvalidInput).WantField("first")
}

func TestOptionsAreTheSameOverRESTAndGraphQL(t *testing.T) {
	t.Parallel()
	stranger := apptest.New(t, "PASSWORD_MIN_LENGTH=14").Browser()

	config := stranger.Get("/api/config").Want("methods", []string{"password", "email-otp", "sms-otp", "magic-link", "totp", "webauthn", "recovery-code", "device", "did"}).Want("passwordKinds.0.minLength", 14)

	stranger.GraphQL(`{ options { methods passwordKinds { kind minLength maxLength digitsOnly } providers { id } loginIDKeys realms updateLoginIDEnabled securityImages { id } securityQuestions { id } } }`).WantOK().
		Want("data.options.methods", []string{"PASSWORD", "EMAIL_OTP", "SMS_OTP", "MAGIC_LINK", "TOTP", "WEBAUTHN", "RECOVERY_CODE", "DEVICE", "DID"}).
		Want("data.options.passwordKinds", config.Get("passwordKinds").Value()).
		Want("data.options.@keys", config.Get("@keys").Value())
}
