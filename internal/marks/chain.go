package marks

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/internal/exchange"
	"snell/internal/market"
)

// Row is a contract with what is known of its market. A number that is not known is NaN.
type Row struct {
	option.Contract
	// Market.Vol is a vol to price at. Fit replaces the spot and yield by those that it used.
	option.Market
	Quote, Bid, Ask float64
	Underlying      string
	Now             calendar.Date // 0 if it is not known
	Style           option.Style
	SpotRule        market.SpotRule
	// ImplyYield takes the yield from the calls and puts; where they imply none, it stays.
	ImplyYield bool
	Future     bool
	// Stale marks a last price. It stays out of a market that has bids and asks.
	Stale bool

	group *Group
}

// Group returns the market that the row was put in.
func (r *Row) Group() *Group { return r.group }

// Settings are what a chain's rows do not say.
type Settings struct {
	// Own values each quote alone, at its own vol and by the continuous rule.
	Own bool
	// Calendar sets the trading days. If it is nil, exercise is continuous.
	Calendar *exchange.Calendar
	// Dividends and Events return those of a row's underlying from its moment to so many years on. Either may be nil.
	Dividends func(r *Row, years float64) ([]option.Dividend, error)
	Events    func(r *Row) []float64
}

// Group is the rows of one underlying at one moment.
type Group struct {
	Underlying string
	Now        calendar.Date
	// GivenSpot is the rows' own, or NaN.
	GivenSpot float64
	// Market is nil if no row has a quote, or if Err says why.
	Market *market.Market
	Err    error

	rows   []*Row
	vols   *market.Vols // nil if no quote has a vol
	holder *Holder
	carry  *carry // nil unless the rows' yields are implied, and they are valued together
	wary   bool   // advice is at adviceYield; with no calendar it agrees with the fair price instead
}

// Fit sorts rows into markets, fits each, and gives every row its market's spot and yield.
func Fit(ctx context.Context, rows []Row, s Settings) ([]*Group, error) {
	groups := sortOut(rows)
	holder := HolderOn(s.Calendar)
	errs := make([]error, len(groups))
	err := parallel.For(ctx, len(groups), 1+len(groups)/256, func(from, to int) {
		for i, g := range groups[from:to] {
			if g.Now != 0 && !s.Own {
				g.holder = holder
			}
			errs[from+i] = g.fit(ctx, &s)
		}
	})
	return groups, cmp.Or(err, cmp.Or(errs...))
}

func (g *Group) fit(ctx context.Context, s *Settings) (err error) {
	first := g.rows[0]
	in := market.Inputs{Quotes: g.quotes(), Now: g.Now, Spot: g.GivenSpot, SpotRule: first.SpotRule}
	if len(in.Quotes) == 0 || s.Own && !first.ImplyYield && first.SpotRule != market.ImplySpot {
		if math.IsNaN(g.GivenSpot) {
			g.Err = market.ErrNoSpot
		}
		return nil
	}
	if in.SpotRule == market.CheckSpot && (s.Own || !g.oneSpot()) {
		in.SpotRule = market.ObeySpot
	}
	g.describe(&in, s)
	g.Market, err = market.Fit(ctx, in)
	if errors.Is(err, market.ErrNoSpot) && g.GivenSpot > 0 {
		in.SpotRule = market.ObeySpot
		g.Market, err = market.Fit(ctx, in)
	}
	if errors.Is(err, market.ErrNoSpot) {
		g.Err = err
		return nil
	} else if err != nil {
		return err
	}

	implied := first.ImplyYield && g.ImpliedYields() > 0
	for _, r := range g.rows {
		if g.Market.Spot != g.GivenSpot {
			r.Spot = g.Market.Spot
		}
		years := g.years(r)
		if implied {
			// A row with a rate of its own keeps the market's forward.
			r.Yield = g.Market.Yield(years) + (r.Rate - g.Market.Rate(years))
		}
	}
	if s.Own {
		return nil
	}
	if implied {
		g.carry, g.wary = g.newCarry(), s.Calendar != nil
	}
	if g.vols, err = g.Market.Vols(ctx); errors.Is(err, market.ErrNoVols) {
		return nil
	}
	return err
}

