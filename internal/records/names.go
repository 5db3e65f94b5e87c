package records

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"snell/internal/exchange"
)

// Root is [exchange.RootOf].
func Root(name string) string { return exchange.RootOf(name) }

// Index is [exchange.IndexOf].
func Index(name string) string { return exchange.IndexOf(name) }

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
	return a == b || a == Unadjusted(b) || Index(a) != "" && Index(a) == Index(b)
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
