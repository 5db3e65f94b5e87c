package nightly

import (
	"math"
	"slices"

	"snell/functions/american"
)

// night is what the nights of one length share.
type night struct {
	ticks, years float64
	discount     float64
	drift        float64 // of ln S
	level, slope float64 // holding through it earns level + slope·S
	// A node m steps away has a weight of e^(−sharpness·m²).
	sharpness, falloff float64
	weights            []float64 // from the middle outwards, discounted
}

// kind returns the place in l.kinds of the night after close i.
func (l *lattice) kind(i int) int {
	ticks, years := l.ticks(i, i+1), l.years(i, i+1)
	for at := range l.kinds {
		if l.kinds[at].ticks == ticks && l.kinds[at].years == years {
			return at
		}
	}
	l.kinds = slices.Grow(l.kinds, 1)[:len(l.kinds)+1]
	k, variance, sign := &l.kinds[len(l.kinds)-1], l.perTick*ticks, l.Type.Sign()
	*k = night{
		ticks: ticks, years: years, weights: k.weights[:0], drift: (l.Rate-l.Yield)*years - variance/2,
		level: -sign * math.Expm1(-l.Rate*years), slope: sign * math.Expm1(-l.Yield*years),
		sharpness: l.step * l.step / (2 * variance),
	}
	k.discount, k.falloff = 1-sign*k.level, math.Exp(-2*k.sharpness)
	// Weights under 1e-5 of the middle one are left out: they hold under 1e-4 of the variance.
	weight, ratio, total := 1.0, math.Sqrt(k.falloff), -1.0
	for weight > 1e-5 {
		k.weights, total = append(k.weights, weight), total+2*weight
		weight, ratio = weight*ratio, ratio*k.falloff
	}
	for m := range k.weights {
		k.weights[m] *= k.discount / total
	}
	return len(l.kinds) - 1
}

// convolve sets out to the weighted sums of in, which is longer by the radius at each end.
func (k *night) convolve(out, in []float64) {
	radius := len(k.weights) - 1
	// In the exercise region, which is at one end, the values are 0.
	for len(out) > 0 && in[0] == 0 && in[2*radius] == 0 && in[radius] == 0 {
		out[0], out, in = 0, out[1:], in[1:]
	}
	for n := len(out) - 1; n >= 0 && in[n] == 0 && in[n+2*radius] == 0 && in[n+radius] == 0; n-- {
		out[n], out = 0, out[:n]
	}
	if radius == 4 { // an ordinary night, away from expiry
		w := k.weights
		w0, w1, w2, w3, w4 := w[0], w[1], w[2], w[3], w[4]
		for j := range out {
			v := in[j : j+9 : j+9]
			out[j] = w0*v[4] + w1*(v[3]+v[5]) + w2*(v[2]+v[6]) + (w3*(v[1]+v[7]) + w4*(v[0]+v[8]))
		}
		return
	}
	for j, v := range in[radius:][:len(out)] {
		out[j] = k.weights[0] * v
	}
	for m := 1; m <= radius; m++ {
		w, below, above := k.weights[m], in[radius-m:][:len(out)], in[radius+m:][:len(out)]
		for j := range out {
			out[j] += w * (below[j] + above[j])
		}
	}
}

// week is the nights after which the pattern of trading and settlement repeats, but for holidays.
const week = 5

// handover returns the close from which the continuous American value may stand in for the
// nights that remain, or the last close. That takes a week or more of exact nights after tonight
// and the last dividend, and six weeks to spare.
//
// Near the boundary, choosing once a day loses a quarter of a day's carry against choosing at any
// time. And interest comes unevenly, three days of it on one night. Of a week's closes, the one is
// taken at which the interest already counted beyond an even flow best offsets that loss.
func (l *lattice) handover() int {
	from, n := week, l.nights()
	if len(l.Drops) > 0 {
		from += l.Drops[len(l.Drops)-1].Night
	}
	if n-from < 7*week {
		return n
	}
	flow := l.years(from, from+week) / l.ticks(from, from+week)
	ahead := func(i int) float64 { return l.years(from, i) - flow*l.ticks(from, i) }
	loss := l.years(from, from+week) / week / 4
	for i := from; i < from+week; i++ {
		loss += ahead(i) / week
	}
	best := from
	for i := from; i < from+week; i++ {
		if math.Abs(ahead(i)-loss) < math.Abs(ahead(best)-loss) {
			best = i
		}
	}
	return best
}

// startFromAmerican sets the values at a close to the continuous option's time value, and
// reports whether that has one.
func (l *lattice) startFromAmerican(close int) bool {
	c, m := l.continuous(close)
	region, err := american.Region(c, m)
	r := &l.rows[close]
	l.values = resized(l.values, r.count)
	m.Spot = math.Exp(l.x(r, 0))
	for j := 0; j < r.count && err == nil; j++ {
		l.values[j] = 0
		if !region.Contains(m.Spot) {
			var price float64
			price, err = american.Price(c, m)
			l.values[j] = price - c.Type.Sign()*(m.Spot-1)
		}
		m.Spot *= l.growth
	}
	return err == nil
}
