package workbook

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/workbook/chain"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

func tableIn(t *testing.T, d desk) xlsx.Table {
	return Must(xlsx.Read(t.Context(), d.data, xlsx.AsStored)).Tables[0]
}

func TestATableIsWidened(t *testing.T) {
	d := newDesk(t)
	d.check(d.AddTable(d.page, &excelize.Table{Range: "A1:G6", Name: "Quotes"}))
	d.put("Z20", "a remark that lies further right")
	once := d.fill("--formulas", "--outputs=price,delta")
	has(t, partsOf(once.data)["xl/tables/table1.xml"], `<autoFilter ref="A1:K6"`, `count="11"`, `id="11" name="Snell note"`)
	for _, filled := range []desk{once, once.fill("--formulas", "--outputs=gamma")} {
		table := tableIn(t, filled)
		equal(t, "the table's columns", strings.Join(table.Columns, "|"), strings.Split(filled.all(d.page), "\n")[0])
		equal(t, "its width", table.Area.Cols(), len(table.Columns))
		for _, area := range arraysIn(t, filled.data) {
			equal(t, "the cells of "+area.String(), area.Rows()*area.Cols(), 1)
		}
		has(t, filled.formula("J2"), `GREEKS(`, `"delta"`)
	}
}

func TestColumnsOfAnEarlierFillAreTakenIntoTheTable(t *testing.T) {
	d := newDesk(t).fill("--formulas", "--outputs=price,delta")
	d.check(d.AddTable(d.page, &excelize.Table{Range: "A1:G6", Name: "Quotes"}))
	d = d.fill("--formulas", "--outputs=price")
	equal(t, "the table", tableIn(t, d).Area.String(), "A1:K6")
	equal(t, "the number of arrays, one a cell", len(arraysIn(t, d.data)), 15)
}

func TestCellsBesideATableAreNotSwallowed(t *testing.T) {
	d := newDesk(t)
	d.check(d.AddTable(d.page, &excelize.Table{Range: "A1:G6", Name: "Quotes"}))
	d.put("I3", "mine")
	d = d.fill()
	equal(t, "the table", tableIn(t, d).Area.String(), "A1:G6")
	equal(t, "I3 and J1", d.text("I3")+d.text("J1"), "mineSnell IV")
	has(t, d.summary, "the table Quotes could not be widened")
}

func TestAFilterIsWidened(t *testing.T) {
	d := newDesk(t)
	d.check(d.AutoFilter(d.page, "A1:G6", []excelize.AutoFilterOptions{{Column: "B", Expression: "x > 90"}}))
	parts := partsOf(d.fill("--outputs=price").data)
	has(t, parts["xl/worksheets/sheet1.xml"], `<autoFilter ref="A1:J6"`, `<filterColumn colId="1"`)
	has(t, parts["xl/workbook.xml"], `'Sheet1'!$A$1:$J$6<`)
	equal(t, "the number of names", strings.Count(parts["xl/workbook.xml"], "_FilterDatabase"), 1)
}

func TestAStrayCellInTheLastColumnLeavesRoom(t *testing.T) {
	d := newDesk(t)
	d.put("XFD3", 1)
	d = d.fill()
	equal(t, "H1 and XFD3", d.text("H1")+d.text("XFD3"), "Snell IV1")
}

func TestTwoBlocksOfOneTypeGetTheirOwnColumns(t *testing.T) {
	const text = "Symbol,Bid,Ask,Symbol,Bid,Ask\nXYZ260320C00100000,2.9,3.1,XYZ260618C00100000,7.6,7.8\n"
	flags := []string{"--spot=100", "--asof=2026-01-15", "--rate=0.04", "--outputs=delta"}
	want := tidy(t, []byte(text), flags...)
	csv := fillBytes(t, []byte(text), flags...)
	equal(t, "a second fill", string(fillBytes(t, csv, flags...)), string(csv))
	book := filledDesk(t, []byte(text), append(flags, "--format=xlsx")...)
	for _, row := range []string{strings.Split(string(csv), "\n")[1], book.all("Chain")} {
		has(t, row, want[0]["iv"], want[1]["iv"], want[0]["delta"], want[1]["delta"])
	}
}

func TestANewSectionTakesTheColumnsOfTheOthers(t *testing.T) {
	d := newDesk(t).fill("--outputs=price")
	d.put("A9", "type", "strike", "years", "spot", "rate", "bid", "ask")
	d.put("A10", "call", 100, 0.5, 100, 0.04, 6, 6.1)
	d = d.fill("--outputs=price")
	equal(t, "H9 and K9", d.text("H9")+d.text("K9"), "Snell IV")
}

// BenchmarkLayOut should take ten times as long for ten times the sections.
func BenchmarkLayOut(b *testing.B) {
	for _, sections := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(sections), func(b *testing.B) {
			s := &sheet.Sheet{Width: 2, Rows: make([][]cell.Value, 2*sections)}
			var all []*valued
			for i := range sections {
				v := &valued{Run: &chain.Run{Sheet: s, HeaderRow: 2 * i, Contracts: []chain.Contract{{Row: 2*i + 1}}}, list: usualOutputs}
				for role := range v.Sources {
					v.Sources[role].Row = -1
				}
				s.Rows[2*i], v.cells = cell.Texts("strike", "price"), make([]cell.Value, v.width())
				all = append(all, v)
			}
			for b.Loop() {
				Must(layOut(all, source{Book: &sheet.Book{Sheets: []*sheet.Sheet{s}}}, XLSX, false))
			}
		})
	}
}
