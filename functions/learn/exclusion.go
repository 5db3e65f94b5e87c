package learn

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"snell/functions/columns"
	"snell/functions/fastmath"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/smooth"
)

// Exclusion is the outcome of a test that a variable does not matter.
type Exclusion struct {
	// Gap is the mean squared difference between the fits with and without the variable.
	Gap float64
	// Statistic is Gap in standard deviations above its mean under the null.
	Statistic, PValue float64
	Rows, Clusters    int
}

// mostTested bounds the rows in a test, whose matrix is their number squared. A larger
// table is thinned evenly.
const mostTested = 1200

// TestExclusion is the test of Aït-Sahalia, Bickel and Stoker, as the 1996b paper uses it: does
// vol, or yield, help to explain price/strike beside spot/strike and time? For exercises, does
// it help to explain spot/strike beside time? The other of the two is held fixed if it is there.
//
// Prices have so little noise that the kernels' own bias would dominate the statistic, so both
// kernels are applied to what a local linear fit without the variable leaves. The null
// distribution is a wild bootstrap's, not the asymptotic one. Given ten dates or more it flips
// whole days, since a day's quotes share their errors.
func TestExclusion(ctx context.Context, t *quotes.Table, variable columns.Role, draws int, seed uint64) (Exclusion, error) {
	if err := t.Need(30, len(t.Quotes), "rows"); err != nil {
		return Exclusion{}, err
	}
	rows := make([]quotes.Quote, min(len(t.Quotes), mostTested))
	random := rand.New(rand.NewPCG(seed, 0))
	for i, from := range random.Perm(len(t.Quotes))[:len(rows)] {
		rows[i] = t.Quotes[from]
	}
	tested, other := vol, yield
	if variable == columns.Yield {
		tested, other = yield, vol
	}
	if span := spanOf(rows, tested); span.low == span.high {
		return Exclusion{}, fmt.Errorf("%s needs a column for %v whose values differ", t.Name, variable)
	}

	n := len(rows)
	data := make([]smooth.Observation, n)
	for i, q := range rows {
		data[i] = smooth.Observation{X: smooth.Vector{q.Spot / q.Strike, math.Sqrt(q.Expiry), other(&q)}, Y: q.Price / q.Strike, W: 1}
		if t.Exercises() {
			data[i].X[0], data[i].Y = 0, q.Spot/q.Strike
		}
	}
	residuals, widths, err := restrictedResiduals(ctx, rows, data, tested)
	if err != nil {
		return Exclusion{}, err
	}

	// difference is the smoother with the variable less the smoother without.
	difference := make([]float64, n*n)
	err = parallel.For(ctx, n, 32, func(from, to int) {
		without := make([]float64, n)
		for i := from; i < to; i++ {
			with := difference[i*n : (i+1)*n]
			for j := range n {
				var squares smooth.Vector
				for v, width := range widths[:3] {
					squares[v] = math.Pow((data[i].X[v]-data[j].X[v])/width, 2)
				}
				without[j] = 0
				if rows[i].Type == rows[j].Type {
					without[j] = fastmath.Exp(-floats.Sum(squares[:]) / 2)
				}
				with[j] = without[j] * fastmath.Exp(-math.Pow((tested(&rows[i])-tested(&rows[j]))/widths[3], 2)/2)
			}
			floats.Scale(1/floats.Sum(with), with)
			floats.AddScaled(with, -1/floats.Sum(without), without)
		}
	})
	if err != nil {
		return Exclusion{}, err
	}

	cluster, clusters := clustersOf(rows)
	gaps := make([]float64, draws+1) // the first is the data's own
	err = parallel.Each(ctx, len(gaps), func(draw int) {
		random, signs, flipped := rand.New(rand.NewPCG(seed, uint64(draw))), make([]float64, clusters), make([]float64, n)
		for c := range signs {
			signs[c] = 1
			if draw > 0 && random.IntN(2) == 0 {
				signs[c] = -1
			}
		}
		for i, e := range residuals {
			flipped[i] = e * signs[cluster[i]]
		}
		for i := range n {
			gaps[draw] += math.Pow(floats.Dot(difference[i*n:(i+1)*n], flipped), 2) / float64(n)
		}
	})
	mean, deviation := stat.MeanStdDev(gaps[1:], nil)
	asLarge := floats.Count(func(g float64) bool { return g >= gaps[0] }, gaps)
	return Exclusion{gaps[0], (gaps[0] - mean) / (deviation + 1e-300), float64(asLarge) / float64(len(gaps)), n, clusters}, err
}

// restrictedResiduals returns what the fit without the variable leaves, and Scott's bandwidths
// for the three other variables and for it.
func restrictedResiduals(ctx context.Context, rows []quotes.Quote, data []smooth.Observation, tested func(*quotes.Quote) float64) ([]float64, smooth.Vector, error) {
	var widths smooth.Vector
	values := make([]float64, len(rows))
	for v := range widths {
		for i := range values {
			values[i] = data[i].X[v]
			if v == 3 {
				values[i] = tested(&rows[i])
			}
		}
		widths[v] = max(stat.StdDev(values, nil)*math.Pow(float64(len(rows)), -1.0/7), 1e-9)
	}
	for _, kind := range []option.Type{option.Call, option.Put} {
		var own []smooth.Observation
		for i, q := range rows {
			if q.Type == kind {
				own = append(own, data[i])
			}
		}
		if own == nil {
			continue
		}
		fit, err := smooth.NewKernel(ctx, own, smooth.Vector{widths[0] / 2, widths[1], widths[2], 1}, true)
		if err != nil {
			return nil, widths, err
		}
		for i, q := range rows {
			if q.Type == kind {
				values[i] = data[i].Y - fit.At(data[i].X)
			}
		}
	}
	return values, widths, nil
}

func clustersOf(rows []quotes.Quote) (cluster []int, count int) {
	days := map[float64]int{}
	for i := range rows {
		day := quotes.ByDate(&rows[i])
		if _, ok := days[day]; !ok {
			days[day] = len(days)
		}
		cluster = append(cluster, days[day])
	}
	if len(days) >= 10 {
		return cluster, len(days)
	}
	for i := range cluster {
		cluster[i] = i
	}
	return cluster, len(cluster)
}
