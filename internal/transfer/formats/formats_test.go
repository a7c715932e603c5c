package formats_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/transfer"
	"github.com/selfsame-id/selfsame/internal/transfer/formats"
)

// Every hash in testdata is of this password. Python's hashlib, libcrypt, openssl and x/crypto/argon2 made them.
const password = "grön-lantern-42"

var project = formats.Options{Firebase: formats.FirebaseOptions{
	SignerKey:     "Y4Rm1IrOwHkNbGRbpYKDwwIwGfdYnuH064sQpr/VEsQPvNO81wCGlZ4JUpRPVqG8jyO2V7RXu9594m+irfIR/A==",
	SaltSeparator: "Bw==", Rounds: 8, MemoryCost: 10,
}}

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// readAll returns the rows up to the error that ends the file.
func readAll(text string, opts formats.Options) (format string, all []transfer.Row, err error) {
	format, rows, err := formats.Read(strings.NewReader(text), opts)
	if err != nil {
		return "", nil, err
	}
	for row, err := range rows {
		if err != nil {
			return format, all, err
		}
		all = append(all, row)
	}
	return format, all, nil
}

// records wants a file with no bad row.
func records(t *testing.T, text string, opts formats.Options) (all []transfer.Record) {
	t.Helper()
	_, rows, err := readAll(text, opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		if row.Err != nil {
			t.Fatalf("line %d: %v", row.Line, row.Err)
		}
		all = append(all, row.Record)
	}
	return all
}

func at(text string) *time.Time {
	moment, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		panic(err)
	}
	return &moment
}

func id(last string) uuid.UUID { return uuid.MustParse("0b9f6c1e-52a7-4d38-9c41-7e5a2f8d100" + last) }

const (
	zoe, bo, cy, di = "zoe@example.com", "bo@example.com", "cy@example.com", "di@example.com"
	phone           = "+46701234567"
	disabled        = activation.Disabled
)

var firebaseUsers = []transfer.Record{
	{
		Reference: "kX3f", Email: zoe, EmailVerified: true, DisplayName: "Müller, Zoë", PhoneNumber: phone, PhoneVerified: true,
		CreatedAt: at("2024-02-26T14:04:29Z"), OperatorMetadata: json.RawMessage(`{"plan":"gold","seats":2}`), PasswordHash: "set",
		Providers: []transfer.ProviderLink{{ProviderID: "google", Subject: "1077", Email: zoe}},
	},
	{Reference: "mQ9z", Email: bo, AdministrativeStatus: disabled},
}

var fixtures = []struct {
	file, format string
	want         []transfer.Record
}{
	{"selfsame.jsonl", "selfsame", []transfer.Record{
		{ID: id("0"), Email: zoe, EmailVerified: true, FullName: "Zoë Müller", Tags: []string{"a"}, CreatedAt: at("2024-02-26T14:04:29Z")},
		{Email: bo, AdministrativeStatus: disabled},
	}},
	{"okta.json", "okta", []transfer.Record{
		{Reference: "00u1", Email: zoe, Username: "zoe", FirstName: "Zoë", LastName: "Müller", PhoneNumber: phone, PasswordHash: "set"},
		{Email: bo, AdministrativeStatus: disabled, PasswordHash: "set"},
		{Email: cy, Stage: activation.StageStaged, PasswordHash: "set"},
		{Email: di, DisplayName: "Di", PasswordHash: "set"},
	}},
	{"auth0.json", "auth0", []transfer.Record{
		{
			ID: id("0"), Email: zoe, EmailVerified: true, FullName: "Zoë Müller", PasswordHash: "set",
			Metadata: json.RawMessage(`{"theme":"dark"}`), OperatorMetadata: json.RawMessage(`{"plan":"gold"}`),
			TOTP: []transfer.TOTP{{Seed: []byte("twenty bytes of seed")}},
		},
		{
			Reference: "google-oauth2|1077", Email: bo, AdministrativeStatus: disabled, PasswordHash: "set",
			Providers: []transfer.ProviderLink{{ProviderID: "google", Subject: "1077", Email: bo}},
		},
		{Email: cy, PasswordHash: "set"},
		{Email: di, PasswordHash: "set"},
		{Email: "ed@example.com", PasswordHash: "set"},
		{Email: "flo@example.com", PasswordHash: "set"},
	}},
	{"auth0-hashes.jsonl", "auth0", []transfer.Record{
		{Reference: "65dc9a1f", Email: zoe, EmailVerified: true, PasswordHash: "set"},
		{Reference: "müller-7", Email: bo, EmailVerified: true, PasswordHash: "set"},
	}},
	{"firebase.json", "firebase", firebaseUsers},
	{"firebase.csv", "firebase", firebaseUsers},
	{"keycloak.json", "keycloak", []transfer.Record{
		{
			ID: id("0"), Email: zoe, EmailVerified: true, Username: "zoe", FirstName: "Zoë", Locale: "sv", PasswordHash: "set",
			OperatorMetadata: json.RawMessage(`{"locale":["sv"]}`), Roles: []string{"editor"},
			TOTP:      []transfer.TOTP{{Name: "Phone", Seed: []byte("ABCDEFGHIJKLMNOPQRST"), Algorithm: "SHA256", Digits: 8, Period: 60}},
			Providers: []transfer.ProviderLink{{ProviderID: "github", Subject: "583"}},
		},
		{Email: bo, AdministrativeStatus: disabled, PasswordHash: "set"},
		{Email: cy, PasswordHash: "set"},
		{Email: di, PasswordHash: "set"},
	}},
	{"supabase.csv", "supabase", []transfer.Record{
		{
			ID: id("0"), Email: zoe, EmailVerified: true, FullName: "Zoë Müller", PhoneNumber: phone, PasswordHash: "set",
			Metadata: json.RawMessage(`{"full_name":"Zoë Müller"}`), OperatorMetadata: json.RawMessage(`{"plan":"gold"}`),
			CreatedAt: at("2024-02-26T14:04:29.153624Z"),
		},
		{ID: id("1"), Email: bo, ValidFrom: at("2124-02-26T00:00:00Z"), PasswordHash: "set"},
		{ID: id("2"), Email: cy, PasswordHash: "set"},
	}},
	{"django.json", "django", []transfer.Record{
		{
			Reference: "1", Email: zoe, Username: "zoe", FirstName: "Zoë", Roles: []string{"staff", "editors"},
			CreatedAt: at("2024-02-26T14:04:29Z"), PasswordHash: "set",
		},
		{Reference: "2", Email: bo, Username: "bo", Roles: []string{"sales"}, AdministrativeStatus: disabled, PasswordHash: "set"},
		{Reference: "3", Email: cy, Username: "cy"},
	}},
	{"people.csv", "csv", []transfer.Record{
		{
			Reference: "007", Email: zoe, EmailVerified: true, FullName: "Zoë Müller", PhoneNumber: phone, Tags: []string{"staff", "north"},
			ValidFrom: at("2026-03-04T00:00:00Z"), ValidTo: at("2027-01-31T00:00:00Z"), PasswordHash: "set",
		},
		{Email: bo, FullName: "Lind, Bo", PasswordHash: "set"},
	}},
}

