// Package american prices American calls and puts in the Black-Scholes model
// with a continuous yield, as the European price plus the early-exercise premium
// (Broadie and Detemple, Theorem 1.4.5). It is in the engines layer.
//
// A call is the put with spot and strike exchanged, and rate and yield exchanged
// (Proposition 1.4.7), so everything below the exported functions is about one
// put with strike 1 and a life of 1. Its boundary comes from the table where
// that covers it, with no allocation, and from the solver elsewhere.
//
// Inputs must be valid as package option describes them.
package american

import (
	"errors"
	"math"

	"snell/functions/boundary"
	"snell/functions/european"
	"snell/functions/option"
)

// ErrDoubleBoundary reports a contract whose exercise region has two edges: a put
// with yield < rate < 0, or a call with rate < yield < 0. Package vanilla
// sends those to the grid.
var ErrDoubleBoundary = errors.New("a put with yield < rate < 0, or a call with rate < yield < 0, has two exercise boundaries")

// put is the unit put that stands for a contract.
type put struct {
	boundary.Put
	early    bool    // whether early exercise can pay at all
	spot     float64 // S, with the strike at 1
	logSpot  float64
	logLimit float64 // ln X
	unit     float64 // the amount of money that 1 stands for
}

// negligible is a value of rT or qT that counts as 0. The premium is less than that.
const negligible = 1e-30

// steepest bounds |μ|, by raising a vol so small that d₁ and d₂ would be all
// rounding. That moves a price by less than 4e-9·|r − q|T of the strike.
const steepest = 1e8

// mirror sets the parameters of the unit put for a contract, given ln(S/K).
func (p *put) mirror(c option.Contract, m option.Market, logMoneyness float64) {
	p.A, p.C = m.Rate*c.Expiry, m.Yield*c.Expiry
	if c.Type == option.Call {
		p.A, p.C = p.C, p.A
		p.spot, p.logSpot, p.unit = c.Strike/m.Spot, -logMoneyness, m.Spot
	} else {
		p.spot, p.logSpot, p.unit = m.Spot/c.Strike, logMoneyness, c.Strike
	}
	if math.Abs(p.A) < negligible {
		p.A = 0
	}
	if math.Abs(p.C) < negligible {
		p.C = 0
	}
	p.V = m.Vol * math.Sqrt(c.Expiry)
	if least := math.Abs(p.A-p.C)*(1/steepest) + 1e-100; p.V < least {
		p.V = least
	}
}

// reduce sets all of p for a contract with at most one boundary.
func (p *put) reduce(c option.Contract, m option.Market, logMoneyness float64) error {
	p.mirror(c, m, logMoneyness)
	if p.A < 0 && p.C < p.A {
		return ErrDoubleBoundary
	}
	if p.early = p.A > 0 || p.C < p.A; p.early {
		p.logLimit = p.LogLimit()
	}
	return nil
}

// height is ln(S/X)/v. With today's depth added, it is the clearance: the distance
// of the spot above the boundary, in standard deviations.
func (p *put) height() float64 { return (p.logSpot - p.logLimit) / p.V }

// sliver is the clearance below which the spot counts as on the boundary. The
// time value there is of the order of its square.
const sliver = 1e-8

// quote is a price, and what the search for an implied vol needs beside it.
type quote struct {
	price     float64
	clearance float64 // +Inf if there is no boundary
}

// Price returns the option's value.
func Price(c option.Contract, m option.Market) (float64, error) {
	q, err := value(c, m, european.LogMoneyness(c, m))
	return q.price, err
}

func value(c option.Contract, m option.Market, logMoneyness float64) (quote, error) {
	var p put
	if err := p.reduce(c, m, logMoneyness); err != nil {
		return quote{}, err
	}
	premium, err := p.premium(nil)
	q := quote{c.Payoff(m.Spot), premium.clearance}
	if !premium.exercise {
		if held := european.PriceAt(c, m, logMoneyness) + p.unit*premium.value; held > q.price {
			q.price = held
		}
	}
	return q, err
}

// Greeks returns the option's value, the same as Price gives, and its derivatives.
func Greeks(c option.Contract, m option.Market) (option.Greeks, error) {
	var p put
	if err := p.reduce(c, m, european.LogMoneyness(c, m)); err != nil {
		return option.Greeks{}, err
	}
	var d derivatives
	premium, err := p.premium(&d)
	if err != nil || premium.exercise {
		return c.Exercised(m.Spot), err
	}
	g := european.Greeks(c, m)
	g.Price = max(g.Price+p.unit*premium.value, c.Payoff(m.Spot))
	if !p.early {
		return g, nil
	}

	perYear := p.unit * c.Expiry
	if c.Type == option.Call {
		g.Delta += premium.value - d.x
		g.Rho += perYear * d.c
		g.YieldRho += perYear * d.a
	} else {
		g.Delta += d.x / p.spot
		g.Rho += perYear * d.a
		g.YieldRho += perYear * d.c
	}
	g.Gamma += p.unit / m.Spot * d.curvature / m.Spot
	g.Vega += p.unit * math.Sqrt(c.Expiry) * d.v
	g.Theta -= p.unit / c.Expiry * (p.V/2*d.v + p.A*d.a + p.C*d.c)

	// Just off the boundary the quadrature's error could cross the bounds of Proposition 1.4.3.
	g.Gamma, g.Vega, g.Theta = max(g.Gamma, 0), max(g.Vega, 0), min(g.Theta, 0)
	if math.Abs(g.Delta) > 1 {
		g.Delta = c.Type.Sign()
	}
	return g, nil
}
