package american

import (
	"math"

	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/root"
)

// Range returns the limits of the price as the vol goes to 0 and to infinity.
//
// At zero vol the holder picks the best of the payoffs ω(S e^(−qt) − K e^(−rt)):
// now, at expiry, or where their derivative in t vanishes.
func Range(c option.Contract, m option.Market) option.PriceRange {
	r := european.Range(c, m)
	r.Exercise = c.Payoff(m.Spot)
	r.Floor = max(r.Floor, r.Exercise)
	if m.Rate*m.Yield > 0 && m.Rate != m.Yield {
		if t := math.Log(m.Rate*c.Strike/(m.Yield*m.Spot)) / (m.Rate - m.Yield); 0 < t && t < c.Expiry {
			r.Floor = max(r.Floor, european.Range(option.Contract{Type: c.Type, Strike: c.Strike, Expiry: t}, m).Floor)
		}
	}
	if c.Type == option.Call {
		r.Ceiling = max(r.Ceiling, m.Spot)
	} else {
		r.Ceiling = max(r.Ceiling, c.Strike)
	}
	return r
}

// ImpliedVol returns the vol at which the option is worth price; m.Vol is
// ignored. If there is none, the error is an [option.NoValue] that says why.
//
// The European implied vol, an upper bound, is the first guess. Out of the money
// the search is on the logarithm of the price. In the money it is on the square
// root of the time value, which near the boundary is proportional to the clearance;
// that continues it smoothly into the exercise region, where the price is flat.
func ImpliedVol(c option.Contract, m option.Market, price float64) (float64, error) {
	logMoneyness := european.LogMoneyness(c, m)
	m.Vol = 1
	var p put
	if err := p.reduce(c, m, logMoneyness); err != nil {
		return 0, err
	}
	r := Range(c, m)
	if err := r.Check(c, price); err != nil {
		return 0, err
	}
	if !p.early {
		return european.ImpliedVol(c, m, price)
	}

	guess := option.MaxVol
	if held := european.Range(c, m); price < held.Ceiling {
		guess = min(guess, european.Invert(c, m, price-held.Floor, 0.03))
	}
	m.Vol = guess
	vega := european.Greeks(c, m).Vega
	target := math.Sqrt(price - r.Exercise)
	// On the boundary, the pricing equation gives ½Γ·(vB·clearance)² = (a − cB)·clearance².
	pasting := math.Sqrt(p.unit * max(p.A-p.C*p.spot, 0))
	slope := vega / price
	if r.Exercise > 0 {
		slope = vega / (2 * target)
	}

	vol, err := root.Rising(root.Search{Guess: guess, Slope: slope, High: option.MaxVol, LastStep: 1e-7}, func(vol float64) (float64, error) {
		m.Vol = vol
		q, err := value(c, m, logMoneyness)
		switch {
		case r.Exercise == 0:
			return math.Log(q.price / price), err
		case q.clearance < 0:
			return pasting*q.clearance - target, err
		}
		return math.Sqrt(q.price-r.Exercise) - target, err
	})
	return vol, option.ExplainSearch(err, price)
}
