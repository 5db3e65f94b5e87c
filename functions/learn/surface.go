package learn

import (
	"context"
	"math"
	"slices"

	"snell/functions/european"
	"snell/functions/lru"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/smooth"
)

// surface is a smooth American implied vol, by expiry and by standardised strike.
//
// Each expiry has the yield that its calls and puts imply, and a smoothing spline of the
// logarithm of the vol, weighted by the spreads. A continuous yield cannot give both calls
// and puts their true early-exercise premiums, so each type has a small correction on top.
// Prices are read from a lattice, which removes any arbitrage that is left.
type surface struct {
	smiles               []*smile
	times, clocks        []float64 // of the smiles: in years, and in trading time
	variances            []float64 // at the money
	interests, dividends []float64 // rate × time and yield × time
	clock                tradingClock
	shape                *smooth.Spline // common to all expiries
	level                float64        // the state vol to which the smiles belong
	strikes              interval       // of ln(K/S)
	implied              int            // expiries whose yield was implied
	drift                float64        // the spot that the quotes imply, over the one given
	lattices             *lru.Cache[latticeKey, *lattice]
}

// smile is one expiry. Its splines are of ln(vol/atm) less the common shape.
type smile struct {
	marks       []mark
	time, atm   float64
	curve       *smooth.Spline
	corrections map[option.Type]*smooth.Spline
}

// mark is a quote as an implied vol.
type mark struct {
	kind             option.Type
	strike           float64 // ln(K/F)/√T
	logVol, variance float64 // of the logarithm, from the spread
}

// place compresses a standardised strike, so that the wings do not stretch the spline.
func (s *smile) place(strike float64) float64 { return math.Asinh(strike / s.atm) }

// mostSmiles bounds the expiries that are kept apart. A panel has more, which are pooled.
const mostSmiles = 80

func fitSurface(ctx context.Context, m *Model, own []quotes.Quote, need func(have int) error) (formula, error) {
	s := &surface{drift: 1, lattices: lru.New[latticeKey, *lattice](8), strikes: spanOf(own, func(q *quotes.Quote) float64 { return math.Log(q.Strike / q.Spot) })}
	groups := quotes.GroupBy(own, quotes.ByExpiry)
	if len(groups) > mostSmiles {
		span := spanOf(own, years)
		groups = quotes.GroupBy(own, func(q *quotes.Quote) float64 {
			return math.Floor(30 * math.Log(q.Expiry/span.low) / math.Log(span.high/span.low))
		})
	} else if span := spanOf(own, func(q *quotes.Quote) float64 { return q.Spot }); span.low == span.high {
		s.clock, s.drift = inferWeekends(groups), moveToImpliedSpot(groups)
	}
	s.implied = quotes.SetImpliedYields(groups)

	smiles := make([]*smile, len(groups))
	err := parallel.Each(ctx, len(groups), func(i int) { smiles[i] = newSmile(groups[i], m) })
	if err != nil {
		return nil, err
	}
	var pooled []smooth.Point
	for i, one := range smiles {
		if one == nil {
			continue
		}
		for _, mark := range one.marks {
			pooled = append(pooled, smooth.Point{X: one.place(mark.strike), Y: mark.logVol - math.Log(one.atm), W: 1 / (mark.variance + 0.03*0.03)})
		}
		s.smiles, s.times, s.clocks = append(s.smiles, one), append(s.times, one.time), append(s.clocks, s.clock.at(one.time))
		s.interests = append(s.interests, quotes.Mean(groups[i], rate)*one.time)
		s.dividends = append(s.dividends, quotes.Mean(groups[i], yield)*one.time)
	}
	if err := need(len(pooled)); err != nil {
		return nil, err
	}
	// About six degrees of freedom: the shape only guides thin expiries, and the wings.
	s.shape = smooth.NewSpline(pooled, 0.002*float64(min(len(pooled), 1000)))
	for _, one := range s.smiles {
		one.fit(s.shape)
		s.variances = append(s.variances, one.atm*one.atm*one.time)
	}
	if s.level = m.state.Vol; !m.hasVol {
		s.level = s.vol(option.Put, 0, 30.0/365)
	}
	return s, ctx.Err()
}

