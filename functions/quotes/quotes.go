// Package quotes reads a range of option quotes, or of exercises, under a header row with
// the vocabulary of package columns, and drops the rows that cannot be used.
package quotes

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
)

// MaxRows bounds a table.
const MaxRows = 600_000

// Quote is one row. Vol is the state of the market, such as a filtered vol, and not the
// contract's implied vol. A figure that the table lacks is 0.
type Quote struct {
	option.Contract
	option.Market
	Date, Expires calendar.Date
	Price         float64
	HalfSpread    float64
	Weight        float64 // of a quote; for an exercise, the number of contracts
}

// Reason is why a row was dropped.
type Reason uint8

// The reasons, in the order in which they are tried.
const (
	Unreadable Reason = iota // a cell is missing or is not what its column holds
	Expired
	ZeroBid
	Crossed
	Stale // a last price where the table has bids and asks, or a quote below the exercise value
	AboveBound
	Duplicate // of an earlier row's date, spot, state and contract
	Reasons
)

func (r Reason) String() string {
	return [...]string{"unreadable", "expired", "zero bid", "crossed", "stale", "above the upper bound", "duplicate"}[r]
}

// Table is the rows that can be used.
type Table struct {
	Name    string // of the argument
	Quotes  []Quote
	Dropped [Reasons]int
	// Below has the stale quotes that are below their exercise value. It may be the spot that is stale.
	Below []Quote
	cols  [columns.Roles]int
	heads [columns.Roles]columns.Header
	first error // why the first unreadable row was
}

// Has reports whether the table has a column with something in it.
func (t *Table) Has(role columns.Role) bool { return t.cols[role] >= 0 }

// Exercises reports whether the rows are exercises, with a count in place of a price.
func (t *Table) Exercises() bool { return t.Has(columns.Count) }

// Read reads a range. asof, if not 0, is the date for a table that has expiry dates but no date column.
func Read(name string, g cell.Grid, asof calendar.Date) (*Table, error) {
	for r := range min(g.Rows, 20) { // titles may stand above the header
		if slices.ContainsFunc(g.Row(r), func(v cell.Value) bool { return columns.Classify(v.String()).Role == columns.Strike }) {
			g.Rows, g.Cells = g.Rows-r, g.Cells[r*g.Cols:]
			break
		}
	}
	header, rows := read.Body(g)
	if header == nil {
		return nil, fmt.Errorf("%s must be a range whose first row names its columns: type, spot, strike, years (or expiry and date), and market (or bid and ask)", name)
	}
	if len(rows) > MaxRows {
		return nil, fmt.Errorf("%s has %d rows, but the limit is %d", name, len(rows), MaxRows)
	}
	t := &Table{Name: name}
	if err := t.findColumns(header, rows); err != nil {
		return nil, err
	}
	r := reader{Table: t, asof: asof, dates: map[string]float64{}}
	for _, row := range rows {
		for _, role := range []columns.Role{columns.Date, columns.Expiry} {
			if t.Has(role) && row[t.cols[role]].Kind() == cell.KindText {
				r.witnesses.Hear(row[t.cols[role]].String())
			}
		}
	}
	seen := make(map[Quote]bool, len(rows))
	for _, row := range rows {
		q, reason := r.read(row)
		if r.fatal != nil {
			return nil, r.fatal
		}
		key := q
		if key.Price, key.HalfSpread, key.Weight = 0, 0, 0; reason == Reasons && seen[key] && !t.Exercises() {
			reason = Duplicate
		}
		if reason == Stale && q.Price > 0 {
			t.Below = append(t.Below, q)
		}
		if reason != Reasons {
			t.Dropped[reason]++
		} else if q.Weight > 0 {
			seen[key], t.Quotes = true, append(t.Quotes, q)
		}
	}
	return t, nil
}

