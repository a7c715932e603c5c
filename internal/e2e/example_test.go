//go:build node

package e2e

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

const exampleDir = "../../examples/react"

// It runs alone, because TestNodeSDK rewrites the sdk/dist that the app is built from.
func TestNodeExampleApp(t *testing.T) {
	app, environ := serveForSDK(t)
	built := t.TempDir()
	runIn(t, exampleDir, []string{"VITE_SELFSAME_URL=" + app.URL}, "npm", "run", "build", "--", "--outDir", built)
	site := httptest.NewServer(http.FileServer(http.Dir(built)))
	t.Cleanup(site.Close)

	environ = append(environ, "EXAMPLE_URL="+strings.Replace(site.URL, "127.0.0.1", "localhost", 1))
	t.Log(runIn(t, exampleDir, environ, "node", "--import", "tsx", "--test-reporter", "spec", "test/journey.test.ts"))
}
