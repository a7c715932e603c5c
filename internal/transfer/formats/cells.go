package formats

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/transfer"
)

// maxRowLines is how far a quoted cell is followed before its quote counts as a slip.
const maxRowLines = 200

var (
	errOpenQuote  = errors.New("a cell opens a quote that is never closed")
	errAfterQuote = errors.New(`a quoted cell is not closed at its end; write a quote inside a cell as ""`)
)

// table splits lines into cells. encoding/csv does not serve: after a stray quote it
// takes the rest of the file into memory as one cell, and loses the rows in it.
type table struct {
	*file
	separator string
	// bareJSON allows an unquoted JSON object as a cell, which Firebase writes.
	bareJSON bool
	// unread holds the lines that a stray quote ran into.
	unread []textLine
}

// tableRow is a row's cells, or why it has none.
type tableRow struct {
	line  int
	cells []string
	err   error
}

func (t *table) nextLine() (textLine, error) {
	if len(t.unread) == 0 {
		return t.readLine()
	}
	line := t.unread[0]
	t.unread = t.unread[1:]
	return line, nil
}

// next returns the next row that has something in it.
func (t *table) next() (tableRow, error) {
	for {
		first, err := t.nextLine()
		if err != nil {
			return tableRow{}, err
		}
		row, err := t.rowFrom(first)
		if err != nil || row.err != nil || !blank(row.cells) {
			return row, err
		}
	}
}

func (t *table) rowFrom(first textLine) (tableRow, error) {
	row := tableRow{line: first.number, err: errTooLarge}
	if first.tooLong {
		return row, nil
	}
	text := first.text
	var more []textLine
	row.cells, row.err = t.split(text)
	for errors.Is(row.err, errOpenQuote) && len(more) < maxRowLines && len(text) < maxRecord {
		line, err := t.nextLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return row, err
		}
		if more = append(more, line); line.tooLong {
			break
		}
		if text += "\n" + line.text; strings.Contains(line.text, `"`) {
			row.cells, row.err = t.split(text)
		}
	}
	if row.err != nil {
		t.unread = append(more, t.unread...)
	} else if !utf8.ValidString(text) {
		row.err = errEncoding
	}
	return row, nil
}

// split trims each cell, except within its quotes.
func (t *table) split(text string) ([]string, error) {
	var cells []string
	padding := func(r rune) bool { return isPadding(r) && string(r) != t.separator }
	for more := true; more; {
		var cell, tail string
		text = strings.TrimLeftFunc(text, padding)
		quoted := strings.HasPrefix(text, `"`)
		if quoted {
			end := closingQuote(text)
			if end < 0 {
				return nil, errOpenQuote
			}
			cell, text = strings.ReplaceAll(text[1:end], `""`, `"`), text[end+1:]
		} else if t.bareJSON && strings.HasPrefix(text, "{") {
			var object json.RawMessage
			if json.NewDecoder(strings.NewReader(text)).Decode(&object) == nil {
				cell, text = text[:len(object)], text[len(object):]
			}
		}
		tail, text, more = strings.Cut(text, t.separator)
		if tail = strings.TrimRightFunc(tail, isPadding); quoted && tail != "" {
			return nil, errAfterQuote
		}
		if cells = append(cells, cell+tail); len(cells) > maxCells {
			return nil, errors.New("the row has more cells than a spreadsheet can hold")
		}
	}
	return cells, nil
}

// maxCells is the width of an Excel sheet.
const maxCells = 16384

func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i++; i == len(text) || text[i] != '"' {
			return i - 1
		}
	}
	return -1
}

func blank(cells []string) bool {
	for _, cell := range cells {
		if trim(cell) != "" {
			return false
		}
	}
	return true
}

// cellText undoes what keeps a spreadsheet from computing a cell, and reads a database's null as empty.
func cellText(cell string) string {
	cell = trim(cell)
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	if plain := transfer.Unguard(cell); plain != cell {
		return trim(plain)
	}
	if rest, ok := strings.CutPrefix(cell, "'"); ok && strings.IndexAny(strings.TrimLeft(rest, "' "), "\t\n") == 0 {
		return trim(rest)
	}
	if cell == "NULL" || cell == "null" || cell == `\N` {
		return ""
	}
	return cell
}
