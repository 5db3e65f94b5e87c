package templates

import (
	"fmt"

	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/workbook"
)

// field is a labelled cell.
type field struct {
	label  string
	value  any
	format string
}

// fields writes labels down column A from a row, with their cells in column B.
func (b *builder) fields(row int, r role, all ...field) {
	for i, f := range all {
		b.put(at("A", row+i), look{}, f.label)
		b.put(at("B", row+i), look{r, f.format}, f.value)
	}
}

// block writes a heading, and a line of explanation below it.
func (b *builder) block(column string, row int, headline, explanation string) {
	b.put(at(column, row), look{role: heading}, headline)
	b.put(at(column, row+1), look{role: remark}, explanation)
}

// starterData returns the example's contract, as a chain of one.
func starterData() *data {
	q := workbook.Quote{IV: 0.25}
	q.Type, q.Date, q.Expires, q.Expiry = option.Put, today, today+364, 364.0/365
	q.Spot, q.Strike, q.Rate, q.Quote = 100, 105, 0.045, 11.5
	d := &data{Snapshot: workbook.Snapshot{Quotes: []workbook.Quote{q}}, legend: legend}
	for i := range 4 {
		d.Dividends = append(d.Dividends, read.Payment{ExDate: float64(today) + float64(28+91*i), Amount: cell.Number(0.25)})
	}
	return d
}

func starter(b *builder, d *data) {
	const mostDividends = 8 // the rows above the chart
	var q workbook.Quote
	if d.real {
		q = d.typical(b)
	} else {
		d = starterData()
		q = d.Quotes[0]
	}
	f := d.facts()
	b.sheet("Option", "One American option", d.legend, 26, 17, 4, 12, 12, 4, 12, 12, 12)
	b.block("A", 4, "Contract and market", "For today's date, type =TODAY() in B7.")
	b.fields(6, input,
		field{"Type (call or put)", q.Type.String(), ""}, field{"Valuation date", f.date.of(&q), f.date.format}, field{"Expiry", f.expiry.of(&q), dateOrYears},
		field{"Spot", q.Spot, money}, field{"Strike", q.Strike, money}, field{"Rate", q.Rate, percent}, field{"Yield (borrow)", q.Yield, percent}, field{"Vol", q.IV, percent})
	b.block("D", 4, "Cash dividends", "Blank rows are ignored.")
	b.put("D6", look{role: header}, "Ex-date", "Amount")
	b.format("D7:D14", look{input, dateOrYears})
	b.format("E7:E14", look{input, money})
	dividends := d.dividendsIn(q)
	if len(dividends) > mostDividends {
		b.check(fmt.Errorf("the starter has room for %d dividends, and its contract has %d; make the chain template instead", mostDividends, len(dividends)))
	}
	for i, p := range dividends {
		amount, err := read.Amount("a dividend", p.Amount)
		b.check(err)
		b.put(at("D", 7+i), look{input, dateOrYears}, d.exDate(p))
		b.put(at("E", 7+i), look{input, money}, amount)
	}

	const terms = "B10,B8,B11,B12,B13,D7:E14,B7"
	b.block("A", 16, "Value", "One formula, in B18, fills this block.")
	b.fields(18, result,
		field{"Price", `=TRANSPOSE(AMERGREEKS(B6,B9,` + terms + `,"price,delta,gamma,theta,vega,rho,european,earlypremium,exercise"))`, precise},
		field{"Delta", nil, precise}, field{"Gamma", nil, "0.000000"}, field{"Theta, per day", nil, precise}, field{"Vega, per point", nil, precise},
		field{"Rho, per point", nil, precise}, field{"European price", nil, precise}, field{"Early-exercise premium", nil, precise}, field{"Exercise today?", nil, ""},
		field{"Critical spot today", `=IFNA(EXBOUNDARY(B6,` + terms + `),"none today")`, money})
	b.block("A", 29, "Implied vol", "The vol at which the model meets a quote.")
	b.fields(31, input, field{"Market price", q.Quote, money})
	b.fields(32, result, field{"Implied vol", "=AMERIV(B6,B31,B9,B10,B8,B11,B12,D7:E14,B7)", percent})
	b.chart("D16", "Exercise boundary", axis{title: "Days from the valuation date", format: "0"}, axis{title: "Spot", format: "0"},
		series{name: "Region!H3", x: "Region!H5:H125", y: "Region!I5:I125", points: true}, series{name: "A9", x: "Region!F5", y: "B9", points: true})
	region(b)
}

// region writes the starter's second sheet.
func region(b *builder) {
	b.sheet("Region", "The exercise region through the option's life", "Exercise pays for spots from lower to upper. Just before an ex-date a put waits for the drop, and a call may not.",
		12, 10, 10, 10, 2, 8, 4, 8, 10)
	b.put("A4", look{role: header}, `=IFNA(EXREGION(Option!B6,Option!B10,Option!B8,Option!B11,Option!B12,Option!B13,Option!D7:E14,Option!B7,105),"never early")`, nil, nil, nil, nil, "Days")
	b.put("H3", look{role: remark}, `=IF(LEFT(Option!B6,1)="c","Exercise above these spots","Exercise below these spots")`)
	b.put("H4", look{role: header}, "Days", "Spot")
	b.format("A5:A125", look{result, dateOrYears})
	b.format("B5:D125", look{result, money})
	// A chart would draw a blank at 0, which for a call reads as "always exercise", and a line would bridge
	// the days with no boundary. So it has dots, and such a day repeats the one at expiry, which is the strike.
	days := func(time string) string { return fmt.Sprintf("IF(N(Option!$B$7)=0,365*%s,%[1]s-Option!$B$7)", time) }
	for row := 5; row <= 125; row++ {
		b.put(at("F", row), look{result, "0.0"}, fmt.Sprintf(`=IF(ISNUMBER(A%d),%s,"")`, row, days(at("A", row))))
		critical := fmt.Sprintf(`IF(LEFT(Option!$B$6,1)="c",B%d,C%[1]d)`, row)
		b.put(at("H", row), look{result, "0.0"}, fmt.Sprintf("=IF(ISNUMBER(%s),F%d,%s)", critical, row, days("Option!$B$8")))
		b.put(at("I", row), look{result, money}, fmt.Sprintf("=IF(ISNUMBER(%s),%[1]s,Option!$B$10)", critical))
	}
	b.freeze(4)
}
