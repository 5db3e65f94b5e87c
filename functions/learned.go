package functions

import (
	"cmp"
	"math"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/learn"
	"snell/functions/lru"
	"snell/functions/quotes"
	"snell/functions/read"
)

// state returns an optional form of a parameter, which is NaN when it is left out.
func state(p *Param, help string) *Param {
	return &Param{Name: p.Name, Help: help, Optional: true, set: p.set, rule: func(name string, v cell.Value) (float64, error) {
		if v.IsBlank() || p == volParam && v.IsVoid() {
			return omitted, nil
		}
		return p.rule(name, v)
	}}
}

// omitted stands for a state that is left out, until stated turns it into NaN, which marks
// a bad cell while ranges are read.
const omitted = math.MaxFloat64

func stated(x float64) float64 {
	if x == omitted {
		return math.NaN()
	}
	return x
}

const smoothingHelp = "bandwidth, timebandwidth, volbandwidth, yieldbandwidth, lambda"

var (
	quotesParam = &Param{Name: "quotes", Help: "A table under a header: type, spot, strike, years (or expiry and date), market (or bid and ask), and optionally rate, yield, vol, weight"}
	rateState   = state(rateParam, "Rate at which to price; the quotes' own if left out")
	yieldState  = state(yieldParam, "Yield at which to price; the quotes' own, or what they imply, if left out")
	volState    = state(volParam, "State of the market's vol at which to price; the quotes' own if left out")
	fitOptions  = optionsParam("The names are method (surface, kernel, local, spline or basis), condition (all, vol, yield or none), rate, spot (checked, or given to keep one that the quotes contradict), " + smoothingHelp + "; " + readingHelp)
	npParams    = []*Param{quotesParam, typeParam, spotParam, strikeParam, expiryParam, rateState, yieldState, volState, fitOptions, asofParam, knownDividends, knownEvents}

	exercisesParam  = &Param{Name: "exercises", Help: "A table under a header: type, spot, strike, years (or expiry and date), count, and optionally yield, vol"}
	boundaryOptions = optionsParam("The names are method (kernel or local, when yield or vol is given), " + smoothingHelp + "; " + readingHelp)
	dataParam       = &Param{Name: "data", Help: "Quotes or exercises, with a column for the variable"}
	variableParam   = &Param{Name: "variable", Help: `"vol" or "yield"`, rule: read.Word("vol", "yield"), set: setVariety}
	testOptions     = optionsParam("The names are draws and seed; " + readingHelp)
	hedgeOptions    = optionsParam("The names are paths, seed, and those of NPPRICE")
)

