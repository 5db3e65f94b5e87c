package market

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/internal/exchange"
)

func date(text string) calendar.Date {
	d, _ := calendar.Parse(text, calendar.Unknown)
	return d
}

// payments reads "date:amount date date:amount", where a date alone repeats the amount.
func payments(text string) (all []Payment) {
	amount := 0.0
	for _, field := range strings.Fields(text) {
		day, figure, given := strings.Cut(field, ":")
		if given {
			amount, _ = strconv.ParseFloat(figure, 64)
		}
		all = append(all, Payment{date(day), amount})
	}
	return all
}

// The expected dates were read off a calendar.
func TestForecast(t *testing.T) {
	const level = "2025-02-13:1 2025-05-08 2025-08-14 2025-11-13 " // second Thursdays
	for _, c := range []struct{ name, history, asof, until, want string }{
		{"third Fridays, by season, around Juneteenth",
			"2024-09-20:1.7 2024-12-20:2 2025-03-21:1.6 2025-06-20:1.75 2025-09-19:1.75 2025-12-19:2.05 2026-03-20:1.65 2026-06-18:1.8", "2026-07-27", "2028-06-30",
			"2026-09-18:1.75 2026-12-18:2.05 2027-03-19:1.65 2027-06-17:1.8 2027-09-17:1.75 2027-12-17:2.05 2028-03-17:1.65 2028-06-16:1.8"},
		{"the trading day after the third Friday",
			"2021-09-20:0.4 2021-12-20 2022-03-21 2022-06-21 2022-09-19 2022-12-19 2023-03-20 2023-06-20 2023-09-18 2023-12-18 2024-03-18 2024-06-24", "", "2025-06-30",
			"2024-09-23:0.4 2024-12-23 2025-03-24 2025-06-23"},
		{"a raise", level + "2026-02-12:1.1", "", "2026-09-01", "2026-05-14:1.1 2026-08-13"},
		{"a cut", level + "2026-02-12:0.25", "", "2026-09-01", "2026-05-14:0.25 2026-08-13"},
		{"a special, last", level + "2025-12-29:15", "2026-01-05", "2026-06-01", "2026-02-12:1 2026-05-14"},
		{"a special of the usual size", level + "2025-12-29:1.2", "2026-01-05", "2026-06-01", "2026-02-12:1 2026-05-14"},
		{"a small extra", level + "2025-12-01:0.2", "2026-01-05", "2026-06-01", "2026-02-12:1 2026-05-14"},
		{"a special added to the regular", level + "2026-02-10:4", "2026-02-11", "2026-06-01", "2026-05-14:1"},
		{"a special on the same day", level + "2025-11-13:1.5", "", "2026-06-01", "2026-02-12:1 2026-05-14"},
		{"announced", level + "2026-02-12:1.1 2026-03-02:5", "2026-02-01", "2026-06-01", "2026-02-12:1.1 2026-03-02:5 2026-05-14:1.1"},
		{"a quarter old", level, "2026-03-01", "2026-06-01", "2026-05-14:1"},
		{"two only", "2025-08-14:1 2025-11-13", "", "2026-06-01", "2026-02-12:1 2026-05-14"},
		{"interim and final", "2024-04-11:2 2024-08-08:0.8 2025-04-10:2.1 2025-08-14:0.85", "", "2026-12-31", "2026-04-09:2.1 2026-08-13:0.85"},
		{"yearly", "2023-05-05:3 2024-05-03:3.2 2025-05-02:3.3", "2026-01-05", "2027-12-31", "2026-05-01:3.3 2027-05-07"},
		{"first trading days", "2025-06-02:0.3 2025-07-01 2025-08-01 2025-09-02 2025-10-01 2025-11-03", "", "2026-03-15", "2025-12-01:0.3 2026-01-02 2026-02-02 2026-03-02"},
		{"last trading days", "2025-06-30:0.3 2025-07-31 2025-08-29 2025-09-30 2025-10-31", "", "2026-01-31", "2025-11-28:0.3 2025-12-31 2026-01-30"},
		{"third trading days from the end", "2025-05-28:0.3 2025-06-26 2025-07-29 2025-08-27 2025-09-26 2025-10-29", "", "2026-02-28", "2025-11-25:0.3 2025-12-29 2026-01-28 2026-02-25"},
		{"a special every December", "2024-05-09:1 2024-08-08 2024-11-14 2024-12-12:5 " + level + "2025-12-11:5", "2026-01-05", "2026-06-01", "2026-02-12:1 2026-05-14"},
		{"a fund's large December", "2024-03-15:1 2024-06-21:1.1 2024-09-20:1 2024-12-20:3 2025-03-21:1.05 2025-06-20:1.1 2025-09-19:1 2025-12-19:3.1", "", "2026-12-31",
			"2026-03-20:1.05 2026-06-18:1.1 2026-09-18:1 2026-12-18:3.1"},
		{"from a fifth Friday to a fourth", "2024-08-30:2 2025-08-29", "", "2026-12-31", "2026-08-28:2"},
		{"weekly", "2025-11-06:0.1 2025-11-13 2025-11-20", "", "2025-12-05", "2025-11-26:0.1 2025-12-04"},
	} {
		got, err := Forecast(payments(c.history), date(c.asof), date(c.until), exchange.US.Open)
		if fmt.Sprint(got) != fmt.Sprint(payments(c.want)) || err != nil {
			t.Errorf("%s: got %v, %v", c.name, got, err)
		}
	}
	if _, err := Forecast(payments(level), date("2026-09-01"), date("2027-01-01"), nil); err != (LapsedError{date("2025-11-13")}) {
		t.Errorf("three missed payments give %v", err)
	}
	for _, history := range []string{"", "2025-02-13:1", "2019-02-13:1 2025-02-13", "2025-02-13:1 2025-02-13:1.2"} {
		if _, err := Forecast(payments(history), 0, date("2027-01-01"), nil); !errors.Is(err, ErrShortHistory) {
			t.Errorf("%q gives %v", history, err)
		}
	}
}
