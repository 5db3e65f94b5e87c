package market

import (
	"math"
	"slices"
	"testing"

	"snell/functions/calendar"
	"snell/functions/option"
)

const day, hour = 1.0 / 365, 1.0 / 365 / 24

func daysOf(days ...float64) (years []float64) {
	for _, d := range days {
		years = append(years, d*day)
	}
	return years
}

// The readings are counted by hand, from Wednesday's close or from 12:45, halfway through its session.
func TestClockReadings(t *testing.T) {
	atClose, midday := newClock(wednesday, nil, daysOf(30)), newClock(wednesday+12.75/24, nil, daysOf(30))
	for years, want := range map[float64]float64{day: 1, 17.5 * hour: 0.25, 8.75 * hour: 0.125, 20.75 * hour: 0.625, 2.5 * day: 2.075, 5 * day: 3.3, 28 * day: 4 * 5.3} {
		near(t, "from the close", atClose.at(years), want, 1e-9)
		near(t, "from midday", midday.at(years+3.25*hour), want+0.375, 1e-9)
	}
	near(t, "a year beyond the table", atClose.at(2)-atClose.at(1), 252+113*0.15, 1e-9)
	holiday := newClock(wednesday, func(d calendar.Date) bool { return weekday(d) && d != wednesday+1 }, daysOf(30))
	near(t, "over a holiday", holiday.at(2*day), 1.15, 1e-9)

	// To Thursday, Friday and Monday, at no lag, one day and two.
	for lag, want := range [][3]float64{{1, 2, 5}, {1, 4, 5}, {3, 4, 5}} {
		for i, years := range daysOf(1, 2, 5) {
			near(t, "settled", atClose.settled(years, lag), want[i]*day, 1e-12)
		}
	}
	near(t, "settled, with no dates", (&clock{}).settled(0.1, 1), 0.1, 0)
	near(t, "settled, at no lag", midday.settled(3.25*hour, 0), 3.25*hour, 0)

	// A report dated Friday comes at 09:00 that day or, if late, on Monday. One with a time stays.
	friday := 51.25 * hour
	for late, want := range map[bool][]float64{false: {5 * hour, 44.25 * hour}, true: {5 * hour, 116.25 * hour}} {
		got := midday.schedule([]float64{friday, -day / 2, 5 * hour, friday}, late)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Errorf("late is %v: got %v, want %v", late, got, want)
		}
	}
}

func TestTheWeekdayIsGuessedFromFridays(t *testing.T) {
	if got := guessDay(daysOf(2, 9, 16, 5, 44)); got == 0 || int(got-wednesday)%7 != 0 {
		t.Errorf("a Wednesday is taken for %v", got)
	}
	for _, days := range [][]float64{{2, 9}, {2, 9, 16, 3}, {2, 9, 16, 4}, {2, 9, 16.3}} {
		if got := guessDay(daysOf(days...)); got != 0 {
			t.Errorf("%v gives %v", days, got)
		}
	}
}

func TestTheClockThatMadeThePricesIsChosen(t *testing.T) {
	trading := newClock(wednesday, nil, daysOf(30))
	for want, vol := range map[bool]func(_, years float64) float64{
		false: func(_, _ float64) float64 { return 0.3 },
		true:  func(_, years float64) float64 { return math.Sqrt(3e-4 * trading.at(years) / years) },
	} {
		w := world{spot: 100, exact: true, days: []float64{1, 2, 5, 6, 9, 12, 16}, vol: vol}
		if v := vols(t, Inputs{Quotes: w.quotes(t), Now: wednesday, Spot: 100}); v.TradingDays() != want || v.EarningsMove() != 0 {
			t.Errorf("trading days: got %v, want %v", v.TradingDays(), want)
		}
	}
}

func TestCornersAndSmiles(t *testing.T) {
	trading, dividends := newClock(wednesday, nil, daysOf(90)), []option.Dividend{{Time: 20 * day, Amount: 0.5}}
	w := world{spot: 100, exact: true, days: []float64{2, 5, 9, 72}, dividends: dividends, vol: func(_, years float64) float64 { return math.Sqrt(3e-4 * trading.at(years) / years) }}
	v := vols(t, Inputs{Quotes: w.quotes(t), Now: wednesday, Spot: 100, Dividends: dividends})
	corners := v.Corners(day/2, 80*day, 1.2)
	// Closes of the first week, Fridays and Sundays, both sides of the drop, an expiry and the end.
	for _, want := range append(daysOf(0.5, 1, 2, 3, 4, 5, 9, 11, 58, 60, 65, 67, 20, 72, 80), 20*day-minute) {
		if !slices.ContainsFunc(corners, func(t float64) bool { return math.Abs(t-want) < 1e-9 }) {
			t.Errorf("no corner at %g days", want/day)
		}
	}
	for i := 1; i < len(corners); i++ {
		if ratio := corners[i] / corners[i-1]; ratio <= 1 || ratio > 1.2+1e-9 {
			t.Errorf("%g days follow %g", corners[i]/day, corners[i-1]/day)
		}
	}
	if len(corners) > 60 {
		t.Errorf("%d corners are about one a day", len(corners))
	}
	last := v.Smiles()[3]
	near(t, "vol", last.Vol, w.vol(0, 72*day), 1e-4) // the implied vols' own error
	near(t, "lowest strike", last.Low, math.Log(80/99.5), 1e-5)
	near(t, "highest strike", last.High, math.Log(120/99.5), 1e-5)
}
