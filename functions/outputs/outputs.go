// Package outputs names the figures that can be asked of one contract, and computes
// them in desk units. AMERGREEKS, EUROGREEKS and filled chains all use it.
package outputs

import (
	"fmt"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/functions/vanilla"
)

// Output is one figure.
type Output uint8

// The outputs.
const (
	Price Output = iota
	Delta
	Gamma
	Theta          // per calendar day
	Vega           // per percentage point
	Rho            // per percentage point
	YieldRho       // per percentage point
	European       // the price without early exercise
	EarlyPremium   // price less European
	TimeValue      // price less the exercise value: the delayed-exercise premium
	Boundary       // today's critical spot
	Exercise       // whether to exercise today
	NextExDate     // in the option's life
	ExDateBoundary // the critical spot just before it
)

var names = []string{"price", "delta", "gamma", "theta", "vega", "rho", "yieldrho", "european",
	"earlypremium", "timevalue", "boundary", "exercise", "nextexdate", "exdateboundary"}

func (o Output) String() string { return names[o] }

// List is the outputs wanted, in order.
type List []Output

// Greeks is the default list.
var Greeks = List{Price, Delta, Gamma, Theta, Vega, Rho}

// Names returns every output's name, split by commas.
func Names() string { return strings.Join(names, ", ") }

// String returns the names, split by commas.
func (l List) String() string {
	words := make([]string, len(l))
	for i, o := range l {
		words[i] = o.String()
	}
	return strings.Join(words, ",")
}

// Parse reads names from cells, each of which may hold several, split by commas.
// With no names it returns Greeks.
func Parse(cells ...cell.Value) (List, error) {
	var list List
	for _, v := range cells {
		if v.IsVoid() {
			continue
		}
		if v.Kind() != cell.KindText {
			return nil, read.Refuse("outputs", v, "names from "+Names())
		}
		for name := range strings.FieldsFuncSeq(v.String(), func(r rune) bool { return r == ',' || r == ';' }) {
			if i := slices.Index(names, read.Key(name)); i >= 0 {
				list = append(list, Output(i))
			} else if read.Key(name) != "" {
				return nil, fmt.Errorf("outputs has %s, but the names are %s", cell.Text(strings.TrimSpace(name)).Quoted(), Names())
			}
		}
	}
	if list == nil {
		return Greeks, nil
	}
	return list, nil
}

// set is a List as bits.
type set uint16

func (s set) has(outputs ...Output) bool {
	return slices.ContainsFunc(outputs, func(o Output) bool { return s&(1<<o) != 0 })
}

// facts is what the outputs are made from, each computed only if one needs it.
type facts struct {
	option.Greeks
	european float64
	region   option.Region
}

func gather(o *vanilla.Option, clock read.Clock, wanted set) (f facts, err error) {
	var bumps option.Bumps
	for i, output := range [...]Output{Vega, Rho, YieldRho} {
		if wanted.has(output) {
			bumps |= option.BumpVol << i
		}
	}
	if bumps != 0 || wanted.has(Delta, Gamma, Theta) {
		f.Greeks, err = o.Greeks(bumps)
	} else if wanted.has(Price, EarlyPremium, TimeValue) {
		f.Price, err = o.Price()
	}
	if err == nil && wanted.has(European, EarlyPremium) {
		held := *o
		held.Style = option.European
		f.european, err = held.Price()
	}
	if err == nil && wanted.has(Boundary, Exercise) {
		f.region, err = o.RegionToday(clock.Eve())
	}
	return f, err
}

// Fill sets out[i] to output l[i] of the option. One that does not exist, such as the
// boundary of a call that is never exercised, is #N/A with the reason.
func (l List) Fill(out []cell.Value, o *vanilla.Option, clock read.Clock) error {
	var wanted set
	for _, output := range l {
		wanted |= 1 << output
	}
	f, err := gather(o, clock, wanted)
	if err != nil {
		return err
	}
	numbers := [...]float64{
		Price: f.Price, Delta: f.Delta, Gamma: f.Gamma, Theta: f.Theta / calendar.DaysPerYear,
		Vega: f.Vega / 100, Rho: f.Rho / 100, YieldRho: f.YieldRho / 100,
		European: f.european, EarlyPremium: f.Price - f.european, TimeValue: f.Price - o.Payoff(o.Spot),
	}
	for i, output := range l {
		switch {
		case int(output) < len(numbers):
			out[i] = cell.Number(numbers[output])
		case output == Exercise:
			out[i] = cell.Bool(f.region.Contains(o.Spot) && o.Payoff(o.Spot) > 0)
		case output == Boundary && f.region.Empty():
			out[i] = cell.Error(cell.NoValue, WhyHold(o, clock))
		case output == Boundary:
			out[i] = cell.Number(f.region.Edge(o.Type))
		case len(o.Dividends) == 0:
			out[i] = noExDate
		case output == NextExDate:
			out[i] = clock.Show(o.Dividends[0].Time)
		default:
			out[i] = notBeforeDrop
			if region := o.RegionBeforeDrop(0); !region.Empty() {
				out[i] = cell.Number(region.Edge(o.Type))
			}
		}
	}
	return nil
}

var (
	noExDate      = cell.Error(cell.NoValue, "no ex-date falls in the option's life")
	notBeforeDrop = cell.Error(cell.NoValue, "exercise just before the next ex-date is not optimal at any spot")
)

// WhyHold says why an option has no critical spot today.
func WhyHold(o *vanilla.Option, clock read.Clock) string {
	const never = "exercise today is not optimal at any spot: "
	switch {
	case o.Style == option.European:
		return "a European option cannot be exercised before expiry"
	case len(o.Dividends) > 0 && o.Type == option.Call && o.Dividends[0].Time <= clock.Eve():
		return never + "the dividend is worth less than the interest on the strike"
	case len(o.Dividends) > 0:
		return never + "it pays to wait for the next ex-date, " + clock.Describe(o.Dividends[0].Time)
	case max(o.Rate, o.Yield) < 0 && o.Type.Sign()*(o.Yield-o.Rate) > 0:
		return never + "at these negative rates the exercise region opens only nearer to expiry; see EXREGION"
	case o.Type == option.Call:
		return never + "the stock yields nothing that a call's holder would gain by it"
	}
	return never + "the strike earns no interest that a put's holder would gain by it"
}
