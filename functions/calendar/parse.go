package calendar

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
)

// Order says how to read a date such as 03/04/2025.
type Order uint8

// The orders. With Unknown, a date that could be read both ways is an error.
const (
	Unknown Order = iota
	MonthFirst
	DayFirst
)

// The ways in which text is not a date.
var (
	ErrNotADate  = errors.New("not a date")
	ErrAmbiguous = errors.New("could be day first or month first")
)

const monthPattern = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?`

const (
	weekdayPattern = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *)?`
	dayPattern     = `(\d{1,2})(?:st|nd|rd|th)?`
	yearPattern    = `'?(\d{4}|\d{2})`
	datePattern    = weekdayPattern + `(?:` +
		`(\d{4})[-/. ] ?(\d{1,2})[-/. ] ?(\d{1,2})` + // groups 1-3: year, month, day
		`|((?:19|20|21)\d{2})(\d{2})(\d{2})` + // 4-6: the same, run together
		`|(\d{1,2})([-/.]) ?(\d{1,2})[-/.] ?` + yearPattern + // 7-10: either order
		`|` + dayPattern + `[-/. ]*(?:of )?` + monthPattern + `[-/, ]*` + yearPattern + // 11-13
		`|` + monthPattern + `[-/ ]*` + dayPattern + `[-/, ]+` + yearPattern + // 14-16
		`|(\d{4})[-/ ]` + monthPattern + `[-/ ](\d{1,2})` + // 17-19
		`)`
	// Groups 20-23. A time zone is passed over here; the reader of tables converts it.
	timePattern = `(?:(?:t|,? +(?:at +|@ *)?)(\d{1,2}):(\d{2})(?::(\d{2}(?:\.\d+)?))? *(?:([ap])\.?m\.?)?` +
		`(?: *(?:\(?` + zonePattern + `)?(?:[-+]\d{1,2}:?(?:\d{2})?)?)?)?`
	zonePattern = `(?:america/(?:new_york|chicago|denver|los_angeles)|europe/(?:london|berlin)|asia/(?:kolkata|tokyo)|(?:eastern|central|mountain|pacific)(?: standard| daylight)?(?: time)?|` +
		`z|utc|gmt|[ecmp][sd]?t|[ce]es?t|mes?z|[bijk]st|hkt|sgt|msk|ae[sd]t|brt)`
)

var (
	wholeDate = regexp.MustCompile(`^` + datePattern + timePattern + `\)?$`)
	someDate  = regexp.MustCompile(`\b` + datePattern + timePattern + `\b`)
)

// tidy lowers the case and makes every run of spaces one plain space.
func tidy(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// Parse reads a date with an optional time of day: 2025-10-31, 20251031, 31-Oct-25,
// Fri Oct 31 2025, October 31, 2025 at 9:05 PM, 10/31/2025, 31.10.2025 and the like.
// A year of two digits lies between 1970 and 2069.
func Parse(text string, order Order) (Date, error) {
	return fromGroups(wholeDate.FindStringSubmatch(tidy(text)), order)
}

// Find returns the first piece of a line of text that is spelt like a date, or "".
func Find(line string) string {
	for _, groups := range someDate.FindAllStringSubmatch(tidy(line), 4) {
		if _, err := fromGroups(groups, Unknown); !errors.Is(err, ErrNotADate) {
			return strings.TrimSpace(groups[0])
		}
	}
	return ""
}

// evidence returns the order that the text proves, as 31/10/2025 does, or Unknown.
func evidence(text string) Order {
	g := wholeDate.FindStringSubmatch(tidy(text))
	if g == nil || g[7] == "" {
		return Unknown
	}
	_, monthFirst := fromGroups(g, MonthFirst)
	_, dayFirst := fromGroups(g, DayFirst)
	switch {
	case monthFirst == nil && dayFirst != nil:
		return MonthFirst
	case dayFirst == nil && monthFirst != nil:
		return DayFirst
	}
	return Unknown
}

func fromGroups(g []string, order Order) (Date, error) {
	var year, month, day string
	switch {
	case g == nil:
		return 0, ErrNotADate
	case g[1] != "":
		year, month, day = g[1], g[2], g[3]
	case g[4] != "":
		year, month, day = g[4], g[5], g[6]
	case g[11] != "":
		year, month, day = g[13], g[12], g[11]
	case g[14] != "":
		year, month, day = g[16], g[14], g[15]
	case g[17] != "":
		year, month, day = g[17], g[18], g[19]
	default:
		year, month, day = g[10], g[7], g[9]
		// Dotted dates are day first in every country that writes them.
		if order == DayFirst || order == Unknown && (number(month) > 12 || g[8] == "." && number(day) <= 12) {
			month, day = day, month
		} else if order == Unknown && number(day) <= 12 && number(day) != number(month) && number(day)*number(month) > 0 {
			return 0, ErrAmbiguous
		}
	}

	y := number(year)
	if len(year) == 2 {
		y = 1970 + (y+30)%100
	}
	date, ok := New(y, number(month), number(day))
	hour, minute := number(g[20]), number(g[21])
	second, _ := strconv.ParseFloat(g[22], 64) // absent is 0
	if !ok || hour > 23 || minute > 59 || second >= 60 || g[23] != "" && hour > 12 {
		return 0, ErrNotADate
	}
	switch g[23] {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	return date + Date((float64(3600*hour+60*minute)+second)/secondsPerDay), nil
}

// number reads digits or a month's first three letters; it is 0 for "".
func number(text string) int {
	if n, err := strconv.Atoi(text); err == nil || text == "" {
		return n
	}
	return strings.Index("jan feb mar apr may jun jul aug sep oct nov dec", text)/4 + 1
}

// Witnesses gathers what the dates in a file show of its order of day and month.
type Witnesses struct {
	seen  [DayFirst + 1]bool
	heard map[string]bool
}

// Hear takes note of text that may be a date such as 31/10/2025.
func (w *Witnesses) Hear(text string) {
	if len(text) < 6 || !strings.ContainsAny(text[1:3], "/-") || !strings.ContainsAny(text[3:6], "/-") || w.heard[text] {
		return
	}
	if w.heard == nil {
		w.heard = map[string]bool{}
	}
	w.heard[text], w.seen[evidence(text)] = true, true
}

// Prove takes note of an order that is known by other means.
func (w *Witnesses) Prove(order Order) { w.seen[order] = true }

// Verdict returns the order if the witnesses agree on one, or else Unknown.
func (w *Witnesses) Verdict() Order {
	switch month, day := w.seen[MonthFirst], w.seen[DayFirst]; {
	case month && !day:
		return MonthFirst
	case day && !month:
		return DayFirst
	}
	return Unknown
}
