package workbook

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"snell/functions"
	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// book returns a workbook with the sheets Main and "My data", the name Rate and the table Quotes.
func book(main string) []byte {
	const ns, relation = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	links := func(pairs ...string) string {
		text := `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
		for ; len(pairs) > 0; pairs = pairs[2:] {
			text += `<Relationship Id="` + filepath.Base(pairs[1]) + `" Type="` + relation + "/" + pairs[0] + `" Target="` + pairs[1] + `"/>`
		}
		return text + "</Relationships>"
	}
	return zipOf("[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels", links("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels", links("worksheet", "a.xml", "worksheet", "/xl/b.xml"), "xl/_rels/b.xml.rels", links("table", "t.xml"),
		"xl/workbook.xml", `<workbook `+ns+` xmlns:r="`+relation+`"><sheets><sheet name="Main" sheetId="1" r:id="a.xml"/><sheet name="My data" sheetId="2" r:id="b.xml"/></sheets>`+
			`<definedNames><definedName name="Rate">'My data'!$C$1</definedName></definedNames></workbook>`,
		"xl/a.xml", `<worksheet `+ns+`><sheetData>`+main+`</sheetData></worksheet>`,
		"xl/b.xml", `<x:worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><x:sheetData><x:row><x:c t="inlineStr"><x:is><x:t>Strike</x:t></x:is></x:c>`+
			`<x:c r="C1"><x:f>5%</x:f></x:c></x:row><x:row><x:c><x:v>90</x:v></x:c></x:row><x:row><x:c><x:v>100</x:v></x:c></x:row></x:sheetData></x:worksheet>`,
		"xl/t.xml", `<table `+ns+` displayName="Quotes" ref="A1:A3"><tableColumns><tableColumn name="Strike"/></tableColumns></table>`)
}

func recalculated(t testing.TB, data []byte) ([]byte, *sheet.Book, string) {
	t.Helper()
	result := Must(Recalc(t.Context(), data, time.Date(2026, 1, 16, 9, 0, 0, 0, time.UTC)))
	var out bytes.Buffer
	if err := result.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), Must(xlsx.Read(t.Context(), out.Bytes(), xlsx.AsStored)).Book, strings.Join(result.Summary, "\n")
}

func put(t *testing.T, strike float64) float64 {
	return number(t, functions.Named("AMERPUT").Call(t.Context(), functions.Example{Args: []any{100, strike, 1, 0.05, 0, 0.2}}.Grids()...).Cells[0])
}

func TestRecalc(t *testing.T) {
	out, got, summary := recalculated(t, book(`
		<row r="1"><c r="A1"><f>SUM(_xlfn.ANCHORARRAY(B1))+B2</f><v>0</v></c><c r="B1" t="e"><f t="array" ref="B1:B2">amerput(100,Quotes[Strike],1,Rate,0,0.2)</f><v>#NAME?</v></c>
			<c r="C1"><f t="shared" si="0" ref="C1:C2">_xldudf_AMERPUT(100,'My data'!$A2,1,Rate,,0.2)</f><v>1</v></c>
			<c r="D1"><f>IFERROR(ROUND([2]!_xldudf_AMERPUT(100,100,DATE(2027,1,16),Rate,0,0.2,,TODAY()),2),"AMERPUT(")</f><v>1</v></c>
			<c r="E1"><f>BESSELJ(C1,1)</f><v>7</v></c><c r="F1"><f>E1+1</f><v>8</v></c><c r="G1"><f>BESSELJ(2,1)</f><v>100</v></c>
			<c r="H1"><f>AMERPUT(100,'My data'!A2:A3,1,Rate,0,0.2)</f></c><c r="I1"><f>_xldudf_AMERPUT(100,G1,1,Rate,0,0.2)</f></c><c r="J1"><f>_xldudf_AMERPUT(J1,1,1,0,0,1)</f></c></row>
		<row r="2"><c r="C2"><f t="shared" si="0"/><v>1</v></c><c r="H2"><v>42</v></c></row>
		<row r="4"><c r="A4"><f>AMERGREEKS("put",100,100,1,Rate,0,0.2,,,"price,exercise")</f></c><c r="C4"><f>IF(B4,"exercise","hold")</f><v></v></c></row>`))
	at := func(address string) cell.Value {
		row, col, _ := sheet.ParseAddress(address)
		return got.Sheets[0].At(row, col)
	}
	low, high := put(t, 90), put(t, 100)
	for address, want := range map[string]float64{"A1": low + 2*high, "B1": low, "B2": high, "C1": low, "C2": high, "D1": 6.09, "E1": 7, "F1": 8, "H2": 42, "I1": high, "A4": high} {
		Near(t, address, number(t, at(address)), want, 1e-14)
	}
	if at("C4").String() != "hold" || at("B4").String() != "FALSE" {
		t.Errorf("B4 is %v and C4 %v", at("B4"), at("C4"))
	}
	for _, want := range []string{"'Main'!E1: it uses BESSELJ", "'Main'!F1: it depends on 'Main'!E1", "'Main'!H1: its result cannot spill", "'Main'!J1: it refers to itself", "3 could not be computed",
		"unconfirmed: 'Main'!I1: it depends on 'Main'!G1", "H2 is not empty; the cell now holds an error", "bound: 'Main'!B1: amerput", "bound: 'Main'!A4"} {
		if !strings.Contains(summary, want) {
			t.Errorf("the summary lacks %q:\n%s", want, summary)
		}
	}
	parts := partsOf(out)
	for name, want := range map[string]string{"xl/a.xml": `cm="1"><f t="array" ref="A4:B4">_xldudf_AMERGREEKS(`, "xl/metadata.xml": `<rc t="1" v="0"/>`, "xl/workbook.xml": "fullCalcOnLoad",
		"xl/webextensions/webextension1.xml": "_xldudf_AMERPUT", "_rels/.rels": "webextensiontaskpanes"} {
		if !strings.Contains(parts[name], want) || strings.Contains(parts["xl/a.xml"], "[2]!") {
			t.Errorf("%s lacks %s:\n%s", name, want, parts[name])
		}
	}
}

// The expected values are what Excel's documentation says of each function and operator.
func TestExcelFunctions(t *testing.T) {
	for formula, want := range map[string]string{
		`-2^2+2^3^2`: "68", `ROUND(2.675,2)&"|"&ROUNDUP(-1.21,1)&"|"&MOD(-3,2)`: "2.68|-1.3|1", `1/0`: "#DIV/0!", `SQRT(-1)`: "#NUM!", `"a"+1`: "#VALUE!",
		`AND("a"="A",1&lt;"a",0.1+0.2=0.3)`: "TRUE", `AVERAGE('My data'!A:A,Z9)`: "95", `VLOOKUP(95,'My data'!A2:A3,1)`: "90", `MATCH("str*",'My data'!A:A,0)`: "1",
		`INDEX({1,2;3,4},2,1)+SUMPRODUCT(--(Quotes&gt;95),Quotes)`: "103", `COUNTIF(Quotes,"&gt;=90")+SUMIFS(Quotes,Quotes,"&lt;&gt;90")`: "102", `_xlfn.LET(_xlpm.x,2,_xlpm.x*MAX(Z1:Z5,-1))`: "-2",
		`MID(UPPER(TRIM(" a  b ")),2,2)&amp;MONTH(DATE(2026,14,1))`: " B2", `_xlfn.XLOOKUP(7,Quotes,Quotes,"none")`: "none", `SUM(OFFSET('My data'!A1,1,0,2))`: "190", `'My data'!A2:A3`: "#VALUE!",
	} {
		formula = strings.ReplaceAll(formula, `&"|"&`, `&amp;"|"&amp;`)
		_, got, summary := recalculated(t, book(`<row><c><f>`+formula+`</f></c><c><f>AMERPUT(1,1,1,0,0,1)</f></c></row>`))
		if v := got.Sheets[0].At(0, 0); v.String() != want {
			t.Errorf("%s gives %v, want %s\n%s", formula, v, want, summary)
		}
	}
}

// Live formulas must give what was stored under them, so a recalculation changes no sheet.
func TestFormulasSurviveRecalculation(t *testing.T) {
	filled := fillBytes(t, []byte(plain+"put,2000,2026-03-20,2026-01-16,1000.5,0.04,900,901\n"), "--formulas", "--yield=0", "--dividends={2026-02-10,5}")
	again, _, summary := recalculated(t, filled)
	before, after := partsOf(filled)["xl/worksheets/sheet1.xml"], partsOf(again)["xl/worksheets/sheet1.xml"]
	if !strings.Contains(before, `_xldudf_AMERIV(A2,(G2+H2)/2,E2,B2,C2,F2,0,{"2026-02-10",5},D2)`) || before != after || !strings.Contains(summary, "computed 9 Snell formulas") {
		t.Errorf("%s\nbefore: %s\nafter:  %s", summary, before, after)
	}
}

func TestOtherProgramsOpenWhatWeWrite(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts LibreOffice")
	}
	office, dir := Tool(t, "soffice"), t.TempDir()
	if exec.Command("/usr/bin/python3", "-c", "import openpyxl").Run() != nil {
		Missing(t, "openpyxl")
	}
	text := strings.Replace(plain, "66,67\n", "66,67,=1+1\n", 1)
	files := map[string][]byte{"values": fillBytes(t, []byte(text), "--format=xlsx"), "formulas": fillBytes(t, []byte(text), "--formulas"), "tidy": fillBytes(t, []byte(text), "--tidy", "--format=xlsx")}
	args := []string{"-env:UserInstallation=file://" + dir, "--headless", "--convert-to", "csv", "--outdir", dir}
	iv := tidy(t, []byte(text))[1]["iv"]
	for name, data := range files {
		path := filepath.Join(dir, name+".xlsx")
		os.WriteFile(path, data, 0o600)
		args = append(args, path)
		const script = "import openpyxl,sys\nfor row in openpyxl.load_workbook(sys.argv[1],data_only=True,read_only=True).active.iter_rows(values_only=True): print(row)"
		if out, err := exec.Command("/usr/bin/python3", "-c", script, path).CombinedOutput(); err != nil || !strings.Contains(string(out), iv[:12]) {
			t.Errorf("openpyxl on %s: %v\n%s", name, err, out)
		}
	}
	if out, err := exec.Command(office, args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	// LibreOffice has no add-in, so of the formulas it shows only that the sheet opens.
	for name, want := range map[string]string{"values": ",=1+1," + iv[2:4] + ".", "formulas": "Snell IV", "tidy": ",put,1050,2026-03-20,"} {
		if shown := string(Must(os.ReadFile(filepath.Join(dir, name+".csv")))); !strings.Contains(shown, want) {
			t.Errorf("LibreOffice shows %s without %q:\n%s", name, want, shown)
		}
	}
}

// The sheet's XML is fuzzed inside a sound archive, since a changed archive only fails its checksum.
func FuzzSheet(f *testing.F) {
	f.Add(`<row r="1"><c r="A1" t="str"><f>AMERPUT(100,Quotes[[#Data],[Strike]],1,Rate,0,{0.2;0.3})&amp;INDEX(B:B,2)</f><v>x</v></c></row><row><c t="inlineStr"><is><t>strike</t></is></c><c/></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if result, err := Recalc(t.Context(), book(rows), time.Time{}); err == nil {
			var out bytes.Buffer
			if result.Write(&out) == nil {
				if _, err := xlsx.Read(t.Context(), out.Bytes(), xlsx.AsStored); err != nil {
					t.Errorf("what was written cannot be read: %v", err)
				}
			}
		}
	})
}
