package learn

import (
	"math"
	"slices"

	"snell/functions/option"
)

// lattice is prices for a spot of 1, free of arbitrage: at least the exercise value, monotone
// and convex in the strike, and never falling with expiry.
//
// Each row is made so, and the ways of reading between them keep it: a quadratic B-spline
// in the strike has the shape of its control points, and two rows are mixed in one proportion
// at every strike.
type lattice struct {
	knots   []float64 // strikes
	strikes []float64 // of the control points, midway between the knots
	times   []float64
	rows    [][]float64
}

// latticeStrikes is one more than a multiple of coarsest.
const latticeStrikes = 15*coarsest + 1

// newLattice returns an empty lattice over a span of ln(K), whose strikes crowd within about
// width of the spot, where the shortest expiry bends most.
func newLattice(span interval, width float64, times []float64) *lattice {
	l := &lattice{times: times, rows: make([][]float64, len(times))}
	low, high := math.Asinh(span.low/width), math.Asinh(span.high/width)
	for i := range latticeStrikes + 1 {
		l.knots = append(l.knots, math.Exp(width*math.Sinh(low+(high-low)*float64(i)/latticeStrikes)))
	}
	for i := range latticeStrikes {
		l.strikes = append(l.strikes, (l.knots[i]+l.knots[i+1])/2)
	}
	return l
}

// repair removes the arbitrage from the rows. quoted has the strikes that each row's own quotes
// span, and the zero interval for a row between expiries.
//
// Where an earlier row is dearer than a later one, the one that is only a guess gives way: outside
// its own quotes, a row is first capped by the later rows that are inside theirs. Only what is
// left, which the quotes themselves hold, lifts a later row.
func (l *lattice) repair(kind option.Type, quoted []interval) {
	caps := slices.Repeat([]float64{math.Inf(1)}, len(l.strikes))
	for j, row := range slices.Backward(l.rows) {
		own := func(i int) bool { return quoted[j].low <= l.knots[i+1] && l.knots[i] <= quoted[j].high }
		for i := range row {
			if !own(i) {
				row[i] = min(row[i], caps[i])
			}
		}
		convexify(l.strikes, row, kind)
		for i := range row {
			if own(i) {
				caps[i] = min(caps[i], row[i])
			}
		}
	}
	for j := 1; j < len(l.rows); j++ {
		for i, earlier := range l.rows[j-1] {
			l.rows[j][i] = max(l.rows[j][i], earlier)
		}
	}
}

// convexify lowers prices to the greatest convex function below them that moves the right way with
// the strike, and no faster than it. The payoff is such a function, so they stay above it.
func convexify(strikes, prices []float64, kind option.Type) {
	leftward, rightward := 1.0, 0.0 // the most that a call may rise, for each unit of the strike
	if kind == option.Put {
		leftward, rightward = 0, 1
	}
	for i := 1; i < len(prices); i++ {
		prices[i] = min(prices[i], prices[i-1]+rightward*(strikes[i]-strikes[i-1]))
	}
	for i := len(prices) - 1; i > 0; i-- {
		prices[i-1] = min(prices[i-1], prices[i]+leftward*(strikes[i]-strikes[i-1]))
	}
	chord := func(a, b, i int) float64 {
		return prices[a] + (prices[b]-prices[a])*(strikes[i]-strikes[a])/(strikes[b]-strikes[a])
	}
	var hull []int
	for i := range prices {
		for n := len(hull); n > 1 && prices[hull[n-1]] > chord(hull[n-2], i, hull[n-1]); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, i)
	}
	for k, b := range hull[1:] {
		for i := hull[k] + 1; i < b; i++ {
			prices[i] = chord(hull[k], b, i)
		}
	}
}

func (l *lattice) at(strike, time float64) float64 {
	i, _ := slices.BinarySearch(l.knots[2:len(l.knots)-2], strike)
	k := l.knots[i : i+4]
	// De Boor's two rounds of interpolation. Beyond the ends they continue in a straight line.
	x := min(max(strike, k[1]), k[2])
	value := func(row []float64) float64 {
		left := row[i] + (row[i+1]-row[i])*(x-k[0])/(k[2]-k[0])
		right := row[i+1] + (row[i+2]-row[i+1])*(x-k[1])/(k[3]-k[1])
		return left + (right-left)*(2*strike-x-k[1])/(k[2]-k[1])
	}
	j, _ := slices.BinarySearch(l.times[1:len(l.times)-1], time)
	before := value(l.rows[j])
	return before + (value(l.rows[j+1])-before)*min((time-l.times[j])/(l.times[j+1]-l.times[j]), 1)
}
