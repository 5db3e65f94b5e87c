package stochvol

import (
	"math"

	"snell/functions/option"
)

// leg is a stretch of the life with no ex-date inside it. Its times are from now.
type leg struct {
	start, end float64
	dividend   float64 // paid at its start
}

// legs cuts the life at the ex-dates before expiry, and returns the dividend of the expiry itself.
func (p *problem) legs() (legs []leg, atExpiry float64) {
	legs = []leg{{end: p.years}}
	// Times that differ by rounding, as 3/365 may from a date, are one moment.
	moment := 1e-12 * p.years
	for _, d := range p.dividends {
		last := &legs[len(legs)-1]
		switch {
		case p.years-d.Time <= moment:
			atExpiry += d.Amount
		case d.Time-last.start <= moment:
			last.dividend += d.Amount
		default:
			last.end = d.Time
			legs = append(legs, leg{d.Time, p.years, d.Amount})
		}
	}
	return legs, atExpiry
}

// lowered returns where a mesh must start, in the logarithm, if it would start at low without
// the dividends. Far enough below both the strike and the least dividend the value is straight.
func (p *problem) lowered(low float64) float64 {
	const farEnough = 1.0 / 8
	spot := math.Exp(low)
	left, least := spot, 1.0
	for _, d := range p.dividends {
		left, least = left-d.Amount, min(least, d.Amount)
	}
	return math.Log(max(left, min(spot, farEnough*least)))
}

// drop turns the values just after an ex-date into those just before: V(S) = V(S − D), by a
// cubic in the spot, and below the mesh by a straight line to the value of a worthless stock.
func (f *surface) drop(dividend float64) {
	spotGrowth, valueGrowth := f.frame()
	fall, worthless := dividend*math.Exp(spotGrowth*f.left), 0.0
	if f.kind == option.Put {
		worthless = math.Exp((valueGrowth - f.rate) * f.left)
		if f.style == option.American {
			worthless = max(worthless, math.Exp(valueGrowth*f.left))
		}
	}
	n, after := f.width, make([]float64, len(f.values[0]))
	for k, plane := range f.values {
		copy(after, plane)
		clear(f.pressure[k])
		for i, spot := range f.spots {
			row := plane[i*n:][:n]
			if share := max(spot-fall, 0) / f.spots[0]; share < 1 {
				for j := range row {
					row[j] = worthless + share*(after[j]-worthless)
				}
				continue
			}
			first, w := cubicWeights(f.spots, spot-fall)
			from := after[first*n:]
			for j := range row {
				row[j] = w[0]*from[j] + w[1]*from[n+j] + w[2]*from[2*n+j] + w[3]*from[3*n+j]
			}
		}
		if f.free && f.kind == option.Call {
			f.exerciseBeforeDrop(plane)
		}
	}
}

// exerciseBeforeDrop raises a plane of a call's values to the payoff.
//
// That leaves a kink between two nodes, where sampling makes an error of second order that
// wobbles with the mesh and defeats extrapolation. By Euler and Maclaurin's formula, a kink at a
// share a of a cell, across which the gap between the two branches changes by g, lacks
// |g|(a² − a + 1/6)/2 in the sum over the nodes. The two nodes beside it make that up.
func (f *surface) exerciseBeforeDrop(plane []float64) {
	payoffs, n := f.payoffs(), f.width
	for j := range f.states {
		before := math.Inf(-1)
		for i, payoff := range payoffs {
			gap := payoff - plane[i*n+j]
			plane[i*n+j] += max(gap, 0)
			if (gap > 0) != (before > 0) && !math.IsInf(before+gap, 0) {
				a := before / (before - gap)
				lack := math.Abs(gap-before) * (a*a - a + 1.0/6) / 2
				plane[(i-1)*n+j] += (1 - a) * lack
				plane[i*n+j] += a * lack
			}
			before = gap
		}
	}
}
