package learn

import (
	"context"
	"math"
	"slices"

	"snell/functions/quotes"
	"snell/functions/smooth"
)

// kernel is the regression of price/strike on spot/strike, years and any states.
type kernel struct {
	*smooth.Kernel
	model *Model
}

func (m *Model) place(q Query) (x smooth.Vector) {
	x = (smooth.Vector{q.Spot / q.Strike, q.Expiry})
	if m.hasVol {
		x[2] = q.Vol
	}
	if m.hasYield {
		x[3] = q.Yield
	}
	return x
}

func fitKernel(ctx context.Context, m *Model, own []quotes.Quote) (formula, error) {
	data := make([]smooth.Observation, len(own))
	for i, q := range own {
		data[i] = smooth.Observation{X: m.place(Query{q.Contract, q.Market}), Y: q.Price / q.Strike, W: q.Weight}
	}
	k, err := smooth.NewKernel(ctx, data, m.Bandwidths, m.Method == Local)
	return kernel{k, m}, err
}

func (k kernel) price(_ context.Context, q Query) (float64, error) {
	return max(q.Strike*k.At(k.model.place(q)), 0), nil
}

// BandwidthNames are the options that give a kernel's bandwidths.
var BandwidthNames = []string{"bandwidth", "timebandwidth", "volbandwidth", "yieldbandwidth"}

func (k kernel) findings() (all []Finding) {
	for v, h := range k.Bandwidths {
		if h > 0 {
			all = append(all, Finding{BandwidthNames[v], h})
		}
	}
	return append(all, Finding{"gcv", k.GCV})
}

// splines is a smoothing spline of price/strike in spot/strike at each expiry. Between
// expiries it is linear in the root of time.
type splines struct {
	roots  []float64
	curves []*smooth.Spline
}

func fitSplines(own []quotes.Quote, lambda float64, need func(have int) error) (formula, error) {
	s, largest := &splines{}, 0
	for _, group := range quotes.GroupBy(own, quotes.ByExpiry) {
		largest = max(largest, len(group))
		if len(group) < fewest[Spline] {
			continue
		}
		points := make([]smooth.Point, len(group))
		for i, q := range group {
			points[i] = smooth.Point{X: q.Spot / q.Strike, Y: q.Price / q.Strike, W: q.Weight}
		}
		s.roots, s.curves = append(s.roots, math.Sqrt(group[0].Expiry)), append(s.curves, smooth.NewSpline(points, lambda))
	}
	return s, need(largest)
}

func (s *splines) price(_ context.Context, q Query) (float64, error) {
	root := math.Sqrt(q.Expiry)
	i, _ := slices.BinarySearch(s.roots, root)
	from, to := max(i-1, 0), min(i+1, len(s.roots))
	var values []float64
	for _, curve := range s.curves[from:to] {
		values = append(values, curve.At(q.Spot/q.Strike))
	}
	return max(q.Strike*quotes.Interpolate(s.roots[from:to], values, root), 0), nil
}

func (s *splines) findings() []Finding { return splineFindings(s.curves) }

func splineFindings(curves []*smooth.Spline) []Finding {
	var df, gcv float64
	for _, c := range curves {
		df, gcv = df+c.DF/float64(len(curves)), gcv+c.GCV/float64(len(curves))
	}
	return []Finding{{"expiries", len(curves)}, {"degrees of freedom", df}, {"gcv", gcv}}
}
