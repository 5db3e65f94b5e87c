package cell

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"pgregory.net/rapid"
)

func TestValues(t *testing.T) {
	long := strings.Repeat("é", 40)
	for _, c := range []struct {
		v             Value
		kind          Kind
		shown, quoted string
		is            string // of blank, void, number, date and true
	}{
		{Value{}, KindBlank, "", "blank", "bv"}, {Empty, KindText, "", "blank", "bv"}, {Text(" \t"), KindText, " \t", "blank", "bv"},
		{Number(math.Copysign(0, -1)), KindNumber, "0", "0", "vn"}, {Number(1), KindNumber, "1", "1", "n"}, {Date(46000.5), KindNumber, "46000.5", "46000.5", "nd"},
		{Number(1e-6), KindNumber, "0.000001", "0.000001", "n"}, {Number(-9e-7), KindNumber, "-9e-07", "-9e-07", "n"}, {Number(1e21), KindNumber, "1e+21", "1e+21", "n"},
		{Number(math.NaN()), KindError, "#N/A", "#N/A", ""}, {Date(math.Inf(-1)), KindError, "#N/A", "#N/A", ""},
		{Bool(true), KindBool, "TRUE", "TRUE", "t"}, {Bool(false), KindBool, "FALSE", "FALSE", ""},
		{Text("0"), KindText, "0", `"0"`, ""}, {Text(long), KindText, long, `"` + long + `"`, ""}, {Text(long + "x"), KindText, long + "x", `"` + long + `…"`, ""},
		{Error(BadInput, ""), KindError, "#VALUE!", "#VALUE!", ""},
	} {
		_, number := c.v.Float()
		is := ""
		for i, holds := range []bool{c.v.IsBlank(), c.v.IsVoid(), number, c.v.IsDate(), c.v.True()} {
			if holds {
				is += "bvndt"[i : i+1]
			}
		}
		if code, _ := c.v.Failure(); c.v.Kind() != c.kind || c.v.String() != c.shown || c.v.Quoted() != c.quoted || is != c.is || (code != "") != (c.kind == KindError) || c.v.Cause() != nil {
			t.Errorf("%q is of kind %d, %q, quoted as %s", c.shown, c.v.Kind(), is, c.v.Quoted())
		}
	}
	failed := Failed(NoValue, io.EOF)
	if code, message := failed.Failure(); code != "#N/A" || message != "EOF" || failed.Cause() != io.EOF {
		t.Error(code, message, failed.Cause())
	}
	if unsafe.Sizeof(Value{}) > Size {
		t.Error("Size is too small")
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]float64{" 19.05 ": 19.05, "-.5": -0.5, "+2.": 2, "1E3": 1000, "4.1%": 0.041, "4.1 %": 0.041, "5e1%": 0.5} {
		if x, ok := Text(text).Numeric(); !ok || x != want || Parse(text) != Number(want) {
			t.Errorf("%q is read as %v, %v", text, x, ok)
		}
	}
	for _, text := range []string{"%", "1,5", "1_0", "inf", "NaN", "0x1p2", "1e999", "1-2", "5%%", "1 2", "e", " put ", "#OOPS"} {
		if _, ok := ParseNumber(text); ok || Parse(text).Kind() != KindText || Parse(text).String() != text {
			t.Errorf("%q is read as %v", text, Parse(text))
		}
	}
	if code, _ := Parse(" #div/0! ").Failure(); code != "#DIV/0!" || Parse(" ") != (Value{}) || Parse("true") != Bool(true) || Parse("False ") != Bool(false) {
		t.Error("a word is misread")
	}
}

func TestGrids(t *testing.T) {
	g := Of([][]any{{1, "a", nil}, {2.5, true, Number(0)}})
	if Literal(g) != `{1,"a","";2.5,TRUE,0}` || g.At(1, 0) != Number(2.5) || !slices.Equal(g.Row(1), g.Cells[3:]) || g.IsVoid() || !AllVoid([]Value{g.At(0, 2), g.At(1, 2)}) {
		t.Error(Literal(g))
	}
	for want, g := range map[string]Grid{"": Of(nil), "3": Of(Of(3)), "{1;2}": Of([]float64{1, 2}), `{"a";"b"}`: Column(Texts("a", "b")), `{"",""}`: NewGrid(1, 2)} {
		if Literal(g) != want || len(g.Cells) != g.Rows*g.Cols {
			t.Errorf("got %s, want %s", Literal(g), want)
		}
	}
}

func TestParseLiteral(t *testing.T) {
	for text, want := range map[string]string{
		` { put , 5% ; "1;2", } `: `{"put",0.05;"1;2",""}`, `a,b`: `"a,b"`, `{a"b"}`: `"a""b"""`,
		"{1,2": "the array has no closing }", "{1;2,3}": "the array's rows differ in length", `{"a}`: "the array has an unclosed quote",
	} {
		g, err := ParseLiteral(text)
		if err != nil && err.Error() != want || err == nil && Literal(g) != want {
			t.Errorf("%s is read as %s: %v", text, Literal(g), err)
		}
	}
}

func TestLiteralsReadBack(t *testing.T) {
	values := rapid.OneOf(rapid.Map(rapid.Float64(), Number), rapid.Map(rapid.Bool(), Bool), rapid.Map(rapid.StringOf(rapid.RuneFrom([]rune(`a1 ,;"{}é`))), Text))
	rapid.Check(t, func(t *rapid.T) {
		rows, cols := rapid.IntRange(1, 3).Draw(t, "rows"), rapid.IntRange(2, 3).Draw(t, "cols")
		g := Grid{rows, cols, rapid.SliceOfN(values, rows*cols, rows*cols).Draw(t, "cells")}
		back, err := ParseLiteral(Literal(g))
		if err != nil || back.Rows != rows || !slices.EqualFunc(back.Cells, g.Cells, func(a, b Value) bool { return a.Kind() == b.Kind() && a.number == b.number && a.String() == b.String() }) {
			t.Fatalf("%s comes back as %s: %v", Literal(g), Literal(back), err)
		}
	})
}

func FuzzParseLiteral(f *testing.F) {
	f.Add(`{1e3,"a""b";5%,#N/A}`)
	f.Fuzz(func(t *testing.T, text string) {
		if x, ok := ParseNumber(text); ok && !strings.Contains(text, "%") {
			if want, err := strconv.ParseFloat(strings.TrimSpace(text), 64); x != want || err != nil {
				t.Fatalf("%q is read as %v", text, x)
			}
		}
		g, err := ParseLiteral(text)
		if err != nil || len(g.Cells) == 1 {
			return
		}
		if back, err := ParseLiteral(Literal(g)); err != nil || len(g.Cells) != g.Rows*g.Cols || Literal(back) != Literal(g) {
			t.Fatalf("%s comes back as %s: %v", Literal(g), Literal(back), err)
		}
	})
}
