// Package graphiql serves GraphiQL, an editor for trying GraphQL in a browser.
// Everything it loads is embedded; refetch.sh renews the bundles in assets.
package graphiql

import (
	"compress/gzip"
	"embed"
	"html/template"
	"io"
	"mime"
	"net/http"
	"path"
	"strings"
)

// policy keeps the page from loading anything from another host.
const policy = "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; img-src 'self' data:; frame-ancestors 'none'"

//go:embed assets/*.gz page.html start.js
var files embed.FS

var page = template.Must(template.ParseFS(files, "page.html"))

// Handler serves the editor for the GraphQL endpoint at the given path. Mount
// it at both prefix and prefix + "/", without stripping the prefix.
func Handler(prefix, endpoint string) http.Handler {
	prefix = strings.TrimSuffix(prefix, "/")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		switch name := strings.Trim(strings.TrimPrefix(r.URL.Path, prefix), "/"); name {
		case "":
			w.Header().Set("Content-Type", "text/html; charset=utf-8")
			_ = page.Execute(w, struct{ Prefix, Endpoint string }{prefix, endpoint})
		case "start.js":
			http.ServeFileFS(w, r, files, "start.js")
		default:
			serveBundle(w, r, name)
		}
	})
}

// serveBundle unpacks as it sends: the bundles are compressed to keep the binary small.
func serveBundle(w http.ResponseWriter, r *http.Request, name string) {
	packed, err := files.Open("assets/" + name + ".gz")
	if err != nil {
		http.NotFound(w, r)
		return
	}
	defer packed.Close()
	bundle, err := gzip.NewReader(packed)
	if err != nil {
		http.Error(w, "The embedded file is damaged.", http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", mime.TypeByExtension(path.Ext(name)))
	_, _ = io.Copy(w, bundle) //nolint:gosec // The archive is our own, so its size is known.
}
