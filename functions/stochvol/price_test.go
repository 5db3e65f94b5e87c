package stochvol

import (
	"context"
	"errors"
	"math"
	"testing"

	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/reference"
)

// promise is the accuracy of a price, for a strike of 100.
const promise = 2e-3

func fromRow(r reference.Row) (*Model, option.Contract, option.Market) {
	r["vol"] = "0"
	c, market := r.Option()
	return &Model{V0: r.Number("v0"), Kappa: r.Number("kappa"), Theta: r.Number("theta"), VolOfVol: r.Number("vol_of_vol"), Rho: r.Number("rho")}, c, market
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s: %.6f, off by %.1e", what, got, got-want)
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6f, want %.6f ± %.2g", what, got, want, tolerance)
	}
}

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
}

func TestReferences(t *testing.T) {
	rows := reference.Load(t, "american_heston.csv")
	for _, r := range rows[:reference.Tries(len(rows))] {
		m, c, market := fromRow(r)
		near(t, "American at "+r["spot"], must(m.Price(t.Context(), c, market)), r.Number("adi_price"), promise+r.Number("adi_tol"))
		// The quadrature stops at 1e-9 of the strike.
		near(t, "European at "+r["spot"], must(m.Europeans(t.Context(), []option.Contract{c}, market))[0], r.Number("european"), 1e-7)
	}
	for _, r := range reference.Load(t, "published_heston.csv") {
		m, c, market := fromRow(r)
		near(t, "published at "+r["spot"], must(m.Price(t.Context(), c, market)), r.Number("price"), promise/10+r.Tolerance())
	}
}

func TestNoVolOfVolIsBlackScholes(t *testing.T) {
	for i, x := range []struct {
		kind                    option.Type
		years, rate, yield, vol float64
	}{
		{option.Put, 1, 0.05, 0, 0.2}, {option.Call, 0.25, 0.05, 0.03, 0.3}, {option.Put, 5, 0.08, 0, 0.05}, {option.Call, 2, 0.02, 0.06, 0.6},
		{option.Put, 0.002, 0.03, -0.01, 0.2}, {option.Put, 1, -0.01, -0.04, 0.1}, // the last has two boundaries
	} {
		o := vanilla.Option{Contract: option.Contract{Type: x.kind, Strike: 100, Expiry: x.years}, Market: option.Market{Spot: 101, Rate: x.rate, Yield: x.yield, Vol: x.vol}}
		m := &Model{Kind: Kind(i % 2), V0: x.vol * x.vol, Kappa: 2, Theta: x.vol * x.vol, Rho: -0.5}
		near(t, "price", must(m.Price(t.Context(), o.Contract, o.Market)), must(o.Price()), promise)
		// The meshes must agree within 2% of a standard deviation, and the finer is nearer than half that.
		edge := must(o.Region()).Edge(x.kind)
		near(t, "boundary", must(m.Boundary(t.Context(), o.Contract, o.Market)), edge, 0.01*edge*x.vol*math.Sqrt(x.years))
	}
}

func TestDriftingVarianceIsATermStructure(t *testing.T) {
	m := &Model{V0: 0.16, Kappa: 3, Theta: 0.02}
	o := vanilla.Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 95, Rate: 0.06}}
	var pillars []vanilla.Pillar
	for k := 1.0; k <= 100; k++ {
		pillars = append(pillars, vanilla.Pillar{Time: k / 100, Rate: o.Rate, Vol: math.Sqrt(m.meanVariance(k / 100))})
	}
	near(t, "price", must(m.Price(t.Context(), o.Contract, o.Market)), must(o.TermPrice(pillars)), promise)
}

// The grid and the Fourier integral share nothing but the model.
func TestNoEarlyExerciseIsHestonsFormula(t *testing.T) {
	slow(t)
	for _, x := range []struct{ volOfVol, rho, tolerance float64 }{
		{0.2, -0.5, promise}, {1, -0.7, promise}, {2, 0, promise}, // 2κθ/ξ² is 2, 0.08 and 0.02
		{0.4, 0.99, promise}, {1, -1, promise},
		{1, 1, 10 * promise}, // the density of the spot has a spike at the end of its range
	} {
		m := &Model{V0: 0.04, Kappa: 1, Theta: 0.04, VolOfVol: x.volOfVol, Rho: x.rho}
		c, market := option.Contract{Type: option.Call, Strike: 100, Expiry: 1}, option.Market{Spot: 100, Rate: 0.04}
		near(t, "call", 100*must(m.plainOption(c, market).problem().value(t.Context(), 0)), must(m.Price(t.Context(), c, market)), x.tolerance)
	}
}

// Measured in shares, a call is a put with rate and yield exchanged, κ − ρξ for κ, and −ρ for ρ.
func TestCallPutSymmetry(t *testing.T) {
	slow(t)
	for _, rho := range []float64{-0.98, 0.3} {
		m := Model{V0: 0.05, Kappa: 2, Theta: 0.06, VolOfVol: 0.7, Rho: rho}
		mirror := m
		mirror.Kappa, mirror.Rho = m.Kappa-rho*m.VolOfVol, -rho
		mirror.Theta *= m.Kappa / mirror.Kappa
		call := must(m.Price(t.Context(), option.Contract{Type: option.Call, Strike: 100, Expiry: 1}, option.Market{Spot: 105, Rate: 0.02, Yield: 0.07}))
		put := must(mirror.Price(t.Context(), option.Contract{Type: option.Put, Strike: 105, Expiry: 1}, option.Market{Spot: 100, Rate: 0.07, Yield: 0.02}))
		near(t, "call", call, put, 2*promise)
	}
}

func TestBoundaryDividesHoldingFromExercise(t *testing.T) {
	slow(t)
	c, market := option.Contract{Type: option.Put, Strike: 100, Expiry: 0.5}, option.Market{Rate: 0.05}
	for _, rho := range []float64{-0.99, 0.99} {
		m := &Model{V0: 0.06, Kappa: 1.5, Theta: 0.04, VolOfVol: 0.6, Rho: rho} // 2κθ/ξ² is 1/3
		edge := must(m.Boundary(t.Context(), c, market))
		f := must(m.plainOption(c, market).problem().section(t.Context(), 0, resolution{4, 1})) // on a mesh that knows nothing of it
		timeValue := func(spot float64) float64 { return c.Strike*f.at(math.Log(spot/c.Strike)) - c.Payoff(spot) }
		near(t, "time value inside", timeValue(0.99*edge), 0, promise)
		if outside := timeValue(1.03 * edge); outside < promise {
			t.Errorf("rho %g: the time value 3%% outside the boundary is %g", rho, outside)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m, c, market := fromRow(reference.Load(t, "american_heston.csv")[0])
	if _, err := m.Price(ctx, c, market); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkPrice(b *testing.B) {
	rows := reference.Load(b, "american_heston.csv")
	for i := 0; b.Loop(); i++ {
		m, c, market := fromRow(rows[i%len(rows)])
		m.V0 += 1e-12 * float64(i) // so that no solution is shared
		must(m.Price(b.Context(), c, market))
	}
}

func BenchmarkBoundary(b *testing.B) {
	rows := reference.Load(b, "american_heston.csv")
	for i := 0; b.Loop(); i++ {
		m, c, market := fromRow(rows[i%len(rows)])
		m.V0 += 1e-12 * float64(i)
		must(m.Boundary(b.Context(), c, market))
	}
}
