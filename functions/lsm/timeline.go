package lsm

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/payoff"
	"snell/functions/stochvol"
)

// moment is a step of the simulation. An ex-date is two of them at one time: before the
// dividend, and after it.
type moment struct {
	time float64
	// drop is the dividend that is paid in place of any other move.
	drop     float64
	exercise bool
	// fixing counts the exercise dates so far, whose mean is AVG.
	fixing int
	// minor marks every other moment of continuous exercise, which a coarse rule passes over.
	minor bool
}

// together is the share of the life within which two times are one, as the rounding of
// expiry·j/n requires.
const together = 1e-12

// onDates lays out exercise on the contract's dates. On an ex-date, the spot has already fallen.
func onDates(c *Contract) (moments []moment) {
	dividends, near := c.Dividends, together*c.left(-1)
	for i, t := range c.Dates {
		for len(dividends) > 0 && dividends[0].Time <= t+near {
			exDate := dividends[0].Time
			if exDate >= t-near {
				exDate = t
			}
			moments = append(moments, moment{time: exDate}, moment{time: exDate, drop: dividends[0].Amount})
			dividends = dividends[1:]
		}
		if len(moments) == 0 || moments[len(moments)-1].time < t {
			moments = append(moments, moment{time: t})
		}
		last := &moments[len(moments)-1]
		last.exercise, last.fixing = true, i+1
	}
	return moments
}

// graded maps even steps of u in [0, 1] to shares of the life. The steps begin very short,
// since a spot near the boundary is decided in less than an even step, and the error would then
// not go like 1/n. The longest is 4/3 of an even one.
func graded(u float64) float64 { return u * u * (2 - u) }

func even(u float64) float64 { return u }

// throughout lays out about ContinuousDates moments up to expiry, with one on each side of
// every ex-date and of every time at which the formula switches. Between those the number of
// steps is even, so that the moments which are not minor are the same mesh at twice the step.
func throughout(c *Contract, expiry float64, mesh func(u float64) float64) (moments []moment) {
	stops := []moment{{time: expiry}}
	for _, d := range c.Dividends {
		stops = append(stops, moment{time: min(d.Time, expiry), drop: d.Amount})
	}
	for _, t := range switchTimes(c.Payoff.Shape(), expiry) {
		// A billionth of the life is far above rounding, and far below any change of value.
		stops = append(stops, moment{time: t - 1e-9*expiry}, moment{time: t}, moment{time: min(t+1e-9*expiry, expiry)})
	}
	slices.SortFunc(stops, func(a, b moment) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.drop, b.drop)) })
	from, reached, dates := 0.0, 0.0, ContinuousDates*closeness(c, expiry)
	for _, stop := range stops {
		if stop.time > reached {
			to := bisect(func(u float64) float64 { return expiry*mesh(u) - stop.time }, 0, 1)
			steps := 2 * int(math.Ceil((to-from)*dates/2-1e-3))
			for j := 1; j < steps; j++ {
				moments = append(moments, moment{time: expiry * mesh(from+(to-from)*float64(j)/float64(steps)), exercise: true, minor: j%2 == 1})
			}
			moments = append(moments, moment{time: stop.time, exercise: true})
			from, reached = to, stop.time
		}
		if stop.drop > 0 {
			moments = append(moments, moment{time: stop.time, drop: stop.drop, exercise: true})
		}
	}
	return moments
}

// closeness returns how many times more moments the bridges need, up to 4. A bridge follows the
// variance only as far as the spot explains it, which misses the chance of a touch by about 0.4% of
// itself when a step's shock to the variance is as large as the variance, and goes by the square of that shock.
func closeness(c *Contract, expiry float64) float64 {
	pays, _ := c.Payoff.Named()
	cornered := slices.ContainsFunc(pays.Shape().Switches, func(s payoff.Switch) bool {
		return !s.Convex && slices.ContainsFunc(s.Surfaces, func(s payoff.Surface) bool { return s.Assets != nil })
	})
	if c.Model == nil || !(pays.High || pays.Low || cornered) {
		return 1
	}
	shock := c.Model.VolOfVol * c.Model.VolOfVol * expiry / ContinuousDates // its square, as a share of the variance
	if c.Model.Kind == stochvol.Heston {
		shock /= (c.Model.V0 + c.Model.Theta) / 2
	}
	return min(max(math.Ceil(shock), 1), 4)
}

// mostSwitchTimes bounds the moments that a formula can add: weekly windows for two years.
const mostSwitchTimes = 210

// switchTimes returns the times in the life at which a formula may jump or bend, as IF(T<0.5, …) does.
func switchTimes(shape payoff.Shape, expiry float64) (times []float64) {
	points := make([]float64, ContinuousDates+1)
	for i := range points {
		points[i] = expiry * float64(i) / ContinuousDates
	}
	for _, s := range shape.Switches {
		for _, surface := range s.Surfaces {
			if surface.Clock {
				times = append(times, roots(func(t float64) float64 { return surface.Height(&payoff.State{Time: t}) }, points)...)
			}
		}
	}
	slices.Sort(times)
	times = slices.Compact(times)
	return times[:min(len(times), mostSwitchTimes)]
}

// roots returns where f changes sign, or comes to 0, between rising points.
func roots(f func(float64) float64, points []float64) (found []float64) {
	before := f(points[0])
	for i, x := range points[1:] {
		now := f(x)
		if before < 0 && now >= 0 || before > 0 && now <= 0 {
			found = append(found, bisect(f, points[i], x))
		}
		before = now
	}
	return found
}

// bisect returns the first number above low at which f has lost the sign that it has there. It
// goes on to the last bit, where package root stops short, because a formula may test for equality.
func bisect(f func(float64) float64, low, high float64) float64 {
	sign := math.Copysign(1, f(low))
	for middle := (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2 {
		if sign*f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
