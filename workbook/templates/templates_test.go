package templates

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"snell/functions/option"
	. "snell/internal/reference"
	"snell/workbook"
)

// made is a workbook as another program reads it.
type made struct {
	*testing.T
	*excelize.File
	data []byte
}

func load(t *testing.T, result *workbook.Result, err error) made {
	t.Helper()
	var out bytes.Buffer
	if err == nil {
		err = result.Write(&out)
	}
	if err != nil {
		t.Fatal(err)
	}
	file, err := excelize.OpenReader(bytes.NewReader(out.Bytes()), excelize.Options{RawCellValue: true})
	if err != nil {
		t.Fatal(err)
	}
	return made{t, file, out.Bytes()}
}

func (m made) recalculated() made {
	result, err := workbook.Recalc(m.Context(), m.data, time.Now())
	if err == nil && len(result.Summary) != 1 {
		m.Errorf("recalc says %q", result.Summary)
	}
	return load(m.T, result, err)
}

func (m made) number(page, address string) float64 {
	m.Helper()
	text, _ := m.GetCellValue(page, address)
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		m.Fatalf("%s!%s is %q", page, address, text)
	}
	return x
}

func (m made) within(page, address string, low, high float64) {
	m.Helper()
	if x := m.number(page, address); !(low <= x && x <= high) {
		m.Errorf("%s!%s is %g, want %g to %g", page, address, x, low, high)
	}
}

func (m made) hasNoError() {
	m.Helper()
	for _, page := range m.GetSheetList() {
		rows, _ := m.GetRows(page)
		for r, row := range rows {
			if c := slices.IndexFunc(row, func(text string) bool { return strings.HasPrefix(text, "#") }); c >= 0 {
				m.Fatalf("%s, row %d, has %s", page, r+1, row[c])
			}
		}
	}
}

// Excel reads a function that is newer than its 2007 version as #NAME? unless the file gives it a prefix.
// These are the old ones that the templates use, and the prefixed names of Excel 2021.
var knownToExcel = strings.Fields("ABS CHOOSE COUNT EXP IF IFERROR INDEX INT ISNUMBER LEFT MATCH MAX MIN N ROUND ROW ROWS SQRT SUM TEXT TRANSPOSE TRIM " +
	"_xlfn.ANCHORARRAY _xlfn.IFNA _xlfn.LET _xlfn.SEQUENCE _xlfn.UNIQUE _xlfn.XLOOKUP _xlfn.XMATCH _xlfn._xlws.FILTER _xlfn._xlws.SORT")

func (m made) namesFunctionsAsExcelDoes() {
	formula, call := regexp.MustCompile(`<(?:f|definedName)[ >][^<]*`), regexp.MustCompile(`([\w.]+)\(`)
	calls := 0
	for _, part := range Must(zip.NewReader(bytes.NewReader(m.data), int64(len(m.data)))).File {
		text := Must(io.ReadAll(Must(part.Open())))
		for _, match := range call.FindAllSubmatch(bytes.Join(formula.FindAll(text, -1), nil), -1) {
			calls++
			if name := string(match[1]); !strings.HasPrefix(name, "_xldudf_") && !slices.Contains(knownToExcel, name) {
				m.Fatalf("%s calls %s, which Excel may not know by that name", part.Name, name)
			}
		}
	}
	if calls == 0 {
		m.Error("there is no formula")
	}
}

// edited returns the workbook with the edits made to it, recalculated.
func (m made) edited() made {
	saved, err := m.WriteToBuffer()
	if err != nil {
		m.Fatal(err)
	}
	m.data = saved.Bytes()
	return m.recalculated()
}

