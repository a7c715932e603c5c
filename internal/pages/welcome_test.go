package pages_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

func TestTheWelcomeLeadsToEachTool(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	welcome := pagestest.Open(t, b, "/")
	welcome.Press("Sign up").WantAt("/signup").WantOK()
	welcome.Press("Inbox").WantText("Development inbox")
	welcome.Press("GraphiQL").WantOK()

	reference := welcome.Press("REST reference").WantText("POST /api/signin/verify/password", "password required string")
	for route := range b.Get("/openapi.json").Get("paths").Map() {
		reference.WantText(route)
	}
	for _, link := range regexp.MustCompile(`href="#([^"]+)"`).FindAllStringSubmatch(reference.Body, -1) {
		reference.TextOf(link[1])
	}
	if strings.Contains(reference.Body, `="http`) {
		t.Error("the reference names another host")
	}
}
