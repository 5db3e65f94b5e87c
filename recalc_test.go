package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/xuri/excelize/v2"

	"snell/functions/parallel"
	. "snell/internal/reference"
)

// saveSheet writes rows to a workbook. Text that begins with "=" is a formula with no stored result.
func saveSheet(t *testing.T, path string, rows ...[]any) {
	book := excelize.NewFile()
	stream := Must(book.NewStreamWriter("Sheet1"))
	for r, row := range rows {
		for c, v := range row {
			if text, _ := v.(string); strings.HasPrefix(text, "=") {
				row[c] = excelize.Cell{Formula: text[1:]}
			}
		}
		Must(0, stream.SetRow(Must(excelize.CoordinatesToCellName(1, r+1)), row))
	}
	Must(0, stream.Flush())
	Must(0, book.SaveAs(path))
}

func TestStrictFailsWhenAnythingIsListed(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSheet(t, "known.xlsx", []any{"=AMERPUT(100,100,1,0.05,0,0.2)", "=A1*2"})
	saveSheet(t, "unknown.xlsx", []any{"=AMERPUT(100,100,1,0.05,0,0.2)", "=TANH(A1)"})
	for command, want := range map[string]int{"recalc known.xlsx --strict": 0, "recalc unknown.xlsx": 0, "recalc unknown.xlsx --strict -o out.xlsx": 1} {
		if o := runCommands(t, command); o.code != want {
			t.Errorf("snell %s exits %d\n%s", command, o.code, o.stderr)
		}
	}
	Must(os.Stat("out.xlsx"))
}

func TestFillComputesInputsThatHaveNoResult(t *testing.T) {
	t.Chdir(t.TempDir())
	header := []any{"type", "strike", "years", "spot", "rate", "yield", "price"}
	saveSheet(t, "typed.xlsx", header, []any{"put", 100, 1, 100, 0.05, 0, 6.09}, []any{"put", 105, 1, 100, 0.05, 0, 8.74})
	saveSheet(t, "formulas.xlsx", header, []any{"put", 100, "=365/365", 100, "=5%", 0, 6.09}, []any{"put", "=B2+5", "=C2", "=D2", "=E2", 0, 8.74},
		[]any{"put", "=TANH(1)", 1, 100, 0.05, 0, 6})
	want, got := runCommands(t, "fill typed.xlsx --tidy"), runCommands(t, "fill formulas.xlsx --tidy")
	if want.code != 0 || !strings.HasPrefix(got.stdout, want.stdout) || !strings.Contains(got.stdout, "it uses TANH") {
		t.Errorf("got\n%s%swant\n%s%s", got.stdout, got.stderr, want.stdout, want.stderr)
	}
}

func TestTheMeterShowsSlowWorkAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var quick, counted, looped bytes.Buffer
		_, m := drawMeter(t.Context(), &quick, "quick", time.Second)
		time.Sleep(1500 * time.Millisecond)
		m.stop()

		_, m = drawMeter(t.Context(), &counted, "counted", time.Second)
		m.advance(25, 100)
		time.Sleep(2500 * time.Millisecond)
		m.stop()

		ctx, m := drawMeter(t.Context(), &looped, "looped", time.Second)
		Must(0, parallel.For(ctx, 1000, 1, func(int, int) { time.Sleep(time.Second) }))
		m.stop()
		if quick.Len() > 0 || !strings.Contains(counted.String(), "25%") || !strings.Contains(looped.String(), "%") {
			t.Errorf("%q\n%q\n%.200q", &quick, &counted, &looped)
		}
	})
}
