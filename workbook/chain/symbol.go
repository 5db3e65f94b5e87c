package chain

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"snell/functions/calendar"
	"snell/functions/option"
)

// symbol is what a contract's symbol says of it. An option on a future has no expiry in it.
type symbol struct {
	root   string
	kind   option.Type
	strike float64
	expiry calendar.Date
	future bool
}

var (
	// AAPL190830C00130000, with or without padding; .AIG190412C37.5; O:SPY251001P00500000
	occSymbol = regexp.MustCompile(`^(?:O:|[.-])?([A-Z][A-Z0-9./]{0,5}?) *(\d\d)(\d\d)(\d\d)([CP])(\d{1,8}(?:\.\d+)?)(?:-\w+)?$`)
	// 19 Aug 130.00 (AAPL1930H130-E): year, day, and a letter for both month and type
	cboeSymbol = regexp.MustCompile(`\(([A-Z][A-Z0-9]{0,5}?)(\d\d)(\d\d)([A-X])(\d+(?:\.\d+)?)(?:-\w+)?\)$`)
	// AMZN 11/15/19 C1410; AAPL US 01/17/25 P150 Equity
	bloombergSymbol = regexp.MustCompile(`^([A-Z0-9][A-Z0-9./]{0,6})(?: [A-Z]{2})? +(\d\d?)/(\d\d?)/(?:20)?(\d\d) +([CP]) ?(\d*\.?\d+)(?: +[A-Z]+)?$`)
	// CLU5C 65.5 Comdty
	futureSymbol = regexp.MustCompile(`^([A-Z0-9][A-Z0-9 ]{0,3}[FGHJKMNQUVXZ]\d\d?)([CP]) +(\d*\.?\d+)(?: +[A-Z]+)? +(?:COMDTY|INDEX|CURNCY)$`)
)

// parseSymbol reads an OCC, Cboe or Bloomberg symbol.
func parseSymbol(text string) (s symbol, ok bool) {
	if len(text) < 9 || len(text) > 60 {
		return s, false
	}
	text = strings.ToUpper(strings.TrimSpace(strings.ReplaceAll(text, "\u00a0", " ")))
	whole := func(digits string) int {
		n, _ := strconv.Atoi(digits) // the patterns allow one or two digits
		return n
	}
	var kind, strike string
	if g := occSymbol.FindStringSubmatch(text); g != nil {
		s.root, kind, strike = g[1], g[5], g[6]
		if s.expiry, ok = calendar.New(2000+whole(g[2]), whole(g[3]), whole(g[4])); len(strike) == 8 && !strings.Contains(strike, ".") {
			strike += "e-3"
		}
	} else if g := cboeSymbol.FindStringSubmatch(text); g != nil {
		letter := int(g[4][0] - 'A')
		s.root, kind, strike = g[1], "CP"[letter/12:][:1], g[5]
		s.expiry, ok = calendar.New(2000+whole(g[2]), letter%12+1, whole(g[3]))
	} else if g := bloombergSymbol.FindStringSubmatch(text); g != nil {
		s.root, kind, strike = g[1], g[5], g[6]
		s.expiry, ok = calendar.New(2000+whole(g[4]), whole(g[2]), whole(g[3]))
	} else if g := futureSymbol.FindStringSubmatch(text); g != nil {
		s.root, kind, strike, s.future, ok = g[1], g[2], g[3], true, true
	}
	if s.kind = option.Put; kind == "C" {
		s.kind = option.Call
	}
	s.strike, _ = strconv.ParseFloat(strike, 64) // digits, with at most one point
	return s, ok
}

// SameUnderlying reports whether two names can be one underlying: either is unknown,
// or they differ only by the mark of an adjusted or weekly series, as AAPL7 and SPXW do.
func SameUnderlying(a, b string) bool {
	if a == b || a == "" || b == "" {
		return true
	}
	a, b = strings.ToUpper(a), strings.ToUpper(b)
	if len(a) > len(b) {
		a, b = b, a
	}
	mark, ok := strings.CutPrefix(b, a)
	return ok && (strings.Trim(mark, "0123456789") == "" || isIndex(a) && isIndex(b))
}

// isIndex reports whether a root is that of a US index option with European exercise.
func isIndex(root string) bool {
	return slices.Contains([]string{"SPX", "SPXW", "XSP", "NDX", "NDXP", "XND", "RUT", "RUTW", "MRUT", "DJX", "XEO", "VIX", "VIXW"}, root)
}
