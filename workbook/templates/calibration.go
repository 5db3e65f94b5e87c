package templates

import (
	"fmt"
	"slices"

	"snell/functions/option"
	"snell/workbook"
)

func calibration(b *builder, d *data) {
	f := d.facts()
	b.sheet("Quotes", "One day's quotes", d.legend+anyLength+" The other sheets fit them.", 17, 10, 8, 12, 10, 9, 9, 9, 9, 9, 10)
	b.fields(3, input, field{"Calendar", d.calendar(), ""}, d.field("Rate", f.rate))
	switch {
	case !d.hasPair():
		f.yield.of = func(q *workbook.Quote) any { return d.yieldWithDividends(b, *q) }
		d.Summary = append(d.Summary, "no strike has both a call and a put to imply a yield, so the fits take the column Yield, which holds any cash dividends")
	case len(d.Dividends) > 0: // a yield on top of them would be the wrong one without them
		f.yield.of = func(*workbook.Quote) any { return nil }
		d.Summary = append(d.Summary, "the fits take no cash dividends: the yields that the quotes imply hold them")
	}
	if len(d.differing(nil, f.ask)) == 0 { // under "Last", beside a bid and an ask, the fits would take every price for stale
		f.last.name = "Market"
	}
	inputs := slices.Concat([]fact{f.date, f.spot, f.kind, f.expiry, f.strike, f.bid, f.ask},
		d.differing(nil, f.last, f.yield), d.varying(f.rate), d.differing(option.American.String(), f.style))
	quotes := d.listQuotes(b, "A6", inputs)
	quotes.numbers("Dates", "Date")
	quotes.numbers("Spots", "Spot")
	quotes.numbers("Asks", "Ask")
	b.freeze(6)

	const calendar = "Quotes!$A$3:$B$3" // a name and a value, as options are given
	rate, options := "Quotes!$B$4", "Quotes!$A$3:$B$4"
	if quotes.has("Rate") {
		rate, options = "", calendar
	}
	b.sheet("Fits", "What the quotes imply", "Each block is one formula, in its first cell.", 18, 12, 4, 30, 12, 4, 12, 9, 10, 9, 9, 7)
	b.block("A", 4, "Heston's model", "rmse is in vol points.")
	b.report(6, "=SVFIT(Quotes,"+options+")", "", precise, precise, precise, precise, precise, money, "0%", "0", "0", "", "", "")
	b.block("D", 4, "Nonparametric surface", "Errors are in money.")
	b.put("D6", look{}, "=NPREPORT(Quotes,"+options+")")
	b.format("E6:E60", look{result, "[=0]0;[>=1]0.##;0.00####"})
	b.block("G", 4, "Implied yields", "Dividends and borrow, at which pairs of calls and puts agree.")
	for i, format := range []string{dateOrYears, "0.000", money, percent, percent, "0"} {
		b.formatBelow(string(rune('G'+i)), 6, look{result, format})
	}
	b.put("G6", look{role: header}, "=IFNA(IMPLIEDYIELD(Quotes,"+rate+",,,"+calendar+`),"")`, nil, nil, nil, nil, nil)
	comparison(b, quotes, options)
}

// deviations are where the comparison looks for strikes, in standard deviations from the spot. Puts
// are quoted further out than calls.
var deviations = []float64{-2, -1.25, -0.6, 0, 0.5, 1, 1.5}

