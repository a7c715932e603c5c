package allowlist_test

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/allowlist"
)

func check(t *testing.T, allows func(string) bool, cases map[string]bool) {
	t.Helper()
	for input, want := range cases {
		if allows(input) != want {
			t.Errorf("%q: want %t", input, want)
		}
	}
}

func TestOriginsMatchExactly(t *testing.T) {
	t.Parallel()
	list := allowlist.List{PublicURL: "https://id.example.com", Origins: []string{"https://app.example.com"}}
	check(t, list.Origin, map[string]bool{
		"https://id.example.com": true, "https://app.example.com": true,
		"http://app.example.com": false, "https://app.example.com:8443": false, "https://app.example.com.other.example": false,
		"http://localhost:3000": false, "null": false, "": false,
	})

	list.Localhost = true
	check(t, list.Origin, map[string]bool{
		"http://localhost:3000": true, "https://127.0.0.1": true, "http://[::1]:3000": true,
		"http://localhost.other.example": false, "http://localhost@other.example": false, "ftp://localhost": false,
	})
}

func TestABrowserReturnsOnlyToAllowedPlaces(t *testing.T) {
	t.Parallel()
	list := allowlist.List{PublicURL: "https://id.example.com", Origins: []string{"https://app.example.com"}}
	check(t, list.ReturnTo, map[string]bool{
		"https://app.example.com/any?page=1": true, "https://id.example.com/account": true,
		"https://other.example": false, "//other.example": false, "/relative": false, "javascript:alert(1)": false,
		"https://app.example.com@other.example": false, `https://app.example.com/\other.example`: false,
		"https://app.example.com/\r\nA: b": false, "https://app.example.com/" + strings.Repeat("a", 2048): false,
	})

	list.ReturnURLs = []string{"https://app.example.com/done", "orchard://done"}
	check(t, list.ReturnTo, map[string]bool{
		"https://app.example.com/done": true, "orchard://done": true, "https://id.example.com/account": true,
		"https://app.example.com/done/": false, "https://app.example.com/done?next=1": false, "https://app.example.com/any": false,
	})
}
