package formats

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/transfer"
)

// headerWithin is how many lines with something in them are searched for the header.
const headerWithin = 30

// sepLine is how a file tells Excel its separator.
var sepLine = regexp.MustCompile(`(?i)^"?sep=([^"])"?[,;\s]*$`)

var jsonBelow = regexp.MustCompile(`\n[{\[]\s*["{]`)

// layout is where a table starts and how its cells are separated.
type layout struct {
	separator string
	// above is the lines before the first row or the header.
	above []string
	// header is nil in Firebase's CSV.
	header []string
}

// findLayout takes as the header the line, and the separator, that give the most known columns.
func findLayout(head string) (best layout, found bool) {
	separators := []string{",", ";", "\t", "|"}
	lines := strings.Split(head, "\n")
	most, tried := 0, 0
	for i, line := range lines {
		if strings.Trim(trim(line), ",;\t") == "" {
			continue
		}
		if tried++; tried > headerWithin {
			break
		}
		if m := sepLine.FindStringSubmatch(strings.TrimPrefix(line, "\ufeff")); m != nil {
			separators = []string{m[1]}
			continue
		}
		for _, separator := range separators {
			cells, _ := (&table{separator: separator, bareJSON: true}).split(line)
			if known := knownColumns(cells); known > most {
				most, best = known, layout{separator, lines[:i], cells}
			} else if most == 0 && isFirebaseRow(cells) {
				// An address further up is in a row that is broken or has several lines, and not in a title.
				if first := slices.IndexFunc(lines[:i], func(line string) bool { return strings.Contains(line, "@") }); first >= 0 {
					i = first
				}
				return layout{separator: separator, above: lines[:i]}, true
			}
		}
	}
	return best, most > 0
}

// knownColumns is zero unless one of the columns says who a person is.
func knownColumns(cells []string) int {
	known, identifies := 0, false
	for _, cell := range cells {
		if c := sheetColumns[fold(cell)]; c != nil {
			known++
			identifies = identifies || c.identifies
		}
	}
	if !identifies {
		return 0
	}
	return known
}

func (f *file) openTable(head string) (source, error) {
	l, found := findLayout(head)
	switch {
	case !found && jsonBelow.MatchString(head):
		return nil, errors.New("the file has text above its JSON, such as a comment or a program's output; remove that")
	case !found:
		return nil, errors.New("the file is neither JSON nor a table whose header names an email, phone or username column; " +
			"add a header such as email,full_name")
	case l.header == nil && (f.Format == "" || f.Format == firebase):
		f.Format = firebase
	case l.header == nil:
		return nil, errors.New("the file has no header and looks like Firebase's CSV; use --format firebase")
	case f.Format == firebase:
		return nil, errors.New("the file has a header, which Firebase's CSV has not; leave out --format to have it recognised")
	case f.Format == "" && isSupabaseHeader(l.header):
		f.Format = supabase
	case f.Format == "":
		f.Format = sheet
	}
	for i, line := range l.above {
		if _, err := f.readLine(); err != nil {
			return nil, err
		}
		if strings.Contains(line, "@") {
			f.warn(fmt.Sprintf("line %d is above the table and is not imported", i+1))
		}
	}
	t := &table{file: f, separator: l.separator, bareJSON: l.header == nil}
	if l.header == nil {
		return t.source(readFirebaseCells), nil
	}
	if _, err := f.readLine(); err != nil {
		return nil, err
	}
	if f.Format == supabase {
		return t.source(f.byHeader(l.header, supabaseColumns, finishSupabase)), nil
	}
	return t.source(f.byHeader(l.header, sheetColumns, finishSheet)), nil
}

func (t *table) source(read func(*person, []string)) source {
	return func() (transfer.Row, error) {
		row, err := t.next()
		if err != nil || row.err != nil {
			return transfer.Row{Line: row.line, Err: row.err}, err
		}
		p := &person{file: t.file}
		read(p, row.cells)
		return p.row(row.line), nil
	}
}

// column is one meaning that a header can have.
type column struct {
	// names are its spellings, separated by commas.
	names string
	// set is given each cell that is not empty. It is nil for a column that holds nothing worth keeping.
	set        func(p *person, v value)
	identifies bool
	// verbatim leaves the cell as it is, for a password.
	verbatim bool
}

func indexColumns(columns []column) map[string]*column {
	index := map[string]*column{}
	for i := range columns {
		for name := range strings.SplitSeq(columns[i].names, ",") {
			index[fold(name)] = &columns[i]
		}
	}
	return index
}

// byHeader returns the reader of the rows under header.
func (f *file) byHeader(header []string, known map[string]*column, finish func(*person)) func(*person, []string) {
	columns, warnings := make([]*column, len(header)), make([]string, len(header))
	for i, name := range header {
		c := known[fold(name)]
		switch first := slices.Index(columns, c); {
		case trim(name) == "":
			warnings[i] = fmt.Sprintf("column %d has no header and is not imported", i+1)
		case c == nil:
			warnings[i] = fmt.Sprintf("the column %s is not understood and is not imported", quote(name))
		case c.set != nil && first >= 0:
			warnings[i] = fmt.Sprintf("the column %s means the same as %s and is not imported", quote(name), quote(header[first]))
		default:
			columns[i] = c
		}
	}
	return func(p *person, cells []string) {
		// Files that were joined repeat their header.
		if slices.Equal(cells, header) {
			p.fail(errSkip)
			return
		}
		if len(cells) > len(header) && !blank(cells[len(header):]) {
			p.fail(fmt.Errorf("the row has %d cells and the header %d; put quotes around a cell that holds the separator", len(cells), len(header)))
			return
		}
		for i, cell := range cells[:min(len(cells), len(header))] {
			switch c, text := columns[i], cellText(cell); {
			case text == "":
			case c == nil:
				f.warn(warnings[i])
			case c.verbatim:
				c.set(p, value{p, header[i], cell})
			case c.set != nil:
				c.set(p, value{p, header[i], text})
			}
		}
		finish(p)
	}
}
