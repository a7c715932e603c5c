package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"reflect"
	"strings"

	"github.com/knadh/koanf/providers/confmap"
	"github.com/knadh/koanf/v2"
)

// Source says where settings come from.
type Source struct {
	// File is the path of a YAML file, or empty for none.
	File string
	// Environ is in the form of os.Environ, and overrides the file.
	Environ []string
	// Dev chooses the defaults for development.
	Dev bool
}

// Load reads and checks the settings. The error has one line for each mistake.
// Warnings come with it too, since a misspelt variable may be its cause.
// Neither repeats a value, which could be a secret in the wrong place.
func Load(src Source) (*Config, []string, error) {
	c := &Config{Dev: src.Dev}
	l := &loader{dev: src.Dev}
	var providerSecrets []string
	src.Environ, providerSecrets = splitProviderSecrets(src.Environ)
	c.sources = l.load(reflect.ValueOf(c).Elem(), src)
	if len(l.mistakes) == 0 {
		l.finishProviders(c, providerSecrets)
	}
	if len(l.mistakes) == 0 && c.Database.URL != "" && c.Secret == "" {
		l.failf("secret is required with %s: set %s to 32 or more random characters, the same on every node",
			place{"database.url", c.sources["database.url"]}, envName("secret"))
	}
	if len(l.mistakes) == 0 && c.PreviousSecret != "" && c.Secret == "" {
		l.failf("secret is required with %s: set %s to the new secret", place{"previousSecret", c.sources["previousSecret"]}, envName("secret"))
	}
	if len(l.mistakes) == 0 {
		l.mistakes = append(l.mistakes, c.checkLoginIDKeys(), c.checkQuestions(), c.checkPasswordKinds(), c.finishCookieDomain())
	}
	if err := errors.Join(l.mistakes...); err != nil {
		return nil, l.warnings, err
	}
	return c, l.warnings, nil
}

// CheckServing reports what is missing or unsafe for serving requests. Other
// commands need only the store's settings.
func (c *Config) CheckServing() error {
	if c.Dev {
		if !isLoopback(c.Listen) {
			return fmt.Errorf("%s must be a loopback address such as 127.0.0.1:8080 under --dev, which shows everyone's mail to any caller",
				place{"listen", c.sources["listen"]})
		}
		return nil
	}
	var mistakes []error
	for _, need := range []struct{ key, value, example string }{
		{"publicUrl", c.PublicURL, "https://id.example.com"},
		{"mail.smtpUrl", c.Mail.SMTPURL.Reveal(), "smtps://USER:PASSWORD@HOST:465"},
		{"mail.from", c.Mail.From, "accounts@example.com"},
	} {
		if need.value == "" {
			mistakes = append(mistakes, fmt.Errorf("%s is required without --dev: set it in the settings file or as %s, such as %s",
				need.key, envName(need.key), need.example))
		}
	}
	return errors.Join(mistakes...)
}

func isLoopback(listen string) bool {
	host, _, _ := net.SplitHostPort(listen)
	addr, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && addr.IsLoopback()
}

// place is a setting and where its value came from, as messages name it.
type place struct{ key, source string }

func (p place) String() string {
	if p.source == "" {
		return p.key
	}
	return fmt.Sprintf("%s (from %s)", p.key, p.source)
}

func (p place) child(key string) place {
	return place{strings.TrimPrefix(p.key+"."+key, "."), p.source}
}

// loader gathers every mistake, so that one run shows them all.
type loader struct {
	dev      bool
	mistakes []error
	warnings []string
}

func (l *loader) failf(format string, args ...any) {
	l.mistakes = append(l.mistakes, fmt.Errorf(format, args...))
}

func (l *loader) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...))
}

// load fills the struct target, and returns the source of each key that was set.
func (l *loader) load(target reflect.Value, src Source) map[string]string {
	settings := settingsOf(target)
	sources := map[string]string{}
	fromFile := l.readFile(src.File, settings)
	for key := range fromFile {
		sources[key] = src.File
	}
	fromEnv := l.readEnv(src.Environ, settings, sources)

	merged := koanf.New(".")
	for _, layer := range []map[string]any{fromFile, fromEnv} {
		if err := merged.Load(confmap.Provider(layer, "."), nil); err != nil {
			l.failf("merge settings: %w", err)
		}
	}
	for _, s := range settings {
		l.set(s, merged.Get(s.key), place{s.key, sources[s.key]})
	}
	return sources
}
