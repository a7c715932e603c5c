package web

import (
	"net/http"
	"net/netip"
	"testing"
)

func FuzzForwardedAddress(f *testing.F) {
	for _, seed := range []string{"", "192.0.2.1", "192.0.2.1:80, 10.0.0.2", "[2001:db8::1]:443", "::ffff:10.0.0.3", "fe80::1%eth0", "unknown,,\x00"} {
		f.Add(seed)
	}
	trusted := []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}
	caller := netip.MustParseAddr("198.51.100.7")
	from := func(peer string, forwarded ...string) (netip.Addr, bool) {
		return clientAddress(&http.Request{RemoteAddr: peer + ":4000", Header: http.Header{"X-Forwarded-For": forwarded}}, trusted)
	}
	f.Fuzz(func(t *testing.T, claimed string) {
		if got, proxied := from(caller.String(), claimed); got != caller || proxied {
			t.Fatalf("a direct caller who claims %q is %s", claimed, got)
		}
		for _, lines := range [][]string{{claimed + ", " + caller.String()}, {claimed, caller.String() + ",10.0.0.2"}} {
			if got, proxied := from("10.0.0.1", lines...); got != caller || !proxied {
				t.Fatalf("behind a proxy, %q is %s", lines, got)
			}
		}
		if got, _ := from("10.0.0.1", claimed); !got.IsValid() || got.Is4In6() || got.Zone() != "" {
			t.Fatalf("%q is %s, which no range would match", claimed, got)
		}
	})
}
