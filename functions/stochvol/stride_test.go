package stochvol

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"snell/functions/option"
)

func nearMean(t *testing.T, what string, sample []float64, want float64) {
	t.Helper()
	mean, spread := stat.MeanStdDev(sample, nil)
	near(t, what, mean, want, 4*spread/math.Sqrt(float64(len(sample))))
}

// The Feller condition fails 150-fold in the first model, which Euler's steps cannot follow. The
// second is a fit to a single stock's quotes, and the third reverts within a step.
func TestPathsAgainstHestonsFormula(t *testing.T) {
	const steps, paths = 50, 20_000
	market := option.Market{Spot: 100}
	for _, c := range []struct {
		Model
		years float64
	}{
		{Model{V0: 0.04, Kappa: 0.5, Theta: 0.04, VolOfVol: 2.5, Rho: -0.9}, 1},
		{Model{V0: 0.04, Kappa: 29, Theta: 0.09, VolOfVol: 4.6, Rho: -0.55}, 0.25},
		{Model{V0: 0.09, Kappa: 100, Theta: 0.09, VolOfVol: 3, Rho: -0.9}, 1},
		{Model{V0: 0.09, Kappa: 0, Theta: 0.04, VolOfVol: 1, Rho: 0.3}, 1},
		{Model{V0: 0.04, Kappa: 2, Theta: 0.09, VolOfVol: 1e-9, Rho: -1}, 1},
		{Model{V0: 0.04, Kappa: 1, Theta: 0.04, Rho: 0.5}, 1},
	} {
		stride, random := c.Stride(c.years/steps), rand.New(rand.NewPCG(1, 2))
		puts := []option.Contract{{Type: option.Put, Strike: 85, Expiry: c.years}, {Type: option.Put, Strike: 105, Expiry: c.years}}
		var paid [2][paths]float64
		for n := range paths {
			at, shocks := Point{Variance: c.V0}, 0.0
			for range steps {
				shock, _ := stride.Next(&at, random)
				shocks += shock
			}
			for i, put := range puts {
				paid[i][n] = put.Payoff(market.Spot * math.Exp(shocks))
			}
		}
		for i, want := range must(c.Europeans(t.Context(), puts, market)) {
			nearMean(t, fmt.Sprint(c, puts[i]), paid[i][:], want)
		}
	}
}

// One long step, from each side of the change of law, has the moments of the square-root process
// (Cox, Ingersoll and Ross, 1985), and leaves the stock's mean alone.
func TestOneStrideHasTheTrueMoments(t *testing.T) {
	const dt, paths = 0.2, 100_000
	m := Model{Kappa: 3, Theta: 0.05, VolOfVol: 1.5, Rho: -0.8, Yield: &Yield{Kappa: 2, Theta: 0.06, Vol: 0.1, Rho: 0.5}}
	stride, random, keep := m.Stride(dt), rand.New(rand.NewPCG(1, 2)), math.Exp(-m.Kappa*dt)
	for _, from := range []float64{0, 0.05, 0.6, 2} {
		mean := m.Theta + (from-m.Theta)*keep
		variance := m.VolOfVol * m.VolOfVol / m.Kappa * (1 - keep) * (from*keep + m.Theta*(1-keep)/2)
		var levels, squares, stocks, yields, yieldSquares [paths]float64
		for n := range paths {
			at := Point{from, 0.01}
			shock, _ := stride.Next(&at, random)
			levels[n], squares[n], stocks[n] = at.Variance, math.Pow(at.Variance-mean, 2), math.Exp(shock)
			yields[n] = at.Yield - (0.06 - 0.05*math.Exp(-2*dt))
			yieldSquares[n] = yields[n] * yields[n]
		}
		nearMean(t, "variance", levels[:], mean)
		nearMean(t, "its variance", squares[:], variance)
		nearMean(t, "stock", stocks[:], 1)
		nearMean(t, "yield's surprise", yields[:], 0)
		nearMean(t, "its variance", yieldSquares[:], 0.01*(1-math.Exp(-4*dt))/4)
	}
}
