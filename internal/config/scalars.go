package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// maxDuration is as good as for ever, and leaves room to add to it.
const maxDuration = 100 * 365 * day

var (
	errDuration = errors.New("must be a duration with a unit, such as 90s, 15m, 12h or 30d")
	bareNumber  = regexp.MustCompile(`^-?\d+$`)
	leadingDays = regexp.MustCompile(`^(\d+(?:\.\d+)?)d(\d.*)?$`)
)

// parseDuration adds days to the units of time.ParseDuration. A bare number is
// in bareUnit, where there is one.
func parseDuration(text, bareUnit string) (time.Duration, error) {
	if bareNumber.MatchString(text) {
		text += bareUnit
	}
	var days float64
	if parts := leadingDays.FindStringSubmatch(text); parts != nil {
		days, _ = strconv.ParseFloat(parts[1], 64) // Out of range gives infinity, which is cut below.
		text = "0s" + parts[2]
	}
	rest, err := time.ParseDuration(text)
	if err != nil {
		return 0, errDuration
	}
	whole := time.Duration(min(days*float64(day), float64(maxDuration)))
	return min(whole+min(rest, maxDuration), maxDuration), nil
}

// formatDuration writes d as people do: 30d, not 720h0m0s.
func formatDuration(d time.Duration) string {
	for _, unit := range []struct {
		size time.Duration
		name string
	}{{day, "d"}, {time.Hour, "h"}, {time.Minute, "m"}, {time.Second, "s"}} {
		if d > 0 && d%unit.size == 0 {
			return fmt.Sprintf("%d%s", d/unit.size, unit.name)
		}
	}
	return d.String()
}

func parseWhole(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, errors.New("must be a whole number, in digits alone")
	}
	return n, nil
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, errors.New("must be true or false")
}

func parseLevel(text string) (slog.Level, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(text)) != nil {
		return 0, errors.New("must be one of debug, info, warn, error")
	}
	return level, nil
}

// parsePrefix reads a range, or an address as a range of one. IPv4 inside IPv6
// is unmapped, or it would match no IPv4 peer.
func parsePrefix(text string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(addr.Unmap(), addr.Unmap().BitLen()), nil
	}
	prefix, err := netip.ParsePrefix(text)
	if err != nil {
		return netip.Prefix{}, errors.New("must be an IP address or a CIDR range, such as 10.0.0.0/8")
	}
	const mappedBits = 96
	if prefix.Addr().Is4In6() && prefix.Bits() >= mappedBits {
		prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-mappedBits)
	}
	return prefix.Masked(), nil
}
