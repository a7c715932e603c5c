package formats

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	errNoDate    = errors.New("is not a date; write it as 2026-04-03 or 2026-04-03T14:30:00Z")
	errDateOrder = errors.New("could have the day or the month first; say which with --date-order dmy or --date-order mdy")

	// clockPart matches the time of day and the zone that end a date.
	clockPart = regexp.MustCompile(`(?i)(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? *([ap]m)? *(?:z|utc|gmt)? *(?:([+-])(\d\d):?([0-5]\d)?)?(?: utc)?$`)
	// datePart matches three numbers or names, after any day of the week.
	datePart = regexp.MustCompile(`(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?(\d+|[a-z]+)(?:st|nd|rd|th)?[-/., ]+(\d+|[a-z]+)(?:st|nd|rd|th)?[-/., ]+(\d+)\.?$`)
	// bareNumber matches Unix times and Excel's day numbers.
	bareNumber = regexp.MustCompile(`^(\d+)(?:[.,]\d+)?$`)
)

// parseTime reads a moment as programs and spreadsheets spell it. One without a zone is in UTC.
func parseTime(text, order string) (time.Time, error) {
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		if m := bareNumber.FindStringSubmatch(text); m != nil {
			t, err = numericTime(text, len(m[1]))
		} else {
			t, err = spelledTime(strings.Join(strings.Fields(text), " "), order)
		}
	}
	if t = t.UTC(); err == nil && (t.Year() < 1 || t.Year() > 9999) {
		err = errNoDate
	}
	return t, err
}

// numericTime tells the unit by the number of digits.
func numericTime(text string, digits int) (time.Time, error) {
	n, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	switch {
	case err != nil:
	case digits == 5:
		excelEpoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
		return time.Unix(excelEpoch.Unix()+int64(math.Round(n*24*60*60)), 0), nil
	case digits == 8:
		if t, err := time.Parse("20060102", text); err == nil {
			return t, nil
		}
	case digits == 9, digits == 10:
		return time.UnixMilli(int64(math.Round(n * 1000))), nil
	case digits == 12, digits == 13:
		return time.UnixMilli(int64(n)), nil
	}
	return time.Time{}, errNoDate
}

func spelledTime(text, order string) (time.Time, error) {
	var sinceMidnight time.Duration
	if m := clockPart.FindStringSubmatch(text); m != nil {
		var ok bool
		if sinceMidnight, ok = clock(m); !ok {
			return time.Time{}, errNoDate
		}
		text = strings.TrimSuffix(text, m[0])
	}
	m := datePart.FindStringSubmatch(text)
	if m == nil {
		return time.Time{}, errNoDate
	}
	year, month, day, err := arrange(m[1], m[2], m[3], order)
	if err != nil {
		return time.Time{}, err
	}
	layout := "2006 "
	if len(year) == 2 {
		layout = "06 "
	}
	for _, monthLayout := range []string{"1", "Jan", "January"} {
		if t, err := time.Parse(layout+monthLayout+" 2", year+" "+month+" "+day); err == nil {
			return t.Add(sinceMidnight), nil
		}
	}
	if order != "" && len(m[1]) <= 2 && atoi(month) > 12 {
		return time.Time{}, fmt.Errorf("is not a date under --date-order %s", order)
	}
	return time.Time{}, errNoDate
}

// arrange puts a date's parts in order. It does not learn from other rows, so that a row means the same wherever it stands.
func arrange(a, b, c, order string) (year, month, day string, err error) {
	first, second := atoi(a), atoi(b)
	switch {
	case first > 0 && len(a) == 4:
		return a, b, c, nil
	case first == 0:
		return c, a, b, nil
	case second == 0, order == "dmy":
		return c, b, a, nil
	case order == "mdy":
		return c, a, b, nil
	case first > 12, first == second:
		return c, b, a, nil
	case second > 12:
		return c, a, b, nil
	}
	return "", "", "", errDateOrder
}

// clock turns a match of clockPart into the time since midnight in UTC.
func clock(m []string) (time.Duration, bool) {
	hour, minute, second := atoi(m[1]), atoi(m[2]), atoi(m[3])
	if hour > 23 || minute > 59 || second > 59 || m[5] != "" && hour > 12 || atoi(m[7]) > 14 {
		return 0, false
	}
	if m[5] != "" {
		if hour %= 12; strings.EqualFold(m[5], "pm") {
			hour += 12
		}
	}
	offset := atoi(m[7])*60 + atoi(m[8])
	if m[6] == "-" {
		offset = -offset
	}
	nanoseconds := atoi((m[4] + "000000000")[:9])
	return time.Duration((hour*60+minute-offset)*60+second)*time.Second + time.Duration(nanoseconds), true
}

// atoi is zero for what is not a number.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// isSet reads a date that only says whether something has happened, so the order of its parts does not matter.
func (v value) isSet() bool {
	if _, err := parseTime(v.text, ""); errors.Is(err, errDateOrder) {
		return true
	}
	return v.time() != nil
}
