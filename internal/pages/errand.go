package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// The pages at which a flow begins.
const (
	signInPage   = "/signin"
	signUpPage   = "/signup"
	recoveryPage = "/recovery"

	home = "/account"
)

// errand is what the browser was sent here for. It travels in the query from
// page to page, so that it outlives any flow and belongs to one tab.
type errand struct {
	returnTo, realm string
	fresh           bool
}

func (s *Site) readErrand(r *http.Request) (errand, error) {
	query := r.URL.Query()
	e := errand{returnTo: query.Get("returnTo"), realm: query.Get("realm"), fresh: query.Get("fresh") == "1"}
	// With our origin in front, not even //elsewhere.example leads away.
	if strings.HasPrefix(e.returnTo, "/") {
		e.returnTo = s.Edge.Allowed.PublicURL + e.returnTo
	}
	if e.returnTo != "" && !s.Edge.Allowed.ReturnTo(e.returnTo) {
		return errand{}, fault.Invalid("returnTo", "The link that brought you here would send you on to a site that is not allowed (returnTo).")
	}
	return e, nil
}

// at is the URL of a page on this errand, with further pairs of a name and a value.
func (e errand) at(path string, pairs ...string) string {
	query := url.Values{}
	if e.fresh {
		query.Set("fresh", "1")
	}
	pairs = append(pairs, "returnTo", e.returnTo, "realm", e.realm)
	for i := 0; i+1 < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			query.Set(pairs[i], pairs[i+1])
		}
	}
	return (&url.URL{Path: path, RawQuery: query.Encode()}).String()
}

func (e errand) destination() string { return cmp.Or(e.returnTo, home) }
