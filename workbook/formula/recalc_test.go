package formula

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// intrinsic is a call of the add-in whose value is plain: an expiring put on a spot of 100.
func intrinsic(strike string) string { return "_xldudf_AMERPUT(100," + strike + ",0,0,0,0.2)" }

func (r recalculated) expectListed(t *testing.T, fate Fate, pairs ...string) {
	t.Helper()
	for ; len(pairs) > 0; pairs = pairs[2:] {
		if remark, _ := r.listed(pairs[0]); remark.Fate != fate || !strings.Contains(remark.Text, pairs[1]) {
			t.Errorf("%s is listed as %v, want fate %d and %q", pairs[0], remark, fate, pairs[1])
		}
	}
}

func TestWhatIsWrittenAndWhatIsLeft(t *testing.T) {
	r := recalculate(t, newDraft().
		formula("A1", intrinsic("110"), 1).formula("B1", "2+3", 1).formula("C1", "A1*B1", 1).
		formula("D1", "B1+E1", 1).formula("E1", "7", 1). // D1 reads a cell that changed
		formula("F1", "1+1", 9).formula("G1", "RAND()", 0.5).bytes())
	r.expect(t, "A1", "10", "C1", "50", "D1", "12", "F1", "9")
	if len(r.Left) > 0 || r.Current {
		t.Errorf("listed %v; Excel is asked to refresh F1: %v", r.Left, !r.Current)
	}
}

func TestWhatHasNothingToDoWithSnellIsNotListed(t *testing.T) {
	r := recalculate(t, newDraft().formula("A1", "100+10", nil).formula("B1", intrinsic("A1"), nil).formula("C1", "TANH(A1)", nil).
		formula("D1", "A1*2", nil).formula("E1", "RAND()", 0.5).formula("F1", "E1", nil).bytes())
	r.expect(t, "B1", "10", "D1", "220")
	if len(r.Left) > 0 {
		t.Error(r.Left)
	}
}

func TestWhatCannotBeComputedIsListedWithItsDependents(t *testing.T) {
	r := recalculate(t, newDraft().
		formula("A1", `_xll.BDP("X","PX_LAST")`, 120).formula("B1", intrinsic("A1"), 1).formula("C1", "B1*2", 1).
		formula("A2", "TANH(1)", nil).formula("B2", intrinsic("A2"), 3).formula("C2", "B2*2", 5).
		formula("A3", "B3+1", 3).formula("B3", intrinsic("A3"), 4).formula("C3", "B3", 5).
		formula("A4", `INDIRECT(CELL("address"))`, 3).formula("B4", "A4+1", 4).
		formula("A5", intrinsic(`"1,200"+0`), 3).bytes())
	r.expect(t, "B1", "20", "C1", "40", "B2", "3", "C2", "5", "A3", "3", "B3", "4", "C3", "5")
	r.expectListed(t, Kept, "A1", "BDP", "A2", "TANH", "B2", "'S'!A2", "C2", "'S'!A2", "A3", "", "B3", "", "C3", "depends", "A4", "may depend", "A5", "regional")
	r.expectListed(t, Unconfirmed, "B1", "'S'!A1", "C1", "'S'!A1", "B4", "'S'!A4")
}

func TestAListedSpillMayFillTheBlanksBelowIt(t *testing.T) {
	r := recalculate(t, newDraft().formula("A1", "TANH(9)*3", 1).array("B1", intrinsic("100+_xlfn.SEQUENCE(A1)"), true, 1).formula("C1", "B3", 0).bytes())
	r.expectListed(t, Unconfirmed, "C1", "'S'!A1")
}

// Each reader must be listed just when some size of a listed spill that covers no full cell reaches it.
func TestAListedSpillMayFillAnyRectangleOfBlanks(t *testing.T) {
	const side = 7
	for seed := range uint64(Tries(200)) {
		dice, d, full := NewDice(seed), newDraft(), map[[2]int]bool{}
		var spills [][2]int
		for i := range 8 {
			at := [2]int{dice.IntN(side), dice.IntN(side)}
			switch address := sheet.Address(at[0], at[1]); {
			case full[at]:
			case i < 3:
				d.array(address+":"+address, "_xlfn.TEXTSPLIT("+intrinsic("101")+`,".")`, true, 1)
				spills = append(spills, at)
			default:
				d.column(address, 1)
			}
			full[at] = true
		}
		reached := map[string]bool{}
		for i := range 20 {
			a, reader := areaAt(dice.IntN(side+2), dice.IntN(side+2), 1+dice.IntN(2), 1+dice.IntN(3)), "T!"+sheet.Address(i, 0)
			d.formula(reader, "COUNTA(S!"+a.String()+")", 0)
			reached[reader] = false
			for _, at := range spills {
				for j := range 4 * side * side {
					spill, covers := areaAt(at[0], at[1], 1+j/(2*side), 1+j%(2*side)), 0
					for other := range full {
						covers += int(boolByte(spill.Contains(other[0], other[1])))
					}
					reached[reader] = reached[reader] || covers == 1 && spill.Overlaps(a)
				}
			}
		}
		r := recalculate(t, d.bytes())
		for reader, want := range reached {
			if _, listed := r.listed(reader); listed != want {
				t.Fatalf("seed %d: %s is listed: %v; spills %v, full %v", seed, r.formulaAt(reader).Text, listed, spills, full)
			}
		}
	}
}

