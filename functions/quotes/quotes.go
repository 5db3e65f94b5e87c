// Package quotes holds the option quotes, or the exercises, that a fit takes. It belongs to the
// market layer. It gets them from the reader that fills chains, and drops those that cannot be used.
package quotes

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/exchange"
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
	Style         option.Style
	Future        bool // Spot is a futures price, so the yield is the rate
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
	// Adjusted counts the rows of series with another deliverable, which are dropped too.
	Adjusted int
	// Underlying is "" if the table does not name it, and Calendar nil if none was wanted.
	Underlying string
	Calendar   *exchange.Calendar

	has     [columns.Roles]bool
	rows    int
	where   [Reasons][]string // the first rows dropped
	first   error             // why the first unreadable row was
	remarks []string
}

// Has reports whether the table gives a role, in a column or a title.
func (t *Table) Has(role columns.Role) bool { return t.has[role] }

// Exercises reports whether the rows are exercises, with a count in place of a price.
func (t *Table) Exercises() bool { return t.Has(columns.Count) }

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
