// Package allowlist decides which web origins may call the service, and where a
// browser may be sent afterwards.
package allowlist

import (
	"net/url"
	"slices"
	"strings"
)

const maxURLLength = 2048

// List holds what the operator allowed.
type List struct {
	// PublicURL is our own origin, which is always allowed.
	PublicURL string
	Origins   []string
	// ReturnURLs, if any, replace Origins as the places to return to.
	ReturnURLs []string
	// Localhost allows every port of the developer's own machine.
	Localhost bool
}

// Origin reports whether pages of this origin may call us with a session.
func (l List) Origin(origin string) bool {
	if origin == l.PublicURL || slices.Contains(l.Origins, origin) {
		return true
	}
	if !l.Localhost {
		return false
	}
	u, err := url.Parse(origin)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && origin == u.Scheme+"://"+u.Host &&
		slices.Contains([]string{"localhost", "127.0.0.1", "::1"}, u.Hostname())
}

// ReturnTo reports whether a browser may be sent to target.
func (l List) ReturnTo(target string) bool {
	if slices.Contains(l.ReturnURLs, target) {
		return true
	}
	// Browsers read a backslash as a slash, and net/url does not.
	u, err := url.Parse(target)
	if err != nil || u.User != nil || len(target) > maxURLLength || strings.Contains(target, `\`) {
		return false
	}
	origin := u.Scheme + "://" + u.Host
	if len(l.ReturnURLs) > 0 {
		return origin == l.PublicURL
	}
	return l.Origin(origin)
}
