package main

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"time"

	"snell/functions/cell"
	"snell/functions/learn"
	"snell/internal/doctable"
	"snell/internal/panel"
)

// trial is some quotes that a fit is shown, and others on which it is judged.
type trial struct {
	shown, hidden []panel.Quote
	rate          float64
	// vols, if set, is the state of each date.
	vols map[string]float64
}

// panels compares the methods out of sample, and times their fits.
func panels() {
	dense, long := read(panel.Dense), read(panel.Long)
	var strikes, expiries []trial
	for _, day := range byDate(dense) {
		byStrike, byExpiry := hide(day)
		strikes, expiries = append(strikes, byStrike), append(expiries, byExpiry)
	}
	fifths := split(long, panel.Long.Rate, func(i int, _ panel.Quote) bool { return i%5 == 2 })
	fifths.vols = atTheMoney(fifths)
	later := split(long, panel.Long.Rate, func(_ int, q panel.Quote) bool { return q.Date >= "2021-07" })
	later.vols = fifths.vols

	doctable.Heading("Method", "2026, hidden strikes", "2026, hidden expiries", "2021, every fifth quote", "2021, July and August")
	for _, method := range append(slices.Clone(learn.MethodNames), "constant vol") {
		fmt.Printf("| %s | %s | %s | %s | %s |\n", method, score(method, strikes...), score(method, expiries...), score(method, fifths), score(method, later))
	}
	fmt.Printf("| surface, `spot=given` | %s | %s | | |\n", score("surface; spot=given", strikes...), score("surface; spot=given", expiries...))

	doctable.Heading("Seconds to fit", "One day, 4,062 quotes", "A tenth of the panel", "The panel, 50,042 quotes")
	tenth := split(dense, panel.Dense.Rate, func(i int, _ panel.Quote) bool { return i%20 > 1 }).shown
	for _, method := range learn.MethodNames {
		fmt.Printf("| %s |", method)
		for _, quotes := range [][]panel.Quote{byDate(dense)[0], tenth, dense} {
			table, start := trial{shown: quotes, rate: panel.Dense.Rate}.table(), time.Now()
			value("NPPRICE", table, "put", 750, 750, 0.25, nil, nil, nil, "method="+method)
			fmt.Printf(" %.2f |", time.Since(start).Seconds())
		}
		fmt.Println()
	}
}

// hide takes a day's quotes from a week to a year, and hides every other strike, or every third expiry.
func hide(day []panel.Quote) (strikes, expiries trial) {
	day = slices.DeleteFunc(day, func(q panel.Quote) bool { return q.Days < 7 || q.Days > 365 || q.Bid < 0.05 || q.Bid > q.Ask })
	var days []int
	for _, q := range day {
		days = append(days, q.Days)
	}
	slices.Sort(days)
	days = slices.Compact(days)
	return split(day, panel.Dense.Rate, func(_ int, q panel.Quote) bool { return int(q.Strike)%10 != 0 }),
		split(day, panel.Dense.Rate, func(_ int, q panel.Quote) bool {
			i := slices.Index(days, q.Days)
			return i%3 == 2 && i < len(days)-1
		})
}

func read(p panel.Panel) []panel.Quote {
	quotes, err := p.Read()
	if err != nil {
		log.Fatal(err)
	}
	return quotes
}

func byDate(quotes []panel.Quote) (days [][]panel.Quote) {
	for i, q := range quotes {
		if i == 0 || q.Date != quotes[i-1].Date {
			days = append(days, nil)
		}
		days[len(days)-1] = append(days[len(days)-1], q)
	}
	return days
}

func split(quotes []panel.Quote, rate float64, hidden func(int, panel.Quote) bool) trial {
	t := trial{rate: rate}
	for i, q := range quotes {
		if hidden(i, q) {
			t.hidden = append(t.hidden, q)
		} else {
			t.shown = append(t.shown, q)
		}
	}
	return t
}

// atTheMoney returns each date's ATMVOL, from the quotes that are shown.
func atTheMoney(t trial) map[string]float64 {
	vols := map[string]float64{}
	for _, day := range byDate(t.shown) {
		vols[day[0].Date] = number(call("ATMVOL", trial{shown: day, rate: t.rate}.table()).At(1, 1))
	}
	return vols
}

func (t trial) table() (g cell.Grid) {
	names := strings.Fields("date type spot strike years bid ask rate vol")
	if t.vols == nil {
		names = names[:len(names)-1]
	}
	g.Append(cell.Texts(names...)...)
	for _, q := range t.shown {
		g.Append(cell.Of([]any{q.Date, q.Type, q.Spot, q.Strike, q.Years(), q.Bid, q.Ask, t.rate, t.vols[q.Date]}).Cells[:len(names)]...)
	}
	return g
}

// prices returns a method's prices of the hidden quotes. The constant-vol model has the
// date's at-the-money vol, and SPY's yield of about 1.2%.
func (t trial) prices(method string) []cell.Value {
	vols, constant := t.vols, method == "constant vol"
	if constant && vols == nil {
		vols = atTheMoney(t)
	}
	var kinds, spots, strikes, years, states []any
	for _, q := range t.hidden {
		kinds, spots, strikes, years, states = append(kinds, q.Type), append(spots, q.Spot), append(strikes, q.Strike), append(years, q.Years()), append(states, vols[q.Date])
	}
	if constant {
		return call("AMERPRICE", kinds, spots, strikes, years, t.rate, 0.012, states).Cells
	}
	if method == "spline" { // it has no state
		states = []any{nil}
	}
	return call("NPPRICE", t.table(), kinds, spots, strikes, years, nil, nil, states, "method="+method).Cells
}

// score gives the share of prices within a cent of the spread, and their mean distance from the mid.
func score(method string, trials ...trial) string {
	var count, inside, refused, sum float64
	for _, t := range trials {
		prices := t.prices(method)
		for i, q := range t.hidden {
			x, ok := prices[min(i, len(prices)-1)].Float()
			count++
			if !ok {
				refused++
			} else {
				sum += math.Abs(x - q.Mid())
				if x >= q.Bid-0.01 && x <= q.Ask+0.01 {
					inside++
				}
			}
		}
	}
	text := fmt.Sprintf("%.1f%%, %.3f", 100*inside/count, sum/(count-refused))
	if refused > 0 {
		text += fmt.Sprintf(" (%.1f%% refused)", 100*refused/count)
	}
	return text
}
