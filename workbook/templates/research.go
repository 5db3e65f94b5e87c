package templates

import (
	"fmt"
	"math"
	"math/rand/v2"

	"snell/functions/american"
	"snell/functions/calendar"
	"snell/functions/option"
)

// research is the study of Broadie, Detemple, Ghysels and Torrès (1996a and 1996b).
func research(b *builder, _ *data) {
	b.sheet("Study", "Do holders and prices follow the constant-vol model?",
		legend+" Put your own on the sheets Closes, Quotes and Exercises.", 22, 12, 12, 12, 12, 12, 14, 3)
	studyData(b)
	b.page = "Study"
	const prices, quotes, exercises = "Closes", "Quotes", "Exercises" // the names of the lists
	b.fields(4, input, field{"Type", "call", ""}, field{"Rate", studyRate, percent}, field{"Yield", 0.05, percent}, field{"Days, for prices", 45, "0"})
	b.fields(8, result, field{"Constant vol, fitted", "=INDEX(GBMFIT(" + prices + "),1,2)", percent})

	b.block("A", 10, "The exercise boundary", "Spot/strike at which holders exercised, and the model's with its 95% band.")
	ratio, price := look{result, "0.000"}, look{result, money}
	t := b.table(12, 9, column{"Days to expiry", look{input, "0"}}, column{"Holders", ratio}, column{"Model", ratio}, column{"Lower", ratio},
		column{"Upper", ratio}, column{"Difference", look{result, "+0.000;-0.000;0.000"}}, column{"In the band?", look{role: result}})
	for i, days := range []int{3, 7, 14, 21, 30, 45, 60, 75, 90} {
		t.row(i, days)
	}
	t.spill("B", "=NPBOUNDARY(%s,B4,%s/365)", exercises, t.cells("A"))
	t.spill("C", `=GBMBAND(%s,"boundary",B4,1,1,%s/365,B5,B6)`, prices, t.cells("A"))
	compare(t, "I3", "Where holders exercise", axis{title: "Days to expiry", format: "0"}, axis{title: "Spot/strike", format: "0.00"})

	b.block("A", 23, "Prices", "Learned from the quotes by local regression, and the model's with its band. The strike is 100.")
	t = b.table(25, 9, column{"Spot", look{input, money}}, column{"Market", price}, column{"Model", price}, column{"Lower", price},
		column{"Upper", price}, column{"Difference", look{result, signed}}, column{"In the band?", look{role: result}})
	for i, spot := range ladder(94, 106, 1.5) {
		t.row(i, spot)
	}
	t.spill("B", `=NPPRICE(%s,B4,%s,100,B7/365,,,,"method=local; condition=none")`, quotes, t.cells("A"))
	t.spill("C", `=GBMBAND(%s,"price",B4,%s,100,B7/365,B5,B6)`, prices, t.cells("A"))
	compare(t, "I21", "What the market pays", axis{title: "Spot", format: "0"}, axis{title: "Price", format: "0.00"})

	b.block("A", 36, "What else matters?", "A p-value below 0.05 says that the variable helps to explain the data, beyond spot/strike and time.")
	t = b.table(38, 2, column{"p-value", look{role: result}}, column{"vol", look{result, "0.000"}}, column{"yield", look{result, "0.000"}})
	for i, list := range []string{quotes, exercises} {
		test := func(letter string) string {
			return fmt.Sprintf(`=INDEX(NPTEST(%s,%s$38,"draws=199"),1,2)`, list, letter)
		}
		t.row(i, list, test("B"), test("C"))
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
func studyData(b *builder) {
	random := rand.New(rand.NewPCG(1996, 2))
	history := sessions(500, random)
	date, amount, vol := look{input, isoDate}, look{input, money}, look{result, "0.0%;;"}
	b.sheet("Closes", "Closes and three volatility filters", legend+anyLength, 12, 10, 10, 10, 10, 3, 12, 10, 10, 10)
	closes := b.list("Closes", "A4", "Close", false, column{"Date", date}, column{"Close", amount}, column{"60 days", vol}, column{"EWMA", vol}, column{"EGARCH", vol})
	for _, s := range history {
		closes.add(float64(s.date), s.Spot)
	}
	b.define("CloseRows", "INDEX(%s,ClosesTop):INDEX(%s,ClosesEnd)", closes.wholeColumn("Date"), closes.wholeColumn("Close"))
	b.define("CloseDates", "%s", closes.cells("Date"))
	// A chart has a fixed number of points, and takes an empty result for 0. So it draws a sample,
	// of the rows on which every filter has one.
	const points, sampleTop = 250, 24
	b.put(at("G", sampleTop-1), look{role: remark}, "The chart's points")
	b.put(at("G", sampleTop), look{role: header}, "Date", "60 days", "EWMA", "EGARCH")
	sample := func(letter string, format string, from string) string {
		cells := at(letter, sampleTop+1) + ":" + at(letter, sampleTop+points)
		b.format(cells, look{result, format})
		b.array(at(letter, sampleTop+1), look{result, format}, "=LET(@kept,FILTER(%s,ISNUMBER($C$5#)),INDEX(@kept,%s))", from, spread(fmt.Sprintf("SEQUENCE(%d,1,0)", points), points, "ROWS(@kept)"))
		return cells
	}
	days := sample("G", isoDate, "CloseDates")
	var lines []series
	for i, filter := range []string{"HISTVOL", "EWMAVOL", "EGARCHVOL"} {
		from, to := string(rune('C'+i)), string(rune('H'+i))
		b.array(at(from, 5), vol, "=%s(CloseRows)", filter)
		lines = append(lines, series{name: at(to, sampleTop), x: days, y: sample(to, "0.0%", at(from, 5)+"#")})
	}
	b.chart("G5", "Annual vol", axis{format: "mmm yy"}, axis{title: "Vol", format: "0%"}, lines...)
	b.freeze(4)

	contracts := func(name, headline string, figure column, write func(s session, c option.Contract) (strike, figure float64)) {
		b.sheet(name, headline, legend+anyLength+" Vol is that day's EGARCH vol.", 12, 8, 10, 10, 12, 9, 10, 9)
		l := b.list(name, "A4", "Strike", true, column{"Date", date}, column{"Type", look{input, ""}}, column{"Spot", amount}, column{"Strike", amount},
			column{"Expiry", date}, column{"Yield", look{input, percent}}, figure, column{"Vol", vol})
		b.array(l.first("Vol"), vol, `=XLOOKUP(%s,CloseDates,Closes!$E$5#,"")`, l.cells("Date"))
		b.freeze(4)
		for _, s := range history[100:] {
			days := 2 + random.IntN(90)
			strike, figure := write(s, option.Contract{Type: option.Call, Strike: 1, Expiry: float64(days) / calendar.DaysPerYear})
			l.add(float64(s.date), "call", s.Spot, strike, float64(s.date)+float64(days), s.Yield, figure)
		}
	}
	contracts("Quotes", "Option prices", column{"Market", amount}, func(s session, c option.Contract) (float64, float64) {
		c.Strike = math.Round(s.Spot * (0.92 + 0.16*random.Float64()))
		price, err := american.Price(c, s.Market)
		b.check(err)
		return c.Strike, max(cents(price), 0.01)
	})
	contracts("Exercises", "Contracts exercised early", column{"Count", look{input, "#,##0"}}, func(s session, c option.Contract) (float64, float64) {
		region, err := american.Region(c, s.Market)
		b.check(err)
		return math.Round(s.Spot / math.Pow(region.Lower, 0.85+0.15*random.NormFloat64())), float64(10 + random.IntN(200))
	})
}
