package functions

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/history"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
)

func setCount(in *inputs, x float64) { in.count = x }

var (
	closesParam = &Param{Name: "closes", Help: "A column of daily prices, oldest first; or dates and prices, in any order and at any spacing"}
	windowParam = &Param{Name: "window", Help: "Number of returns; the default is 60", Optional: true,
		rule: read.Count(2, read.MaxCloses).Or(60), set: setCount}
	lambdaParam = &Param{Name: "lambda", Help: "Weight of the past; the default is 0.94", Optional: true,
		rule: read.Within(0.01, 0.9999).Or(0.94), set: setCount}
	closesOptions = optionsParam("The names are " + closesHelp)
	egarchOptions = optionsParam("The names are start: weighted (the first 75 returns) or sample, for the variance before the first return; " + closesHelp)
	outputParam   = &Param{Name: "output", Help: `"price" or "boundary"`, neverZero: true, rule: read.Word("price", "boundary"), set: setVariety}
	bandOptions   = optionsParam("The names are level (0.95 if left out), " + closesHelp + "; draws and seed are accepted, and change nothing")

	exampleCloses = []any{100, 101, 99.5, 100.5, 102}
)

const besideCloses = "The result has a row for each row of closes, which uses the returns up to and including it; rows with too few are empty. Without dates, a year has 252 of them."

var volatility = []*Function{
	{
		Name:    "HISTVOL",
		Summary: "Annual volatility beside each close: the standard deviation of the last returns.",
		Details: besideCloses,
		Params:  []*Param{closesParam, windowParam, closesOptions},
		Example: Example{[]any{exampleCloses, 3}, "; ; ; 0.2286; 0.2537"},
		eval: filter(func(in *inputs) int { return int(in.count) }, func(_ *call, in *inputs, returns []float64) ([]float64, error) {
			return history.Moving(returns, int(in.count)), nil
		}),
	},
	{
		Name:    "EWMAVOL",
		Summary: "Annual volatility beside each close: an exponentially weighted mean of squared returns.",
		Details: besideCloses,
		Params:  []*Param{closesParam, lambdaParam, closesOptions},
		Example: Example{[]any{exampleCloses}, "; 0.1580; 0.1638"},
		eval: filter(func(*inputs) int { return 1 }, func(_ *call, in *inputs, returns []float64) ([]float64, error) {
			return history.Weighted(returns, in.count), nil
		}),
	},
	{
		Name:    "EGARCHVOL",
		Summary: "Annual volatility beside each close: the next day's forecast from EGARCH(1,1).",
		Details: besideCloses + " The parameters are fitted to all of them, as by EGARCHFIT.",
		Params:  []*Param{closesParam, egarchOptions}, Slow: true,
		Example: Example{[]any{longCloses()}, "; 0.178"},
		eval: filter(func(*inputs) int { return history.FewestForEGARCH }, func(c *call, _ *inputs, returns []float64) ([]float64, error) {
			fit, err := c.egarch(returns)
			if err != nil {
				return nil, err
			}
			return fit.Vols, nil
		}),
	},
	{
		Name:    "EGARCHFIT",
		Summary: "Maximum-likelihood estimates of EGARCH(1,1), with robust standard errors.",
		Details: "For returns r in percent and z = (r − mu)/√h, the next ln h is omega + alpha·(|z| − √(2/π)) + gamma·z + beta·ln h. " +
			`The fit is kept where the filter forgets its start: alpha ≥ 0, 0 ≤ beta < 1, and at most 1% of an error in the first variance reaches the last. ` +
			`The row "on a bound" names any of these that it has reached, which is common with a year of closes; the standard errors are then only a guide. ` +
			`The last row is the standard error of the next vol.`,
		Params: []*Param{closesParam, egarchOptions}, Slow: true,
		Example: Example{[]any{longCloses()}, "mu, -0.36"},
		eval:    egarchReport,
	},
	{
		Name:    "GBMFIT",
		Summary: "Maximum-likelihood annual vol and drift of a geometric Brownian motion, with standard errors.",
		Params:  []*Param{closesParam, closesOptions},
		Example: Example{[]any{exampleCloses}, "vol, 0.1852"},
		eval: func(c *call) (cell.Grid, error) {
			fit, n, err := c.gbm(read.NewOptions("options", c.arg(closesOptions)))
			var r report
			r.add("vol", fit.Vol)
			r.add("vol stderr", fit.VolError)
			r.add("drift", fit.Drift)
			r.add("drift stderr", fit.DriftError)
			r.add("daily vol", fit.Vol/math.Sqrt(history.DaysPerYear))
			r.add("log-likelihood", fit.LogLikelihood)
			r.add("returns", n)
			return r.Grid, err
		},
	},
	{
		Name:    "GBMBAND",
		Summary: "An American price or boundary at the vol fitted to closes, with a confidence band for the error in that vol.",
		Details: "It gives a row for each contract: estimate, lower, upper. The band is exact for normal returns, however few: it comes from the χ² law of their variance.",
		Params:  []*Param{closesParam, outputParam, typeParam, spotParam, strikeParam, expiryParam, rateParam, yieldParam, bandOptions},
		Example: Example{[]any{exampleCloses, "price", "put", 100, 100, 1, 0.05, 0}, "5.54"},
		eval:    band,
	},
	atmVolFunction,
}

