//go:build node

package e2e

import (
	"os/exec"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

func TestNodeAuditOfGraphQLOverHTTPPasses(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	audit := exec.CommandContext(t.Context(), "npx", "--no", "tsx", "graphql-audit.ts", app.URL+"/graphql")
	audit.Dir = "node"

	report, err := audit.CombinedOutput()

	t.Logf("%s", report)
	if err != nil {
		t.Fatal(err)
	}
}
