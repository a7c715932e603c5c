package compat

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// restore loads a release's dump, and sets a clock to half a minute after it was made: past the
// authenticator's last step, and before the sweep takes the session whose code was never exchanged.
func restore(t *testing.T, dir string) (store.Options, *storetest.Clock, wallet) {
	t.Helper()
	database, clock := storetest.Options(t), storetest.NewClock()
	var held wallet
	must(t, json.Unmarshal([]byte(read(t, dir, dialectOf(database)+".json")), &held))
	_, err := connect(t, database).ExecContext(t.Context(), read(t, dir, dialectOf(database)+".sql"))
	must(t, err)
	clock.Advance(time.Until(held.Time.Add(apptest.TOTPStep)))
	database.Secret, database.Clock = secret.Plain(held.Secret), clock.Now
	return database, clock, held
}

func TestAReleasedStoreKeepsEveryRow(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		database, _, _ := restore(t, dir)
		before := cells(t, database)
		for table := range strings.FieldsSeq(`identities profiles identifiers auth_strategies devices sessions roles organizations
			assignments clients consents webhooks audit_events signing_keys data_keys`) {
			if !slices.ContainsFunc(before, func(cell string) bool { return strings.HasPrefix(cell, table+" ") }) {
				t.Errorf("the dump has no %s", table)
			}
		}

		opened := storetest.Open(t, database)

		for _, cell := range missing(before, cells(t, database)) {
			t.Error("migrating lost or changed", cell)
		}
		_, err := opened.Writer().ExecContext(t.Context(), `DELETE FROM consents`)
		must(t, err)
		if len(missing(before, cells(t, database))) == 0 {
			t.Error("a deleted row went unnoticed")
		}
	})
}

func TestAReleasedStoreSignsItsPeopleIn(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		database, clock, held := restore(t, dir)
		app := apptest.Open(t, database, clock, settings...)

		operator := app.Browser()
		operator.Header.Set("Authorization", held.Operator)
		var answer any
		must(t, json.Unmarshal(held.Answer, &answer))
		operator.Admin(held.Query).WantOK().Want("data", answer)

		for _, who := range []person{held.Ada, held.Grace, held.Joan, held.Alan} {
			b := app.Browser()
			b.RefreshToken = who.RefreshToken
			b.Refresh().WantComplete().Want("user.id", who.ID)
			b.WantSignedIn()
		}
		signEveryoneIn(t, app, held)
		b := app.Browser()
		b.ProveCode("signin", "recovery-code", b.SignIn(held.Grace.Email, held.Password).WantOK().Flow(), held.RecoveryCode).WantComplete()

		clock.Advance(20 * 365 * 24 * time.Hour)
		signEveryoneIn(t, app, held)
	})
}

func signEveryoneIn(t *testing.T, app *apptest.App, held wallet) {
	t.Helper()
	app.Browser().SignIn(held.Ada.Email, "not her password").WantCode(fault.InvalidCredentials)
	for _, login := range []string{held.Ada.Email, "ada", "+46701740605"} {
		app.Browser().SignIn(login, held.Password).WantComplete().Want("user.id", held.Ada.ID)
	}
	b := app.Browser()
	flow := b.SignIn(held.Grace.Email, held.Password).WantNext("verify").Flow()
	b.ProveCode("signin", "totp", flow, app.Authenticator(held.Seed).Code()).WantComplete().Want("user.id", held.Grace.ID)
	app.Browser().SignInWithKind(held.Joan.Email, "pin", held.PIN, held.Device).WantComplete().Want("user.id", held.Joan.ID)
	sendCustomToken(t, app.Browser()).WantComplete().Want("user.id", held.Alan.ID)
}