func TestWhatMayReadCellsThatItDoesNotNameIsListed(t *testing.T) {
	r := recalculate(t, newDraft().column("A1", 1, 1, 1).formula("B3", intrinsic("110"), 1).name("Evaluated", `EVALUATE("S!B3")`).name("Keys", "S!$A$1:$A$2").
		formula("D1", "TANH(SUMIF(A1:A3,1,B1))", 9).formula("D2", "LOOKUP(1,A1:A3,B1)", 9).formula("D3", "Evaluated", 9).
		formula("D4", "TANH(SUMIF(Keys,1,B1:B2)+SUMIF(A1:A2,1)+LOOKUP(1,{1;2},B1:B2))", 9).bytes())
	if r.expectListed(t, Kept, "D1", "may depend", "D2", "may depend", "D3", "may depend"); len(r.Left) != 3 {
		t.Error(r.Left)
	}
}

func TestPrecisionAsDisplayedConfirmsNothing(t *testing.T) {
	d := newDraft().formula("A1", intrinsic("110"), 1).formula("B1", "A1*2", 1)
	d.afterNames = `<calcPr fullPrecision="0"/>`
	recalculate(t, d.bytes()).expectListed(t, Unconfirmed, "A1", "as displayed", "B1", "as displayed")
	d.afterNames = `<calcPr fullPrecision="true"/>`
	if r := recalculate(t, d.bytes()); len(r.Left) > 0 {
		t.Error(r.Left)
	}
}

func TestABareNameThatWasAnsweredIsListed(t *testing.T) {
	r := recalculate(t, newDraft().formula("A1", "AMERPUT(100,110,0,0,0,0.2)", 9).formula("B1", "A1*2", 18).
		name("Put", "AMERPUT(100,110,0,0,0,0.2)").formula("C1", "Put", 9).formula("D1", "_xll.AmerCall(1)", 9).bytes())
	r.expect(t, "A1", "9", "B1", "18")
	r.expectListed(t, Kept, "A1", "write SNELL.AMERPUT", "C1", "may be a macro's")
	if r.expectListed(t, Unconfirmed, "B1", "'S'!A1"); len(r.Bound) > 0 || len(r.Left) != 3 {
		t.Error(r.Bound, r.Left)
	}
}

func TestLoopsThatAreOnlyInTheText(t *testing.T) {
	r := recalculate(t, newDraft().formula("A1", intrinsic("101"), 0).formula("A2", "INDEX(A:A,ROW()-1)+ROWS(A$1:A2)", 0).
		formula("A3", "OFFSET(A3,-1,0)+IF(TRUE,1,A3)", 0).bytes())
	r.expect(t, "A3", "4")
	if len(r.Left) > 0 {
		t.Error(r.Left)
	}
}

func TestSpillsMakeWayAndAreBlocked(t *testing.T) {
	d := newDraft().
		array("A2:A2", intrinsic("{101,102,103}"), true, 0). // it grows into what B1 gives up
		array("B1:B3", "_xlfn.SEQUENCE(1)", true, 9).column("B2", 9).put("B3", "", `<f ca="1"/>`, 9).formula("A9", "SUM(A1:C3)", 0).
		array("E1:E2", intrinsic("{101;102;103}"), true, 7).column("E2", 7, "mine").formula("F1", "E1+1", 8).
		array("G1:G1", intrinsic("{101,102}"), true, 7).array("J1:J2", "J2:J3", true, 1).formula("K1", intrinsic("100+J1"), 1)
	d.afterCells = `<mergeCells><mergeCell ref="H1:H2"/></mergeCells>`
	r := recalculate(t, d.bytes())
	r.expect(t, "B2", "2", "B3", "", "A9", "7", "E1", "#VALUE!", "E2", "", "E3", "mine", "F1", "#VALUE!", "H1", "")
	r.expectListed(t, Blocked, "E1", "E3 is not empty; the cell now holds an error", "G1", "merged cells H1:H2")
	r.expectListed(t, Unconfirmed, "F1", "cannot spill")
	r.expectListed(t, Kept, "J1", "itself")
	for address, want := range map[string]string{"A2": "A2:C2", "B1": "B1", "E1": "E1", "G1": "G1"} {
		if got := r.formulaAt(address).Area.String(); got != want {
			t.Errorf("%s covers %s, want %s", address, got, want)
		}
	}
}

