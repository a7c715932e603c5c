package pages

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/web"
)

const (
	memoCookie web.Cookie = "selfsame_memo"
	// memoBudget, once sealed and encoded, is within the 4 KiB of a cookie.
	memoBudget = 2800
)

// memo is what a form leaves for the account page that follows it, in a cookie that is sealed for one person.
type memo struct {
	// Path is that page's, so that another tab does not take it.
	Path string `json:"path"`
	// Notice, Info and Problem stand above the page, and Errors at the fields that they name.
	Notice  string            `json:"notice,omitempty"`
	Info    string            `json:"info,omitempty"`
	Problem string            `json:"problem,omitempty"`
	Errors  map[string]string `json:"errors,omitempty"`
	Typed   map[string]string `json:"typed,omitempty"`
}

func (d *desk) memoPurpose() string { return string(memoCookie) + d.caller.User.ID.String() }

func (d *desk) leave(location string, m memo) {
	m.Path, _, _ = strings.Cut(location, "?")
	plain := m.encode()
	// A value that was cut short could be saved unnoticed, so the longest is dropped whole.
	for len(plain) > memoBudget && len(m.Typed) > 0 {
		delete(m.Typed, slices.MaxFunc(slices.Collect(maps.Keys(m.Typed)), func(a, b string) int { return len(m.Typed[a]) - len(m.Typed[b]) }))
		plain = m.encode()
	}
	sealed := d.site.Account.Store.Keys.Seal(d.memoPurpose(), plain)
	d.site.Edge.SetCookie(d.w, memoCookie, secret.Plain(base64.RawURLEncoding.EncodeToString(sealed)), journeyLifetime)
}

func (m memo) encode() []byte {
	var plain bytes.Buffer
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false) // Room is short.
	_ = encoder.Encode(m)        // Text always encodes.
	return plain.Bytes()
}

// collect returns what was left for this page, once.
func (d *desk) collect() memo {
	cookie, err := d.r.Cookie(d.site.Edge.CookieName(memoCookie))
	if err != nil {
		return memo{}
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(cookie.Value) // What is cut short does not open.
	plain, err := d.site.Account.Store.Keys.Open(d.memoPurpose(), sealed)
	var m memo
	if err != nil || json.Unmarshal(plain, &m) != nil || m.Path != d.r.URL.EscapedPath() {
		return memo{}
	}
	d.site.Edge.SetCookie(d.w, memoCookie, "", 0)
	return m
}
