package e2e

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func bcryptOf(t *testing.T, password string) string {
	t.Helper()
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	return string(hash)
}

func TestACreatedUserSignsInByLoginAndByAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	for i, login := range []string{"Lovelace", "+46 70 123 45 67", "Work@Example.com"} {
		email, verified := fmt.Sprintf("ada%d@example.com", i), i == 0
		input := newUser(login, nil)
		input["profile"] = apptest.JSON{
			"login": login, "email": strings.ToUpper(email), "emailVerified": verified,
			"fullName": "Ada L", "displayName": "Ada", "reference": "hr-7", "tags": []string{"staff"},
		}
		id := operator.CreateUser(input).WantUser("STAGED")
		ada := app.Browser()
		ada.SignIn(email, apptest.Password).WantCode(fault.AccountDisabled)
		operator.Transition("activateUser", id).WantUser("ACTIVE")
		ada.SignIn(strings.ToLower(login), apptest.Password).WantComplete()
		ada.SignIn(email, apptest.Password).WantComplete()
		ada.GraphQL(`{ me { isVerified } }`).Want("data.me.isVerified", verified)
		operator.Admin(`query($id: ID!) { user(id: $id) { email fullName displayName reference tags } }`, apptest.JSON{"id": id}).
			Want("data.user", apptest.JSON{"email": email, "fullName": "Ada L", "displayName": "Ada", "reference": "hr-7", "tags": []string{"staff"}})
		if sent := app.Inbox(email); len(sent) > 0 {
			t.Errorf("nobody asked for %v", sent)
		}
	}
}

func TestACreatedUserTakesHashedPasswordsOfAnyKind(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	digest := sha256.Sum256([]byte("salt" + "short"))
	input := newUser("ada@example.com", apptest.JSON{})
	input["credentials"] = apptest.JSON{
		"password": apptest.JSON{"encoded": bcryptOf(t, "old")},
		"otherPasswords": []apptest.JSON{
			{"kind": "pin", "value": "840271"},
			{
				"kind": "web", "algorithm": "SHA256", "value": base64.StdEncoding.EncodeToString(digest[:]),
				"salt": "salt", "saltOrder": "PREFIX",
			},
		},
	}
	app.Operator().CreateUser(input).WantUser("ACTIVE")
	ada := app.Browser()
	ada.SignIn("ada@example.com", "short").WantCode(fault.InvalidCredentials)
	ada.SignIn("ada@example.com", "old").WantComplete()
	ada.SignInWithKind(ada.Email, "web", "short", nil).WantComplete()
	app.Browser().SignInWithKind(ada.Email, "pin", "840271", ada.RegisterMobileDevice("phone")).WantComplete()
}

func TestARefusedUserLeavesNothing(t *testing.T) {
	t.Parallel()
	type object = apptest.JSON
	app := apptest.New(t)
	operator := app.Operator()
	operator.CreateUser(object{"profile": object{"login": "taken", "email": "taken@example.com"}}).WantUser("STAGED")
	operator.Transition("anonymizeUser", app.SignUp("blocked@example.com").UserID, "blockReturn: true").WantOK()
	ada, good := object{"login": "ada@example.com"}, object{"value": apptest.Password}
	for _, c := range []struct {
		profile, credentials object
		code                 fault.Code
		field                string
	}{
		{object{"login": " "}, nil, fault.InvalidInput, "profile.login"},
		{object{"login": "ada"}, nil, fault.InvalidInput, "profile.email"},
		{object{"login": "ada", "email": "nowhere"}, nil, fault.InvalidInput, "profile.email"},
		{object{"login": "ada@example.com", "fullName": "a\nb"}, nil, fault.InvalidInput, "profile.fullName"},
		{object{"login": "ada@example.com", "tags": []string{"a\x00"}}, nil, fault.InvalidInput, "profile.tags"},
		{object{"login": "Taken@example.com"}, nil, fault.IdentifierTaken, "profile.login"},
		{object{"login": "TAKEN", "email": "ada@example.com"}, nil, fault.IdentifierTaken, "profile.login"},
		{object{"login": "ada", "email": "taken@example.com"}, nil, fault.IdentifierTaken, "profile.email"},
		{object{"login": "blocked@example.com"}, nil, fault.IdentifierTaken, "profile.login"},
		{object{"login": "blocked@example.com", "email": "ada@example.com"}, nil, fault.IdentifierTaken, "profile.login"},
		{ada, object{"password": object{"value": "short"}}, fault.PasswordRejected, "credentials.password.value"},
		{ada, object{"password": object{"value": "plum-ada@example.com"}}, fault.PasswordRejected, "credentials.password.value"},
		{ada, object{"password": object{}}, fault.InvalidInput, "credentials.password.value"},
		{ada, object{"password": object{"value": apptest.Password, "encoded": "x"}}, fault.InvalidInput, "credentials.password.value"},
		{ada, object{"password": object{"value": apptest.Password, "salt": "x"}}, fault.InvalidInput, "credentials.password.algorithm"},
		{ada, object{"password": object{"value": "!", "algorithm": "SHA1"}}, fault.InvalidInput, "credentials.password.value"},
		{ada, object{"password": object{"encoded": "$2b$nonsense"}}, fault.InvalidInput, "credentials.password.encoded"},
		{ada, object{"otherPasswords": []object{{"kind": "tan", "value": "1"}}}, fault.InvalidInput, "credentials.otherPasswords[0].kind"},
		{ada, object{"password": good, "otherPasswords": []object{good}}, fault.InvalidInput, "credentials.otherPasswords[0].kind"},
	} {
		operator.CreateUser(object{"activate": object{}, "profile": c.profile, "credentials": c.credentials}).WantCode(c.code).WantField(c.field)
	}
	codes := apptest.Race(8, func(int) *apptest.Reply { return operator.CreateUser(object{"activate": object{}, "profile": ada}) })
	if sent := len(app.Inbox("ada@example.com")); codes[""] != 1 || codes[fault.IdentifierTaken] != 7 || sent != 1 {
		t.Errorf("got %v and %d messages, want one user and one link", codes, sent)
	}
}