func TestNoArrayGoesIntoATableOrMergedCells(t *testing.T) {
	d := newDraft().column("B2", "Strike", 105, 110).formula("C3", `AMERGREEKS("put",100,Quotes[[#This Row],[Strike]],0,0,0,0.2)`, nil).
		formula("C4", intrinsic("B4"), nil).formula("A4", intrinsic("{101,102}"), nil).formula("F1", intrinsic("103"), nil)
	d.table, d.afterCells = "B2:C4", `<mergeCells><mergeCell ref="F1:G1"/></mergeCells>`
	r := recalculate(t, d.bytes())
	r.expect(t, "C3", "5", "D3", "", "C4", "10", "F1", "3", "B4", "110")
	r.expectListed(t, Blocked, "A4", "the table Quotes")
	for _, address := range []string{"C3", "C4", "F1"} {
		if f := r.formulaAt(address); f.Type != "" || !strings.HasPrefix(f.Text, xlsx.StoredPrefix) {
			t.Errorf("%s is %+v", address, f)
		}
	}
	if len(r.Notes) != 1 || !strings.Contains(r.Notes[0].Text, "only the first") {
		t.Error(r.Notes)
	}
}

func TestDatesOf1904(t *testing.T) {
	d := newDraft().formula("A1", "TODAY()", 0).formula("B1", `WEEKDAY(A1)&TEXT(EDATE(A1,2),"yyyy-mm-dd")&NETWORKDAYS(A1,A1+5)`, nil).
		formula("C1", `_xldudf_AMERPUT(100,100,"2027-12-21",0.05,0,0.2,,A1)-_xldudf_AMERPUT(100,100,1,0.05,0,0.2)`, 1).
		formula("D1", `INDEX(_xldudf_EXREGION("put",100,DATE(2027,12,21),0.05,0,0.2,,A1,2),3,1)-A1`, 1)
	d.settings = `date1904="1"`
	recalculate(t, d.bytes()).expect(t, "A1", "44915", "B1", "22027-02-215", "C1", "0", "D1", "365")
}

func TestOnlyOurOwnFunctionsAreBound(t *testing.T) {
	const args = "(100,110,0,0,0,0.2)"
	for _, c := range []struct {
		name   string
		stored any
		beside string // another formula
		macros bool
		bound  bool
	}{
		{name: "AMERPUT", bound: true}, {name: "amerput", stored: cell.Code("#NAME?"), bound: true}, {name: "AmerPut", stored: 0, bound: true},
		{name: "_xludf.SNELL.AMERPUT", stored: 9, macros: true, bound: true}, {name: "[2]!_xldudf_AMERPUT", stored: 9, bound: true},
		{name: "_xll.AmerPut", stored: 9}, {name: "_xll.AMERPUT"}, {name: "[1]!AMERPUT", stored: 9}, {name: "'My tools.xlam'!AmerPut"},
		{name: "Module1.AMERPUT"}, {name: "_xldudf_OTHER_AMERPUT", stored: 9}, {name: "AmerPut", stored: 9}, {name: "AMERPUT", stored: 9},
		{name: "AMERPUT", beside: "_xll.AmerPut" + args}, {name: "AMERPUT", macros: true},
	} {
		d := newDraft().formula("A1", c.name+args, c.stored).formula("B1", intrinsic("101"), 1)
		if c.beside != "" {
			d.formula("C1", c.beside, 9)
		}
		if c.macros {
			d.macros = []byte("a project that cannot be read")
		}
		r := recalculate(t, d.bytes())
		rewritten, listed := r.formulaAt("A1").Text != c.name+args, len(r.Bound) == 1 && r.Bound[0] == Remark{Cell: "'S'!A1", Text: c.name}
		if computed := r.at("A1").String() == "10"; rewritten != c.bound || listed != c.bound || computed != c.bound {
			t.Errorf("%+v: it is now %s, holds %v, and the list is %v", c, r.formulaAt("A1").Text, r.at("A1"), r.Bound)
		}
	}
}

