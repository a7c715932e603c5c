// Package pages serves the few HTML pages of the service: where mailed links
// land, and the development inbox. Pages change nothing themselves; their
// scripts call the same REST API as any other front end.
//
// Every URL in a page is relative, so that they work under a path prefix.
package pages

import (
	"bytes"
	"embed"
	"html/template"
	"log/slog"
	"net/http"
	"strings"

	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/securityimage"
)

//go:embed templates
var templateFiles embed.FS

//go:embed assets
var assetFiles embed.FS

const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
	"connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// Options configure the pages.
type Options struct {
	AppName string
	// Inbox is nil except on a development server.
	Inbox *inbox.Inbox
}

type site struct{ Options }

// Register adds the pages and their assets to mux.
func Register(mux *http.ServeMux, opts Options) {
	s := site{opts}
	handle := func(pattern string, handler http.HandlerFunc) { mux.Handle(pattern, guarded(handler)) }
	handle("GET /assets/{file}", http.FileServerFS(assetFiles).ServeHTTP)
	mux.HandleFunc("GET "+securityimage.Path+"{file}", serveImage)
	handle("GET /link/signin", s.static("link-signin.html"))
	handle("GET /link/recovery", s.static("link-recovery.html"))
	handle("GET /link/activate", s.static("link-activate.html"))
	handle("GET /link/undo", s.static("link-undo.html"))
	if opts.Inbox != nil {
		handle("GET /{$}", toInbox)
		handle("GET /dev/inbox", s.inboxPage(parsePage("inbox.html")))
		handle("GET /dev/inbox.json", s.inboxJSON)
	}
}

func guarded(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentSecurityPolicy)
		h.Set("X-Frame-Options", "DENY")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

func parsePage(file string) *template.Template {
	return template.Must(template.ParseFS(templateFiles,
		"templates/layout.html", "templates/steps.html", "templates/"+file))
}

func (s site) static(file string) http.HandlerFunc {
	page := parsePage(file)
	return func(w http.ResponseWriter, r *http.Request) { s.render(w, r, page, nil) }
}

// view is what the layout and a page are given.
type view struct {
	AppName string
	// Root leads from this page to the top of the service.
	Root string
	Data any
}

func (s site) render(w http.ResponseWriter, r *http.Request, page *template.Template, data any) {
	root := "./" + strings.Repeat("../", strings.Count(r.URL.Path, "/")-1)
	var body bytes.Buffer
	if err := page.Execute(&body, view{AppName: s.AppName, Root: root, Data: data}); err != nil {
		fail(w, r, err)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = body.WriteTo(w) // Only a visitor who has left makes this fail.
}

func fail(w http.ResponseWriter, r *http.Request, err error) {
	slog.ErrorContext(r.Context(), "page failed", "path", r.URL.Path, "error", err)
	http.Error(w, "Something went wrong on our side.", http.StatusInternalServerError)
}
