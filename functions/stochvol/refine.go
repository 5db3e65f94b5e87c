package stochvol

import (
	"context"
	"math"

	"snell/functions/grid"
	"snell/functions/option"
)

// ladder is a family of meshes, and the limits on how far two successive levels may differ, as a
// share of the strike or, for a call far in the money, the spot. The extrapolated price is
// usually over ten times nearer than that.
type ladder struct {
	size, finest int
	settled      float64 // no finer level is tried
	acceptable   float64 // on the finest level
}

var (
	// twoFactors starts at 72 × 32 × 80 intervals. Its finest level takes 64 times as long as the usual one.
	twoFactors = ladder{size: 4, finest: 3, settled: 1.3e-4, acceptable: 1e-3}
	// threeFactors is for what the yield's noise adds, which is promised only to 1e-4. Each level
	// costs 16 times the last, so the finest is the last that takes under a second.
	threeFactors = ladder{size: 2, finest: 2, settled: 1e-4, acceptable: 1e-3}
)

// curve is a figure from one mesh, as a function of ln(spot/strike).
type curve func(logSpot float64) float64

// value returns the value at ln(spot/strike). With noise in the yield it is the value without,
// plus the difference that the noise makes on coarser meshes, whose errors nearly cancel. So
// it goes to the value without as the noise does.
func (p *problem) value(ctx context.Context, logSpot float64) (float64, error) {
	if !p.noisyYield() {
		return p.focused(logSpot, func(focus float64) (float64, error) {
			return p.climb(twoFactors, logSpot, func(r resolution) (curve, error) {
				s, err := p.section(ctx, focus, r)
				return s.at, err
			})
		})
	}
	calm := p.calm()
	without, err := calm.value(ctx, logSpot)
	if err != nil {
		return 0, err
	}
	added, err := p.focused(logSpot, func(focus float64) (float64, error) {
		return p.climb(threeFactors, logSpot, func(r resolution) (curve, error) {
			noisy, err := p.section(ctx, focus, r)
			if err != nil {
				return nil, err
			}
			quiet, err := calm.section(ctx, focus, r)
			return func(x float64) float64 { return noisy.at(x) - quiet.at(x) }, err
		})
	})
	return without + added, err
}

const errUnsettled = option.NoValue("the grid does not settle on a price for this model; lower the vol of the variance or of the yield, or the expiry, or simulate it")

// climb extrapolates a figure from the first two levels that agree. Where they barely do, it
// mixes in the next pair, so that the result has no jump as the inputs cross that line.
func (p *problem) climb(l ladder, logSpot float64, on func(resolution) (curve, error)) (float64, error) {
	const barely = 1.3 // times the limit
	coarse, err := on(resolution{l.size, 0})
	if err != nil {
		return 0, err
	}
	sum, rest := 0.0, 1.0
	for level := 1; rest > 0; level++ {
		fine, err := on(resolution{l.size, level})
		if err != nil {
			return 0, err
		}
		gap, trust := p.gap(coarse, fine, logSpot), 1.0
		switch {
		case level == l.finest && !(gap < l.acceptable):
			return 0, errUnsettled
		case level == l.finest:
		case p.noisyYield():
			trust = fade(gap/l.settled, 1, barely)
		case level == 1:
			trust = fade(gap*p.roughness(logSpot, fine(logSpot))/l.settled, 1, barely) * p.smoothness()
		default:
			trust = fade(gap*math.Sqrt(p.roughness(logSpot, fine(logSpot)))/l.settled, 1, barely)
		}
		if trust > 0 {
			sum += rest * trust * grid.Extrapolate(coarse(logSpot), fine(logSpot))
			rest *= 1 - trust
		}
		coarse = fine
	}
	return sum, nil
}

// gap returns how far two levels differ. At one spot they may cross by chance, so it also looks
// to each side, by about a cell of the coarsest mesh.
func (p *problem) gap(coarse, fine curve, logSpot float64) (gap float64) {
	cell := p.width() / 8
	for _, x := range []float64{logSpot - cell, logSpot, logSpot + cell} {
		gap = max(gap, math.Abs(fine(x)-coarse(x)))
	}
	return gap / p.scale(logSpot)
}

// scale is the size of the contract, in strikes.
func (p *problem) scale(logSpot float64) float64 {
	if p.kind == option.Call {
		return math.Exp(max(logSpot, 0))
	}
	return 1
}

// roughness is how many times more a gap counts near the exercise boundary. There the second
// derivative jumps, at a place that falls anywhere in a cell, and extrapolation leaves up to a
// third of the gap. It is worst when the Feller condition fails, since paths then gather at low
// variances, where the boundary runs steeply across the mesh. A time value under 3% of a standard
// deviation lies within about a third of one from the boundary.
func (p *problem) roughness(logSpot, value float64) float64 {
	const most, near = 4, 0.03
	if p.style != option.American {
		return 1
	}
	timeValue := value - p.kind.Sign()*math.Expm1(logSpot)
	return 1 + (most-1)*fade(timeValue/p.scale(logSpot)/p.deviation(), near, 2*near)
}

// smoothness is how far agreement between the first two levels is believed. Near a correlation
// of ±1 the value has a ridge across the mesh, and they may agree by chance.
func (p *problem) smoothness() float64 { return fade(math.Abs(p.Rho), 0.82, 0.86) }
