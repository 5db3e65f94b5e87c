package exchange

import (
	"slices"
	"testing"
	"time"

	"snell/functions/calendar"
	. "snell/internal/reference"
)

func at(text string) calendar.Date { return Must(calendar.Parse(text, calendar.Unknown)) }

func TestHolidaysAreQuantLibs(t *testing.T) {
	want := map[string][]calendar.Date{}
	for _, row := range Load(t, "holidays.csv") {
		want[row["calendar"]] = append(want[row["calendar"]], at(row["date"]))
	}
	for _, name := range []string{"US", "Eurex", "UK"} {
		if got := Named(name).Holidays(at("2000-01-01"), at("2035-12-31")); !slices.Equal(got, want[name]) {
			t.Errorf("%s has %d holidays, and the reference %d", name, len(got), len(want[name]))
		}
	}
}

func TestLastClose(t *testing.T) {
	for _, c := range []struct {
		calendar    *Calendar
		stamp, want string
	}{
		{US, "2026-03-18 09:30", "2026-03-18 09:30:00"},
		{US, "2026-03-18 16:15", "2026-03-18 16:15:00"},
		{US, "2026-03-18 16:16", "2026-03-18 16:00:00"},
		{US, "2026-03-18 09:29", "2026-03-17 16:00:00"},
		{US, "2026-03-18", "2026-03-18"},
		{US, "2026-04-05", "2026-04-02"},                // Easter
		{US, "2026-11-29 11:00", "2026-11-27 13:00:00"}, // the day after Thanksgiving is a half day
		{US, "2025-07-03 15:00", "2025-07-03 13:00:00"},
		{US, "2026-12-24 14:00", "2026-12-24 13:00:00"},
		{Eurex, "2026-04-06 12:00", "2026-04-02 17:30:00"},
		{UK, "2026-12-24 14:00", "2026-12-24 12:30:00"},
		{UK, "2023-12-29 14:00", "2023-12-29 12:30:00"}, // the year ended on a Sunday
		{UK, "2022-12-23 14:00", "2022-12-23 12:30:00"},
		{UK, "2026-12-23 14:00", "2026-12-23 14:00:00"},
		{Weekdays, "2026-04-03 22:00", "2026-04-03 22:00:00"},
		{Daily, "2026-04-05 03:00", "2026-04-05 03:00:00"},
		{ClosedOn([]calendar.Date{at("2026-03-18 12:00"), at("2026-03-17")}), "2026-03-18", "2026-03-16"},
	} {
		got, moved := c.calendar.LastClose(at(c.stamp))
		if got.String() != c.want || moved != (at(c.stamp).String() != c.want) {
			t.Errorf("%v, %s: got %v, %v; want %s", c.calendar, c.stamp, got, moved, c.want)
		}
	}
}

func TestSettlement(t *testing.T) {
	for _, c := range [][2]string{
		{"2026-07-30", "2026-07-31"}, {"2026-07-31", "2026-08-03"}, // Thursday and Friday
		{"2024-05-24", "2024-05-29"}, {"2024-05-28", "2024-05-29"}, // the last of two days and the first of one settled together
		{"2017-09-01", "2017-09-07"}, {"2017-09-05", "2017-09-07"}, // and likewise three and two
		{"2026-10-09", "2026-10-13"}, {"2026-10-12", "2026-10-13"}, // Columbus Day
	} {
		if got := US.Settlement(at(c[0])); got != at(c[1]) {
			t.Errorf("a trade of %s settles on %v, want %s", c[0], got, c[1])
		}
	}
}

func TestLocal(t *testing.T) {
	// In mid-March the US is on summer time, and Europe not yet.
	instant := time.Date(2026, 3, 18, 15, 0, 0, 0, time.UTC)
	for c, want := range map[*Calendar]string{US: "11:00:00", Eurex: "16:00:00", UK: "15:00:00", Daily: "15:00:00"} {
		if got := c.Local(instant).String(); got != "2026-03-18 "+want {
			t.Errorf("%v shows %s, want %s", c, got, want)
		}
	}
}

func TestTickers(t *testing.T) {
	for name, want := range map[string]string{
		"$SPX.X": "SPX", "S&P 500": "SPX", "Nasdaq-100": "NDX", "DAX Index": "ODAX", "^DAX": "ODAX", "AS51 Index": "AS51", "Nifty 50": "NIFTY",
		"DAX": "", "OEX Index": "", "^OEX": "", "ESH6 Index": "", "SPY": "", "XYZ US Equity": "",
	} {
		if got := IndexOf(name); got != want {
			t.Errorf("%s is the index %q, want %q", name, got, want)
		}
	}
	for name, want := range map[string]bool{
		"/ES": true, "/CLZ26:XNYM": true, "GC=F": true, "ESH6 Index": true, "CL1 Comdty": true, "ES": false, "BRK/B": false, "SX5E Index": false, "RUN2": false,
	} {
		if IsFuture(name) != want {
			t.Errorf("%s is a future: want %v", name, want)
		}
	}
}

func TestEarlySettlement(t *testing.T) {
	for _, c := range []struct {
		home      *Home
		day, want string
	}{
		{HomeOf("SX5E"), "2026-03-13", "12:00"}, {HomeOf("SX5E"), "2026-03-12", ""}, {HomeOf("ODAX"), "2025-04-17", "13:00"}, // before Good Friday
		{HomeOf("UKX"), "2026-03-20", "10:15"}, {HomeOf("UKX"), "2026-03-13", ""}, {HomeOf("UKX"), "2026-05-15", "10:15"}, {HomeOf("UKX"), "2026-08-21", "10:15"},
		{HomeOf("UKX"), "2026-05-22", ""}, {HomeOf("UKX"), "2026-08-14", ""}, {India, "2026-03-20", ""}, {Coins, "2026-03-21", "08:00"},
	} {
		got := ""
		if moment, early := c.home.Settles(at(c.day)); early {
			got = moment.Time().Format("15:04")
		}
		if got != c.want {
			t.Errorf("%v on %s: got %q, want %q", c.home, c.day, got, c.want)
		}
	}
}

func TestFuturesHours(t *testing.T) {
	for stamp, want := range map[string]bool{ // from Thursday to Sunday
		"19 03:00": true, "19 17:00": true, "19 17:30": false, "19 18:00": true, "20 16:59": true, "20 18:00": false, "21 20:00": false, "22 12:00": false, "22 18:00": true,
	} {
		if FuturesTrade(at("2026-03-"+stamp)) != want {
			t.Errorf("%s: want %v", stamp, want)
		}
	}
}
