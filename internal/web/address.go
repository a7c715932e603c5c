package web

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// clientAddress returns who is calling, and whether through a trusted proxy.
// X-Forwarded-For is read from the right, since each proxy appends to it and
// everything left of the last one that we trust is the caller's own invention.
func clientAddress(r *http.Request, trusted []netip.Prefix) (address netip.Addr, proxied bool) {
	isTrusted := func(a netip.Addr) bool {
		return slices.ContainsFunc(trusted, func(p netip.Prefix) bool { return p.Contains(a) })
	}
	address = parseAddress(r.RemoteAddr)
	if !isTrusted(address) {
		return address, false
	}
	hops := strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")
	for _, hop := range slices.Backward(hops) {
		next := parseAddress(strings.TrimSpace(hop))
		if !next.IsValid() {
			break
		}
		if address = next; !isTrusted(address) {
			break
		}
	}
	return address, true
}

// parseAddress takes an address with or without a port. A bad one is the zero Addr.
func parseAddress(text string) netip.Addr {
	withPort, err := netip.ParseAddrPort(text)
	address := withPort.Addr()
	if err != nil {
		address, _ = netip.ParseAddr(text)
	}
	return address.Unmap().WithZone("")
}
