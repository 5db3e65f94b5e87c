// Package chain finds the option contracts in a workbook, however they are laid out,
// and the facts that go with them: spot, moment, expiry, rate and yield. It belongs to the
// workbook layer, and gives a workbook to the reader that the functions use for their ranges.
// That never guesses a fact, and says what it took from where.
package chain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/records/contracts"
	"snell/internal/table"
	"snell/workbook/sheet"
)

// Options are what the user says of a file. They override it.
type Options struct {
	// Given holds the value of each role that was given outright: Type, Style, Spot,
	// Date, Expiry, Rate, Yield or Vol.
	Given map[columns.Role]cell.Value
	// AsOfZone is the zone in which a given Date was stated, if any.
	AsOfZone *time.Location
	// Columns holds the header of the column for a role.
	Columns map[columns.Role]string
	Sheet   string
	Order   calendar.Order
	Decimal byte
	// CashDividends says that dividends are given apart, so that a yield in a title,
	// which would count them twice, is passed over.
	CashDividends bool
	// SpotImplied lets a table do without a spot. Where it has none, Spot is NaN.
	SpotImplied bool
	// Future says that the spot is a futures price.
	Future bool
	// QuoteScale, unless it is 0, multiplies every quote. InUnderlying multiplies it by the spot.
	QuoteScale   float64
	InUnderlying bool
	// Calendar is the exchange's. With nil, every moment is taken as it is written.
	Calendar *exchange.Calendar
	// Positions reads a file of holdings. It must have quantities, its stock rows are among the
	// contracts, and its options may lack a spot and a quote.
	Positions bool
}

// Contract is one call or put, with its market, its quote, its row and any note. A number that
// the file does not give is NaN, and a date 0.
type Contract contracts.Contract

// Start returns the moment from which the years to Ends count.
func (c *Contract) Start() calendar.Date { return (*contracts.Contract)(c).Start() }

// Origin is where a figure came from.
type Origin = contracts.Origin

// The origins.
const (
	Assumed  = contracts.Assumed
	FromFile = contracts.FromFile
	FromFlag = contracts.FromFlag
)

// Run is consecutive contracts that have the same columns and labels.
type Run struct {
	Sheet     *sheet.Sheet
	HeaderRow int
	// Headers are the headers as they were read: joined if they take several rows.
	Headers []cell.Value
	// Label tells the run from others in the same rows: "call", "put", a number or "".
	Label string
	// Neighbour is the last of the user's columns in the header row.
	Neighbour int
	Sources   [columns.Roles]Source
	Contracts []Contract
}

// Source is where the value for a role comes from: a column Col, one cell at Row and Col, or a
// Value from its Origin. Scale multiplies a column's bare numbers.
type Source contracts.Source

// Chain is what a workbook holds.
type Chain struct {
	Runs []*Run
	// Summary says what was taken from where, what was assumed and what was left out.
	Summary []string
	// Problems are those lines of Summary that a flag would change.
	Problems []problem.Problem
}

// Contracts returns the number of contracts.
func (c *Chain) Contracts() (n int) {
	for _, run := range c.Runs {
		n += len(run.Contracts)
	}
	return n
}

// Lack is the error for facts that neither the file nor the options give.
type Lack contracts.Lack

func (l *Lack) Error() string { return (*contracts.Lack)(l).Error() }

// tableOf returns a workbook as the reader takes it, sheet for sheet. They share their cells.
func tableOf(book *sheet.Book) *table.Book {
	t := &table.Book{Epoch: calendar.Date(book.Epoch()), Decimal: book.Decimal}
	for _, s := range book.Sheets {
		t.Sheets = append(t.Sheets, &table.Sheet{Name: s.Name, Hidden: s.Hidden, Rows: s.Rows, Percent: s.Percent})
	}
	return t
}

// Values returns a reader of a workbook's cells, for any plain table, by the options' conventions.
func (o *Options) Values(book *sheet.Book) *table.Values {
	return tableOf(book).Values(o.Decimal, o.Order)
}

// Find returns the contracts in a book. A table that lacks a fact is left out, with a
// line in the summary, unless no table can be read.
func Find(ctx context.Context, book *sheet.Book, o Options) (*Chain, error) {
	t := tableOf(book)
	asked := contracts.Options{Given: o.Given, AsOfZone: o.AsOfZone, Columns: o.Columns, Order: o.Order, Decimal: o.Decimal,
		CashDividends: o.CashDividends, Future: o.Future, QuoteScale: o.QuoteScale, InUnderlying: o.InUnderlying, Calendar: o.Calendar,
		Positions: o.Positions}
	if o.SpotImplied {
		asked.Optional = []columns.Role{columns.Spot}
	}
	if o.Sheet != "" {
		only, err := book.Find(o.Sheet)
		if err != nil {
			return nil, problem.Mark(fmt.Errorf("--sheet: %w", err), problem.Problem{Kind: problem.Invalid, Field: "sheet", Value: o.Sheet, Message: err.Error()})
		}
		asked.Sheet = t.Sheets[slices.Index(book.Sheets, only)]
	}

	chain := &Chain{}
	var last *contracts.Run
	found, err := contracts.Find(ctx, t, asked, func(from *contracts.Run, c *contracts.Contract) {
		if from != last {
			last = from
			chain.Runs = append(chain.Runs, newRun(book.Sheets[slices.Index(t.Sheets, from.Sheet)], from))
		}
		run := chain.Runs[len(chain.Runs)-1]
		run.Contracts = append(run.Contracts, Contract(*c))
	})
	if lack, ok := errors.AsType[*contracts.Lack](err); ok {
		return nil, problem.Mark((*Lack)(lack), lack.Problems()...)
	} else if err != nil {
		return nil, err
	}
	for i, from := range found.Runs {
		chain.Runs[i].Label = from.Label
	}
	chain.Summary, chain.Problems = found.Summary, found.Problems
	return chain, nil
}

func newRun(s *sheet.Sheet, from *contracts.Run) *Run {
	run := &Run{Sheet: s, HeaderRow: from.HeaderRow, Headers: from.Headers, Neighbour: from.Neighbour, Contracts: make([]Contract, 0, from.Size)}
	for role, source := range from.Sources {
		run.Sources[role] = Source(source)
	}
	return run
}

// IsOurs reports whether a header is that of a column which Snell added.
func IsOurs(header cell.Value) bool { return contracts.IsOurs(header) }

// SameUnderlying reports whether two names can be one underlying: either is unknown, or they differ
// only by a vendor's spelling or by the mark of an adjusted or weekly series, as AAPL7 and SPXW do.
func SameUnderlying(a, b string) bool { return records.SameUnderlying(a, b) }