func TestCopiesOfAFormulaAreBoundEachWithItsOwnText(t *testing.T) {
	r := recalculate(t, newDraft().column("A9", 101, 102, 103, 104, 105).
		formula("B9", "A9+AMERPUT(100,A9,0,0,0,0.2)", nil).formula("B10", "A10+AMERPUT(100,A10,0,0,0,0.2)", nil).formula("B11", "A10+AMERPUT(100,A11,0,0,0,0.2)", nil).
		put("B12", "", `<f t="shared" si="0" ref="B12:B13">A11+AMERPUT(100,A12,0,0,0,0.2)</f>`, nil).put("B13", "", `<f t="shared" si="0"/>`, nil).bytes())
	r.expect(t, "B9", "102", "B10", "104", "B11", "105", "B12", "107", "B13", "109")
	for address, want := range map[string]string{"B10": "A10+" + intrinsic("A10"), "B12": "A11+" + intrinsic("A12"), "B13": ""} {
		if got := r.formulaAt(address).Text; got != want {
			t.Errorf("%s is %s, want %s", address, got, want)
		}
	}
}

func TestNamesAreBoundAndMayHideOurs(t *testing.T) {
	r := recalculate(t, newDraft().name("Twice", "2*Put").name("Put", "AMERPUT(100,110,0,0,0,0.2)").name("AmerCall", "_xlfn.LAMBDA(_xlpm.x,_xlpm.x+1)").
		formula("A1", "AmerCall(Twice)", 1).bytes())
	r.expect(t, "A1", "21")
	if r.Names[1].Formula != intrinsic("110") || len(r.Bound) != 1 || r.formulaAt("A1").Text != "AmerCall(Twice)" {
		t.Error(r.Names, r.Bound)
	}
}

func TestSubtotalPassesOverHiddenRowsAndOtherSubtotals(t *testing.T) {
	d := newDraft().column("A1", 1, 2, 4).formula("A4", "SUBTOTAL(9,A1:A3)", nil).formula("B1", "SUBTOTAL(9,A1:A4)", nil).formula("C1", "SUBTOTAL(109,A1:A4)", nil)
	d.hidden = map[int]bool{2: true}
	recalculate(t, d.bytes()).expect(t, "B1", "7", "C1", "5")
	d.afterCells = `<autoFilter ref="A1:A3"><filterColumn colId="0"><filters><filter val="4"/></filters></filterColumn></autoFilter>`
	recalculate(t, d.bytes()).expect(t, "B1", "5", "C1", "5")
}

