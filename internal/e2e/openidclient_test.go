//go:build node

package e2e

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

func TestNodeOpenIDClientCompletesEveryFlow(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string][]string{"confidential": {"--scope", "userinfo"}, "public": {"--public"}} {
		t.Run(name, func(t *testing.T) {
			app := apptest.New(t)
			ada, client, b := app.SignUp("ada@example.com"), newOutsideClient(app, flags...), app.Browser()
			setup, encoding := json.Marshal(apptest.JSON{
				"issuer": app.URL, "clientId": client.ID, "clientSecret": client.Secret,
				"redirectUri": outsideCallback, "userId": ada.UserID, "email": ada.Email,
			})
			script := exec.CommandContext(t.Context(), "node", "--import", "tsx", "openid-client.ts")
			script.Dir, script.Env, script.Stderr = "node", append(os.Environ(), "SETUP="+string(setup)), os.Stderr
			answers, piping := script.StdinPipe()
			visits, pipingBack := script.StdoutPipe()
			if err := errors.Join(encoding, piping, pipingBack, script.Start()); err != nil {
				t.Fatal(err)
			}

			walked := 0
			for lines := bufio.NewScanner(visits); lines.Scan(); walked++ {
				back, _ := b.Walk(lines.Text(), ada.Email)
				if _, err := fmt.Fprintln(answers, back); err != nil {
					t.Fatal(err)
				}
			}

			if err := script.Wait(); err != nil || walked != 3 {
				t.Fatalf("after %d of two sign-ins and a logout: %v", walked, err)
			}
			b.WantSignedOut()
		})
	}
}
