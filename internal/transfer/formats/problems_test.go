package formats_test

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/transfer/formats"
)

// outcome has a line for each row and each warning, and one for what ended the file.
func outcome(text string, opts formats.Options) (lines []string) {
	_, rows, err := readAll(text, opts)
	for _, row := range rows {
		if row.Err != nil {
			lines = append(lines, fmt.Sprintf("%d bad: %v", row.Line, row.Err))
		} else {
			lines = append(lines, fmt.Sprintf("%d ok %s", row.Line, row.Record.Email))
		}
		if row.Warning != "" {
			lines = append(lines, "warning: "+row.Warning)
		}
	}
	if err != nil {
		lines = append(lines, "end: "+err.Error())
	}
	return lines
}

func TestProblemsNameTheirLineAndCause(t *testing.T) {
	huge := strings.Repeat("x", 5<<20)
	for _, c := range []struct {
		text string
		opts formats.Options
		want []string
	}{
		{text: " \n", want: []string{"end: the file is empty"}},
		{text: "PK\x03\x04", want: []string{"save the sheet as CSV"}},
		{text: "a@x,Ann\n", want: []string{"add a header"}},
		{text: "email\n", opts: formats.Options{Format: "okta"}, want: []string{"okta is JSON"}},
		{text: "email\n", opts: formats.Options{Format: "ldif"}, want: []string{"--format must be"}},
		{text: "email\n", opts: formats.Options{Encoding: "morse"}, want: []string{"--encoding"}},
		{text: "email\n", opts: formats.Options{DateOrder: "ydm"}, want: []string{"--date-order must be"}},
		{text: "email,expires\na@x,03/04/2026\nb@x,2026-02-30\nc@x,\n", want: []string{
			`2 bad: expires: "03/04/2026" could have the day or the month first; say which with --date-order`, "3 bad: expires", "4 ok c@x",
		}},
		{text: "email,expires\na@x,13/04/2026", opts: formats.Options{DateOrder: "mdy"}, want: []string{"under --date-order mdy"}},
		{text: "Title\n\nemail,name\na@x,\"Two\nlines\"\nb@x,\"Open\nc@x,C\nd@x,\"D\"\ne@x,E,F\nf@x,\"Open", want: []string{
			"4 ok a@x", "6 bad: a quoted cell", "7 ok c@x", "8 ok d@x", "9 bad: the row has 3 cells", "10 bad: a cell opens a quote",
		}},
		{text: "email,shoe size\na@x,41\nb@x,42\n", want: []string{"2 ok", `warning: the column "shoe size"`, "3 ok"}},
		{text: "email,phone,active,status\na@x,4.67E+10\nb@x,,maybe\nc@x,,,frozen\n", want: []string{"rounded", "neither true", "not a status"}},
		{text: "email,password\na@x,00112233445566778899aabbccddeeff\nb@x,$6$SECRET$SECRETSECRETSECRET\n", want: []string{"2 bad: password", "3 bad: password"}},
		{text: "email,name\na@x,Zo\xeb\n", want: []string{"2 ok", "read as Windows-1252"}},
		{text: "email,name\na@x,Zoë Müller\nb@x,Zo\xeb\n", want: []string{"2 ok", "3 bad: the row has bytes that are not UTF-8"}},
		{text: "email,name\na@x,\xc8\xe2\xe0\xed\n", want: []string{"end: the file is neither UTF-8 nor Windows-1252"}},
		{text: "// users\n[{}]", want: []string{"text above its JSON"}},
		{text: "Title" + strings.Repeat(",", 27) + "\n1,a@x\n2,b@x,true" + strings.Repeat(",", 25), want: []string{"2 bad: the row has 2 cells", "3 ok b@x"}},
		{text: "email\n" + huge + "\na@x", want: []string{"2 bad: the record is larger", "3 ok"}},
		{text: `{"email":"a@x` + "\n" + `{"email":"b@x"}` + "\n\n" + `{"emial":1}` + "\n" + `{"tags":3}` + "\n{} {}", want: []string{
			"1 bad: the record is not valid JSON", "2 ok b@x", `4 bad: the format selfsame has no field "emial"`, "5 bad: tags cannot", "6 bad",
		}},
		{text: "[\n{\"user_id\":\"" + huge + "\"},\nnull,\n{\"email\":\n\"a@x\" SECRET},\n{\"email\":\"b@x\",\"blocked\":false,\"hat\":1},\n{\"em", want: []string{
			"2 bad: the record is larger", "3 bad: the entry is not", "4 bad: the record is not valid JSON at line 5", "6 ok b@x",
			`the field "hat" is not imported`, "end: line 7: a bracket here is never closed",
		}},
		{text: `[{"blocked":true,"blocked":false},{"custom_password_hash":{"algorithm":"md4"}},{"mfa_factors":[{"totp":{"secret":"SECRET!"}}]}`, want: []string{
			"given twice", `"md4" cannot be checked`, "secret is not base32", "cut short",
		}},
		{text: `{"clients":["` + huge + `"],` + "\n\"users\" :\n[{\"email\":\"a@x\",\"enabled\":true},\n{\"serviceAccountClientId\":\"web\"}],\"realm\":\"r\"}", want: []string{
			"3 ok a@x", "service accounts",
		}},
		{text: `{"realm":"r"}`, want: []string{"--users realm_file"}},
		{text: `[{"model":"shop.order","fields":{}}]`, want: []string{`end: the file holds no people: entries of the model "shop.order"`}},
		{text: fixture(t, "firebase.json"), want: []string{"end: line 3: the passwords need the project's hash parameters"}},
		{text: `{"users":[{"localId":"a","passwordHash":"UkVEQUNURUQ="}]}`, want: []string{"redacted"}},
	} {
		got := outcome(c.text, c.opts)
		ok := len(got) == len(c.want)
		for i := 0; ok && i < len(got); i++ {
			ok = strings.Contains(got[i], c.want[i]) && !strings.Contains(got[i], "SECRET")
		}
		if !ok {
			t.Errorf("%.80q\ngot  %q\nwant %q", c.text, got, c.want)
		}
	}
}

