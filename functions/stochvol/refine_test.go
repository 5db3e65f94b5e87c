package stochvol

import (
	"math"
	"testing"

	"snell/functions/lru"
	"snell/functions/option"
)

// These were the worst of 30 random puts and calls within a quarter of a standard deviation of the
// boundary, with the Feller condition broken. The first two meshes alone are up to 3.5e-5 of the
// strike off. The values are extrapolated from a mesh of 432 × 192 × 1,200 centred on the spot.
func TestNearTheBoundaryWithoutFeller(t *testing.T) {
	slow(t)
	for _, x := range []struct {
		Model
		years  float64
		market option.Market
		want   float64
	}{
		{Model{V0: 0.03434656, Kappa: 3.6588778, Theta: 0.07160120, VolOfVol: 0.7616744, Rho: -0.4491529}, 2, option.Market{Spot: 82.776931, Rate: 0.07816240, Yield: 0.01201970}, 17.81680},
		{Model{V0: 0.01441144, Kappa: 4.8900901, Theta: 0.02583071, VolOfVol: 0.8479628, Rho: -0.6755048}, 2, option.Market{Spot: 91.624347, Rate: 0.06567325, Yield: 0.00540620}, 8.79058},
		{Model{V0: 0.04378003, Kappa: 2.6687772, Theta: 0.02063617, VolOfVol: 0.6242259, Rho: -0.7744694}, 1, option.Market{Spot: 88.218451, Rate: 0.03907492, Yield: 0.00360155}, 11.79386},
	} {
		near(t, "put", must(x.Price(t.Context(), option.Contract{Type: option.Put, Strike: 100, Expiry: x.years}, x.market)), x.want, promise/2)
	}
}

func equityPut(spot, strike float64) *Option {
	m := Model{V0: 0.04, Kappa: 2, Theta: 0.06, VolOfVol: 0.6, Rho: -0.7}
	return m.plainOption(option.Contract{Type: option.Put, Strike: strike, Expiry: 0.25}, option.Market{Spot: spot, Rate: 0.05})
}

// A price must not depend on what was priced before it, and so on what is left out of the cache's key.
func TestSharedSolutionsNeverShow(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	defer func(was *lru.Cache[sectionKey, section]) { sections = was }(sections)
	changes := []func(*Option){
		func(o *Option) { o.Spot = 100.3 }, func(o *Option) { o.Type = option.Call }, func(o *Option) { o.Style = option.European },
		func(o *Option) { o.Expiry = 0.26 }, func(o *Option) { o.Rate = 0.04 }, func(o *Option) { o.Yield = 0.01 },
		func(o *Option) { o.Dividends[0].Amount = 2 }, func(o *Option) { o.Dividends[0].Time = 0.2 },
		func(o *Option) { o.Model.V0 = 0.05 }, func(o *Option) { o.Model.Kappa = 3 }, func(o *Option) { o.Model.Theta = 0.05 },
		func(o *Option) { o.Model.VolOfVol = 0.5 }, func(o *Option) { o.Model.Rho = -0.6 }, func(o *Option) { o.Model.Kind = LogVariance },
		func(o *Option) { o.Model.Yield = &Yield{Kappa: 1, Theta: 0.02} }, func(o *Option) { o.Model.Yield = &Yield{Kappa: 1, Theta: 0.03} },
	}
	price := func(change func(*Option)) float64 {
		o := equityPut(100, 100)
		o.Dividends = []option.Dividend{{Time: 0.1, Amount: 1}}
		change(o)
		return must(o.Price(t.Context()))
	}
	price(func(*Option) {})
	var shared []float64
	for _, change := range changes {
		shared = append(shared, price(change))
	}
	sections = lru.New[sectionKey, section](0)
	for i, change := range changes {
		near(t, "alone", price(change), shared[i], 0)
	}
}

// The column crosses four changes of mesh. A jump shows in a third difference at twice its size, so
// the limit allows none above 5e-8 of the strike, and leaves room for the bends of the cubics.
func TestAColumnOfStrikesIsSmooth(t *testing.T) {
	slow(t)
	var prices []float64
	for strike := 92.0; strike < 108; strike += 0.02 {
		prices = append(prices, must(equityPut(100, strike).Price(t.Context())))
	}
	worst := 0.0
	for i := range prices[3:] {
		worst = max(worst, math.Abs(prices[i+3]-3*prices[i+2]+3*prices[i+1]-prices[i]))
	}
	near(t, "third difference", worst, 0, 1e-5)
}
