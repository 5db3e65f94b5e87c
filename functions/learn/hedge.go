package learn

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"snell/functions/american"
	"snell/functions/internal/refusal"
	"snell/functions/option"
	"snell/functions/parallel"
)

// Figure is a mean over simulated paths, and its standard error.
type Figure struct{ Value, Error float64 }

// Hedging is how well the learnt formula's delta hedges, where the constant-vol model is true.
type Hedging struct {
	// Kappa is Lai and Wong's (15), E∫(S/K)²(Δ − Δ̂)²dt up to exercise, in years. The model's own is 0.
	Kappa Figure
	// Xi is their (16), the mean size of the discounted hedging error at exercise; ModelXi is
	// the same for the model's delta, and comes from rebalancing only once a day.
	Xi, ModelXi Figure
	Steps       int
	// Outside is the share of the rebalancings that lay far outside the data.
	Outside float64
}

// MaxRebalancings bounds paths × steps.
const MaxRebalancings = 2_000_000

// Hedge sells the option at the model's price, and rebalances on each of 253 days a year until
// the holder exercises at the model's boundary, or it expires.
func (m *Model) Hedge(ctx context.Context, c option.Contract, market option.Market, paths int, seed uint64) (Hedging, error) {
	h := Hedging{Steps: max(int(math.Round(253*c.Expiry)), 1)}
	if paths*h.Steps > MaxRebalancings {
		return h, &refusal.Setting{Name: "paths", Problem: fmt.Sprintf("is %d, but with %d daily steps the limit is %d", paths, h.Steps, MaxRebalancings/h.Steps)}
	}
	query := func(c option.Contract, spot float64) Query {
		q := Query{c, market}
		q.Spot = spot
		if m.Method != Basis && (!m.hasVol || m.Method == Spline) {
			q.Vol = math.NaN()
		}
		return q
	}
	if err := m.Covers(query(c, market.Spot)); err != nil {
		return h, err
	}
	dt := c.Expiry / float64(h.Steps)
	var kappa, xi, modelXi, outside, visits = make([]float64, paths), make([]float64, paths), make([]float64, paths), make([]float64, paths), make([]float64, paths)
	errs := make([]error, paths)
	err := parallel.Each(ctx, paths, func(i int) {
		random, now, left := rand.New(rand.NewPCG(seed, uint64(i))), market, c
		var own, model float64 // the two hedgers' wealth, in today's money
		for step := 0; ; step++ {
			left.Expiry = dt * float64(h.Steps-step)
			discount := math.Exp(-now.Rate * dt * float64(step))
			g, err := american.Greeks(left, now)
			if step == 0 {
				own, model = g.Price, g.Price
			}
			errs[i] = cmp.Or(errs[i], err)
			if err != nil || step == h.Steps || g.Price > 0 && g.Price == c.Payoff(now.Spot) {
				xi[i], modelXi[i] = math.Abs(own-discount*g.Price), math.Abs(model-discount*g.Price)
				return
			}
			q := query(left, now.Spot)
			delta, err := m.Delta(ctx, q)
			errs[i], visits[i] = cmp.Or(errs[i], err), visits[i]+1
			if m.Covers(q) != nil {
				outside[i]++
			}
			kappa[i] += math.Pow(now.Spot/c.Strike*(g.Delta-delta), 2) * dt
			shock := math.Exp(now.Vol*math.Sqrt(dt)*random.NormFloat64() - now.Vol*now.Vol*dt/2)
			gain := discount * now.Spot * (shock - 1) // of a share, with its dividends, less interest
			own, model = own+delta*gain, model+g.Delta*gain
			now.Spot *= shock * math.Exp((now.Rate-now.Yield)*dt)
		}
	})
	figure := func(values []float64) Figure {
		mean, deviation := stat.MeanStdDev(values, nil)
		return Figure{mean, deviation / math.Sqrt(float64(paths))}
	}
	h.Kappa, h.Xi, h.ModelXi, h.Outside = figure(kappa), figure(xi), figure(modelXi), figure(outside).Value/max(figure(visits).Value, 1e-9)
	return h, cmp.Or(err, cmp.Or(errs...))
}
