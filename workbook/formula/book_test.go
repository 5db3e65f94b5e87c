package formula

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"maps"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// testNow is Monday 21 December 2026, at 9:00.
const testNow = 46377.375

// draft is a workbook that a test writes. Its sheets are S and T.
type draft struct {
	cells      [2]map[[2]int]string // the XML of each cell, after its address
	names      []string
	settings   string // the attributes of workbookPr
	afterCells string // of the first sheet
	afterNames string
	table      string // an area of the first sheet
	hidden     map[int]bool
	macros     []byte
}

func newDraft() *draft { return &draft{cells: [2]map[[2]int]string{{}, {}}} }

// whereIs reads an address such as B2 or T!B2.
func whereIs(address string) (page int, at [2]int) {
	if rest, ok := strings.CutPrefix(address, "T!"); ok {
		page, address = 1, rest
	}
	at[0], at[1], _ = sheet.ParseAddress(strings.TrimPrefix(address, "S!"))
	return page, at
}

func storedXML(value any) (kind, element string) {
	switch value := value.(type) {
	case nil:
		return "", ""
	case string:
		return ` t="str"`, "<v>" + html.EscapeString(value) + "</v>"
	case cell.Code:
		return ` t="e"`, "<v>" + string(value) + "</v>"
	case bool:
		return ` t="b"`, fmt.Sprintf("<v>%d</v>", boolByte(value))
	}
	return "", fmt.Sprintf("<v>%v</v>", value)
}

func (d *draft) put(address, attributes, formula string, stored any) *draft {
	page, at := whereIs(address)
	kind, value := storedXML(stored)
	d.cells[page][at] = kind + attributes + ">" + formula + value
	return d
}

// column writes constants downwards.
func (d *draft) column(address string, values ...any) *draft {
	page, at := whereIs(address)
	for i, v := range values {
		kind, value := storedXML(v)
		if v != nil {
			d.cells[page][[2]int{at[0] + i, at[1]}] = kind + ">" + value
		}
	}
	return d
}

func (d *draft) formula(address, text string, stored any) *draft {
	return d.put(address, "", "<f>"+html.EscapeString(text)+"</f>", stored)
}

// array writes an array formula over an area such as T!B1:B3, with a result stored in its first cell.
func (d *draft) array(area, text string, spills bool, stored any) *draft {
	first, _, _ := strings.Cut(area, ":")
	element := fmt.Sprintf(`<f t="array" ref="%s">%s</f>`, area[strings.IndexByte(area, '!')+1:], html.EscapeString(text))
	return d.put(first, strings.Repeat(` cm="1"`, int(boolByte(spills))), element, stored)
}

func (d *draft) name(name, text string) *draft {
	d.names = append(d.names, fmt.Sprintf(`<definedName name="%s">%s</definedName>`, name, html.EscapeString(text)))
	return d
}

func (d *draft) sheetXML(page int) string {
	var b strings.Builder
	row := -1
	for _, at := range slices.SortedFunc(maps.Keys(d.cells[page]), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		if at[0] != row {
			fmt.Fprintf(&b, `%s<row r="%d" hidden="%v">`, strings.Repeat("</row>", min(row+1, 1)), at[0]+1, d.hidden[at[0]+1])
		}
		row = at[0]
		fmt.Fprintf(&b, `<c r="%s"%s</c>`, sheet.Address(at[0], at[1]), d.cells[page][at])
	}
	return "<sheetData>" + b.String() + strings.Repeat("</row>", min(row+1, 1)) + "</sheetData>"
}

func (d *draft) bytes() []byte {
	const (
		main     = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		office   = "application/vnd.openxmlformats-officedocument.spreadsheetml."
	)
	links := func(kind string, targets ...string) string {
		text := `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
		for i, target := range targets {
			text += fmt.Sprintf(`<Relationship Id="r%d" Type="%s/%s" Target="%s"/>`, i, relation, kind, target)
		}
		return text + "</Relationships>"
	}
	bookType := office + "sheet.main+xml"
	parts := map[string]string{
		"_rels/.rels": links("officeDocument", "xl/workbook.xml"), "xl/_rels/workbook.xml.rels": links("worksheet", "s.xml", "t.xml"),
		"xl/workbook.xml": `<workbook` + main + ` xmlns:r="` + relation + `"><workbookPr ` + d.settings + `/><sheets><sheet name="S" sheetId="1" r:id="r0"/>` +
			`<sheet name="T" sheetId="2" r:id="r1"/></sheets><definedNames>` + strings.Join(d.names, "") + `</definedNames>` + d.afterNames + `</workbook>`,
		"xl/s.xml": "<worksheet" + main + ">" + d.sheetXML(0) + d.afterCells + "</worksheet>",
		"xl/t.xml": "<worksheet" + main + ">" + d.sheetXML(1) + "</worksheet>",
	}
	if d.table != "" {
		parts["xl/_rels/s.xml.rels"] = links("table", "table.xml")
		parts["xl/table.xml"] = `<table` + main + ` displayName="Quotes" ref="` + d.table + `"><tableColumns><tableColumn name="Strike"/><tableColumn name="Value"/></tableColumns></table>`
	}
	if d.macros != nil {
		bookType, parts["xl/vbaProject.bin"] = "application/vnd.ms-excel.sheet.macroEnabled.main+xml", string(d.macros)
	}
	parts["[Content_Types].xml"] = `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="` + office + `worksheet+xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + bookType + `"/></Types>`
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		Must(Must(archive.CreateHeader(&zip.FileHeader{Name: name})).Write([]byte(parts[name])))
	}
	Must(0, archive.Close())
	return file.Bytes()
}

// recalculated is a workbook as it was written after a recalculation, and read again.
type recalculated struct {
	*Outcome
	*xlsx.File
	data []byte
}

func recalculate(t testing.TB, data []byte) recalculated {
	file := Must(xlsx.Read(t.Context(), data, xlsx.AsStored))
	outcome := Must(Recalculate(t.Context(), file, testNow))
	var out bytes.Buffer
	Must(0, file.Write(&out, outcome.Changes))
	return recalculated{outcome, Must(xlsx.Read(t.Context(), out.Bytes(), xlsx.AsStored)), out.Bytes()}
}

func (r recalculated) at(address string) cell.Value {
	page, at := whereIs(address)
	return r.Book.Sheets[page].At(at[0], at[1])
}

// listed returns the remark on the formula at an address, if it is listed.
func (r recalculated) listed(address string) (Remark, bool) {
	page, at := whereIs(address)
	i := slices.IndexFunc(r.Left, func(remark Remark) bool {
		first, _, _ := strings.Cut(remark.Cell, ":")
		return first == fmt.Sprintf("'%c'!%s", "ST"[page], sheet.Address(at[0], at[1]))
	})
	if i < 0 {
		return Remark{}, false
	}
	return r.Left[i], true
}

func (r recalculated) formulaAt(address string) xlsx.Formula {
	page, at := whereIs(address)
	formulas := r.Formulas[r.Book.Sheets[page]]
	return formulas[slices.IndexFunc(formulas, func(f xlsx.Formula) bool { return f.Row == at[0] && f.Col == at[1] })]
}

// expect checks cells, given as an address and what it shows.
func (r recalculated) expect(t *testing.T, pairs ...string) {
	t.Helper()
	for ; len(pairs) > 0; pairs = pairs[2:] {
		if got := r.at(pairs[0]); !alike(got, cell.Parse(pairs[1])) {
			t.Errorf("%s holds %s, want %s; listed: %v", pairs[0], got.Quoted(), pairs[1], r.Left)
		}
	}
}
