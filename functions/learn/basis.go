package learn

import (
	"context"
	"math"
	"slices"

	"snell/functions/european"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/regress"
)

// basis is Lai and Wong's (12): the European price, plus K·e^(−rT) times a linear spline in
// u = −σ²T and quadratic splines in z = ln(S/K) and w = d₂. Within five trading days of
// expiry it is the European price alone. Either is floored at the exercise value.
type basis struct {
	// knots holds, for each variable, every quantile j/J with J up to mostPieces.
	knots        [3][]float64
	pieces       [3]int
	coefficients []float64 // of all the candidate functions; 0 for those not chosen
	gcv          float64
}

const (
	mostPieces = 10
	shortLife  = 5.0 / 253
	// polynomials counts the functions that every choice has: 1, u, z, z², w, w².
	polynomials = 6
)

// shares lists the fractions j/J, and cuts[J] the indexes among them of one J's.
var shares, cuts = func() (shares []float64, cuts [mostPieces + 1][]int) {
	for pieces := 1; pieces <= mostPieces; pieces++ {
		for j := 1; j < pieces; j++ { // the paper's last knot, on the largest value, would give a column of zeros
			share := float64(j) / float64(pieces)
			if !slices.Contains(shares, share) {
				shares = append(shares, share)
			}
			cuts[pieces] = append(cuts[pieces], slices.Index(shares, share))
		}
	}
	return shares, cuts
}()

func coordinates(q Query) [3]float64 {
	u, z := -q.Vol*q.Vol*q.Expiry, math.Log(q.Spot/q.Strike)
	return [3]float64{u, z, (z + (q.Rate-q.Yield)*q.Expiry + u/2) / math.Sqrt(-u)}
}

func (b *basis) row(row []regress.Entry, q Query) []regress.Entry {
	x, discount := coordinates(q), math.Exp(-q.Rate*q.Expiry)
	for i, value := range [polynomials]float64{1, x[0], x[1], x[1] * x[1], x[2], x[2] * x[2]} {
		row = append(row, regress.Entry{Index: i, Value: discount * value})
	}
	for v, knots := range b.knots {
		for j, knot := range knots {
			if value := x[v] - knot; value > 0 {
				if v > 0 {
					value *= value
				}
				row = append(row, regress.Entry{Index: polynomials + v*len(shares) + j, Value: discount * value})
			}
		}
	}
	return row
}

// fitBasis forms the normal equations once, for every candidate function, and then tries
// all thousand choices of knots on their submatrices.
func fitBasis(ctx context.Context, own []quotes.Quote) (formula, error) {
	own = quotes.Where(own, func(q *quotes.Quote) bool { return q.Expiry > shortLife })
	size := polynomials + 3*len(shares)
	b := &basis{coefficients: make([]float64, size), gcv: math.MaxFloat64}
	if len(own) == 0 {
		return b, nil
	}
	for v := range b.knots {
		values := make([]float64, len(own))
		for i, q := range own {
			values[i] = coordinates(Query{q.Contract, q.Market})[v]
		}
		slices.Sort(values)
		for _, share := range shares {
			b.knots[v] = append(b.knots[v], values[int(share*float64(len(values)))])
		}
	}
	all, squares := regress.NewNormal(size), 0.0
	var row []regress.Entry
	for i, q := range own {
		y := (q.Price - european.Price(q.Contract, q.Market)) / q.Strike
		row, squares = b.row(row[:0], Query{q.Contract, q.Market}), squares+q.Weight*y*y
		all.Add(row, y, q.Weight)
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}

	n, weights := float64(len(own)), quotes.Mean(own, func(q *quotes.Quote) float64 { return q.Weight })
	choices := make([]basis, mostPieces*mostPieces*mostPieces)
	err := parallel.For(ctx, len(choices), 50, func(from, to int) {
		for i := from; i < to; i++ {
			c := &choices[i]
			*c = basis{knots: b.knots, pieces: [3]int{i/100 + 1, i/10%10 + 1, i%10 + 1}, coefficients: make([]float64, size), gcv: math.MaxFloat64}
			chosen := []int{0, 1, 2, 3, 4, 5}
			for v, pieces := range c.pieces {
				for _, j := range cuts[pieces] {
					chosen = append(chosen, polynomials+v*len(shares)+j)
				}
			}
			if k := float64(len(chosen)); 2*k <= n {
				residual := squares
				for j, x := range all.Restricted(chosen).Solve() {
					c.coefficients[chosen[j]], residual = x, residual-x*all.Moment[chosen[j]]
				}
				c.gcv = max(residual, 0) / weights / (n * (1 - k/n) * (1 - k/n))
			}
		}
	})
	for i := range choices {
		if choices[i].gcv < b.gcv {
			b = &choices[i]
		}
	}
	chosen := *b // a copy, so that the other choices can be freed
	return &chosen, err
}

func (b *basis) price(_ context.Context, q Query) (float64, error) {
	price := european.Price(q.Contract, q.Market)
	if q.Expiry > shortLife {
		price += q.Strike * regress.Dot(b.row(make([]regress.Entry, 0, 128), q), b.coefficients)
	}
	return max(price, q.Payoff(q.Spot)), nil
}

func (b *basis) findings() []Finding {
	return []Finding{{"pieces in u", b.pieces[0]}, {"pieces in z", b.pieces[1]}, {"pieces in w", b.pieces[2]}, {"gcv", b.gcv}}
}
