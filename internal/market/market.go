// Package market fits one underlying at one moment to its option quotes: the spot, a yield
// and forward for each expiry, a clock of variance, and a fair vol for every contract.
//
// It belongs to the market layer: it knows dates and trading days, and no cells. Forwards come
// from put-call parity with the early-exercise premiums put back (parity.go). Vols are backed
// out at those forwards and with the cash dividends, and smoothed against the forward by the
// splines of package smooth (smile.go). docs/learned.md gives the record on real quotes.
//
// All times are in years from the moment, as the engines take them.
package market

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/vanilla"
)

// SpotRule says how far the given spot is trusted.
type SpotRule uint8

// The rules.
const (
	ObeySpot  SpotRule = iota // it is used, whatever the quotes say
	CheckSpot                 // it is replaced if the quotes contradict it
	ImplySpot                 // it is ignored, and the quotes' own is used
)

// The ways in which quotes say too little.
var (
	ErrNoSpot = errors.New("no strike has both a call and a put with quotes that imply a spot")
	ErrNoVols = errors.New("no quote has an implied vol")
)

// Inputs is what is known of a market.
type Inputs struct {
	// Quotes may hold crossed, empty and expired ones, which are ignored.
	Quotes []Quote
	// Now is the moment, or 0 if it is not known. A plain date means its close.
	Now calendar.Date
	// Open reports whether a day is a trading day. If it is nil, weekdays are.
	Open func(day calendar.Date) bool

	Spot     float64
	SpotRule SpotRule
	// Rate is the zero rate to a time, and 0 if it is nil.
	Rate func(years float64) float64
	// Yield comes on top of the dividends. If it is nil, it is implied; for a future it is Rate.
	Yield func(years float64) float64
	// Dividends are positive, in order of time, and in the future.
	Dividends []option.Dividend
	// Events are earnings dates, each counted as an expiry on that date would be.
	Events []float64
	// Steady lets an expiry with wide quotes take its yield partly from its neighbours. That prices
	// other expiries better, though its own calls and puts then agree only within their spreads.
	Steady bool
}

// Term is one expiry.
type Term struct {
	Years, Yield, Forward float64
	// Pairs counts the strikes whose call and put implied the yield, and Vol is the vol on which
	// they agree. Both are 0 if the yield is given, or comes from other expiries.
	Vol   float64
	Pairs int
	// Noise is the error to expect of ln(Forward), if there are pairs.
	Noise float64
}

// Market is a fitted market. It is safe for concurrent use.
type Market struct {
	// Spot is the one in use. ImpliedSpot is the quotes' own, or 0 if they have none.
	Spot, ImpliedSpot float64
	// SpotDoubt is how far ln(ImpliedSpot) may be off.
	SpotDoubt float64
	// Contradicted reports that no dividend, borrow cost or spread explains the gap between
	// the given spot and the implied one.
	Contradicted bool
	// Terms has each expiry with a usable quote, in rising order.
	Terms []Term

	in       Inputs
	expiries [][]Quote // of each term, by strike and then type
	yield    func(years float64) float64
	strays   map[float64][]option.Contract // by strike

	fitting sync.Mutex
	vols    *Vols
}

// Fit finds the spot and the forwards. The vols, which cost more, wait for [Market.Vols].
func Fit(ctx context.Context, in Inputs) (*Market, error) {
	m := &Market{Spot: in.Spot, in: in, expiries: byExpiry(in.Quotes), yield: in.Yield}
	m.in.Quotes = nil
	if in.Rate == nil {
		m.in.Rate = Flat(0)
	}
	if in.Yield == nil {
		m.yield = Flat(0)
	}
	m.dropStrays()
	pairs := make([][]pair, len(m.expiries))
	for i, quotes := range m.expiries {
		pairs[i] = pairsOf(quotes)
	}
	if err := m.settleSpot(pairs); err != nil {
		return nil, err
	}
	m.Terms = make([]Term, len(m.expiries))
	if in.Yield == nil {
		if err := m.implyYields(ctx, pairs); err != nil {
			return nil, err
		}
	}
	for i, quotes := range m.expiries {
		t := &m.Terms[i]
		t.Years = quotes[0].Expiry
		t.Yield, t.Forward = m.Yield(t.Years), m.Forward(t.Years)
	}
	return m, ctx.Err()
}

