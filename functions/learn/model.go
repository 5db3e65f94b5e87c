// Package learn fits pricing formulas and exercise boundaries to market data, as in Broadie,
// Detemple, Ghysels and Torrès (1996a, 1996b) and section III of Lai and Wong. Every formula
// is for price/strike in terms of spot/strike, so it serves at any level of the spot.
// It is in the market layer.
package learn

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/quotes"
	"snell/functions/smooth"
	"snell/functions/vanilla"
)

// Method is a way to fit.
type Method uint8

// The methods.
const (
	Surface Method = iota
	Kernel
	Local
	Spline
	Basis
)

// MethodNames lists the methods.
var MethodNames = []string{"surface", "kernel", "local", "spline", "basis"}

// Settings say how to fit. A figure that is 0 is chosen by GCV.
type Settings struct {
	Method Method
	// Bandwidths are a kernel's, in spot/strike, years, vol and yield.
	Bandwidths smooth.Vector
	Lambda     float64
	// NoVol and NoYield leave out a state that the quotes have.
	NoVol, NoYield bool
	// Rate stands in if the quotes have no rate.
	Rate float64
}

// Query is a contract and the state at which to price it. A Rate, Yield or Vol that is
// NaN is the quotes' own, on their last date.
type Query struct {
	option.Contract
	option.Market
}

// Finding is a line of a fit's report.
type Finding struct {
	Name  string
	Value any
}

// formula is one method's fit.
type formula interface {
	// price takes a query with its Vol, and for all but a surface its Rate and Yield, filled in.
	price(ctx context.Context, q Query) (float64, error)
	findings() []Finding
}

// interval is the range of a figure in the data.
type interval struct{ low, high float64 }

func spanOf(all []quotes.Quote, figure func(*quotes.Quote) float64) interval {
	span := interval{math.Inf(1), math.Inf(-1)}
	for i := range all {
		span = interval{min(span.low, figure(&all[i])), max(span.high, figure(&all[i]))}
	}
	return span
}

// check refuses a value that lies beyond the interval by more than a margin on each side.
func (s interval) check(name string, x, below, above float64) error {
	if x < s.low-below || x > s.high+above {
		return option.NoValuef("%s is %.6g, far outside the data, which covers %.6g to %.6g", name, x, s.low, s.high)
	}
	return nil
}

func (s interval) near(name string, x, least float64) error {
	margin := max((s.high-s.low)/10, least)
	return s.check(name, x, margin, margin)
}

func moneyness(q *quotes.Quote) float64 { return q.Spot / q.Strike }
func years(q *quotes.Quote) float64     { return q.Expiry }
func rate(q *quotes.Quote) float64      { return q.Rate }
func yield(q *quotes.Quote) float64     { return q.Yield }
func vol(q *quotes.Quote) float64       { return q.Vol }

// side is a formula with what its data covers.
type side struct {
	formula
	moneyness, years, vol, yield interval
	err                          error // why there is no formula
}

// Model is a pricing formula learnt from quotes. It is safe for concurrent use.
type Model struct {
	Settings
	// Used is the quotes that it was fitted to.
	Used             []quotes.Quote
	facts            Facts
	below            []quotes.Quote // their exercise value, and so witnesses against the spot
	style            option.Style   // of most of the quotes
	state            option.Market
	hasVol, hasYield bool
	sides            map[option.Type]*side
}

// fewest is the fewest quotes that each method needs; of each type, for all but the surface.
var fewest = [...]int{Surface: 5, Kernel: 10, Local: 10, Spline: 4, Basis: 20}

// Fit fits a table of quotes.
func Fit(ctx context.Context, t *quotes.Table, s Settings) (*Model, error) {
	return FitWith(ctx, t, s, Facts{})
}

