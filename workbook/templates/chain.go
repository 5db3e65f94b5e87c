package templates

import (
	"context"
	"fmt"

	"github.com/xuri/excelize/v2"
)

func chain(_ context.Context, b *builder) {
	const top, last = 12, 411
	column := func(letter string) string { return fmt.Sprintf("%s%d:%[1]s%[3]d", letter, top, last) }
	b.sheet("Chain", "An option chain", legend, 16, 12, 9, 9, 9, 13, 10, 9, 10, 9, 9, 9, 11, 4)
	b.fields(4, input, field{"Valuation date", float64(today), isoDate}, field{"Spot", exampleMarket.Spot, money},
		field{"Rate", exampleMarket.Rate, percent}, field{"Yield", exampleMarket.Yield, percent})
	b.put("D4", look{role: remark}, "Contracts with an implied vol")
	b.put("G4", look{role: result}, "=COUNT("+column("F")+")")
	b.put("D5", look{role: remark}, "Contracts to exercise today")
	b.put("G5", look{role: result}, "=COUNTIF("+column("M")+",TRUE)")
	b.block("A", 9, "Quotes", "Paste up to 400 rows. A quote with no time value has no implied vol, so it takes its strike's other one, or else the expiry's average.")
	b.put(at("A", top-1), look{role: header}, "Type", "Expiry", "Strike", "Bid", "Ask", "Implied vol", "Price", "Delta", "Gamma", "Theta", "Vega", "Rho", "Exercise?")
	for letter, l := range map[string]look{"A": {input, ""}, "B": {input, isoDate}, "C": {input, money}, "D": {input, money}, "E": {input, money},
		"F": {result, percent}, "G": {result, money}, "H": {result, precise}, "I": {result, precise}, "J": {result, precise}, "K": {result, precise},
		"L": {result, precise}, "M": {result, ""}} {
		b.format(column(letter), l)
	}
	strikes := ladder(80, 130, 2.5)
	quotes, err := simulate([]int{63, 182, 364}, strikes, smilePrice)
	b.check(err)
	for i, q := range quotes {
		b.put(at("A", top+i), look{input, ""}, q.Type.String())
		b.put(at("B", top+i), look{input, isoDate}, float64(q.expires))
		b.put(at("C", top+i), look{input, money}, q.Strike, q.bid, q.ask)
	}
	kind, expiry, strike, iv := column("A"), column("B"), column("C"), column("F")
	b.put(at("F", top), look{result, percent}, fmt.Sprintf(`=_xlfn.IFNA(AMERIV(%s,(%s+%s)/2,B5,%s,%s,B6,B7,,B4),"none")`, kind, column("D"), column("E"), strike, expiry))
	b.put(at("G", top), look{result, money}, fmt.Sprintf(`=AMERGREEKS(%s,B5,%s,%s,B6,B7,IF(%s="none",IFERROR(AVERAGEIFS(%[4]s,%[3]s,%[3]s,%[2]s,%[2]s),AVERAGEIF(%[3]s,%[3]s,%[4]s)),%[4]s),,B4,"price,delta,gamma,theta,vega,rho,exercise")`,
		kind, strike, expiry, iv))
	highlight, err := b.NewConditionalStyle(&excelize.Style{Font: &excelize.Font{Bold: true, Color: "9C0006"}, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"FFC7CE"}}})
	b.check(err)
	b.check(b.SetConditionalFormat(b.page, column("M"), []excelize.ConditionalFormatOptions{{Type: "formula", Criteria: at("M", top) + "=TRUE", Format: &highlight}}))
	b.freeze(top - 1)

	b.sheet("Smile", "The smile", "The implied vol of the quote that is out of the money. Choose the expiries and strikes.", 10, 12, 12, 12, 4)
	b.put("A4", look{role: header}, "Strike")
	var lines []series
	for j, letter := range []string{"B", "C", "D"} {
		b.put(at(letter, 4), look{input, isoDate}, float64(quotes[2*j*len(strikes)].expires))
		for i, k := range strikes {
			b.put(at("A", 5+i), look{input, money}, k)
			b.put(at(letter, 5+i), look{result, percent}, fmt.Sprintf(`=IFERROR(AVERAGEIFS(Chain!%s,Chain!%s,%s$4,Chain!%s,$A%d,Chain!%s,IF($A%[5]d<Chain!$B$5,"p*","c*")),"")`,
				iv, expiry, letter, strike, 5+i, kind))
		}
		end := 4 + len(strikes)
		lines = append(lines, series{name: at(letter, 4), x: "A5:" + at("A", end), y: at(letter, 5) + ":" + at(letter, end)})
	}
	b.chart("F4", "Implied vol by strike", axis{title: "Strike", format: "0"}, axis{title: "Implied vol", format: "0%"}, lines...)
}