func TestEachFormatIsRecognisedAndItsPasswordsVerify(t *testing.T) {
	pool := passhash.NewPool(passhash.Params{MemoryKiB: 64, Passes: 1, Lanes: 1}, 1, 1)
	for _, f := range fixtures {
		t.Run(f.file, func(t *testing.T) {
			text := fixture(t, f.file)
			format, rows, err := readAll(text, project)
			if format != f.format || err != nil {
				t.Fatalf("format %q, error %v", format, err)
			}
			for _, row := range rows {
				if row.Warning != "" {
					t.Errorf("line %d warns: %s", row.Line, row.Warning)
				}
			}
			got := records(t, text, formats.Options{Format: f.format, Firebase: project.Firebase})
			for i, record := range got {
				if record.PasswordHash == "" {
					continue
				}
				for _, typed := range []secret.Plain{password, "another"} {
					if match, err := pool.Verify(t.Context(), typed, record.PasswordHash); err != nil || match.OK != (typed == password) {
						t.Errorf("%s with %s: %v, %v", record.Email, typed.Reveal(), match.OK, err)
					}
				}
				got[i].PasswordHash = "set"
			}
			if diff := cmp.Diff(f.want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestFirebaseWritesClaimsWithoutQuotes(t *testing.T) {
	quoted := fixture(t, "firebase.csv")
	bare := strings.Replace(quoted, `"{""plan"":""gold"",""seats"":2}"`, `{"plan":"gold","seats":2}`, 1)
	if diff := cmp.Diff(records(t, quoted, project), records(t, bare, project)); diff != "" || bare == quoted {
		t.Error("differs:", diff)
	}
}

func TestDeletedUsersAreNeitherLostNorRevived(t *testing.T) {
	const hash = "md5$salt$00112233445566778899aabbccddeeff"
	for _, text := range []string{
		"email,encrypted_password,banned_until,deleted_at\nbo@example.com," + hash + ",infinity,2024-02-26 14:04:29+00",
		"email,hash,role,status,active\nbo@example.com," + hash + ",admin,Deleted,no",
		`{"status":"DEPROVISIONED","profile":{"email":"bo@example.com"},"credentials":{"password":{"value":"in the clear"}}}`,
	} {
		want := []transfer.Record{{Email: bo, AdministrativeStatus: activation.Archived}}
		if diff := cmp.Diff(want, records(t, text, project)); diff != "" {
			t.Error(text, diff)
		}
	}
}

func TestSupabasesSoftlyDeletedUserKeepsOnlyTheID(t *testing.T) {
	got := records(t, "id,email,phone,banned_until,deleted_at\n"+id("0").String()+",Zm9vYmFy,Zm9v,,2024-02-26 14:04:29+00", project)
	want := transfer.Record{ID: id("0"), AdministrativeStatus: activation.Archived}
	want.AnonymizedAt = at("2024-02-26T14:04:29Z")
	if diff := cmp.Diff([]transfer.Record{want}, got); diff != "" {
		t.Error(diff)
	}
}

func TestAPasswordColumnHoldsPasswordsOrHashes(t *testing.T) {
	got := records(t, "email,password\na@example.com,\" =two words \"\nb@example.com,md5$salt$00112233445566778899aabbccddeeff\n", project)
	if got[0].Password != " =two words " || got[0].PasswordHash != "" || got[1].Password != "" || got[1].PasswordHash == "" {
		t.Errorf("got %+v", got)
	}
}