// FitWith is Fit with more that is known of the quotes' latest moment.
func FitWith(ctx context.Context, t *quotes.Table, s Settings, facts Facts) (*Model, error) {
	if s.Method != Surface && facts.scheduled() {
		return nil, fmt.Errorf("the %s method takes no dividends or events; leave them out, or use the surface method", MethodNames[s.Method])
	}
	if t.Exercises() {
		return nil, fmt.Errorf("%s has a count column, so it holds exercises, but this function takes prices", t.Name)
	}
	m := &Model{Settings: s, facts: facts, below: t.Below, sides: map[option.Type]*side{}, hasVol: t.Has(columns.Vol) && !s.NoVol, hasYield: t.Has(columns.Yield) && !s.NoYield}
	m.Used = quotes.Where(t.Quotes, func(*quotes.Quote) bool { return true })
	if err := t.Need(fewest[s.Method], len(m.Used), "quotes"); err != nil {
		return nil, err
	}
	for i := range m.Used {
		if !t.Has(columns.Rate) {
			m.Used[i].Rate = s.Rate
		}
		if m.Used[i].Future && !t.Has(columns.Yield) {
			m.Used[i].Yield = m.Used[i].Rate
		}
	}
	// A surface is of one moment, unless a state tells the days apart or the last is too thin.
	if latest := quotes.Latest(m.Used); s.Method == Surface && (!m.hasVol && len(latest) >= 30 || facts.scheduled()) {
		m.Used = latest
	}
	if s.Method == Basis && !m.hasVol {
		m.Used = withImpliedState(m.Used)
	}
	if european := quotes.Where(m.Used, func(q *quotes.Quote) bool { return q.Style == option.European }); 2*len(european) > len(m.Used) {
		m.style = option.European
	}
	latest := quotes.Latest(m.Used)
	m.state = option.Market{Rate: quotes.Mean(latest, rate), Yield: quotes.Mean(latest, yield), Vol: quotes.Mean(latest, vol)}

	var err error
	for _, kind := range []option.Type{option.Call, option.Put} {
		own, what := m.Used, "quotes with an implied vol"
		if s.Method != Surface {
			own, what = quotes.Where(m.Used, func(q *quotes.Quote) bool { return q.Type == kind }), kind.String()+"s"
		} else if kind == option.Put {
			m.sides[kind] = m.sides[option.Call]
			break
		}
		part := &side{moneyness: spanOf(own, moneyness), years: spanOf(own, years), vol: spanOf(own, vol), yield: spanOf(own, yield)}
		need := func(have int) error { return t.Need(fewest[s.Method], have, what) }
		if part.err = need(len(own)); part.err == nil {
			part.formula, part.err = m.fit(ctx, own, need)
		}
		m.sides[kind], err = part, cmp.Or(err, part.err)
	}
	if m.sides[option.Call].err != nil && m.sides[option.Put].err != nil {
		return nil, err
	}
	return m, ctx.Err()
}

func (m *Model) fit(ctx context.Context, own []quotes.Quote, need func(have int) error) (formula, error) {
	switch m.Method {
	case Kernel, Local:
		return fitKernel(ctx, m, own)
	case Spline:
		return fitSplines(own, m.Lambda, need)
	case Basis:
		return fitBasis(ctx, own)
	}
	return fitSurface(ctx, m, own, need)
}

// withImpliedState gives each day's quotes its at-the-money implied vol, and drops days that have none.
func withImpliedState(all []quotes.Quote) (kept []quotes.Quote) {
	for _, day := range quotes.GroupBy(all, quotes.ByDate) {
		level := quotes.AtTheMoneyVol(day, 0.25)
		for _, q := range day {
			q.Vol = level
			if level > 0 {
				kept = append(kept, q)
			}
		}
	}
	return kept
}

// Covers returns an [option.NoValue] for a query far outside the data, and another error
// for one that the data cannot answer at all.
func (m *Model) Covers(q Query) error {
	s := m.sides[q.Type]
	if s.err != nil {
		return s.err
	}
	err := cmp.Or(s.moneyness.near("spot/strike", q.Spot/q.Strike, 0.01), s.years.check("expiry", q.Expiry, max(s.years.low/2, 7.0/365), s.years.high/4))
	if m.Method == Surface || m.Method == Basis {
		return err
	}
	if !math.IsNaN(q.Vol) && (!m.hasVol || m.Method == Spline) {
		return fmt.Errorf("vol is %g, but this fit does not depend on vol; leave it out, or use the kernel or local method on quotes with a vol column", q.Vol)
	}
	if !math.IsNaN(q.Vol) {
		err = cmp.Or(err, s.vol.near("vol", q.Vol, 0.005))
	}
	if !math.IsNaN(q.Yield) && m.hasYield {
		err = cmp.Or(err, s.yield.near("yield", q.Yield, 0.002))
	}
	return err
}

