package workbook

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"snell/functions/outputs"
	. "snell/internal/reference"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// arraysIn returns the areas of the first sheet's array formulas.
func arraysIn(t *testing.T, data []byte) (areas []sheet.Area) {
	file := Must(xlsx.Read(t.Context(), data, xlsx.AsStored))
	for _, f := range file.Formulas[file.Book.Sheets[0]] {
		if f.Type == "array" {
			areas = append(areas, f.Area)
		}
	}
	return areas
}

func TestTheUsersCellsAmongOursAreKept(t *testing.T) {
	for _, flags := range [][]string{nil, {"--formulas"}} {
		d := newDesk(t).fill()
		delta, iv, vega, total := d.under("Snell delta", 3), d.under("Snell IV", 4), d.under("Snell vega", 2), d.under("Snell delta", 7)
		own := map[string]string{delta: "B3/1000", iv: `_xldudf_AMERIV(A4,MAX(F4,G4),D4,B4,C4,E4,0)`, total: "SUM(J2:J6)"}
		for address, formula := range own {
			d.check(d.SetCellFormula(d.page, address, formula))
		}
		d.put(vega, "ask Pat")
		before := d.text(d.under("Snell gamma", 3))

		d = d.fill(append(flags, "--rate=0.01")...)
		for address, formula := range own {
			equal(t, address, d.formula(address), formula)
		}
		equal(t, vega, d.text(vega), "ask Pat")
		has(t, d.summary, "kept: your own formula, number or text in 3 of", "'Sheet1'!"+iv)
		if after := d.text(d.under("Snell gamma", 3)); after == before || after == "" {
			t.Errorf("the gamma beside the user's cell went from %s to %q", before, after)
		}
		for _, area := range arraysIn(t, d.data) {
			for _, address := range []string{delta, vega} {
				if row, col, _ := sheet.ParseAddress(address); area.Contains(row, col) {
					t.Errorf("the array %v covers %s", area, address)
				}
			}
		}
	}
}

func TestValuesUnderAHeaderLikeOursAreRefused(t *testing.T) {
	d := newDesk(t)
	d.put("H1", "Snell price")
	has(t, d.fill().text("H4"), "3.") // while it is empty, it says where the price goes
	d.put("H3", 1.75)
	_, _, err := tryFill(t, d.saved())
	has(t, fmt.Sprint(err), `"Snell price"`, "H3", "another header")
}

func TestOnlyAFillsOwnFormulasAreTakenForIts(t *testing.T) {
	const greeks = `_xldudf_AMERGREEKS(A2,$B$1,B2,C2/365,4e-05,-0.01,H2,{"2026-03-20",0.5;"2026-06-12",1},D2,"delta,gamma")`
	for formula, want := range map[string]string{
		greeks: "delta",
		`_xldudf_EUROIV("put",(F2+G2)/2,100,B2,46038+365*C2,E2/100,0,,46038)`: "IV",
		`_xldudf_AMERIV(A2,F2,Spot,B2,C2,E2,0)`:                               "",
		`_xldudf_AMERIV(A2,F2,Other!A1,B2,C2,E2,0)`:                           "",
		`_xldudf_AMERIV(A2:A9,F2:F9,100,B2:B9,1,0,0)`:                         "",
		`_xldudf_AMERIV(A2,F2,D2,B2,C2,E2,0,,TODAY())`:                        "",
		`_xldudf_AMERIV(A2,F2,D2,B2,C2,E2,0)*(F2+G2)`:                         "",
		"100*" + greeks: "",
		greeks + "*100": "",
	} {
		for _, name := range []string{"IV", "delta", "gamma"} {
			equal(t, formula+" under "+name, isFilled(xlsx.Formula{Text: formula}, name), name == want)
		}
	}
}

