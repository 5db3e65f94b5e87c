package market

import (
	"math"
	"slices"

	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/smooth"
	"snell/functions/vanilla"
)

// mark is a quote as an implied vol.
type mark struct {
	kind             option.Type
	strike           float64 // ln(K/F)/√T
	logVol, variance float64 // of the logarithm, from the spread
}

// newMark reports false if the price has no vol.
func newMark(o vanilla.Option, price, noise float64) (mark, bool) {
	vol, err := o.ImpliedVol(price)
	if err != nil || !(vol > 0) {
		return mark{}, false
	}
	forward := Forward(&o)
	sensitivity := vol * european.Greeks(o.Contract, option.Market{Spot: forward, Rate: o.Rate, Yield: o.Rate, Vol: vol}).Vega
	if o.Style != option.European { // the time value bounds it where early exercise is near
		sensitivity = min(sensitivity, 20*(price-o.Payoff(o.Spot)))
	}
	// No vol is surer than 0.1% of itself, which keeps the weights within what a spline can solve.
	spread := min(noise/max(sensitivity, 1e-300), 100)
	return mark{o.Type, math.Log(o.Strike/forward) / math.Sqrt(o.Expiry), math.Log(vol), spread*spread + 1e-6}, true
}

// smile is one expiry's vols. Its splines are of ln(vol/atm), less the shape that all share.
type smile struct {
	marks     []mark
	time, atm float64
	low, high float64 // the marks' outermost strikes
	vague     int     // marks that were left out
	curve     *smooth.Spline
	// shift, if it is fitted, is what the neighbouring expiries add.
	shift *smooth.Spline
}

// newSmile returns nil if there are no marks.
func newSmile(time float64, marks []mark) *smile {
	if len(marks) == 0 {
		return nil
	}
	var sum, weights float64
	for _, m := range marks {
		z := m.strike / math.Exp(m.logVol)
		w := 1 / (m.variance + 1e-4) / (z*z*z*z + 0.01) // a third of a deviation either side
		sum, weights = sum+w*m.logVol, weights+w
	}
	// A quote with next to no time value says nothing of the vol. Kept, it would only stretch
	// the spline's span, over which the last slope would run on unchecked.
	s := &smile{time: time, atm: math.Exp(sum / weights), marks: marks, low: math.Inf(1), high: math.Inf(-1)}
	vague := func(m mark) bool { return m.variance > 1 }
	if slices.ContainsFunc(marks, func(m mark) bool { return !vague(m) }) {
		s.marks = slices.DeleteFunc(marks, vague)
		s.vague = len(marks) - len(s.marks)
	}
	for _, m := range s.marks {
		s.low, s.high = min(s.low, m.strike), max(s.high, m.strike)
	}
	return s
}

// place compresses a standardised strike, so that the wings do not stretch the spline.
func (s *smile) place(strike float64) float64 { return math.Asinh(strike / s.atm) }

// fit smooths the marks. A second pass gives less weight to those far outside their spread,
// such as stale quotes.
func (s *smile) fit(shape *smooth.Spline) {
	points := make([]smooth.Point, len(s.marks))
	for i, m := range s.marks {
		x := s.place(m.strike)
		points[i] = smooth.Point{X: x, Y: m.logVol - math.Log(s.atm) - shape.At(x), W: 1 / m.variance}
	}
	s.curve = levelOrSpline(points)
	if len(points) > 10 && discountOutliers(points, s.curve.Lambda) {
		s.curve = levelOrSpline(points)
	}
}

// discountOutliers lowers the weights of points that miss by over four times what is usual, and
// reports whether there were any. They are judged against a stiff curve, which they cannot have bent.
func discountOutliers(points []smooth.Point, lambda float64) (any bool) {
	stiff := smooth.NewSpline(points, max(lambda, 1e-3))
	misses := make([]float64, len(points))
	for i, p := range points {
		misses[i] = math.Abs(p.Y-stiff.At(p.X)) * math.Sqrt(p.W)
	}
	limit := 4 * max(slices.Sorted(slices.Values(misses))[len(misses)*3/4], 1)
	for i, miss := range misses {
		if miss > limit {
			points[i].W /= math.Pow(miss/limit, 4)
			any = true
		}
	}
	return any
}

// fewestPlaces is the fewest strikes that show a shape.
const fewestPlaces = 4

// levelOrSpline fits a spline, or only a level to points too few to show a shape.
func levelOrSpline(points []smooth.Point) *smooth.Spline {
	if !shaped(len(points), func(i int) float64 { return points[i].X }) {
		points = slices.Clone(points)
		for i := range points {
			points[i].X = 0
		}
	}
	return smooth.NewQuickSpline(points)
}

// shaped reports whether enough of n places differ, by a hundredth of a deviation.
func shaped(n int, place func(i int) float64) bool {
	seen := make([]float64, 0, fewestPlaces)
	for i := 0; i < n && len(seen) < fewestPlaces; i++ {
		if x := math.Round(100 * place(i)); !slices.Contains(seen, x) {
			seen = append(seen, x)
		}
	}
	return len(seen) == fewestPlaces
}

// at returns ln(vol/atm) at a place.
//
// Beyond the marks it follows the common shape, but the variance grows at most in proportion
// to ln(K/F), as Lee's moment formula requires of a far wing. So a price falls all the way out.
func (s *smile) at(shape *smooth.Spline, x float64) float64 {
	value := func(x float64) float64 { return within(s.curve, x, 0.3) + within(shape, x, 1) }
	low, high := s.curve.Span()
	edge := min(max(x, low), high)
	y := value(x)
	if edge*x > 0 && math.Abs(x) > math.Abs(edge) {
		y = min(y, value(edge)+math.Log(math.Sinh(x)/math.Sinh(edge))/2)
	}
	if s.shift != nil {
		y += within(s.shift, x, 0.1)
	}
	return y
}

// within evaluates a spline, with its slope dying away beyond its points.
func within(s *smooth.Spline, x, reach float64) float64 {
	low, high := s.Span()
	if edge := min(max(x, low), high); edge != x {
		x = edge + reach*math.Tanh((x-edge)/reach)
	}
	return s.At(x)
}