// ImpliedYields counts the expiries whose calls and puts implied a yield.
func (g *Group) ImpliedYields() (n int) {
	if g.Market != nil {
		for _, t := range g.Market.Terms {
			n += min(t.Pairs, 1)
		}
	}
	return n
}

// HasVols reports whether the group has fair vols.
func (g *Group) HasVols() bool { return g.vols != nil }

// FairVol returns the fair vol of any contract, in a group that HasVols.
func (g *Group) FairVol(c option.Contract) float64 {
	vol, _ := g.vols.At(c)
	return vol
}

// First returns the group's first row.
func (g *Group) First() *Row { return g.rows[0] }

func (g *Group) oneSpot() bool {
	return !slices.ContainsFunc(g.rows, func(r *Row) bool { return r.Spot != g.GivenSpot })
}

// years returns a row's time to expiry from the group's moment, which may be later than its own.
func (g *Group) years(r *Row) float64 {
	// A plain date means its close, so against a moment with a time of day only whole days count.
	switch {
	case r.Now == 0 || g.Now == 0:
		return r.Expiry
	case r.Now.Timed() != g.Now.Timed():
		return r.Expiry - r.Now.Day().Until(g.Now.Day())
	}
	return r.Expiry - r.Now.Until(g.Now)
}

// describe sets the rates, yields, dividends and days of a market from its rows.
func (g *Group) describe(in *market.Inputs, s *Settings) {
	first, firsts := g.rows[0], map[float64]*Row{}
	for _, r := range g.rows {
		if years := g.years(r); firsts[years] == nil {
			firsts[years] = r
		}
	}
	var times []float64
	for years := range firsts {
		times = append(times, years)
	}
	slices.Sort(times)
	var rates, yields market.Curve
	for _, years := range times {
		rates.Add(years, firsts[years].Rate)
		yields.Add(years, firsts[years].Yield)
	}
	in.Rate = rates.At
	if !first.ImplyYield {
		in.Yield = yields.At
	}
	at := *first
	at.Now = g.Now
	if s.Dividends != nil {
		in.Dividends, _ = s.Dividends(&at, times[len(times)-1]) // a fault is reported by the rows that it concerns
	}
	if s.Events != nil {
		in.Events = s.Events(&at)
	}
	if s.Calendar != nil {
		in.Open = s.Calendar.Open
	}
}

// quotes returns the rows' quotes, as they would be at the group's spot.
func (g *Group) quotes() []market.Quote {
	spreads := slices.ContainsFunc(g.rows, func(r *Row) bool { return r.Bid > 0 && r.Ask > 0 })
	quotes := make([]market.Quote, 0, len(g.rows))
	for _, r := range g.rows {
		if math.IsNaN(r.Quote) || r.Stale && spreads {
			continue
		}
		q := market.Quote{Contract: r.Contract, Style: r.Style, Bid: r.Quote, Ask: r.Quote}
		q.Expiry = g.years(r)
		if r.Bid <= r.Quote && r.Quote <= r.Ask {
			q.Bid, q.Ask = r.Bid, r.Ask
		}
		if r.Spot > 0 && r.Spot != g.GivenSpot {
			move := priceMove(r, g.GivenSpot)
			q.Bid, q.Ask = max(q.Bid+move, 0), q.Ask+move
		}
		quotes = append(quotes, q)
	}
	return quotes
}

// Adopt puts a row from elsewhere in the group's market, to be valued at its fair vol. The row keeps
// a spot, rate or yield of its own; a yield counts as its own unless ImplyYield is set.
func (g *Group) Adopt(r *Row) {
	r.group, r.Quote = g, math.NaN()
	years := g.years(r)
	if math.IsNaN(r.Spot) {
		r.Spot = g.Market.Spot
	}
	if math.IsNaN(r.Rate) {
		r.Rate = g.Market.Rate(years)
	}
	r.Future = r.Future || g.First().Future
	if r.Future {
		r.Yield = r.Rate
	} else if r.ImplyYield {
		r.Yield = g.Market.Yield(years) + (r.Rate - g.Market.Rate(years))
	}
}

// Gap returns the years between a row's expiry and the nearest that has quotes in the group's market.
func (g *Group) Gap(r *Row) float64 {
	gap := math.Inf(1)
	for _, t := range g.Market.Terms {
		gap = min(gap, math.Abs(t.Years-g.years(r)))
	}
	return gap
}