// comparison writes the sheet that sets the fits beside the market, for quotes that it picks itself.
func comparison(b *builder, quotes *list, options string) {
	const expiries, top, facts = 3, 5, 49
	const spot, date = "$B$50", "$B$49" // a date of 0 is none, and expiries are then years
	b.sheet("Compare", "The fits beside the market", "It picks three expiries, and seven quotes out of the money for each; type over an expiry to pick another. "+
		"Errors are the fit less the market, in vol points.", 12, 11, 7, 8, 8, 12, 13, 14, 12, 15, 14, 3, 11, 9, 9)
	b.put(at("A", facts-1), look{role: heading}, "Working")
	b.put(at("A", facts), look{}, "Date")
	b.array(at("B", facts), look{result, isoDate + ";;"}, "=MAX(Dates)")
	b.put(at("A", facts+1), look{}, "Spot")
	b.array(at("B", facts+1), look{result, money}, "=XLOOKUP(1,(Dates=%s)*(Spots>0),Spots)", date)
	mids := "IF((Bids>0)*(Asks>=Bids),(Bids+Asks)/2,0)"
	if quotes.has("Market") {
		mids = fmt.Sprintf("IFERROR(0+(%s),0)", quotes.cells("Market"))
	}
	b.define("Mids", "%s", mids)
	b.define("Usable", "(INT(Dates)=INT(Compare!%s))*(Mids>0)*(IsPut=(Strikes<Spots))*(Expiries>Compare!%[1]s)", date)

	t := b.table(top-1, expiries*len(deviations), column{"Expiry", look{result, dateOrYears}}, column{"Strike", look{result, money}}, column{"Type", look{result, ""}},
		column{"Mid", look{result, money}}, column{"Yield", look{result, percent}}, column{"Market vol", look{result, percent}}, column{"Surface vol", look{result, percent}},
		column{"Heston price", look{result, money}}, column{"Heston vol", look{result, percent}}, column{"Surface error", look{result, signed}}, column{"Heston error", look{result, signed}})
	b.put(at("M", t.top-1), look{role: header}, "From spot", "Quote", "Rate")
	var surface, heston, smiles []series
	for j := range expiries {
		part := t
		part.top, part.last = t.top+j*len(deviations), t.top+(j+1)*len(deviations)-1
		expiry, label := at("A", part.top), at("A", facts+2+j)
		b.array(expiry, look{input, dateOrYears}, "%s", pickExpiry(j, date))
		b.put(label, look{}, expiryLabel(expiry, date))
		// An expiry with no pair of a call and a put takes the nearest that has. A chain of calls alone has none.
		implied := func(column int, otherwise string) string {
			return fmt.Sprintf(`IFERROR(LET(@miss,IF(ISNUMBER(INDEX(%s,0,%d)),ABS(INDEX(%[1]s,0,1)-%[3]s),""),INDEX(%[1]s,MATCH(MIN(@miss),@miss,0),%[2]d)),%[4]s)`,
				"Fits!$G$6#", column, expiry, otherwise)
		}
		const yieldColumn, volColumn = 4, 5
		deviation := at("B", facts+2+j)
		b.array(deviation, look{result, `0.0%" sd"`}, "=MAX(%s,0.05)*SQRT(IF(%s=0,%s,(%[3]s-%[2]s)/365))", implied(volColumn, "0.25"), date, expiry)
		for i, z := range deviations {
			row := part.top + i
			quote := func(name string) string { return fmt.Sprintf("INDEX(%s,N%d)", name, row) }
			if i > 0 {
				b.put(at("A", row), look{result, dateOrYears}, "="+expiry)
			}
			b.array(at("N", row), look{result, "0"}, "=LET(@miss,IF(Usable*(Expiries=A%d),ABS(Strikes-%s*EXP(%g*%s)),\"\"),MATCH(MIN(@miss),@miss,0))", row, spot, z, deviation)
			b.array(at("B", row), look{result, money}, "=%s", quote("Strikes"))
			b.array(at("C", row), look{result, ""}, `=IF(%s,"put","call")`, quote("IsPut"))
			b.array(at("D", row), look{result, money}, "=%s", quote("Mids"))
			yield, rate := implied(yieldColumn, "0"), "Quotes!$B$4"
			if quotes.has("Yield") {
				yield = quote(quotes.cells("Yield"))
			}
			if quotes.has("Rate") {
				rate = quote(quotes.cells("Rate"))
			}
			b.array(at("E", row), look{result, percent}, "=%s", yield)
			b.put(at("M", row), look{result, "0.0%"}, fmt.Sprintf("=B%d/%s-1", row, spot))
			b.array(at("O", row), look{result, percent}, "=%s", rate)
		}
		surface = append(surface, series{name: label, x: part.cells("M"), y: part.cells("J")})
		heston = append(heston, series{name: label, x: part.cells("M"), y: part.cells("K")})
		if j == 0 {
			smiles = []series{part.dots("M", "F"), part.line("M", "G"), part.line("M", "I")}
		}
	}
	kind, terms := t.cells("C"), fmt.Sprintf("%s,%s,%s,%s,%s", spot, t.cells("B"), t.cells("A"), t.cells("O"), t.cells("E"))
	t.spill("F", "=AMERIV(%s,%s,%s,,%s)", kind, t.cells("D"), terms, date)
	t.spill("G", "=NPVOL(Quotes,%s,%s,,%s,%s)", kind, terms, options, date)
	t.spill("H", "=SVPRICE(%s,%s,Fits!$A$6:$B$11,%s)", kind, terms, date)
	t.spill("I", "=AMERIV(%s,%s,%s,,%s)", kind, t.cells("H"), terms, date)
	t.spill("J", "=100*(%s-%s)", t.cells("G"), t.cells("F"))
	t.spill("K", "=100*(%s-%s)", t.cells("I"), t.cells("F"))
	points := axis{title: "Vol points", format: "0.00"}
	b.chart("A28", "The first expiry's smile", fromSpot, axis{title: "Implied vol", format: "0.0%"}, smiles...)
	b.chart("I28", "Heston less the market", fromSpot, points, heston...)
	b.chart("I46", "The surface less the market", fromSpot, points, surface...)
}

// fromSpot stands for the strike in a chart. Excel starts an axis of strikes at 0, unless it is
// given bounds, and those would not follow the data.
var fromSpot = axis{title: "Strike, from the spot", format: "+0%;-0%;0%"}
