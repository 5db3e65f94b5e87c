// Package lsm values early exercise by least-squares Monte Carlo: simulation and regression. It is
// in the engines layer.
//
// It has Carriere's sequential approximation, the stopping rule of Longstaff and Schwartz, and the
// dual upper bound of Lai and Wong's (20). A rule is fitted backwards on training paths (train.go,
// learner.go) and applied to fresh ones (follow.go, price.go), with control variates
// (controls.go). For continuous exercise, Brownian bridges fill in the path between dates
// (bridge.go, touch.go), and what is left is extrapolated away (continuous.go).
//
// Random numbers are drawn by path, or by fixed block of paths, and sums are taken in a
// fixed order, so a seed gives the same bits on any number of cores.
package lsm

import "math"

// Estimator is a way to turn the regressions into a value.
type Estimator uint8

// The estimators. All but the first are Carriere's: they regress the fitted value of the
// next date on every path, and use no control variate.
const (
	// Fresh regresses realised cash flows on the paths in the money, and applies the rule
	// to new paths. It is a true lower bound.
	Fresh Estimator = iota
	// InSample applies the rule to the paths that it was fitted on: his V-tilde (5.4).
	InSample
	// Iteration is the fitted value itself: his V-hat (5.2), and Tsitsiklis and Van Roy's.
	Iteration
	// Unbiased combines two InSample values so that their bias cancels (5.7).
	Unbiased
)

// EstimatorNames lists the estimators.
var EstimatorNames = []string{"fresh", "rule", "iteration", "unbiased"}

// Estimate is a simulated figure and its standard error.
type Estimate struct{ Value, Error float64 }

// combine returns a·x + b·y, for independent estimates.
func combine(a float64, x Estimate, b float64, y Estimate) Estimate {
	return Estimate{a*x.Value + b*y.Value, math.Hypot(a*x.Error, b*y.Error)}
}

func meanOf(values []float64) Estimate {
	var sum, squares float64
	n := float64(len(values))
	for _, x := range values {
		sum += x
	}
	for _, x := range values {
		squares += (x - sum/n) * (x - sum/n)
	}
	return Estimate{sum / n, math.Sqrt(squares / max(n-1, 1) / n)}
}

// cancelBias is Carriere's (5.7), for values from many and from few paths.
func cancelBias(many int, large Estimate, few int, small Estimate) Estimate {
	gap := float64(many - few)
	return combine(float64(many)/gap, large, -float64(few)/gap, small)
}