// The answers from blocks and indexes must be those of a SUMPRODUCT that looks at every cell, as it does
// when a function stands around its argument.
func TestSharedWorkGivesThePlainAnswers(t *testing.T) {
	rows, dice, d := max(Tries(600), 150), NewDice(3), newDraft()
	pairs := [][2]string{
		{"SUM(A$1:A#)", "SUMPRODUCT(A$1:A#*1)"}, {"MAX(A#:A$@)", "LARGE(A#:A$@,1)"},
		{"VARP(A$1:A#)", "SUMPRODUCT((A$1:A#-AVERAGE(A$1:A#))^2)/#"},
		{"SUMIFS(A$1:A$@,B$1:B$@,B#)", "SUMPRODUCT(A$1:A$@*(B$1:B$@=B#))"},
		{`SUMIFS(A$1:A#,B$1:B#,B#,C$1:C#,"<="&C#,C$1:C#,">"&C#-9)`, "SUMPRODUCT(A$1:A#*(B$1:B#=B#)*(C$1:C#<=C#)*(C$1:C#>C#-9))"},
		{`COUNTIFS(B:B,"<>k1",C:C,">="&C#,A:A,"<5")`, `SUMPRODUCT((B$1:B$@<>"k1")*(C$1:C$@>=C#)*(A$1:A$@<5))`},
		{`SUMIFS(A:A,C:C,"<>"&C#)`, "SUMPRODUCT(A$1:A$@*(C$1:C$@<>C#))"},
		{`_xlfn.MAXIFS(A$1:A#,B$1:B#,"<>"&B#,C$1:C#,"<"&C#,A$1:A#,"<=7")`, "SUMPRODUCT(MAX(A$1:A#*(B$1:B#<>B#)*(C$1:C#<C#)*(A$1:A#<=7)))"},
		{"_xlfn.XMATCH(C#,C$1:C$@,0,-1)", "SUMPRODUCT(MAX((C$1:C$@=C#)*ROW(C$1:C$@)))"},
		{"MATCH(C#,C:C,0)", "@-SUMPRODUCT(MAX((C$1:C$@=C#)*(@-ROW(C$1:C$@))))"},
		{"INDEX(_xlfn._xlws.SORT($A$1:$A$@),#)", "SMALL(A$1:A$@,#)"},
	}
	for row := range rows {
		d.column(sheet.Address(row, 0), dice.Between(0, 10)).column(sheet.Address(row, 1), fmt.Sprintf("%c%d", "kK"[dice.IntN(2)], dice.IntN(3)))
		d.formula(sheet.Address(row, 2), fmt.Sprint(dice.IntN(200)), nil)
		fill := strings.NewReplacer("#", fmt.Sprint(row+1), "@", fmt.Sprint(rows))
		for i := 0; i < 2*len(pairs) && row%5 == 0; i++ {
			text := fill.Replace(pairs[i/2][i%2])
			if inner, ok := strings.CutPrefix(text, "SUMPRODUCT("); ok && i%2 == 1 && strings.HasSuffix(inner, ")") {
				text = "SUMPRODUCT(ABS(" + inner + ")"
			}
			d.formula(sheet.Address(row, 3+i), text, nil)
		}
	}
	r := recalculate(t, d.bytes())
	for row := 0; row < rows; row += 5 {
		for i, pair := range pairs {
			if got, want := r.at(sheet.Address(row, 3+2*i)), r.at(sheet.Address(row, 4+2*i)); !alike(got, want) || got.Kind() != cell.KindNumber {
				t.Fatalf("row %d: %s gives %v, and %s gives %v", row+1, pair[0], got, pair[1], want)
			}
		}
	}
}

// IF(TRUE,…) around each argument keeps a function from taking it apart.
func TestProductsByIndexAreProductsByCell(t *testing.T) {
	const rows, copies = 150, 12
	mixed := []any{nil, 0, "", false, true, 1, 2.5, -1, 0.3, 0.1 + 0.2 + 1e-16, "put", "PUT", "call", "1"}
	spoilers := []any{1, 1, 1, "text", cell.NoValue, cell.Code("#DIV/0!")}
	numbers := 0
	for seed := range uint64(Effort(Tries(240), 4000)) {
		dice, d := NewDice(seed), newDraft()
		pick := func(from ...string) string { return from[dice.IntN(len(from))] }
		for row := range rows + copies {
			for col, v := range []any{mixed[dice.IntN(len(mixed))], dice.IntN(9), dice.Between(-1, 1), []any{nil, 2, true, "3"}[dice.IntN(4)]} {
				d.column("T!"+sheet.Address(row, col), v)
			}
		}
		for range 2 {
			d.column("T!"+sheet.Address(dice.IntN(rows), dice.IntN(4)), spoilers[dice.IntN(len(spoilers))])
		}
		span := pick("T!%s$2:%[1]s$150", "T!%s$2:%[1]s@", "T!%s#:%[1]s@", "T!%s$3:%[1]s$140", "T!%s:%[1]s")
		var args, whole []string
		call := "SUMPRODUCT(~)"
		if seed%2 == 1 {
			column := fmt.Sprintf(span, "C")
			call = pick("MATCH(1,~,0)", "MATCH(1,INDEX(~,0),0)", "_xlfn.XMATCH(1,~)", "_xlfn.XLOOKUP(1,~,"+column+",-7)",
				"SUM(_xlfn.TAKE(_xlfn._xlws.FILTER("+column+",~,-7),3))")
		}
		for i := range 1 + dice.IntN(3)*int(1-seed%2) {
			var factors []string
			for range 1 + dice.IntN(3) {
				keys, op := pick("A", "B"), pick("=", "=", "<>", "<", "<=", ">", ">=")
				tested, weighed := fmt.Sprintf(span, keys), fmt.Sprintf(span, pick("C", "D"))
				factors = append(factors, pick("("+tested+op+"T!"+keys+"#)", "(T!"+keys+"#"+op+tested+")", weighed, "ABS("+weighed+")", "("+tested+op+"1)", "T!C#"))
			}
			arg := pick("", "", "--") + "(" + strings.Join(factors, "*") + ")"
			if strings.HasSuffix(span, ":%[1]s") && i == 0 { // blank rows add nothing, so that the columns can be cut
				arg += "*T!C:C"
			}
			args, whole = append(args, arg), append(whole, "IF(TRUE,"+arg+")")
		}
		for row := range copies {
			fill := strings.NewReplacer("#", fmt.Sprint(row+1), "@", fmt.Sprint(rows-20+row))
			d.formula(sheet.Address(row, 0), fill.Replace(strings.Replace(call, "~", strings.Join(args, ","), 1)), nil)
			d.formula(sheet.Address(row, 1), fill.Replace(strings.Replace(call, "~", strings.Join(whole, ","), 1)), nil)
		}
		r := recalculate(t, d.bytes())
		for row := range copies {
			got, want := r.at(sheet.Address(row, 0)), r.at(sheet.Address(row, 1))
			if !alike(got, want) {
				t.Fatalf("seed %d: %s gives %v, want %v", seed, r.formulaAt(sheet.Address(row, 0)).Text, got, want)
			}
			numbers += int(boolByte(got.Kind() == cell.KindNumber && !got.IsVoid()))
		}
	}
	if numbers < Tries(120) {
		t.Errorf("only %d sums were neither 0 nor an error", numbers)
	}
}

