package learn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/european"
	"snell/functions/lru"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/vanilla"
	"snell/internal/market"
)

const (
	// latticeStride is about the largest ratio of one row's time to the one before. A line between
	// the two misses a price that grows as √T by (ln stride)²/32, or 1e-4 of itself.
	latticeStride = 1.06
	// volReach is the most by which a query's vol may scale the surface, up or down.
	volReach = 5
	// spotStride is the ratio between the spots at which lattices with cash dividends are made.
	spotStride = 1.25
)

// latticeKey holds the bits of a query's state, since NaN is one of its values.
type latticeKey struct {
	surface                         uint64
	kind                            option.Type
	spot, rate, yield, vol, elapsed uint64
}

// lattices has room, in bytes, for about a hundred.
var lattices = lru.New[latticeKey, *lattice](64 << 20)

func (s *surface) price(ctx context.Context, q Query) (float64, error) {
	if q.Vol < s.level/volReach || q.Vol > s.level*volReach {
		return 0, option.NoValuef("vol is %.6g, far outside the data: the quotes stand at %.6g, and can be scaled by at most %d times", q.Vol, s.level, volReach)
	}
	if q.Vol == s.level {
		q.Vol = math.NaN()
	}
	o := s.option(q)
	if s.style == option.European {
		return s.europeanPrice(ctx, &o, q.Vol)
	}
	// A lattice serves any spot, but its dividends grow with it. Cash ones do not, so the price is
	// mixed from the lattices of two spots, in proportion to dividend/spot.
	spots, weights := [2]float64{s.spot}, [2]float64{1}
	if s.pays {
		spots[0] *= math.Pow(spotStride, math.Floor(math.Log(q.Spot/s.spot)/math.Log(spotStride)))
		spots[1] = spots[0] * spotStride
		weights[1] = (1 - spots[0]/q.Spot) / (1 - 1/spotStride)
		weights[0] = 1 - weights[1]
	}
	price := 0.0
	for i, weight := range weights {
		if weight == 0 {
			continue
		}
		q.Spot = spots[i]
		l, err := s.lattice(ctx, q)
		if err != nil {
			return 0, err
		}
		price += weight * o.Spot * l.at(o.Strike/o.Spot, o.Expiry)
	}
	return max(price, o.Payoff(o.Spot)), nil
}

// europeanPrice reads one lattice for both types and every rate: that of the put, undiscounted and
// for a forward of 1. So put-call parity holds exactly.
func (s *surface) europeanPrice(ctx context.Context, o *vanilla.Option, vol float64) (float64, error) {
	l, err := s.lattice(ctx, Query{option.Contract{Type: option.Put}, option.Market{Spot: s.spot, Rate: math.NaN(), Yield: math.NaN(), Vol: vol}})
	if err != nil {
		return 0, err
	}
	forward := market.Forward(o)
	timeValue := forward*l.at(o.Strike/forward, o.Expiry) - max(o.Strike-forward, 0)
	return math.Exp(-o.Rate*o.Expiry) * (o.Payoff(forward) + max(timeValue, 0)), nil
}

// lattice returns the lattice for a query's type and state.
func (s *surface) lattice(ctx context.Context, state Query) (*lattice, error) {
	bits := math.Float64bits
	key := latticeKey{s.id, state.Type, bits(state.Spot), bits(state.Rate), bits(state.Yield), bits(state.Vol), bits(s.elapsed)}
	return lattices.Compute(ctx, key, func() (*lattice, int, error) {
		first, last := s.smiles[0], s.smiles[len(s.smiles)-1]
		times := []float64{0}
		for _, t := range s.vols.Corners(first.Years/4, 1.25*last.Years, latticeStride) {
			if t > s.elapsed {
				times = append(times, t-s.elapsed)
			}
		}
		margin := 0.1 + (s.strikes.high-s.strikes.low)/2
		span := interval{min(s.strikes.low, 0) - margin, max(s.strikes.high, 0) + margin}
		l := newLattice(span, 2*first.Vol*math.Sqrt(first.Years), times)
		quoted, errs := make([]interval, len(times)), make([]error, len(times))
		err := parallel.Each(ctx, len(times), func(j int) {
			q := state
			q.Expiry = times[j]
			l.rows[j], quoted[j], errs[j] = s.row(q, l.strikes)
		})
		if err = cmp.Or(err, cmp.Or(errs...)); err != nil {
			return nil, 0, err
		}
		l.repair(state.Type, quoted)
		return l, 8 * latticeStrikes * (len(times) + 2), nil
	})
}

