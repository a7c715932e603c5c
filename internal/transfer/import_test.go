package transfer_test

import (
	"bytes"
	"encoding/base32"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/cli"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

// block anonymizes someone with blockReturn, and returns their id.
func block(t *testing.T, app *apptest.App, email string) uuid.UUID {
	t.Helper()
	id := uuid.MustParse(app.SignUp(email).UserID)
	err := app.Store.InTx(t.Context(), func(tx *store.Tx) error {
		person, err := identities.Lock(t.Context(), tx, id)
		if err != nil {
			return err
		}
		return person.Anonymize(t.Context(), tx, true)
	})
	if err != nil {
		t.Fatal(err)
	}
	return id
}

func TestPeopleFromElsewhereSignInOrRecover(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	seed := []byte("twenty bytes of seed")
	summary, problems := importRecords(t, app, false,
		transfer.Record{Email: " Ada@Example.com", FullName: "Ada KING", PhoneNumber: "+46 70 123 45 67", Username: "Ada", Password: "short", Roles: []string{"editor", "editor"}},
		transfer.Record{Email: "bea@example.com", EmailVerified: true, Username: "bea@example.com", Password: "short", TOTP: []transfer.TOTP{{Seed: seed}}},
		transfer.Record{Email: "cy@example.com", PhoneNumber: "soon", AvatarURL: "javascript:1", Username: "c y"},
	)

	if summary != (transfer.Summary{Imported: 3, Warnings: 3}) {
		t.Fatal(summary, problems)
	}
	wantText(t, problems[3], "phoneNumber was left out", "avatarUrl was left out", "username was left out")
	if sent := app.Inbox(adaEmail); len(sent) > 0 {
		t.Errorf("the import sent %v", sent)
	}
	ctx, db := t.Context(), app.Store.Read
	ada := db.Profile.Query().Where(profile.Email(adaEmail)).WithIdentity().OnlyX(ctx)
	if row := ada.Edges.Identity; ada.EmailVerifiedAt != nil || ada.SearchLastName != "king" || row.SecurityImage == nil || row.PasswordChangedAt == nil ||
		!bytes.Equal(row.IdentifierHash, identities.IdentifierHash(app.Store.Keys, adaEmail)) || row.QueryAssignments().CountX(ctx) != 1 {
		t.Errorf("Ada is stored as %v, %v", ada, row)
	}
	if events := db.AuditEvent.Query().AllX(ctx); len(events) != 1 || events[0].Type != string(audit.UsersImported) {
		t.Errorf("the log holds %v", events)
	}
	b := app.Browser()
	for _, name := range []string{adaEmail, adaPhone, "ADA"} {
		b.SignIn(name, "short").WantComplete()
	}
	wantText(t, export(t, app), `"subject":"+46701234567","typed":"+46701234567","key":"phone"}`)
	code := app.Authenticator(base32.StdEncoding.EncodeToString(seed)).Code()
	b.ProveCode("signin", "totp", b.SignIn("bea@example.com", "short").WantNext("verify").Flow(), code).WantComplete()
	app.Browser().Recover("cy@example.com", apptest.WithPassword(apptest.Password)).WantComplete()
	b.SignIn("cy@example.com", apptest.Password).WantComplete()
}

func TestBadRowsStayOutAlikeInADryRunAndARealOne(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp(adaEmail)
	ada.AddLoginID("username", "ada").WantOK()
	ada.AddVerified("secondary_email", "second@example.com")
	adaID, goneID, now := uuid.MustParse(ada.UserID), block(t, app, "blocked@example.com"), time.Now()
	link := []transfer.ProviderLink{{ProviderID: "google", Subject: "1"}}
	good := []transfer.Record{{ID: adaID, Email: adaEmail}, {ID: goneID, Email: "gone@example.com"}, {Email: "bea@example.com", Username: "bea", Providers: link}}
	for i := range 500 { // Puts the bad rows in a later batch.
		good = append(good, transfer.Record{Email: fmt.Sprintf("u%d@example.com", i), PasswordHash: someHash})
	}
	records, causes := good, map[int]string{}
	for cause, record := range map[string]transfer.Record{
		"has none":                   {FullName: "Nobody"},
		"email: ":                    {Email: "not an address"},
		"ada@example.com belongs to": {Email: adaEmail, FullName: "Someone Else"},
		"second@example.com belongs": {Email: "second@example.com"},
		"login ID ada belongs":       {Email: "a@example.com", Username: "ADA"},
		"with another address":       {Email: "b@example.com", ID: adaID},
		"blocked":                    {Email: "blocked@example.com"},
		"is on line 3":               {Email: "BEA@example.com"},
		"login ID bea":               {Email: "c@example.com", Username: "bea"},
		"provider link 1":            {Email: "d@example.com", Providers: link},
		"password: ":                 {Email: "e@example.com", PasswordHash: "$2a$31$" + strings.Repeat("a", 53)},
		"TOTP secret":                {Email: "f@example.com", TOTP: []transfer.TOTP{{Seed: []byte("x")}}},
		"control characters":         {Email: "g@example.com", FullName: "a\x00b"},
		"JSON object":                {Email: "h@example.com", Metadata: []byte("[]")},
		"after validFrom":            {Email: "i@example.com", ValidFrom: &now, ValidTo: &now},
		"no method":                  {Email: "j@example.com", Account: transfer.Account{Strategies: []transfer.Strategy{{Type: "wand"}}}},
		"The key is not":             {Email: "k@example.com", Account: transfer.Account{Strategies: []transfer.Strategy{{Type: "webauthn", Order: 1}}}},
	} {
		records = append(records, record)
		causes[len(records)] = cause
	}
	run := func(dryRun bool, want transfer.Summary) {
		t.Helper()
		got, problems := importRecords(t, app, dryRun, records...)
		if want.Failed = len(causes); got != want {
			t.Errorf("got %+v, want %+v: %v", got, want, problems)
		}
		for line, cause := range causes {
			wantText(t, problems[line], cause)
		}
	}

	before := app.Dump()
	run(true, transfer.Summary{Imported: 501, Skipped: 2})
	after := app.Dump()
	for _, table := range []string{"identities", "profiles", "identifiers", "audit_events"} {
		if before[table] == "" || before[table] != after[table] {
			t.Errorf("the dry run changed %s: %s", table, cmp.Diff(before[table], after[table]))
		}
	}
	run(false, transfer.Summary{Imported: 501, Skipped: 2})
	run(false, transfer.Summary{Skipped: 503})
}

func TestARowThatAnIndexRefusesTakesNoOtherWithIt(t *testing.T) {
	t.Parallel()
	shared := transfer.Origin{ID: uuid.New()}
	withCode := func(email string) transfer.Record {
		return transfer.Record{Email: email, Account: transfer.Account{Strategies: []transfer.Strategy{{Origin: shared, Type: "email-otp", Order: 1}}}}
	}

	summary, problems := importRecords(t, apptest.New(t), false, withCode(adaEmail), withCode("bea@example.com"), transfer.Record{Email: "cy@example.com"})

	if summary != (transfer.Summary{Imported: 2, Failed: 1}) {
		t.Error(summary)
	}
	wantText(t, problems[2], "is taken")
}

func TestTheCommandReportsLinesAndReadsStandardInput(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	const file = "email,phone\nada@example.com,\nnonsense,\nbea@example.com,soon\n"

	stderr := importFile(t, app, file, transfer.Summary{Imported: 2, Failed: 1, Warnings: 1}, "--dry-run")
	wantText(t, stderr, "line 3: ", "line 4: warning: phoneNumber", "1 of 3 rows")

	var out, log bytes.Buffer
	status := cli.Run(t.Context(), cli.Process{
		Args: []string{"users", "import", "-"}, Environ: app.Environ, Stdin: strings.NewReader(file), Stdout: &out, Stderr: &log,
	})
	wantText(t, out.String(), "Format csv: 2 imported, 0 skipped as already here, 1 failed.")
	if status != 1 || log.String() != stderr {
		t.Errorf("status %d, with %q", status, log.String())
	}
	if !app.Store.Read.AuditEvent.Query().Where(auditevent.ActorEQ(audit.Operator)).ExistX(t.Context()) {
		t.Error("the log does not name the operator")
	}
}

func TestImportsAndSignUpsAtOnceMakeOneAccountForEachAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	file := "email\n"
	var racing sync.WaitGroup
	start := make(chan struct{})
	for i := range 600 {
		email := fmt.Sprintf("u%d@example.com", i)
		if file += email + "\n"; i%100 == 0 {
			b := app.Browser()
			flow := b.VerifiedSignUp(email)
			racing.Go(func() {
				<-start
				b.Choose("signup/create", flow, apptest.WithPassword(apptest.Password))
			})
		}
	}
	path := save(t, file)
	for range 2 {
		racing.Go(func() {
			if _, stderr, status := app.Run("users", "import", path); status != 0 {
				t.Error(stderr)
			}
		})
	}
	close(start)
	racing.Wait()

	if n := app.Store.Read.Identity.Query().CountX(t.Context()); n != 600 {
		t.Errorf("there are %d accounts", n)
	}
	if n := strings.Count(export(t, app), "\n"); n != 600 {
		t.Errorf("the export has %d lines", n)
	}
}

func TestAnImportKeepsToTheLimitOnRoles(t *testing.T) {
	t.Parallel()
	var roles []string
	for i := range 51 {
		roles = append(roles, fmt.Sprint("role-", i))
	}
	summary, problems := importRecords(t, apptest.New(t), false,
		transfer.Record{Email: adaEmail, Roles: roles}, transfer.Record{Email: "bea@example.com", Roles: roles[1:]})
	if summary != (transfer.Summary{Imported: 1, Failed: 1}) {
		t.Fatal(summary, problems)
	}
	wantText(t, problems[1], "at most 50")
}
