package did

import (
	"net/netip"
	"slices"
)

// globalUnicast is all of IPv6 that is handed out. Loopback, link-local, unique
// local, multicast, IPv4-mapped and NAT64 addresses lie outside it.
var globalUnicast = netip.MustParsePrefix("2000::/3")

var notPublic = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),        // This network
	netip.MustParsePrefix("10.0.0.0/8"),       // Private
	netip.MustParsePrefix("100.64.0.0/10"),    // Carrier-grade NAT
	netip.MustParsePrefix("127.0.0.0/8"),      // Loopback
	netip.MustParsePrefix("168.63.129.16/32"), // Azure's host services
	netip.MustParsePrefix("169.254.0.0/16"),   // Link-local, and clouds' metadata
	netip.MustParsePrefix("172.16.0.0/12"),    // Private
	netip.MustParsePrefix("192.0.0.0/24"),     // Protocol assignments
	netip.MustParsePrefix("192.0.2.0/24"),     // Documentation
	netip.MustParsePrefix("192.88.99.0/24"),   // 6to4 relays
	netip.MustParsePrefix("192.168.0.0/16"),   // Private
	netip.MustParsePrefix("198.18.0.0/15"),    // Benchmarking
	netip.MustParsePrefix("198.51.100.0/24"),  // Documentation
	netip.MustParsePrefix("203.0.113.0/24"),   // Documentation
	netip.MustParsePrefix("224.0.0.0/3"),      // Multicast, reserved and broadcast
	netip.MustParsePrefix("2001::/23"),        // Protocol assignments, with Teredo
	netip.MustParsePrefix("2001:db8::/32"),    // Documentation
	netip.MustParsePrefix("2002::/16"),        // 6to4, which wraps any IPv4 address
	netip.MustParsePrefix("3fff::/20"),        // Documentation
}

// isPublic reports whether a stranger may make us connect to an address.
func isPublic(addr netip.Addr) bool {
	// No prefix contains an address that has a zone, so the first test refuses those too.
	return (addr.Is4() || globalUnicast.Contains(addr)) &&
		!slices.ContainsFunc(notPublic, func(p netip.Prefix) bool { return p.Contains(addr) })
}