// longCloses is a made-up series, just long enough for EGARCH, that is calm and then is not.
func longCloses() []float64 {
	closes := []float64{100}
	for i := 1; i <= history.FewestForEGARCH; i++ {
		move := float64(i*i*7%19-9) / 6 * (1 + float64(i/25%2))
		closes = append(closes, math.Round(10*(closes[i-1]+move))/10)
	}
	return closes
}

// filter returns the evaluator of a function that gives a vol beside each close.
func filter(fewestReturns func(*inputs) int, vols func(c *call, in *inputs, returns []float64) ([]float64, error)) func(*call) (cell.Grid, error) {
	return func(c *call) (cell.Grid, error) {
		in, err := c.one()
		if err != nil {
			return cell.Grid{}, err
		}
		g := c.arg(closesParam)
		closes, err := c.seriesFor(fewestReturns(in) + 1)
		if err != nil {
			return cell.Grid{}, err
		}
		values, err := vols(c, in, history.Returns(closes.Prices))
		out := cell.NewGrid(g.Rows, 1)
		if g.Rows == 1 {
			out = cell.NewGrid(1, g.Cols)
		}
		for i := range out.Cells {
			out.Cells[i] = cell.Empty
		}
		for i, vol := range values {
			if !math.IsNaN(vol) {
				out.Cells[closes.Rows[i+1]] = cell.Number(vol * math.Sqrt(closes.PerYear/history.DaysPerYear))
			}
		}
		return out, err
	}
}

// seriesFor reads the closes of a function whose options are closesOptions or egarchOptions.
func (c *call) seriesFor(fewest int) (read.Closes, error) {
	o := read.NewOptions("options", c.arg(closesOptions))
	if slices.Contains(c.function.Params, egarchOptions) {
		o, _ = c.egarchStart()
	}
	return c.closes(o, fewest)
}

func (c *call) egarchStart() (o *read.Options, fromSample bool) {
	o = read.NewOptions("options", c.arg(egarchOptions))
	return o, o.Word("start", "weighted", "sample") == 1
}

func (c *call) egarch(returns []float64) (*history.EGARCH, error) {
	_, fromSample := c.egarchStart()
	return fitted(c, c.arg(closesParam), fromSample, func() (*history.EGARCH, error) { return history.FitEGARCH(c.ctx, returns, fromSample) })
}

func egarchReport(c *call) (cell.Grid, error) {
	closes, err := c.seriesFor(history.FewestForEGARCH + 1)
	if err != nil {
		return cell.Grid{}, err
	}
	fit, err := c.egarch(history.Returns(closes.Prices))
	if err != nil {
		return cell.Grid{}, err
	}
	var r report
	for k, name := range history.ParameterNames {
		r.add(name, fit.Parameters[k])
		r.add(name+" stderr", fit.Errors[k])
	}
	r.add("log-likelihood", fit.LogLikelihood)
	r.add("next vol", fit.Vols[len(fit.Vols)-1]*math.Sqrt(closes.PerYear/history.DaysPerYear))
	r.add("returns", len(fit.Vols))
	r.add("on a bound", cmp.Or(strings.Join(fit.OnBound, ", "), "none"))
	r.add("next vol stderr", fit.ForecastError*math.Sqrt(closes.PerYear/history.DaysPerYear))
	return r.Grid, nil
}

func (c *call) gbm(o *read.Options) (fit history.GBM, returns int, err error) {
	closes, err := c.closes(o, 3)
	if err != nil {
		return fit, 0, err
	}
	fit = history.FitGBM(history.Returns(closes.Prices))
	scale := closes.PerYear / history.DaysPerYear
	fit.Drift, fit.DriftError = fit.Drift*scale, fit.DriftError*scale
	fit.Vol, fit.VolError = fit.Vol*math.Sqrt(scale), fit.VolError*math.Sqrt(scale)
	if !(fit.Vol > 1e-9 && fit.Vol <= option.MaxVol) {
		err = errors.New("closes must be prices that move, with an annual vol of at most 6")
	}
	return fit, len(closes.Prices) - 1, err
}

func band(c *call) (cell.Grid, error) {
	o := read.NewOptions("options", c.arg(bandOptions))
	level := o.Get("level", read.Within(0.5, 0.999), 0.95)
	o.Ignore("draws", "seed")
	fit, _, err := c.gbm(o)
	if err = cmp.Or(err, o.Err()); err != nil {
		return cell.Grid{}, err
	}
	low, high := fit.VolInterval(level)
	return c.rows(3, quick, func(in *inputs, out []cell.Value) error {
		list, vols := outputs.List{outputs.Price}, [3]float64{fit.Vol, low, high}
		if in.variety == 1 {
			list[0] = outputs.Boundary
			if in.Type == option.Put { // a put's boundary falls as the vol rises
				vols[1], vols[2] = high, low
			}
		}
		for i, vol := range vols {
			in.Vol = vol
			if vol > option.MaxVol {
				out[i] = cell.Error(cell.NoValue, "this end of the band is at a vol above 6; give more closes, or a lower level")
			} else if err := list.Fill(out[i:], &in.Option, in.clock); err != nil {
				return err
			}
		}
		return nil
	})
}
