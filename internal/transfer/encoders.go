package transfer

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/selfsame-id/selfsame/internal/activation"
)

// The formats that an export can have.
const (
	FormatSelfsame = "selfsame"
	FormatCSV      = "csv"
)

// NewEncoder returns the Encoder of a format.
func NewEncoder(format string, w io.Writer) (Encoder, error) {
	switch format {
	case FormatSelfsame:
		buffered := bufio.NewWriter(w)
		lines := json.NewEncoder(buffered)
		lines.SetEscapeHTML(false) // Escapes could take metadata over its limit.
		return jsonLines{buffered, lines}, nil
	case FormatCSV:
		table := csv.NewWriter(w)
		return sheet{table}, table.Write(csvHeader)
	}
	return nil, fmt.Errorf("the format of an export is %s or %s, not %q", FormatSelfsame, FormatCSV, format)
}

type jsonLines struct {
	*bufio.Writer
	lines *json.Encoder
}

func (jsonLines) Format() string { return FormatSelfsame }

func (j jsonLines) Encode(r *Record) (bool, error) { return true, j.lines.Encode(r) }

var csvHeader = []string{
	"id", "email", "email_verified", "full_name", "first_name", "last_name", "display_name", "phone", "avatar_url", "time_zone", "locale",
	"reference", "tags", "disabled", "valid_from", "valid_to", "created_at", "last_login_at",
}

// sheet writes profiles for a spreadsheet, and no secret.
type sheet struct{ table *csv.Writer }

func (sheet) Format() string { return FormatCSV }

func (s sheet) Encode(r *Record) (bool, error) {
	if r.Email == "" {
		return false, nil
	}
	// Whoever cannot sign in here must not be let in by a trip through a spreadsheet.
	disabled := r.AdministrativeStatus == activation.Disabled || r.AdministrativeStatus == activation.Archived || r.Stage == activation.StageStaged
	cells := []string{
		r.ID.String(), r.Email, strconv.FormatBool(r.EmailVerified), r.FullName, r.FirstName, r.LastName, r.DisplayName, r.PhoneNumber,
		r.AvatarURL, r.TimeZone, r.Locale, r.Reference, listCell(r.Tags), strconv.FormatBool(disabled),
		dateCell(r.ValidFrom), dateCell(r.ValidTo), dateCell(r.CreatedAt), dateCell(r.LastLoginAt),
	}
	for i, cell := range cells {
		cells[i] = inert(cell)
	}
	return true, s.table.Write(cells)
}

func (s sheet) Flush() error {
	s.table.Flush()
	return s.table.Error()
}

// listCell falls back on JSON where an item holds what would separate or begin a list.
func listCell(items []string) string {
	if strings.ContainsAny(strings.Join(items, ""), ",;|[") {
		list, _ := json.Marshal(items) // Strings always encode.
		return string(list)
	}
	return strings.Join(items, ",")
}

func dateCell(date *time.Time) string {
	if date == nil {
		return ""
	}
	return date.UTC().Format(time.RFC3339Nano)
}

// needsGuard reports whether a spreadsheet could run text, once past any quotation marks and spaces that lead it.
func needsGuard(text string) bool {
	return strings.IndexAny(strings.TrimLeftFunc(text, func(r rune) bool { return r == '\'' || r == '"' || unicode.IsSpace(r) }), "=+-@＝＋－＠") == 0
}

// inert puts an apostrophe before a formula. It does so after a semicolon too,
// where a spreadsheet that splits on those begins a cell whatever the quotes say.
func inert(cell string) string {
	return eachPart(cell, func(part string) string { return "'" + part })
}

// Unguard reverses what a CSV export does to keep a cell from acting as a formula.
func Unguard(cell string) string {
	return eachPart(cell, func(part string) string { return strings.TrimPrefix(part, "'") })
}

func eachPart(cell string, change func(string) string) string {
	parts := strings.Split(cell, ";")
	for i, part := range parts {
		if needsGuard(part) {
			parts[i] = change(part)
		}
	}
	return strings.Join(parts, ";")
}
