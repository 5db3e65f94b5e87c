package marks

import (
	"math"

	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/market"
)

// Basis says at which vol a row's price and Greeks are taken.
type Basis uint8

// The bases.
const (
	NoVol        Basis = iota // there is none to be had
	GivenVol                  // the row's own vol column, or the user's
	OwnVol                    // its quote's
	FairForNone               // the fair vol, since the quote has none
	FairForVague              // the fair vol, since the spread leaves the quote's undetermined
	FairForStray              // the fair vol, since the quote breaks the bounds that its neighbours set
	Expiring                  // any, since no time is left
)

// Marked is a row's mark, and how its vol was chosen.
type Marked struct {
	Mark
	// IV is the quote's implied vol, or NaN; NoIV then says why, unless there is no quote.
	IV     float64
	NoIV   error
	Basis  Basis
	Source market.Source // of FairVol
}

// Mark values a row that Fit has seen, with these dividends in its life.
func (r *Row) Mark(dividends []option.Dividend) Marked {
	g, nan := r.group, math.NaN()
	m := Marked{IV: nan, Mark: Mark{
		Option:  vanilla.Option{Contract: r.Contract, Market: r.Market, Style: r.Style, Dividends: dividends},
		FairVol: nan, Bid: r.Bid, Ask: r.Ask, Future: r.Future, Now: r.Now,
	}}
	if r.Now != 0 {
		m.Holder = g.holder
	}
	if !math.IsNaN(r.Quote) {
		if iv, err := m.ImpliedVol(r.Quote); err != nil {
			m.NoIV = err
		} else {
			m.IV = iv
		}
	}
	c := r.Contract
	c.Expiry = g.years(r)
	if g.vols != nil {
		m.FairVol, m.Source = g.vols.At(c)
	}

	switch fair := !math.IsNaN(m.FairVol); {
	case !math.IsNaN(r.Vol):
		m.Basis, m.Vol = GivenVol, r.Vol
	case fair && r.Expiry == 0:
		m.Basis, m.Vol = Expiring, m.FairVol
	case fair && math.IsNaN(m.IV):
		m.Basis, m.Vol = FairForNone, m.FairVol
	case fair && g.Market.Stray(c):
		m.Basis, m.Vol = FairForStray, m.FairVol
	case fair && m.Source != market.FromOwnQuote && m.vague():
		m.Basis, m.Vol = FairForVague, m.FairVol
	case !math.IsNaN(m.IV):
		m.Basis, m.Vol = OwnVol, m.IV
	}
	if math.IsNaN(m.FairVol) || m.Source == market.FromOwnQuote && m.Basis == OwnVol {
		m.FairVol = m.Vol
	}
	m.AdviceVol, m.AdviceYield = m.FairVol, m.Yield
	if g.wary && r.ImplyYield {
		m.AdviceYield = g.adviceYield(&m.Option, r)
	}
	if m.Basis == GivenVol {
		m.AdviceVol = m.Vol
	}
	return m
}

// vague reports whether the spread leaves the quote's vol undetermined: the bid has no time
// value, or half the spread is worth over a fifth of the vol.
func (m *Marked) vague() bool {
	if !(m.Bid < m.Ask) {
		return false
	}
	// The European option on the same forward is near enough, and costs little.
	held := option.Market{Spot: m.Forward(), Rate: m.Rate, Yield: m.Rate, Vol: m.IV}
	floor := m.Payoff(held.Spot) * math.Exp(-m.Rate*m.Expiry)
	if m.Style == option.American {
		floor = max(floor, m.Payoff(m.Spot))
	}
	return m.Bid <= floor || held.Spot > 0 && (m.Ask-m.Bid)/2 > m.IV/5*european.Greeks(m.Contract, held).Vega
}
