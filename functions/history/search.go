package history

import (
	"context"
	"math"

	"gonum.org/v1/gonum/optimize"

	"snell/functions/option"
)

// On a year of closes, EGARCH's likelihood is often highest at a negative alpha, where a
// variance that is too low makes the next one lower still. Such a filter is not invertible: it
// magnifies an error in its start, and the peak is a needle that moves when one close is
// dropped. So the search keeps to filters that contract on the sample, as in Wintenberger,
// "Continuous invertibility and stable QML estimation of the EGARCH(1,1) model" (2013). His
// sufficient condition, alpha ≥ |gamma|, is not imposed: it would refuse the usual fit to an
// equity index, which contracts well.
const (
	// mostMemory is ln 0.01: at most 1% of an error in the start is left in the forecast.
	mostMemory = -2 * math.Ln10
	// mostBeta is a half-life of 27 years, which no sample can tell from 1.
	mostBeta = 0.9999
	// fine is the log-likelihood charged for each unit beyond a bound. It is steeper than the
	// likelihood is in the memory, so the least of the charged function lies on the bound.
	fine = 100
)

const errNoNoise = option.NoValue("EGARCH cannot be fitted to closes; they must move from day to day, and by varying amounts")

// parameters turns a point of the search into parameters within their bounds, and returns how
// far outside it lay. The search has omega less what holds ln h at level, which frees it from
// beta and from the units of the returns.
func parameters(x []float64, level float64) (p []float64, outside float64) {
	p = []float64{x[mu] * math.Exp(level/2), 0, max(x[alpha], 0), x[gamma], min(max(x[beta], 0), mostBeta)}
	p[omega] = x[omega] + (1-p[beta])*level
	return p, math.Abs(x[alpha]-p[alpha]) + math.Abs(x[beta]-p[beta])
}

// maximise returns the parameters of the highest likelihood within the bounds, given the
// sample's mean and the logarithm of its variance.
func (s egarchSeries) maximise(ctx context.Context, mean, level float64) ([]float64, error) {
	problem := optimize.Problem{Func: func(x []float64) float64 {
		p, outside := parameters(x, level)
		logLikelihood, memory := s.filter(p, nil)
		charged := fine*(outside+max(memory-mostMemory, 0)) - logLikelihood
		if math.IsNaN(charged) {
			return math.Inf(1)
		}
		return charged
	}}
	best := optimize.Location{F: math.Inf(1)}
	// A short sample can have a peak of long memory and another of short.
	for _, persistence := range []float64{0.95, 0.8, 0.3} {
		peak, err := climb(ctx, problem, []float64{mean * math.Exp(-level/2), 0, 0.1, -0.05, persistence})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil && peak.F < best.F {
			best = peak
		}
	}
	if best.X == nil {
		return nil, errNoNoise
	}
	p, _ := parameters(best.X, level)
	return p, nil
}

// climb finds the peak near a start. The likelihood has a kink in mu at every return, which
// stalls a gradient method. The simplex is started again from its own answer until that stops moving.
func climb(ctx context.Context, problem optimize.Problem, start []float64) (optimize.Location, error) {
	best := optimize.Location{X: start, F: math.Inf(1)}
	for gain, restarts := 1.0, 0; gain > 1e-7 && restarts < 8 && ctx.Err() == nil; restarts++ {
		settings := &optimize.Settings{FuncEvaluations: 3000, Converger: &optimize.FunctionConverge{Absolute: 1e-9, Iterations: 60}}
		result, err := optimize.Minimize(problem, best.X, settings, &optimize.NelderMead{SimplexSize: 0.02})
		if err != nil {
			return best, err
		}
		gain, best = best.F-result.F, result.Location
	}
	return best, nil
}

// onBound names the bounds that a fit has reached, to within the precision of the search.
func onBound(p []float64, memory float64) (names []string) {
	const near = 1e-5
	if p[alpha] < near {
		names = append(names, "alpha")
	}
	if p[beta] < near || p[beta] > mostBeta-near {
		names = append(names, "beta")
	}
	if memory > mostMemory-100*near {
		names = append(names, "invertibility")
	}
	return names
}