// findings check what each workbook should find in its simulated data.
var findings = map[string]func(made){
	"starter": func(m made) {
		m.within("Option", "B18", m.number("Option", "B24"), m.number("Option", "B31")) // between the European price and the quote
		m.within("Option", "B32", m.number("Option", "B13"), 0.27)                      // 0.3 over, at a vega of 0.39
		m.within("Region", "I125", 105, 105)                                            // the boundary ends at the strike
	},
	"chain": func(m made) {
		for row := 6; row <= 36; row++ {
			vol := smile(option.Contract{Strike: m.number("Smile", at("E", row)), Expiry: 182.0 / 365})
			m.within("Smile", at("G", row), vol-0.001, vol+0.001) // half a cent, at the wings' vega of 0.05 a point
		}
		m.within("Chain", "G47", 15, 15.01) // the 115 put is quoted at its exercise value, and must be valued within a cent of it
		m.within("Chain", "G5", 1, 20)      // some puts, far in the money
	},
	"positions": func(m made) {
		sum := 0.0
		for row := 9; row <= 15; row++ { // at their own vols, the positions are worth their prices
			sum += m.number("Positions", at("E", row)) * m.number("Positions", at("F", row)) * map[bool]float64{true: 1, false: 100}[row == 9 || row == 13]
		}
		m.within("Risk", "F14", sum-10, sum+10) // a cent on the deep options, which take another's vol
		// Held, the deep call is European on 99.1, and QuantLib's Black formula at its vol of 30.1% is 0.143 under the
		// exercise value. The days of settlement move that by up to two days' interest on the strike, 0.022.
		m.within("Risk", "N6", 0.121, 0.165)
		m.within("Scenarios", "C7", -25000, -5000) // the puts hedge only a part of the stock
	},
	"calibration": func(m made) {
		m.within("Fits", "J9", exampleMarket.Yield-1e-4, exampleMarket.Yield+1e-4) // a cent in a year's forward
		m.within("Fits", "B11", -1, 0)                                             // the skew falls
		for row := 5; row <= 25; row++ {
			m.within("Compare", at("J", row), -0.1, 0.1) // inside the spread
			m.within("Compare", at("K", row), -1, 1)     // the smile is not Heston's, but is like it
		}
	},
	"research": func(m made) {
		m.within("Study", "F17", -0.05, 0) // the holders exercise too soon
		m.within("Study", "B39", 0, 0.05)  // vol matters to prices
		m.within("Study", "B40", 0, 0.05)  // and to exercise
	},
	"simulation": func(m made) {
		// The values are by quadrature: Carriere's put, and Andersen and Broadie's call. A bracket is under 1% wide.
		for _, x := range []struct {
			page  string
			row   int
			value float64
		}{{"Put", 17, 7.940431}, {"Basket", 22, 13.90185}} {
			m.within(x.page, at("B", x.row), 0.995*x.value, x.value)
			m.within(x.page, at("B", x.row+1), x.value, 1.005*x.value)
		}
	},
}

func TestTemplates(t *testing.T) {
	for _, template := range All() {
		t.Run(template.Name, func(t *testing.T) {
			if testing.Short() && template.Name != "starter" {
				t.Skip("slow")
			}
			t.Parallel()
			result, err := template.Make(t.Context())
			m := load(t, result, err)
			findings[template.Name](m)

			again := m.recalculated()
			for _, page := range m.GetSheetList() {
				rows, _ := m.GetRows(page)
				if after, _ := again.GetRows(page); len(rows) < 5 || !slices.EqualFunc(rows, after, slices.Equal) {
					t.Errorf("recalc changes the sheet %s, of %d rows", page, len(rows))
				}
			}
			m.hasNoError()
			m.namesFunctionsAsExcelDoes()
			parts, err := zip.NewReader(bytes.NewReader(m.data), int64(len(m.data)))
			if err != nil || !slices.ContainsFunc(parts.File, func(f *zip.File) bool { return strings.HasPrefix(f.Name, "xl/charts/chart") }) {
				t.Errorf("there is no chart: %v", err)
			}
		})
	}
}

// A call is exercised only just before an ex-date, so it has a premium but no boundary today.
func TestStarterFollowsItsInputs(t *testing.T) {
	starter, _ := Find("starter")
	result, err := starter.Make(t.Context())
	m := load(t, result, err)
	m.SetCellValue("Option", "B6", "call")
	for row := 7; row <= 9; row++ {
		m.SetCellValue("Option", at("E", row), 0)
	}
	m.SetCellValue("Option", "E10", 3) // large enough to exercise for
	m = m.edited()
	if text, _ := m.GetCellValue("Option", "B27"); text != "none today" || math.Signbit(m.number("Option", "B19")) || m.number("Option", "B25") <= 0 {
		t.Errorf("the call has the critical spot %q, delta %g and premium %g", text, m.number("Option", "B19"), m.number("Option", "B25"))
	}
	eves := 0
	for row := 5; row <= 125; row++ {
		m.within("Region", at("I", row), 105, 150) // the chart has no dot below the strike, where a call is never exercised
		if m.number("Region", at("I", row)) > 105 {
			eves++
			m.within("Region", at("H", row), 300, 301) // the fourth ex-date is 301 days away
		}
	}
	if eves == 0 {
		t.Error("the chart has no dot on the eve of the large dividend")
	}
}
