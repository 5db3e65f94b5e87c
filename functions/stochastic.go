package functions

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/calibrate"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/quotes"
	"snell/functions/read"
	"snell/functions/stochvol"
)

var (
	modelParam    = &Param{Name: "model", Help: `Text such as "v0=0.04; kappa=2", two columns, or SVFIT's report. The names are ` + read.ModelNames}
	svFitOptions  = optionsParam("The names are rate, if the quotes have none, and mindays (7 if left out) and maxdays, the expiries to use; " + readingHelp)
	exampleHeston = "v0=0.0625; kappa=5; theta=0.16; volofvol=0.9; rho=0.1"
)

var stochastic = []*Function{
	{
		Name:    "SVPRICE",
		Summary: "Price of an American option when the volatility, and perhaps the yield, is random.",
		Details: "Heston's variance follows dv = kappa·(theta − v)dt + volofvol·√v dW; with model=logvariance, " +
			"d ln v = kappa·(ln theta − ln v)dt + volofvol dW. v0 and theta are variances: 0.04 for a vol of 20%. A random yield " +
			"starts at yield and follows dq = yieldkappa·(yieldtheta − q)dt + yieldvol dZ. Cash dividends come on top of the yield.",
		Params: []*Param{typeParam, spotParam, strikeParam, expiryParam, rateParam, yieldParam, modelParam, asofParam, dividendsParam}, Slow: true,
		Example: Example{[]any{"put", 10, 10, 0.25, 0.1, 0, exampleHeston}, "0.520"},
		eval:    underModel(func(c *call, o *stochvol.Option, _ read.Clock) (float64, error) { return o.Price(c.ctx) }),
	},
	{
		Name:    "SVBOUNDARY",
		Summary: "Today's critical spot under stochastic volatility, when today's volatility is vol and its yield is yield.",
		Details: "vol takes the place of the model's v0. A row of vols against a column of expiries gives the exercise surface. " +
			"With a random yield, give yieldtheta, or it moves with yield. On the last day before an ex-date, a call's is where exercising now pays " +
			"as much as holding through the drop. Where exercise today is never optimal the cell is #N/A.",
		Params: []*Param{typeParam, strikeParam, expiryParam, rateParam, yieldParam, volParam, modelParam, asofParam, dividendsParam}, Slow: true,
		Example: Example{[]any{"put", 10, 0.25, 0.1, 0, 0.25, exampleHeston}, "8.1"},
		eval: underModel(func(c *call, o *stochvol.Option, clock read.Clock) (float64, error) {
			o.Model.V0 = max(o.Vol*o.Vol, read.LeastVariance)
			return o.Boundary(c.ctx, clock.Eve())
		}),
	},
	{
		Name:    "SVFIT",
		Summary: "Heston's model fitted to American quotes, as a report that serves as SVPRICE's model.",
		Details: "It fits up to 300 out-of-the-money quotes of the latest date, weighted by their spreads, at the yields that they imply " +
			"unless they have a yield column; cash dividends come on top of either. Rmse is in vol points, and inside spread the share priced within a cent of it; both are over the quotes fitted.",
		Params: []*Param{quotesParam, svFitOptions, dividendsParam}, Slow: true,
		Example: Example{[]any{exampleQuotes}, "model, heston; v0, 0.04"},
		eval:    hestonReport,
	},
	impliedYieldFunction,
}

// underModel returns the evaluator of a function of a contract and its own copy of the model.
func underModel(f func(*call, *stochvol.Option, read.Clock) (float64, error)) func(*call) (cell.Grid, error) {
	return func(c *call) (cell.Grid, error) {
		v0 := 0.0
		if slices.Contains(c.function.Params, volParam) {
			v0 = 1 // it may be left out, since vol replaces it
		}
		model := func(yield float64) (*stochvol.Model, error) {
			o := read.NewOptions("model", c.arg(modelParam))
			m := read.Model(o, v0, yield)
			if m == nil || !o.Has("theta") {
				o.Fail(errors.New(`model must give v0, kappa, theta, volofvol and rho, as in "` + exampleHeston + `"`))
			}
			return m, o.Err()
		}
		if _, err := model(0); err != nil {
			return cell.Grid{}, err
		}
		return each(heavy, func(in *inputs) (float64, error) {
			m, _ := model(in.Yield) // a random yield reverts to today's unless the model says otherwise
			return f(c, &stochvol.Option{Option: in.Option, Model: m}, in.clock)
		})(c)
	}
}

