package pagestest

import (
	"net/url"
	"strings"

	"golang.org/x/net/html"
)

// Item narrows the page to the first list item that says text.
func (p *Tab) Item(text string) *Tab {
	p.t.Helper()
	narrowed := *p
	narrowed.root = p.find(text, func(n *html.Node) bool { return n.Data == "li" && strings.Contains(textOf(n), text) })
	return &narrowed
}

// WantChosen demands that a select, or a group of radio buttons, stands at value.
func (p *Tab) WantChosen(name, value string) *Tab {
	p.t.Helper()
	if got := choices(p.root).Get(name); got != value {
		p.t.Fatalf("%s stands at %q, want %q", name, got, value)
	}
	return p
}

// choices returns what the selects and radio buttons within a node would send.
func choices(within *html.Node) url.Values {
	values := url.Values{}
	for n := range within.Descendants() {
		if n.Data == "option" && !values.Has(attribute(n.Parent, "name")) {
			values.Set(attribute(n.Parent, "name"), attribute(n, "value"))
		}
		for _, a := range n.Attr {
			switch {
			case a.Key == "selected":
				values.Set(attribute(n.Parent, "name"), attribute(n, "value"))
			case a.Key == "checked" && attribute(n, "type") == "radio":
				values.Set(attribute(n, "name"), attribute(n, "value"))
			}
		}
	}
	return values
}
