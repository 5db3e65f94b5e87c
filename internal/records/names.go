package records

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"
)

// dressing matches what vendors put around a ticker: ^SPX, $SPX.X, I:SPX, NASDAQ:AAPL, AAPL.O,
// AAPL US Equity, SPX Index.
var dressing = regexp.MustCompile(`^(?:[A-Z]+:|[\^$_.#])|(?:\.(?:X|O|OQ|N|US|T|HK|IN)|(?: [A-Z]{2})? (?:EQUITY|INDEX)| US|-INDEX)$`)

// Root returns a ticker as the exchange has it: in upper case, without a vendor's marks, the
// punctuation of a share class, or the zeros before a number.
func Root(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return name
	}
	bare := dressing.ReplaceAllString(strings.ToUpper(strings.TrimSpace(width.Fold.String(name))), "")
	return strings.TrimLeft(punctuation.Replace(bare), "0")
}

var punctuation = strings.NewReplacer(".", "", "/", "", "-", "", " ", "")

// indices gives, for each root of European index options, the index that they are on.
var indices = map[string]string{
	"SPX": "SPX", "SPXW": "SPX", "SPXQ": "SPX", "SPXPM": "SPX", "GSPC": "SPX", "XSP": "XSP", "XEO": "XEO", "DJX": "DJX",
	"NDX": "NDX", "NDXP": "NDX", "XND": "XND", "NQX": "NQX", "RUT": "RUT", "RUTW": "RUT", "MRUT": "MRUT", "RUI": "RUI",
	"VIX": "VIX", "VIXW": "VIX", "MXEA": "MXEA", "MXEF": "MXEF",
	"SX5E": "SX5E", "OESX": "SX5E", "STOXX50E": "SX5E", "ODAX": "ODAX", "GDAXI": "ODAX", "UKX": "UKX", "NKY": "NKY", "N225": "NKY",
	"NIFTY": "NIFTY", "BANKNIFTY": "BANKNIFTY", "FINNIFTY": "FINNIFTY",
}

// Index returns the index that a ticker stands for, however it is spelt, if options on it are
// European; or else "". Those on OEX are American.
func Index(name string) string {
	root := Root(name)
	if index := indices[root]; index != "" || root == "OEX" {
		return index
	}
	if strings.HasPrefix(name, "^") {
		return root
	}
	return ""
}

// SameUnderlying reports whether two names can be one underlying: either is unknown, or they
// differ only by a vendor's spelling or by the mark of an adjusted or weekly series, as AAPL7
// and SPXW do.
func SameUnderlying(a, b string) bool {
	if a == b || a == "" || b == "" {
		return true
	}
	a, b = Root(a), Root(b)
	if len(a) > len(b) {
		a, b = b, a
	}
	return a == b || a == Unadjusted(b) || indices[a] != "" && indices[a] == indices[b]
}

// Unadjusted returns a root of letters without the digit that marks an adjusted series.
func Unadjusted(root string) string {
	const digits = "0123456789"
	if letters := strings.TrimRight(root, digits); len(letters) == len(root)-1 && letters != "" && !strings.ContainsAny(letters, digits) {
		return letters
	}
	return root
}

// Of returns what a map by underlying, in upper case, holds for one.
func Of[M ~map[string]T, T any](all M, underlying string) (none T) {
	if own, ok := all[strings.ToUpper(underlying)]; ok || underlying == "" && len(all) > 1 {
		return own
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if SameUnderlying(name, underlying) {
			return all[name]
		}
	}
	return none
}

// Names collects the different underlyings in a table.
type Names struct {
	List []string
	seen map[string]bool
}

// Add takes note of a row's underlying.
func (n *Names) Add(name string) {
	if name == "" || n.seen[name] {
		return
	}
	if n.seen == nil {
		n.seen = map[string]bool{}
	}
	n.seen[name] = true
	// Past a few, the names only serve to be counted, and comparing each with all would be slow.
	const mostCompared = 20
	if !slices.ContainsFunc(n.List[:min(len(n.List), mostCompared)], func(other string) bool { return SameUnderlying(name, other) }) {
		n.List = append(n.List, name)
	}
}

// String lists the names, or the first ten.
func (n *Names) String() string {
	const most = 10
	if len(n.List) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(n.List[:most], ", "), len(n.List)-most)
	}
	return strings.Join(n.List, ", ")
}

// Check returns an error if there are several underlyings and none is picked, or if the one
// picked is not among them.
func (n *Names) Check(pick string) error {
	switch {
	case pick == "" && len(n.List) > 1:
		return fmt.Errorf(`has several underlyings, %v; pick one with the option "underlying=%s"`, n, n.List[0])
	case len(n.List) > 0 && !slices.ContainsFunc(n.List, func(name string) bool { return SameUnderlying(name, pick) }):
		return fmt.Errorf("has no rows for the underlying %s, only for %v", pick, n)
	}
	return nil
}
