package templates

import (
	"fmt"
	"math"
	"slices"

	"snell/workbook"
)

// bracket writes, from a row, an LSMREPORT's headline figures and then the report itself.
func bracket(b *builder, row, assets int, arguments string) {
	first := row + 7
	b.block("A", row, "The value, bracketed", "Two standard errors outside the rule's value and the dual bound.")
	b.fields(row+2, result, field{"At least", fmt.Sprintf("=B%d-2*B%d", first, first+1), precise}, field{"At most", fmt.Sprintf("=B%d+2*B%d", first+2, first+3), precise})
	b.put(at("A", first-1), look{role: heading}, "The full report")
	b.format(at("B", first)+":"+at("B", first+60), look{role: result})
	b.report(first, "=LSMREPORT("+arguments+")", slices.Repeat([]string{precise}, 6+2*assets)...)
}

func simulation(b *builder, d *data) {
	headline, put := "Carriere's put", workbook.Quote{IV: 0.3}
	put.Spot, put.Strike, put.Expiry, put.Rate = 40, 45, 3, math.Log(1.07)
	if d.real {
		headline, put = "The chain's put", d.typical(b)
		put.Yield = d.yieldWithDividends(b, put)
		if len(d.dividendsIn(put)) > 0 {
			d.Summary = append(d.Summary, "the cash dividends are in the yield, which gives the same forward")
		}
	}
	b.sheet("Put", headline+", by simulation and regression", d.legend, 26, 16, 14, 14, 9, 10, 10, 14, 9, 13)
	b.block("A", 4, "Contract and market", "A put that can be exercised on evenly spaced dates.")
	b.fields(6, input, field{"Spot", put.Spot, money}, field{"Strike", put.Strike, money}, field{"Years", put.Expiry, money}, field{"Rate", put.Rate, percent},
		field{"Yield", put.Yield, percent}, field{"Vol", put.IV, percent}, field{"Exercise dates", 12, "0"}, field{"Options", "paths=100000", ""})
	const terms = `"put",B6,B7,B8,B9,B10,B11,B12`
	bracket(b, 15, 1, terms+",,B13")
	b.fields(19, result, field{"By finite differences", "=BERMPRICE(" + terms + ")", precise})
	b.block("E", 22, "The fitted rule", "The spots at which it exercises on each date, and the share of paths there.")
	b.put("E24", look{role: header}, "=LSMBOUNDARY("+terms+",,B13)", nil, nil, nil, nil, "If American")
	b.format("E25:H124", look{result, money})
	b.format("I25:I124", look{result, "0.0%"})
	b.format("J25:J124", look{result, money})
	b.put("J25", look{result, money}, `=EXBOUNDARY(IF(E25:E124=0,"","put"),B7,IF(E25:E124=0,0,ABS(B8-E25:E124)),B9,B10,B11)`)
	b.chart("E4", "Exercise below these spots", axis{title: "Years from now", format: "0.00"}, axis{title: "Spot", format: "0"},
		series{name: "E22", x: "E25:E124", y: "G25:G124", points: true}, series{name: "J24", x: "E25:E36", y: "J25:J36"})

	b.sheet("Basket", "A payoff on several assets", legend, 26, 24, 12, 12)
	b.block("A", 4, "Contract", "The payoff is a name, such as maxcall, or a formula such as MAX(S1-S2-K,0).")
	b.fields(6, input, field{"Payoff", "maxcall", ""}, field{"Strike", 100, money}, field{"Years", 3, money}, field{"Rate", 0.05, percent},
		field{"Exercise dates", 9, "0"}, field{"Correlation", 0, money}, field{"Options", "paths=40000; outer=150", ""})
	b.block("A", 14, "Assets", "For more, insert rows between these two.")
	t := b.table(16, 2, column{"Asset", look{role: result}}, column{"Spot", look{input, money}}, column{"Yield", look{input, percent}}, column{"Vol", look{input, percent}})
	t.row(0, "S1", 100, 0.1, 0.2)
	t.row(1, "S2", 100, 0.1, 0.2)
	bracket(b, 20, 2, fmt.Sprintf("B6,%s,B7,B8,B9,%s,%s,B10,B11,B12", t.cells("B"), t.cells("C"), t.cells("D")))
}
