// Package european prices European options in the Black-Scholes model with a
// continuous yield (Broadie and Detemple, equation 1.2.19). With ω = ±1 for a
// call or a put,
//
//	V = ω (S e^(−qT) N(ωd₁) − K e^(−rT) N(ωd₂)),
//	d₁,₂ = (ln(S/K) + (r − q)T) / (σ√T) ± σ√T/2.
//
// It is in the engines layer.
package european

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/normal"
	"snell/functions/option"
)

// terms are the pieces of the formula.
type terms struct {
	stock, cash float64 // S e^(−qT), K e^(−rT)
	v, d1       float64
}

// smallestV keeps d₁ a number when σ√T underflows.
const smallestV = 1e-150

func newTerms(c option.Contract, m option.Market, logMoneyness float64) terms {
	v := max(m.Vol*math.Sqrt(c.Expiry), smallestV)
	return terms{
		stock: m.Spot * fastmath.Exp(-m.Yield*c.Expiry),
		cash:  c.Strike * fastmath.Exp(-m.Rate*c.Expiry),
		v:     v,
		d1:    (logMoneyness+(m.Rate-m.Yield)*c.Expiry)/v + v/2,
	}
}

// legs returns the two signed halves of the price.
func (t terms) legs(sign float64) (stock, cash float64) {
	return sign * t.stock * normal.CDF(sign*t.d1), -sign * t.cash * normal.CDF(sign*(t.d1-t.v))
}

// LogMoneyness is ln(S/K).
func LogMoneyness(c option.Contract, m option.Market) float64 { return fastmath.Log(m.Spot / c.Strike) }

// Price returns the option's value.
func Price(c option.Contract, m option.Market) float64 { return PriceAt(c, m, LogMoneyness(c, m)) }

// PriceAt is Price for a caller that has LogMoneyness at hand.
func PriceAt(c option.Contract, m option.Market, logMoneyness float64) float64 {
	if c.Expiry == 0 {
		return c.Payoff(m.Spot)
	}
	stock, cash := newTerms(c, m, logMoneyness).legs(c.Type.Sign())
	return max(stock+cash, 0)
}

// Greeks returns the option's value and its derivatives.
func Greeks(c option.Contract, m option.Market) option.Greeks {
	if c.Expiry == 0 {
		return c.Exercised(m.Spot)
	}
	t := newTerms(c, m, LogMoneyness(c, m))
	stock, cash := t.legs(c.Type.Sign())
	density := t.stock * normal.PDF(t.d1)
	return option.Greeks{
		Price:    max(stock+cash, 0),
		Delta:    stock / m.Spot,
		Gamma:    density / m.Spot / (m.Spot * t.v),
		Theta:    m.Yield*stock + m.Rate*cash - density*t.v/(2*c.Expiry),
		Vega:     density * math.Sqrt(c.Expiry),
		Rho:      -c.Expiry * cash,
		YieldRho: -c.Expiry * stock,
	}
}
