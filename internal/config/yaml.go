package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	errUnquoted = errors.New("a value that begins with *, &, !, { or [ must be in quotes")
	lineMessage = regexp.MustCompile(`line \d+: [^\n]*`)
)

// parseYAML returns maps, lists and strings. The setting's type decides what a
// scalar means: YAML's own guess would round a secret made of digits, and read
// 010 as eight.
func parseYAML(text string) (any, error) {
	var tree any
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return tree, nil
		} else if err != nil {
			return nil, fmt.Errorf("%w%s", reword(err), likelyCause(text))
		}
		if err := keepAsText(&document); err != nil {
			return nil, err
		}
		var value any
		switch err := document.Decode(&value); {
		case err != nil:
			return nil, reword(err)
		case tree == nil:
			tree = value
		case value != nil:
			return nil, fmt.Errorf("line %d: a second document begins", document.Line)
		}
	}
}

func keepAsText(node *yaml.Node) error {
	if node.Kind == yaml.ScalarNode {
		// Unquoted, !abc is a tag and &abc an anchor, and the value would be lost.
		if !strings.HasPrefix(node.Tag, "!!") || node.Value == "" && (node.Anchor != "" || node.Style&yaml.TaggedStyle != 0) {
			return fmt.Errorf("line %d: %w", node.Line, errUnquoted)
		}
		if node.Tag != "!!null" && node.Tag != "!!merge" {
			node.Tag = "!!str"
		}
	}
	for _, child := range node.Content {
		if err := keepAsText(child); err != nil {
			return err
		}
	}
	return nil
}

// reword makes one line of the parser's error, and replaces those that quote a value.
func reword(err error) error {
	message := err.Error()
	for _, quoting := range []string{"anchor", "invalid map key", "cannot unmarshal", "cannot decode"} {
		if strings.Contains(message, quoting) {
			return errUnquoted
		}
	}
	if line := lineMessage.FindString(message); line != "" {
		return errors.New(line)
	}
	return errors.New(strings.TrimPrefix(message, "yaml: "))
}

// likelyCause points at what pasting leaves behind, which is hard to see and
// which the parser does not name.
func likelyCause(text string) string {
	for i, line := range strings.Split(text, "\n") {
		switch {
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
			return fmt.Sprintf("; line %d is indented with a tab, where YAML needs spaces", i+1)
		case strings.HasPrefix(line, "\u00a0"), strings.Contains(line, ":\u00a0"):
			return fmt.Sprintf("; line %d has a no-break space, where YAML needs a plain one", i+1)
		case strings.HasPrefix(line, "```"):
			return fmt.Sprintf("; line %d is a Markdown fence, so remove it", i+1)
		}
	}
	return ""
}
