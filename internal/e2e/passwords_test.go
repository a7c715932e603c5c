package e2e

import (
	"crypto/sha1" //nolint:gosec // The API is keyed by SHA-1.
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestANewPasswordMustMeetThePolicy(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	b := app.Browser()

	for route, flow := range map[string]string{
		"signup/create": b.VerifiedSignUp("grace@example.com"), "recovery/reset": b.BeginRecovery("ada@example.com", "ada@example.com").Flow(),
	} {
		for password, reason := range map[string]string{
			"plum-kettle":                          "at least 12",
			"ke\u0301ttle-plu\u0308m":              "at least 12",
			strings.Repeat("x", 257):               "at most 256",
			"1qaz2wsx3edc":                         "easy to guess",
			"passwordpassword":                     "easy to guess",
			"Ada@Example.com+Grace@Example.com-kx": "email address",
		} {
			reply := b.Choose(route, flow, apptest.WithPassword(password)).WantCode(fault.PasswordRejected).WantField("methods[0].password")
			if !strings.Contains(reply.Text("detail"), reason) || strings.Contains(reply.Body, password) {
				t.Errorf("want %q refused with %q and not repeated, got %s", password, reason, reply.Body)
			}
		}
		b.Choose(route, flow, apptest.WithPassword("plum kettles")).WantComplete()
	}
}

func TestComposedAndDecomposedPasswordsBothSignIn(t *testing.T) {
	t.Parallel()
	spellings := []string{"caf\u00e9-kettle-orbit", "cafe\u0301-kettle-orbit"}
	app := apptest.New(t)
	for i, chosen := range spellings {
		b := app.SignUp(fmt.Sprintf("person%d@example.com", i), apptest.WithPassword(chosen))
		for _, typed := range spellings {
			b.SignIn(b.Email, typed).WantComplete()
		}
		b.SignIn(b.Email, "cafe-kettle-orbit").WantCode(fault.InvalidCredentials)
	}
}

func TestAPasswordMadeOfTheServicesNamesIsRefused(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	guessable := []string{"Quovrix Zandleth", "quovrixzandleth1", "Vexmorquiltap!"}
	for i, password := range guessable {
		app.SignUp(fmt.Sprintf("person%d@example.com", i), apptest.WithPassword(password))
	}

	app.Restart("APP_NAME=Quovrix Zandleth", "PUBLIC_URL=https://id.vexmorquiltap.example")

	b := app.Browser()
	flow := b.VerifiedSignUp("ada@example.com")
	for _, password := range guessable {
		b.Choose("signup/create", flow, apptest.WithPassword(password)).WantCode(fault.PasswordRejected)
	}
	b.Choose("signup/create", flow, apptest.WithPassword("quovrix-plum-kettle-orbit")).WantComplete()
	b.SignIn("person0@example.com", guessable[0]).WantComplete()
	b.SignIn("person0@example.com", strings.ToLower(guessable[0])).WantCode(fault.InvalidCredentials)
}

func TestANewStoreHasNoAccountAndNoClient(t *testing.T) {
	t.Parallel()
	read := apptest.New(t).Store.Read
	if people, clients := read.Identity.Query().CountX(t.Context()), read.Application.Query().CountX(t.Context()); people+clients != 0 {
		t.Errorf("a new store has %d accounts and %d clients", people, clients)
	}
}

func TestEveryCharacterOfALongPasswordCounts(t *testing.T) {
	t.Parallel()
	first255 := apptest.Password + strings.Repeat("é", 255-len(apptest.Password))
	ada := apptest.New(t).SignUp("ada@example.com", apptest.WithPassword(first255+"a"))

	ada.SignIn("ada@example.com", first255[:71]).WantCode(fault.InvalidCredentials)
	ada.SignIn("ada@example.com", first255+"b").WantCode(fault.InvalidCredentials)
	ada.SignIn("ada@example.com", first255+"ab").WantCode(fault.InvalidInput).WantField("password")
	ada.SignIn("ada@example.com", first255+"a").WantComplete()
}

func TestAGoodSignInRehashesAtTheNewCost(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	app.Restart("PASSWORD_ARGON2_MEMORY_KIB=128")
	wantCost := func(cost string) {
		t.Helper()
		if hash := app.Store.Read.AuthStrategy.Query().OnlyX(t.Context()).State; !strings.HasPrefix(hash, "$argon2id$v=19$"+cost) {
			t.Errorf("want a hash with %s, got %s", cost, hash)
		}
	}

	ada.SignIn("ada@example.com", "not the password").WantCode(fault.InvalidCredentials)
	wantCost("m=64,")
	app.Browser().SignIn("ada@example.com", apptest.Password).WantComplete()
	wantCost("m=128,")

	ada.WantSignedIn()
	ada.SignIn("ada@example.com", apptest.Password).WantComplete()
}

func breachService(t *testing.T, handler http.HandlerFunc) (setting string) {
	service := httptest.NewServer(handler)
	t.Cleanup(service.Close)
	return "PASSWORD_BREACH_CHECK_URL=" + service.URL
}

func TestABreachedPasswordIsRefused(t *testing.T) {
	t.Parallel()
	const breached = "walnut-lantern-drift"
	counts := map[string]int{breached: 3, apptest.Password: 0} // A count of 0 is padding.
	b := apptest.New(t, breachService(t, func(w http.ResponseWriter, r *http.Request) {
		if !regexp.MustCompile(`^/range/[0-9A-F]{5}$`).MatchString(r.RequestURI) || r.Header.Get("Add-Padding") != "true" {
			t.Errorf("want a padded request for five digits, got %s %v", r.RequestURI, r.Header)
		}
		for password, count := range counts {
			hash := fmt.Sprintf("%X", sha1.Sum([]byte(password))) //nolint:gosec // The API is keyed by SHA-1.
			if r.URL.Path == "/range/"+hash[:5] {
				fmt.Fprintf(w, "%s:%d\r\n", hash[5:], count)
			}
		}
	})).Browser()
	flow := b.VerifiedSignUp("ada@example.com")

	b.Choose("signup/create", flow, apptest.WithPassword(breached)).WantCode(fault.PasswordRejected)
	b.Choose("signup/create", flow, apptest.WithPassword(apptest.Password)).WantComplete()
	b.Recover("ada@example.com", apptest.WithPassword(breached)).WantCode(fault.PasswordRejected)
}

func TestSignUpGoesOnWithoutTheBreachService(t *testing.T) {
	t.Parallel()
	for name, handler := range map[string]http.HandlerFunc{
		"hanging": func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
		"failing": func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t, breachService(t, handler), "PASSWORD_BREACH_CHECK_TIMEOUT=100ms")

			app.SignUp("ada@example.com").SignIn("ada@example.com", apptest.Password).WantComplete()

			if n := strings.Count(app.Log(), "breach check failed"); n != 1 {
				t.Errorf("want one check, given up and logged, got %d", n)
			}
		})
	}
}