var learned = []*Function{
	{
		Name:    "NPPRICE",
		Summary: "Price learned from market quotes, with no model of the volatility.",
		Details: "The default method, surface, smooths the implied vol against the forward, on a clock of trading days, and is free of arbitrage; the others are those of the " +
			"papers. Only the surface takes dividends and events. European quotes give European prices. A contract far outside the quotes is #N/A. The kernel, local and spline methods do not depend on the rate, nor " +
			"on a yield that the quotes do not have.",
		Params: npParams, Slow: true,
		Example: Example{[]any{exampleQuotes, "put", 100, 102.5, 0.25}, "4.79"},
		eval:    fromQuotes((*learn.Model).Price),
	},
	{
		Name:    "NPDELTA",
		Summary: "Delta of NPPRICE, with the smile moving along with the spot.",
		Params:  npParams, Slow: true,
		Example: Example{[]any{exampleQuotes, "put", 100, 102.5, 0.25}, "-0.5"},
		eval:    fromQuotes((*learn.Model).Delta),
	},
	{
		Name:    "NPVOL",
		Summary: "Implied volatility of NPPRICE, in the style of the quotes.",
		Params:  npParams, Slow: true,
		Example: Example{[]any{exampleQuotes, "put", 100, 102.5, 0.25}, "0.19"},
		eval:    fromQuotes((*learn.Model).ImpliedVol),
	},
	{
		Name:    "NPREPORT",
		Summary: "What NPPRICE's fit chose, its errors in and out of sample, and the quotes that it dropped.",
		Details: "Errors are in money. Out of sample means every fifth quote, priced by a fit to the others. Inside means within a cent of the spread. " +
			"Given events, the implied earnings move is the standard deviation of the return that the next report adds.",
		Params: []*Param{quotesParam, fitOptions, knownDividends, knownEvents, asofParam}, Slow: true,
		Example: Example{[]any{exampleQuotes}, "method, surface; quotes, 6"},
		eval:    fitReport,
	},
	{
		Name:    "NPBOUNDARY",
		Summary: "The spot/strike at which holders really exercise, learned from exercise counts.",
		Details: "It is a smoothing spline in time or, with yield or vol given, a kernel regression on those too.",
		Params: []*Param{exercisesParam, typeParam, expiryParam, state(yieldParam, "Yield on which to condition"),
			state(volParam, "Vol on which to condition"), boundaryOptions}, Slow: true,
		Example: Example{[]any{[][]any{{"type", "spot", "strike", "years", "count"}, {"put", 92, 100, 0.1, 30}, {"put", 90, 100, 0.2, 10},
			{"put", 88, 100, 0.3, 20}, {"put", 86, 100, 0.4, 5}}, "put", 0.25}, "0.89"},
		eval: learnedBoundary,
	},
	{
		Name:    "NPTEST",
		Summary: "Tests whether vol, or yield, helps to explain prices or exercises.",
		Details: "It is Aït-Sahalia, Bickel and Stoker's test, with a bootstrapped null. A p-value below 0.05 says that the variable matters.",
		Params:  []*Param{dataParam, variableParam, testOptions}, Slow: true,
		Example: Example{[]any{examplePanel(), "vol"}, "p-value, 0.0025; matters at 5%, TRUE"},
		eval:    exclusionTest,
	},
	{
		Name:    "NPHEDGE",
		Summary: "Hedging errors of the learned formula and of the model, on paths on which the model is true.",
		Details: "Kappa is the mean integral of (S/K)² times the squared error in delta, and xi the mean size of the discounted profit or " +
			"loss of a daily hedge up to exercise. Model xi is what daily rebalancing alone costs.",
		Params: market([]*Param{quotesParam, typeParam}, hedgeOptions), Slow: true,
		Example: Example{[]any{exampleQuotes, "put", 100, 100, 0.25, 0.04, 0, 0.2}, "kappa, 0.0005"},
		eval:    hedgeReport,
	},
}

// exampleQuotes are American prices at 4%, with vols that fall from 22% to 18% across the strikes.
var exampleQuotes = [][]any{{"type", "spot", "strike", "years", "market", "rate"},
	{"put", 100, 90, 0.25, 0.77, 0.04}, {"put", 100, 95, 0.25, 1.76, 0.04}, {"put", 100, 100, 0.25, 3.56, 0.04},
	{"call", 100, 100, 0.25, 4.49, 0.04}, {"call", 100, 105, 0.25, 2.17, 0.04}, {"call", 100, 110, 0.25, 0.83, 0.04}}

// examplePanel is puts at the money, whose price is about 0.4·vol·√years of the strike.
func examplePanel() [][]any {
	rows := [][]any{{"type", "spot", "strike", "years", "vol", "market"}}
	for i := range 30 {
		years, vol := float64(1+i%3)/4, float64(15+i/3)/100
		rows = append(rows, []any{"p", 100, 100, years, vol, math.Round(4000*vol*math.Sqrt(years)) / 100})
	}
	return rows
}

func readSmoothing(o *read.Options, s *learn.Settings) {
	positive := read.Within(1e-9, 1e9)
	for v, name := range learn.BandwidthNames {
		s.Bandwidths[v] = o.Get(name, positive, 0)
	}
	s.Lambda = o.Get("lambda", read.Within(1e-30, 1e30), 0)
}

func (r *report) addErrors(sample string, e learn.Errors, err error) {
	for i, name := range []string{"mean error", "rms error", "inside"} {
		name += " " + sample
		if err != nil {
			r.add(name, Failure(err))
		} else {
			r.add(name, []float64{e.Mean, e.RootSquare, e.Inside}[i])
		}
	}
}

