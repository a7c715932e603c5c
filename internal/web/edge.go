package web

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/rs/cors"

	"github.com/selfsame-id/selfsame/internal/allowlist"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

// RequestTimeout bounds the work done for one request.
const RequestTimeout = 25 * time.Second

const requestIDHeader = "X-Request-Id"

var plainRequestID = regexp.MustCompile(`^[\w.-]{1,64}$`)

// Edge stands between the network and the transports.
type Edge struct {
	Log            *slog.Logger
	Sessions       *sessions.Manager
	Allowed        allowlist.List
	TrustedProxies []netip.Prefix
	// CookieDomain, if set, shares the session cookie with every host under it.
	CookieDomain string
	// Throttle is nil where rate limits are off.
	Throttle *Throttle
	// Closing ends when the node begins to shut down.
	Closing context.Context
	// Served, if set, is told of each answer. The pattern is empty where no route was reached.
	Served func(pattern string, status int, took time.Duration)

	foreignPosts []string
	proxyPaths   []string
	openPaths    []string
}

// AllowForeignPosts lifts the check of origins from paths under prefix, whose
// handlers must not trust a cookie. Call it before serving.
func (e *Edge) AllowForeignPosts(prefix string) { e.foreignPosts = append(e.foreignPosts, prefix) }

// ReserveForProxies lifts CORS and the check of origins from a path at which the
// browser's headers describe a request to another server. Its handler must
// change nothing on the caller's word. Call it before serving.
func (e *Edge) ReserveForProxies(path string) { e.proxyPaths = append(e.proxyPaths, path) }

// OpenToAll lets pages of any origin call paths, without cookies. Their
// handlers must not trust one. Call it before serving.
func (e *Edge) OpenToAll(paths ...string) { e.openPaths = append(e.openPaths, paths...) }

// Wrap puts what every request needs in front of next.
func (e *Edge) Wrap(next http.Handler) http.Handler {
	sharing := cors.New(cors.Options{
		AllowOriginFunc:  e.Allowed.Origin,
		AllowCredentials: true,
		AllowedMethods:   []string{http.MethodGet, http.MethodPost},
		AllowedHeaders:   []string{"*"},
		ExposedHeaders:   []string{"Retry-After", requestIDHeader},
		MaxAge:           int((2 * time.Hour).Seconds()),
	})
	open := cors.New(cors.Options{
		AllowedOrigins: []string{"*"},
		AllowedMethods: []string{http.MethodGet, http.MethodPost},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{"Retry-After", "WWW-Authenticate", requestIDHeader},
		MaxAge:         int((2 * time.Hour).Seconds()),
	}).Handler(next)
	guarded := sharing.Handler(e.refuseForgeries(next))
	return e.observe(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if slices.Contains(e.proxyPaths, r.URL.EscapedPath()) {
			next.ServeHTTP(w, r)
			return
		}
		if slices.Contains(e.openPaths, r.URL.EscapedPath()) {
			open.ServeHTTP(w, r)
			return
		}
		guarded.ServeHTTP(w, r)
	}))
}

// refuseForgeries stops a page of a foreign origin from making a browser change anything.
func (e *Edge) refuseForgeries(next http.Handler) http.Handler {
	protection := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		exempt := slices.ContainsFunc(e.foreignPosts, func(prefix string) bool { return strings.HasPrefix(r.URL.Path, prefix) })
		if !exempt && protection.Check(r) != nil && !e.Allowed.Origin(r.Header.Get("Origin")) {
			e.Refuse(w, r, fault.New(fault.Forbidden, "This request came from an origin that is not in allowedOrigins."))
			return
		}
		next.ServeHTTP(w, r)
	})
}

// observe gives a request its id and deadline, survives its panic, and logs it.
func (e *Edge) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began, from := time.Now(), e.visitor(r)
		ctx, cancel := context.WithTimeout(visitor.With(r.Context(), from), RequestTimeout)
		defer cancel()
		recorder := &statusRecorder{ResponseWriter: w, status: http.StatusOK, connection: r.Context()}
		r = r.WithContext(ctx)

		header := w.Header()
		header.Set(requestIDHeader, from.RequestID)
		header.Set("Cache-Control", "no-store")
		header.Set("X-Content-Type-Options", "nosniff")

		defer func() {
			if cause := recover(); cause != nil {
				e.Refuse(recorder, r, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
			if e.Served != nil {
				e.Served(r.Pattern, recorder.status, time.Since(began))
			}
			level := slog.LevelInfo
			if r.URL.Path == "/healthz" || r.URL.Path == "/readyz" {
				level = slog.LevelDebug
			}
			// The query string stays out: it may hold an address or a GraphQL variable.
			e.Log.LogAttrs(ctx, level, "request", slog.String("method", r.Method), slog.String("path", r.URL.Path),
				slog.Int("status", recorder.status), slog.Float64("ms", float64(time.Since(began).Microseconds())/1000),
				slog.String("ip", from.Address()))
		}()
		next.ServeHTTP(recorder, r)
	})
}

// Prolong lifts the deadline from a request that is answered by a stream. The
// context ends when the caller hangs up or the node shuts down.
func (e *Edge) Prolong(w http.ResponseWriter, r *http.Request) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(r.Context()))
	connection := r.Context()
	if recorder, ok := w.(*statusRecorder); ok {
		connection = recorder.connection
	}
	context.AfterFunc(connection, cancel)
	forget := context.AfterFunc(e.Closing, cancel)
	return ctx, func() {
		forget()
		cancel()
	}
}

func (e *Edge) visitor(r *http.Request) visitor.Visitor {
	ip, proxied := clientAddress(r, e.TrustedProxies)
	id := r.Header.Get(requestIDHeader)
	if !proxied || !plainRequestID.MatchString(id) {
		id = rand.Text()[:16]
	}
	return visitor.Visitor{IP: ip, UserAgent: r.UserAgent(), RequestID: id, AcceptLanguage: i18n.Shorten(r.Header.Get("Accept-Language"))}
}

type statusRecorder struct {
	http.ResponseWriter
	status int
	// connection is the request's context without our deadline.
	connection context.Context
}

func (s *statusRecorder) WriteHeader(status int) {
	s.status = status
	s.ResponseWriter.WriteHeader(status)
}

func (s *statusRecorder) Unwrap() http.ResponseWriter { return s.ResponseWriter }
