package mail

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

var acme = site{AppName: "Acme", PublicURL: "https://id.example.com"}

func TestEachTemplateShowsOnlyItsOwnSecrets(t *testing.T) {
	type shows struct{ code, link bool }
	want := map[Template]shows{
		SignUpCode: {code: true}, SignInCode: {code: true}, ReauthenticationCode: {code: true},
		LoginIDCode: {code: true}, EmailReplaced: {link: true}, EmailRestored: {link: true},
		MagicLink: {link: true}, Activation: {link: true}, PasswordReset: {link: true}, Recovery: {code: true, link: true},
		SignUpTaken: {}, Test: {}, PasswordChanged: {}, AccountRecovered: {}, LockedOut: {},
		MethodAdded: {}, MethodChanged: {}, MethodRemoved: {}, SessionsRevoked: {}, RefreshTokenReused: {},
	}
	all := must(loadTemplates("", acme))
	for name := range want {
		if !all.has(name) {
			t.Errorf("%s has no file", name)
		}
	}
	for name := range all.words {
		l := sampleLetter(name)
		r := must(all.render(l))
		for _, body := range []string{r.text, r.html} {
			got := shows{strings.Contains(body, l.Code.Reveal()), strings.Contains(body, l.Link.Reveal())}
			if got != want[name] {
				t.Errorf("%s shows %+v, want %+v", name, got, want[name])
			}
		}
		if !strings.Contains(r.subject, "Acme") || strings.Contains(r.subject, l.Code.Reveal()) {
			t.Errorf("%s has the subject %q", name, r.subject)
		}
	}
}

func TestMailShowsTheImageAndNamesIt(t *testing.T) {
	r := must(must(loadTemplates("", acme)).render(sampleLetter(Recovery)))
	for _, want := range []string{`<img src="https://id.example.com/images/fox.svg"`, "Your security image: Fox"} {
		if !strings.Contains(r.html, want) {
			t.Errorf("want %s in %s", want, r.html)
		}
	}
}

func TestMessagesPutTheirFactsInWords(t *testing.T) {
	all := must(loadTemplates("", acme))
	for name, want := range map[Template][]string{
		Recovery:         {"Hello Ada,", "within 10 minutes.", "within 1 hour."},
		MethodAdded:      {"Code by email, as the second step", "1 March 2030, 11:30 UTC", "203.0.113.7"},
		AccountRecovered: {"• Password\n• Code by email\n"},
	} {
		l := sampleLetter(name)
		l.Time = time.Date(2030, 3, 1, 12, 30, 0, 0, time.FixedZone("CET", 3600))
		text := must(all.render(l)).text
		for _, words := range want {
			if !strings.Contains(text, words) {
				t.Errorf("%s lacks %q:\n%s", name, words, text)
			}
		}
	}
}

func TestANameStaysText(t *testing.T) {
	server := mailtest.New(t)
	mailer := must(New(options(must(ParseSMTP(server.URL, false)))))
	to := Recipient{Address: "a+b@example.com", Name: "<b>Zoë</b> \"x\", \\\r\nBcc: eve@example.com\n\n111111"}
	const flat = `<b>Zoë</b> "x", \ Bcc: eve@example.com 111111`
	if err := mailer.SendNow(t.Context(), Message{Template: SignInCode, To: to, Code: "493817"}); err != nil {
		t.Fatal(err)
	}

	all := server.Wait(t, "", 1)
	got := all[0]
	if len(all) != 1 || got.To != to.Address || got.Header.Get("Bcc") != "" {
		t.Errorf("%d messages went out, the first with the header %v", len(all), got.Header)
	}
	if list := must(got.Header.AddressList("To")); len(list) != 1 || list[0].Name != flat {
		t.Errorf("To is %q", got.Header.Get("To"))
	}
	if !strings.Contains(got.Text, "Hello "+flat+",\n") || got.Code != "493817" {
		t.Errorf("the text is:\n%s", got.Text)
	}
	if strings.Contains(got.HTML, "<b>") || !strings.Contains(got.HTML, "&lt;b&gt;Zoë") {
		t.Errorf("the HTML is:\n%s", got.HTML)
	}
}

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestAnOperatorReplacesSomeTemplates(t *testing.T) {
	all := must(loadTemplates(folderWith(t, map[string]string{
		".gitkeep":    "",
		"layout.html": `<h1>{{.Subject}}</h1>{{.Code}} <a href="{{.Link}}">{{.Button}}</a>`,
		"sign-in-code.tmpl": `{{define "subject"}}Din kod{{end}} {{define "greeting"}}Hej {{.Name}}{{end}}
			{{define "body"}}Välkommen{{end}} {{define "code"}}Dela den inte.{{end}}`,
	}), acme))

	replaced := must(all.render(sampleLetter(SignInCode)))
	if !strings.HasPrefix(replaced.html, "<h1>Din kod</h1>493817") || !strings.HasPrefix(replaced.text, "Hej Ada") {
		t.Errorf("got %+v", replaced)
	}
	if kept := must(all.render(sampleLetter(MagicLink))); !strings.HasPrefix(kept.text, "Hello Ada") {
		t.Errorf("another message changed too:\n%s", kept.text)
	}
}

func TestABadTemplateStopsStartUp(t *testing.T) {
	const body = `{{define "body"}}Hi{{end}}`
	for name, c := range map[string]struct{ file, content, want string }{
		"misnamed":            {"signin-code.tmpl", "", "signin-code.tmpl is not one of"},
		"bad syntax":          {"test.tmpl", `{{define "subject"}}`, "test.tmpl:1"},
		"empty":               {"test.tmpl", "", `test.tmpl must define "subject"`},
		"unknown field":       {"layout.txt", "{{.Nope}}", "Nope"},
		"unclosed markup":     {"layout.html", `<a href="{{.Link}}`, "layout.html"},
		"code in the subject": {"test.tmpl", `{{define "subject"}}{{.Code}}{{end}}` + body, "field Code"},
		"code left out":       {"sign-in-code.tmpl", `{{define "subject"}}Hi{{end}}` + body, `must define "code"`},
		"link left out":       {"layout.html", "{{.Code}}", "layouts must show"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := New(Options{TemplatesDir: folderWith(t, map[string]string{c.file: c.content})})
			wantError(t, err, c.want)
		})
	}
	_, err := New(Options{TemplatesDir: filepath.Join(t.TempDir(), "missing")})
	wantError(t, err, "cannot use the mail templates")
}