// newSmile turns an expiry's quotes into marks. It returns nil if none has an implied vol.
func newSmile(group []quotes.Quote, m *Model) *smile {
	s := &smile{time: quotes.Mean(group, years)}
	var sum, weights float64
	for _, q := range group {
		state := q.Vol
		if q.Vol = q.Implied(); q.Vol == 0 {
			continue
		}
		// The time value bounds the sensitivity where early exercise is near.
		sensitivity := min(european.Greeks(q.Contract, q.Market).Vega*q.Vol, 20*(q.Price-q.Payoff(q.Spot)))
		mark := mark{kind: q.Type, strike: (math.Log(q.Strike/q.Spot) - (q.Rate-q.Yield)*q.Expiry) / math.Sqrt(q.Expiry), logVol: math.Log(q.Vol),
			variance: min(math.Pow(q.Noise()/sensitivity, 2), 1e4) + 1e-6}
		if m.hasVol {
			mark.logVol += math.Log(m.state.Vol / state)
		}
		w := 1 / (mark.variance + 1e-4) / (math.Pow(mark.strike/q.Vol, 4) + 0.01)
		s.marks, sum, weights = append(s.marks, mark), sum+w*mark.logVol, weights+w
	}
	if s.marks == nil {
		return nil
	}
	s.atm = math.Exp(sum / weights)
	// A quote with next to no time value says nothing of the vol. Kept, it would only stretch
	// the spline's span, over which the last slope would run on unchecked.
	if vague := func(m mark) bool { return m.variance > 1 }; slices.ContainsFunc(s.marks, func(m mark) bool { return !vague(m) }) {
		s.marks = slices.DeleteFunc(s.marks, vague)
	}
	return s
}

// fit smooths the marks. A second pass gives less weight to those far outside their
// spread, such as stale quotes.
func (s *smile) fit(shape *smooth.Spline) {
	points := make([]smooth.Point, len(s.marks))
	for i, m := range s.marks {
		x := s.place(m.strike)
		points[i] = smooth.Point{X: x, Y: m.logVol - math.Log(s.atm) - shape.At(x), W: 1 / m.variance}
	}
	if s.curve = levelOrSpline(points); len(points) > 10 {
		// The outliers are judged against a stiff curve, which they cannot have bent.
		stiff := smooth.NewSpline(points, max(s.curve.Lambda, 1e-3))
		misses := make([]float64, len(points))
		for i, p := range points {
			misses[i] = math.Abs(p.Y-stiff.At(p.X)) * math.Sqrt(p.W)
		}
		usual := max(slices.Sorted(slices.Values(misses))[len(misses)*3/4], 1)
		for i, miss := range misses {
			points[i].W /= max(1, math.Pow(miss/(4*usual), 4))
		}
		s.curve = levelOrSpline(points)
	}

	s.corrections = map[option.Type]*smooth.Spline{}
	for _, kind := range []option.Type{option.Call, option.Put} {
		var own []smooth.Point
		for i, p := range points {
			// Every place also says "no correction", to within 2% of the vol.
			own = append(own, smooth.Point{X: p.X, W: 1 / (0.02 * 0.02)})
			if s.marks[i].kind == kind {
				own = append(own, smooth.Point{X: p.X, Y: p.Y - s.curve.At(p.X), W: p.W})
			}
		}
		s.corrections[kind] = levelOrSpline(own)
	}
	s.marks = nil
}

// levelOrSpline fits a spline, or only a level to points too few to show a shape.
func levelOrSpline(points []smooth.Point) *smooth.Spline {
	places := map[float64]bool{}
	for _, p := range points {
		places[math.Round(p.X*100)] = true
	}
	if len(places) < 4 {
		points = slices.Clone(points)
		for i := range points {
			points[i].X = 0
		}
	}
	return smooth.NewSpline(points, 0)
}

// within evaluates a spline, with its slope dying away beyond its points.
func within(s *smooth.Spline, x, reach float64) float64 {
	low, high := s.Span()
	edge := min(max(x, low), high)
	return s.At(edge + reach*math.Tanh((x-edge)/reach))
}

// vol returns the implied vol at ln(K/F). Between expiries, the variance at the money is
// linear in trading time, and the smile keeps its shape in standardised strikes.
func (s *surface) vol(kind option.Type, strike, time float64) float64 {
	inside := min(max(time, s.times[0]), s.times[len(s.times)-1])
	atm := math.Sqrt(quotes.Interpolate(s.clocks, s.variances, s.clock.at(inside)) / inside)
	x := math.Asinh(strike / (atm * math.Sqrt(time)))
	departure := func(one *smile) float64 { return within(one.curve, x, 0.3) + within(one.corrections[kind], x, 0.1) }
	i, _ := slices.BinarySearch(s.times, inside)
	logVol := departure(s.smiles[i])
	if s.times[i] > inside {
		logVol += (departure(s.smiles[i-1]) - logVol) * math.Log(s.times[i]/inside) / math.Log(s.times[i]/s.times[i-1])
	}
	return min(atm*math.Exp(logVol+within(s.shape, x, 1)), option.MaxVol)
}

// carry returns the rate and yield up to a time.
func (s *surface) carry(time float64) (rate, yield float64) {
	time = min(max(time, s.times[0]), s.times[len(s.times)-1])
	return quotes.Interpolate(s.times, s.interests, time) / time, quotes.Interpolate(s.times, s.dividends, time) / time
}

func (s *surface) findings() []Finding {
	var curves []*smooth.Spline
	for _, one := range s.smiles {
		curves = append(curves, one.curve)
	}
	return append(splineFindings(curves), Finding{"expiries with an implied yield", s.implied}, Finding{"implied spot/spot", s.drift})
}
