package graphiql_test

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/gqlhttp/graphiql"
)

func get(t *testing.T, path string) *httptest.ResponseRecorder {
	t.Helper()
	w := httptest.NewRecorder()
	graphiql.Handler("/dev/graphiql", "/graphql").ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	return w
}

func TestThePageLoadsOnlyEmbeddedFiles(t *testing.T) {
	for _, path := range []string{"/dev/graphiql", "/dev/graphiql/"} {
		page := get(t, path).Body.String()
		if !strings.Contains(page, `data-endpoint="/graphql"`) || strings.Contains(page, "//") {
			t.Fatalf("%s lacks the endpoint, or names a host:\n%s", path, page)
		}
		links := regexp.MustCompile(`(?:src|href)="(/[^"]+)"`).FindAllStringSubmatch(page, -1)
		if len(links) != 5 {
			t.Fatalf("%s loads %d files, want 5", path, len(links))
		}
		for _, link := range links {
			w := get(t, link[1])
			contentType := w.Header().Get("Content-Type")
			if w.Code != http.StatusOK || w.Body.Len() == 0 || !strings.HasPrefix(contentType, "text/") {
				t.Errorf("%s: status %d, %d bytes of %s", link[1], w.Code, w.Body.Len(), contentType)
			}
		}
	}
}

func TestAnUnknownFileIsNotFound(t *testing.T) {
	if w := get(t, "/dev/graphiql/missing.js"); w.Code != http.StatusNotFound {
		t.Errorf("status %d, want 404", w.Code)
	}
}
