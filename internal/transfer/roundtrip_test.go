package transfer_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

const tokenSecret = "a secret that the back end shares with us"

func assign(t *testing.T, app *apptest.App, userID, clientID string) {
	t.Helper()
	ctx := t.Context()
	err := app.Store.InTx(ctx, func(tx *store.Tx) error {
		role := tx.Role.Create().SetName("editor").SetCreatedAt(tx.Now).SaveX(ctx)
		guild := tx.Organization.Create().SetName("Guild").SetCreatedAt(tx.Now).SetValidTo(tx.Now.Add(time.Hour)).SaveX(ctx)
		user := uuid.MustParse(userID)
		return tx.Assignment.CreateBulk(
			tx.Assignment.Create().SetCreatedAt(tx.Now).SetIdentityID(user).SetRole(role).SetAdministrativeStatus(assignment.AdministrativeStatusDISABLED),
			tx.Assignment.Create().SetCreatedAt(tx.Now).SetIdentityID(user).SetRole(role).SetOrganization(guild),
			tx.Assignment.Create().SetCreatedAt(tx.Now).SetIdentityID(user).SetRole(role).SetClientID(uuid.MustParse(clientID)),
		).Exec(ctx)
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryMethodSignsInAfterAMove(t *testing.T) {
	t.Parallel()
	settings := []string{"RECOVERY_SECURITY_QUESTIONS=true", "CUSTOM_TOKEN_SECRET=" + tokenSecret}
	old := separate(t, settings...)
	answers := []apptest.JSON{{"questionId": "first-toy", "answer": "Mr Buttons"}, {"questionId": "first-trip", "answer": "Lisbon"}}
	bea := old.SignUp("bea@example.com", apptest.WithMethod("email-otp", 1), apptest.WithMethod("magic-link", 1),
		apptest.JSON{"type": "security-questions", "answers": answers})
	old.LinkSubject(bea.UserID, "user-1")
	ada := old.SignUp(adaEmail)
	ada.AddLoginID("username", "Ada").WantOK()
	ada.AddLoginID("secondary_email", "pending@example.com").WantOK()
	ada.RegisterIPDevice("127.0.0.0/8").WantOK()
	ada.SetPasswordKind("web", "another-kettle-orbit").WantOK()
	phone := ada.RegisterMobileDevice("Phone")
	ada.SetPasswordKind("pin", apptest.PIN).WantOK()
	passkey := webauthntest.Passkey(old)
	passkey.Enroll(ada, "Laptop", 1).WantOK()
	ada.EnrollSMS(adaPhone, 2)
	authenticator := ada.EnrollTOTP()
	codes := ada.GenerateRecoveryCodes()
	secondStep := func(b *apptest.Browser) string { return b.SignIn("ada", apptest.Password).WantNext("verify").Flow() }
	ada.ProveCode("signin", "recovery-code", secondStep(ada), codes[0]).WantComplete()
	backend := old.NewClient("--scope", "admin")
	assign(t, old, ada.UserID, backend.ID)
	old.DisableUser(old.SignUp("suspended@example.com").UserID)
	old.SignUp("gone@example.com").GraphQL(`mutation { anonymizeAccount { anonymizedAt } }`).WantOK()
	file := export(t, old)
	wantText(t, file, authenticator.Secret, `"anonymizedAt"`, `"Guild"`, `"pending":true`, "127.0.0.0/8")

	for name, start := range map[string]func(*testing.T, ...string) *apptest.App{"SQLite": separate, "the test's store": apptest.New} {
		t.Run(name, func(t *testing.T) {
			app := start(t, settings...)
			wantText(t, importFile(t, app, file, transfer.Summary{Imported: 4, Warnings: 1}), backend.ID, "scopes [admin]")
			wantText(t, app.Store.Read.AuditEvent.Query().Where(auditevent.Type("client.created")).OnlyX(t.Context()).Details, backend.ID)
			importFile(t, app, file, transfer.Summary{Skipped: 4})
			if diff := cmp.Diff(strings.Split(file, ","), strings.Split(export(t, app), ",")); diff != "" {
				t.Errorf("the second export differs: %s", diff)
			}
			for table, rows := range app.Dump() {
				if strings.Contains(rows, authenticator.Secret) {
					t.Errorf("%s holds the seed unsealed", table)
				}
			}

			b := app.Browser()
			app.Clock.Advance(2 * apptest.TOTPStep)
			b.ProveCode("signin", "totp", secondStep(b), authenticator.CodeAt(app.Clock.Now())).WantComplete()
			b.GraphQL(`{ me { id } }`).Want("data.me.id", ada.UserID)
			b.ProveCode("signin", "recovery-code", secondStep(b), codes[0]).WantCode(fault.InvalidCredentials)
			b.ProveCode("signin", "recovery-code", secondStep(b), codes[1]).WantComplete()
			flow := secondStep(b)
			b.ProveCode("signin", "sms-otp", flow, b.AskForText("signin", flow, adaPhone)).WantComplete()
			b.ProveDevice(b.SignInWithKind(adaEmail, "web", "another-kettle-orbit", nil).WantNext("verify").Flow(), phone).WantComplete()
			b.SignInWithKind(adaEmail, "pin", apptest.PIN, phone).WantComplete()
			passkey.Origin = app.URL
			passkey.SignIn(b).WantComplete()
			b.SignIn("pending@example.com", apptest.Password).WantCode(fault.InvalidCredentials)
			b.SignIn("suspended@example.com", apptest.Password).WantCode(fault.AccountDisabled)

			b = app.Browser()
			b.EnterCode(b.AskForCode("bea@example.com")).WantComplete()
			b.SpendLink(b.AskForLink("bea@example.com")).WantComplete()
			token, _ := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{
				"sub": "user-1", "aud": app.URL, "exp": app.Clock.Now().Add(time.Minute).Unix(), "jti": name,
			}).SignedString([]byte(tokenSecret))
			b.Post("signin/verify/custom-token", apptest.JSON{"flow": b.Identify("", ""), "token": token}).WantComplete()
			b.GraphQL(`{ me { id } }`).Want("data.me.id", bea.UserID)
			flow = b.BeginRecovery("bea@example.com", "bea@example.com").WantNext("verify").Flow()
			b.Post("recovery/verify/security-questions", apptest.JSON{"flow": flow, "answers": answers}).WantNext("reset")

			b = app.Browser()
			b.Header = backend.Header
			b.Admin(`{ __typename }`).WantOK()
		})
	}
}

func TestAClientMovesWithItsLimitsAndSettings(t *testing.T) {
	t.Parallel()
	old, app := separate(t), apptest.New(t)
	client := old.NewClient("--grant-type", "", "--person-scope", "openid", "--id-token-algorithm", "ES256",
		"--post-logout-redirect-uri", "https://app.example/bye")
	assign(t, old, old.SignUp(adaEmail).UserID, client.ID)
	file := export(t, old)

	wantText(t, importFile(t, app, strings.Replace(file, `"grantTypes":[]`, `"grantTypes":["implicit"]`, 1), transfer.Summary{Failed: 1}), "no grant type")
	importFile(t, app, file, transfer.Summary{Imported: 1})

	shown, _, _ := app.Run("clients", "show", client.ID, "--json")
	wantText(t, shown, `"grantTypes":[]`, `"personScopes":["openid"]`, `"ES256"`, "https://app.example/bye")
}

func TestAnExportIsPrivateAndSaysWhatItLeaves(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp(adaEmail)
	block(t, app, "blocked@example.com")
	app.NewClient()
	path := filepath.Join(t.TempDir(), "users.jsonl")
	if err := os.WriteFile(path, nil, 0o644); err != nil { //nolint:gosec // An export must not inherit this mode.
		t.Fatal(err)
	}

	_, stderr, status := app.Run("users", "export", "--output", path)

	wantText(t, stderr, "Users exported: 2", "holds secrets", "Blocked addresses", "clients 1")
	if info, err := os.Stat(path); err != nil || status != 0 || info.Mode().Perm() != 0o600 || info.Size() == 0 {
		t.Errorf("status %d, file %v, %v", status, info, err)
	}
	_, stderr, _ = app.Run("users", "export", "--format", "xml", "--output", path)
	wantText(t, stderr, "selfsame or csv")
	if left, _ := os.ReadDir(filepath.Dir(path)); len(left) != 1 {
		t.Errorf("a failed export left %v", left)
	}
}

func TestCSVHoldsNoFormulaOrSecretAndImportsBack(t *testing.T) {
	t.Parallel()
	old, app := apptest.New(t), apptest.New(t)
	names := []string{`=HYPERLINK("x")`, "+1", "-1", "@SUM(A1)", "'=quoted", "'t Hart", "a;=1+1", "＝1", `b;"=1`}
	var records []transfer.Record
	for i, name := range names {
		records = append(records, transfer.Record{Email: "+" + string(rune('a'+i)) + "@example.com", FullName: name, PasswordHash: someHash})
	}
	records[0].PhoneNumber, records[0].Tags, records[0].ValidTo = adaPhone, []string{"=a", "b, c"}, new(time.Now().Add(time.Hour))
	records[1].AdministrativeStatus, records[1].EmailVerified, records[1].LastLoginAt = "DISABLED", true, new(time.Now())
	records[2].FirstName, records[2].LastName, records[2].DisplayName, records[2].Reference = "Ada", "King", "ak", "-7"
	records[3].AvatarURL, records[3].TimeZone, records[3].Locale = "https://example.com/a.png", "Europe/Lisbon", "pt-PT"
	importRecords(t, old, false, records...)

	file := export(t, old, "--format", "csv")

	wantText(t, file, `b;'""=1`)
	for _, comma := range ",;" {
		reader := csv.NewReader(strings.NewReader(file))
		reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord = comma, true, -1
		rows, err := reader.ReadAll()
		if err != nil || len(rows) != len(names)+1 {
			t.Fatal(len(rows), err)
		}
		for _, row := range rows {
			for _, cell := range row {
				if strings.IndexAny(cell, "=+-@＝") == 0 || strings.Contains(cell, "argon2") {
					t.Errorf("the cell %q is a formula or a secret", cell)
				}
			}
		}
	}
	importFile(t, app, file, transfer.Summary{Imported: len(names)})
	if diff := cmp.Diff(file, export(t, app, "--format", "csv")); diff != "" {
		t.Errorf("the second export differs: %s", diff)
	}
}
