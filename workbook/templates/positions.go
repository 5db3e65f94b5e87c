package templates

import (
	"fmt"
	"math"
	"slices"

	"github.com/xuri/excelize/v2"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/portfolio"
	"snell/workbook/sheet"
)

const wholeMoney = "#,##0;[Red]-#,##0;0"

// exampleExDate is the Tuesday after the examples' Friday. The Monday between is a holiday.
const exampleExDate = today + 4

func positions(b *builder, d *data) {
	const headerRow = 8
	b.sheet("Positions", "Positions", d.legend, 16, 12, 10, 12, 10, 10, 11)
	b.fields(4, input, field{"Valuation date", float64(today), isoDate}, field{"Rate", exampleMarket.Rate, percent})
	b.put("A6", look{role: remark}, "A row of the type stock gives its underlying's price, even with a quantity of 0. A short position has a negative quantity.")
	held := b.list("Positions", at("A", headerRow), "Underlying", true, column{"Underlying", look{input, ""}}, column{"Type", look{input, ""}}, column{"Strike", look{input, money}},
		column{"Expiry", look{input, isoDate}}, column{"Quantity", look{input, ""}}, column{"Price", look{input, money}}, column{"Multiplier", look{input, ""}})
	addOption := func(name string, spot float64, kind option.Type, strike float64, days int, quantity, vol float64, dividends ...option.Dividend) {
		o := vanilla.Option{Contract: option.Contract{Type: kind, Strike: strike, Expiry: float64(days) / calendar.DaysPerYear},
			Market: option.Market{Spot: spot, Rate: exampleMarket.Rate, Vol: vol}, Dividends: dividends}
		price, err := o.Price()
		b.check(err)
		held.add(name, kind.String(), strike, float64(today)+float64(days), quantity, math.Ceil(100*price)/100, 100.0)
	}
	dividend := option.Dividend{Time: today.Until(exampleExDate), Amount: 0.9}
	held.add("XYZ", "stock", nil, nil, 1000.0, 100.0)
	addOption("XYZ", 100, option.Call, 88, 35, -5, 0.3, dividend)
	addOption("XYZ", 100, option.Call, 110, 35, -5, 0.21, dividend)
	addOption("XYZ", 100, option.Put, 90, 63, 10, 0.25, dividend)
	held.add("ABC", "stock", nil, nil, 0.0, 48.2)
	addOption("ABC", 48.2, option.Put, 45, 63, -20, 0.34)
	addOption("ABC", 48.2, option.Put, 65, 63, 4, 0.3)
	b.freeze(headerRow)

	riskSheet(b)
	scenarioSheet(b)

	b.sheet("Market", "Dividends and options", "List as many dividends as there are, or none.", 12, 12, 10, 4, 12, 12, 40)
	dividends := b.list("Dividends", "A4", "Ex-date", true, column{"Underlying", look{input, ""}}, column{"Ex-date", look{input, isoDate}}, column{"Amount", look{input, precise}})
	dividends.add("XYZ", float64(exampleExDate), dividend.Amount)
	b.put("E4", look{role: textHeader}, "Option")
	b.put("F4", look{role: header}, "Value")
	for i, name := range []string{"asof", "rate", "calendar"} {
		b.put(at("E", 5+i), look{role: note}, name)
	}
	b.put("F5", look{result, isoDate}, `=IF(Positions!B4="","",Positions!B4)`)
	b.put("F6", look{result, percent}, `=IF(Positions!B5="","",Positions!B5)`)
	b.put("F7", look{role: input}, "US")
	b.put("G7", look{role: remark}, " US, Eurex, UK, weekdays or daily")
	b.define("Options", "Market!$E$5:$F$7")
}

