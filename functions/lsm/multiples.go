package lsm

import "snell/functions/regress"

// mostSurprise bounds the square of a control's mean surprise, in standard errors: five of them.
const mostSurprise = 25

// fitControls solves the least squares of a payment on a constant, on any other functions up to
// first, which have a mean of 0 in the sample, and then on the surprises of the controls.
//
// A control whose mean rests on paths too rare to have been drawn, as a far barrier's does, shows
// nearly the same surprise on every path. Least squares would use it as a second constant, and move
// the estimate any distance with no sign in the residuals. So each is kept only if its surprise,
// beyond that of the ones before, is within sampling error of 0; the rest get a multiple of 0.
//
// leverage is the variance of the fitted constant over that of the residuals. It is (1 + T²/n)/n,
// with T² Hotelling's statistic for the surprises.
func fitControls(equations *regress.Normal, first int) (coefficients []float64, leverage float64) {
	n := equations.Gram[0]
	leverage = 1 / n
	var kept []int
	for j := range equations.Size {
		trial := equations.Restricted(append(kept, j))
		clear(trial.Moment)
		trial.Moment[0] = 1
		raised := trial.Solve()[0]
		if j < first || n*n*(raised-leverage) < mostSurprise {
			kept, leverage = append(kept, j), raised
		}
	}
	coefficients = make([]float64, equations.Size)
	for i, c := range equations.Restricted(kept).Solve() {
		coefficients[kept[i]] = c
	}
	return coefficients, leverage
}
