// Package formats reads the exports of other account services, spreadsheets and
// our own export into transfer.Record. It holds a few records at a time, whatever
// the size of the file.
package formats

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/transfer"
)

const (
	selfsame = "selfsame"
	okta     = "okta"
	auth0    = "auth0"
	firebase = "firebase"
	keycloak = "keycloak"
	supabase = "supabase"
	django   = "django"
	sheet    = "csv"

	// maxRecord bounds one person, and so the memory that a file can take.
	maxRecord = 4 << 20
	// headSize is how much of a file's start tells its format.
	headSize = 256 << 10
	// maxWarnings keeps a file with ever new field names from filling memory.
	maxWarnings = 100
)

// Names lists the values of --format.
var Names = []string{selfsame, okta, auth0, firebase, keycloak, supabase, django, sheet}

var (
	errTooLarge = fmt.Errorf("the record is larger than %d MB", maxRecord>>20)
	// errSkip is for an entry that is no person. Whoever returns it warns, unless nothing is lost.
	errSkip = errors.New("not a person")
)

// Options settles what a file does not say about itself.
type Options struct {
	// Format is one of Names, or empty to tell it from the content.
	Format string
	// DateOrder is dmy or mdy, for dates such as 03/04/2026.
	DateOrder string
	// Encoding is a label such as windows-1250, or empty to tell it from the content.
	Encoding string
	Firebase FirebaseOptions
}

// FirebaseOptions are a project's password hash parameters, with the first two in base64.
type FirebaseOptions struct {
	SignerKey, SaltSeparator string
	Rounds, MemoryCost       int
}

// source returns the next row. It ends with io.EOF, or with why the file cannot be read further.
type source func() (transfer.Row, error)

// fatal marks a row's error as one that every later row would repeat.
type fatal struct{ error }

// file is what the readers of one file share.
type file struct {
	Options
	in *bufio.Reader
	// line counts the line ends that have been read.
	line    int
	warned  map[string]bool
	pending []string
	// groups names Django's groups by their keys.
	groups map[string]string
}

// Read tells the format of r and returns its rows, which can be ranged over once.
// A row with Err is bad and the rest go on. An error from the iterator ends the file.
func Read(r io.Reader, opts Options) (format string, rows iter.Seq2[transfer.Row, error], err error) {
	opts.Format, opts.DateOrder = strings.ToLower(opts.Format), strings.ToLower(opts.DateOrder)
	if opts.Format != "" && !slices.Contains(Names, opts.Format) {
		return "", nil, fmt.Errorf("--format must be one of %s", strings.Join(Names, ", "))
	}
	if !slices.Contains([]string{"", "dmy", "mdy"}, opts.DateOrder) {
		return "", nil, errors.New("--date-order must be dmy or mdy")
	}
	f := &file{Options: opts, warned: map[string]bool{}, groups: map[string]string{}}
	text, err := decode(r, opts.Encoding, f.warn)
	if err != nil {
		return "", nil, err
	}
	f.in = bufio.NewReaderSize(text, headSize)
	next, err := f.open()
	if err != nil {
		return "", nil, err
	}
	return f.Format, f.rows(next), nil
}

func (f *file) open() (source, error) {
	head, err := f.in.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	start := bytes.TrimLeftFunc(head, isPadding)
	switch {
	case len(start) == 0 && len(head) < headSize:
		if f.Format == "" {
			return nil, errors.New("the file is empty")
		}
		return func() (transfer.Row, error) { return transfer.Row{}, io.EOF }, nil
	case f.Format == sheet, f.Format == supabase:
		return f.openTable(string(head))
	case jsonStart.Match(start):
		return f.openJSON(start)
	case f.Format == "", f.Format == firebase:
		return f.openTable(string(head))
	}
	return nil, fmt.Errorf("the format %s is JSON, and the file does not start as JSON does; leave out --format to have it recognised", f.Format)
}

// rows stays one row behind next, so that a warning about the end of the file has a row to go with.
func (f *file) rows(next source) iter.Seq2[transfer.Row, error] {
	return func(yield func(transfer.Row, error) bool) {
		var held *transfer.Row
		for {
			row, err := next()
			if stop, ok := errors.AsType[fatal](row.Err); ok {
				err = fmt.Errorf("line %d: %w", row.Line, stop.error)
			}
			if err != nil {
				f.finish(held, err, yield)
				return
			}
			if errors.Is(row.Err, errSkip) {
				continue
			}
			if row.Err != nil {
				row.Record = transfer.Record{}
			}
			f.attachWarnings(&row)
			if held != nil && !yield(*held, nil) {
				return
			}
			held = &row
		}
	}
}

func (f *file) finish(last *transfer.Row, err error, yield func(transfer.Row, error) bool) {
	if last != nil {
		f.attachWarnings(last)
		if !yield(*last, nil) {
			return
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		yield(transfer.Row{}, err)
	case len(f.pending) > 0:
		yield(transfer.Row{}, fmt.Errorf("the file holds no people: %s", strings.Join(f.pending, "; ")))
	}
}

// warn says something once for the whole file.
func (f *file) warn(message string) {
	if f.warned[message] || len(f.warned) > maxWarnings {
		return
	}
	if f.warned[message] = true; len(f.warned) > maxWarnings {
		message = "further warnings are left out"
	}
	f.pending = append(f.pending, message)
}

func (f *file) attachWarnings(row *transfer.Row) {
	if row.Warning != "" {
		f.pending = slices.Insert(f.pending, 0, row.Warning)
	}
	row.Warning, f.pending = strings.Join(f.pending, "; "), nil
}

// textLine is a line of the file without its end. One that is too long has no text.
type textLine struct {
	number  int
	text    string
	tooLong bool
}

func (f *file) readLine() (textLine, error) {
	var text []byte
	for size := 0; ; {
		part, err := f.in.ReadSlice('\n')
		if size += len(part); size <= maxRecord {
			text = append(text, part...)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if err != nil && (size == 0 || !errors.Is(err, io.EOF)) {
			return textLine{}, err
		}
		f.line++
		if size > maxRecord {
			return textLine{number: f.line, tooLong: true}, nil
		}
		return textLine{number: f.line, text: strings.TrimSuffix(string(text), "\n")}, nil
	}
}
