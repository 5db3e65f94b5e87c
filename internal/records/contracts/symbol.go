package contracts

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/internal/table"
)

// symbol is what a contract's symbol says of it. An option on a future has no expiry in it, and
// one from before 2010 does not name its underlying.
type symbol struct {
	root   string
	kind   option.Type
	strike float64
	expiry calendar.Date
	future bool
	listed bool // it is in a form of the US exchanges
	coin   bool // or in Deribit's
}

const strikePattern = `\$?(\d*\.?\d+)`

var (
	// AAPL190830C00130000, with or without padding; .AIG190412C37.5; O:SPY251001P00500000
	occSymbol = regexp.MustCompile(`^(?:O:|[.-])?([A-Z][A-Z0-9./]{0,5}?) *(\d\d)(\d\d)(\d\d)([CP])(\d{1,8}(?:\.\d+)?)(?:-\w+)?$`)
	// 19 Aug 130.00 (AAPL1930H130-E), or bare: year, day, and a letter for both month and type
	cboeSymbol = regexp.MustCompile(`(?:^|\()([A-Z][A-Z0-9]{0,5}?)(\d\d)(\d\d)([A-X])(\d+(?:\.\d+)?)(?:-\w+)?\)?$`)
	// 09 Mar 85.00 (SZC OG-E), as Cboe wrote them until 2010: the year, and the same letter
	opraSymbol = regexp.MustCompile(`^(\d\d) [A-Z]{3} (\d+(?:\.\d+)?) \([A-Z]{1,3} ?([A-X])[A-Z](?:-\w+)?\)$`)
	// AMZN 11/15/19 C1410; AAPL US 01/17/25 P150 Equity
	bloombergSymbol = regexp.MustCompile(`^([A-Z0-9][A-Z0-9./]{0,6})(?: [A-Z]{2})? +(\d\d?)/(\d\d?)/(?:20)?(\d\d) +([CP]) ?(\d*\.?\d+)(?: +[A-Z]+)?$`)
	// CLU5C 65.5 Comdty
	futureSymbol = regexp.MustCompile(`^([A-Z0-9][A-Z0-9 ]{0,3}[FGHJKMNQUVXZ]\d\d?)([CP]) +(\d*\.?\d+)(?: +[A-Z]+)? +(?:COMDTY|INDEX|CURNCY)$`)
	// XYZ 03/20/2026 100.00 C; XYZ 20MAR26 100 P; XYZ Mar 20 '26 $100 Call; BTC-27MAR26-52000-C; XYZ|20260320|100.00C
	wordedSymbol = regexp.MustCompile(`^([$^.]?[A-Z][A-Z0-9./]{0,9})[ |_-]+(\S.{4,18}?)[ |_-]+` + strikePattern + `[ |_-]*(C|P|CALL|PUT|CE|PE)$`)
)

// parseSymbol reads the symbol of an option, as exchanges, vendors and brokers write them.
func parseSymbol(text string) (s symbol, ok bool) {
	if len(text) < 8 || len(text) > 60 || !table.HasDigit(text) {
		return s, false
	}
	if s, ok = parseOCC(text); ok {
		return s, true
	}
	text = strings.ToUpper(strings.TrimSpace(strings.ReplaceAll(text, "\u00a0", " ")))
	if !strings.ContainsFunc(text, func(r rune) bool { return 'A' <= r && r <= 'Z' }) {
		return s, false
	}
	var kind, strike string
	if g := occSymbol.FindStringSubmatch(text); g != nil {
		s.root, s.listed, kind, strike = g[1], true, g[5], g[6]
		s.expiry, ok = calendar.New(2000+whole(g[2]), whole(g[3]), whole(g[4]))
		if len(strike) == 8 && !strings.Contains(strike, ".") {
			strike += "e-3"
		}
	} else if g := cboeSymbol.FindStringSubmatch(text); g != nil {
		var month int
		month, kind = monthAndKind(g[4])
		s.root, s.listed, strike = g[1], true, g[5]
		s.expiry, ok = calendar.New(2000+whole(g[2]), month, whole(g[3]))
	} else if g := opraSymbol.FindStringSubmatch(text); g != nil {
		var month int
		month, kind = monthAndKind(g[3])
		s.expiry, strike, ok = saturdayExpiry(2000+whole(g[1]), month), g[2], whole(g[1]) <= 12
	} else if g := bloombergSymbol.FindStringSubmatch(text); g != nil {
		s.root, kind, strike = g[1], g[5], g[6]
		s.expiry, ok = calendar.New(2000+whole(g[4]), whole(g[2]), whole(g[3]))
	} else if g := futureSymbol.FindStringSubmatch(text); g != nil {
		s.root, kind, strike, s.future, ok = g[1], g[2], g[3], true, true
	} else if g := wordedSymbol.FindStringSubmatch(text); g != nil {
		expiry, err := calendar.Parse(g[2], calendar.MonthFirst) // only US brokers write it with slashes
		s.root, s.expiry, strike, kind, ok = g[1], expiry, g[3], g[4][:1], err == nil
		s.coin = text[len(g[1])] == '-' && slices.Contains([]string{"BTC", "ETH", "SOL", "XRP", "BNB"}, s.root)
	}
	if !ok {
		return symbol{}, false
	}
	s.kind = option.Put
	if kind == "C" {
		s.kind = option.Call
	}
	s.strike, _ = strconv.ParseFloat(strike, 64) // digits, with at most one point
	return s, true
}

// parseOCC reads the commonest form, a root of letters and then 15 characters, without a pattern,
// which would take most of the time of reading a row.
func parseOCC(text string) (s symbol, ok bool) {
	const tail = len("190830C00130000")
	if len(text) <= tail || len(text) > tail+6 {
		return s, false
	}
	root, rest := strings.TrimRight(text[:len(text)-tail], " "), text[len(text)-tail:]
	outside := func(part string, low, high rune) bool {
		return strings.ContainsFunc(part, func(r rune) bool { return r < low || r > high })
	}
	if root == "" || outside(root, 'A', 'Z') || outside(rest[:6], '0', '9') || outside(rest[7:], '0', '9') || rest[6] != 'C' && rest[6] != 'P' {
		return s, false
	}
	s = symbol{root: root, kind: option.Put, strike: float64(whole(rest[7:])) / 1000, listed: true}
	if rest[6] == 'C' {
		s.kind = option.Call
	}
	s.expiry, ok = calendar.New(2000+whole(rest[:2]), whole(rest[2:4]), whole(rest[4:6]))
	return s, ok
}

func whole(digits string) int {
	n, _ := strconv.Atoi(digits) // callers pass at most eight digits
	return n
}

// monthAndKind reads the letter that is A to L for calls, January to December, and M to X for puts.
func monthAndKind(letter string) (month int, kind string) {
	n := int(letter[0] - 'A')
	return n%12 + 1, "CP"[n/12:][:1]
}

// saturdayExpiry returns the day after a month's third Friday.
func saturdayExpiry(year, month int) calendar.Date {
	earliest, _ := calendar.New(year, month, 16)
	return earliest + calendar.Date(time.Saturday-earliest.Time().Weekday())
}
