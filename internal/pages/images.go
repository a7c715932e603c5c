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

func (s *Site) imageRoutes(mux *http.ServeMux) {
	mux.Handle("GET /account/image", s.accountPage(securityTab, (*desk).askImage))
	mux.Handle("POST /account/image", s.accountForm(securityTab, (*desk).saveImage, "image"))
}

func (d *desk) askImage() error {
	held, err := d.site.Account.SecurityImage(d.r.Context(), d.caller)
	if err != nil {
		return err
	}
	page := struct {
		Held string
		All  []*securityimage.Image
	}{All: d.site.Gallery.All()}
	if held != nil {
		page.Held = held.ID
	}
	return d.show("account-image", page)
}

func (d *desk) saveImage() error {
	if _, err := d.site.Account.SetSecurityImage(d.r.Context(), d.caller, d.field("image")); err != nil {
		return err
	}
	return d.done(securityTab, d.T("Your security image is saved."))
}
