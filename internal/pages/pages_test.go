package pages_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/pages"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
	"github.com/selfsame-id/selfsame/internal/web"
)

// serve returns the URL of pages that have no use cases behind them.
func serve(t *testing.T, box *inbox.Inbox) string {
	mux := http.NewServeMux()
	site := &pages.Site{Edge: &web.Edge{Sessions: &sessions.Manager{}}, AppName: "Acme <Labs>", Languages: i18n.BuiltIn(), Inbox: box}
	site.Register(mux)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL
}

func inboxWith(t *testing.T, entries ...inbox.Entry) *inbox.Inbox {
	t.Helper()
	st := storetest.New(t)
	box := inbox.New(st)
	for _, e := range entries {
		if err := st.InTx(t.Context(), func(tx *store.Tx) error { return box.Put(t.Context(), tx, e) }); err != nil {
			t.Fatal(err)
		}
	}
	return box
}

func fetch(t *testing.T, method, url string, wantStatus int) (string, http.Header) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != wantStatus {
		t.Fatalf("%s %s answered %d (%v), want %d", method, url, response.StatusCode, err, wantStatus)
	}
	return string(body), response.Header
}

func TestPagesAreGuardedAndSetNoCookie(t *testing.T) {
	base := serve(t, inboxWith(t))
	for _, path := range []string{"/signin", "/signup", "/recovery", "/link/signin", "/link/recovery", "/link/activate", "/dev/inbox", "/dev/inbox.json"} {
		for _, method := range []string{http.MethodGet, http.MethodHead} {
			_, h := fetch(t, method, base+path, http.StatusOK)
			policy := h.Get("Content-Security-Policy")
			if !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe-") ||
				h.Get("Cache-Control") != "no-store" || h.Get("Referrer-Policy") != "same-origin" || h.Get("Set-Cookie") != "" {
				t.Errorf("%s %s has the header %v", method, path, h)
			}
		}
	}
}

func TestPagesFindTheirAssets(t *testing.T) {
	base := serve(t, inboxWith(t))
	for _, path := range []string{"/link/signin", "/link/recovery", "/link/activate", "/dev/inbox"} {
		page, _ := fetch(t, http.MethodGet, base+path, http.StatusOK)
		assets := regexp.MustCompile(`"(/assets/[^"]+)"`).FindAllStringSubmatch(page, -1)
		if len(assets) != 5 || !strings.Contains(page, "Acme &lt;Labs&gt;") {
			t.Fatalf("%s is:\n%s", path, page)
		}
		for _, asset := range assets {
			fetch(t, http.MethodGet, base+asset[1], http.StatusOK)
		}
	}
	fetch(t, http.MethodGet, base+"/assets/", http.StatusNotFound)
}

func TestThereIsNoInboxOutsideDevelopment(t *testing.T) {
	base := serve(t, nil)
	fetch(t, http.MethodGet, base+"/dev/rest", http.StatusNotFound)
	if to := apptest.New(t).At(base).Browser().Get("/").Header.Get("Location"); to != "/account" {
		t.Errorf("/ leads to %q", to)
	}
	fetch(t, http.MethodGet, base+"/dev/inbox", http.StatusNotFound)
	fetch(t, http.MethodGet, base+"/dev/inbox.json", http.StatusNotFound)
}

func TestInboxJSONFindsAnAddressHoweverItIsTyped(t *testing.T) {
	base := serve(t, inboxWith(t,
		inbox.Entry{Channel: "email", To: "a+b@example.com", Code: "493817"},
		inbox.Entry{Channel: "email", To: "a@example.com"},
		inbox.Entry{Channel: "sms", To: "+46701234567", Code: "493817"},
	))
	entry := func(channel, to string) []map[string]string {
		return []map[string]string{
			{"channel": channel, "to": to, "subject": "", "text": "", "code": "493817", "link": "", "token": ""},
		}
	}
	for query, want := range map[string][]map[string]string{
		"a%2Bb@example.com":       entry("email", "a+b@example.com"),
		"a+b@example.com":         entry("email", "a+b@example.com"),
		"%20A%2BB@Example.com%20": entry("email", "a+b@example.com"),
		"+46701234567":            entry("sms", "+46701234567"),
		"nobody":                  {},
	} {
		body, _ := fetch(t, http.MethodGet, base+"/dev/inbox.json?to="+query, http.StatusOK)
		var got []map[string]string
		if err := json.Unmarshal([]byte(body), &got); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("to=%s (-want +got):\n%s", query, diff)
		}
	}
}

func TestTheInboxPageShowsMessagesAsText(t *testing.T) {
	base := serve(t, inboxWith(t,
		inbox.Entry{To: "ada@example.com", Subject: "Older", Text: "Hello <b>Ada</b>", Code: "493817"},
		inbox.Entry{To: "ada@example.com", Subject: "Newer", Link: "http://localhost/link/signin#token=abc"},
	))
	page, _ := fetch(t, http.MethodGet, base+"/dev/inbox", http.StatusOK)
	inOrder := `(?s)Newer.*href="http://localhost/link/signin#token=abc".*Older.*493817.*Hello &lt;b&gt;Ada`
	if !regexp.MustCompile(inOrder).MatchString(page) {
		t.Errorf("the page is:\n%s", page)
	}
}

func TestEachRequestHasItsOwnLanguage(t *testing.T) {
	b := apptest.New(t).At(serve(t, nil)).Browser()
	for language, want := range map[string]string{"de": "<h1>Anmelden</h1>", "en": "<h1>Sign in</h1>"} {
		page := b.Do(http.MethodGet, "/signin", nil, http.Header{"Accept-Language": {language}}).Body
		if !strings.Contains(page, want) || !strings.Contains(page, `<html lang="`+language) {
			t.Errorf("in %s the page is:\n%s", language, page)
		}
	}
}
