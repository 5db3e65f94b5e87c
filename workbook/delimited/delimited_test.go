package delimited

import (
	"bytes"
	"encoding/csv"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"snell/functions/cell"
	"snell/internal/safecsv"
	"snell/workbook/sheet"
)

// show spells a file's cells, with text in quotes.
func show(f *File) string {
	var rows []string
	for _, row := range f.Book.Sheets[0].Rows {
		var cells []string
		for _, c := range row {
			cells = append(cells, c.Quoted())
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(rows, " / ")
}

// wide encodes text of the basic plane with so many bytes a character.
func wide(text string, size int, bigEndian bool) string {
	var out []byte
	for _, u := range utf16.Encode([]rune(text)) {
		if bigEndian {
			out = append(append(out, make([]byte, size-2)...), byte(u>>8), byte(u))
		} else {
			out = append(append(out, byte(u), byte(u>>8)), make([]byte, size-2)...)
		}
	}
	return string(out)
}

func written(t testing.TB, f *File, patch *sheet.Patch) string {
	var out bytes.Buffer
	if err := f.Write(&out, patch); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestOneTableHoweverSaved(t *testing.T) {
	const text, marked = "é,b\r\n1.5,2\r\n", "\uFEFFé,b\r\n1.5,2\r\n"
	for _, data := range []string{
		text, marked, "é;b\n1,5;2", "é\tb\r1.5\t2\r", "é|b\r\r\n1.5|2\r\r\n", "sep=:\né:b\n1.5:2\n", "\xe9,b\n1.5,2\n", ` "é" , ="b"` + "\n\"1.5\", 2\n",
		wide(text, 2, false), wide(text, 2, true), wide(marked, 2, false), wide(marked, 2, true), wide(marked, 4, false), wide(marked, 4, true),
	} {
		f, err := Read(t.Context(), []byte(data), "")
		if err != nil {
			t.Errorf("%q: %v", data, err)
		} else if got, back := show(f), written(t, f, &sheet.Patch{}); got != `"é" "b" / 1.5 2` || back != data || f.Ragged {
			t.Errorf("%q gives %s, and is written back as %q", data, got, back)
		}
	}
}

func TestOnlyPlainNumbersAreNumbers(t *testing.T) {
	for field, want := range map[string]string{
		"-2.5": "-2.5", ".5": "0.5", "0": "0", "0.125": "0.125", "1234.567": "1234.567", "123456789012345": "123456789012345",
		"007": `"007"`, "1.234": `"1.234"`, "123,456": `"123,456"`, "1234567890123456": `"1234567890123456"`, "4%": `"4%"`, ".": `"."`, "-": `"-"`, "1.2.3": `"1.2.3"`,
	} {
		f, err := Read(t.Context(), []byte("x;"+field), "")
		if err != nil || show(f) != `"x" `+want {
			t.Errorf("%s gives %s, %v", field, show(f), err)
		}
	}
}

func TestDecimalMark(t *testing.T) {
	for data, want := range map[string]byte{"a,b\n1,2": '.', "a;b\n1;2": 0, "a;b\n1,5;2": ',', "a;b\n1.5;2": '.', "a,b\n\"1,5\",2": ','} {
		if f, err := Read(t.Context(), []byte(data), ""); err != nil || f.Book.Decimal != want {
			t.Errorf("%q gives %q, %v", data, f.Book.Decimal, err)
		}
	}
}

func TestDamagedFiles(t *testing.T) {
	for data, want := range map[string]string{
		" \n\x1a": "empty", "%PDF-1.7": "neither", "strike,bid\x00,ask\n1,2,3": "neither", "<!DOCTYPE html>": "web page", "<table>": "web page", "a,b\n\n1,\"2": "row 3 is never closed",
	} {
		if _, err := Read(t.Context(), []byte(data), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", data, err)
		}
	}
	for data, want := range map[string]bool{"a,b,c\n1,2": true, "a,b,c\n1,2\n": false, "a,b\n1,2": false} {
		if f, err := Read(t.Context(), []byte(data), ""); err != nil || f.Ragged != want {
			t.Errorf("%q is cut short: want %v, %v", data, want, err)
		}
	}
}

func TestEditsAreInTheFilesOwnDialect(t *testing.T) {
	patch := &sheet.Patch{Rows: []int{2}, Edits: func(edits []sheet.Edit, _ int) []sheet.Edit {
		return append(edits, sheet.Edit{Col: 1, Value: cell.Number(0.25)}, sheet.Edit{Col: 3, Value: cell.Text("€;")})
	}}
	for data, want := range map[string]string{
		"\xe9;=A1\r\n\r\n1,50;old\r\n-1;@x": "\xe9;'=A1\r\n\r\n1,50;0,25;;\"\x80;\"\r\n-1;'@x",
		"a\tb\n\n\"1\"\n":                   "a\tb\n\n\"1\"\t0.25\t\t€;\n",
	} {
		f, err := Read(t.Context(), []byte(data), "")
		if err != nil {
			t.Fatal(err)
		}
		if got := written(t, f, patch); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		field := rapid.StringMatching(`[a-z]([a-z,;|"\n ]{0,5}[a-z])?`)
		rows := rapid.SliceOfN(rapid.SliceOfN(field, 3, 3), 1, 5).Draw(rt, "rows")
		var data bytes.Buffer
		w := csv.NewWriter(&data)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(rt, "separator")
		data.WriteString("sep=" + string(w.Comma) + "\n")
		if err := w.WriteAll(rows); err != nil {
			rt.Fatal(err)
		}
		f, err := Read(t.Context(), data.Bytes(), "")
		if err != nil {
			rt.Fatal(err)
		}
		for r, row := range rows {
			for col, want := range row {
				if got := f.Book.Sheets[0].At(r, col).String(); got != want {
					rt.Fatalf("row %d, column %d is %q, want %q", r, col, got, want)
				}
			}
		}
	})
}

// FuzzRead holds that a file written back has the same cells, and none that would run as a formula.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{"a,b\n1.5,\"x,\"\"y\"\n", "sep=;\r\n\xe9;=\"007\";-1,5\r\n", "a\t=A1\t  +B1\n", "a,     =A1\n", wide("\uFEFFa|b\n1|2", 2, false)} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := Read(t.Context(), data, "")
		if err != nil {
			return
		}
		back := []byte(written(t, first, &sheet.Patch{}))
		if first.wide != nil {
			back, _ = first.wide.NewDecoder().Bytes(back)
		}
		before := reader{text: first.text, separator: first.separator}
		after := reader{text: back[len(first.preamble):], separator: first.separator}
		for before.next() {
			if !after.next() || len(after.fields) != len(before.fields) {
				t.Fatalf("%q is written back as %q", data, back)
			}
			for i, field := range before.fields {
				was, is := string(unquote(nil, field)), string(unquote(nil, after.fields[i]))
				if is != was && is != "'"+was || safecsv.IsFormula(is) {
					t.Fatalf("the field %q is written back as %q", was, is)
				}
			}
		}
	})
}
