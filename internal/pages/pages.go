// Package pages serves the hosted pages: signing up, in and out, recovery, where
// mailed links land, and the development inbox. They are rendered on the server,
// over the same use cases as the REST API.
//
// A page is templates/NAME.html. It defines "title" and "main", and may define
// "width" and "script". The blocks that pages share are in templates/kit.
package pages

import (
	"embed"
	"encoding/json"
	"net/http"
	"sync"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/recovery"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/signup"
	"github.com/selfsame-id/selfsame/internal/web"
)

//go:embed assets
var assetFiles embed.FS

// Site is the pages of one service.
type Site struct {
	Edge      *web.Edge
	AppName   string
	Theme     Theme
	Languages *i18n.Bundle
	SignIn    *signin.Service
	SignUp    *signup.Service
	Recovery  *recovery.Service
	Account   *account.Service
	Options   account.Options
	Gallery   securityimage.Gallery
	// Inbox is nil except on a development server.
	Inbox *inbox.Inbox
	// OpenAPI describes the REST API, and is nil except on a development server.
	OpenAPI json.Marshaler

	// templates holds each page that has been shown, by its templateKey.
	templates sync.Map
}

// Register adds the pages and their assets to mux.
func (s *Site) Register(mux *http.ServeMux) {
	mux.Handle("GET /assets/{file}", asset(http.FileServerFS(assetFiles).ServeHTTP))
	mux.Handle("GET /assets/theme.css", asset(s.Theme.serveStyle))
	mux.Handle("GET "+logoPath, asset(s.Theme.serveLogo))
	mux.HandleFunc("GET "+securityimage.Path+"{file}", serveImage)
	s.flowRoutes(mux)
	s.linkRoutes(mux)
	s.accountRoutes(mux)
	s.securityRoutes(mux)
	s.sessionRoutes(mux)
	s.applicationRoutes(mux)
	mux.Handle("GET "+activityTab, s.accountPage(activityTab, (*desk).showActivity))
	s.topRoutes(mux)
	if s.Inbox != nil {
		mux.Handle("GET /dev/inbox", s.Handle(s.inboxPage))
		mux.Handle("GET /dev/inbox.json", s.Handle(s.inboxJSON))
	}
}

// asset lets browsers keep a file briefly, since its name stays the same across releases.
func asset(serve http.HandlerFunc) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "public, max-age=300")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; sandbox")
		serve(w, r)
	})
}
