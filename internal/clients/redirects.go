package clients

import (
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// loopback splits a URI around the port that a native app picks as it runs. The name
// localhost is left out, since it may resolve elsewhere (RFC 8252, sections 7.3 and 8.3).
var loopback = regexp.MustCompile(`^(http://(?:127\.0\.0\.1|\[::1\]))(?::\d{1,5})?([/?].*)?$`)

func checkRedirects(field string, uris []string) error {
	for _, uri := range uris {
		u, err := url.Parse(uri)
		if err != nil || !u.IsAbs() || strings.Contains(uri, "#") || slices.Contains([]string{"javascript", "vbscript", "data", "file"}, u.Scheme) ||
			(u.Host == "" && (u.Scheme == "http" || u.Scheme == "https")) {
			return fault.Invalid(field, "The redirect URI %q must be absolute and have no fragment.", uri)
		}
		if u.Scheme == "http" && !onDevice(u.Hostname()) {
			return fault.Invalid(field, "The redirect URI %q must use https. Only localhost and loopback addresses may use http.", uri)
		}
	}
	return nil
}

// onDevice reports whether a code sent to host stays off the network (RFC 9700, section 2.6).
func onDevice(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || (err == nil && address.IsLoopback())
}

// RedirectsTo reports whether a code may be sent to uri.
func (c *Client) RedirectsTo(uri string) bool { return c.among(c.RedirectURIs, uri) }

// LogsOutTo reports whether a browser may be sent to uri after a logout.
func (c *Client) LogsOutTo(uri string) bool { return c.among(c.PostLogoutRedirectURIs, uri) }

func (c *Client) among(registered []string, uri string) bool {
	return slices.ContainsFunc(registered, func(known string) bool {
		return known == uri || (c.Public && loopback.ReplaceAllString(known, "$1$2") == loopback.ReplaceAllString(uri, "$1$2"))
	})
}