// The last of six copies is answered from the index. Column A repeats a blank, 0, "", FALSE, 5 and "5", twenty
// times; B counts the rows; C has an error of each of two kinds, and D has one.
func TestProductsByIndexKeepExcelsComparisonsAndErrors(t *testing.T) {
	for text, want := range map[string]string{
		"SUMPRODUCT(--(T!A$1:A$120=T!Z#))":                       "80", // a blank equals the first four
		"SUMPRODUCT(--(T!A$1:A$120=T!Z#+0))":                     "40",
		"SUMPRODUCT(--(T!A$1:A$120>T!Z#+5))":                     "60", // text and logicals are above numbers
		`COUNTIF(T!A$1:A$120,"<>"&T!Z#+5)`:                       "100",
		"SUMPRODUCT((T!B$1:B$120=T!B#)*T!D$1:D$120)":             "#N/A",
		"SUMPRODUCT(T!D$1:D$120*T!B#,--(T!C$1:C$120=T!B#))":      "#N/A", // the first argument's, though it is lower down
		"SUMPRODUCT((T!B#:B@=T!B#+50)*(T!B$1:B$100+0))":          "51",   // a sliding range beside a fixed array
		"MATCH(1,(T!B$1:B$120>T!B#)*(T!C$1:C$120=T!Z#),0)":       "7",
		"ROWS(_xlfn._xlws.FILTER(T!B$1:B$120,T!D$1:D$120=T!Z#))": "#N/A",
	} {
		d := newDraft().column("T!C9", cell.Code("#DIV/0!"), cell.Code("#NUM!")).column("T!D70", cell.NoValue)
		for row := range 120 {
			d.column("T!"+sheet.Address(row, 0), []any{nil, 0, "", false, 5, "5"}[row%6]).column("T!"+sheet.Address(row, 1), row+1)
		}
		for row := range 6 {
			d.formula(sheet.Address(row, 0), strings.NewReplacer("#", fmt.Sprint(row+1), "@", fmt.Sprint(row+100)).Replace(text), nil)
		}
		if got := recalculate(t, d.bytes()).at("A6").String(); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestALongChainNeedsNoStack(t *testing.T) {
	Lengthy(t)
	const rows = maxDepth + 1000
	d := newDraft().formula(sheet.Address(rows, 0), intrinsic("101"), 0)
	for row := range rows {
		d.formula(sheet.Address(row, 0), sheet.Address(row+1, 0)+"+1", 0)
	}
	recalculate(t, d.bytes()).expect(t, "A1", fmt.Sprint(rows+1))
}

// expiring is a context that ends after it has been asked so many times.
type expiring struct {
	context.Context
	asks int
}

func (c *expiring) Err() error {
	if c.asks--; c.asks < 0 {
		return context.Canceled
	}
	return nil
}

// The formula would run for hours.
func TestItStopsInsideAFormula(t *testing.T) {
	endless := "SUM(_xlfn.MAP(_xlfn.SEQUENCE(1000000),_xlfn.LAMBDA(_xlpm.n,SUM(_xlfn.SEQUENCE(_xlpm.n)))))"
	file := Must(xlsx.Read(t.Context(), newDraft().formula("A1", endless, nil).bytes(), xlsx.AsStored))
	if _, err := Recalculate(&expiring{t.Context(), 50}, file, testNow); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
