package valuation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/read"
	"snell/internal/market"
	"snell/internal/marks"
	"snell/internal/records"
	"snell/internal/records/contracts"
)

// Held is the mark of something that is held, or else a Note that says why it has none.
type Held struct {
	marks.Mark
	Valued bool
	// FromChain says that its vol is that of a chain's surface.
	FromChain bool
	Note      string
}

// flatVol values a mark that has no time value, where nothing shows a vol. It is small enough to add none.
const flatVol = 0.01

// Hold marks positions: at the surface of the chain for their underlying, if quotes has one, and else
// at their own prices. Those imply neither a spot nor, unless asked, a yield: they are too few, and
// seldom of one moment. quotes may be nil.
func Hold(ctx context.Context, positions []*contracts.Contract, quotes *Chain, s Settings) ([]Held, error) {
	if err := setRates(positions, s.Rates); err != nil {
		return nil, err
	}
	held, rows := make([]Held, len(positions)), make([]marks.Row, len(positions))
	var alone []marks.Row
	var places []int
	for i, c := range positions {
		held[i].Note, rows[i] = c.Note, s.row(c)
		if c.Stock || c.Broken && !c.Unquoted {
			continue
		}
		r := &rows[i]
		r.SpotRule, r.ImplyYield = market.ObeySpot, s.ImplyYield || c.YieldFrom == contracts.Assumed
		if g := quotes.marketFor(r); g != nil {
			if s.ImplySpot {
				r.Spot = math.NaN()
			}
			g.Adopt(r)
			held[i].FromChain, held[i].Note = true, ""
			continue
		}
		r.ImplyYield = s.ImplyYield
		switch {
		case math.IsNaN(r.Spot):
			held[i].Note = "there is no price for " + cmp.Or(r.Underlying, "its underlying") + ": add a row for the stock, a spot column, or its chain"
		case math.IsNaN(r.Rate):
			held[i].Note = "there is no rate"
		default:
			alone, places = append(alone, *r), append(places, i)
		}
	}
	if _, err := marks.Fit(ctx, alone, marks.Settings{Own: s.Own, Calendar: s.Calendar, Dividends: s.dividends, Events: s.events}); err != nil {
		return nil, err
	}
	for at, i := range places {
		rows[i] = alone[at]
	}
	for i := range rows {
		if rows[i].Group() != nil {
			s.hold(&held[i], &rows[i], positions[i])
		}
	}
	date := dateOf(positions)
	for i, c := range positions {
		if c.Stock {
			rows[i].Now = cmp.Or(rows[i].Now, date)
			s.holdStock(&held[i], &rows[i], quotes, held, positions)
		}
	}
	return held, ctx.Err()
}

// dateOf returns the first valuation date among some positions, or 0.
func dateOf(positions []*contracts.Contract) calendar.Date {
	for _, c := range positions {
		if c.Date != 0 {
			return c.Date
		}
	}
	return 0
}

// marketFor returns the latest market of a row's underlying that has vols; of several, the one with the nearest expiry.
func (c *Chain) marketFor(r *marks.Row) (best *marks.Group) {
	if c == nil {
		return nil
	}
	for _, g := range c.groups {
		if !g.HasVols() || !records.SameUnderlying(g.Underlying, r.Underlying) || r.Now != 0 && g.Now.Day() > r.Now.Day() && best != nil {
			continue
		}
		if best == nil || r.Now != 0 && best.Now.Day() > r.Now.Day() && g.Now < best.Now ||
			cmp.Or(cmp.Compare(g.Now, best.Now), cmp.Compare(best.Gap(r), g.Gap(r))) > 0 {
			best = g
		}
	}
	return best
}

func (s *Settings) hold(h *Held, r *marks.Row, c *contracts.Contract) {
	dividends, err := s.dividends(r, r.Expiry)
	if err != nil {
		h.Note = err.Error()
		return
	}
	m := r.Mark(dividends)
	notes := slices.DeleteFunc([]string{h.Note}, func(note string) bool { return note == "" })
	switch atFloor := r.Quote <= max(m.Payoff(m.Spot), m.Payoff(m.Forward()))+halfCent; {
	case r.Expiry == 0 && m.Basis != marks.GivenVol:
		m.Vol, m.Basis = flatVol, marks.Expiring
		notes = append(notes, "it expires today, and is worth its exercise value")
	case m.Basis == marks.NoVol && atFloor:
		m.Vol, m.AdviceVol, m.Basis = flatVol, flatVol, marks.GivenVol
		notes = append(notes, fmt.Sprintf("its price of %g has no time value and nothing shows its vol, so it is valued at %g%%; its chain would give a vol", r.Quote, 100*flatVol))
	case !h.FromChain || m.Basis == marks.GivenVol:
		notes = appendNotes(notes, &m, c.Date)
	}
	if m.Basis == marks.NoVol && len(notes) == 0 {
		notes = append(notes, "it has no price; give one, a vol, or its chain")
	}
	h.Mark, h.Valued, h.Note = m.Mark, m.Basis != marks.NoVol, strings.Join(notes, "; ")
	h.Bid = c.Bid
}

// holdStock marks stock at its own price or, with none, at the spot of its chain or its options.
func (s *Settings) holdStock(h *Held, r *marks.Row, quotes *Chain, all []Held, positions []*contracts.Contract) {
	if s.ImplySpot || math.IsNaN(r.Spot) {
		if g := quotes.marketFor(r); g != nil {
			r.Spot = g.Market.Spot
		}
	}
	for i := 0; i < len(all) && math.IsNaN(r.Spot); i++ {
		if all[i].Valued && records.SameUnderlying(positions[i].Underlying, r.Underlying) {
			r.Spot = all[i].Spot
		}
	}
	h.Spot, h.Yield, h.Now, h.Valued = r.Spot, r.Yield, r.Now, r.Spot > 0
	if !h.Valued {
		h.Note = cmp.Or(h.Note, "the stock has no price")
		return
	}
	if r.Now == 0 && s.Dividends != nil && slices.ContainsFunc(s.Dividends(r.Underlying), func(p read.Payment) bool { return p.ExDate > read.MaxYears }) {
		h.Valued, h.Note = false, "its dividends have dates, but it has no valuation date; give one"
		return
	}
	h.Dividends, _ = s.dividends(r, read.MaxYears) // its options report any other fault in them
}

// Markets returns the markets that have vols.
func (c *Chain) Markets() []*marks.Group {
	return slices.DeleteFunc(slices.Clone(c.groups), func(g *marks.Group) bool { return !g.HasVols() })
}
