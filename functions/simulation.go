package functions

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/lsm"
	"snell/functions/payoff"
	"snell/functions/read"
	"snell/functions/regress"
)

const regressionHelp = "estimator (fresh, rule, iteration or unbiased), method (tensor, additive, spline, local or laguerre), degree, knots"

var (
	payoffParam = &Param{Name: "payoff", Help: "One of " + strings.Join(payoff.Names, ", ") + `; or a formula such as "MAX(K-MIN(S1,S2),0)"`}
	// These take their ranges whole, as several assets.
	spotsParam  = &Param{Name: "spot", Help: "Price of the underlying; a range means several assets"}
	yieldsParam = &Param{Name: "yield", Help: "Continuous dividend yield: one, or one for each asset"}
	volsParam   = &Param{Name: "vol", Help: "Annual volatility: one, or one for each asset"}
	// A spread or a formula may have a strike of 0.
	anyStrikeParam = &Param{Name: "strike", Help: "Strike price, which is K in a formula",
		rule: read.Within(-1e50, 1e50), set: strikeParam.set}
	exerciseDatesParam = &Param{Name: "dates", Help: datesParam.Help + "; left out, exercise is continuous", Optional: true}
	correlationParam   = &Param{Name: "correlation", Help: "One number for every pair of assets, or their matrix; 0 if left out", Optional: true}
	lsmOptionsParam    = optionsParam("The names are paths, training, seed, " + regressionHelp + ", outer, inner, and those of SVPRICE's model")
	lsmParams          = []*Param{payoffParam, spotsParam, anyStrikeParam, expiryParam, rateParam, yieldsParam, volsParam,
		exerciseDatesParam, correlationParam, lsmOptionsParam, asofParam, dividendsParam}

	statesParam       = &Param{Name: "states", Help: "A row for each path and a column for each date; for several state variables, such blocks side by side"}
	rewardsParam      = &Param{Name: "rewards", Help: "What exercise pays: a row for each path and a column for each date"}
	discountsParam    = &Param{Name: "discounts", Help: "Discount factors to today: one for each date, or one for each reward; a single number is the factor for one step"}
	pathsOptionsParam = optionsParam("The names are " + regressionHelp)
)