func fitReport(c *call) (cell.Grid, error) {
	c.reportsDrops = true
	m, t, err := c.model(read.NewOptions("options", c.arg(fitOptions)), 0)
	if err != nil {
		return cell.Grid{}, err
	}
	var r report
	r.add("method", learn.MethodNames[m.Method])
	r.add("quotes", len(m.Used))
	for _, f := range m.Findings() {
		r.add(f.Name, f.Value)
	}
	e, err := m.Score(c.ctx, m.Used)
	r.addErrors("in sample", e, err)
	e, err = m.HoldOut(c.ctx, t)
	r.addErrors("out of sample", e, err)
	for reason, count := range t.Dropped {
		r.add("dropped: "+quotes.Reason(reason).String(), count)
	}
	r.add("dropped: on a date not used", len(t.Quotes)-len(m.Used))
	r.add("dropped: adjusted series", t.Adjusted)
	for _, f := range m.MarketFindings() {
		r.add(f.Name, f.Value)
	}
	return r.Grid, c.ctx.Err()
}

func learnedBoundary(c *call) (cell.Grid, error) {
	o := read.NewOptions("options", c.arg(boundaryOptions))
	s := learn.Settings{Method: learn.Kernel + learn.Method(o.Word("method", "kernel", "local"))}
	readSmoothing(o, &s)
	t, _, err := c.table(exercisesParam, o)
	if err = cmp.Or(o.Err(), err); err != nil {
		return cell.Grid{}, err
	}
	// The fits of this call, so that its range is hashed once for each and not for every cell.
	local := lru.New[[3]bool, *learn.Boundary](8)
	return each(quick, func(in *inputs) (float64, error) {
		byVol, byYield := in.Vol != omitted, in.Yield != omitted
		b, err := local.Compute(c.ctx, [3]bool{in.Type > 0, byVol, byYield}, func() (*learn.Boundary, int, error) {
			b, err := fitted(c, c.arg(exercisesParam), []any{s, in.Type, byVol, byYield}, func() (*learn.Boundary, error) {
				return learn.FitBoundary(c.ctx, t, in.Type, byVol, byYield, s)
			})
			return b, 1, err
		})
		if err != nil {
			return 0, err
		}
		return b.At(in.Expiry, in.Vol, in.Yield)
	})(c)
}

func readSeed(o *read.Options) uint64 { return uint64(o.Int("seed", 0, 1<<53, 1)) }

func exclusionTest(c *call) (cell.Grid, error) {
	o := read.NewOptions("options", c.arg(testOptions))
	draws, seed := o.Int("draws", 19, 9999, 399), readSeed(o)
	in, err1 := c.one()
	t, _, err2 := c.table(dataParam, o)
	if err := cmp.Or(err1, err2, o.Err()); err != nil {
		return cell.Grid{}, err
	}
	e, err := learn.TestExclusion(c.ctx, t, []columns.Role{columns.Vol, columns.Yield}[in.variety], draws, seed)
	var r report
	r.add("p-value", e.PValue)
	r.add("matters at 5%", e.PValue <= 0.05)
	r.add("statistic", e.Statistic)
	r.add("mean squared gap", e.Gap)
	r.add("rows", e.Rows)
	r.add("clusters", e.Clusters)
	r.add("draws", draws)
	return r.Grid, err
}

func hedgeReport(c *call) (cell.Grid, error) {
	in, err := c.one()
	if err != nil {
		return cell.Grid{}, err
	}
	o := read.NewOptions("options", c.arg(hedgeOptions))
	paths, seed := o.Int("paths", 10, learn.MaxRebalancings, 500), readSeed(o)
	m, _, err := c.model(o, in.Rate)
	if err != nil {
		return cell.Grid{}, err
	}
	h, err := m.Hedge(c.ctx, in.Contract, in.Market, paths, seed)
	var r report
	for i, name := range []string{"kappa", "xi", "model xi"} {
		f := []learn.Figure{h.Kappa, h.Xi, h.ModelXi}[i]
		r.add(name, f.Value)
		r.add(name+" stderr", f.Error)
	}
	r.add("outside the data", h.Outside)
	r.add("method", learn.MethodNames[m.Method])
	r.add("paths", paths)
	r.add("steps", h.Steps)
	return r.Grid, err
}
