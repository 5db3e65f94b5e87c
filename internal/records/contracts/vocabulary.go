package contracts

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/width"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
	"snell/internal/table"
)

// The roles beyond those that package columns names. A fault in one never costs a row.
const (
	volume = columns.Roles + iota
	openInterest
	multiplier
	timeOfDay
	series     // the option's root, where another column has the underlying
	settlement // AM or PM
	roles
)

var otherRoles = func() map[string]columns.Header {
	all := map[string]columns.Header{}
	for role, keys := range map[columns.Role]string{
		volume:       "volume totalvolume tradevolume volm cfvolume acvol1 vlm",
		openInterest: "openinterest openint oi opint opint1 openintrst",
		multiplier:   "multiplier mult contractmultiplier contractsize contsize csize sharespercontract",
		timeOfDay:    "timeofday asoftime snapshottime snaptime time",
		series:       "root tradingclass",
		settlement:   "amsettlement amsetflag settlementtype settlementtime settletype",
	} {
		for rank, key := range strings.Fields(keys) {
			all[key] = columns.Header{Role: role, Rank: rank}
		}
	}
	return all
}()

// header is what a header says of its column.
type header struct {
	columns.Header
	unit   table.Unit
	zone   *time.Location // of its times
	future bool           // it is a futures price
	expiry string         // a date in it, as in "Call 2026-03-20"; or a month or a tenor
	// unsure says that the contents must fit, and inMatrix that the header was an expiry alone.
	unsure, inMatrix bool
	indian           bool // it gives its side as CE or PE
}

// forced ranks a column that the user named above any other.
const forced = -1

// mostHeadersKept bounds the memory of what texts mean as headers.
const mostHeadersKept = 1 << 16

func sameHeader(a, b string) bool {
	return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) || columns.Key(a) != "" && columns.Key(a) == columns.Key(b)
}

func (f *finder) classify(c cell.Value) header {
	if c.Kind() != cell.KindText {
		return header{}
	}
	h, ok := f.spelt[c.String()]
	if !ok {
		h, ok = f.classes[c.String()]
	}
	if ok {
		return h
	}
	h = readHeader(c.String())
	for role := range columns.Roles {
		if name, given := f.Columns[role]; given && sameHeader(c.String(), name) {
			h.Role, h.Rank, h.unsure = role, forced, false
		}
	}
	if len(f.classes) == mostHeadersKept {
		clear(f.classes)
	}
	f.classes[c.String()] = h
	return h
}

// readHeader adds units, zones, expiries and the other roles to what package columns knows.
func readHeader(text string) (h header) {
	const longest = 80
	if len(text) > longest {
		return h
	}
	h.Header = columns.Classify(text)
	if date := findDate(text); date != "" {
		if dated, ok := datedHeader(text, date); ok {
			return dated
		}
	}
	if dated, ok := monthHeader(text); ok && h.Role == columns.None {
		return dated
	}
	unit, words := table.UnitOf(text)
	h.unit, h.indian = unit, h.Side != 0 && (slices.Contains(words, "ce") || slices.Contains(words, "pe"))
	h.future = slices.ContainsFunc(words, func(w string) bool { return w == "fut" || strings.HasPrefix(w, "future") })
	if i := slices.IndexFunc(words, func(w string) bool { return len(w) > 1 && table.ZoneNamed(w) != nil }); i >= 0 && len(words) > 1 {
		h.zone, words = table.ZoneNamed(words[i]), slices.Delete(words, i, i+1)
	}
	if h.Role != columns.None && (h.Role != columns.Expiry || unit < table.Years) || len(words) == 0 && unit < table.Years {
		return h
	}
	bare := strings.Join(words, " ")
	switch other := columns.Classify(bare); {
	case unit >= table.Years && (other.Role == columns.Expiry || slices.Contains([]string{"", "time", "term", "life"}, bare) || columns.Classify("time "+bare).Role == columns.Expiry):
		h.Header = columns.Header{Role: columns.Years, Rank: 20}
		if unit == table.Days {
			h.Role = columns.Days
		}
	case unit == table.BasisPoints && (other.Role == columns.Rate || other.Role == columns.Yield),
		h.zone != nil && (other.Role == columns.Date || other.Role == columns.Expiry):
		h.Header = other
	case unit == table.NoUnit:
		h.Header = otherRole(words)
	}
	if h.Role == columns.None {
		return otherHeader(text)
	}
	return h
}

