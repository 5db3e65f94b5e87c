package functions

import (
	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/read"
	"snell/functions/vanilla"
)

// Param is an argument of a function.
type Param struct {
	Name     string
	Help     string
	Optional bool

	// A scalar parameter has a rule for each of its cells, and a place for the value.
	// The others take their range whole.
	rule read.Rule
	set  func(*inputs, float64)
	// neverZero marks a parameter that shows a row to be unused by being blank or 0.
	neverZero bool
}

// Scalar reports whether the parameter takes one value for each contract, so that a
// range of them spills.
func (p *Param) Scalar() bool { return p.rule != nil }

// inputs holds the scalar arguments for one contract.
type inputs struct {
	vanilla.Option
	clock read.Clock
	time  float64 // the expiry as it was written

	price, count float64
	exotic
}

// The parameters that many functions share.
var (
	typeParam = &Param{Name: "type", Help: `"call" or "put" ("c" or "p"), in any case`, neverZero: true,
		rule: read.Type, set: func(in *inputs, x float64) { in.Type = option.Type(x) }}
	spotParam = &Param{Name: "spot", Help: "Price of the underlying", neverZero: true,
		rule: read.Positive, set: func(in *inputs, x float64) { in.Spot = x }}
	strikeParam = &Param{Name: "strike", Help: "Strike price", neverZero: true,
		rule: read.Positive, set: func(in *inputs, x float64) { in.Strike = x }}
	expiryParam = &Param{Name: "expiry", Help: "Years to expiry or, with asof, the expiry date",
		rule: read.Time, set: func(in *inputs, x float64) { in.time = x }}
	rateParam = &Param{Name: "rate", Help: "Interest rate, continuously compounded: 0.05 for 5%",
		rule: read.Rate, set: func(in *inputs, x float64) { in.Rate = x }}
	yieldParam = &Param{Name: "yield", Help: "Continuous dividend yield; the rate for a future, the foreign rate for a currency",
		rule: read.Yield, set: func(in *inputs, x float64) { in.Yield = x }}
	volParam = &Param{Name: "vol", Help: "Annual volatility: 0.2 for 20%", neverZero: true,
		rule: read.Vol, set: func(in *inputs, x float64) { in.Vol = x }}
	asofParam = &Param{Name: "asof", Help: "Valuation date, such as TODAY(); with it, every time in the call is a date", Optional: true,
		rule: read.AsOf, set: func(in *inputs, x float64) { in.clock.AsOf = calendar.Date(x) }}
	dividendsParam = &Param{Name: "dividends", Help: "Two columns: ex-date and cash amount", Optional: true}
)

// market returns the parameters of most functions: some, then spot, strike, expiry,
// rate, yield and vol, then the rest.
func market(first []*Param, rest ...*Param) []*Param {
	params := append(first[:len(first):len(first)], spotParam, strikeParam, expiryParam, rateParam, yieldParam, volParam)
	return append(params, rest...)
}

var typed = []*Param{typeParam}
