package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/internal/doctable"
	"snell/workbook"
)

// holders runs the study of Broadie, Detemple, Ghysels and Torrès on SPY's puts: the spot/strike
// at which they were exercised, beside the models' boundaries. It draws docs/holders.svg.
func holders() {
	all := nights()
	exercises, table := exercisesOf(all)
	var once, always []series
	for _, n := range all {
		once, always = append(once, n.puts()...), append(always, n.puts("--calendar=none")...)
	}
	lines := []line{{name: "Holders (NPBOUNDARY)", colour: "#1F3A5F"}, {name: "Once a day", colour: "#24664A"}, {name: "At any moment", colour: "#B5541C"}}
	doctable.Heading("Days to expiry", "Holders, by `NPBOUNDARY`", "Once-a-day boundary", "Continuous boundary")
	for _, days := range []float64{2, 4, 7, 14, 21, 30} {
		ratios := []float64{value("NPBOUNDARY", table, "put", days/calendar.DaysPerYear), boundaryAt(once, days), boundaryAt(always, days)}
		fmt.Printf("| %g | %.3f | %.3f | %.3f |\n", days, ratios[0], ratios[1], ratios[2])
		for i, ratio := range ratios {
			lines[i].points = append(lines[i].points, point{days, ratio, 0})
		}
	}
	test := report("NPTEST", table, "vol")
	fmt.Printf("\n%d rows of exercises; NPTEST of vol gives a p-value of %.3f\n", len(exercises), test["p-value"])

	var open, left, gained, taken float64
	for _, s := range once {
		gain := 100 * s.number("exercisegain")
		if s.advised() {
			held, gone := min(s.before, s.after), max(s.before-s.after-s.volume, 0)
			open, left, taken, gained = open+held, left+held*gain, taken+gone, gained+gone*gain
		}
	}
	fmt.Printf("Where exercise was advised, over %d nights: at least %.0f contracts were exercised, for $%.0f; %.0f were held, leaving $%.0f\n",
		len(all), taken, gained, open, left)
	must(0, os.WriteFile("docs/holders.svg", []byte(chart(exercises, lines)), 0o666))
}

// exercisesOf returns the exercises of puts that expire before the dividend, as points and as a range.
func exercisesOf(all []night) (points []point, table [][]any) {
	days := workbook.Days{DateFromName: true}
	options(&days.Options, "--rate="+all[0].facts["rate"])
	for _, entry := range must(os.ReadDir(daysFolder)) {
		if strings.HasSuffix(entry.Name(), ".gz") {
			must(0, days.Add(context.Background(), entry.Name(), must(os.ReadFile(daysFolder+entry.Name()))))
		}
	}
	names := strings.Split(workbook.ExercisesHeader, ",")
	row := func(field func(name string) string) (cells []any) {
		for _, name := range names {
			cells = append(cells, field(name))
		}
		return cells
	}
	table = append(table, row(func(name string) string { return name }))
	for _, r := range tableOf(must(days.Exercises())) {
		if r["type"] == "put" && r["expiry"] < firstExDate {
			left := must(calendar.Parse(r["expiry"], calendar.Unknown)) - must(calendar.Parse(r["date"], calendar.Unknown))
			points = append(points, point{float64(left), r.number("spot") / r.number("strike"), r.number("count")})
			table = append(table, row(func(name string) string { return r[name] }))
		}
	}
	return points, table
}

// boundaryAt returns a model's boundary as spot/strike: the median, over the nights and the expiries
// within a quarter of so many days, of that of the strike whose boundary is nearest the spot.
func boundaryAt(puts []series, days float64) float64 {
	nearest := map[string]series{}
	miss := func(s series) float64 { return math.Abs(s.number("boundary") - s.number("spot")) }
	for _, s := range puts {
		key := s.record["date"] + s.record["expiry"]
		if best, seen := nearest[key]; math.Abs(s.number("years")*calendar.DaysPerYear/days-1) < 0.26 && (!seen || miss(s) < miss(best)) {
			nearest[key] = s
		}
	}
	var ratios []float64
	for _, s := range nearest {
		ratios = append(ratios, s.number("boundary")/s.number("strike"))
	}
	slices.Sort(ratios)
	return ratios[len(ratios)/2]
}
