package config

import (
	"errors"
	"net"
	"net/mail"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nyaruka/phonenumbers"

	"golang.org/x/net/idna"
)

const minSecretLength = 32

// formats check and normalise text, by the name in a format tag. They never
// pass on a parser's error, which would quote the text and any password in it.
var formats = map[string]func(string) (string, error){
	"baseUrl":      baseURL,
	"color":        color,
	"hostPort":     hostPort,
	"imageUrl":     imageURL,
	"mailbox":      mailbox,
	"masterSecret": masterSecret,
	"name":         name,
	"region":       region,
	"origin":       origin,
	"pageUrl":      pageURL,
	"postgresUrl":  postgresURL,
	"returnUrl":    returnURL,
	"smtpUrl":      smtpURL,
}

// hostNames allows the underscores that container names have.
var hostNames = idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.CheckHyphens(false))

func hostPort(text string) (string, error) {
	host, port, err := net.SplitHostPort(text)
	if err != nil || !isPort(port) || strings.ContainsAny(host, "/@ ") {
		return "", errors.New("must be an address and a port, such as 127.0.0.1:8080 or :8080")
	}
	return text, nil
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

func masterSecret(text string) (string, error) {
	if utf8.RuneCountInString(text) < minSecretLength {
		return "", errors.New(`must have at least 32 characters, such as the output of "openssl rand -base64 32"`)
	}
	return text, nil
}

func mailbox(text string) (string, error) {
	if _, err := mail.ParseAddress(text); err != nil {
		return "", errors.New(`must be one address, such as accounts@example.com or "Example, Inc." <accounts@example.com>`)
	}
	return text, nil
}

// parseURL reads an absolute URL with a host and one of the given schemes.
func parseURL(text string, schemes ...string) (*url.URL, bool) {
	u, err := url.Parse(text)
	return u, err == nil && slices.Contains(schemes, u.Scheme) && u.Hostname() != "" &&
		(u.Port() == "" || isPort(u.Port())) && !strings.ContainsFunc(text, unicode.IsSpace)
}

// webURL refuses credentials, since these settings are shown and sent to people.
func webURL(text string) (*url.URL, error) {
	u, ok := parseURL(text, "http", "https")
	switch {
	case strings.Contains(text, "*"):
		return nil, errors.New("must be exact, with no wildcard")
	case !ok:
		return nil, errors.New("must be a URL that begins with https:// or http://, such as https://example.com")
	case u.User != nil:
		return nil, errors.New("cannot hold a user name or a password")
	}
	return u, nil
}

// origin returns the form in which a browser sends an Origin header.
func origin(text string) (string, error) {
	u, err := webURL(text)
	if err != nil {
		return "", err
	}
	if strings.Trim(u.Path, "/") != "" || strings.ContainsAny(text, "?#") {
		return "", errors.New("must be an origin such as https://example.com, with no path, query or fragment")
	}
	host, err := hostNames.ToASCII(u.Hostname())
	if addr, notIP := netip.ParseAddr(u.Hostname()); notIP == nil && addr.Is6() {
		host = "[" + addr.String() + "]"
	} else if err != nil || strings.ContainsAny(host, ",;") {
		return "", errors.New("must have one valid host name")
	}
	defaultPorts := map[string]string{"http": "80", "https": "443"}
	if port := u.Port(); port != "" && port != defaultPorts[u.Scheme] {
		host += ":" + port
	}
	return u.Scheme + "://" + host, nil
}

func pageURL(text string) (string, error) {
	if _, err := webURL(text); err != nil {
		return "", err
	}
	if strings.Contains(text, "#") {
		return "", errors.New("cannot have a fragment, since the token goes there")
	}
	return text, nil
}

func baseURL(text string) (string, error) {
	if _, err := webURL(text); err != nil {
		return "", err
	}
	if strings.ContainsAny(text, "?#") {
		return "", errors.New("cannot have a query or a fragment")
	}
	return strings.TrimRight(text, "/"), nil
}

// returnURL also takes a native app's own scheme. The text stays as written,
// since returnTo must equal it.
func returnURL(text string) (string, error) {
	u, err := url.Parse(text)
	notApps := []string{"", "http", "https", "javascript", "vbscript", "data", "file"}
	if err == nil && !slices.Contains(notApps, u.Scheme) && u.Opaque == "" && u.User == nil && !strings.Contains(text, "*") {
		return text, nil
	}
	_, err = webURL(text)
	return text, err
}

// postgresURL needs no host, which a Unix socket's URL gives in its query.
func postgresURL(text string) (string, error) {
	u, err := url.Parse(text)
	hasScheme := strings.HasPrefix(text, "postgres://") || strings.HasPrefix(text, "postgresql://")
	if err != nil || !hasScheme || strings.Contains(text, "#") || strings.Contains(u.Path, "@") {
		return "", errors.New("must be a URL such as postgres://USER:PASSWORD@HOST/DATABASE, with any special characters in the password percent-encoded")
	}
	return text, nil
}

func smtpURL(text string) (string, error) {
	u, ok := parseURL(text, "smtp", "smtps")
	if !ok || strings.Trim(u.Path, "/") != "" || strings.ContainsAny(text, "?#") {
		return "", errors.New("must be a URL such as smtps://USER:PASSWORD@HOST:465 or smtp://HOST:587, with no path or query and any special characters in the password percent-encoded")
	}
	return text, nil
}

var plainName = regexp.MustCompile(`^[a-zA-Z0-9][a-zA-Z0-9_.-]{0,63}$`)

func name(text string) (string, error) {
	if !plainName.MatchString(text) {
		return "", errors.New("must be up to 64 letters, digits, dots, dashes and underscores")
	}
	return text, nil
}

func region(text string) (string, error) {
	code := strings.ToUpper(text)
	if !phonenumbers.GetSupportedRegions()[code] {
		return "", errors.New("must be a two-letter country code such as SE")
	}
	return code, nil
}
