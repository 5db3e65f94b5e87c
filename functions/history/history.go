// Package history estimates volatility from daily closes. It is in the market layer.
//
// It has the geometric Brownian motion of Broadie, Detemple, Ghysels and Torrès (1996a), by
// maximum likelihood, and the filters of their 1996b: a moving window, an exponential weight
// and Nelson's EGARCH. Each filter returns an annual vol for every return, from the returns up
// to and including it.
package history

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// DaysPerYear is the number of trading days in a year.
const DaysPerYear = 252

// Returns gives the logarithmic returns of closes, oldest first.
func Returns(closes []float64) []float64 {
	returns := make([]float64, len(closes)-1)
	for i := range returns {
		returns[i] = math.Log(closes[i+1] / closes[i])
	}
	return returns
}

// Moving returns the sample standard deviation of the last so many returns, and NaN until
// there are that many.
func Moving(returns []float64, window int) []float64 {
	vols := make([]float64, len(returns))
	var sum, squares float64
	for i, r := range returns {
		sum, squares = sum+r, squares+r*r
		if i >= window {
			old := returns[i-window]
			sum, squares = sum-old, squares-old*old
		}
		n := float64(window)
		vols[i] = math.Sqrt(DaysPerYear * max(squares-sum*sum/n, 0) / (n - 1))
		if i < window-1 {
			vols[i] = math.NaN()
		}
	}
	return vols
}

// Weighted returns the filter h ← λh + (1 − λ)r², which starts from the first squared return.
func Weighted(returns []float64, lambda float64) []float64 {
	vols := make([]float64, len(returns))
	h := returns[0] * returns[0]
	for i, r := range returns {
		h = lambda*h + (1-lambda)*r*r
		vols[i] = math.Sqrt(DaysPerYear * h)
	}
	return vols
}

// GBM is the maximum-likelihood fit of dS = Drift·S dt + Vol·S dW, in annual terms, with
// asymptotic standard errors.
type GBM struct {
	Drift, DriftError float64
	Vol, VolError     float64
	LogLikelihood     float64 // of the returns
}

// FitGBM fits at least two returns.
func FitGBM(returns []float64) GBM {
	mean, variance := stat.PopMeanVariance(returns, nil)
	n, annual := float64(len(returns)), variance*DaysPerYear
	return GBM{
		Drift: mean*DaysPerYear + annual/2, DriftError: math.Sqrt((annual*DaysPerYear + annual*annual/2) / n),
		Vol: math.Sqrt(annual), VolError: math.Sqrt(annual / (2 * n)),
		LogLikelihood: -n / 2 * (math.Log(2*math.Pi*variance) + 1),
	}
}

// VolInterval returns the exact confidence interval for the vol, with equal tails. With n
// returns, n·Vol²/σ² is χ² with n − 1 degrees of freedom. Prices and boundaries are monotone in
// the vol, so their values at its ends are a band of the same level (1996a, section 4.2).
func (g GBM) VolInterval(level float64) (low, high float64) {
	n := math.Round(g.Vol * g.Vol / (2 * g.VolError * g.VolError))
	if !(n >= 2) {
		return g.Vol, g.Vol // the closes never moved
	}
	law := distuv.ChiSquared{K: n - 1}
	return g.Vol * math.Sqrt(n/law.Quantile((1+level)/2)), g.Vol * math.Sqrt(n/law.Quantile((1-level)/2))
}

// VolBand is VolInterval.
//
// Deprecated: the interval is exact, and takes no draws. Use [GBM.VolInterval].
func (g GBM) VolBand(level float64, draws int, seed uint64) (low, high float64) {
	return g.VolInterval(level)
}
