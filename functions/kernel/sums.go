package kernel

// Local is a function's value and its first two derivatives at a point.
type Local struct{ Value, Slope, Curve float64 }

// Bell is four terms of a sum of Gaussians.
type Bell struct{ Centre, Weight Vector }

// Bells returns Σ Weight·exp(−z²/2)·zᵏ for k = 0, 1 and 2, where z = (Centre − x)·scale.
// There is at least one bell.
func Bells(bells []Bell, x, scale float64) (sum, first, second float64) {
	if vectorised {
		return bellsAVX2(bells, x, scale, &approximations)
	}
	return bellsPortable(bells, x, scale)
}

// Step is four terms of the form
//
//	Cash·N(z) + Stock·S·N(z + Spread),   z = (x − Level)·Scale,
//
// each the expectation of a linear function of the spot S, on one side of a level.
type Step struct {
	Level, Scale, Spread, Cash, Stock Vector
	// Flux is set by StepSlopes: the fall in each term for a unit rise of its Level.
	Flux Vector
}

// Steps returns the sum of the terms, of which there is at least one.
func Steps(steps []Step, x, spot float64) float64 {
	if vectorised {
		return stepsAVX2(steps, x, spot, &approximations)
	}
	return stepsPortable(steps, x, spot)
}

// StepSlopes returns the same sum and its derivatives in x, where the spot is
// exp(sign·x) and sign is ±1. It sets each Flux.
func StepSlopes(steps []Step, x, spot, sign float64) (l Local) {
	if vectorised {
		l.Value, l.Slope, l.Curve = stepSlopesAVX2(steps, x, spot, sign, &approximations)
		return l
	}
	return stepSlopesPortable(steps, x, spot, sign)
}
