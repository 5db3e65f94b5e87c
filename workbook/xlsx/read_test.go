package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"
	"testing"
	"testing/iotest"

	"snell/functions/budget"
	"snell/functions/cell"
	outside "snell/internal/reference"
	"snell/workbook/sheet"
)

// withRows returns the sample with other rows on its sheet, and other elements after them.
func withRows(rows, after string) map[string]string {
	parts := sampleParts()
	parts[sheet1] = `<worksheet xmlns="` + mainNamespace + `"><sheetData>` + rows + `</sheetData>` + after + `</worksheet>`
	return parts
}

func asStored(t *testing.T, parts map[string]string) *File {
	return outside.Must(Read(t.Context(), zipped(parts), AsStored))
}

// The types are those of ST_CellType in ECMA-376. The sample counts from 1904, where 44576 is 2026-01-16.
func TestEachTypeOfCell(t *testing.T) {
	for xml, want := range map[string][2]string{ // as stored, and as shown
		`<c><v> 1.5E2 </v></c>`:                             {`150`, `150`},
		`<c t="b"><v>1</v></c>`:                             {`TRUE`, `TRUE`},
		`<c t="b"><v>0</v></c>`:                             {`FALSE`, `FALSE`},
		`<c t="e"><v>#DIV/0!</v></c>`:                       {`#DIV/0!`, `#DIV/0!`},
		`<c t="str"><f>A9</f><v></v></c>`:                   {`""`, `""`},
		`<c t="str"><v>a&amp;b_x0041_<![CDATA[<]]></v></c>`: {`"a&bA<"`, `"a&bA<"`},
		`<c t='inlineStr'><is><t>007</t></is></c>`:          {`"007"`, `"007"`},
		`<c t="d"><v>2026-01-16</v></c>`:                    {`44576`, `"2026-01-16"`},
		`<c s="1"><v>44576</v></c>`:                         {`44576`, `"2026-01-16"`},
		`<c s="1"><v>366</v></c>`:                           {`366`, `366`},
		`<c><f>A9</f><v/></c>`:                              {`#VALUE!`, `#VALUE!`},
	} {
		for i, mode := range []Mode{AsStored, AsShown} {
			f := outside.Must(Read(t.Context(), zipped(withRows("<row>"+xml+"</row>", "")), mode))
			if got := cell.Literal(cell.Single(f.Book.Sheets[0].At(0, 0))); got != want[i] {
				t.Errorf("%s is %s in mode %v, want %s", xml, got, mode, want[i])
			}
		}
	}
}

func TestFormatsTellDatesAndPercentages(t *testing.T) {
	for code, want := range map[string]numberFormat{
		"d-mmm": dateFormat, "[$-409]yyyy": dateFormat, "0.0%": percentFormat, `0&quot; days&quot;`: plainFormat, `[Red]0\%`: plainFormat, "h:mm": plainFormat,
	} {
		parts := sampleParts()
		parts["xl/styles.xml"] = `<styleSheet><numFmts><numFmt numFmtId="170" formatCode="` + code + `"/></numFmts><cellXfs><xf/><xf numFmtId="170"/></cellXfs></styleSheet>`
		if f := asStored(t, parts); f.styles.format(1) != want || f.Book.Sheets[0].Percent[1] != (want == percentFormat) {
			t.Errorf("%s is format %d, want %d", code, f.styles.format(1), want)
		}
	}
}

