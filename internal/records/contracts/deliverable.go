package contracts

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"snell/functions/columns"
	"snell/internal/exchange"
	"snell/internal/records"
	"snell/internal/table"
)

// UsualSize is the number of shares that a US option delivers.
const UsualSize = 100

// resolveSize finds what tells an adjusted series from its fellows.
func (r *resolver) resolveSize() {
	for n := range above(r.page.sized, r.run) {
		if n.row >= r.nearestDateRow() {
			r.size = n.number
		}
		break
	}
	if r.has(multiplier) {
		r.usualSize = slices.ContainsFunc(r.rows, func(row int) bool { return r.sizeIn(row) == UsualSize })
	}
	if col := r.cols[columns.Underlying]; col >= 0 {
		r.names = map[string]bool{}
		for _, row := range table.Sample(r.rows) {
			r.names[r.page.At(row, col).String()] = true
		}
	}
}

// nearestDateRow returns the row of the run's own section label, if it has a date.
func (r *resolver) nearestDateRow() int {
	for n := range above(r.page.dated, r.run) {
		return n.row
	}
	return 0
}

// sizeIn returns a row's contract size: NaN if it has none, and −1 if it is only said to be odd.
func (r *resolver) sizeIn(row int) float64 {
	c := r.cell(multiplier, row)
	if x, ok := r.Float(c); ok && x > 0 {
		return x
	}
	if !table.Missing(c) {
		switch columns.Key(c.String()) {
		case "regular", "standard":
			return UsualSize
		case "mini", "ns", "nonstandard", "adjusted", "irregular":
			return -1
		}
	}
	if r.size != 0 {
		return float64(r.size)
	}
	return math.NaN()
}

// roundSizes are those of whole markets outside the US, and of options on coins.
var roundSizes = []float64{0.01, 0.1, 1, 5, 10, 25, 50, 250, 500, 1000, 10_000}

// deliverable reads the contract's size, and marks a series that a split, a merger or a special
// dividend has adjusted. Its root then ends in a digit, or its size is not the usual one.
func (r rowReader) deliverable(s symbol) {
	c, size := r.c, r.sizeIn(r.row)
	h := r.holding(r.row)
	if h != nil && h.size != 0 && math.IsNaN(size) {
		size = h.size
	}
	c.Multiplier = size
	if size < 0 {
		c.Multiplier = math.NaN()
	}
	if c.Future || r.index != "" {
		return
	}
	// Many tickers abroad end in a digit, so an underlying's name counts only beside its plain form.
	root := cmp.Or(s.root, r.cell(series, r.row).String())
	if plain := records.Unadjusted(c.Underlying); root == "" && plain != c.Underlying && r.names[plain] {
		root = c.Underlying
	}
	american := r.venue == nil || r.venue == exchange.US
	// A holding says its size in order to be valued at it.
	odd := h == nil && size > 0 && size != UsualSize && (r.usualSize || american && (s.listed || !slices.Contains(roundSizes, size)))
	why := ""
	switch {
	case records.Unadjusted(root) != root:
		why = "the root " + root + " ends in a digit"
	case size < 0:
		why = "the contract is not a standard one"
	case odd:
		why = fmt.Sprintf("the contract's size is %g", size)
	default:
		return
	}
	c.Adjusted = !c.Broken
	r.fail(errors.New("adjusted series: " + why + ", so it delivers something other than 100 shares, and has no vol"))
}