var simulation = []*Function{
	{
		Name:    "LSMVALUE",
		Summary: "Value of any early-exercise payoff on up to 20 assets, by simulation and regression.",
		Details: "A formula is in Excel's syntax, over S (or S1, S2, …), K, T (years from now), and the running AVG, SMAX and SMIN. " +
			"Cash dividends are for one asset. The same seed gives the same result. LSMREPORT gives the standard error and an upper bound.",
		Params: lsmParams, Slow: true,
		Example: Example{[]any{"put", 36, 40, 1, 0.06, 0, 0.2, 50}, "4.48"},
		eval: func(c *call) (cell.Grid, error) {
			r, _, err := c.simulate(lsm.ValueOnly)
			if err != nil {
				return cell.Grid{}, err
			}
			return cell.Single(cell.Number(r.Value)), nil
		},
	},
	{
		Name:    "LSMREPORT",
		Summary: "LSMVALUE with its standard error, an upper bound, the European value, deltas and the settings used.",
		Details: "With the default estimator the true value lies between value and upper, give or take their standard errors. " +
			"Stderr covers the paths, the fitting of the rule (the last row) and, for continuous exercise, the extrapolation.",
		Params: lsmParams, Slow: true,
		Example: Example{[]any{"maxcall", []any{100, 100}, 100, 3, 0.05, 0.1, 0.2, 9}, "value, 13.9"},
		eval: func(c *call) (cell.Grid, error) {
			r, _, err := c.simulate(lsm.Everything)
			if err != nil {
				return cell.Grid{}, err
			}
			return simulationReport(r), nil
		},
	},
	{
		Name:    "LSMBOUNDARY",
		Summary: "The fitted exercise rule by date: time, lower, upper, least payoff and share.",
		Details: "Lower and upper bound the spots (for several assets, their mean) of the simulated paths on which the rule exercises, " +
			"so the edge away from the strike is only as far as the paths went. Share is the part of the paths that lie there.",
		Params: lsmParams, Slow: true,
		Example: Example{[]any{"put", 36, 40, 1, 0.06, 0, 0.2, 4}, "time, lower, upper, least payoff, share; 0.25"},
		eval: func(c *call) (table cell.Grid, err error) {
			r, clock, err := c.simulate(lsm.RuleOnly)
			if err != nil {
				return table, err
			}
			table.Append(cell.Texts("time", "lower", "upper", "least payoff", "share")...)
			for _, s := range r.Stops {
				if s.Share == 0 {
					table.Append(clock.Show(s.Time), cell.Empty, cell.Empty, cell.Empty, cell.Number(0))
				} else {
					table.Append(clock.Show(s.Time), cell.Number(s.Low), cell.Number(s.High), cell.Number(s.LeastPayoff), cell.Number(min(s.Share, 1)))
				}
			}
			return table, nil
		},
	},
	{
		Name:    "LSMPATHS",
		Summary: "Value of early exercise on your own scenarios, of any Markov process.",
		Details: "From 200 paths on, each fifth of them is valued by a rule fitted on the rest. With no more paths to draw, " +
			"the only upper bound is foresight: the mean of each path's best reward.",
		Params: []*Param{statesParam, rewardsParam, discountsParam, pathsOptionsParam}, Slow: true,
		Example: Example{[]any{[][]any{{8, 7}, {8, 10}, {12, 9}, {12, 14}}, [][]any{{2, 3}, {2, 0}, {0, 1}, {0, 0}}, 1}, "value, 1.25"},
		eval:    valuePaths,
	},
}

func readRegression(o *read.Options) (regress.Spec, lsm.Estimator) {
	return regress.Spec{Method: regress.Method(o.Word("method", regress.MethodNames...)), Degree: o.Int("degree", 1, regress.MaxDegree, 0), Intervals: o.Int("knots", 1, 20, 0)},
		lsm.Estimator(o.Word("estimator", lsm.EstimatorNames...))
}

// assets reads the spots, yields and vols, each of which is one value or one for each asset.
func (c *call) assets() ([]lsm.Asset, error) {
	var columns [3][]float64
	n := 1
	for i, p := range []*Param{spotsParam, yieldsParam, volsParam} {
		g := c.arg(p)
		if min(g.Rows, g.Cols) > 1 || len(g.Cells) > lsm.MaxAssets || len(g.Cells) > 1 && n > 1 && len(g.Cells) != n {
			return nil, fmt.Errorf("%s is %d by %d, but must be one value, or a row or column with one for each asset, of which there may be %d", p.Name, g.Rows, g.Cols, lsm.MaxAssets)
		}
		var err error
		if columns[i], err = read.Numbers(p.Name, g, []read.Rule{read.Positive, read.Rate, read.Vol}[i]); err != nil {
			return nil, err
		}
		n = max(n, len(g.Cells))
	}
	assets := make([]lsm.Asset, n)
	for i := range assets {
		assets[i] = lsm.Asset{Spot: columns[0][i%len(columns[0])], Yield: columns[1][i%len(columns[1])], Vol: columns[2][i%len(columns[2])]}
	}
	return assets, nil
}

