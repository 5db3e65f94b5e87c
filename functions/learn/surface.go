package learn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/quotes"
	"snell/functions/vanilla"
	"snell/internal/market"
)

// Facts are what a surface may be told of its moment, beside the quotes. Times are in years from it.
type Facts struct {
	// Dividends are positive, in order of time, and in the future.
	Dividends []option.Dividend
	// Events are earnings dates, each counted as an expiry on that date would be.
	Events []float64
	// Open reports whether a day is a trading day. If it is nil, weekdays are.
	Open func(day calendar.Date) bool
	// KeepSpot keeps the quotes' spot even if their prices contradict it.
	KeepSpot bool
}

func (f *Facts) scheduled() bool { return len(f.Dividends)+len(f.Events) > 0 }

// surface prices from the forwards and vols of package market, through a lattice that removes
// any arbitrage that is left.
type surface struct {
	id           uint64 // in the cache of lattices
	market       *market.Market
	vols         *market.Vols
	smiles       []market.Smile
	style        option.Style
	future       bool
	spot         float64  // that came with the quotes
	level        float64  // the state vol to which the smiles belong
	strikes      interval // of ln(K/S)
	implied      int      // expiries whose yield was implied
	events, pays bool     // whether any events, or dividends, were given
	elapsed      float64  // years from the quotes' moment to that of the queries
}

var surfaces atomic.Uint64

// mostSmiles bounds the expiries that are kept apart. A panel has more, which are pooled.
const mostSmiles = 80

func fitSurface(ctx context.Context, m *Model, own []quotes.Quote, need func(have int) error) (formula, error) {
	s := &surface{id: surfaces.Add(1), style: m.style, future: own[0].Future, events: len(m.facts.Events) > 0, pays: len(m.facts.Dividends) > 0,
		strikes: spanOf(own, func(q *quotes.Quote) float64 { return math.Log(q.Strike / q.Spot) })}
	groups := quotes.GroupBy(own, quotes.ByExpiry)
	s.spot = groups[0][0].Spot

	var err error
	switch {
	case oneMoment(groups, m.hasVol):
		err = s.fitMoment(ctx, m, groups)
	case m.facts.scheduled():
		err = errors.New("dividends and events need quotes of one moment, but these have several dates, spots or vols; give one day's quotes")
	default:
		err = s.fitPanel(ctx, m, own, groups)
	}
	if errors.Is(err, market.ErrNoVols) {
		err = need(0)
	}
	if err != nil {
		return nil, err
	}
	s.smiles = s.vols.Smiles()
	count := 0
	for _, smile := range s.smiles {
		count += smile.Quotes + smile.Vague
	}
	s.level = m.state.Vol
	if !m.hasVol {
		s.level = s.vols.Smooth(0, min(max(30.0/365, s.smiles[0].Years), s.smiles[len(s.smiles)-1].Years))
	}
	return s, need(count)
}

// oneMoment reports whether quotes share a date and a state. Each expiry may have its own spot,
// as options on futures do.
func oneMoment(groups [][]quotes.Quote, hasVol bool) bool {
	first := groups[0][0]
	return len(groups) <= mostSmiles && !slices.ContainsFunc(groups, func(group []quotes.Quote) bool {
		return slices.ContainsFunc(group, func(q quotes.Quote) bool {
			return q.Date != first.Date || q.Spot != group[0].Spot || hasVol && q.Vol != first.Vol
		})
	})
}

// termStructure returns the curve through each expiry's mean of a figure.
func termStructure(groups [][]quotes.Quote, figure func(*quotes.Quote) float64) func(years float64) float64 {
	var curve market.Curve
	for _, group := range groups {
		curve.Add(quotes.Mean(group, years), quotes.Mean(group, figure))
	}
	return curve.At
}

func (s *surface) fitMoment(ctx context.Context, m *Model, groups [][]quotes.Quote) (err error) {
	facts := &m.facts
	in := market.Inputs{Now: groups[0][0].Date, Open: facts.Open, Spot: s.spot, SpotRule: market.CheckSpot,
		Rate: termStructure(groups, rate), Dividends: facts.Dividends, Events: facts.Events, Steady: true}
	for _, group := range groups {
		in.Quotes = append(in.Quotes, quotes.Plain(group, s.spot)...)
		if facts.KeepSpot || group[0].Spot != s.spot {
			in.SpotRule = market.ObeySpot
		}
	}
	below := quotes.Where(m.below, func(q *quotes.Quote) bool { return q.Date == in.Now && q.Spot == s.spot })
	in.Quotes = append(in.Quotes, quotes.Plain(below, s.spot)...)
	if s.market, err = market.Fit(ctx, in); err != nil {
		return err
	}
	for _, term := range s.market.Terms {
		s.implied += min(term.Pairs, 1)
	}
	if s.implied == 0 {
		in.Yield = termStructure(groups, yield)
		if s.market, err = market.Fit(ctx, in); err != nil {
			return err
		}
	}
	s.vols, err = s.market.ThoroughVols(ctx)
	return err
}

