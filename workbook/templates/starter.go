package templates

import (
	"context"
	"fmt"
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

const legend = "Change the blue cells. The market data is simulated."

func starter(_ context.Context, b *builder) {
	b.sheet("Option", "One American option", legend, 26, 14, 4, 12, 12, 4, 12, 12, 12)
	b.block("A", 4, "Contract and market", "For today's date, type =TODAY() in B7.")
	b.fields(6, input,
		field{"Type (call or put)", "put", ""}, field{"Valuation date", float64(today), isoDate}, field{"Expiry", float64(today + 364), isoDate},
		field{"Spot", 100, money}, field{"Strike", 105, money}, field{"Rate", 0.045, percent}, field{"Yield (borrow)", 0, percent}, field{"Vol", 0.25, percent})
	b.block("D", 4, "Cash dividends", "Blank rows are ignored.")
	b.put("D6", look{role: header}, "Ex-date", "Amount")
	b.format("D7:D14", look{input, isoDate})
	b.format("E7:E14", look{input, money})
	for i := range 4 {
		b.put(at("D", 7+i), look{input, isoDate}, float64(today)+float64(28+91*i))
		b.put(at("E", 7+i), look{input, money}, 0.25)
	}

	const terms = "B10,B8,B11,B12,B13,D7:E14,B7"
	b.block("A", 16, "Value", "One formula, in B18, fills this block.")
	b.fields(18, result,
		field{"Price", `=TRANSPOSE(AMERGREEKS(B6,B9,` + terms + `,"price,delta,gamma,theta,vega,rho,european,earlypremium,exercise"))`, precise},
		field{"Delta", nil, precise}, field{"Gamma", nil, "0.000000"}, field{"Theta, per day", nil, precise}, field{"Vega, per point", nil, precise},
		field{"Rho, per point", nil, precise}, field{"European price", nil, precise}, field{"Early-exercise premium", nil, precise}, field{"Exercise today?", nil, ""},
		field{"Critical spot today", `=_xlfn.IFNA(EXBOUNDARY(B6,` + terms + `),"none today")`, money})
	b.block("A", 29, "Implied vol", "The vol at which the model meets a quote.")
	b.fields(31, input, field{"Market price", 11.5, money})
	b.fields(32, result, field{"Implied vol", "=AMERIV(B6,B31,B9,B10,B8,B11,B12,D7:E14,B7)", percent})
	b.chart("D16", "Exercise boundary", axis{title: "Days from the valuation date", format: "0"}, axis{title: "Spot", format: "0"},
		series{name: "Region!F4", x: "Region!E5:E125", y: "Region!F5:F125"}, series{name: "A9", x: "Region!E5", y: "B9", points: true})

	b.sheet("Region", "The exercise region through the option's life", "Exercise pays for spots from lower to upper. Just before an ex-date a put waits for the drop, and a call may not.", 12, 10, 10, 4, 8, 14)
	b.put("A4", look{role: header}, "=EXREGION(Option!B6,Option!B10,Option!B8,Option!B11,Option!B12,Option!B13,Option!D7:E14,Option!B7,105)", nil, nil)
	b.put("E4", look{role: header}, "Days", "Critical spot")
	b.format("A5:A125", look{result, isoDate})
	b.format("B5:C125", look{result, money})
	// A chart takes a blank result for 0, so rows past the table's end repeat its last.
	for row := 5; row <= 125; row++ {
		b.put(at("E", row), look{result, "0.0"}, fmt.Sprintf(`=IF(ISNUMBER(A%d),A%[1]d-Option!$B$7,E%d)`, row, row-1))
		b.put(at("F", row), look{result, money}, fmt.Sprintf(`=IF(ISNUMBER(A%d),IF(ISNUMBER(B%[1]d),IF(LEFT(Option!$B$6,1)="c",B%[1]d,C%[1]d),0),F%d)`, row, row-1))
	}
	b.freeze(4)
}