// monthHeader reads the header of a column of quotes for one month, such as "Mar 2026 Call" or "Put Jun bid".
func monthHeader(text string) (h header, ok bool) {
	words := strings.Fields(text)
	for _, length := range []int{2, 1} {
		for from := 0; from+length <= len(words) && length < len(words); from++ {
			expiry := strings.Join(words[from:from+length], " ")
			if _, isMonth := monthOf(expiry); isMonth {
				h, ok = datedHeader(text, strings.ToLower(expiry))
				h.expiry = expiry
				return h, ok
			}
		}
	}
	return h, false
}

func findDate(text string) string {
	if !table.HasDigit(text) {
		return ""
	}
	return calendar.Find(text)
}

// datedHeader reads the header of a column of quotes for one expiry, such as "Put 20-Mar-26 bid".
func datedHeader(text, date string) (h header, ok bool) {
	words := columns.Words(strings.Replace(strings.ToLower(strings.Join(strings.Fields(text), " ")), date, " ", 1))
	words = slices.DeleteFunc(words, saysExpiry.MatchString)
	h = header{Header: columns.Classify(strings.Join(words, " ")), expiry: date}
	if len(words) == 1 && sideOf(words[0]) != 0 {
		h.Header = columns.Header{Role: columns.Symbol, Side: sideOf(words[0])}
	}
	return h, isQuote(h.Role) || h.Role == columns.Symbol && h.Side != 0
}

func otherRole(words []string) columns.Header {
	var side option.Type
	key := ""
	for _, w := range words {
		if s := sideOf(w); s != 0 {
			side = s
		} else if !slices.Contains([]string{"option", "opt", "px", "the", "of", "this"}, w) {
			key += w
		}
	}
	h := otherRoles[key]
	if h.Role != columns.None {
		h.Side = side
	}
	return h
}

// sideOf reads call or put, in lower case, in any of their spellings. CE and PE are India's.
func sideOf(word string) option.Type {
	switch word {
	case "c", "call", "calls", "call option", "ce":
		return option.Call
	case "p", "put", "puts", "put option", "pe":
		return option.Put
	}
	return 0
}

// typeOf reads a cell's call or put, and returns 0 for anything else.
func typeOf(c cell.Value) option.Type {
	if c.Kind() != cell.KindText || len(c.String()) > 16 {
		return 0
	}
	switch c.String() { // the usual spellings, without folding each row's
	case "C", "c", "Call", "call", "CALL":
		return option.Call
	case "P", "p", "Put", "put", "PUT":
		return option.Put
	}
	word := strings.ToLower(strings.TrimSuffix(strings.TrimSpace(width.Fold.String(c.String())), "."))
	return cmp.Or(sideOf(word), otherTypes[word])
}

// styleOf reads American or European in any of their spellings.
func styleOf(c cell.Value) (option.Style, bool) {
	word := read.Key(c.String())
	for _, style := range []option.Style{option.American, option.European} {
		if word != "" && strings.HasPrefix(style.String(), word) {
			return style, true
		}
	}
	return 0, false
}

// numeric reports whether a cell holds a number, even one that is ambiguous or in ticks.
func (f *finder) numeric(c cell.Value) bool {
	if f.Numeric(c) {
		return true
	}
	t, ok := table.TicksOf(c)
	return ok && !t.Dash
}

// IsOurs reports whether a header is that of a column which Snell added.
func IsOurs(header cell.Value) bool {
	if header.Kind() != cell.KindText {
		return false
	}
	text := strings.TrimSpace(header.String())
	return len(text) > 6 && strings.EqualFold(text[:6], "Snell ")
}

// shared reports whether legs side by side may share a column with this role.
func shared(role columns.Role) bool {
	return role != columns.Symbol && role != columns.Type && role != volume && role != openInterest && !isQuote(role)
}

func isQuote(role columns.Role) bool {
	return role == columns.Bid || role == columns.Ask || role == columns.Price || role == columns.Market || role == columns.ImpliedVol
}