func (c *call) contract(in *inputs) (contract lsm.Contract, err error) {
	contract.Rate = in.Rate
	if contract.Assets, err = c.assets(); err != nil {
		return contract, err
	}
	text := append(slices.Clip(c.arg(payoffParam).Cells), cell.Value{})
	if len(text) > 2 || text[0].Kind() != cell.KindText {
		return contract, read.Refuse("payoff", text[0], "one cell with a name such as put, or with a formula as text")
	}
	if contract.Payoff, err = payoff.Parse(text[0].String(), in.Strike, len(contract.Assets)); err != nil {
		return contract, err
	}
	if kind := contract.Payoff.Kind; kind != payoff.Spread && kind != payoff.Formula {
		if _, err := read.Positive("strike", cell.Number(in.Strike)); err != nil {
			return contract, err
		}
	}
	if len(in.Dividends) > 0 && len(contract.Assets) > 1 {
		return contract, fmt.Errorf("dividends is for one asset, but spot, yield or vol gives %d; pass each asset's dividends as its yield", len(contract.Assets))
	}
	contract.Dividends = in.Dividends
	contract.Factor, err = read.Correlation(c.arg(correlationParam), len(contract.Assets))
	return contract, err
}

// maxSimulatedSpread bounds vol × √years. Beyond it the value rests on paths too rare to be
// drawn, and neither it nor its standard error could be trusted.
const maxSimulatedSpread = 3

// simulate reads the arguments of the LSM family, and values the contract.
func (c *call) simulate(detail lsm.Detail) (*lsm.Result, read.Clock, error) {
	in, err := c.one()
	if err != nil {
		return nil, read.Clock{}, err
	}
	contract, err := c.contract(in)
	if err != nil {
		return nil, in.clock, err
	}
	o, first := read.NewOptions("options", c.arg(lsmOptionsParam)), contract.Assets[0]
	s := lsm.Settings{Paths: o.Int("paths", lsm.MinPaths, lsm.MaxPaths, 0), Training: o.Int("training", lsm.MinPaths, lsm.MaxPaths, 0), Seed: readSeed(o),
		Outer: o.Int("outer", 10, 1_000_000, 0), Inner: o.Int("inner", 1, 1_000_000, 0)}
	s.Spec, s.Estimator = readRegression(o)
	contract.Model = read.Model(o, first.Vol*first.Vol, first.Yield)
	if contract.Model != nil && len(contract.Assets) > 1 {
		o.Fail(errors.New("options has a stochastic model, which is for one asset, but spot, yield or vol gives several"))
	}
	for _, a := range contract.Assets {
		if a.Vol*math.Sqrt(in.Expiry) > maxSimulatedSpread {
			o.Fail(fmt.Errorf("vol is %g, but for a simulation vol × √years must be at most %d", a.Vol, maxSimulatedSpread))
		}
	}
	if err := o.Err(); err != nil {
		return nil, in.clock, err
	}

	var r *lsm.Result
	expiry := max(in.Expiry, 1e-12) // at expiry the same steps give the payoff
	if c.arg(exerciseDatesParam).IsVoid() || in.Expiry == 0 {
		r, err = lsm.ValueContinuous(c.ctx, contract, expiry, s, detail)
	} else if contract.Dates, err = read.Dates(c.arg(exerciseDatesParam), in.clock, expiry); err == nil {
		today := contract.Dates[0] == 0
		contract.Dates = slices.DeleteFunc(contract.Dates, func(t float64) bool { return t == 0 })
		if r, err = lsm.Value(c.ctx, &contract, s, detail); err == nil && today {
			r.AllowToday(&contract)
		}
	}
	if err == nil && in.Expiry == 0 {
		contract.Dates = []float64{expiry}
		r.Estimate = lsm.Estimate{Value: contract.Today()}
		r.Upper, r.European = r.Estimate, r.Estimate
	}
	return r, in.clock, err
}

func (r *report) addEstimate(name string, e lsm.Estimate) {
	r.add(name, e.Value)
	r.add(strings.TrimPrefix(name+" stderr", "value "), e.Error)
}

func (r *report) addRegression(spec regress.Spec, e lsm.Estimator) {
	r.add("estimator", lsm.EstimatorNames[e])
	r.add("method", regress.MethodNames[spec.Method])
	r.add("degree", spec.Degree)
	r.add("knots", spec.Intervals)
}

