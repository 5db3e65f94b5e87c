package stochvol

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"snell/functions/european"
	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/vanilla"
)

// yieldPromise is the accuracy of a price with a random yield, for a strike of 100.
const yieldPromise = 0.01

func withYield(kind option.Type, style option.Style, m Model, y Yield) *Option {
	m.Yield = &y
	return &Option{vanilla.Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: 1},
		Market: option.Market{Spot: 102, Rate: 0.04, Yield: 0.03, Vol: math.Sqrt(m.V0)}, Style: style}, &m}
}

var (
	constantVol = Model{V0: 0.04, Kappa: 1, Theta: 0.04}
	equity      = Model{V0: 0.04, Kappa: 2, Theta: 0.06, VolOfVol: 0.6, Rho: -0.7}
)

// accrued returns the mean and the variance of ∫q dt over a year, and its covariance with Z.
func accrued(y Yield, today float64) (mean, variance, covariance float64) {
	once, twice := -math.Expm1(-y.Kappa)/y.Kappa, -math.Expm1(-2*y.Kappa)/(2*y.Kappa)
	return y.Theta + (today-y.Theta)*once, math.Pow(y.Vol/y.Kappa, 2) * (1 - 2*once + twice), y.Vol / y.Kappa * (1 - once)
}

// With a constant vol ln S is normal (Gibson and Schwartz's model), so the European value is
// Black and Scholes's with another variance and forward.
func TestEuropeanWithAConstantVol(t *testing.T) {
	y := Yield{Kappa: 1.5, Theta: 0.07, Vol: 0.05, Rho: 0.6}
	o := withYield(option.Call, option.European, constantVol, y)
	mean, variance, covariance := accrued(y, o.Yield)
	added := variance - 2*y.Rho*o.Vol*covariance
	same := option.Market{Spot: o.Spot, Rate: o.Rate, Yield: mean - added/2, Vol: math.Sqrt(o.Vol*o.Vol + added)}
	near(t, "call", must(o.Price(t.Context())), european.Price(o.Contract, same), yieldPromise)
}

// A yield that is independent of the stock acts only through its integral, which is normal.
func TestEuropeanIsAMixtureOfHestonsFormula(t *testing.T) {
	slow(t)
	y := Yield{Kappa: 0.5, Theta: 0, Vol: 0.1}
	o := withYield(option.Put, option.European, equity, y)
	mean, variance, _ := accrued(y, o.Yield)
	want := gauss.Integrate(func(z float64) float64 {
		market := o.Market
		market.Yield = mean + z*math.Sqrt(variance)
		return normal.PDF(z) * must(equity.Europeans(t.Context(), []option.Contract{o.Contract}, market))[0]
	}, -7, 7, -3, 0, 3)
	near(t, "put", must(o.Price(t.Context())), want, yieldPromise)
}

// With every correlation at work there is no formula. The same paths give the payoff with the
// yield at its mean, whose value is Heston's formula, so only the difference is simulated.
func TestEuropeanAgainstSimulation(t *testing.T) {
	slow(t)
	const steps, paths = 100, 30_000
	o := withYield(option.Call, option.European, equity, Yield{Kappa: 1, Theta: 0.03, Vol: 0.1, Rho: 0.9})
	o.Strike = 125 // where delta depends most on the variance, and so its correlation with the yield tells
	stride, random := o.Model.Stride(1.0/steps), rand.New(rand.NewPCG(1, 2))
	gains := make([]float64, paths)
	for n := range gains {
		at, shocks, paid := Point{equity.V0, o.Yield}, 0.0, 0.0
		for range steps {
			shock, accrued := stride.Next(&at, random)
			shocks, paid = shocks+shock, paid+accrued
		}
		grown := o.Spot * math.Exp(o.Rate+shocks)
		gains[n] = math.Exp(-o.Rate) * (o.Payoff(grown*math.Exp(-paid)) - o.Payoff(grown*math.Exp(-o.Yield)))
	}
	gain, spread := stat.MeanStdDev(gains, nil)
	want := must(equity.Europeans(t.Context(), []option.Contract{o.Contract}, o.Market))[0] + gain
	// The steps cost about one part in their number of the gain.
	near(t, "call", must(o.Price(t.Context())), want, 3*spread/math.Sqrt(paths)+2*math.Abs(gain)/steps)
}

