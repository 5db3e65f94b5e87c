package learn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/vanilla"
)

// lattice is a surface's prices for a spot of 1, free of arbitrage: at least the exercise
// value, monotone and convex in the strike, and never falling with expiry.
//
// Each row is made so, and the ways of reading between them keep it: a quadratic B-spline
// in the strike has the shape of its control points, and two rows are mixed in one proportion
// at every strike.
type lattice struct {
	knots []float64 // strikes; the control points stand midway between them
	times []float64
	rows  [][]float64
}

// latticeKey holds the bits of a query's state, since NaN is one of its values.
type latticeKey struct {
	kind             option.Type
	rate, yield, vol uint64
}

const (
	latticeStrikes = 480
	// latticeStride is the largest ratio of one row's time to the one before.
	latticeStride = 1.04
	// volReach is the most by which a query's vol may scale the surface, up or down.
	volReach = 5
)

func (s *surface) price(ctx context.Context, q Query) (float64, error) {
	if q.Vol < s.level/volReach || q.Vol > s.level*volReach {
		return 0, option.NoValuef("vol is %.6g, far outside the data: the quotes stand at %.6g, and can be scaled by at most %d times", q.Vol, s.level, volReach)
	}
	if q.Vol == s.level {
		q.Vol = math.NaN()
	}
	key := latticeKey{q.Type, math.Float64bits(q.Rate), math.Float64bits(q.Yield), math.Float64bits(q.Vol)}
	l, err := s.lattices.Compute(ctx, key, func() (*lattice, int, error) {
		l, err := s.newLattice(ctx, q)
		return l, 1, err
	})
	if err != nil {
		return 0, err
	}
	return max(q.Spot*l.at(q.Strike/q.Spot, q.Expiry), q.Payoff(q.Spot)), nil
}

func (s *surface) newLattice(ctx context.Context, state Query) (*lattice, error) {
	l := &lattice{times: []float64{0}}
	from := s.times[0] / 4
	for _, to := range append(slices.Clone(s.times), 1.25*s.times[len(s.times)-1]) {
		n := math.Ceil(math.Log(to/from) / math.Log(latticeStride))
		for j := n - 1; j >= 0; j-- {
			l.times = append(l.times, to*math.Pow(from/to, j/n))
		}
		from = to
	}
	// Strikes crowd near the spot, where the shortest expiry bends most.
	width, margin := 2*math.Sqrt(s.variances[0]), 0.1+(s.strikes.high-s.strikes.low)/2
	low, high := math.Asinh((min(s.strikes.low, 0)-margin)/width), math.Asinh((max(s.strikes.high, 0)+margin)/width)
	strikes := make([]float64, latticeStrikes)
	for i := range latticeStrikes + 1 {
		if l.knots = append(l.knots, math.Exp(width*math.Sinh(low+(high-low)*float64(i)/latticeStrikes))); i > 0 {
			strikes[i-1] = (l.knots[i-1] + l.knots[i]) / 2
		}
	}

	l.rows = make([][]float64, len(l.times))
	errs := make([]error, len(l.times))
	err := parallel.Each(ctx, len(l.times), func(j int) {
		o := vanilla.Option{Contract: option.Contract{Type: state.Type, Expiry: l.times[j]}, Market: option.Market{Spot: s.drift, Vol: 1}}
		rate, yield := s.carry(o.Expiry)
		o.Rate, o.Yield = or(state.Rate, rate), or(state.Yield, yield)
		// Two boundaries would take the grid, a thousand times slower, for a premium that is
		// small at such rates; the European price and the floor below stand in.
		if max(o.Rate, o.Yield) < 0 {
			o.Style = option.European
		}
		for _, o.Strike = range strikes {
			if o.Expiry > 0 {
				o.Vol = s.vol(o.Type, math.Log(o.Strike/o.Spot)-(o.Rate-o.Yield)*o.Expiry, o.Expiry) * or(state.Vol/s.level, 1)
			}
			price, err := o.Price()
			l.rows[j], errs[j] = append(l.rows[j], max(price, o.Payoff(1))), cmp.Or(errs[j], err)
		}
		convexify(strikes, l.rows[j], state.Type)
	})
	if err = cmp.Or(err, cmp.Or(errs...)); err != nil {
		return nil, err
	}
	for j := 1; j < len(l.rows); j++ {
		for i, earlier := range l.rows[j-1] {
			l.rows[j][i] = max(l.rows[j][i], earlier)
		}
	}
	return l, nil
}

// convexify lowers prices to the greatest convex function below them that moves the right
// way with the strike. The payoff is such a function, so they stay above it.
func convexify(strikes, prices []float64, kind option.Type) {
	for i := range len(prices) - 1 {
		from, to := i, i+1
		if kind == option.Put {
			from, to = len(prices)-1-i, len(prices)-2-i
		}
		prices[to] = min(prices[to], prices[from])
	}
	chord := func(a, b, i int) float64 {
		return prices[a] + (prices[b]-prices[a])*(strikes[i]-strikes[a])/(strikes[b]-strikes[a])
	}
	var hull []int
	for i := range prices {
		for n := len(hull); n > 1 && prices[hull[n-1]] > chord(hull[n-2], i, hull[n-1]); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, i)
	}
	for k, b := range hull[1:] {
		for i := hull[k] + 1; i < b; i++ {
			prices[i] = chord(hull[k], b, i)
		}
	}
}

func (l *lattice) at(strike, time float64) float64 {
	i, _ := slices.BinarySearch(l.knots[2:len(l.knots)-2], strike)
	k := l.knots[i : i+4]
	// De Boor's two rounds of interpolation. Beyond the ends they continue in a straight line.
	x := min(max(strike, k[1]), k[2])
	value := func(row []float64) float64 {
		left := row[i] + (row[i+1]-row[i])*(x-k[0])/(k[2]-k[0])
		right := row[i+1] + (row[i+2]-row[i+1])*(x-k[1])/(k[3]-k[1])
		return left + (right-left)*(2*strike-x-k[1])/(k[2]-k[1])
	}
	j, _ := slices.BinarySearch(l.times[1:len(l.times)-1], time)
	before := value(l.rows[j])
	return before + (value(l.rows[j+1])-before)*min((time-l.times[j])/(l.times[j+1]-l.times[j]), 1)
}
