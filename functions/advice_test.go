package functions

import (
	"math"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
)

func TestTonightOrTheNextClose(t *testing.T) {
	advice := func(kind string, spot float64, dividends, asof, calendar any) []cell.Value {
		return run(t, "AMERGREEKS", kind, spot, 100, "2026-05-15", 0.04, 0, 0.2, dividends, asof, "boundary,exercise,exercisegain,price", calendar).Cells
	}
	// A put this deep is sure to be exercised, so tonight gains the interest between two settlements.
	for asof, days := range map[string]float64{
		"2026-03-18": 1, "2026-03-19": 3, "2026-03-19 11:00": 3, "2026-03-20": 1, "2026-03-21": 1, // Wednesday to Saturday
		"2026-04-01": 4, // the next close settles after Good Friday
	} {
		Near(t, asof, numberIn(t, advice("put", 50, nil, asof, "US")[2]), -100*math.Expm1(-0.04*days/365), 1e-9)
	}
	refuses(t, run(t, "EXBOUNDARY", "put", 100, "2026-11-20", 0.04, 0, 0.2, nil, "2026-10-09", "US").Cells[0], "#N/A", "settles on the same day")

	// With even days, the boundary is the continuous one moved by 0.5826 of a day's deviation; the next term is of order a day.
	continuous, daily := advice("put", 90, nil, "2026-01-15", "none"), advice("put", 90, nil, "2026-01-15", "daily")
	Near(t, "the daily boundary", numberIn(t, daily[0]), numberIn(t, continuous[0])*math.Exp(0.5826*0.2/math.Sqrt(365)), 0.05)
	if daily[3] != continuous[3] {
		t.Error("a calendar changed the price")
	}
	edge := numberIn(t, daily[0])
	if inside, outside := advice("put", edge-0.01, nil, "2026-01-15", "daily"), advice("put", edge+0.01, nil, "2026-01-15", "daily"); !inside[1].True() || outside[1].True() ||
		numberIn(t, inside[2]) <= 0 || numberIn(t, outside[2]) >= 0 {
		t.Errorf("inside the boundary: %v; outside: %v", inside, outside)
	}

	// Thursday is the last chance before an ex-date on Easter Monday, by name or by a range of closed dates.
	dividends := [][]any{{"2026-04-06", 1.5}}
	for _, calendar := range []any{"US", "us", [][]any{{"Holiday", "Date"}, {"Good Friday", "2026-04-03"}}} {
		if !advice("call", 130, dividends, "2026-04-02", calendar)[1].True() || advice("call", 130, dividends, "2026-04-01", calendar)[1].True() {
			t.Errorf("with %v, Thursday is not the day", calendar)
		}
	}
	if advice("call", 130, dividends, "2026-04-02", "weekdays")[1].True() {
		t.Error("with Friday open, the call should wait")
	}
	// Deep in the money it gains the dividend, less the interest from Easter Monday to the Monday after expiry.
	Near(t, "the dividend", numberIn(t, advice("call", 200, dividends, "2026-04-02", "US")[2]), 1.5+100*math.Expm1(-0.04*42/365), 1e-6)

	refuses(t, run(t, "EXBOUNDARY", "put", 100, 1, 0.04, 0, 0.2, nil, nil, "US").Cells[0], "calendar", "needs asof")
	refuses(t, advice("put", 90, nil, "2026-01-15", "Tokyo")[0], `"Tokyo"`, "Eurex")
}

// The closed forms of Black-Scholes, with d₁ = 0.35 and d₂ = 0.15.
func TestSecondOrderGreeks(t *testing.T) {
	const d1, d2, vol = 0.35, 0.15, 0.2
	density := math.Exp(-d1*d1/2) / math.Sqrt(2*math.Pi)
	got := run(t, "AMERGREEKS", "call", 100, 100, 1, 0.05, 0, vol, nil, nil, "vanna,volga,charm,forward").Cells
	for i, want := range []float64{-density * d2 / vol / 100, 100 * density * d1 * d2 / vol / 1e4, -density * (0.05/vol - d2/2) / 365, 100 * math.Exp(0.05)} {
		Near(t, i, numberIn(t, got[i]), want, 1e-3*math.Abs(want)) // the differences' steps of 1%, squared, with room
	}
}

func TestHolidays(t *testing.T) {
	if got := cell.Literal(run(t, "HOLIDAYS", "2026-12-24", "2027-01-01", "Eurex")); got != "{46380;46381;46387;46388}" {
		t.Errorf("Eurex at the year's end: %s", got)
	}
	refuses(t, run(t, "HOLIDAYS", "2026-12-24", "2026-01-01").Cells[0], "to is 2026-01-01")
	refuses(t, run(t, "HOLIDAYS", 1, 2).Cells[0], "from is 1")
}

// The quotes hold a vol of 20% and one report that moves the price by 8%. Whether an expiry
// between them has that variance depends on the report's date alone.
func TestAChainsEventsPlaceTheirVariance(t *testing.T) {
	vol := func(years, report float64) float64 {
		if years < report {
			return 0.2
		}
		return math.Sqrt(0.04 + 0.08*0.08/years)
	}
	rows := [][]any{{"type", "spot", "strike", "years", "rate", "market"}, {"call", 100, 100, 0.15, 0, nil}}
	for _, years := range []float64{0.05, 0.25, 0.41} {
		for _, strike := range []float64{95, 98, 100, 102, 105} {
			rows = append(rows, []any{"call", 100, strike, years, 0, value(t, "AMERCALL", 100, strike, years, 0, 0, vol(years, 0.1))})
		}
	}
	for _, report := range []float64{0.1, 0.2} {
		got := run(t, "AMERCHAIN", rows, "fairvol", nil, nil, report).At(1, 0)
		Near(t, report, numberIn(t, got), vol(0.15, report), 1e-4) // the search for the lump stops at 1e-4 of it
	}
}
