package learn

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/quotes"
	"snell/functions/smooth"
)

// Boundary is the spot/strike at which holders of one type really exercise.
type Boundary struct {
	spline            *smooth.Spline
	kernel            *smooth.Kernel
	byVol, byYield    bool
	years, vol, yield interval
}

// FitBoundary fits exercises. By time alone it is the 1996a paper's: the mean of spot/strike
// at each time to expiry, weighted by the contracts exercised (3.9), smoothed by a spline
// (3.10). By vol or yield too it is the 1996b paper's kernel regression, weighted likewise.
func FitBoundary(ctx context.Context, t *quotes.Table, kind option.Type, byVol, byYield bool, s Settings) (*Boundary, error) {
	for i, role := range []columns.Role{columns.Count, columns.Vol, columns.Yield} {
		if []bool{true, byVol, byYield}[i] && !t.Has(role) {
			return nil, fmt.Errorf("%s has no column for %v, which this call needs", t.Name, role)
		}
	}
	own := quotes.Where(t.Quotes, func(q *quotes.Quote) bool { return q.Type == kind })
	groups := quotes.GroupBy(own, func(q *quotes.Quote) float64 { return math.Round(q.Expiry * 365) })
	if err := t.Need(4, len(groups), fmt.Sprintf("times to expiry at which %vs were exercised", kind)); err != nil {
		return nil, err
	}
	b := &Boundary{byVol: byVol, byYield: byYield, years: spanOf(own, years), vol: spanOf(own, vol), yield: spanOf(own, yield)}
	if byVol || byYield {
		data := make([]smooth.Observation, len(own))
		for i, q := range own {
			data[i] = smooth.Observation{X: b.place(q.Expiry, q.Vol, q.Yield), Y: q.Spot / q.Strike, W: q.Weight}
		}
		var err error
		b.kernel, err = smooth.NewKernel(ctx, data, smooth.Vector{s.Bandwidths[1], s.Bandwidths[2], s.Bandwidths[3]}, s.Method == Local)
		return b, err
	}
	var means []smooth.Point
	for _, group := range groups {
		weighted := quotes.Mean(group, func(q *quotes.Quote) float64 { return q.Weight * q.Spot / q.Strike })
		means = append(means, smooth.Point{X: quotes.Mean(group, years), Y: weighted / quotes.Mean(group, func(q *quotes.Quote) float64 { return q.Weight }), W: 1})
	}
	b.spline = smooth.NewSpline(means, s.Lambda)
	return b, nil
}

func (b *Boundary) place(years, vol, yield float64) (x smooth.Vector) {
	x[0] = years
	if b.byVol {
		x[1] = vol
	}
	if b.byYield {
		x[2] = yield
	}
	return x
}

// At returns the boundary, or an [option.NoValue] far outside the data.
func (b *Boundary) At(years, vol, yield float64) (float64, error) {
	err := b.years.near("expiry", years, 2.0/365)
	if b.byVol {
		err = cmp.Or(err, b.vol.near("vol", vol, 0.005))
	}
	if b.byYield {
		err = cmp.Or(err, b.yield.near("yield", yield, 0.002))
	}
	if b.kernel != nil {
		return b.kernel.At(b.place(years, vol, yield)), err
	}
	return b.spline.At(years), err
}
