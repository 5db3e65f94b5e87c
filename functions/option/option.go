// Package option holds the vocabulary that every pricer shares: the contract,
// the market, the Greeks, and the reasons why a value may not exist.
// It is the foot of the engines layer.
package option

import (
	"fmt"
	"math"
)

// Type tells a call from a put.
type Type int8

// The two types. Each equals the slope of its payoff in the money.
const (
	Put  Type = -1
	Call Type = 1
)

// String returns "call" or "put".
func (t Type) String() string {
	if t == Call {
		return "call"
	}
	return "put"
}

// Sign is +1 for a call and −1 for a put.
func (t Type) Sign() float64 { return float64(t) }

// Contract is a call or a put. Strike is positive and Expiry, in years, is not negative.
type Contract struct {
	Type   Type
	Strike float64
	Expiry float64
}

// Payoff is the value of exercising at this spot.
func (c Contract) Payoff(spot float64) float64 {
	if gain := c.Type.Sign() * (spot - c.Strike); gain > 0 {
		return gain
	}
	return 0
}

// Market is the state of the Black-Scholes model. Spot and Vol are positive;
// Rate and Yield are continuously compounded; all are annual decimals.
type Market struct {
	Spot  float64
	Rate  float64
	Yield float64
	Vol   float64
}

// Greeks are a price and its derivatives, per year and per unit (not per day
// or percentage point). Theta is the change as time passes.
type Greeks struct {
	Price    float64
	Delta    float64
	Gamma    float64
	Theta    float64
	Vega     float64
	Rho      float64
	YieldRho float64
}

// Exercised returns the Greeks of the payoff itself: those of a contract that
// is exercised, or expires, now. On the strike, delta is the mean of its two sides.
func (c Contract) Exercised(spot float64) Greeks {
	g := Greeks{Price: c.Payoff(spot)}
	switch {
	case g.Price > 0:
		g.Delta = c.Type.Sign()
	case spot == c.Strike:
		g.Delta = c.Type.Sign() / 2
	}
	return g
}

// Region is the range of spots, ends included, at which exercise is optimal.
// Lower may be 0 and Upper may be +Inf. The zero Region is empty.
type Region struct{ Lower, Upper float64 }

// Empty reports whether exercise is optimal at no spot.
func (r Region) Empty() bool { return r.Upper == 0 }

// Contains reports whether exercise is optimal at this spot.
func (r Region) Contains(spot float64) bool { return r.Lower <= spot && spot <= r.Upper }

// Edge is the end of the region nearer the strike: the critical spot.
func (r Region) Edge(t Type) float64 {
	if t == Call {
		return r.Lower
	}
	return r.Upper
}

// Beyond is the region from a critical spot outwards, away from the strike.
func Beyond(t Type, critical float64) Region {
	if t == Call {
		return Region{Lower: critical, Upper: math.Inf(1)}
	}
	return Region{Upper: critical}
}

// NoValue is the error for valid inputs that have no answer, such as the
// implied volatility of a price below the exercise value. Its text says why.
type NoValue string

func (e NoValue) Error() string { return string(e) }

// NoValuef formats a NoValue.
func NoValuef(format string, args ...any) error { return NoValue(fmt.Sprintf(format, args...)) }

// MaxVol is the largest volatility accepted or implied. A larger figure is far
// more likely to be a percentage than a decimal.
const MaxVol = 6.0

// Style says when a contract may be exercised.
type Style uint8

// The styles.
const (
	American Style = iota // at any time
	European              // at expiry
	Bermudan              // on given dates, and at expiry
)

// String returns the style's name in lower case.
func (s Style) String() string { return [...]string{"american", "european", "bermudan"}[s] }

// Dividend is a cash payment. At Time, in years, the spot falls by Amount, or to 0
// if it is worth less than that.
type Dividend struct{ Time, Amount float64 }

// Bumps is a set of the Greeks that may cost a further solution each, and so are
// computed only when asked for.
type Bumps uint8

// The members of the set.
const (
	BumpVol   Bumps = 1 << iota // vega
	BumpRate                    // rho
	BumpYield                   // yield rho
	AllBumps  = BumpVol | BumpRate | BumpYield
)
