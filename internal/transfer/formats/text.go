package formats

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

var errEncoding = errors.New("the row has bytes that are not UTF-8, in a file that otherwise is; save it in one encoding, or name that with --encoding")

// notText explains the files that people mistake for text, by their first bytes.
var notText = map[string]string{
	"PK\x03\x04":       "an Excel workbook (.xlsx) or a zip archive; save the sheet as CSV UTF-8, or unpack the archive",
	"\xd0\xcf\x11\xe0": "an Excel workbook (.xls); save the sheet as CSV UTF-8",
	"\x1f\x8b":         "compressed with gzip; unpack it first",
	"SQLite format 3":  "a SQLite database; export its users first",
	"PGDMP":            "a PostgreSQL dump; restore it and copy its users to CSV",
}

// marks are the byte-order marks. That of UTF-32 starts like that of UTF-16, so it comes first.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM)},
	// Not decoded, so that a bad byte is reported with its row and not replaced.
	{"\xef\xbb\xbf", encoding.Nop},
}

// decode returns r as UTF-8 whose lines end in LF.
func decode(r io.Reader, label string, warn func(string)) (io.Reader, error) {
	in := bufio.NewReader(r)
	head, err := in.Peek(1024)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for magic, what := range notText {
		if bytes.HasPrefix(head, []byte(magic)) {
			return nil, fmt.Errorf("the file is %s", what)
		}
	}
	decoder, err := chooseDecoder(head, label, warn)
	if err != nil {
		return nil, err
	}
	return transform.NewReader(transform.NewReader(in, decoder), &lineEnds{}), nil
}

func chooseDecoder(head []byte, label string, warn func(string)) (transform.Transformer, error) {
	named, err := htmlindex.Get(label)
	if label != "" && err != nil {
		return nil, fmt.Errorf("--encoding %q is not known; use a name such as utf-8, utf-16le, windows-1250 or shift_jis", label)
	}
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			return mark.encoding.NewDecoder(), nil
		}
	}
	if named == unicode.UTF8 {
		return transform.Nop, nil
	}
	if named != nil {
		return named.NewDecoder(), nil
	}
	// In UTF-16, every other byte of commas, quotes and addresses is zero.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[0]+zeros[1] <= len(head)/64: // A stray one spoils only its row.
		return &guesser{warn: warn}, nil
	case zeros[1] > 4*zeros[0] && zeros[1] > len(head)/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder(), nil
	case zeros[0] > 4*zeros[1] && zeros[0] > len(head)/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder(), nil
	}
	return nil, errors.New("the file has zero bytes, so it is not text; export it as CSV or JSON, or name its encoding with --encoding")
}

// guesser passes ASCII on, and chooses between UTF-8 and Windows-1252 where that ends, however late.
type guesser struct {
	transform.NopResetter
	warn   func(string)
	chosen transform.Transformer
}

func (g *guesser) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if g.chosen != nil {
		return g.chosen.Transform(dst, src, atEOF)
	}
	ascii := bytes.IndexFunc(src, func(r rune) bool { return r >= utf8.RuneSelf })
	if ascii < 0 {
		return transform.Nop.Transform(dst, src, atEOF)
	}
	// A pair such as É’ is UTF-8 by chance, so the text after it has a say.
	const sample = 2048
	if len(src)-ascii < sample && !atEOF {
		if nDst, nSrc, err = transform.Nop.Transform(dst, src[:ascii], false); err == nil {
			err = transform.ErrShortSrc
		}
		return nDst, nSrc, err
	}
	g.chosen = transform.Nop
	if !mostlyUTF8(src[ascii:]) {
		if !couldBeWestern(src[ascii:]) {
			return 0, 0, errors.New("the file is neither UTF-8 nor Windows-1252; name its encoding with --encoding, such as windows-1251, gbk or shift_jis")
		}
		g.chosen = charmap.Windows1252.NewDecoder()
		g.warn("the file is not UTF-8 and is read as Windows-1252; if it is in another encoding, name that with --encoding")
	}
	return g.chosen.Transform(dst, src, atEOF)
}

func mostlyUTF8(text []byte) bool {
	balance := 0
	for utf8.FullRune(text) {
		r, size := utf8.DecodeRune(text)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		text = text[size:]
	}
	return balance > 0
}

// couldBeWestern rules out other scripts, whose words have no ASCII in them.
func couldBeWestern(text []byte) bool {
	const unassigned, longestRun = "\x81\x8d\x8f\x90\x9d", 3
	run := 0
	for _, b := range text {
		// Padding is often a run of no-break spaces.
		if run++; b < utf8.RuneSelf || b == 0xa0 {
			run = 0
		}
		if run > longestRun || strings.IndexByte(unassigned, b) >= 0 {
			return false
		}
	}
	return true
}

// lineEnds turns CRLF and CR into LF, and drops the Ctrl-Z with which DOS programs end a file.
type lineEnds struct {
	transform.NopResetter
	afterCR bool
}

func (l *lineEnds) Transform(dst, src []byte, _ bool) (nDst, nSrc int, err error) {
	for i, b := range src {
		if nDst == len(dst) {
			return nDst, i, transform.ErrShortDst
		}
		drop := b == '\n' && l.afterCR || b == 0x1a
		if l.afterCR = b == '\r'; l.afterCR {
			b = '\n'
		}
		if !drop {
			dst[nDst] = b
			nDst++
		}
	}
	return nDst, len(src), nil
}
