package templates

import (
	"context"
	"fmt"
)

func calibration(_ context.Context, b *builder) {
	days := []int{63, 182, 364}
	b.sheet("Quotes", "One day's quotes", legend+" Paste up to 1,000 rows; the other sheets fit them.", 12, 10, 8, 12, 10, 9, 9)
	b.fields(4, input, field{"Rate", exampleMarket.Rate, percent})
	market := b.table(6, 1000, column{"Date", look{input, isoDate}}, column{"Spot", look{input, money}}, column{"Type", look{input, ""}},
		column{"Expiry", look{input, isoDate}}, column{"Strike", look{input, money}}, column{"Bid", look{input, money}}, column{"Ask", look{input, money}})
	quotes, err := simulate(days, ladder(80, 120, 2.5), smilePrice)
	b.check(err)
	for i, q := range quotes {
		market.row(i, float64(today), exampleMarket.Spot, q.Type.String(), float64(q.expires), q.Strike, q.bid, q.ask)
	}
	b.freeze(6)

	const rate = "Quotes!$A$4:$B$4" // a name and a value, as options are given
	b.sheet("Fits", "What the quotes imply", "Each block is one formula, in its first cell.", 18, 12, 4, 30, 12, 4, 12, 9, 10, 9, 9, 7)
	b.block("A", 4, "Heston's model", "rmse is in vol points.")
	b.report(6, "=SVFIT("+market.whole()+","+rate+")", "", precise, precise, precise, precise, precise, money, "0%", "0", "0", "", "", "")
	b.block("D", 4, "Nonparametric surface", "Errors are in money.")
	b.put("D6", look{}, "=NPREPORT("+market.whole()+","+rate+")")
	b.format("E6:E40", look{result, "[=0]0;[>=1]0;0.00####"})
	b.block("G", 4, "Implied yields", "Dividends and borrow, at which American calls and puts agree.")
	b.put("G6", look{role: header}, "=IMPLIEDYIELD("+market.whole()+",Quotes!$B$4)", nil, nil, nil, nil, nil)
	for letter, format := range map[string]string{"G": isoDate, "H": "0.000", "I": money, "J": percent, "K": percent, "L": "0"} {
		b.format(at(letter, 7)+":"+at(letter, 66), look{result, format})
	}

	b.sheet("Compare", "The fits beside the market", "Choose quoted expiries and strikes. Errors are the fit less the market, in vol points.", 12, 9, 7, 8, 8, 12, 13, 14, 12, 15, 14, 3)
	strikes := ladder(85, 115, 5)
	t := b.table(4, len(days)*len(strikes), column{"Expiry", look{input, isoDate}}, column{"Strike", look{input, money}}, column{"Type", look{result, ""}},
		column{"Mid", look{result, money}}, column{"Yield", look{result, percent}}, column{"Market vol", look{result, percent}}, column{"Surface vol", look{result, percent}},
		column{"Heston price", look{result, money}}, column{"Heston vol", look{result, percent}}, column{"Surface error", look{result, signed}}, column{"Heston error", look{result, signed}})
	const spot, asof = "Quotes!$B$7", "Quotes!$A$7"
	var surface, heston, smiles []series
	for j, d := range days {
		for i, strike := range strikes {
			row := t.top + j*len(strikes) + i
			side := func(letter string) string {
				return fmt.Sprintf("AVERAGEIFS(%s,%s,A%d,%s,B%[3]d,%[5]s,LEFT(C%[3]d,1)&\"*\")", market.afar(letter), market.afar("D"), row, market.afar("E"), market.afar("C"))
			}
			t.row(row-t.top, float64(today)+float64(d), strike, fmt.Sprintf(`=IF(B%d<%s,"put","call")`, row, spot),
				"=("+side("F")+"+"+side("G")+")/2", fmt.Sprintf("=VLOOKUP(A%d,Fits!$G$7:$J$66,4,FALSE)", row))
		}
		part := t
		part.top, part.last = t.top+j*len(strikes), t.top+(j+1)*len(strikes)-1
		name := at("A", 50+j) // a legend shows a date cell as its serial number
		b.put(name, look{role: remark}, fmt.Sprintf(`=(A%d-%s)&" days"`, part.top, asof))
		surface = append(surface, series{name: name, x: part.cells("B"), y: part.cells("J")})
		heston = append(heston, series{name: name, x: part.cells("B"), y: part.cells("K")})
		if j == 0 {
			smiles = []series{part.dots("B", "F"), part.line("B", "G"), part.line("B", "I")}
		}
	}
	kind, terms := t.cells("C"), fmt.Sprintf("%s,%s,%s,Quotes!$B$4,%s", spot, t.cells("B"), t.cells("A"), t.cells("E"))
	t.spill("F", "=AMERIV(%s,%s,%s,,%s)", kind, t.cells("D"), terms, asof)
	t.spill("G", "=NPVOL(%s,%s,%s,,%s,%s)", market.whole(), kind, terms, rate, asof)
	t.spill("H", "=SVPRICE(%s,%s,Fits!$A$6:$B$11,%s)", kind, terms, asof)
	t.spill("I", "=AMERIV(%s,%s,%s,,%s)", kind, t.cells("H"), terms, asof)
	t.spill("J", "=100*(%s-%s)", t.cells("G"), t.cells("F"))
	t.spill("K", "=100*(%s-%s)", t.cells("I"), t.cells("F"))
	b.put("A49", look{role: remark}, "Labels for the charts")
	strike, points := axis{title: "Strike", format: "0"}, axis{title: "Vol points", format: "0.00"}
	b.chart("A28", "The first expiry's smile", strike, axis{title: "Implied vol", format: "0%"}, smiles...)
	b.chart("M4", "Heston less the market", strike, points, heston...)
	b.chart("M22", "The surface less the market", strike, points, surface...)
}
