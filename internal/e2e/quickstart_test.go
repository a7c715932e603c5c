package e2e

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/doctest"
)

const (
	readmePage     = "../../README.md"
	quickStartPage = "../../docs/quickstart.md"
)

// followPages does as a new user does, and calls between after each example.
func followPages(t *testing.T, app *apptest.App, shell doctest.Shell, between func()) {
	t.Helper()
	for _, page := range []string{readmePage, quickStartPage} {
		for _, example := range doctest.Examples(t, page, app.URL) {
			example.Check(t, shell)
			between()
		}
	}
	app.Browser().SignIn("ada@example.com", "maple-lantern-comet").WantComplete().Want("user.fullName", "Ada Lovelace")
}

func TestQuickStartPrintsWhatItShows(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true")
	followPages(t, app, doctest.GoShell(t, app), func() {})
}

func TestQuickStartSurvivesARestartAfterEachExample(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true")
	followPages(t, app, doctest.GoShell(t, app), func() { app.Restart() })
}
