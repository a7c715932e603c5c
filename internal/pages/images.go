package pages

import (
	"net/http"

	"github.com/selfsame-id/selfsame/internal/securityimage"
)

// serveImage answers everyone alike: the pictures are public, and only whose is which is not.
func serveImage(w http.ResponseWriter, r *http.Request) {
	svg, ok := securityimage.File(r.PathValue("file"))
	if !ok {
		http.NotFound(w, r)
		return
	}
	h := w.Header()
	h.Set("Content-Type", "image/svg+xml")
	h.Set("Content-Security-Policy", "default-src 'none'; sandbox")
	h.Set("Cross-Origin-Resource-Policy", "cross-origin")
	h.Set("Cache-Control", "public, max-age=604800")
	_, _ = w.Write(svg) //nolint:gosec // It is one of our own files, and only a visitor who has left makes this fail.
}
