// Package doctest runs the shell examples of a Markdown page against a test
// server, and compares what they print with what the page shows.
//
// An example is an sh block. The json block after it is its output, in which
// "…" stands for any string. An example with no such block must print nothing.
package doctest

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// documentedURL is where the pages expect the server.
const documentedURL = "http://localhost:8080"

var fence = regexp.MustCompile("(?ms)^```(sh|json)\n(.*?)^```$")

// Shell runs scripts in turn, keeping their variables and functions, and returns what each prints.
type Shell func(script string) (string, error)

// Example is a script and the output that its page shows.
type Example struct{ place, script, output string }

// Examples reads a page, and points its examples at url. It leaves out those
// that call make, which would start another server or these very tests.
func Examples(t *testing.T, path, url string) []Example {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	page := strings.NewReplacer("\r\n", "\n", documentedURL, url).Replace(string(content))
	var examples []Example
	for _, at := range fence.FindAllStringSubmatchIndex(page, -1) {
		language, text := page[at[2]:at[3]], page[at[4]:at[5]]
		switch {
		case language == "sh" && !strings.HasPrefix(text, "make "):
			line := 1 + strings.Count(page[:at[0]], "\n")
			examples = append(examples, Example{place: fmt.Sprintf("%s:%d", path, line), script: text})
		case language == "json" && len(examples) > 0:
			examples[len(examples)-1].output += text
		}
	}
	if len(examples) == 0 {
		t.Fatalf("%s has no examples", path)
	}
	return examples
}

// Check runs the example, and stops the test unless it prints what its page shows.
func (e Example) Check(t *testing.T, shell Shell) {
	t.Helper()
	printed, err := shell(e.script)
	if err != nil {
		t.Fatalf("%s failed: %v\n%s", e.place, err, printed)
	}
	want, err := values(e.output)
	if err != nil {
		t.Fatalf("%s shows output that is not JSON: %v", e.place, err)
	}
	got, err := values(printed)
	if err != nil {
		t.Fatalf("%s printed what is not JSON:\n%s", e.place, printed)
	}
	elided := cmp.Comparer(func(a, b string) bool { return a == b || a == "…" || b == "…" })
	if diff := cmp.Diff(want, got, elided); diff != "" {
		t.Fatalf("%s (-shown +printed):\n%s", e.place, diff)
	}
}

// values decodes a stream of JSON values.
func values(text string) ([]any, error) {
	var all []any
	for decoder := json.NewDecoder(strings.NewReader(text)); ; {
		var value any
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		all = append(all, value)
	}
}
