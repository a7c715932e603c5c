package pages

import "net/http"

// topRoutes serves /, which on a development server shows a newcomer around.
func (s *Site) topRoutes(mux *http.ServeMux) {
	if s.OpenAPI == nil {
		mux.Handle("GET /{$}", http.RedirectHandler("/account", http.StatusFound))
		return
	}
	mux.Handle("GET /{$}", s.Handle(func(w http.ResponseWriter, r *http.Request) error {
		s.Render(w, r, http.StatusOK, "welcome", nil)
		return nil
	}))
	mux.Handle("GET /dev/rest", s.Handle(s.referencePage))
}
