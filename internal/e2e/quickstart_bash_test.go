//go:build node

package e2e

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/doctest"
)

func TestNodeQuickStartInBash(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true")
	followPages(t, app, doctest.Bash(t, app), func() {})
}
