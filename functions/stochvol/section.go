package stochvol

import (
	"context"
	"math"

	"snell/functions/lru"
)

// section is today's values along the spots, at today's variance and yield, for a strike of 1.
type section struct{ spots, values []float64 }

func (f *surface) section() section {
	s := section{make([]float64, len(f.logSpots)), make([]float64, len(f.logSpots))}
	for i, x := range f.logSpots {
		s.spots[i] = math.Exp(x)
		s.values[i] = cubic(f.states, f.state(f.V0), func(j int) float64 { return f.values[0][i*f.width+j] })
	}
	return s
}

// at returns the value at ln(spot/strike), or at the mesh's end beyond it. The cubic is in the
// spot itself, so it is exact in the exercise region.
func (s section) at(logSpot float64) float64 {
	spot := min(max(math.Exp(logSpot), s.spots[0]), s.spots[len(s.spots)-1])
	return cubic(s.spots, spot, func(i int) float64 { return s.values[i] })
}

// sectionKey is all that a section depends on.
type sectionKey struct {
	terms string // the problem, printed in full
	focus float64
	resolution
}

// sections lets contracts that differ only in spot or strike share their solutions. Its limit
// is in bytes, and holds those of a few thousand prices that share nothing.
var sections = lru.New[sectionKey, section](32 << 20)

// section returns the solution on one mesh.
func (p *problem) section(ctx context.Context, focus float64, r resolution) (section, error) {
	if err := ctx.Err(); err != nil {
		return section{}, err
	}
	terms := p.terms()
	return sections.Compute(ctx, sectionKey{terms, focus, r}, func() (section, int, error) {
		f, err := p.solve(ctx, focus, r)
		if err != nil {
			return section{}, 0, err
		}
		const entry = 256 // the cache's own bytes
		return f.section(), entry + len(terms) + 2*8*len(f.logSpots), nil
	})
}

// focused returns a figure from the mesh whose focus is nearest to ln(spot/strike). Foci are
// whole multiples of the width in which a mesh is finest, so a whole column of spots or strikes
// needs only a dozen or so, and a result is the same alone as in a column. About half way between
// two foci it mixes their figures, so that it has no jump.
func (p *problem) focused(logSpot float64, figure func(focus float64) (float64, error)) (float64, error) {
	const mixed = 0.1 // of the way between foci; these spots cost double
	position := logSpot / p.width()
	below := math.Floor(position)
	share, sum := fade(position-below, (1-mixed)/2, (1+mixed)/2), 0.0
	for k, weight := range []float64{share, 1 - share} {
		if weight > 0 {
			x, err := figure((below + float64(k)) * p.width())
			if err != nil {
				return 0, err
			}
			sum += weight * x
		}
	}
	return sum, nil
}

// fade is 1 up to from, and falls in a straight line to 0 at to. It is 0 for NaN.
func fade(x, from, to float64) float64 {
	if !(x < to) {
		return 0
	}
	return min((to-x)/(to-from), 1)
}