// latestExpiries returns the quotes of a table's last date by expiry, at a rate as atRate takes it.
func latestExpiries(t *quotes.Table, rate float64) ([][]quotes.Quote, error) {
	all, err := atRate(t, rate)
	return quotes.GroupBy(quotes.Latest(all), byEnd), err
}

// chainToFit returns the latest quotes of a table, with the dividends up to each expiry.
func chainToFit(t *quotes.Table, rate float64, schedule read.Schedule) (calibrate.Chain, error) {
	expiries, err := latestExpiries(t, rate)
	if err != nil {
		return calibrate.Chain{}, err
	}
	chain := calibrate.Chain{Expiries: expiries, ImplyYields: !t.Has(columns.Yield) && !expiries[0][0].Future}
	for _, group := range expiries {
		dividends, err := schedule.Within(read.Clock{AsOf: group[0].Date}, group[0].Expiry)
		if err != nil {
			return chain, err
		}
		chain.Dividends = append(chain.Dividends, dividends)
	}
	return chain, nil
}

func hestonReport(c *call) (cell.Grid, error) {
	o := read.NewOptions("options", c.arg(svFitOptions))
	days := read.Within(0, read.MaxYears*calendar.DaysPerYear)
	rate, fewest, most := o.Get("rate", read.Rate, math.NaN()), o.Get("mindays", days, 7), o.Get("maxdays", days, math.Inf(1))
	t, _, err := c.table(quotesParam, o)
	if err = cmp.Or(o.Err(), err); err != nil {
		return cell.Grid{}, err
	}
	schedule, err := read.DividendsOf(c.arg(dividendsParam), t.Underlying)
	if err != nil {
		return cell.Grid{}, err
	}
	fit, err := fitted(c, c.arg(quotesParam), []any{rate, fewest, most, schedule}, func() (*calibrate.Fit, error) {
		chain, err := chainToFit(t, rate, schedule)
		if err != nil {
			return nil, err
		}
		chain.Uses = func(years float64) bool {
			const rounding = 1e-6
			left := years * calendar.DaysPerYear
			return fewest-rounding <= left && left <= most+rounding
		}
		fit, err := chain.Heston(c.ctx)
		switch {
		case errors.Is(err, calibrate.ErrNoPairs):
			err = errors.New("quotes has no yield column, and no strike has both a call and a put to imply one; add the column")
		case errors.Is(err, calibrate.ErrNoExpiry):
			err = fmt.Errorf("quotes has no expiry between mindays, %g, and maxdays; change those in options", fewest)
		}
		return fit, err
	})
	if err != nil {
		return cell.Grid{}, err
	}
	dropped := 0
	for _, count := range t.Dropped {
		dropped += count
	}
	var r report
	r.add("model", "heston")
	r.add("v0", fit.V0)
	r.add("kappa", fit.Kappa)
	r.add("theta", fit.Theta)
	r.add("volofvol", fit.VolOfVol)
	r.add("rho", fit.Rho)
	r.add("rmse", 100*fit.VolError)
	r.add("inside spread", fit.Inside)
	r.add("quotes", fit.Quotes)
	r.add("dropped", dropped)
	r.add("on a bound", cmp.Or(strings.Join(fit.OnBound, ", "), "none"))
	r.add("feller", 2*fit.Kappa*fit.Theta >= fit.VolOfVol*fit.VolOfVol)
	r.add("starts agreeing", fmt.Sprintf("%d of %d", fit.Agreeing, fit.Starts))
	return r.Grid, nil
}
