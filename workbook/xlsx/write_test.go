package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

func linksXML(pairs ...string) string {
	text := `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	for ; len(pairs) > 0; pairs = pairs[2:] {
		text += `<Relationship Id="` + pairs[0] + `" Type="` + linkNamespace + "/" + pairs[0] + `" Target="` + pairs[1] + `"/>`
	}
	return text + "</Relationships>"
}

// sampleParts is a workbook with a little of all that a write must keep: a macro, a chart, a
// query's table, rules, links and an extension. Its sheet uses a namespace prefix.
func sampleParts() map[string]string {
	const ns = ` xmlns="` + mainNamespace + `"`
	return map[string]string{
		contentTypes:  `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Override PartName="/xl/calcChain.xml" ContentType="c"/></Types>`,
		"_rels/.rels": linksXML("officeDocument", "xl/workbook.xml"),
		"xl/workbook.xml": `<workbook` + ns + ` xmlns:r="` + linkNamespace + `"><workbookPr date1904="1"/><bookViews><workbookView/></bookViews>` +
			`<sheets><sheet name="Bob's" sheetId="7" r:id="worksheet"/></sheets><calcPr calcId="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels": linksXML("worksheet", "worksheets/sheet1.xml", "styles", "styles.xml", "sharedStrings", "strings.xml", "calcChain", "calcChain.xml"),
		"xl/styles.xml":              strings.Replace(plainStyles, `xfId="0"/></cellXfs>`, `xfId="0"/><xf numFmtId="14"><alignment horizontal="center"/></xf></cellXfs>`, 1),
		"xl/strings.xml":             `<sst` + ns + `><si><r><t>Str</t></r><r><t>ike</t></r><rPh><t>x</t></rPh></si></sst>`,
		"xl/calcChain.xml":           `<calcChain` + ns + `><c r="B2" i="7"/></calcChain>`,
		"xl/worksheets/sheet1.xml": `<x:worksheet xmlns:x="` + mainNamespace + `"><x:dimension ref="A1:B3"/><x:cols><x:col min="1" max="9" width="5" style="1"/></x:cols><x:sheetData>` +
			`<x:row r="1" spans="1:2"><x:c r="A1" t="s"><x:v>0</x:v></x:c><x:c r="B1" s="1"><x:v>44576</x:v></x:c></x:row>` +
			`<x:row><x:c><x:v>100</x:v></x:c><x:c><x:f>A2*2</x:f><x:v>200</x:v></x:c></x:row></x:sheetData>` +
			`<x:sheetProtection/><x:mergeCells count="1"><x:mergeCell ref="A5:B5"/></x:mergeCells>` +
			`<x:conditionalFormatting sqref="A2"><x:cfRule type="expression" priority="4"><x:formula>A2</x:formula></x:cfRule></x:conditionalFormatting>` +
			`<x:dataValidations count="0"/><x:pageMargins/><x:extLst><x:ext uri="u">kept</x:ext></x:extLst></x:worksheet>`,
		"xl/worksheets/_rels/sheet1.xml.rels": linksXML("table", "../tables/t.xml"),
		"xl/tables/t.xml": `<table` + ns + ` displayName="Q" ref="A1:B3" totalsRowCount="1" tableType="queryTable"><autoFilter ref="A1:B2"/><sortState ref="A2:B2"/>` +
			`<tableColumns count="2"><tableColumn id="1" name="Strike" queryTableFieldId="1"/><tableColumn id="5" name="b" queryTableFieldId="2"/></tableColumns></table>`,
		"xl/tables/_rels/t.xml.rels": linksXML("queryTable", "../q.xml"),
		"xl/q.xml": `<queryTable` + ns + `><queryTableRefresh nextId="3"><queryTableFields count="2"><queryTableField id="1" tableColumnId="1"/>` +
			`<queryTableField id="2" tableColumnId="5"/></queryTableFields></queryTableRefresh></queryTable>`,
		"xl/vbaProject.bin":    "\x00\x01 not XML",
		"xl/charts/chart1.xml": "<chart  odd = 'spacing' />",
	}
}

func zipped(parts map[string]string) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		part, _ := w.Create(name)
		io.WriteString(part, parts[name])
	}
	w.Close()
	return b.Bytes()
}

