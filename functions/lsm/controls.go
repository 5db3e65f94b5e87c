package lsm

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/normal"
)

// controls appends martingales that move with the option, in today's money, for a state at a
// date, which is −1 for today.
//
// Each is a formula that is a martingale between ex-dates. What it loses on an ex-date is kept in
// the state and added back, so its mean is exact whatever the dividends.
func (k *walker) controls(out, state []float64, date int) []float64 {
	return k.controlsAt(out, state, date, k.time(date))
}

// controlsAt is controls at a time within the step up to a date. Only lognormal assets have them there.
func (k *walker) controlsAt(out, state []float64, date int, time float64) []float64 {
	first := len(out)
	out = k.formulas(out, state, date, time)
	for j, lost := range state[k.lost:k.running] {
		out[first+j] += lost
	}
	return out
}

func (k *walker) formulas(out, state []float64, date int, time float64) []float64 {
	switch {
	case k.exact != nil:
		return append(out, k.european(state, date))
	case k.portfolio == nil:
		return k.martingales(out, state, time)
	}
	a, spot, left := k.Assets[0], state[0], max(k.left(-1)-time, 0)
	out = append(out, k.portfolio.value(spot, left, k.owed[date+1])*fastmath.Exp(-k.Rate*time))
	if k.Payoff.Running() || k.shape.Timed {
		out = k.martingales(out, state, time)
	} else {
		out = append(out, spot*fastmath.Exp((a.Yield-k.Rate)*time))
	}
	// The chance that the path ever touches a level is nearly the whole of a digital, and much of a cap.
	for _, level := range k.levels {
		chance := 0.0
		if level >= a.Spot && state[k.running+1] >= level || level < a.Spot && state[k.running+2] <= level {
			chance = 1
		} else if left > 0 {
			chance = touchChance(fastmath.Log(level/spot), (k.Rate-a.Yield-a.Vol*a.Vol/2)*left, a.Vol*math.Sqrt(left))
		}
		out = append(out, chance)
	}
	return out
}

// touchChance is the chance that a Brownian motion with this mean and standard deviation at its end
// ever reaches a level, by reflection. It is package passage's formula at a rate of 0, which needs
// neither its complex roots nor its time.
func touchChance(level, mean, spread float64) float64 {
	if level < 0 {
		level, mean = -level, -mean
	}
	exponent, mirrored := 2*mean*level/(spread*spread), -(level+mean)/spread
	if exponent > 30 {
		return normal.CDF((mean-level)/spread) + normal.ScaledCDF(exponent, mirrored)
	}
	return normal.CDF((mean-level)/spread) + fastmath.Exp(exponent)*normal.CDF(mirrored)
}

// european returns a named payoff's European value in today's money. There must be a formula.
func (k *walker) european(state []float64, date int) float64 {
	if date == len(k.Dates)-1 {
		return k.reward(state, date) * k.discount(date)
	}
	return k.multiple * k.exact(state[:len(k.Assets)], k.left(date)) * k.discount(date)
}

// floor returns, in today's money, a value that the holder is sure of by waiting, or 0. It is the
// European value to expiry or, with dividends to come, to the last date before the next.
func (k *walker) floor(state []float64, date int) float64 {
	switch {
	case k.exact != nil:
		return k.european(state, date)
	case k.portfolio == nil || !k.portfolio.exact:
		return 0
	}
	horizon := k.horizons[date+1]
	if horizon <= date || k.shape.Timed && horizon < len(k.Dates)-1 {
		return 0
	}
	return k.portfolio.value(state[0], k.time(horizon)-k.time(date), 0) * k.discount(date)
}

// knownEuropean reports whether today's floor is the European value.
func (w *world) knownEuropean() bool {
	return w.exact != nil || w.portfolio != nil && w.portfolio.exact && len(w.Dividends) == 0
}

// lookAhead sets, for today and each date, the dividends still owed with their growth to expiry,
// and the last exercise date before the first of them.
func (w *world) lookAhead() {
	n := len(w.moments)
	w.owed, w.horizons = make([]float64, n+1), make([]int, n+1)
	w.horizons[n] = -1
	for date := n - 1; date >= 0; date-- {
		m := w.moments[date]
		w.owed[date] = w.owed[date+1] + m.drop*math.Exp((w.Rate-w.Assets[0].Yield)*w.left(date))
		switch {
		case m.drop > 0:
			w.horizons[date] = -1
		case w.horizons[date+1] < 0 && m.exercise:
			w.horizons[date] = date
		default:
			w.horizons[date] = w.horizons[date+1]
		}
	}
}

// controlName describes the controls.
func (w *world) controlName() string {
	switch {
	case w.Model != nil:
		return "a delta hedge"
	case len(w.levels) > 0:
		return "a European portfolio, and the chance of touching each level"
	case w.knownEuropean():
		return "the European value"
	case w.portfolio != nil:
		return "the asset, and a European portfolio"
	}
	return "the assets, and European calls on them"
}
