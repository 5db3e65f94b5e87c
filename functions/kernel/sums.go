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

// StepSlopes returns the sum of the terms, of which there is at least one, and its derivatives
// in x, where the spot is exp(sign·x) and sign is ±1. It sets each Flux.
func StepSlopes(steps []Step, x, spot, sign float64) (l Local) {
	if vectorised {
		l.Value, l.Slope, l.Curve = stepSlopesAVX2(steps, x, spot, sign, &approximations)
		return l
	}
	return stepSlopesPortable(steps, x, spot, sign)
}

// Point is four places at which sums are gathered.
type Point struct{ X, Spot, Sum Vector }

// AddStep adds to each point, of which there is at least one, the term in one lane of a step.
func AddStep(points []Point, s *Step, lane int) {
	if vectorised {
		addStepAVX2(points, s.Level[lane], s.Scale[lane], s.Spread[lane], s.Cash[lane], s.Stock[lane], &approximations)
		return
	}
	addStepPortable(points, s, lane)
}

// AddBells adds to a point height times the first sum of Bells at X + shift.
func AddBells(p *Point, bells []Bell, shift, scale, height float64) {
	if vectorised {
		addBellsAVX2(p, bells, shift, scale, height, &approximations)
		return
	}
	addBellsPortable(p, bells, shift, scale, height)
}
