package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"
)

// grid prints aligned columns for people.
type grid struct{ *tabwriter.Writer }

func newGrid(out io.Writer) grid { return grid{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)} }

// row adds a line. A failure to write it shows in Flush.
func (g grid) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cellText(cell)
	}
	fmt.Fprintln(g, strings.Join(texts, "\t"))
}

func cellText(cell any) string {
	var text string
	switch cell := cell.(type) {
	case *string:
		if cell != nil {
			text = *cell
		}
	case *time.Time:
		if cell != nil {
			return cellText(*cell)
		}
	case time.Time:
		text = cell.UTC().Format(time.RFC3339)
	case []string:
		text = strings.Join(cell, ", ")
	case json.RawMessage:
		text = string(cell)
	default:
		text = fmt.Sprint(cell)
	}
	if text == "" {
		return "-"
	}
	// People's text must not steer the terminal, or reorder the line.
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// jsonLines prints one JSON value a line.
func jsonLines[T any](out io.Writer, values ...T) error {
	encoder := json.NewEncoder(out)
	for _, value := range values {
		if err := encoder.Encode(value); err != nil {
			return err
		}
	}
	return nil
}
