package history

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"snell/functions/fastmath"
)

// FewestForEGARCH is the fewest returns to which EGARCH is fitted.
const FewestForEGARCH = 100

// ParameterNames are those of EGARCH.
var ParameterNames = [5]string{"mu", "omega", "alpha", "gamma", "beta"}

// The places of the parameters.
const (
	mu = iota
	omega
	alpha
	gamma
	beta
)

// EGARCH is Nelson's EGARCH(1,1) with normal shocks, for returns r in percent:
//
//	z = (r − mu)/√h,   ln h′ = omega + alpha·(|z| − √(2/π)) + gamma·z + beta·ln h.
type EGARCH struct {
	Parameters [5]float64
	// Errors are the robust (sandwich) standard errors.
	Errors        [5]float64
	LogLikelihood float64
	// Vols holds, for each return, the annual vol forecast for the day after it.
	Vols []float64
	// ForecastError is the standard error of the last of them that comes from those of the parameters.
	ForecastError float64
	// OnBound names the limits at which the fit stopped: "alpha", "beta" or "invertibility".
	// The standard errors take no account of them.
	OnBound []string
}

// egarchSeries is the returns in percent, and the logarithm of the variance before the first.
type egarchSeries struct {
	returns []float64
	start   float64
}

// filter returns the log-likelihood, and the filter's memory: the logarithm of the share of an
// error in the first ln h that is left in the last,
//
//	Σ ln |beta − (alpha·|z| + gamma·z)/2|.
//
// If logVariances is not nil, it gets ln h for each return and for the day after the last.
func (s egarchSeries) filter(p, logVariances []float64) (logLikelihood, memory float64) {
	const meanSize = math.Sqrt2 / math.SqrtPi
	logH := p[omega] + p[beta]*s.start
	for i, r := range s.returns {
		if logVariances != nil {
			logVariances[i] = logH
		}
		z := (r - p[mu]) * fastmath.Exp(-logH/2)
		news := p[alpha]*math.Abs(z) + p[gamma]*z
		logLikelihood -= (logH + z*z) / 2
		memory += fastmath.Log(math.Abs(p[beta] - news/2))
		logH = p[omega] + news - p[alpha]*meanSize + p[beta]*logH
	}
	if logVariances != nil {
		logVariances[len(s.returns)] = logH
	}
	return logLikelihood - float64(len(s.returns))*math.Log(2*math.Pi)/2, memory
}

// FitEGARCH fits by maximum likelihood, among the filters that forget their start: alpha is at
// least 0, beta lies between 0 and 1, and at most 1% of an error in the first variance reaches
// the last. The variance before the first return is the mean of the first 75 squared
// deviations, weighted by 0.94ⁱ, or with fromSample the sample's own.
func FitEGARCH(ctx context.Context, returns []float64, fromSample bool) (*EGARCH, error) {
	// With so few different returns the parameters can match them exactly, and the likelihood has no peak.
	if len(slices.Compact(slices.Sorted(slices.Values(returns)))) < len(ParameterNames) {
		return nil, errNoNoise
	}
	s := egarchSeries{returns: make([]float64, len(returns))}
	for i, r := range returns {
		s.returns[i] = 100 * r
	}
	mean, variance := stat.PopMeanVariance(s.returns, nil)
	var sum, weights float64
	for i, r := range s.returns[:75] {
		w := math.Pow(0.94, float64(i))
		sum, weights = sum+w*(r-mean)*(r-mean), weights+w
	}
	s.start = math.Log(sum / weights)
	if fromSample {
		s.start = math.Log(variance)
	}

	best, err := s.maximise(ctx, mean, math.Log(variance))
	if err != nil {
		return nil, err
	}
	fit := &EGARCH{Parameters: [5]float64(best)}
	logH := make([]float64, len(returns)+1)
	var memory float64
	fit.LogLikelihood, memory = s.filter(best, logH)
	fit.OnBound = onBound(best, memory)
	for _, x := range logH[1:] {
		fit.Vols = append(fit.Vols, math.Sqrt(DaysPerYear*math.Exp(x))/100)
	}
	var logError float64
	fit.Errors, logError = s.errors(best, logH)
	fit.ForecastError = fit.Vols[len(fit.Vols)-1] * logError / 2
	return fit, nil
}

// errors returns the roots of the diagonal of C = A⁻¹BA⁻¹, where A is the expected information and
// B the outer product of the scores; and √(gᵀCg), where g is the gradient of the last ln h (the
// delta method). They are NaN if A is singular.
func (s egarchSeries) errors(p, logH []float64) (errors [5]float64, forecast float64) {
	const step = 1e-7
	var moved [5][]float64
	for k := range moved {
		q := slices.Clone(p)
		q[k] += step
		moved[k] = make([]float64, len(logH))
		s.filter(q, moved[k])
	}
	information, outer := mat.NewSymDense(5, nil), mat.NewSymDense(5, nil)
	slope, score := mat.NewVecDense(5, nil), mat.NewVecDense(5, nil)
	setSlope := func(i int) {
		for k := range moved {
			slope.SetVec(k, (moved[k][i]-logH[i])/step)
		}
	}
	for i, r := range s.returns {
		setSlope(i)
		h, miss := math.Exp(logH[i]), r-p[mu]
		score.ScaleVec((miss*miss/h-1)/2, slope)
		score.SetVec(0, score.AtVec(0)+miss/h)
		information.SymRankOne(information, 0.5, slope)
		information.SetSym(0, 0, information.At(0, 0)+1/h)
		outer.SymRankOne(outer, 1, score)
	}
	var inverse, covariance mat.Dense
	if inverse.Inverse(information) != nil {
		nan := math.NaN()
		return [5]float64{nan, nan, nan, nan, nan}, nan
	}
	covariance.Product(&inverse, outer, &inverse)
	for k := range errors {
		errors[k] = math.Sqrt(covariance.At(k, k))
	}
	setSlope(len(s.returns))
	return errors, math.Sqrt(mat.Inner(slope, &covariance, slope))
}
