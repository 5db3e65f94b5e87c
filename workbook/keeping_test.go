package workbook

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	. "snell/internal/reference"
)

// furnished returns the desk with much of what a user's workbook holds.
func furnished(t *testing.T) desk {
	d := newDesk(t)
	Must(d.NewSheet("Book"))
	Must(d.NewSheet("Secret"))
	choices := excelize.NewDataValidation(true)
	choices.Sqref = "A2:A6"
	bold := Must(d.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}, NumFmt: 4}))
	series := []excelize.ChartSeries{{Categories: "Sheet1!$B$2:$B$6", Values: "Sheet1!$F$2:$F$6"}}
	for _, err := range []error{
		choices.SetDropList([]string{"call", "put"}), d.AddDataValidation(d.page, choices),
		d.SetCellStyle(d.page, "B2", "B6", bold), d.SetColWidth(d.page, "A", "B", 21), d.SetRowVisible(d.page, 3, false),
		d.SetPanes(d.page, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2"}),
		d.SetConditionalFormat(d.page, "F2:F6", []excelize.ConditionalFormatOptions{{Type: "data_bar", Criteria: "=", MinType: "min", MaxType: "max", BarColor: "638EC6", BarSolid: true}}),
		d.AddComment(d.page, excelize.Comment{Cell: "B2", Author: "Pat", Text: "check this"}),
		d.SetCellHyperLink(d.page, "A1", "Book!A1", "Location"), d.MergeCell(d.page, "A9", "C9"),
		d.AddChart(d.page, "A12", &excelize.Chart{Type: excelize.Line, Series: series}),
		d.AddSparkline(d.page, &excelize.SparklineOptions{Location: []string{"A10"}, Range: []string{"Sheet1!F2:F6"}}),
		d.AddPivotTable(&excelize.PivotTableOptions{DataRange: "Sheet1!A1:G6", PivotTableRange: "Book!E1:G9",
			Rows: []excelize.PivotTableField{{Data: "type"}}, Data: []excelize.PivotTableField{{Data: "bid", Subtotal: "Sum"}}}),
		d.SetSheetRow("Book", "A1", &[]string{"who", "what"}), d.AddTable("Book", &excelize.Table{Range: "A1:B3", Name: "People"}),
		d.SetCellValue("Secret", "A1", "x"), d.SetSheetVisible("Secret", false), d.ProtectSheet("Secret", &excelize.SheetProtectionOptions{Password: "p"}),
		d.AddChartSheet("Chart", &excelize.Chart{Type: excelize.Col, Series: series}),
	} {
		d.check(err)
	}
	d.name("Strikes", "Sheet1!$B$2:$B$6")
	return d
}

var xmlTag = regexp.MustCompile(`<[^>]*>[^<]*`)

// keeps checks that every part is there to the byte, but for those that may grow. Those must have
// each of their tags and texts in the same order, apart from the tags that count or span the rest.
func keeps(t *testing.T, before, after []byte, grow ...string) {
	t.Helper()
	now, counts := partsOf(after), regexp.MustCompile(`^<(dimension|calcPr|/col>)| count="`)
	for name, content := range partsOf(before) {
		if !slices.Contains(grow, name) {
			equal(t, name, now[name], content)
			continue
		}
		rest, found := now[name], false
		for _, tag := range slices.DeleteFunc(xmlTag.FindAllString(content, -1), counts.MatchString) {
			if _, rest, found = strings.Cut(rest, strings.TrimRight(tag, "/>")); !found {
				t.Fatalf("%s has lost %s", name, tag)
			}
		}
	}
}

var listsOfParts = []string{"[Content_Types].xml", "_rels/.rels", "xl/_rels/workbook.xml.rels", "xl/workbook.xml"}

func TestAFillKeepsAllElse(t *testing.T) {
	before := furnished(t).saved()
	for _, flags := range [][]string{nil, {"--formulas"}} {
		once := filledDesk(t, before, flags...)
		keeps(t, before, once.data, append(listsOfParts, "xl/worksheets/sheet1.xml", "xl/styles.xml")...)
		Near(t, "the price", Must(strconv.ParseFloat(once.text(once.under("Snell price", 4)), 64)), 3.6, 1e-6) // the solver's tolerance
		keeps(t, once.data, fillBytes(t, once.data, flags...), "xl/workbook.xml")
	}
}

func TestARecalculationKeepsAllElse(t *testing.T) {
	d := furnished(t)
	d.check(d.SetCellFormula("Book", "A2", "_xldudf_AMERPUT(100,MAX(Strikes),0,0,0,0.2)"))
	before := d.saved()
	after, got, _ := recalculated(t, before)
	equal(t, "the put", got.Sheets[1].At(1, 0).String(), "50")
	const own = "xl/worksheets/sheet2.xml"
	rest, cellA2 := partsOf(before), regexp.MustCompile(`<c r="A2".*?</c>|<dimension[^>]*>`)
	equal(t, "the rest of its sheet", cellA2.ReplaceAllString(partsOf(after)[own], ""), cellA2.ReplaceAllString(rest[own], ""))
	var others []string
	for name, content := range rest {
		if name != own {
			others = append(others, name, content)
		}
	}
	keeps(t, zipOf(others...), after, listsOfParts...)
}
