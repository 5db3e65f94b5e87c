package templates

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"snell/functions/option"
	"snell/functions/outputs"
	"snell/workbook/sheet"
)

// outputFormats holds the formats of the outputs that are not shown to four places.
var outputFormats = map[outputs.Output]string{
	outputs.Price: money, outputs.Fair: money, outputs.Forward: money, outputs.Boundary: money, outputs.ExDateBoundary: money,
	outputs.FairVol: percent, outputs.BidIV: percent, outputs.AskIV: percent, outputs.Exercise: logical, outputs.NextExDate: dateOrYears,
}

func chain(b *builder, d *data) {
	const headerRow = 11
	f := d.facts()
	inputs := slices.Concat([]fact{f.kind, f.expiry, f.strike, f.bid, f.ask}, d.differing(nil, f.last), d.varying(f.date, f.spot, f.rate, f.yield, f.style))
	list := d.outputs(append(slices.Clone(outputs.Greeks), outputs.Exercise, outputs.ExerciseGain, outputs.FairVol)...)
	results := []column{{"iv", look{result, percent}}}
	for _, o := range list {
		results = append(results, column{o.String(), look{result, cmp.Or(outputFormats[o], precise)}})
	}
	results = append(results, column{"yield", look{result, percent}}, column{"note", look{role: note}})
	widths := []float64{16}
	for _, c := range slices.Concat(columnsOf(inputs[1:]), results[:len(results)-1]) {
		widths = append(widths, max(float64(len(c.name)+3), 11))
	}
	widths[1] = 17

	b.sheet("Chain", "An option chain", d.legend, append(widths, 100)...)
	quotes := d.listQuotes(b, at("A", headerRow), inputs, results...)
	b.fields(4, input, d.field("Valuation date", f.date), d.field("Spot", f.spot), d.field("Rate", f.rate), d.field("Yield", f.yield))
	b.put("C7", look{role: remark}, " Left blank, it is implied.")
	b.block("A", 9, "Quotes", strings.TrimSpace(anyLength)+" One formula values them all. Dividends and earnings dates go on the sheet Market.")
	// The formula gives the headers too, so it outlives any deleting of rows.
	anchor := at(quotes.letter("iv"), headerRow)
	for _, c := range results {
		b.put(at(quotes.letter(c.name), headerRow), c.header(), nil)
	}
	b.array(anchor, look{role: header}, `=AMERCHAIN(Quotes,"iv,%v,yield,note",Options,Dividends,EarningsDates)`, list)
	marks := func(name string) string {
		return fmt.Sprintf("INDEX(%s#,0,%d)", anchor, 1+slices.IndexFunc(results, func(c column) bool { return c.name == name }))
	}
	b.define("Vols", "%s", quotes.cells("iv"))
	count := func(row int, label, formula string) {
		b.array(at(sheet.Column(len(inputs)+1), row), look{result, "#,##0"}, "%s", formula)
		b.put(at(sheet.Column(len(inputs)+2), row), look{role: remark}, " "+label)
	}
	count(4, "contracts with an implied vol", "=COUNT("+marks("iv")+")")
	if quotes.has("exercise") {
		count(5, "to exercise today", "=SUM(--("+marks("exercise")+"=TRUE))")
		yellow, err := b.NewConditionalStyle(&excelize.Style{Font: &excelize.Font{Color: "7F4A00"}, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"FFEB9C"}}})
		b.check(err)
		b.check(b.SetConditionalFormat(b.page, at("A", headerRow+1)+":"+at(quotes.letter("note"), sheet.MaxRows),
			[]excelize.ConditionalFormatOptions{{Type: "formula", Criteria: "$" + quotes.first("exercise") + "=TRUE", Format: &yellow}}))
	}
	b.freeze(headerRow)

	spots, dates := "Chain!$B$5", "Chain!$B$4"
	if quotes.has("Spot") {
		quotes.numbers("Spots", "Spot")
		spots = "Spots"
	}
	if quotes.has("Date") {
		dates = "MAX(" + quotes.cells("Date") + ")"
	}
	smiles(b, spots, dates)
	market(b, d)
}

func columnsOf(facts []fact) (columns []column) {
	for _, f := range facts {
		columns = append(columns, f.column)
	}
	return columns
}