func (t *Table) findColumns(header []cell.Value, rows [][]cell.Value) error {
	var seen []string
	for role := range t.cols {
		t.cols[role] = -1
	}
	for col, text := range header {
		h := columns.Classify(text.String())
		seen = append(seen, text.Quoted())
		filled := slices.ContainsFunc(rows, func(row []cell.Value) bool { return !row[col].IsBlank() })
		fractional := slices.ContainsFunc(rows, func(row []cell.Value) bool {
			x, _ := row[col].Numeric()
			return x != math.Trunc(x)
		})
		if (filled || rows == nil) && h.Side == 0 && (h.Role != columns.Vol || fractional || h.Percent) && // whole numbers under "vol" are volume
			(!t.Has(h.Role) || h.Rank < t.heads[h.Role].Rank) {
			t.cols[h.Role], t.heads[h.Role] = col, h
		}
	}
	for _, need := range []struct {
		name string
		has  bool
	}{
		{"type", t.Has(columns.Type)}, {"spot", t.Has(columns.Spot)}, {"strike", t.Has(columns.Strike)},
		{"years (or expiry and date)", t.Has(columns.Years) || t.Has(columns.Expiry) || t.Has(columns.Days)},
		{"market (or bid and ask, or price; for exercises, count)", t.Has(columns.Market) || t.Has(columns.Price) || t.spreads() || t.Exercises()},
	} {
		if !need.has {
			return fmt.Errorf("%s has no column for %s; its headers are %s", t.Name, need.name, strings.Join(seen[:min(len(seen), 30)], ", "))
		}
	}
	return nil
}

func (t *Table) spreads() bool { return t.Has(columns.Bid) && t.Has(columns.Ask) }

// Need returns an error unless there are at least n of some of the table's quotes.
func (t *Table) Need(n, have int, what string) error {
	if have >= n {
		return nil
	}
	text := fmt.Sprintf("%s has %d usable %s, but at least %d are needed", t.Name, have, what, n)
	for reason, count := range t.Dropped {
		if count > 0 {
			text += fmt.Sprintf("; %d dropped as %v", count, Reason(reason))
		}
	}
	if t.first != nil {
		text += fmt.Sprintf(" (in the first unreadable row, %v)", t.first)
	}
	return errors.New(text)
}

// With returns the table with other quotes.
func (t *Table) With(quotes []Quote) *Table {
	other := *t
	other.Quotes = quotes
	return &other
}

// Where returns the quotes that keep accepts.
func Where(quotes []Quote, keep func(*Quote) bool) (kept []Quote) {
	for i := range quotes {
		if keep(&quotes[i]) {
			kept = append(kept, quotes[i])
		}
	}
	return kept
}

// Latest returns the quotes of the last date, which are all of them if there are no dates.
func Latest(quotes []Quote) []Quote {
	var last calendar.Date
	for _, q := range quotes {
		last = max(last, q.Date.Day())
	}
	return Where(quotes, func(q *Quote) bool { return q.Date.Day() == last })
}

// GroupBy splits quotes by a key, in rising order of it.
func GroupBy(quotes []Quote, key func(*Quote) float64) (groups [][]Quote) {
	sorted := slices.Clone(quotes)
	slices.SortStableFunc(sorted, func(a, b Quote) int { return cmp.Compare(key(&a), key(&b)) })
	for from, to := 0, 1; to <= len(sorted); to++ {
		if to == len(sorted) || key(&sorted[to]) != key(&sorted[from]) {
			groups, from = append(groups, sorted[from:to:to]), to
		}
	}
	return groups
}

// ByExpiry is the key of a quote's time to expiry, to the minute.
func ByExpiry(q *Quote) float64 { return math.Round(q.Expiry * calendar.DaysPerYear * 1440) }

// ByDate is the key of a quote's day.
func ByDate(q *Quote) float64 { return float64(q.Date.Day()) }

// Mean returns the mean of a figure over some quotes.
func Mean(quotes []Quote, figure func(*Quote) float64) (mean float64) {
	for i := range quotes {
		mean += (figure(&quotes[i]) - mean) / float64(i+1) // exact when all are equal
	}
	return mean
}

// Noise is the standard error to expect of the quote as a price: half its spread, and at
// least a fraction of a tick.
func (q *Quote) Noise() float64 { return max(q.HalfSpread, 5e-6*q.Spot) / math.Sqrt(q.Weight) }

// Inside reports whether a price lies within a cent of the quote's spread.
func (q *Quote) Inside(price float64) bool { return math.Abs(price-q.Price) <= q.HalfSpread+0.01+1e-9 }
