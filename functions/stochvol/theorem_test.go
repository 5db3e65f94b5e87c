package stochvol

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/parallel"
)

// TestTheorem22 checks equations 2.26 to 2.28 of Broadie, Detemple, Ghysels and Torrès (1996b).
// Given a path of the variance, with a² = ∫v dt and w = ∫√v dW, ln S is normal with variance
// (1 − ρ²)a², so the European value and the gain from exercise beyond B(v, t) are in closed
// form. Their mean over paths, on our boundary, must be our price.
func TestTheorem22(t *testing.T) {
	slow(t)
	c, market := option.Contract{Type: option.Call, Strike: 100, Expiry: 0.5}, option.Market{Spot: 108, Rate: 0.02, Yield: 0.09}
	for _, m := range []Model{
		{Kind: Heston, V0: 0.05, Kappa: 3, Theta: 0.06, VolOfVol: 0.4, Rho: -0.5},
		{Kind: LogVariance, V0: 0.05, Kappa: 3, Theta: 0.04, VolOfVol: 1.5, Rho: -0.5},
	} {
		// The surface is tabled by vol, and by the root of the time left.
		vols, roots := []float64{0.05, 0.14, 0.23, 0.35, 0.55}, []float64{0, 0.2, 0.45, math.Sqrt(c.Expiry)}
		table := make([]float64, len(vols)*len(roots))
		must(0, parallel.Each(t.Context(), len(table), func(at int) {
			then, left := m, c
			then.V0, left.Expiry = math.Pow(vols[at%len(vols)], 2), math.Pow(roots[at/len(vols)], 2)
			table[at] = must(then.Boundary(t.Context(), left, market))
		}))

		const steps, paths = 100, 30_000
		dt := c.Expiry / steps
		var byStep [steps + 1][]float64
		for k := range byStep {
			for j := range vols {
				byStep[k] = append(byStep[k], cubic(roots, math.Sqrt(float64(steps-k)*dt), func(i int) float64 { return table[i*len(vols)+j] }))
			}
		}
		random := rand.New(rand.NewPCG(1, 2))
		var held, premiums, shares [paths]float64
		for n := range paths {
			y, variance, a2, w := m.state(m.V0), m.V0, 0.0, 0.0
			for k := 1; k <= steps; k++ {
				dW := math.Sqrt(dt) * random.NormFloat64()
				a2, w = a2+variance*dt, w+math.Sqrt(variance)*dW
				if m.Kind == Heston {
					y += m.Kappa*(m.Theta-variance)*dt + m.VolOfVol*math.Sqrt(variance)*dW
					variance = max(y, 1e-12)
				} else {
					y += m.Kappa*(math.Log(m.Theta)-y)*dt + m.VolOfVol*dW
					variance = math.Exp(y)
				}
				shares[n] = math.Exp(m.Rho*w - m.Rho*m.Rho*a2/2)
				time, spread := float64(k)*dt, math.Sqrt((1-m.Rho*m.Rho)*a2)
				stock, cash := market.Spot*shares[n]*math.Exp(-market.Yield*time), math.Exp(-market.Rate*time)
				edge := cubic(vols, min(math.Sqrt(variance), 0.7), func(j int) float64 { return byStep[k][j] })
				d := math.Log(stock/(edge*cash))/spread + spread/2
				stock, cash = stock*normal.CDF(d), c.Strike*cash*normal.CDF(d-spread)
				gain := (market.Yield*stock - market.Rate*cash) * dt
				if k == steps { // here the edge is the strike, and the trapezoid rule ends
					held[n], gain = stock-cash, gain/2
				}
				premiums[n] += gain
			}
		}
		// The mean of shares is 1, which makes it a control variate.
		mean := func(values []float64) (mean, stderr float64) {
			level, slope := stat.LinearRegression(shares[:], values, nil, false)
			return level + slope, math.Sqrt((stat.Variance(values, nil) - slope*slope*stat.Variance(shares[:], nil)) / paths)
		}
		price := must(m.Price(t.Context(), c, market))
		o := m.plainOption(c, market)
		o.Style = option.European
		european := must(o.Price(t.Context()))
		// Euler's steps and the tabled surface cost under 1% of the premium, which is about 0.9.
		const bias = 0.007
		value, stderr := mean(held[:])
		near(t, "European value", value, european, 3*stderr+bias)
		value, stderr = mean(premiums[:])
		near(t, "premium", value, price-european, 3*stderr+bias)
	}
}