// market writes the sheet of all else that AMERCHAIN takes.
func market(b *builder, d *data) {
	b.sheet("Market", "Dividends, earnings and options", "List as many dividends and earnings dates as there are, or none.", 12, 10, 4, 12, 4, 12, 12, 40)
	dividends := b.list("Dividends", "A4", "Ex-date", true, column{"Ex-date", look{input, dateOrYears}}, column{"Amount", look{input, precise}})
	for _, p := range d.Dividends {
		dividends.add(d.exDate(p), p.Amount)
	}
	earnings := b.list("Earnings", "D4", "Earnings", true, column{"Earnings", look{input, dateOrYears}})
	b.define("EarningsDates", "%s", earnings.cells("Earnings"))
	for _, date := range d.Events {
		earnings.add(date)
	}
	b.put("F4", look{role: textHeader}, "Option")
	b.put("G4", look{role: header}, "Value")
	for i, name := range []string{"asof", "spot", "rate", "yield"} {
		b.put(at("F", 5+i), look{role: note}, name)
		b.put(at("G", 5+i), look{result, []string{isoDate, money, percent, percent}[i]}, fmt.Sprintf(`=IF(Chain!B%d="","",Chain!B%[1]d)`, 4+i))
	}
	style, _ := d.common(d.facts().style)
	marks, future := "market", d.Quotes[0].Future
	if d.options.OwnMarks {
		marks = "own"
	}
	if style == option.American.String() {
		style = nil
	}
	for i, o := range []struct {
		name  string
		value any
		help  string
	}{
		{"style", style, "american if left blank, or european"},
		{"calendar", d.calendar(), "US, Eurex, UK, weekdays or daily"},
		{"future", future, "TRUE if the spot is a futures price"},
		{"marks", marks, "market values the quotes together; own, each alone"},
	} {
		b.put(at("F", 9+i), look{role: note}, o.name)
		b.put(at("G", 9+i), look{input, logical + ";@"}, o.value)
		b.put(at("H", 9+i), look{role: remark}, " "+o.help)
	}
	b.define("Options", "Market!$F$5:$G$12")
}

// smiles writes the smiles of three expiries. A chart has a fixed number of points, so each takes that
// many, evenly from the quotes that are out of the money, have a bid and lie within three deviations. If
// there are fewer, the last repeats, unseen.
func smiles(b *builder, spot, date string) {
	const points, top = 31, 6
	b.sheet("Smile", "The smile", "The implied vols of quotes out of the money. It picks three expiries; type over one to pick another.", 12, 10, 11, 3, 12, 10, 11, 3, 12, 10, 11, 3)
	b.define("Usable", "ISNUMBER(Vols)*(IsPut=(Strikes<%s))*((Bids>0)+(MAX(Bids)=0))", spot)
	unseen, err := b.NewConditionalStyle(&excelize.Style{Font: &excelize.Font{Color: "FFFFFF"}})
	b.check(err)
	var lines []series
	for j := range 3 {
		strike, away, vol := sheet.Column(4*j), sheet.Column(4*j+1), sheet.Column(4*j+2)
		expiry, cells := at(strike, top-2), func(letter string) string { return at(letter, top) + ":" + at(letter, top+points-1) }
		b.array(expiry, look{input, dateOrYears}, "%s", pickExpiry(j, date))
		b.array(at(away, top-2), look{role: result}, "%s", expiryLabel(expiry, date))
		b.put(at(strike, top-1), look{role: header}, "Strike", "From spot", "Implied vol")
		b.format(cells(strike), look{result, money})
		b.format(cells(away), look{result, "0.0%"})
		b.format(cells(vol), look{result, percent})
		b.array(at(strike, top), look{result, money}, `=LET(@away,Strikes/%s-1,@own,Usable*(Expiries=%s),@miss,IF(@own,ABS(@away),""),`+
			`@reach,3*INDEX(Vols,MATCH(MIN(@miss),@miss,0))*SQRT(IF(N(%s)=0,%[2]s,(%[2]s-%[3]s)/365)),`+
			`@kept,SORT(FILTER(CHOOSE({1,2,3},Strikes,@away,Vols),@own*(ABS(@away)<=MAX(@reach,MIN(@miss))))),`+
			`@i,SEQUENCE(%[4]d,1,0),INDEX(@kept,IF(ROWS(@kept)>%[4]d,%[5]s,IF(@i<ROWS(@kept),@i+1,ROWS(@kept))),{1,2,3}))`,
			spot, expiry, date, points, spread("@i", points, "ROWS(@kept)"))
		b.check(b.SetConditionalFormat(b.page, at(strike, top+1)+":"+at(vol, top+points-1),
			[]excelize.ConditionalFormatOptions{{Type: "formula", Criteria: "$" + at(strike, top+1) + "=$" + at(strike, top), Format: &unseen}}))
		lines = append(lines, series{name: at(away, top-2), x: cells(away), y: cells(vol)})
	}
	b.chart("M4", "Implied vol by strike", fromSpot, axis{title: "Implied vol", format: "0%"}, lines...)
}
