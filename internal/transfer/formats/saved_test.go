package formats_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/selfsame-id/selfsame/internal/transfer/formats"
)

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		out, err := e.NewEncoder().String(text)
		if err != nil {
			panic(err)
		}
		return out
	}
}

func TestEncodingsAndLineEndsChangeNeitherRecordsNorLines(t *testing.T) {
	saves := map[string]func(string) string{
		"mark":         encoded(unicode.UTF8BOM),
		"UTF-16":       encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"bare UTF-16":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"bare UTF-16B": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"1252":         encoded(charmap.Windows1252),
		"CRLF":         strings.NewReplacer("\n", "\r\n").Replace,
		"CR":           strings.NewReplacer("\n", "\r").Replace,
		"no last end":  strings.TrimSpace,
	}
	for _, f := range fixtures {
		clean := fixture(t, f.file)
		_, want, _ := readAll(clean, project)
		for name, save := range saves {
			_, got, err := readAll(save(clean), project)
			for i := range got {
				got[i].Warning = ""
			}
			if diff := cmp.Diff(want, got); diff != "" || err != nil {
				t.Errorf("%s as %s: %v %s", f.file, name, err, diff)
			}
		}
	}
}

func TestALateOddByteStillTellsTheEncoding(t *testing.T) {
	text := "email,name\n" + strings.Repeat("bo@example.com,Bo\n", 30_000) + "zoe@example.com,JOSÉ’S Zoë €\n"
	for _, saved := range []string{text, encoded(charmap.Windows1252)(text)} {
		if got := records(t, saved, project); got[30_000].FullName != "JOSÉ’S Zoë €" {
			t.Errorf("read %q", got[30_000].FullName)
		}
	}
	polish := encoded(charmap.Windows1250)("email,name\nbo@example.com,Łukasz\n")
	if got := records(t, polish, formats.Options{Encoding: "windows-1250"}); got[0].FullName != "Łukasz" {
		t.Errorf("read %q", got[0].FullName)
	}
}

func TestASpreadsheetAsPeopleSaveIt(t *testing.T) {
	want := records(t, "email,full_name,phone,email_verified,valid_to\nbo@example.com,\"Lind, Bo\",+4670,true,2027-01-31\n", project)
	for _, text := range []string{
		"E-mail;Full Name;Mobile;Verified;Valid until\nbo@example.com;Lind, Bo;'+4670;Yes;31.01.2027",
		"Email Address\tName\t\tPhone Number\tVERIFIED\tExpires\nbo@example.com\tLind, Bo\t\t=\"+4670\"\tx\t1/31/27\t\t\n",
		"sep=:\nmail:name:tel:confirmed:end date\nbo@example.com:Lind, Bo:+4670:1:46418\n",
		"[Members] by email, 2026\n,,\n\n name , email ,phone,verified,validTo\n,,,,\n \"Lind, Bo\" ,\u00a0bo@example.com , +4670 ,WAHR,31-Jan-2027\n\n\x1a",
	} {
		if diff := cmp.Diff(want, records(t, text, project)); diff != "" {
			t.Error(text, diff)
		}
	}
}

func TestDates(t *testing.T) {
	for _, c := range []struct{ cell, order, want string }{
		{"03/04/2026", "dmy", "2026-04-03T00:00:00Z"},
		{"03/04/2026", "mdy", "2026-03-04T00:00:00Z"},
		{"04/04/2026", "", "2026-04-04T00:00:00Z"},
		{"4/13/2026 12:05 AM", "", "2026-04-13T00:05:00Z"},
		{"2026/4/3 2:05:09 pm", "mdy", "2026-04-03T14:05:09Z"},
		{"April 3rd, 2026", "dmy", "2026-04-03T00:00:00Z"},
		{"Fri, 03 Apr 2026 14:05:09 GMT", "", "2026-04-03T14:05:09Z"},
		{"2026-04-03 01:00:00.5+05:30", "", "2026-04-02T19:30:00.5Z"},
		{"2026-04-03T01:00-0200", "", "2026-04-03T03:00:00Z"},
		{"20260403", "", "2026-04-03T00:00:00Z"},
		{"46115.5", "", "2026-04-03T12:00:00Z"},
		{"1708956269", "", "2024-02-26T14:04:29Z"},
	} {
		got := records(t, "email;valid_to\nbo@example.com;"+c.cell, formats.Options{DateOrder: c.order})[0].ValidTo
		if !got.Equal(*at(c.want)) {
			t.Errorf("%s is %v", c.cell, got)
		}
	}
}
