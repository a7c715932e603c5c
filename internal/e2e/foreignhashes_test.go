package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/passhash"
)

type foreignHash struct {
	Name, Password, Encoded string
	Parts                   apptest.JSON
}

func foreignHashes(t *testing.T) (all []foreignHash) {
	raw, err := os.ReadFile("../passhash/testdata/password-hashes.json")
	if err == nil {
		err = json.Unmarshal(raw, &all)
	}
	if err != nil || len(all) == 0 {
		t.Fatalf("no hashes: %v", err)
	}
	return all
}

// create makes an active user with the hash, and returns a reader of their strategy.
func (h foreignHash) create(t *testing.T, app *apptest.App, operator *apptest.Backend, email string) func() *ent.AuthStrategy {
	password := h.Parts
	if h.Encoded != "" {
		password = apptest.JSON{"encoded": h.Encoded}
	}
	id := operator.Admin(`mutation($email: String!, $password: PasswordInput!) {
		createUser(input: {activate: {}, profile: {login: $email}, credentials: {password: $password}}) { user { id } } }`,
		apptest.JSON{"email": email, "password": password}).WantOK().Text("data.createUser.user.id")
	return func() *ent.AuthStrategy {
		return app.Store.Read.AuthStrategy.Query().Where(authstrategy.IdentityID(uuid.MustParse(id))).OnlyX(t.Context())
	}
}

func TestEveryForeignHashSignsInAndBecomesArgon2id(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, wrapped := app.Operator(), 0
	for i, hash := range foreignHashes(t) {
		for _, wrap := range []bool{false, true} {
			email := fmt.Sprintf("ada%d%t@example.com", i, wrap)
			stored := hash.create(t, app, operator, email)
			if before := stored(); wrap {
				if err := app.Digests.Run(t.Context()); err != nil {
					t.Fatal(err)
				}
				after := stored()
				if strings.HasPrefix(passhash.Algorithm(after.State), "argon2id+") {
					wrapped++
				}
				if strings.HasPrefix(after.State, passhash.FastPrefix) || after.Version != before.Version {
					t.Errorf("%s: the chore left %s at version %d", hash.Name, after.State, after.Version)
				}
			}
			app.Browser().SignIn(email, hash.Password+"x").WantCode(fault.InvalidCredentials)
			app.Browser().SignIn(email, hash.Password).WantComplete()
			if state := stored().State; !strings.HasPrefix(state, "$argon2id$v=19$m=64,t=1,p=1$") {
				t.Errorf("%s became %s", hash.Name, state)
			}
			app.Browser().SignIn(email, hash.Password).WantComplete()
		}
	}
	if wrapped == 0 {
		t.Error("nothing was wrapped")
	}
}