func TestEmptiedRowsAreCleared(t *testing.T) {
	for _, flags := range [][]string{nil, {"--formulas"}} {
		d := newDesk(t).fill(flags...)
		for _, row := range []string{"A3", "A6"} {
			d.put(row, nil, nil, nil, nil, nil, nil, nil)
		}
		scratch, remark := d.under("Snell IV", 9), d.under("Snell note", 11)
		d.put(scratch, 0.123456789012345)
		d.put(remark, "checked on Friday")
		d.put("A13", "Average", nil, nil, nil, nil, nil, nil, 0.2, 1, 1, 1, 1, 1, 1, 1, 1)

		d = d.fill(flags...)
		rows := strings.Split(d.all(d.page), "\n")
		equal(t, "rows 3 and 6", rows[2]+rows[5]+d.formula("H3")+d.formula("I6"), "")
		has(t, d.text(scratch)+d.text(remark)+rows[12], "0.123456789012345checked on FridayAverage|||||||0.2|1|1|1|1|1|1|1|1")
		has(t, d.summary, "cleared: the old results of contracts that are gone: 2, from 'Sheet1'!H3 on")
	}
}

func TestEmptiedRowsOfATextFileAreCleared(t *testing.T) {
	lines := strings.Split(string(fillBytes(t, []byte(plain), "--yield=0")), "\n")
	results := strings.SplitN(lines[2], ",", 9)[8]
	lines[2] = ",,,,,,,," + results
	again := strings.Split(string(fillBytes(t, []byte(strings.Join(lines, "\n")), "--yield=0")), "\n")
	equal(t, "the kept row", again[1], lines[1])
	equal(t, "the emptied row", strings.Trim(again[2], ","), "")
}

func TestWorkbooksOfTheFirstReleaseAreRefilled(t *testing.T) {
	for _, name := range []string{"values", "formulas"} {
		for _, flags := range [][]string{nil, {"--formulas"}} {
			old := openDesk(t, Must(os.ReadFile("testdata/filled-1.0-"+name+".xlsx")))
			d := filledDesk(t, old.data, append(flags, "--spot=101")...)
			for _, header := range []string{"Snell IV", "Snell delta"} {
				at := old.under(header, 2)
				equal(t, "the place of "+header, d.under(header, 2), at)
				if d.text(at) == old.text(at) || strings.Contains(d.summary, "kept:") {
					t.Errorf("%s %v: %s is still %s\n%s", name, flags, header, d.text(at), d.summary)
				}
			}
			equal(t, "having a formula", d.formula(d.under("Snell IV", 2)) != "", flags != nil)
		}
	}
}

func TestNoArrayCoversAMergedCell(t *testing.T) {
	d := newDesk(t).fill()
	d.check(d.MergeCell(d.page, "J3", "K3"))
	d = d.fill("--formulas")
	areas := arraysIn(t, d.data)
	for _, area := range areas {
		if area.Overlaps(sheet.Area{Top: 2, Left: 9, Bottom: 2, Right: 10}) {
			t.Errorf("the array %v covers J3:K3", area)
		}
	}
	has(t, fmt.Sprint(areas), "I2:", "L3:") // the others still spill
	has(t, d.formula("J3"), `"delta"`)
}

func TestEveryFormulaThatAFillWritesIsKnownAgain(t *testing.T) {
	for _, flags := range [][]string{
		{"--outputs=" + outputs.Names(), "--dividends={2026-02-13,0.5}"}, {"--style=european", "--vol=0.3"}, {"--future", "--outputs=rho"},
		{"--yield=-1%"}, {"--calendar={2026-01-19;2026-02-16}", "--asof=2026-01-16 10:30"}, {"--marks=own", "--quote-scale=1.01"},
	} {
		flags = append(flags, "--formulas")
		if _, summary, err := tryFill(t, fillBytes(t, []byte(plain), flags...), flags...); err != nil || strings.Contains(fmt.Sprint(summary), "kept:") {
			t.Errorf("%v: %v %v", flags, err, summary)
		}
	}
}

func TestALogicalThatLibreOfficeSavedIsStillOurs(t *testing.T) {
	d := newDesk(t).fill("--vol=0.2", "--outputs=exercise")
	d.check(d.SetCellFormula(d.page, "I6", "FALSE()"))
	d = d.fill("--vol=0.2", "--outputs=exercise")
	equal(t, "I6", d.formula("I6")+d.text("I6"), "1")
}
