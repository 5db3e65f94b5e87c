package market

import (
	"math"

	"snell/functions/smooth"
)

// steadied returns the most likely path of a random walk, given readings y with precisions w, and
// the precision of each step. It minimises Σ wᵢ(zᵢ − yᵢ)² + Σ stepᵢ(zᵢ₊₁ − zᵢ)², by one sweep each
// way. A sure reading stays where it is; a vague one moves towards the line between its neighbours.
func steadied(y, w, steps []float64) []float64 {
	z, sure := make([]float64, len(y)), make([]float64, len(y))
	for i := range y {
		z[i], sure[i] = y[i], w[i]
		if i > 0 {
			carried := 1 / (1/sure[i-1] + 1/steps[i-1])
			sure[i] += carried
			z[i] += (z[i-1] - y[i]) * carried / sure[i]
		}
	}
	for i := len(y) - 2; i >= 0; i-- {
		z[i] += (z[i+1] - z[i]) * steps[i] / (steps[i] + sure[i])
	}
	return z
}

// steadyYields moves the yield of an expiry with wide quotes towards those of its neighbours.
//
// The walk is of yield × years. A step may be a yield of about 2%, or two days' interest by the
// accident of settlement; one far beyond the quotes' errors is a dividend, and is left alone.
func steadyYields(found []agreement) {
	const usual, settlement = 0.02, 2e-4
	totals, w, steps := make([]float64, len(found)), make([]float64, len(found)), make([]float64, len(found))
	for i, a := range found {
		totals[i], w[i] = a.yield*a.years, 1/(a.wide*a.wide)
		if i > 0 {
			before := found[i-1]
			beyond := max(math.Abs(totals[i]-totals[i-1])-2*math.Hypot(a.wide, before.wide), 0)
			step := usual*(a.years-before.years) + settlement + beyond
			steps[i-1] = 1 / (step * step)
		}
	}
	for i, total := range steadied(totals, w, steps) {
		found[i].yield = total / found[i].years
	}
}

// steady moves each smile towards its neighbours' wherever its own quotes are wide, or it has none.
// Weekly options are often ten times as wide as the monthly ones on either side.
//
// The walk is of ln(vol), for each day of the clock and at one standardised strike, over ln(days).
func (v *Vols) steady() {
	const (
		reach, gap = 3.0, 0.25 // of the places at which it is done; 3 is ten deviations
		wander     = 0.04      // of ln(vol) at the money, as the time grows e-fold; more in the wings
	)
	n := len(v.smiles)
	y, w, steps := make([]float64, n), make([]float64, n), make([]float64, n)
	shifts := make([][]smooth.Point, n)
	for x := -reach; x <= reach; x += gap {
		for i, s := range v.smiles {
			y[i] = math.Log(v.variances[i]/v.readings[i])/2 + s.at(v.shape, x)
			w[i] = s.precision(x, gap)
			if i > 0 {
				steps[i-1] = 1 / (wander * wander * (1 + x*x) * math.Log(v.readings[i]/v.readings[i-1]))
			}
		}
		for i, z := range steadied(y, w, steps) {
			shifts[i] = append(shifts[i], smooth.Point{X: x, Y: z - y[i], W: 1})
		}
	}
	for i, s := range v.smiles {
		s.shift = smooth.NewSpline(shifts[i], 1e-9) // through the points
	}
}

// precision returns that of ln(vol) near a place. A quote's error is about a third of its half
// spread, but neighbours share theirs, so only the best counts. It is 0.3% more at one width
// away, and grows as the square of the distance, as the error of an extrapolation does.
func (s *smile) precision(x, width float64) float64 {
	least := 1.0
	for _, m := range s.marks {
		apart := (s.place(m.strike) - x) / width
		apart *= apart
		least = min(least, m.variance/9+1e-5*apart*apart)
	}
	return 1 / least
}