func TestFormulasNamesAndTablesAreReadAsStored(t *testing.T) {
	parts := withRows(`<row r="2"><c r="B2" cm="1"><f t="array" ref="B2:D3">x&lt;1</f><v>1</v></c><c r="F2"><f t="shared" si="4"/></c></row>`, `<autoFilter ref="A1:C9"/>`)
	parts["xl/workbook.xml"] = strings.Replace(parts["xl/workbook.xml"], `<calcPr calcId="1"`,
		`<definedNames><definedName name="a">1&amp;2</definedName><definedName name="b" localSheetId="0">3</definedName></definedNames><calcPr fullPrecision="0"`, 1)
	f := asStored(t, parts)
	s := f.Book.Sheets[0]
	filter, _ := f.Filter(s)
	if got := fmt.Sprint(f.Formulas[s], s.Width, filter, f.AsDisplayed); got != "[{1 1 x<1 array -1 B2:D3 true true} {1 5  shared 4 F2 false false}] 6 A1:C9 true" {
		t.Error(got)
	}
	if f.Names[0] != (Name{"a", "1&2", nil}) || f.Names[1] != (Name{"b", "3", s}) {
		t.Error(f.Names)
	}
	if q := f.Tables[0]; fmt.Sprint(q.Name, q.Area, q.Headers, q.Totals, q.Columns) != "QA1:B3 1 1 [Strike b]" {
		t.Error(q)
	}
	if !f.Redefine(1, "4<5") || f.Redefine(2, "") {
		t.Error("only the names that are there can be redefined")
	}
	_, after := written(t, f, nil)
	inOrder(t, after["xl/workbook.xml"], ">1&amp;2<", ">4&lt;5<")
}

func TestZerosAreResultsUnlessTheyOnlyHoldThePlace(t *testing.T) {
	for _, c := range []struct {
		second             string
		onLoad             bool
		placeholders, lack bool
	}{{"<v>0</v>", true, true, true}, {"<v>0</v>", false, false, false}, {"<v>1</v>", true, false, false}, {"", false, false, true}} {
		parts := withRows(`<row><c><f>1</f><v>0</v></c><c><f>1</f>`+c.second+`</c></row>`, "")
		parts["xl/workbook.xml"] = strings.Replace(parts["xl/workbook.xml"], `calcId="1"`, fmt.Sprintf(`fullCalcOnLoad="%v"`, c.onLoad), 1)
		if f := asStored(t, parts); f.HasPlaceholders() != c.placeholders || f.LacksResults() != c.lack {
			t.Errorf("%+v: %v, %v", c, f.HasPlaceholders(), f.LacksResults())
		}
	}
}

func TestHiddenRowsAndFilters(t *testing.T) {
	const filter = `<autoFilter ref="A1:A3"><filterColumn><filters/></filterColumn></autoFilter>`
	for after, want := range map[string]bool{filter: true, `<autoFilter ref="A1:A3"/>`: false, "<customSheetViews><customSheetView>" + filter + "</customSheetView></customSheetViews>": false} {
		f := asStored(t, withRows(`<row/><row hidden="1"/><row r="7" hidden="true"><c/></row><row hidden="0"/>`, after))
		if h := outside.Must(f.HiddenRows(f.Book.Sheets[0])); h.Filtered != want || !maps.Equal(h.Rows, map[int]bool{1: true, 6: true}) {
			t.Errorf("%s: %+v", after, h)
		}
	}
}

