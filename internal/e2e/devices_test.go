package e2e

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func wantLastMailToSay(t *testing.T, b *apptest.Browser, words string) {
	t.Helper()
	if text := b.App.LastMessage(b.Email).Text; !strings.Contains(text, words) {
		t.Fatalf("want %q in:\n%s", words, text)
	}
}

func TestAMobileDeviceIsListedMailedAndExportedWithoutItsToken(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")

	phone := ada.RegisterMobileDevice(" Ada's phone ")

	wantLastMailToSay(t, ada, "Mobile device: Ada's phone")
	ada.GraphQL(`{ me { devices { type name status network registrarClient } activity(first: 1) { edges { node { type } } } } }`).
		Want("data.me.devices", []apptest.JSON{{"type": "MOBILE", "name": "Ada's phone", "status": "ACTIVE", "network": nil, "registrarClient": "selfsame"}}).
		Want("data.me.activity.edges.0.node.type", "device.added")
	held := app.Dump()
	held["export"] = ada.GraphQL(`mutation { exportAccount { data } }`).Want("data.exportAccount.data.devices.0.id", phone["id"]).Body
	held["log"] = app.Log()
	for place, text := range held {
		if strings.Contains(text, phone["token"].(string)) {
			t.Errorf("%s holds the token", place)
		}
	}
	// It makes no second step required.
	app.Browser().SignIn(ada.Email, apptest.Password).WantComplete()
}

func TestOnlyAnActiveDevicePassesTheSecondStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
	phone, tablet := ada.RegisterMobileDevice("Phone"), ada.RegisterMobileDevice("Tablet")
	b := app.Browser()
	second := func() string { return b.SignIn(ada.Email, apptest.Password).WantNext("verify").Flow() }
	b.ProveDevice(b.Identify(ada.Email, ""), phone).WantCode(fault.InvalidInput)

	pending := second()
	ada.SetDeviceStatus(phone["id"], "DISABLED").WantOK()
	b.ProveDevice(pending, tablet).WantCode(fault.FlowExpired)
	b.ProveDevice(second(), phone).WantCode(fault.InvalidCredentials)

	ada.SetDeviceStatus(phone["id"], "ACTIVE").WantOK()
	b.ProveDevice(second(), phone).WantComplete()
	b.Get("/api/userinfo").Want("amr", []string{"pwd", "swk", "mfa"})

	pending = second()
	ada.RemoveDevice(phone["id"]).WantOK()
	b.ProveDevice(pending, tablet).WantCode(fault.FlowExpired)
	b.ProveDevice(second(), phone).WantCode(fault.InvalidCredentials)
}

func TestNoChangeOfDevicesShutsOutItsOwnRequest(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "TRUSTED_PROXIES=127.0.0.1")
	ada, away := app.SignUp("ada@example.com"), app.Browser()
	ada.Header.Set("X-Forwarded-For", "203.0.113.7")
	away.Header.Set("X-Forwarded-For", "2001:db8::1")

	ada.RegisterIPDevice("2001:db8::/32").WantCode(fault.IPNotAllowed)
	here := ada.RegisterIPDevice("203.0.113.9/24").IPDeviceID()
	wantLastMailToSay(t, ada, "Network: 203.0.113.0/24")
	away.SignIn(ada.Email, apptest.Password).WantCode(fault.IPNotAllowed)
	there := ada.RegisterIPDevice("2001:DB8::1").IPDeviceID()
	away.SignIn(ada.Email, apptest.Password).WantComplete()

	ada.SetDeviceStatus(here, "DISABLED").WantCode(fault.IPNotAllowed)
	ada.RemoveDevice(here).WantCode(fault.IPNotAllowed)
	ada.GraphQL(`{ me { devices { network status } } }`).Want("data.me.devices", []apptest.JSON{
		{"network": "203.0.113.0/24", "status": "ACTIVE"}, {"network": "2001:db8::1", "status": "ACTIVE"},
	})
	ada.SetDeviceStatus(there, "DISABLED").WantOK()
	ada.RemoveDevice(here).WantOK()
	ada.SetDeviceStatus(there, "ACTIVE").WantCode(fault.IPNotAllowed)
}

func TestBadDevicesAndTheFiftyFirstAreRefused(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	for _, network := range []string{"", "example.com", "127.0.0.1/33", "fe80::1%eth0", "::ffff:127.0.0.1/8"} {
		ada.RegisterIPDevice(network).WantCode(fault.InvalidInput).WantField("network")
	}
	for _, name := range []string{" ", "two\nlines", strings.Repeat("x", 1000)} {
		ada.GraphQL(`mutation($name: String!) { registerMobileDevice(name: $name) { token } }`, apptest.JSON{"name": name}).
			WantCode(fault.InvalidInput).WantField("name")
	}

	codes := apptest.Race(53, func(int) *apptest.Reply { return ada.RegisterIPDevice("127.0.0.0/8") })

	if codes[""] != 50 || codes[fault.LimitReached] != 3 {
		t.Errorf("want 50 devices and 3 refusals, got %v", codes)
	}
}