func TestTheLifecycleCommands(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PASSWORD_BREACH_CHECK_URL=off")
	run := func(wantStatus int, want, line string) string {
		t.Helper()
		stdout, stderr, status := app.Run(append([]string{"users"}, strings.Fields(line)...)...)
		if status != wantStatus || !strings.Contains([]string{stdout, stderr}[status], want) {
			t.Fatalf("%s: got %d %q %q, want %q", line, status, stdout, stderr, want)
		}
		return stdout
	}
	fileOf := func(content string) string {
		path := filepath.Join(t.TempDir(), "password")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	id := strings.Fields(run(0, "is STAGED", "create ada --email ada@example.com --password-file "+fileOf(apptest.Password+"\r\n")))[0]
	run(1, "Cannot suspend a user who is STAGED", "suspend ada")
	run(0, "is PROVISIONED", "activate Ada --link")
	// The command knows no publicUrl, so the server completes the link.
	message := app.AwaitMessage("ada@example.com", 1)
	if want := app.URL + "/link/activate#token=" + message.Token; message.Link != want || !strings.Contains(message.Text, want) {
		t.Errorf("got %+v, want a link to %s", message, want)
	}
	app.Browser().Activate(message.Token).WantComplete()
	app.Browser().SignIn("ada", apptest.Password).WantComplete()

	run(0, `"disableReason":"urn:example:leave"`, "suspend "+id+" --reason urn:example:leave --json")
	run(0, "is ACTIVE", "unsuspend ADA@example.com")
	run(0, "is ACTIVE", "unlock ada")
	run(0, "is SUSPENDED", "set-activation ada --valid-to 2020-01-01")
	run(0, "is ACTIVE", "set-activation ada --status enabled")
	run(0, "is ACTIVE", "set-activation ada --status none --valid-to none")
	run(1, "such as 2030-01-31", "set-activation ada --valid-to 03/04/2030")
	run(1, "at least one", "set-activation ada")
	run(0, "is PASSWORD_EXPIRED", "expire-password ada")
	run(0, "is RECOVERY", "reset-password ada")
	if link := app.AwaitMessage("ada@example.com", 2).Link; !strings.HasPrefix(link, app.URL+"/link/recovery#token=") {
		t.Errorf("the recovery link is %s", link)
	}
	run(0, "is DEPROVISIONED", "deactivate ada")
	run(1, "--yes", "anonymize ada")
	run(0, id+" is DEPROVISIONED", "anonymize ada --yes --block-return")
	run(1, "no such user", "unlock ada")
	run(1, "blocked", "create ada@example.com")

	run(1, "one line", "create bob@example.com --password-file "+fileOf("a\nb"))
	run(0, "is ACTIVE", "create bob@example.com --activate --hashed --password-file "+fileOf(bcryptOf(t, "old")))
	app.Browser().SignIn("bob@example.com", "old").WantComplete()
}