func TestWhatIsNoWorkbookIsRefusedByName(t *testing.T) {
	other := sampleParts()
	other["xl/workbook.xml"] = "<document/>"
	for _, c := range []struct {
		data []byte
		want string
	}{
		{[]byte(compoundFile), "old .xls"}, {[]byte(compoundFile + "E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00"), "password"},
		{zipped(sampleParts())[:900], "cut short"}, {zipped(map[string]string{"content.xml": ""}), ".ods"}, {zipped(map[string]string{"a.csv": ""}), "unpack it"},
		{zipped(other), "not a workbook"}, {zipped(map[string]string{"a": strings.Repeat(" ", 24<<20)}), "times its size"},
		{zipped(withRows(`<row r="2"/><row r="2"/>`, "")), "out of order"}, {zipped(withRows(`<row><c r="B1"/><c r="B1"/></row>`, "")), "out of order"},
		{zipped(withRows(`<row r="1048577"/>`, "")), "out of range"}, {zipped(withRows(`<row><c t="s"><v>1</v></c></row>`, "")), "cell A1 cannot be read"},
		{zipped(withRows(`<row>`, "")), "malformed"},
	} {
		if _, err := Read(t.Context(), c.data, AsStored); !Is(c.data) || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func TestFormulasAskForTheirMemory(t *testing.T) {
	data := zipped(withRows(strings.Repeat(`<row><c><f>1</f></c></row>`, 5000), ""))
	ctx, release := budget.NewPool(2 << 20).Open(t.Context())
	defer release()
	if _, err := Read(ctx, data, AsShown); err != nil {
		t.Error("without its formulas:", err)
	}
	if _, err := Read(ctx, data, AsStored); !errors.Is(err, budget.ErrTooLarge) {
		t.Error(err)
	}
}

func TestTokensSurviveTheEndOfTheBuffer(t *testing.T) {
	const doc = `<?xml v?><a b="1>2" c='/'><!-- <x> -->some text<b/><![CDATA[<c>]]><p:d></p:d></a>`
	for size := 1; size < len(doc); size++ {
		s, tokens := &scanner{source: iotest.OneByteReader(strings.NewReader(doc)), buffer: make([]byte, size)}, ""
		for s.next() {
			tokens += fmt.Sprintf("%s%d|", s.raw, s.depth)
		}
		if s.err != nil || tokens != `<?xml v?>0|<a b="1>2" c='/'>1|<!-- <x> -->1|some text1|<b/>1|<![CDATA[<c>]]>1|<p:d>2|</p:d>1|</a>0|` {
			t.Fatalf("a buffer of %d: %s, %v", size, tokens, s.err)
		}
	}
}

func TestTheAddinIsBoundOnceAndArraysAreMarked(t *testing.T) {
	data, parts := zipped(sampleParts()), [2]map[string]string{}
	for i := range parts {
		f, out := opened(t, data), bytes.Buffer{}
		patch := patchOf(1, sheet.Edit{Col: 1, Value: cell.Number(7), KeepFormula: true}, sheet.Edit{Col: 2, Value: cell.Text("x"), Formula: "A1:A2", Rows: 2, Cols: 1},
			sheet.Edit{Col: 3, Value: cell.Bool(true), Formula: "1<2"})
		outside.Must(0, f.Write(&out, Changes{Patches: map[*sheet.Sheet]*sheet.Patch{f.Book.Sheets[0]: patch}, Functions: []string{"AMERPUT"}, Current: true}))
		data, parts[i] = written(t, opened(t, out.Bytes()), nil)
	}
	if !maps.Equal(parts[0], parts[1]) || strings.Contains(parts[1]["xl/workbook.xml"], "fullCalcOnLoad") || parts[1]["xl/calcChain.xml"] == "" {
		t.Errorf("a second write changed something, or a current workbook is to be recalculated: %v", parts[1])
	}
	inOrder(t, parts[1][sheet1], `<x:f>A2*2</x:f><x:v>7<`, `t="str" cm="1"><x:f t="array" ref="C2:C3">A1:A2</x:f><x:v>x<`, `t="b"><x:f>1&lt;2</x:f><x:v>1<`)
	inOrder(t, parts[1]["xl/metadata.xml"], `name="XLDAPR"`, `fDynamic="1"`, `<rc t="1" v="0"/>`)
	inOrder(t, parts[1]["xl/webextensions/webextension1.xml"], ">_xldudf_AMERPUT<")
}

func TestANewWorkbookHasItsAuthorAndItsFrozenPanes(t *testing.T) {
	for view, want := range map[View]string{
		{FrozenRows: 2, FrozenCols: 3}: `xSplit="3" ySplit="2" topLeftCell="D3" activePane="bottomRight"`, {FrozenRows: 1}: `topLeftCell="A2" activePane="bottomLeft"`,
		{FrozenCols: 1}: `topLeftCell="B1" activePane="topRight"`, {NoGrid: true}: `showGridLines="false" tabSelected="true"`,
	} {
		f := outside.Must(New())
		patch := patchOf(1, sheet.Edit{Value: cell.Number(1)})
		patch.Heights = map[int]float64{1: 24}
		_, parts := written(t, f, map[*sheet.Sheet]*sheet.Patch{outside.Must(f.AddSheet("A&B", view)): patch})
		inOrder(t, parts[sheet1], want, `<row r="2" ht="24"`)
		inOrder(t, parts["docProps/core.xml"]+parts["xl/workbook.xml"], "<dc:creator>Snell<", `name="A&amp;B"`)
	}
	if f := opened(t, zipped(sampleParts())); f.Write(failing{}, Changes{}) == nil {
		t.Error("a write that failed was not reported")
	}
}

type failing struct{}

func (failing) Write([]byte) (int, error) { return 0, io.ErrShortWrite }