// vaguest is the largest standard error of ln(forward) at which an expiry's yield is believed.
// A year's dividends are seldom more, so a vaguer one says less than its neighbours, or 0, do.
const vaguest = 0.03

// largestYield is 10,000% a year. Only a wrong spot, minutes before an expiry, implies more.
const largestYield = 100

func (m *Market) implyYields(ctx context.Context, pairs [][]pair) error {
	found := make([]agreement, len(pairs))
	err := parallel.For(ctx, len(pairs), 4, func(from, to int) {
		for i := from; i < to; i++ {
			found[i] = agreeOnYield(m.Option(m.expiries[i][0].Contract, option.American), pairs[i])
		}
	})
	var believed []agreement
	for i, a := range found {
		if a.pairs > 0 && a.noise < vaguest && math.Abs(a.yield) <= largestYield {
			believed = append(believed, a)
			m.Terms[i] = Term{Vol: a.vol, Pairs: a.pairs, Noise: a.noise}
		}
	}
	if m.in.Steady {
		steadyYields(believed)
	}
	var curve Curve
	for _, a := range believed {
		curve.Add(a.years, a.yield)
	}
	m.yield = curve.At
	return err
}

// Implied returns an expiry, by its place in Terms, as its own calls and puts have it, whatever
// yield was given: beside the dividends, or as if there were none.
func (m *Market) Implied(expiry int, dividends bool) Term {
	quotes := m.expiries[expiry]
	o := m.Option(quotes[0].Contract, option.American)
	if !dividends {
		o.Dividends = nil
	}
	return ImplyTerm(o, quotes)
}

// Rate returns the zero rate to a time.
func (m *Market) Rate(years float64) float64 { return m.in.Rate(years) }

// Yield returns the yield to a time, on top of the cash dividends.
func (m *Market) Yield(years float64) float64 { return m.yield(years) }

// Forward returns the forward price for a time.
func (m *Market) Forward(years float64) float64 {
	o := m.Option(option.Contract{Expiry: years}, option.European)
	return Forward(&o)
}

// Option returns a contract with this market's spot, rate, yield and dividends, and no vol.
func (m *Market) Option(c option.Contract, style option.Style) vanilla.Option {
	o := vanilla.Option{Contract: c, Style: style, Market: option.Market{Spot: m.Spot, Rate: m.Rate(c.Expiry), Yield: m.Yield(c.Expiry)}}
	const rounding = 1e-12 // a dividend on the expiry date counts, however the two were computed
	paid, _ := slices.BinarySearchFunc(m.in.Dividends, c.Expiry*(1+rounding), func(d option.Dividend, years float64) int {
		return cmp.Or(cmp.Compare(d.Time, years), -1)
	})
	if paid == 0 {
		return o
	}
	o.Dividends = m.in.Dividends[:paid:paid]
	if last := o.Dividends[paid-1]; last.Time != c.Expiry && last.Time > c.Expiry*(1-rounding) {
		o.Dividends = slices.Clone(o.Dividends)
		o.Dividends[paid-1].Time = c.Expiry
	}
	return o
}

// Forward returns the forward price for an option's expiry: S·e^((r−q)T) − Σ D·e^((r−q)(T−t)).
// Dividends that would take all of the spot leave a millionth, so that it has a logarithm.
func Forward(o *vanilla.Option) float64 {
	left := o.Spot
	for _, d := range o.Dividends {
		left -= d.Amount * math.Exp((o.Yield-o.Rate)*d.Time)
	}
	return max(left, 1e-6*o.Spot) * math.Exp((o.Rate-o.Yield)*o.Expiry)
}
