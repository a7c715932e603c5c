package config

import (
	"errors"
	"regexp"
	"strings"
)

// Theme is how the hosted pages look.
type Theme struct {
	Color    string `key:"color" default:"#2f5bd0" format:"color" doc:"The colour of buttons and links. It is darkened or lightened where text would be hard to read. Quote it in YAML."`
	LogoURL  string `key:"logoUrl" format:"imageUrl" doc:"The address of a logo to show beside appName. Browsers fetch it from there."`
	LogoFile string `key:"logoFile" doc:"An SVG, PNG, JPEG or WebP file to serve as that logo, in place of theme.logoUrl."`
}

var (
	hexColor = regexp.MustCompile(`^#[0-9a-fA-F]{6}$`)
	// policyHost is a host that a Content-Security-Policy can name.
	policyHost = regexp.MustCompile(`^[a-zA-Z0-9.-]+$`)
)

func color(text string) (string, error) {
	if !hexColor.MatchString(text) {
		return "", errors.New("must be a # and six hexadecimal digits, such as #2f5bd0")
	}
	return strings.ToLower(text), nil
}

func imageURL(text string) (string, error) {
	if u, ok := parseURL(text, "https", "http"); !ok || u.User != nil || !policyHost.MatchString(u.Hostname()) {
		return "", errors.New("must be a URL such as https://example.com/logo.svg")
	}
	return text, nil
}
