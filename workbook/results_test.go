package workbook

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	. "snell/internal/reference"
)

const twoExpiries = `ticker,cusip,type,strike,expiry,bid,ask,weight
XYZ,46090E103,put,90,2026-03-20,0.5,0.6,5%
XYZ,037833100,put,95,2026-03-20,1.3,1.4,1e-05
XYZ,_x0041_,call,105,2026-03-20,1.5,1.6,
XYZ,=1+1,put,90,2026-06-18,1.9,2,
XYZ,,call,110,2026-06-18,1.9,2,
`

var market2026 = []string{"--spot=100", "--asof=2026-01-16", "--rate=0.04", "--yield=0.01"}

func TestAWorkbookMadeFromTextIsFinished(t *testing.T) {
	d := filledDesk(t, []byte(twoExpiries), append(market2026, "--format=xlsx", "--dividends={2025-12-19,0.3;2026-04-17,0.4;2026-07-17,0.5}")...)
	equal(t, "the sheets", fmt.Sprint(d.GetSheetList()), "[Chain Snell smile Snell record]")
	equal(t, "the author", Must(d.GetDocProps()).Creator, "Snell")
	panes := Must(d.GetPanes("Chain"))
	equal(t, "what is frozen", [2]int{panes.XSplit, panes.YSplit}, [2]int{4, 1})
	equal(t, "the codes", d.text("B2")+" "+d.text("B3")+" "+d.formula("B5")+d.text("B5"), "46090E103 037833100 =1+1")
	equal(t, "the numbers", d.text("H2")+" "+fmt.Sprint(Must(d.GetCellType("Chain", "H3"))), "0.05 "+fmt.Sprint(excelize.CellTypeUnset))
	for address, want := range map[string]string{"A1": "left", "D1": "right", d.under("Snell IV", 1): "right", d.under("Snell note", 1): "left"} {
		equal(t, "the alignment of "+address, Must(d.GetStyle(Must(d.GetCellStyle("Chain", address)))).Alignment.Horizontal, want)
	}
	parts := partsOf(d.data)
	has(t, parts["xl/worksheets/sheet1.xml"], `<autoFilter ref="A1:`+d.under("Snell note", 6)+`"`, "_x005F_x0041_")

	record := d.all("Snell record")
	has(t, record, "Version|"+Version, "Chain|XYZ|2026-01-16|100|2026-03-20|0.1726", "|0.04|0.01|3\n", "|0.04|0.01|2\n", "Chain|XYZ|2026-04-17|0.4\n", "5 contracts")
	equal(t, "the number of dividends", strings.Count(record, "\nChain|"), 3)
	has(t, d.all("Snell smile"), "2026-03-20|put|95|"+d.text(d.under("Snell IV", 3))[:12])
	has(t, parts["xl/charts/chart1.xml"], `'Snell smile'!$D$5:$D$7`, `'Snell smile'!$C$8:$C$9`, "spot of 100 ")
}

func TestASecondFillRefreshesTheRecordAndTheSmile(t *testing.T) {
	d := filledDesk(t, []byte(twoExpiries), append(market2026, "--format=xlsx")...)
	d.check(d.SetCellValue("Snell record", "A60", "mine, below"))
	d.check(d.SetCellValue("Snell record", "K2", "mine, beside"))
	d.check(d.RemoveRow("Chain", 6))
	d.check(d.RemoveRow("Chain", 5))
	if _, _, err := tryFill(t, d.saved(), "--asof=2026-01-16", "--rate=0.04"); !strings.Contains(fmt.Sprint(err), "spot") {
		t.Errorf("with no spot but the record's, a fill gives %v", err)
	}

	d = d.fill(append(market2026, "--spot=101")...)
	equal(t, "the sheets", fmt.Sprint(d.GetSheetList()), "[Chain Snell smile Snell record]")
	both, parts := d.all("Snell record")+d.all("Snell smile"), partsOf(d.data)
	has(t, both, "|101|2026-03-20", "mine, below", "mine, beside")
	has(t, parts["xl/charts/chart1.xml"], "spot of 101 ")
	if strings.Contains(both+parts["xl/charts/chart1.xml"], "2026-06-18") || strings.Count(both, lastLine) != 2 || parts["xl/charts/chart2.xml"] != "" {
		t.Errorf("something of the first fill is left:\n%s", both)
	}
}

func TestTheRecordKeepsOtherSheetsAndTakesNoSheetOfTheUsers(t *testing.T) {
	d := newDesk(t)
	d.check(d.CopySheet(0, Must(d.NewSheet("Second"))))
	Must(d.NewSheet("Snell record"))
	d.check(d.SetCellValue("Snell record", "A1", "my diary"))
	d = d.fill().fill("--sheet=Second", "--spot=99")
	equal(t, "the user's sheet", d.all("Snell record"), "my diary\n")
	has(t, d.all("Snell record 2"), "\nSheet1|||100|", "\nSecond|||99|")
	equal(t, "the number of markets", strings.Count(d.all("Snell record 2"), "|0.25|"), 2)
}

func TestRowsToExerciseAreHighlightedOnce(t *testing.T) {
	d := newDesk(t)
	red := Must(d.NewConditionalStyle(&excelize.Style{Font: &excelize.Font{Color: "FF0000"}}))
	d.check(d.SetConditionalFormat(d.page, "B2:B6", []excelize.ConditionalFormatOptions{{Type: "formula", Criteria: "B2>100", Format: &red}}))
	d = d.fill("--vol=0.2", "--outputs=exercise").fill("--vol=0.2", "--outputs=exercise")
	equal(t, "the advice", d.text("I5")+d.text("I6"), "01")
	rules := Must(d.GetConditionalFormats(d.page))
	if len(rules) != 2 || len(rules["B2:B6"]) != 1 || len(rules["A2:J6"]) != 1 {
		t.Fatalf("the rules are %v", rules)
	}
	has(t, rules["A2:J6"][0].Criteria, "$I2=TRUE")
	has(t, fmt.Sprint(Must(d.GetConditionalStyle(*rules["A2:J6"][0].Format)).Fill.Color), "FFEB9C")
}
