package web

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

// Cookie is one of our cookies.
type Cookie string

// The cookies.
const (
	SessionCookie Cookie = "selfsame_session"
	BrowserCookie Cookie = "selfsame_browser"
)

// maxCookie is longer than any that we set.
const maxCookie = 512

// secure is false only on plain HTTP, where some browsers drop a Secure cookie even for localhost.
func (e *Edge) secure() bool { return strings.HasPrefix(e.Allowed.PublicURL, "https://") }

// domain is empty for a cookie that stays with our own host.
func (e *Edge) domain(c Cookie) string {
	if c == SessionCookie {
		return e.CookieDomain
	}
	return ""
}

// CookieName is the name on the wire. __Host- stops a sibling domain from
// planting one, but browsers refuse it on a cookie that has a domain.
func (e *Edge) CookieName(c Cookie) string {
	switch {
	case !e.secure():
		return string(c)
	case e.domain(c) != "":
		return "__Secure-" + string(c)
	}
	return "__Host-" + string(c)
}

// ReadCookie returns a cookie's value, or nothing.
func (e *Edge) ReadCookie(r *http.Request, c Cookie) secret.Plain {
	cookie, err := r.Cookie(e.CookieName(c))
	if err != nil || len(cookie.Value) > maxCookie {
		return ""
	}
	return secret.Plain(cookie.Value)
}

// SetCookie sets a cookie, or with an empty value removes it.
func (e *Edge) SetCookie(w http.ResponseWriter, c Cookie, value secret.Plain, lifetime time.Duration) {
	maxAge := int(lifetime.Seconds())
	if value == "" {
		maxAge = -1
	}
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // Secure follows publicUrl.
		Name: e.CookieName(c), Value: value.Reveal(), Domain: e.domain(c), Path: "/", MaxAge: maxAge,
		HttpOnly: true, Secure: e.secure(), SameSite: http.SameSiteLaxMode,
	})
}

// SetSession hands a browser its session, and the token by which it is known afterwards.
func (e *Edge) SetSession(w http.ResponseWriter, credentials sessions.Credentials, browserToken secret.Plain) {
	const longestKept = 400 * 24 * time.Hour
	e.SetCookie(w, SessionCookie, credentials.Cookie, credentials.Lifetime)
	e.SetCookie(w, BrowserCookie, browserToken, longestKept)
}

// Credential returns the bearer token or the session cookie of a request.
func (e *Edge) Credential(r *http.Request) sessions.Credential {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return sessions.Credential{AccessToken: secret.Plain(strings.TrimSpace(token))}
	}
	return sessions.Credential{Cookie: e.ReadCookie(r, SessionCookie)}
}

// Authenticate returns the person behind a request.
func (e *Edge) Authenticate(r *http.Request) (*sessions.Caller, error) {
	return e.Sessions.Authenticate(r.Context(), e.Credential(r))
}

type callerKey struct{}

type callerFunc = func() (*sessions.Caller, error)

// WithCaller lets next use Caller. The store is asked at most once, and only if it does.
func (e *Edge) WithCaller(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller := sync.OnceValues(func() (*sessions.Caller, error) { return e.Authenticate(r) })
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), callerKey{}, caller)))
	})
}

// Caller returns the person behind a request that came through WithCaller.
func Caller(ctx context.Context) (*sessions.Caller, error) {
	caller, ok := ctx.Value(callerKey{}).(callerFunc)
	if !ok {
		return nil, sessions.ErrNoSession
	}
	return caller()
}
