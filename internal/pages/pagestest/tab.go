// Package pagestest uses the hosted pages over HTTP, as a browser without JavaScript would.
package pagestest

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

// Tab is a page that was reached. It never changes, so an old one stands for a tab that was left open.
type Tab struct {
	*apptest.Reply
	// URL is a path on the server, or the whole of a URL that led away and was not fetched.
	URL string

	t       *testing.T
	browser *apptest.Browser
	root    *html.Node
}

// Open goes to a path, and follows redirects within the server.
func Open(t *testing.T, b *apptest.Browser, path string) *Tab {
	t.Helper()
	return follow(t, b, path, b.Get(path))
}

func follow(t *testing.T, b *apptest.Browser, path string, reply *apptest.Reply) *Tab {
	t.Helper()
	for hops := 0; reply.Status/100 == 3; hops++ {
		if hops == 10 {
			t.Fatalf("redirects go round at %s", path)
		}
		if path = strings.TrimPrefix(reply.Header.Get("Location"), b.App.URL); !strings.HasPrefix(path, "/") {
			break
		}
		reply = b.Get(path)
	}
	root, err := html.Parse(strings.NewReader(reply.Body))
	if err != nil {
		t.Fatal(err)
	}
	return &Tab{Reply: reply, URL: path, t: t, browser: b, root: root}
}

// Reload fetches the page again, as going back to it also does.
func (p *Tab) Reload() *Tab {
	p.t.Helper()
	return Open(p.t, p.browser, p.URL)
}

// Press follows the link, or sends the form of the button, that has a label. It first types pairs of a field's name and a value.
func (p *Tab) Press(label string, typed ...string) *Tab {
	p.t.Helper()
	control := p.control(label)
	if control.Data == "a" {
		return Open(p.t, p.browser, attribute(control, "href"))
	}
	form := formOf(control)
	values := choices(form)
	for n := range form.Descendants() {
		if name := attribute(n, "name"); name != "" && (n == control || (n.Data == "input" && attribute(n, "type") != "radio")) {
			values.Add(name, attribute(n, "value"))
		}
	}
	for pair := range slices.Chunk(typed, 2) {
		p.field(pair[0])
		values.Set(pair[0], pair[len(pair)-1])
	}
	return p.send(form, values)
}

// Script posts fields to the form of a button, as the page's script would.
func (p *Tab) Script(label string, values url.Values) *Tab {
	p.t.Helper()
	return p.send(formOf(p.control(label)), values)
}

func (p *Tab) send(form *html.Node, values url.Values) *Tab {
	p.t.Helper()
	action := cmp.Or(attribute(form, "action"), p.URL)
	return follow(p.t, p.browser, action, p.browser.Do(http.MethodPost, action, []byte(values.Encode()), http.Header{
		"Content-Type": {"application/x-www-form-urlencoded"}, "Origin": {p.browser.App.URL},
	}))
}

// WantText demands that the page says each text.
func (p *Tab) WantText(texts ...string) *Tab {
	p.t.Helper()
	for _, text := range texts {
		if said := textOf(p.root); !strings.Contains(said, text) {
			p.t.Fatalf("want %q, but %s (%d) says: %s", text, p.URL, p.Status, said)
		}
	}
	return p
}

// WantAt demands that the browser has come to a URL.
func (p *Tab) WantAt(location string) *Tab {
	p.t.Helper()
	if p.URL != location {
		p.t.Fatalf("want to be at %s, but %s (%d) says: %s", location, p.URL, p.Status, textOf(p.root))
	}
	return p
}

// WantError demands that a field is marked as wrong, and described by text.
func (p *Tab) WantError(name, text string) *Tab {
	p.t.Helper()
	input := p.field(name)
	id := attribute(input, "aria-describedby")
	if attribute(input, "aria-invalid") != "true" || !strings.Contains(p.TextOf(id), text) {
		p.t.Fatalf("want %q at %s, but the page says: %s", text, name, textOf(p.root))
	}
	return p
}

// WantValue demands that a field holds value.
func (p *Tab) WantValue(name, value string) *Tab {
	p.t.Helper()
	if got := attribute(p.field(name), "value"); got != value {
		p.t.Fatalf("%s holds %q, want %q", name, got, value)
	}
	return p
}

// TextOf returns what the element with an id says.
func (p *Tab) TextOf(id string) string {
	p.t.Helper()
	return textOf(p.find("#"+id, func(n *html.Node) bool { return attribute(n, "id") == id }))
}

func (p *Tab) control(label string) *html.Node {
	p.t.Helper()
	return p.find(label, func(n *html.Node) bool { return (n.Data == "a" || n.Data == "button") && textOf(n) == label })
}

func (p *Tab) field(name string) *html.Node {
	p.t.Helper()
	return p.find(name, func(n *html.Node) bool { return attribute(n, "name") == name })
}

func (p *Tab) find(what string, matches func(*html.Node) bool) *html.Node {
	p.t.Helper()
	for n := range p.root.Descendants() {
		if n.Type == html.ElementNode && matches(n) {
			return n
		}
	}
	p.t.Fatalf("there is no %q, and %s (%d) says: %s", what, p.URL, p.Status, textOf(p.root))
	return nil
}

func formOf(n *html.Node) *html.Node {
	for n.Data != "form" {
		n = n.Parent
	}
	return n
}

func attribute(n *html.Node, name string) string {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

func textOf(n *html.Node) string {
	var words []string
	for d := range n.Descendants() {
		if d.Type == html.TextNode {
			words = append(words, strings.Fields(d.Data)...)
		}
	}
	return strings.Join(words, " ")
}
