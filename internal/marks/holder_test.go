package marks

import (
	"math"
	"testing"

	"snell/functions/calendar"
	"snell/functions/european"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/exchange"
	"snell/internal/reference"
)

func date(text string) calendar.Date { return reference.Must(calendar.Parse(text, calendar.Unknown)) }

func contract(kind option.Type, spot, days float64, dividends []option.Dividend) *vanilla.Option {
	return &vanilla.Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: days * day}, Market: option.Market{Spot: spot, Rate: 0.05, Vol: 0.2}, Dividends: dividends}
}

// A put that will surely be exercised gains the interest between two settlement dates, read off a calendar.
func TestASurePutGainsOneNightsInterest(t *testing.T) {
	us := HolderOn(exchange.US)
	for now, days := range map[string]float64{
		"2026-03-04": 1, "2026-03-05": 3, "2026-03-06": 1, "2026-03-07": 1, // Wednesday to Saturday
		"2026-04-01": 4, // Good Friday
		"2026-10-09": 0, // Columbus Day
		"2019-01-23": 3, // a Wednesday, when it took two days
	} {
		a := us.Advise(contract(option.Put, 50, 30, nil), date(now), true)
		reference.Near(t, now, a.Gain, -100*math.Expm1(-0.05*days*day), 1e-6) // the lattice's rounding
		if a.Exercise != (days > 0) || us.EarnsNothing(date(now)) != (days == 0) {
			t.Errorf("%s: %+v", now, a)
		}
	}
}

// With one night left, holding is a European option on the variance and the interest of that night.
func TestTheLastNightIsBlackScholes(t *testing.T) {
	for now, c := range map[string]struct{ days, settles, variance float64 }{
		"2026-03-05":       {1, 3, 1},
		"2026-03-06":       {3, 1, 3},
		"2026-03-05 12:45": {1 + 3.25/24, 3, (1 + 3.25/24) / 1.5}, // half of the session is left
		"2026-03-08":       {2, 1, 1},                             // from a Sunday, Monday's is half
	} {
		a := HolderOn(exchange.US).Advise(contract(option.Put, 99, c.days, nil), date(now), true)
		held := european.Price(option.Contract{Type: option.Put, Strike: 100, Expiry: c.settles * day},
			option.Market{Spot: 99, Rate: 0.05, Vol: 0.2 * math.Sqrt(c.variance/c.settles)})
		reference.Near(t, now, a.Gain, 1-held, 1e-4) // the lattice's error, under a hundredth of a day's interest
	}
}

func TestTheEveOfAnExDate(t *testing.T) {
	us := HolderOn(exchange.US)
	for _, c := range []struct {
		now  string
		days float64 // to the ex-date
		eve  bool
	}{{"2026-03-04", 1, true}, {"2026-03-04", 2, false}, {"2026-03-06", 3, true}, {"2026-04-02", 4, true}, {"2026-03-07", 2, false}} {
		a := us.Advise(contract(option.Call, 150, 8, paying(c.days, 1)), date(c.now), true)
		if a.Eve != c.eve || a.Exercise != c.eve {
			t.Errorf("%+v: %+v", c, a)
		}
		if c.eve {
			reference.Near(t, c, a.Gain, 1, 100*0.05*10*day) // the dividend, less the interest on the strike
		}
	}
	// A dividend that goes before the first close is gone from the spot by then.
	with, without := us.Advise(contract(option.Put, 96, 6, paying(2, 1)), date("2026-03-07"), true), us.Advise(contract(option.Put, 95, 6, nil), date("2026-03-07"), true)
	reference.Near(t, "gain", with.Gain, without.Gain, 1e-12)
	reference.Near(t, "boundary", with.Boundary, without.Boundary+1, 1e-12)

	for spot, want := range map[float64]Advice{101: {Boundary: 100, Exercise: true}, 98: {Boundary: 100, Gain: -2}} {
		if a := us.Advise(contract(option.Call, spot, 1, nil), date("2026-03-06"), true); a != want {
			t.Errorf("on the last trading day, at %g: %+v", spot, a)
		}
	}
}

func TestCloseNear(t *testing.T) {
	us := HolderOn(exchange.US)
	for _, c := range []struct {
		now        string
		days, want float64
		before     bool
	}{{"2026-03-04", 3, 5, false}, {"2026-03-04", 5, 2, true}, {"2026-03-04", 1, 0, true}, {"2026-03-07", 2, 0, false}, {"2026-03-04 10:00", 1, 1.25, false}} {
		reference.Near(t, c, us.CloseNear(date(c.now), c.days*day, c.before), c.want*day, 1e-12)
	}
}

func TestTheContinuousRule(t *testing.T) {
	// The put's boundary is 80.88 (testdata has it from QuantLib).
	for spot, want := range map[float64]bool{80.8: true, 81: false, 100: false} {
		m := Alone(contract(option.Put, spot, 365, nil))
		reference.Must(m.Advise(day, false))
		a := reference.Must(m.Advise(day, true))
		reference.Near(t, "boundary", a.Boundary, 80.88, 0.01)
		reference.Near(t, "gain", a.Gain, 100-spot-reference.Must(m.Price()), 0)
		if a.Exercise != want {
			t.Errorf("at %g: %+v", spot, a)
		}
	}
	for _, m := range []Mark{Alone(contract(option.Call, 150, 30, paying(9, 1))), Alone(contract(option.Put, 60, 30, paying(1, 0.001)))} {
		reference.Near(t, "gain off a call's eve", reference.Must(m.Advise(day, true)).Gain, m.Payoff(m.Spot)-reference.Must(m.Price()), 0)
	}
	m := Alone(contract(option.Call, 150, 1, paying(1, 1)))
	reference.Near(t, "gain on an eve", reference.Must(m.Advise(day, true)).Gain, 150-100-(150-101*math.Exp(-0.05*day)), 1e-9)
}

// The closed forms of Black-Scholes. The differences are good to 1e-4 of themselves.
func TestSecondOrderGreeks(t *testing.T) {
	m := Alone(contract(option.Call, 105, 365, nil))
	d1 := (math.Log(1.05)+0.05)/0.2 + 0.1
	d2, density := d1-0.2, normal.PDF(d1)
	vanna, volga, _ := m.VannaVolga()
	reference.Near(t, "vanna", vanna, -density*d2/0.2, 1e-3)
	reference.Near(t, "volga", volga, 105*density*d1*d2/0.2, 1e-2)
	reference.Near(t, "charm", reference.Must(m.Charm()), -density*(0.05/0.2-d2/2), 1e-5)
}

func TestAMarkLaterOn(t *testing.T) {
	m := Alone(contract(option.Call, 100, 30, append(paying(10, 1), paying(20, 2)...)))
	m.Now = wednesday
	for days, spot := range map[float64]float64{9: 100, 10: 99, 25: 97} {
		then := m.After(days * day)
		if then.Spot != spot || then.Now != wednesday+calendar.Date(days) || len(then.Dividends) != 2-int(days/10) {
			t.Errorf("after %g days: %+v", days, then)
		}
		reference.Near(t, "expiry", then.Expiry, (30-days)*day, 1e-15)
	}
}
