package e2e

import (
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

const trustOwnProxy = "TRUSTED_PROXIES=127.0.0.1"

// storeIPDevices writes to the store, since the API refuses a device that shuts out its own caller.
func storeIPDevices(t *testing.T, b *apptest.Browser, status device.Status, networks ...string) {
	t.Helper()
	for _, network := range networks {
		err := b.App.Store.InTx(t.Context(), func(tx *store.Tx) error {
			return tx.Device.Create().SetIdentityID(uuid.MustParse(b.UserID)).SetCreatedAt(tx.Now).
				SetType(device.TypeIP).SetName("Office").SetStatus(status).SetNetwork(network).Exec(t.Context())
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestNetworksDecideEveryCallButUserinfo(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, trustOwnProxy)
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	byCookie, _ := cookieSession(app, ada.Email)
	storeIPDevices(t, ada, device.StatusACTIVE, "203.0.113.0/25", "198.51.100.7", "2001:db8:1::/48", "2001:db8:2::1")
	storeIPDevices(t, ada, device.StatusDISABLED, "192.0.2.0/24")
	storeIPDevices(t, grace, device.StatusDISABLED, "192.0.2.0/24")

	const refused = fault.IPNotAllowed
	for forwarded, want := range map[string]fault.Code{
		"203.0.113.127": "", "198.51.100.7": "", "::ffff:198.51.100.7": "", "2001:db8:1:ff::9": "", "2001:db8:2::1": "",
		"203.0.113.128": refused, "198.51.100.8": refused, "2001:db8:2::2": refused, "192.0.2.1": refused,
		"192.0.2.1, 198.51.100.7": "", "198.51.100.7, 192.0.2.1": refused, "198.51.100.7, unknown": refused, "": refused,
	} {
		for _, b := range []*apptest.Browser{ada, byCookie} {
			b.Header.Set("X-Forwarded-For", forwarded)
			for call, reply := range map[string]*apptest.Reply{
				"GraphQL": b.GraphQL(`{ me { id } }`), "gateway": b.Get(gatewayCheck), "re-authentication": b.Post("signin/reauthenticate", nil),
			} {
				if reply.Code() != want {
					t.Errorf("%s from %q: want %q, got %d %s", call, forwarded, want, reply.Status, reply.Body)
				}
			}
			b.Get("/api/userinfo").WantOK().Want("id", ada.UserID)
		}
	}
	grace.GraphQL(`{ me { id } }`).WantOK()
}

func TestNetworksIgnoreAnAddressFromAnUntrustedProxy(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	storeIPDevices(t, ada, device.StatusACTIVE, "203.0.113.7")

	ada.Do(http.MethodGet, gatewayCheck, nil, http.Header{"X-Forwarded-For": {"203.0.113.7"}}).WantCode(fault.IPNotAllowed)

	ada.Post("session/signout", nil).WantOK()
	ada.Get("/api/userinfo").WantCode(fault.Unauthenticated)
}

func TestNetworksRefuseARefreshAndLeaveTheSessionAsItWas(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, trustOwnProxy)
	ada := app.SignUp("ada@example.com")
	spent := ada.RefreshToken
	ada.Refresh().WantComplete()
	storeIPDevices(t, ada, device.StatusACTIVE, "203.0.113.7")
	app.Clock.Advance(time.Minute)

	ada.Refresh().WantCode(fault.IPNotAllowed)
	ada.Post("session/refresh", apptest.JSON{"refreshToken": spent}).WantCode(fault.IPNotAllowed)

	app.Clock.Advance(time.Minute)
	ada.Header.Set("X-Forwarded-For", "203.0.113.7")
	ada.Refresh().WantComplete()
}

func TestNetworksEndAStreamFromOutsideOnly(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	outside, inside := ada.Subscribe(watchActivity), grace.Subscribe(watchActivity)

	storeIPDevices(t, ada, device.StatusACTIVE, "203.0.113.7")
	storeIPDevices(t, grace, device.StatusACTIVE, "127.0.0.1")

	outside.WantEnd()
	updateOwnProfile(grace, apptest.JSON{"fullName": "Grace"}).WantOK()
	inside.Next().Want("data.accountActivity.type", "profile.updated")
}