func TestAFailedReadIsNotTheEndOfTheFile(t *testing.T) {
	for _, start := range []string{"email\n" + strings.Repeat("a@x\n", 100_000), strings.Repeat("{}\n", 100_000)} {
		_, rows, err := formats.Read(io.MultiReader(strings.NewReader(start), iotest.ErrReader(io.ErrClosedPipe)), project)
		if err != nil {
			t.Fatal(err)
		}
		var last error
		for _, err := range rows {
			last = err
		}
		if last == nil {
			t.Error("the error was lost")
		}
	}
}

func repeated(before, middle string, times int, after string) io.Reader {
	readers := []io.Reader{strings.NewReader(before)}
	for range times {
		readers = append(readers, strings.NewReader(middle))
	}
	return io.MultiReader(append(readers, strings.NewReader(after))...)
}

func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	user := `{"enabled":true,"firstName":"` + strings.Repeat("x", 10_000) + `"},`
	file := io.MultiReader(repeated(`{"groups":[`, user, 2500, `{}],`), repeated(`"users":[`, user, 2500, `{}]}`))
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc) //nolint:gosec // A heap is far below the limit.
	}
	before, count := heap(), 0
	_, rows, err := formats.Read(file, project)
	if err != nil {
		t.Fatal(err)
	}
	for _, err := range rows {
		if err != nil {
			t.Fatal(err)
		}
		if count++; count == 2400 && heap()-before > 12<<20 {
			t.Errorf("a file of 50 MB holds %d bytes", heap()-before)
		}
	}
	if count != 2501 {
		t.Errorf("read %d rows", count)
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range fixtures {
		f.Add(fixture(f, seed.file), uint8(0))
	}
	f.Add("sep=;\nemail;expires\n\"a\n;3/4/26 1:00 pm\xff", uint8(8))
	f.Add(`[{"users":[1,"\"",[]],"users":[{}]}]`, uint8(5))
	names := append([]string{""}, formats.Names...)
	f.Fuzz(func(t *testing.T, text string, format uint8) {
		_, rows, _ := readAll(text, formats.Options{Format: names[int(format)%len(names)], Firebase: project.Firebase})
		line := 1
		for _, row := range rows {
			if row.Line < line || row.Line > len(text) {
				t.Fatalf("line %d follows line %d", row.Line, line)
			}
			if line = row.Line; row.Record.PasswordHash != "" {
				if err := passhash.Check(row.Record.PasswordHash); err != nil {
					t.Fatal(err)
				}
			}
		}
	})
}

// BenchmarkRead reads each fixture many times over as one file.
func BenchmarkRead(b *testing.B) {
	for _, f := range fixtures {
		b.Run(f.file, func(b *testing.B) {
			_, rows, err := formats.Read(repeated("", fixture(b, f.file), b.N, ""), project)
			if err != nil {
				b.Fatal(err)
			}
			count := 0
			for row, err := range rows {
				if count++; err != nil || row.Err != nil {
					b.Fatal(err, row.Err)
				}
			}
			b.ReportMetric(float64(count)/b.Elapsed().Seconds(), "rows/s")
		})
	}
}
