package workbook

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	. "snell/internal/reference"
)

// desk is a workbook as its user makes, edits and reads it, through another library than ours.
type desk struct {
	*excelize.File
	t       *testing.T
	page    string
	data    []byte // as it was opened
	summary string // of the fill that made it
}

// newDesk returns a chain of five puts in A1:G6, of which the last should be exercised.
func newDesk(t *testing.T) desk {
	d := desk{File: excelize.NewFile(), t: t, page: "Sheet1"}
	d.put("A1", "type", "strike", "years", "spot", "rate", "bid", "ask")
	for i, quote := range [][2]float64{{90, 0.6}, {95, 1.7}, {100, 3.6}, {105, 6.6}, {150, 50}} {
		d.put(fmt.Sprint("A", 2+i), "put", quote[0], 0.25, 100, 0.04, quote[1]-0.05, quote[1]+0.05)
	}
	return d
}

func openDesk(t *testing.T, data []byte) desk {
	file := Must(excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true}))
	return desk{File: file, t: t, page: file.GetSheetName(0), data: data}
}

func (d desk) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d desk) put(at string, values ...any) { d.check(d.SetSheetRow(d.page, at, &values)) }

func (d desk) saved() []byte { return Must(d.WriteToBuffer()).Bytes() }

func (d desk) fill(flags ...string) desk { return filledDesk(d.t, d.saved(), flags...) }

func filledDesk(t *testing.T, data []byte, flags ...string) desk {
	t.Helper()
	out, summary, err := tryFill(t, data, flags...)
	if err != nil {
		t.Fatal(err)
	}
	d := openDesk(t, out)
	d.summary = strings.Join(summary, "\n")
	return d
}

// under returns the address in a row under a header of the first row.
func (d desk) under(header string, row int) string {
	d.t.Helper()
	for col, text := range Must(d.GetRows(d.page))[0] {
		if text == header {
			return Must(excelize.CoordinatesToCellName(col+1, row))
		}
	}
	d.t.Fatalf("there is no column %q", header)
	return ""
}

func (d desk) text(address string) string    { return Must(d.GetCellValue(d.page, address)) }
func (d desk) formula(address string) string { return Must(d.GetCellFormula(d.page, address)) }

// all returns a sheet's text, with cells split by "|".
func (d desk) all(page string) string {
	var b strings.Builder
	for _, row := range Must(d.GetRows(page)) {
		b.WriteString(strings.Join(row, "|") + "\n")
	}
	return b.String()
}

func has(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%.3000s", want, text)
		}
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (d desk) name(name, formula string) {
	d.check(d.SetDefinedName(&excelize.DefinedName{Name: name, RefersTo: formula}))
}
