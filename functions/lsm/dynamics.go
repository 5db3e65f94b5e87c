package lsm

import (
	"math"
	"math/rand/v2"

	"snell/functions/european"
	"snell/functions/fastmath"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/payoff"
	"snell/functions/stochvol"
)

// MaxAssets bounds the assets of one contract.
const MaxAssets = 20

// lognormal is correlated geometric Brownian motions, which it steps exactly.
type lognormal struct {
	*Contract
	drift, spread []float64 // by date, then by asset
	// The geometric mean of the spots is lognormal too, with this yield and vol.
	geometric option.Market
	// between is the vol of the ratio of two assets, if an option to exchange them is a control.
	between float64
	// extremes holds, for a formula, the European calls on the best asset and puts on the worst, if they are known.
	extremes []func(spots []float64, left float64) float64
}

func newLognormal(c *Contract) *lognormal {
	l := &lognormal{Contract: c, geometric: option.Market{Rate: c.Rate}}
	for date, t := range c.Dates {
		dt := t - c.time(date-1)
		for _, a := range c.Assets {
			l.drift, l.spread = append(l.drift, (c.Rate-a.Yield-a.Vol*a.Vol/2)*dt), append(l.spread, a.Vol*math.Sqrt(dt))
		}
	}
	n, variance := float64(len(c.Assets)), 0.0
	for i, a := range c.Assets {
		l.geometric.Yield += (a.Yield + a.Vol*a.Vol/2) / n
		for j, b := range c.Assets {
			variance += a.Vol * b.Vol * c.correlation(i, j) / (n * n)
		}
	}
	l.geometric.Yield, l.geometric.Vol = l.geometric.Yield-variance/2, math.Sqrt(max(variance, 0))
	if n == 2 && (c.Payoff.Kind == payoff.Spread || c.Payoff.Kind == payoff.Formula) {
		a, b := c.Assets[0].Vol, c.Assets[1].Vol
		if variance := a*a + b*b - 2*c.correlation(0, 1)*a*b; variance > 1e-6*a*b { // or they move as one
			l.between = math.Sqrt(variance)
		}
	}
	if c.Payoff.Kind == payoff.Formula && 1 < n && n <= mostForExtremes {
		for _, kind := range []payoff.Kind{payoff.MaxCall, payoff.MinPut} {
			other := *c
			other.Payoff = &payoff.Payoff{Kind: kind, Strike: c.hedgedStrike(c.Assets[0])}
			if exact := exactEuropean(&other); exact != nil {
				l.extremes = append(l.extremes, exact)
			}
		}
	}
	return l
}

// mostForExtremes is the most assets for which those are worth their quadrature.
const mostForExtremes = 5

func (c *Contract) correlation(i, j int) (sum float64) {
	n := len(c.Assets)
	if c.Factor == nil && i == j {
		return 1
	}
	for k := range len(c.Factor) / n {
		sum += c.Factor[i*n+k] * c.Factor[j*n+k]
	}
	return sum
}

func (l *lognormal) start() (state []float64) {
	for _, a := range l.Assets {
		state = append(state, a.Spot)
	}
	return state
}

func (l *lognormal) step(state []float64, date int, random *rand.Rand) float64 {
	n := len(l.Assets)
	return l.move(state, l.drift[date*n:][:n], l.spread[date*n:][:n], random)
}

func (l *lognormal) finish(state []float64, date int, from float64, random *rand.Rand) float64 {
	var drift, spread [MaxAssets]float64
	dt := max(l.time(date)-from, 0)
	for i, a := range l.Assets {
		drift[i], spread[i] = (l.Rate-a.Yield-a.Vol*a.Vol/2)*dt, a.Vol*math.Sqrt(dt)
	}
	return l.move(state, drift[:len(l.Assets)], spread[:len(l.Assets)], random)
}

func (l *lognormal) move(state, drift, spread []float64, random *rand.Rand) float64 {
	n := len(drift)
	if l.Factor == nil {
		for i := range drift {
			state[i] *= fastmath.Exp(drift[i] + spread[i]*random.NormFloat64())
		}
		return spread[0] * spread[0]
	}
	var shocks [MaxAssets]float64
	for i := range n {
		shocks[i] = random.NormFloat64()
	}
	for i := range drift {
		shock := 0.0
		for k, f := range l.Factor[i*n:][:n] {
			shock += f * shocks[k]
		}
		state[i] *= fastmath.Exp(drift[i] + spread[i]*shock)
	}
	return spread[0] * spread[0]
}

func (l *lognormal) factors([]float64) []float64 { return nil }