func or(x, fallback float64) float64 {
	if math.IsNaN(x) {
		return fallback
	}
	return x
}

// Price returns the formula's value, even outside the data; see Covers.
func (m *Model) Price(ctx context.Context, q Query) (float64, error) {
	s := m.sides[q.Type]
	if s.err != nil || q.Expiry == 0 {
		return q.Payoff(q.Spot), s.err
	}
	if m.Method != Surface {
		q.Rate, q.Yield, q.Vol = or(q.Rate, m.state.Rate), or(q.Yield, m.state.Yield), or(q.Vol, m.state.Vol)
	}
	return s.price(ctx, q)
}

// Delta returns the formula's derivative in the spot.
func (m *Model) Delta(ctx context.Context, q Query) (float64, error) {
	step, up, down := 1e-5*q.Spot, q, q
	up.Spot, down.Spot = q.Spot+step, q.Spot-step
	high, err1 := m.Price(ctx, up)
	low, err2 := m.Price(ctx, down)
	return (high - low) / (2 * step), cmp.Or(err1, err2)
}

// ImpliedVol returns the implied vol of the formula's value, in the style of most of the quotes.
func (m *Model) ImpliedVol(ctx context.Context, q Query) (float64, error) {
	price, err := m.Price(ctx, q)
	if err != nil {
		return 0, err
	}
	if s, ok := m.sides[q.Type].formula.(*surface); ok {
		o := s.option(q)
		return o.ImpliedVol(price)
	}
	q.Rate, q.Yield = or(q.Rate, m.state.Rate), or(q.Yield, m.state.Yield)
	return (&vanilla.Option{Contract: q.Contract, Market: q.Market, Style: m.style}).ImpliedVol(price)
}

// Findings returns what the fit chose.
func (m *Model) Findings() (all []Finding) {
	if m.Method == Surface {
		return m.sides[option.Call].findings()
	}
	for _, kind := range []option.Type{option.Call, option.Put} {
		if s := m.sides[kind]; s.err == nil {
			for _, f := range s.findings() {
				all = append(all, Finding{kind.String() + " " + f.Name, f.Value})
			}
		}
	}
	return all
}

// Errors are a formula's errors on some quotes.
type Errors struct {
	Count            int
	Mean, RootSquare float64
	Inside           float64 // the share within a cent of the spread
}

// Score prices up to 5,000 of the quotes, evenly spread, each at its own state where the
// formula depends on one. Those that it does not cover are left out.
func (m *Model) Score(ctx context.Context, all []quotes.Quote) (e Errors, err error) {
	stride := len(all)/5000 + 1
	for i := 0; i < len(all); i += stride {
		quote := &all[i]
		q := Query{quote.Contract, option.Market{Spot: quote.Spot, Rate: math.NaN(), Yield: math.NaN(), Vol: math.NaN()}}
		if m.hasVol && m.Method != Spline || m.Method == Basis && quote.Vol > 0 {
			q.Vol = quote.Vol
		}
		if m.Method != Surface {
			q.Rate, q.Yield = cmp.Or(quote.Rate, m.Rate), quote.Yield
		}
		if m.Covers(q) != nil {
			continue
		}
		price, err := m.Price(ctx, q)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return e, err
		}
		e.Add(quote, price)
	}
	return e, nil
}

// Add counts one more quote.
func (e *Errors) Add(q *quotes.Quote, price float64) {
	e.Count++
	n, miss, inside := float64(e.Count), price-q.Price, 0.0
	if q.Inside(price) {
		inside = 1
	}
	e.Mean += (math.Abs(miss) - e.Mean) / n
	e.RootSquare = math.Sqrt((e.RootSquare*e.RootSquare*(n-1) + miss*miss) / n)
	e.Inside += (inside - e.Inside) / n
}

// HoldOut fits the quotes again without every fifth, and scores those.
func (m *Model) HoldOut(ctx context.Context, t *quotes.Table) (Errors, error) {
	var shown, hidden []quotes.Quote
	for i, q := range m.Used {
		if i%5 == 2 {
			hidden = append(hidden, q)
		} else {
			shown = append(shown, q)
		}
	}
	other, err := FitWith(ctx, t.With(shown), m.Settings, m.facts)
	if err != nil {
		return Errors{}, err
	}
	return other.Score(ctx, hidden)
}