// fitPanel pools the quotes of many moments, each at its own spot and rate.
func (s *surface) fitPanel(ctx context.Context, m *Model, own []quotes.Quote, groups [][]quotes.Quote) (err error) {
	if len(groups) > mostSmiles {
		const pools = 30
		span := spanOf(own, years)
		groups = quotes.GroupBy(own, func(q *quotes.Quote) float64 {
			return math.Floor(pools * math.Log(q.Expiry/span.low) / math.Log(span.high/span.low))
		})
	}
	s.implied = quotes.SetImpliedYields(groups)
	samples := make([][]market.Sample, len(groups))
	for i, group := range groups {
		for _, q := range group {
			sample := market.Sample{Option: vanilla.Option{Contract: q.Contract, Market: q.Market, Style: q.Style}, Price: q.Price, Noise: q.Noise(), Scale: 1}
			if m.hasVol {
				sample.Scale = m.state.Vol / q.Vol
			}
			samples[i] = append(samples[i], sample)
		}
	}
	if s.market, err = market.Fit(ctx, market.Inputs{Spot: s.spot, Rate: termStructure(groups, rate), Yield: termStructure(groups, yield)}); err != nil {
		return err
	}
	s.vols, err = s.market.Pool(ctx, samples)
	return err
}

// option returns a query's contract in the surface's market, with the query's own rate and yield
// if it has them. If the quotes contradicted their spot, the query's is moved in the same ratio.
func (s *surface) option(q Query) vanilla.Option {
	q.Expiry += s.elapsed
	o := s.market.Option(q.Contract, s.style)
	if s.elapsed > 0 {
		o = o.Later(s.elapsed)
	}
	o.Spot = q.Spot * (s.market.Spot / s.spot)
	if s.future { // the forward does not depend on the rate
		o.Yield += or(q.Rate, o.Rate) - o.Rate
	}
	o.Rate, o.Yield = or(q.Rate, o.Rate), or(q.Yield, o.Yield)
	return o
}

// vol returns the vol at ln(K/F), of what is left of the variance to an expiry.
func (s *surface) vol(strike, years float64) float64 {
	if s.elapsed == 0 {
		return s.vols.Smooth(strike, years)
	}
	whole := years + s.elapsed
	left := math.Sqrt(s.vols.Share(s.elapsed, whole, whole))
	return s.vols.Smooth(strike/left, whole) * left * math.Sqrt(whole/years)
}

// Later returns a surface as it stands some years after its quotes, at each expiry date's own vols,
// without the dividends and reports that have passed. Other methods do not change.
func (m *Model) Later(years float64) (*Model, error) {
	s, ok := m.sides[option.Call].formula.(*surface)
	if !ok || years == 0 {
		return m, nil
	}
	part := *m.sides[option.Call]
	if years < 0 || years >= part.years.high {
		return nil, fmt.Errorf("with dividends or events, asof must lie between the quotes' date and their last expiry, but is %.4g days from that date", years*calendar.DaysPerYear)
	}
	later, moved := *m, *s
	moved.elapsed = years
	part.formula, part.years = &moved, interval{max(part.years.low-years, 0), part.years.high - years}
	later.sides = map[option.Type]*side{option.Call: &part, option.Put: &part}
	return &later, nil
}

func (s *surface) findings() []Finding {
	var df, gcv float64
	for _, smile := range s.smiles {
		df, gcv = df+smile.DF/float64(len(s.smiles)), gcv+smile.GCV/float64(len(s.smiles))
	}
	implied := 1.0
	if s.market.ImpliedSpot > 0 {
		implied = s.market.ImpliedSpot / s.spot
	}
	return []Finding{{"expiries", len(s.smiles)}, {"degrees of freedom", df}, {"gcv", gcv},
		{"expiries with an implied yield", s.implied}, {"implied spot/spot", implied}}
}

// MarketFindings returns what a surface made of its moment. A report lists them after its other
// rows, whose places workbooks may count on.
func (m *Model) MarketFindings() []Finding {
	s, ok := m.sides[option.Call].formula.(*surface)
	if !ok {
		return nil
	}
	clock := "calendar days"
	if s.vols.TradingDays() {
		clock = "trading days"
	}
	all := []Finding{{"spot used", s.market.Spot}, {"spot contradicted", s.market.Contradicted}, {"style", s.style.String()}, {"clock", clock}}
	if s.events {
		all = append(all, Finding{"implied earnings move", s.vols.EarningsMove()})
	}
	return all
}
