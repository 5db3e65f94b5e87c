package outputs

import (
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/functions/vanilla"
	"snell/internal/marks"
)

// set is a List as bits.
type set uint32

func (s set) has(outputs ...Output) bool {
	return slices.ContainsFunc(outputs, func(o Output) bool { return s&(1<<o) != 0 })
}

// facts is what the outputs are made from, each computed only if one needs it.
type facts struct {
	option.Greeks
	marks.Advice
	european, fair, vanna, volga, charm, futuresRho float64
}

func (f *facts) greeks(m *marks.Mark, wanted set) (err error) {
	var bumps option.Bumps
	for i, output := range [...]Output{Vega, Rho, YieldRho} {
		if wanted.has(output) {
			bumps |= option.BumpVol << i
		}
	}
	if m.Future && wanted.has(Rho) || wanted.has(FuturesRho) {
		bumps |= option.BumpRate | option.BumpYield
	}
	if bumps != 0 || wanted.has(Delta, Gamma, Theta) {
		f.Greeks, err = m.Greeks(bumps)
	} else if wanted.has(Price, EarlyPremium, TimeValue) {
		f.Price, err = m.Price()
	}
	f.futuresRho = f.Rho + f.YieldRho
	if m.Future {
		f.Rho = f.futuresRho
	}
	return err
}

func (f *facts) gather(m *marks.Mark, wanted set) error {
	err := f.greeks(m, wanted)
	if err == nil && wanted.has(European, EarlyPremium) {
		held := m.Option
		held.Style = option.European
		f.european, err = held.Price()
	}
	if err == nil && wanted.has(Boundary, Exercise, ExerciseGain) && m.Style != option.European {
		f.Advice, err = m.Advise(read.Clock{AsOf: m.Now}.Eve(), wanted.has(ExerciseGain))
	} else if m.Expiry == 0 {
		worth := m.Type.Sign() * (m.Spot - m.Strike)
		f.Advice = marks.Advice{Boundary: m.Strike, Exercise: worth > 0}
	}
	if err == nil && wanted.has(Fair) {
		fair := m.At(m.FairVol)
		f.fair, err = fair.Price()
	}
	if err == nil && wanted.has(Vanna, Volga) {
		f.vanna, f.volga, err = m.VannaVolga()
	}
	if err == nil && wanted.has(Charm) {
		f.charm, err = m.Charm()
	}
	return err
}

// Fill sets out[i] to output l[i] of the option. One that does not exist, such as the
// boundary of a call that is never exercised, is #N/A with the reason.
func (l List) Fill(out []cell.Value, o *vanilla.Option, clock read.Clock) error {
	m := marks.Alone(o)
	m.Now = clock.AsOf
	return l.FillMark(out, &m)
}

// FillMark is Fill for an option in its market.
func (l List) FillMark(out []cell.Value, m *marks.Mark) error {
	var wanted set
	for _, output := range l {
		wanted |= 1 << output
	}
	var f facts
	if err := f.gather(m, wanted); err != nil {
		return err
	}
	const point = 100
	numbers := [...]float64{
		Price: f.Price, Delta: f.Delta, Gamma: f.Gamma, Theta: f.Theta / calendar.DaysPerYear,
		Vega: f.Vega / point, Rho: f.Rho / point, YieldRho: f.YieldRho / point,
		European: f.european, EarlyPremium: f.Price - f.european, TimeValue: f.Price - m.Payoff(m.Spot),
		Boundary: f.Boundary, ExerciseGain: f.Gain, FairVol: m.FairVol, Fair: f.fair,
		Vanna: f.vanna / point, Volga: f.volga / (point * point), Charm: f.charm / calendar.DaysPerYear, FuturesRho: f.futuresRho / point,
	}
	for i, output := range l {
		switch {
		case output == Exercise:
			out[i] = cell.Bool(f.Exercise)
		case output == Boundary && f.Boundary == 0, output == ExerciseGain && m.Style == option.European:
			out[i] = cell.Error(cell.NoValue, WhyNoBoundary(m, f.Advice))
		case output == NextExDate || output == ExDateBoundary:
			out[i] = nextDrop(m, output)
		case output == BidIV:
			out[i] = sideVol(m, m.Bid)
		case output == AskIV:
			out[i] = sideVol(m, m.Ask)
		case output == Forward:
			out[i] = cell.Number(m.Forward())
		default:
			out[i] = cell.Number(numbers[output])
		}
	}
	return nil
}

var (
	noExDate      = cell.Error(cell.NoValue, "no ex-date falls in the option's life")
	notBeforeDrop = cell.Error(cell.NoValue, "exercise just before the next ex-date is not optimal at any spot")
	noSpread      = cell.Error(cell.NoValue, "bidiv and askiv need a bid and an ask, as in the quotes of AMERCHAIN; for one price, use AMERIV")
)

func nextDrop(m *marks.Mark, output Output) cell.Value {
	if len(m.Dividends) == 0 {
		return noExDate
	} else if output == NextExDate {
		return read.Clock{AsOf: m.Now}.Show(m.Dividends[0].Time)
	}
	o := m.At(m.AdviceVol)
	if region := o.RegionBeforeDrop(0); !region.Empty() {
		return cell.Number(region.Edge(o.Type))
	}
	return notBeforeDrop
}

func sideVol(m *marks.Mark, price float64) cell.Value {
	if math.IsNaN(price) {
		return noSpread
	}
	vol, err := m.ImpliedVol(price)
	if err != nil {
		return cell.Error(cell.NoValue, err.Error())
	}
	return cell.Number(vol)
}

// WhyHold says why an option has no critical spot today.
func WhyHold(o *vanilla.Option, clock read.Clock) string {
	m := marks.Alone(o)
	m.Now = clock.AsOf
	return WhyNoBoundary(&m, marks.Advice{Eve: len(o.Dividends) > 0 && o.Dividends[0].Time <= clock.Eve()})
}

// WhyNoBoundary says why the advice on an option has no critical spot.
func WhyNoBoundary(m *marks.Mark, advice marks.Advice) string {
	const never = "exercise today is not optimal at any spot: "
	switch {
	case m.Style == option.European:
		return "a European option cannot be exercised before expiry"
	case advice.Eve && m.Type == option.Call:
		return never + "the dividend is worth less than the interest on the strike"
	case len(m.Dividends) > 0:
		return never + "it pays to wait for the next ex-date, " + read.Clock{AsOf: m.Now}.Describe(m.Dividends[0].Time)
	case m.Holder != nil && m.Holder.EarnsNothing(m.Now):
		return never + "stock bought tonight settles on the same day as stock bought at the next close"
	case max(m.Rate, m.Yield) < 0 && m.Type.Sign()*(m.Yield-m.Rate) > 0:
		return never + "at these negative rates the exercise region opens only nearer to expiry; see EXREGION"
	case m.Type == option.Call:
		return never + "the stock yields nothing that a call's holder would gain by it"
	}
	return never + "the strike earns no interest that a put's holder would gain by it"
}