// explicit values an American option with a constant vol by the plainest scheme in ln S and q,
// which shares nothing with the package's. Its mesh leaves about 2e-5 of the strike.
func explicit(o *Option) float64 {
	const spots, yields, steps, dx, dq = 140, 20, 800, 0.008, 0.012 // each side of today's
	y, dt, variance := o.Model.Yield, o.Expiry/steps, o.Vol*o.Vol
	var payoffs [2*spots + 1]float64
	u, next := new([2*spots + 1][2*yields + 1]float64), new([2*spots + 1][2*yields + 1]float64)
	for i := range u {
		payoffs[i] = o.Payoff(o.Spot * math.Exp(float64(i-spots)*dx))
		for k := range u[i] {
			u[i][k], next[i][k] = payoffs[i], payoffs[i]
		}
	}
	for range steps {
		for i := 1; i < 2*spots; i++ {
			for k := 1; k < 2*yields; k++ {
				q := o.Yield + float64(k-yields)*dq
				rate := variance/2*(u[i+1][k]-2*u[i][k]+u[i-1][k])/(dx*dx) + (o.Rate-q-variance/2)*(u[i+1][k]-u[i-1][k])/(2*dx) +
					y.Vol*y.Vol/2*(u[i][k+1]-2*u[i][k]+u[i][k-1])/(dq*dq) + y.Kappa*(y.Theta-q)*(u[i][k+1]-u[i][k-1])/(2*dq) +
					y.Rho*y.Vol*o.Vol*(u[i+1][k+1]-u[i+1][k-1]-u[i-1][k+1]+u[i-1][k-1])/(4*dx*dq) - o.Rate*u[i][k]
				next[i][k] = max(u[i][k]+dt*rate, payoffs[i])
			}
			next[i][0], next[i][2*yields] = next[i][1], next[i][2*yields-1]
		}
		u, next = next, u
	}
	return u[spots][yields]
}

func TestAmericanWithAConstantVol(t *testing.T) {
	slow(t)
	for _, kind := range []option.Type{option.Call, option.Put} {
		o := withYield(kind, option.American, constantVol, Yield{Kappa: 1.5, Theta: 0.05, Vol: 0.08, Rho: -0.4})
		near(t, kind.String(), must(o.Price(t.Context())), explicit(o), yieldPromise)
	}
}

// A correlated yield moves a price in proportion to its vol, here by under 10 for each unit.
func TestContinuousAsTheYieldsVolVanishes(t *testing.T) {
	slow(t)
	o := withYield(option.Put, option.American, equity, Yield{Kappa: 2, Theta: 0.03, Rho: 0.5})
	o.Dividends = []option.Dividend{{Time: 0.7, Amount: 1}}
	noisy := o.Model
	o.Model = &equity
	price := must(o.Price(t.Context()))
	o.Model = noisy
	for _, noisy.Yield.Vol = range []float64{0, 1e-9, 1e-4} {
		near(t, "price", must(o.Price(t.Context())), price, 1e-11+10*noisy.Yield.Vol)
	}
}

func TestBoundaryWithARandomYield(t *testing.T) {
	slow(t)
	o := withYield(option.Call, option.American, constantVol, Yield{Kappa: 1.5, Theta: 0.05, Vol: 0.08, Rho: -0.4})
	o.Yield = 0.09
	edge := must(o.Boundary(t.Context(), 0))
	timeValue := func(spot float64) float64 {
		o.Spot = spot
		return explicit(o) - o.Payoff(spot)
	}
	// By the pricing equation the time value is (qB − rK)/σ² times the square of the distance, or
	// about 0.04 at 1.5%. The explicit mesh may put its own edge a cell, 0.8%, away.
	near(t, "time value inside", timeValue(1.005*edge), 0, 0)
	if outside := timeValue(0.985 * edge); outside < 0.005 {
		t.Errorf("the time value 1.5%% outside the boundary, %g, is %g", edge, outside)
	}
}

func BenchmarkRandomYield(b *testing.B) {
	for name, y := range map[string]Yield{"stock": {2, 0.04, 0.03, -0.3}, "commodity": {1.5, 0.08, 0.3, 0.8}} {
		o := withYield(option.Put, option.American, equity, y)
		b.Run(name+"/price", func(b *testing.B) {
			for b.Loop() {
				o.Model.V0 += 1e-12 // so that no solution is shared
				must(o.Price(b.Context()))
			}
		})
		b.Run(name+"/boundary", func(b *testing.B) {
			for b.Loop() {
				o.Model.V0 += 1e-12
				must(o.Boundary(b.Context(), 0))
			}
		})
	}
}
