package templates

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"snell/functions/american"
	"snell/functions/calendar"
	"snell/functions/option"
)

// research is the study of Broadie, Detemple, Ghysels and Torrès (1996a and 1996b).
func research(_ context.Context, b *builder) {
	b.sheet("Study", "Do holders and prices follow the constant-vol model?",
		legend+" Put your own on the sheets Closes, Quotes and Exercises.", 22, 12, 12, 12, 12, 12, 14, 3)
	closes, quotes, exercises := studyData(b)
	b.page = "Study"
	prices := b.absolute(fmt.Sprintf("Closes!A%d:B%d", closes.top, closes.last))
	b.fields(4, input, field{"Type", "call", ""}, field{"Rate", studyRate, percent}, field{"Yield", 0.05, percent}, field{"Days, for prices", 45, "0"})
	b.fields(8, result, field{"Constant vol, fitted", "=INDEX(GBMFIT(" + prices + "),1,2)", percent})

	b.block("A", 10, "The exercise boundary", "Spot/strike at which holders exercised, and the model's with its 95% band.")
	ratio, price := look{result, "0.000"}, look{result, money}
	t := b.table(12, 9, column{"Days to expiry", look{input, "0"}}, column{"Holders", ratio}, column{"Model", ratio}, column{"Lower", ratio},
		column{"Upper", ratio}, column{"Difference", look{result, "+0.000;-0.000;0.000"}}, column{"In the band?", look{role: result}})
	for i, days := range []int{3, 7, 14, 21, 30, 45, 60, 75, 90} {
		t.row(i, days)
	}
	t.spill("B", "=NPBOUNDARY(%s,B4,%s/365)", exercises.whole(), t.cells("A"))
	t.spill("C", `=GBMBAND(%s,"boundary",B4,1,1,%s/365,B5,B6)`, prices, t.cells("A"))
	compare(t, "I3", "Where holders exercise", axis{title: "Days to expiry", format: "0"}, axis{title: "Spot/strike", format: "0.00"})

	b.block("A", 23, "Prices", "Learned from the quotes by local regression, and the model's with its band. The strike is 100.")
	t = b.table(25, 9, column{"Spot", look{input, money}}, column{"Market", price}, column{"Model", price}, column{"Lower", price},
		column{"Upper", price}, column{"Difference", look{result, signed}}, column{"In the band?", look{role: result}})
	for i, spot := range ladder(94, 106, 1.5) {
		t.row(i, spot)
	}
	t.spill("B", `=NPPRICE(%s,B4,%s,100,B7/365,,,,"method=local; condition=none")`, quotes.whole(), t.cells("A"))
	t.spill("C", `=GBMBAND(%s,"price",B4,%s,100,B7/365,B5,B6)`, prices, t.cells("A"))
	compare(t, "I21", "What the market pays", axis{title: "Spot", format: "0"}, axis{title: "Price", format: "0.00"})

	b.block("A", 36, "What else matters?", "A p-value below 0.05 says that the variable helps to explain the data, beyond spot/strike and time.")
	t = b.table(38, 2, column{"p-value", look{role: result}}, column{"vol", look{result, "0.000"}}, column{"yield", look{result, "0.000"}})
	for i, data := range []table{quotes, exercises} {
		test := func(letter string) string {
			return fmt.Sprintf(`=INDEX(NPTEST(%s,%s$38,"draws=199"),1,2)`, data.whole(), letter)
		}
		t.row(i, data.name, test("B"), test("C"))
	}
}

// compare finishes a table whose columns B to E are the data, the model and its band, and charts it.
func compare(t table, corner, headline string, x, y axis) {
	t.spill("F", "=%s-%s", t.cells("B"), t.cells("C"))
	t.spill("G", `=IF((%s>=%s)*(%[1]s<=%[3]s)=1,"yes","no")`, t.cells("B"), t.cells("D"), t.cells("E"))
	lower, upper := t.line("A", "D"), t.line("A", "E")
	lower.faint, upper.faint = true, true
	t.chart(corner, headline, x, y, t.dots("A", "B"), t.line("A", "C"), lower, upper)
}

// studyData writes the three sheets of data. Quotes are the model's at each day's true vol and
// yield. Holders exercise around that day's boundary, and on the whole a little too soon.
func studyData(b *builder) (closes, quotes, exercises table) {
	random := rand.New(rand.NewPCG(1996, 2))
	history := sessions(500, random)
	date, amount, vol := look{input, isoDate}, look{input, money}, look{result, "0.0%;;"}
	b.sheet("Closes", "Closes and three volatility filters", legend+" Paste up to 1,500 rows.", 12, 10, 10, 10, 10, 3)
	closes = b.table(4, 1500, column{"Date", date}, column{"Close", amount}, column{"60 days", vol}, column{"EWMA", vol}, column{"EGARCH", vol})
	for i, s := range history {
		closes.row(i, float64(s.date), s.Spot)
	}
	for i, filter := range []string{"HISTVOL", "EWMAVOL", "EGARCHVOL"} {
		closes.spill(string(rune('C'+i)), "=%s(A%d:B%d)", filter, closes.top, closes.last)
	}
	shown := closes // a chart takes an empty result for 0, so it starts where every filter has one
	shown.top, shown.last = closes.top+60, closes.top+len(history)-1
	var lines []series
	for _, letter := range []string{"C", "D", "E"} {
		lines = append(lines, series{name: at(letter, closes.top-1), x: shown.cells("A"), y: shown.cells(letter)})
	}
	b.chart("G5", "Annual vol, closes 61 to 500", axis{format: "mmm yy"}, axis{title: "Vol", format: "0%"}, lines...)
	b.freeze(4)

	contracts := func(name, headline string, figure column) table {
		b.sheet(name, headline, legend+" Paste up to 1,000 rows. Vol is that day's EGARCH vol.", 12, 8, 10, 10, 12, 9, 10, 9)
		t := b.table(4, 1000, column{"Date", date}, column{"Type", look{input, ""}}, column{"Spot", amount}, column{"Strike", amount},
			column{"Expiry", date}, column{"Yield", look{input, percent}}, figure, column{"Vol", vol})
		t.spill("H", "=SUMIF(%s,%s,%s)", closes.afar("A"), t.cells("A"), closes.afar("E"))
		b.freeze(4)
		return t
	}
	each := func(t table, write func(s session, c option.Contract) (strike, figure float64)) {
		for i, s := range history[100:] {
			days := 2 + random.IntN(90)
			strike, figure := write(s, option.Contract{Type: option.Call, Strike: 1, Expiry: float64(days) / calendar.DaysPerYear})
			t.row(i, float64(s.date), "call", s.Spot, strike, float64(s.date)+float64(days), s.Yield, figure)
		}
	}
	quotes = contracts("Quotes", "Option prices", column{"Market", amount})
	each(quotes, func(s session, c option.Contract) (float64, float64) {
		c.Strike = math.Round(s.Spot * (0.92 + 0.16*random.Float64()))
		price, err := american.Price(c, s.Market)
		b.check(err)
		return c.Strike, max(cents(price), 0.01)
	})
	exercises = contracts("Exercises", "Contracts exercised early", column{"Count", look{input, "#,##0"}})
	each(exercises, func(s session, c option.Contract) (float64, float64) {
		region, err := american.Region(c, s.Market)
		b.check(err)
		return math.Round(s.Spot / math.Pow(region.Lower, 0.85+0.15*random.NormFloat64())), float64(10 + random.IntN(200))
	})
	return closes, quotes, exercises
}