// martingales gives each asset with its dividends reinvested, a European call on each
// and, for several, European options like those that a payoff may be made of: on their geometric
// mean, which is close to a basket; on the best and the worst; and to exchange one of two for the other.
func (l *lognormal) martingales(out, state []float64, t float64) []float64 {
	logMean := 0.0
	call := option.Contract{Type: option.Call, Strike: l.Payoff.Strike, Expiry: max(l.left(-1)-t, 0)}
	for i, a := range l.Assets {
		own := call
		own.Strike = l.hedgedStrike(a)
		out = append(out, state[i]*fastmath.Exp((a.Yield-l.Rate)*t),
			fastmath.Exp(-l.Rate*t)*european.Price(own, option.Market{Spot: state[i], Rate: l.Rate, Yield: a.Yield, Vol: a.Vol}))
		logMean += fastmath.Log(state[i]) / float64(len(l.Assets))
	}
	kind, n := l.Payoff.Kind, len(l.Assets)
	if kind == payoff.BasketCall || kind == payoff.BasketPut || kind == payoff.Formula && n > 1 {
		m := l.geometric
		m.Spot = fastmath.Exp(logMean)
		if kind == payoff.Formula {
			call.Strike = l.hedgedStrike(l.Assets[0])
		}
		out = append(out, fastmath.Exp(-l.Rate*t)*european.Price(call, m), m.Spot*fastmath.Exp((m.Yield-l.Rate)*t))
	}
	for _, exact := range l.extremes {
		out = append(out, fastmath.Exp(-l.Rate*t)*exact(state[:n], max(call.Expiry, 1e-18)))
	}
	if l.between > 0 { // Margrabe's formula
		a, b := l.Assets[0], l.Assets[1]
		call.Strike = state[1]
		if kind == payoff.Spread {
			call.Strike *= max(1+l.Payoff.Strike/b.Spot, 0.1)
		}
		out = append(out, fastmath.Exp(-l.Rate*t)*european.Price(call, option.Market{Spot: state[0], Rate: b.Yield, Yield: a.Yield, Vol: l.between}))
	}
	return out
}

// hedgedStrike returns the strike of the call that serves as a control on an asset. One far from
// the spot, as a spread's is, would be no help.
func (c *Contract) hedgedStrike(a Asset) float64 {
	if k := c.Payoff.Strike; a.Spot/2 <= k && k <= 2*a.Spot {
		return k
	}
	return a.Spot
}

func (l *lognormal) cost() float64 {
	return float64(len(l.Assets)) + float64(len(l.Factor))/20
}

// stochastic is one asset under package stochvol's model. Its state is the spot, the
// variance, the yield, and the gains so far of two hedges: one share, and the
// Black-Scholes delta of a call.
type stochastic struct {
	*Contract
	strides []stochvol.Stride
	counts  []int // of strides up to each date
}

// strides returns how many a year keep their bias within about 1e-4 of the strike, and the work of
// one in steps of a lognormal asset. Heston's are dearer but better, and need to be short only for
// a wild variance.
func strides(m *stochvol.Model) (perYear, cost float64) {
	if m.Kind == stochvol.Heston {
		return max(100, 25*m.VolOfVol, 2*m.Kappa), 2.5
	}
	return 200, 1.5
}

func newStochastic(c *Contract) *stochastic {
	s := &stochastic{Contract: c}
	perYear, _ := strides(c.Model)
	perYear = max(perYear, 64/c.left(-1))
	for date, t := range c.Dates {
		length := t - c.time(date-1)
		count := max(math.Ceil(length*perYear*(1-1e-9)), 1)
		s.strides, s.counts = append(s.strides, c.Model.Stride(length/count)), append(s.counts, int(count))
	}
	return s
}

func (s *stochastic) start() []float64 {
	return []float64{s.Assets[0].Spot, s.Model.V0, s.Assets[0].Yield, 0, 0}
}

func (s *stochastic) step(state []float64, date int, random *rand.Rand) float64 {
	return s.move(state, date, s.time(date-1), &s.strides[date], random)
}

func (s *stochastic) finish(state []float64, date int, from float64, random *rand.Rand) float64 {
	stride := s.Model.Stride(max(s.time(date)-from, 0) / float64(s.counts[date]))
	return s.move(state, date, from, &stride, random)
}

func (s *stochastic) move(state []float64, date int, from float64, stride *stochvol.Stride, random *rand.Rand) float64 {
	p := stochvol.Point{Variance: state[1], Yield: state[2]}
	variance := max(p.Variance, 0)
	spread := math.Sqrt((variance+s.Model.Theta)/2*s.left(date-1)) + 1e-9
	delta := normal.CDF((fastmath.Log(state[0]/s.hedgedStrike(s.Assets[0]))+(s.Rate-p.Yield)*s.left(date-1))/spread + spread/2)
	var shocks, accrued, total float64
	for range s.counts[date] {
		before := p.Variance
		shock, yield := stride.Next(&p, random)
		shocks, accrued, total = shocks+shock, accrued+yield, total+max(before+p.Variance, 0)/2
	}
	length := max(s.time(date)-from, 0)
	gain := state[0] * fastmath.Exp(-s.Rate*from) * math.Expm1(shocks)
	state[0] *= fastmath.Exp(shocks + s.Rate*length - accrued)
	state[1], state[2], state[3], state[4] = p.Variance, p.Yield, state[3]+gain, state[4]+delta*gain
	return total / float64(s.counts[date]) * length
}

func (s *stochastic) factors(state []float64) []float64 {
	if s.Model.Yield == nil {
		return state[1:2]
	}
	return state[1:3]
}

func (s *stochastic) martingales(out, state []float64, _ float64) []float64 {
	return append(out, state[3], state[4])
}

func (s *stochastic) cost() float64 {
	total := 0
	for _, count := range s.counts {
		total += count
	}
	_, each := strides(s.Model)
	return 3 + each*float64(total)/float64(len(s.counts))
}
