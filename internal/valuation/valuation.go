// Package valuation turns the contracts of a chain into rows of cells: the implied vol, the
// outputs asked for, and a note. snell fill and AMERCHAIN both use it. It belongs to the arguments
// layer: package marks does the valuing, and this one words the notes and the summary.
package valuation

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"snell/functions/budget"
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/market"
	"snell/internal/marks"
	"snell/internal/records"
	"snell/internal/records/contracts"
)

// Usual are the outputs that a chain gets unless others are asked for.
var Usual = append(slices.Clone(outputs.Greeks), outputs.EarlyPremium, outputs.Boundary, outputs.Exercise)

// Settings say how to value a chain.
type Settings struct {
	// Own values each quote alone.
	Own bool
	// ImplySpot and ImplyYield take these from the quotes, whatever the contracts have.
	ImplySpot, ImplyYield bool
	// Calendar is nil for exercise at any moment.
	Calendar *exchange.Calendar
	// Rates, if set, is a zero curve that replaces the contracts' rates.
	Rates []records.Rate
	// Dividends and Events give those of an underlying, the events as years or dates. Either may be nil.
	Dividends func(underlying string) read.Schedule
	Events    func(underlying string) []float64
}

// Chain is contracts in their fitted markets.
type Chain struct {
	Settings
	contracts []*contracts.Contract
	rows      []marks.Row
	rowOf     []int32 // for each contract, or −1 if it cannot be valued
	groups    []*marks.Group

	lock      sync.Mutex
	exercises []exercise
	counts    [marks.Expiring + 1]int
	expiring  int // in the money, on their last day
}

// Fit fits the markets, and sets each contract's spot, rate and yield to those that it is valued at.
func Fit(ctx context.Context, all []*contracts.Contract, s Settings) (*Chain, error) {
	if err := budget.Take(ctx, len(all)*int(unsafe.Sizeof(marks.Row{})+unsafe.Sizeof(market.Quote{})*2)); err != nil {
		return nil, err
	}
	c := &Chain{Settings: s, contracts: all, rows: make([]marks.Row, 0, len(all)), rowOf: make([]int32, len(all))}
	if err := setRates(all, s.Rates); err != nil {
		return nil, err
	}
	for i, contract := range all {
		c.rowOf[i] = -1
		if !contract.Broken || contract.Unquoted && !s.Own {
			c.rowOf[i], c.rows = int32(len(c.rows)), append(c.rows, s.row(contract))
		}
	}
	var err error
	c.groups, err = marks.Fit(ctx, c.rows, marks.Settings{Own: s.Own, Calendar: s.Calendar, Dividends: s.dividends, Events: s.events})
	if err != nil {
		return nil, err
	}
	for i, contract := range all {
		if c.rowOf[i] < 0 {
			continue
		}
		r := &c.rows[c.rowOf[i]]
		contract.Spot, contract.Yield = r.Spot, r.Yield
		if note := c.unfit(r); note != "" {
			contract.Note, contract.Broken, c.rowOf[i] = note, true, -1
		} else if r.Group().HasVols() {
			contract.Broken = false // one with no quote is valued at the market's vol
		}
	}
	return c, c.refusal()
}

// unfit says why a row's market cannot value it, or is "".
func (c *Chain) unfit(r *marks.Row) string {
	switch {
	case r.Group().Err != nil || math.IsNaN(r.Spot):
		return "no call and put on one strike imply a spot for this underlying and date"
	case c.ImplyYield && r.Expiry > 0 && r.Group().ImpliedYields() == 0:
		return "no call and put on one strike imply a yield for this underlying and date"
	}
	return ""
}

func (s *Settings) row(c *contracts.Contract) marks.Row {
	r := marks.Row{
		Contract: c.Contract, Market: c.Market, Quote: c.Quote, Bid: c.Bid, Ask: c.Ask,
		Underlying: c.Underlying, Now: c.Start(), Style: c.Style, Future: c.Future, Stale: c.LastOnly,
		ImplyYield: s.ImplyYield || !s.Own && c.YieldFrom == contracts.Assumed && !c.Future,
		SpotRule:   market.CheckSpot,
	}
	if s.ImplySpot {
		r.SpotRule = market.ImplySpot
	} else if c.SpotFrom == contracts.FromFlag {
		r.SpotRule = market.ObeySpot
	}
	return r
}

