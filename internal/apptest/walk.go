package apptest

import (
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/net/html"
)

const maxWalk = 12

// Walk does what a person would who is sent to address: it follows redirects, and sends each
// page's first form by its first button, typing email and Password where they are asked for.
// It returns where the server sends the browser away to, without going there, and the pages shown on the way.
func (b *Browser) Walk(address, email string) (left *url.URL, shown []string) {
	t := b.App.t
	t.Helper()
	at, err := url.Parse(address)
	var form url.Values
	for range maxWalk {
		if err != nil {
			t.Fatal(err)
		}
		if at.Scheme+"://"+at.Host != b.App.URL {
			return at, shown
		}
		reply := b.navigate(at, form)
		next := reply.Header.Get("Location")
		if form = nil; next == "" {
			shown = append(shown, reply.WantOK().Body)
			if next, form = fillIn(reply.Body, email); form == nil {
				t.Fatalf("%s has no form: %s", at.Path, reply.Body)
			}
		}
		at, err = at.Parse(next)
	}
	t.Fatalf("the browser never left the server, and is at %s", at)
	return nil, nil
}

func (b *Browser) navigate(to *url.URL, form url.Values) *Reply {
	b.App.t.Helper()
	if form == nil {
		return b.Get(to.RequestURI())
	}
	return b.Do(http.MethodPost, to.RequestURI(), []byte(form.Encode()),
		http.Header{"Content-Type": {"application/x-www-form-urlencoded"}, "Origin": {b.App.URL}})
}

// fillIn returns no values for a page without a form.
func fillIn(page, email string) (action string, values url.Values) {
	pressed := false
	for tokens := html.NewTokenizer(strings.NewReader(page)); tokens.Next() != html.ErrorToken; {
		tag := tokens.Token()
		has := map[string]string{}
		for _, attribute := range tag.Attr {
			has[attribute.Key] = attribute.Val
		}
		switch {
		case tag.Data == "form" && tag.Type == html.EndTagToken:
			return action, values
		case tag.Data == "form":
			action, values = has["action"], url.Values{}
		case values == nil:
		case tag.Data == "button" && has["type"] != "button" && !pressed:
			if pressed = true; has["name"] != "" {
				values.Add(has["name"], has["value"])
			}
		case tag.Data != "input" || has["name"] == "":
		case has["type"] == "password":
			values.Add(has["name"], Password)
		case has["type"] != "hidden" && strings.Contains(has["autocomplete"], "username"):
			values.Add(has["name"], email)
		default:
			values.Add(has["name"], has["value"])
		}
	}
	return action, values
}
