package workbook

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	. "snell/internal/reference"
)

func lacks(t *testing.T, text string, unwanted ...string) {
	t.Helper()
	for _, u := range unwanted {
		if strings.Contains(text, u) {
			t.Errorf("%q is in:\n%.3000s", u, text)
		}
	}
}

func TestWhatTheUserTypedOverOursIsKeptAtEveryFill(t *testing.T) {
	d := newDesk(t).fill()
	typed := map[string]any{d.under("Snell IV", 2): 0.33, d.under("Snell price", 3): 1.75, d.under("Snell note", 4): "sold on Friday"}
	for address, v := range typed {
		d.put(address, v)
	}
	for _, flags := range [][]string{{"--rate=0.01"}, {"--formulas"}, nil} {
		d = d.fill(flags...)
		for address, v := range typed {
			equal(t, address, d.text(address), fmt.Sprint(v))
		}
		has(t, d.summary, "kept: your own formula, number or text in 3 of", "H2")
	}
	d.put("A3", nil, nil, nil, nil, nil, nil, nil)
	d = d.fill()
	equal(t, "the emptied row", strings.Trim(strings.Split(d.all(d.page), "\n")[2], "|"), "1.75")
}

func TestAnEditedFormulaOfOursIsKeptWithItsSpill(t *testing.T) {
	d := newDesk(t).fill("--formulas")
	own := strings.Replace(d.formula("H3"), "E3", "0.045", 1)
	d.check(d.SetCellFormula(d.page, "H3", own))
	d = d.fill("--formulas")
	equal(t, "H3", d.formula("H3"), own)
	has(t, d.summary, "kept: your own formula, number or text in 1 of")

	d = newDesk(t).fill("--formulas")
	parts, delta := partsOf(d.data), d.text("J4")
	var edited []string
	for name, content := range parts {
		edited = append(edited, name, strings.Replace(content, "GREEKS(A4,D4,", "GREEKS(A4,101,", 1))
	}
	d = filledDesk(t, zipOf(edited...), "--formulas", "--rate=0.01")
	has(t, d.formula("I4"), "(A4,101,")
	equal(t, "the cell that it spills into", d.formula("J4")+d.text("J4"), delta)
}

// The prices of the desk are short, and the last row has a note.
func TestOurOwnShortFiguresAreNeverKept(t *testing.T) {
	for digits, word := range map[int]string{17: "as written", 15: "as LibreOffice saves them", 4: "rounded"} {
		d := newDesk(t).fill()
		rows := Must(d.GetRows(d.page))
		for i, row := range rows[1:] { // sorted upside down, with new quotes
			var cells []any
			for col, text := range row {
				x, err := strconv.ParseFloat(text, 64)
				if col == 5 || col == 6 {
					x += 0.1
				}
				if cells = append(cells, text); err == nil {
					cells[col] = Must(strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64))
				}
			}
			d.put(fmt.Sprint("A", len(rows)-i), append(cells, nil)...)
		}
		d = d.fill()
		lacks(t, word+": "+d.summary, "kept:", "replaced:")
		Near(t, word, Must(strconv.ParseFloat(d.text(d.under("Snell price", 4)), 64)), 3.7, 1e-6) // the solver's tolerance
	}
}

func TestWithNoFingerprintsATypedNumberIsQuoted(t *testing.T) {
	d := newDesk(t).fill()
	d.check(d.DeleteSheet("Snell record"))
	d.put("H3", 0.33)
	d = d.fill()
	has(t, d.summary, "replaced: numbers in Snell's columns that you may have typed: 0.33 in 'Sheet1'!H3;")
	lacks(t, d.text("H3"), "0.33")

	lines := strings.Split(string(fillBytes(t, fillBytes(t, newDesk(t).saved()), "--format=csv")), "\n")
	cells := strings.Split(lines[2], ",")
	cells[7] = "0.33"
	lines[2] = strings.Join(cells, ",")
	_, summary, _ := tryFill(t, []byte(strings.Join(lines, "\n")))
	has(t, fmt.Sprint(summary), "0.33 in H3;")
}

func TestFingerprintsOfOtherSheetsAndOfManyRowsSurvive(t *testing.T) {
	many := fingerprints{}
	for i := range uint32(2 * fingerprintsInRow) {
		many[i+1] = true
	}
	rows := many.rows("S")
	if len(rows) != 3 || len(rows[0][2].String()) > 32767 {
		t.Errorf("%d rows, the first of %d characters", len(rows), len(rows[0][2].String()))
	}
	d := newDesk(t)
	d.check(d.CopySheet(0, Must(d.NewSheet("Other"))))
	d = d.fill().fill("--sheet=Other")
	d.put("H2", 0.33)
	equal(t, "H2", d.fill().text("H2"), "0.33")
}

func TestExcelIsAskedToRefreshTheReadersOfNewColumns(t *testing.T) {
	for formula, want := range map[string]bool{
		"SUM(Sheet1!J2:J6)": true, "SUM(sheet1!A:Z)": true, "2*Deltas": true,
		"SUM(J2:J6)": false, "SUM(Sheet1!A2:G6)": false, "Sheet1!J7": false, "Sheet1!Z2": false, "Loop": false,
	} {
		d := newDesk(t)
		Must(d.NewSheet("Book"))
		d.check(d.SetCellFormula("Book", "B2", formula))
		d.name("Deltas", "Sheet1!$J$2:$J$6")
		d.name("Loop", "Loop+1")
		d = d.fill()
		equal(t, formula+" is said", strings.Contains(d.summary, "out of date: your formulas that read Snell's columns, such as 'Book'!B2"), want)
		equal(t, formula+" is refreshed", strings.Contains(partsOf(d.data)["xl/workbook.xml"], `fullCalcOnLoad="1"`), want)
	}
	for formula, want := range map[string]bool{"SUM(Quotes[Snell delta])": true, "SUM(Quotes[bid])": false} {
		d := newDesk(t)
		d.check(d.AddTable(d.page, &excelize.Table{Range: "A1:G6", Name: "Quotes"}))
		d.check(d.SetCellFormula(d.page, "A9", formula))
		equal(t, formula+" is said", strings.Contains(d.fill().summary, "out of date"), want)
	}
	d := newDesk(t) // only the copies of this one reach the results
	Must(d.NewSheet("Book"))
	d.check(d.SetCellFormula("Book", "A1", "Sheet1!G2", excelize.FormulaOpts{Type: new(excelize.STCellFormulaTypeShared), Ref: new("A1:B1")}))
	has(t, d.fill().summary, "out of date")
	lacks(t, newDesk(t).fill("--formulas").fill("--formulas").summary, "out of date")
}