// riskSheet shows some columns of AMERRISK, with the note last.
func riskSheet(b *builder) {
	const top = 4
	shown := []column{{"underlying", look{role: note}}, {"type", look{role: note}}, {"strike", look{result, money}}, {"expiry", look{result, isoDate}},
		{"quantity", look{result, ""}}, {"value", look{result, money}}, {"delta", look{result, "#,##0.0"}}, {"gamma", look{result, money}},
		{"moneydelta", look{result, "#,##0"}}, {"theta", look{result, money}}, {"vega", look{result, money}}, {"vol", look{result, percent}},
		{"exercise", look{result, logical}}, {"exercisegain", look{result, precise}}, {"note", look{role: note}}}
	b.sheet("Risk", "Risk", "Delta is in shares; theta is money a day and vega money a point. A yellow row is to be exercised tonight or, if short, is likely to be assigned.",
		append(slices.Repeat([]float64{13}, len(shown)-1), 90)...)
	places, exercise := "", ""
	for i, c := range shown {
		letter := sheet.Column(i)
		b.formatBelow(letter, top, c.look)
		b.put(at(letter, top), c.header(), nil)
		places += fmt.Sprintf(",%d", 1+slices.Index(portfolio.Columns(), c.name))
		if c.name == "exercise" {
			exercise = letter
		}
	}
	b.array(at("A", top), look{role: textHeader}, "=LET(@all,AMERRISK(Positions,Options,Dividends),INDEX(@all,SEQUENCE(ROWS(@all)),{%s}))", places[1:]) // Excel 2021 has no CHOOSECOLS
	rule := func(formula string, style *excelize.Style) excelize.ConditionalFormatOptions {
		id, err := b.NewConditionalStyle(style)
		b.check(err)
		return excelize.ConditionalFormatOptions{Type: "formula", Criteria: formula, Format: &id}
	}
	fill := func(colour string) excelize.Fill {
		return excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}}
	}
	b.check(b.SetConditionalFormat(b.page, at("A", top+1)+":"+at(sheet.Column(len(shown)-1), sheet.MaxRows), []excelize.ConditionalFormatOptions{
		rule("$"+at(exercise, top+1)+"=TRUE", &excelize.Style{Font: &excelize.Font{Color: "7F4A00"}, Fill: fill("FFEB9C")}),
		rule("$"+at("B", top+1)+`="total"`, &excelize.Style{Font: &excelize.Font{Bold: true}, Fill: fill("E8EDF4")}),
	}))
	b.freeze(top)
}

func scenarioSheet(b *builder) {
	const top, move = 7, "+0%;-0%;0%"
	b.sheet("Scenarios", "Profit and loss", "Every spot moves by the same share, and each option is priced again. Type over the days, or any move.", 16, 13, 13, 13, 4)
	b.fields(4, input, field{"Days from now", 7.0, "0"})
	b.put(at("A", top-1), look{role: header}, "Spot \\ vol")
	b.put(at("B", top-1), look{input, move}, -0.05, 0.0, 0.05)
	moves := ladder(-20, 20, 2)
	for i, percent := range moves {
		b.put(at("A", top+i), look{input, move}, percent/100)
	}
	last := top + len(moves) - 1
	cells := func(letter string) string { return at(letter, top) + ":" + at(letter, last) }
	b.format(at("B", top)+":"+at("D", last), look{result, wholeMoney})
	b.array(at("B", top), look{result, wholeMoney}, "=AMERSCENARIO(Positions,%s,B%d:D%[2]d,B4,Options,Dividends)", cells("A"), top-1)
	var lines []series
	for _, letter := range []string{"B", "C", "D"} {
		b.put(at(letter, top-2), look{role: header}, fmt.Sprintf(`="vol "&TEXT(%s,"%s")`, at(letter, top-1), move))
		lines = append(lines, series{name: at(letter, top-2), x: cells("A"), y: cells(letter)})
	}
	b.chart("F4", "Profit and loss", axis{title: "Move in every spot", format: "0%"}, axis{title: "Profit", format: "#,##0"}, lines...)
}