func TestAFloodOfSignInsIsShedWhileHealthChecksAnswer(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PASSWORD_HASH_WORKERS=1", "PASSWORD_HASH_QUEUE=1",
		"PASSWORD_ARGON2_MEMORY_KIB=32768", "PASSWORD_ARGON2_PASSES=6")
	app.SignUp("ada@example.com")
	b := app.Browser()
	flows := make([]string, 200)
	for i := range flows {
		name := fmt.Sprintf("nobody%d@example.com", i)
		if i%25 == 0 {
			name = "ada@example.com"
		}
		flows[i] = b.Identify(name, "")
	}

	codes := apptest.Race(len(flows), func(i int) *apptest.Reply {
		reply := b.Post("signin/verify/password", apptest.JSON{"flow": flows[i], "password": "not the password"})
		if reply.Code() != fault.Unavailable {
			return reply
		}
		if health := b.Get("/healthz"); reply.Status != http.StatusServiceUnavailable || reply.Wait() == 0 || health.Status != http.StatusOK {
			t.Errorf("want 503 with Retry-After and a healthy server, got %d %v and %d", reply.Status, reply.Header, health.Status)
		}
		return reply
	})

	if shed, hashed := codes[fault.Unavailable], codes[fault.InvalidCredentials]; shed == 0 || hashed == 0 || shed+hashed != len(flows) {
		t.Errorf("want some hashed and the rest shed, got %v", codes)
	}
	b.SignIn("ada@example.com", apptest.Password).WantComplete()
}