func opened(t *testing.T, data []byte) *File {
	t.Helper()
	f, err := Read(t.Context(), data, AsShown)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// written returns a workbook and its parts, once encoding/xml has found them well formed.
func written(t *testing.T, f *File, patches map[*sheet.Sheet]*sheet.Patch) ([]byte, map[string]string) {
	t.Helper()
	var out bytes.Buffer
	if err := f.Write(&out, Changes{Patches: patches}); err != nil {
		t.Fatal(err)
	}
	r, err := zip.NewReader(bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err != nil {
		t.Fatal(err)
	}
	parts := map[string]string{}
	for _, f := range r.File {
		part, _ := f.Open()
		content, err := io.ReadAll(part)
		if err == nil && !strings.HasSuffix(f.Name, ".bin") {
			err = xml.Unmarshal(content, new(struct{}))
		}
		parts[f.Name] = string(content)
		if err != nil {
			t.Fatalf("%s: %v", f.Name, err)
		}
	}
	return out.Bytes(), parts
}

func patchOf(row int, edits ...sheet.Edit) *sheet.Patch {
	return &sheet.Patch{Rows: []int{row}, Width: edits[len(edits)-1].Col + 1, Edits: func(to []sheet.Edit, _ int) []sheet.Edit { return append(to, edits...) }}
}

func patched(t *testing.T, data []byte, patch *sheet.Patch) ([]byte, map[string]string) {
	t.Helper()
	f := opened(t, data)
	return written(t, f, map[*sheet.Sheet]*sheet.Patch{f.Book.Sheets[0]: patch})
}

// inOrder checks that a text has these pieces, one after another.
func inOrder(t *testing.T, text string, pieces ...string) {
	t.Helper()
	rest := text
	for _, piece := range pieces {
		var found bool
		if _, rest, found = strings.Cut(rest, piece); !found {
			t.Fatalf("%s is missing or out of order in\n%s", piece, text)
		}
	}
}

const sheet1 = "xl/worksheets/sheet1.xml"

func TestCellsAreReadAsShown(t *testing.T) {
	f := opened(t, zipped(sampleParts()))
	s := f.Book.Sheets[0]
	if got := s.At(0, 0).String() + " " + s.At(0, 1).String() + " " + s.At(1, 1).String() + " " + s.Merged[0].String(); got != "Strike 2026-01-16 200 A5:B5" {
		t.Error(got)
	}
	var formulas []string
	if err := f.EachFormula(s, func(f Formula) { formulas = append(formulas, f.Area.String()+"="+f.Text) }); err != nil || !slices.Equal(formulas, []string{"B2=A2*2"}) {
		t.Error(formulas, err)
	}
}

func TestANewCellChangesOnlyItsSheet(t *testing.T) {
	before, patch := sampleParts(), patchOf(1, sheet.Edit{Col: 2, Value: cell.Text("a<b _x000A_")})
	patch.Widths = map[int]float64{2: 20}
	data, after := patched(t, zipped(before), patch)
	inOrder(t, after[sheet1], `ref="A1:C3"`, `max="2"`, `min="3" max="3" width="20"`, `min="4"`, `spans="1:2"`, `<x:f>A2*2</x:f>`, `<x:c r="C2" s="1"`, ">kept<")
	if got := opened(t, data).Book.Sheets[0].At(1, 2).String(); got != "a<b _x000A_" {
		t.Errorf("the text came back as %q", got)
	}
	after[sheet1] = before[sheet1]
	if !maps.Equal(before, after) {
		t.Errorf("other parts changed: %v", after)
	}
}

func TestAValueOverAFormulaDropsTheCalculationChain(t *testing.T) {
	_, after := patched(t, zipped(sampleParts()), patchOf(1, sheet.Edit{Col: 1, Value: cell.Number(1)}))
	if _, there := after["xl/calcChain.xml"]; there || strings.Contains(after[contentTypes]+after["xl/_rels/workbook.xml.rels"], "calcChain") {
		t.Error("the chain is still there")
	}
	inOrder(t, after["xl/workbook.xml"], `fullCalcOnLoad="1"`)
}

func TestALookChangesOnlyWhatItNames(t *testing.T) {
	look := &sheet.Look{Like: 1, Number: "0.000", Style: &sheet.Style{Bold: true, Fill: "112233", Align: "left"}}
	data, once := patched(t, zipped(sampleParts()), patchOf(0, sheet.Edit{Col: 2, Value: cell.Number(1), Look: look}))
	inOrder(t, once["xl/styles.xml"], `numFmtId="164" formatCode="0.000"`, `<fonts count="2"`, "<b/>", `<fills count="3"`, "FF112233", `<cellXfs count="3"`,
		`horizontal="center"`, `numFmtId="164"`, `fontId="1"`, `fillId="2"`, `horizontal="left"`)
	inOrder(t, once[sheet1], `r="C1" s="2"`)
	if _, twice := patched(t, data, patchOf(0, sheet.Edit{Col: 3, Look: look})); twice["xl/styles.xml"] != once["xl/styles.xml"] {
		t.Error("the same look was added again")
	}
}

// The order of a sheet's elements is that of CT_Worksheet in ECMA-376.
func TestAFilterAndAHighlightGoWhereTheFormatWantsThem(t *testing.T) {
	data, parts := zipped(sampleParts()), map[string]string{}
	for right := range 2 {
		patch := patchOf(1, sheet.Edit{Col: 2, Value: cell.Bool(true)})
		patch.Filter, patch.Highlights = &sheet.Area{Bottom: 1, Right: 2 + right}, []sheet.Highlight{{Area: sheet.Area{Top: 1, Bottom: 1, Right: 2}, Col: 2}}
		data, parts = patched(t, data, patch)
	}
	inOrder(t, parts[sheet1], "<x:sheetProtection", `<x:autoFilter ref="A1:D2"`, "<x:mergeCells", `priority="4"`, `sqref="A2:C2"`, `dxfId="0" priority="5"`, "$C2=TRUE", "<x:dataValidations")
	inOrder(t, parts["xl/workbook.xml"], "</sheets>", `localSheetId="0" hidden="1">'Bob''s'!$A$1:$D$2<`, "<calcPr")
	inOrder(t, parts["xl/styles.xml"], "</cellStyles>", `<dxfs count="1"`)
	if strings.Count(parts[sheet1], "<x:cfRule") != 2 || strings.Count(parts[sheet1], "<x:autoFilter") != 1 {
		t.Error(parts[sheet1])
	}
}

func TestAQuerysTableIsWidenedWithUnboundColumns(t *testing.T) {
	patch := patchOf(0, sheet.Edit{Col: 2, Value: cell.Text("c&d")})
	patch.Tables = map[string][]string{"Q": {"c&d"}}
	_, after := patched(t, zipped(sampleParts()), patch)
	inOrder(t, after["xl/tables/t.xml"], `ref="A1:C3"`, `ref="A1:C2"`, `ref="A2:C2"`, `count="3"`, `id="6" name="c&amp;d" uniqueName="6" queryTableFieldId="3"`)
	inOrder(t, after["xl/q.xml"], `nextId="4" unboundColumnsRight="1"`, `count="3"`, `id="3" dataBound="0" tableColumnId="6"`)
}

func TestASheetIsAddedInTheWorkbooksOwnDialect(t *testing.T) {
	parts := sampleParts()
	for name, content := range parts {
		parts[name] = strictNames.Replace(content)
	}
	f := opened(t, zipped(parts))
	s, err := f.AddSheet("BOB'S", View{FrozenRows: 1})
	if err != nil {
		t.Fatal(err)
	}
	patch := patchOf(0, sheet.Edit{Value: cell.Number(5)})
	patch.Smile = &sheet.Smile{Lines: []sheet.Line{{X: []float64{93, 118}, Y: []float64{0.2, 0.3}}}}
	data, after := written(t, f, map[*sheet.Sheet]*sheet.Patch{s: patch})
	if again := opened(t, data).Book.Sheets[1]; again.Name != "BOB'S 2" || again.At(0, 0) != cell.Number(5) || after["xl/charts/chart1.xml"] != parts["xl/charts/chart1.xml"] {
		t.Errorf("the new sheet is %+v", again)
	}
	inOrder(t, after["xl/workbook.xml"], `sheetId="7"`, `sheetId="8"`)
	inOrder(t, after["xl/charts/chart2.xml"], `<c:max val="120"/><c:min val="90"/>`)
	for name, content := range after {
		if content != strictNames.Replace(content) {
			t.Errorf("%s is not Strict:\n%s", name, content)
		}
	}
}

// Java's zip writer compresses even a folder, to two bytes.
func TestFolderEntriesAreDropped(t *testing.T) {
	parts := sampleParts()
	parts["folder!"] = ""
	_, after := patched(t, bytes.ReplaceAll(zipped(parts), []byte("folder!"), []byte("folder/")), patchOf(1, sheet.Edit{Col: 2}))
	if len(after) != len(sampleParts()) {
		t.Errorf("there are %d parts", len(after))
	}
}

func TestCellsAreCountedWithoutBeingHeld(t *testing.T) {
	f := opened(t, zipped(sampleParts()))
	links, _ := f.relations(f.main)
	for spare, refused := range map[int]bool{4: false, 3: true} { // the sheet has four
		counter := sheet.NewLoader(t.Context())
		counter.Count(sheet.MaxCells - spare)
		if err := f.survey(links, counter); (err != nil) != refused {
			t.Errorf("with room for %d cells: %v", spare, err)
		}
	}
}
