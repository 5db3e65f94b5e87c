package market

import (
	"context"
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/smooth"
)

// Source says where a fair vol came from.
type Source uint8

// The sources. All but the first are for chains too thin for a surface.
const (
	FromSurface       Source = iota
	FromOtherSide            // the put's for a call, or the call's for a put
	FromNearestStrike        // of the nearest expiry that has a vol
	FromOwnQuote
)

// Vols is a market's fair vols. It is safe for concurrent use.
type Vols struct {
	market *Market
	smiles []*smile
	// For each smile: its time, the clock's reading then, and its variance at the money.
	times, readings, variances []float64
	clock                      clock
	shape                      *smooth.Spline // common to all expiries
	thin                       bool           // no expiry shows a shape
}

// Vols returns the fair vols, which it fits when first asked: one for the call and the put
// on a strike, mostly from whichever is out of the money.
func (m *Market) Vols(ctx context.Context) (*Vols, error) {
	m.fitting.Lock()
	defer m.fitting.Unlock()
	var err error
	if m.vols == nil {
		m.vols, err = m.fitVols(ctx, false)
	}
	return m.vols, err
}

// ThoroughVols fits the vols that best price contracts that are not quoted, at several times the
// cost of Vols. It uses every quote, and lets each expiry learn from its neighbours.
func (m *Market) ThoroughVols(ctx context.Context) (*Vols, error) { return m.fitVols(ctx, true) }

func (m *Market) fitVols(ctx context.Context, thorough bool) (*Vols, error) {
	smiles := make([]*smile, len(m.expiries))
	err := parallel.Each(ctx, len(smiles), func(i int) { smiles[i] = newSmile(m.Terms[i].Years, m.marks(i, thorough)) })
	if err != nil {
		return nil, err
	}
	v, err := m.smoothed(ctx, smiles)
	if err != nil {
		return nil, err
	}
	v.setClock(newClock(m.in.Now, m.in.Open, v.times), m.in.Events)
	if thorough {
		v.steady()
	}
	return v, nil
}

// smoothed fits the smiles that are not nil, and leaves the clock to be set.
func (m *Market) smoothed(ctx context.Context, smiles []*smile) (*Vols, error) {
	v := &Vols{market: m, smiles: slices.DeleteFunc(smiles, func(s *smile) bool { return s == nil }), thin: true}
	if len(v.smiles) == 0 {
		return nil, ErrNoVols
	}
	var pooled []smooth.Point
	for _, s := range v.smiles {
		for _, mark := range s.marks {
			// Expiries differ from the common shape by some 3% of the vol.
			pooled = append(pooled, smooth.Point{X: s.place(mark.strike), Y: mark.logVol - math.Log(s.atm), W: 1 / (mark.variance + 0.03*0.03)})
		}
		own := pooled[len(pooled)-len(s.marks):]
		v.thin = v.thin && !shaped(len(own), func(i int) float64 { return own[i].X })
	}
	// About six degrees of freedom: the shape only guides thin expiries, and the wings.
	v.shape = smooth.NewSpline(pooled, 0.002*float64(min(len(pooled), 1000)))
	if err := parallel.For(ctx, len(v.smiles), 4, func(from, to int) {
		for _, s := range v.smiles[from:to] {
			s.fit(v.shape)
		}
	}); err != nil {
		return nil, err
	}
	for _, s := range v.smiles {
		v.times, v.variances = append(v.times, s.time), append(v.variances, s.atm*s.atm*s.time)
	}
	return v, nil
}

func (v *Vols) setClock(trading clock, events []float64) {
	fitted := make([]float64, len(v.smiles))
	for i, s := range v.smiles {
		fitted[i] = v.variances[i] * math.Exp(2*s.at(v.shape, 0))
	}
	v.clock = fitClock(trading, events, v.times, fitted)
	for _, t := range v.times {
		v.readings = append(v.readings, v.clock.at(t))
	}
}

// At returns a contract's fair vol, in the model of [Market.Option].
func (v *Vols) At(c option.Contract) (vol float64, from Source) {
	c.Expiry = max(c.Expiry, minute/60)
	strike := math.Log(c.Strike / v.market.Forward(c.Expiry))
	if v.thin {
		return v.borrow(c, strike)
	}
	return v.Smooth(strike, c.Expiry), FromSurface
}

// Smooth returns the surface's vol at ln(K/F) and a positive time, however thin the chain.
// The variance at the money is linear on the clock between expiries, and in proportion to it
// outside them. The smile keeps its shape in standardised strikes.
func (v *Vols) Smooth(strike, years float64) float64 {
	i, exact := slices.BinarySearch(v.times, years)
	after := min(i, len(v.times)-1)
	variance, earlier := v.variances[after], 0.0
	switch {
	case exact:
	case i == 0 || i > after:
		variance *= v.clock.at(years) / v.readings[after]
	default:
		now := v.clock.at(years)
		variance += (v.variances[i-1] - variance) * (v.readings[i] - now) / (v.readings[i] - v.readings[i-1])
		earlier = math.Log(v.readings[i]/now) / math.Log(v.readings[i]/v.readings[i-1])
	}
	x := math.Asinh(strike / math.Sqrt(variance))
	logVol := v.smiles[after].at(v.shape, x)
	if earlier > 0 {
		logVol += earlier * (v.smiles[i-1].at(v.shape, x) - logVol)
	}
	return min(max(math.Sqrt(variance/years)*math.Exp(logVol), 1e-4), option.MaxVol)
}

// borrow returns the vol of the mark that says most about a contract, in the nearest expiry.
func (v *Vols) borrow(c option.Contract, strike float64) (float64, Source) {
	const skew = 0.15 // the usual change of ln(vol) over one deviation of the strike
	i, _ := slices.BinarySearch(v.times, c.Expiry)
	if i == len(v.times) || i > 0 && c.Expiry/v.times[i-1] < v.times[i]/c.Expiry {
		i--
	}
	s := v.smiles[i]
	vol, from, least := 0.0, FromNearestStrike, math.Inf(1)
	for _, m := range s.marks {
		apart := s.place(m.strike) - s.place(strike/math.Sqrt(s.time))
		source, doubt := FromNearestStrike, m.variance+skew*skew*apart*apart
		if math.Abs(apart) < 1e-5 && math.Abs(s.time-c.Expiry) < minute {
			source = FromOtherSide
			if m.kind == c.Type {
				source, doubt = FromOwnQuote, doubt/4 // the other side's also rests on the forward
			}
		}
		if doubt < least {
			vol, from, least = math.Exp(m.logVol), source, doubt
		}
	}
	return vol, from
}

// Share returns the part of the variance up to an expiry that falls after one time and up to
// another: by trading days, with a lump for each earnings report.
func (v *Vols) Share(from, to, expiry float64) float64 {
	whole := v.clock.at(expiry)
	if !(whole > 0) {
		return 0
	}
	return (v.clock.at(min(max(to, 0), expiry)) - v.clock.at(min(max(from, 0), expiry))) / whole
}

// EarningsMove returns the standard deviation of the return that the next earnings report adds,
// or 0 if there is none or the quotes do not show it.
func (v *Vols) EarningsMove() float64 {
	if v.clock.lump == 0 {
		return 0
	}
	i, _ := slices.BinarySearch(v.times, v.clock.events[0])
	t := v.times[min(i, len(v.times)-1)]
	return v.Smooth(0, t) * math.Sqrt(t*v.clock.lump/v.clock.at(t))
}
