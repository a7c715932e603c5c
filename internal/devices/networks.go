package devices

import (
	"context"
	"net/netip"
	"strings"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

// ErrNotAllowed refuses a call from outside the caller's IP devices.
var ErrNotAllowed = fault.New(fault.IPNotAllowed, "This account cannot be used from this network address.")

// Networks are the addresses and ranges of someone's active IP devices, separated by spaces.
type Networks string

// ActiveNetworks picks them out of rows.
func ActiveNetworks(rows []*ent.Device) Networks {
	var networks []string
	for _, row := range rows {
		if row.Type == device.TypeIP && row.Status == device.StatusACTIVE {
			networks = append(networks, *row.Network)
		}
	}
	return Networks(strings.Join(networks, " "))
}

// Admit refuses a request from outside the networks, if there are any.
func (n Networks) Admit(ctx context.Context) error {
	if n == "" {
		return nil
	}
	from := visitor.From(ctx).IP
	for text := range strings.FieldsSeq(string(n)) {
		if network, err := ParseNetwork(text); err == nil && network.Contains(from) {
			return nil
		}
	}
	return ErrNotAllowed
}

// ParseNetwork reads an address or a CIDR range, in IPv4 or IPv6.
func ParseNetwork(text string) (netip.Prefix, error) {
	text = strings.TrimSpace(text)
	network, err := netip.ParsePrefix(text)
	if address, addressErr := netip.ParseAddr(text); addressErr == nil && address.Zone() == "" {
		network, err = netip.PrefixFrom(address, address.BitLen()), nil
	}
	if err == nil && network.Addr().Is4In6() {
		network = netip.PrefixFrom(network.Addr().Unmap(), network.Bits()-96)
	}
	if err != nil || !network.IsValid() {
		return network, fault.Invalid("network", "network must be an IP address or a CIDR range, such as 203.0.113.0/24.")
	}
	return network.Masked(), nil
}