func simulationReport(result *lsm.Result) cell.Grid {
	var r report
	r.addEstimate("value", result.Estimate)
	r.addEstimate("upper", result.Upper)
	r.addEstimate("european", result.European)
	for i, delta := range result.Deltas {
		name := "delta"
		if len(result.Deltas) > 1 {
			name = fmt.Sprint("delta", i+1)
		}
		r.addEstimate(name, delta)
	}
	r.add("dates", result.Dates)
	r.add("discretisation", result.Discretisation)
	r.addRegression(result.Spec, result.Estimator)
	r.add("control", result.Control)
	r.add("paths", result.Paths)
	r.add("training", result.Training)
	r.add("outer", result.Outer)
	r.add("inner", result.Inner)
	r.add("seed", float64(result.Seed))
	r.add("fitting error", result.Fitting)
	return r.Grid
}

func (c *call) scenarios() (*lsm.Scenarios, error) {
	states, rewards, discounts := c.arg(statesParam), c.arg(rewardsParam), c.arg(discountsParam)
	s := &lsm.Scenarios{Paths: rewards.Rows, Dates: rewards.Cols}
	switch {
	case s.Paths < 2:
		return nil, fmt.Errorf("rewards has %d rows, but needs one for each of at least 2 paths", s.Paths)
	case states.Rows != s.Paths || states.Cols%s.Dates != 0 || states.Cols > lsm.MaxAssets*s.Dates:
		return nil, fmt.Errorf("states is %d by %d, but must have the %d rows of rewards, and its %d columns for each of up to %d state variables", states.Rows, states.Cols, s.Paths, s.Dates, lsm.MaxAssets)
	case len(discounts.Cells) != 1 && (len(discounts.Cells) != s.Dates || min(discounts.Rows, discounts.Cols) > 1) && (discounts.Rows != s.Paths || discounts.Cols != s.Dates):
		return nil, fmt.Errorf("discounts is %d by %d, but must be one number, one for each of the %d dates, or the shape of rewards", discounts.Rows, discounts.Cols, s.Dates)
	}
	anyNumber := read.Within(-1e50, 1e50)
	values, err1 := read.Numbers("states", states, anyNumber)
	factors, err2 := read.Numbers("discounts", discounts, read.Within(1e-9, 2))
	paid, err3 := read.Numbers("rewards", rewards, anyNumber)
	if err := cmp.Or(err1, err3, err2); err != nil {
		return nil, err
	}
	s.Rewards = paid
	s.States = make([][]float64, states.Cols/s.Dates)
	for at := range s.Rewards {
		path, date := at/s.Dates, at%s.Dates
		for v := range s.States {
			s.States[v] = append(s.States[v], values[path*states.Cols+v*s.Dates+date])
		}
		s.Discounts = append(s.Discounts, factors[at%len(factors)])
		if len(factors) == 1 {
			s.Discounts[at] = max(math.Pow(factors[0], float64(date+1)), 1e-200)
		}
	}
	return s, nil
}

func valuePaths(c *call) (cell.Grid, error) {
	s, err := c.scenarios()
	if err != nil {
		return cell.Grid{}, err
	}
	o := read.NewOptions("options", c.arg(pathsOptionsParam))
	spec, estimator := readRegression(o)
	if len(s.States) > 1 && (spec.Method == regress.QSpline || spec.Method == regress.Local) {
		o.Fail(errors.New("method in options takes one state variable, but states has several; use tensor, additive or laguerre"))
	}
	if err := o.Err(); err != nil {
		return cell.Grid{}, err
	}
	outcome, err := s.Value(c.ctx, spec, estimator)
	if err != nil {
		return cell.Grid{}, err
	}
	var r report
	r.addEstimate("value", outcome.Estimate)
	r.addEstimate("in sample", outcome.InSample)
	r.addEstimate("european", outcome.European)
	r.addEstimate("foresight", outcome.Foresight)
	r.add("out of sample", outcome.Crossed)
	r.add("paths", s.Paths)
	r.add("dates", s.Dates)
	r.add("state variables", len(s.States))
	r.addRegression(outcome.Spec, estimator)
	return r.Grid, nil
}