// row returns one expiry's prices, and the strikes that its quotes span if it has any. Both are in
// units of the spot or, for European options, of the forward.
func (s *surface) row(q Query, strikes []float64) (prices []float64, quoted interval, err error) {
	o := s.option(q)
	forward := market.Forward(&o)
	unit, discount := o.Spot, 1.0
	if s.style == option.European {
		unit, discount = forward, math.Exp(-o.Rate*o.Expiry)
	}
	// Two boundaries would take the grid, a thousand times slower, for a premium that is
	// small at such rates; the European price and the floor below stand in.
	if max(o.Rate, o.Yield) < 0 && len(o.Dividends) == 0 {
		o.Style = option.European
	}
	for _, smile := range s.smiles {
		if smile.Years-s.elapsed == q.Expiry {
			quoted = interval{forward / unit * math.Exp(smile.Low), forward / unit * math.Exp(smile.High)}
		}
	}
	prices = make([]float64, len(strikes))
	if q.Expiry > 0 {
		vols := make([]float64, len(strikes))
		for i, strike := range strikes {
			vols[i] = s.vol(math.Log(strike*unit/forward), q.Expiry) * or(q.Vol/s.level, 1)
		}
		exact := func(i int) float64 {
			o.Strike, o.Vol = strikes[i]*unit, vols[i]
			price, failed := o.Price()
			err = cmp.Or(err, failed)
			return price / (discount * unit)
		}
		for i := range prices {
			if len(o.Dividends) == 0 {
				prices[i] = exact(i)
				continue
			}
			c := option.Contract{Type: o.Type, Strike: strikes[i] * unit, Expiry: o.Expiry}
			prices[i] = european.Price(c, option.Market{Spot: forward, Rate: o.Rate, Yield: o.Rate, Vol: vols[i]}) / (discount * unit)
		}
		if len(o.Dividends) > 0 {
			for i, gap := range sampled(func(i int) float64 { return exact(i) - prices[i] }) {
				prices[i] += gap
			}
		}
	}
	for i, strike := range strikes {
		prices[i] = max(prices[i], q.Type.Sign()*(1-strike), 0)
	}
	return prices, quoted, err
}

// coarsest is the first step of sampled, a power of 2.
const coarsest = 32

// sampled returns a costly, smooth function at each of a lattice's strikes. It halves the step
// wherever a cubic through the neighbours missed the last value, and elsewhere takes the cubic.
func sampled(f func(i int) float64) []float64 {
	const tolerance = 4e-5 // of the spot; the halving that follows a pass cuts the error 4 to 16 times
	values := make([]float64, latticeStrikes)
	for i := 0; i < len(values); i += coarsest {
		values[i] = f(i)
	}
	rough := slices.Repeat([]bool{true}, len(values))
	for step := coarsest / 2; step > 0; step /= 2 {
		for i := step; i < len(values); i += 2 * step {
			values[i] = (values[i-step] + values[i+step]) / 2
			if 3*step <= i && i+3*step < len(values) {
				values[i] += (values[i] - (values[i-3*step]+values[i+3*step])/2) / 8
			}
			missed := false
			if rough[i] {
				guess := values[i]
				values[i] = f(i)
				missed = math.Abs(values[i]-guess) > tolerance
			}
			rough[i-step/2], rough[i+step/2] = missed, missed
		}
	}
	return values
}
