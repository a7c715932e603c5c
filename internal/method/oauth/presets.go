package oauth

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"github.com/selfsame-id/selfsame/internal/method"
)

// dialect is how one kind of provider departs from the rest.
type dialect struct {
	name   string
	scopes []string
	claims Claims
	// params go with every authorization request, and freshParams with those that re-authenticate.
	params, freshParams map[string]string
	// authStyle, if zero, tries HTTP Basic and then the form, and remembers which worked.
	authStyle  oauth2.AuthStyle
	noPKCE     bool
	noUserInfo bool
	hasTenants bool
	signSecret func(now time.Time) (string, error)
	// amend corrects what the claims gave.
	amend func(context.Context, *Provider, answer, *method.Subject) error
}

var (
	openIDScopes = []string{"openid", "email", "profile"}
	askForLogin  = map[string]string{"prompt": "login"}
	// askForAccount is the most that a provider without prompt=login can be asked.
	askForAccount = map[string]string{"prompt": "select_account"}
)

// dialectOf also fills in the endpoints that s leaves to its preset.
func dialectOf(s *Settings) (dialect, error) {
	switch s.Preset {
	case "google":
		return google(s), nil
	case "github":
		return github(s), nil
	case "gitlab":
		return gitlab(s), nil
	case "microsoft":
		return microsoft(s), nil
	case "apple":
		return apple(s)
	}
	if s.Issuer == "" {
		return dialect{freshParams: askForLogin}, nil
	}
	// max_age obliges the provider to say when the person signed in.
	return dialect{scopes: openIDScopes, freshParams: map[string]string{"prompt": "login", "max_age": "0"}}, nil
}

func gitlab(s *Settings) dialect {
	s.Issuer = cmp.Or(s.Issuer, "https://gitlab.com")
	return dialect{name: "GitLab", scopes: openIDScopes, freshParams: askForLogin, authStyle: oauth2.AuthStyleInParams}
}

func google(s *Settings) dialect {
	s.Issuer = cmp.Or(s.Issuer, "https://accounts.google.com")
	return dialect{name: "Google", scopes: openIDScopes, freshParams: askForAccount, authStyle: oauth2.AuthStyleInParams, amend: amendGoogle}
}

// amendGoogle trusts only mailboxes that Google hosts. Any other was verified
// once, and may have changed hands since.
func amendGoogle(_ context.Context, _ *Provider, a answer, s *method.Subject) error {
	s.EmailVerified = s.EmailVerified && (strings.HasSuffix(strings.ToLower(s.Email), "@gmail.com") || a.profile.text("hd") != "")
	return nil
}

func github(s *Settings) dialect {
	s.AuthorizationURL = cmp.Or(s.AuthorizationURL, "https://github.com/login/oauth/authorize")
	s.TokenURL = cmp.Or(s.TokenURL, "https://github.com/login/oauth/access_token")
	s.UserInfoURL = cmp.Or(s.UserInfoURL, "https://api.github.com/user")
	return dialect{
		name: "GitHub", scopes: []string{"user:email"}, claims: Claims{Subject: "id", Picture: "avatar_url"},
		freshParams: askForAccount, authStyle: oauth2.AuthStyleInParams, amend: amendGitHub,
	}
}

// amendGitHub asks for the primary address. The profile has only a public one, and does not say if it is verified.
func amendGitHub(ctx context.Context, p *Provider, a answer, s *method.Subject) error {
	s.Name, s.EmailVerified = cmp.Or(s.Name, a.profile.text("login")), false
	var addresses []struct {
		Email    string `json:"email"`
		Primary  bool   `json:"primary"`
		Verified bool   `json:"verified"`
	}
	err := p.get(ctx, strings.TrimSuffix(p.UserInfoURL, "/")+"/emails?per_page=100", a.token, &addresses)
	if refusal, ok := errors.AsType[statusError](err); ok && (refusal.status == http.StatusForbidden || refusal.status == http.StatusNotFound) {
		return nil // The app was not granted the addresses, so the person is asked for one.
	}
	for _, address := range addresses {
		if address.Primary {
			s.Email, s.EmailVerified = address.Email, address.Verified
		}
	}
	return err
}