func (s *Settings) dividends(r *marks.Row, years float64) ([]option.Dividend, error) {
	if s.Dividends == nil {
		return nil, nil
	}
	return s.Dividends(r.Underlying).Within(read.Clock{AsOf: r.Now}, years)
}

func (s *Settings) events(r *marks.Row) (years []float64) {
	if s.Events == nil {
		return nil
	}
	for _, event := range s.Events(r.Underlying) {
		if t, err := (read.Clock{AsOf: r.Now}).Close("", event); err == nil && t > 0 {
			years = append(years, t)
		}
	}
	return years
}

// Used is what a contract was valued at, beyond its own figures. A vol is NaN if it has none.
type Used struct {
	Vol, FairVol           float64 // the first is that of the price and Greeks
	AdviceVol, AdviceYield float64
	// Nightly says that exercise was decided by the calendar.
	Nightly bool
}

// Value sets out to the implied vol of contract i, its outputs and its note. What does not exist
// is blank or an error cell. A fault, even a panic, becomes the note. It is safe for concurrent use.
func (c *Chain) Value(i int, list outputs.List, out []cell.Value) (used Used) {
	contract, nan := c.contracts[i], math.NaN()
	used = Used{Vol: nan, FairVol: nan, AdviceVol: nan, AdviceYield: contract.Yield}
	notes := make([]string, 0, 4)
	if contract.Note != "" {
		notes = append(notes, contract.Note)
	}
	defer func() {
		if p := recover(); p != nil {
			clear(out)
			notes = append(notes, fmt.Sprintf("Snell failed on this contract (%v); please report it", p))
		}
		if len(notes) > 0 {
			out[len(out)-1] = cell.Text(strings.Join(notes, "; "))
		}
	}()
	if c.rowOf[i] < 0 {
		return used
	}

	r := &c.rows[c.rowOf[i]]
	dividends, err := c.dividends(r, r.Expiry)
	if err != nil {
		notes = append(notes, err.Error())
		return used
	}
	m := r.Mark(dividends)
	if !math.IsNaN(m.IV) {
		out[0] = cell.Number(m.IV)
	}
	notes = appendNotes(notes, &m, contract.Date)
	if m.Basis == marks.NoVol {
		return used
	}
	used = Used{Vol: m.Vol, FairVol: m.FairVol, AdviceVol: m.AdviceVol, AdviceYield: m.AdviceYield, Nightly: m.Holder != nil}
	if err = list.FillMark(out[1:len(out)-1], &m.Mark); err == nil {
		err = c.count(i, &m)
	}
	if err != nil {
		notes = append(notes, err.Error())
	}
	return used
}

// borrowed names the vol that stands in for a quote's own, by its source.
var borrowed = [...]string{
	market.FromSurface:       "the surface's vol",
	market.FromOtherSide:     "the vol of the other side of the strike",
	market.FromNearestStrike: "the vol of the nearest strike that has one",
	market.FromOwnQuote:      "the vol of another quote on this contract",
}

func appendNotes(notes []string, m *marks.Marked, date calendar.Date) []string {
	if m.Basis == marks.GivenVol {
		notes = append(notes, fmt.Sprintf("priced at a vol of %g", m.Vol))
	}
	if m.NoIV != nil {
		notes = append(notes, m.NoIV.Error())
	}
	if m.NoIV != nil && m.Expiry == 0 && date != 0 {
		notes = append(notes, "on expiry day, give the valuation date a time of day")
	}
	switch m.Basis {
	case marks.FairForNone:
		notes = append(notes, "price and Greeks are at "+borrowed[m.Source])
	case marks.FairForStray:
		notes = append(notes, "the quote is out of line with the neighbouring strikes and may be stale, so price and Greeks are at "+borrowed[m.Source])
	case marks.FairForVague:
		notes = append(notes, "the spread leaves the vol undetermined, so price and Greeks are at "+borrowed[m.Source])
	}
	return notes
}

// MonthVol returns the fair vol at the spot for 30 days, in the market of contract i, or NaN if there is none.
func (c *Chain) MonthVol(i int) float64 {
	if c.rowOf[i] < 0 || !c.rows[c.rowOf[i]].Group().HasVols() {
		return math.NaN()
	}
	r := &c.rows[c.rowOf[i]]
	return r.Group().FairVol(option.Contract{Type: option.Put, Strike: r.Spot, Expiry: 30.0 / calendar.DaysPerYear})
}
