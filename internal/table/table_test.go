package table

import (
	"errors"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"$1,234.50": 1234.5, "1.234,5 €": 1234.5, "(2.5)": -2.5, "4.1%": 0.041, "1 000 000": 1e6, "0,125": 0.125, "\u22121e-3": -0.001, "５．２５": 5.25,
	} {
		if got, err := ParseNumber(text, 0); err != nil || got != want {
			t.Errorf("%q gives %g, %v", text, got, err)
		}
	}
	for text, want := range map[string]error{"1,234": ErrAmbiguousMark, "1,23,4": ErrNotANumber, "inf": ErrNotANumber, "1'28": ErrNotANumber} {
		if _, err := ParseNumber(text, 0); !errors.Is(err, want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestDatesOfEveryKind(t *testing.T) {
	v := (&Book{Epoch: calendar.Offset1904}).Values(0, calendar.Unknown)
	for _, c := range []any{44632, 20260313, 1773360000, 1773360000000, "13 Mar 2026"} {
		if got, err := v.Date(cell.Of(c).Cells[0]); err != nil || got.String() != "2026-03-13" {
			t.Errorf("%v gives %v, %v", c, got, err)
		}
	}
}

func TestSmallRatesUnderAPercentHeader(t *testing.T) {
	for _, c := range []struct {
		rate             any
		inRange, formats bool
		want             float64 // 0 for an error
	}{{0.5, true, false, 0.01}, {0.04, false, false, 0.01}, {0.04, false, true, 1}, {0.04, true, false, 0}, {"0.04%", true, false, 0.01}} {
		book := FromGrid(cell.Of(c.rate))
		book.Range, book.Sheets[0].Percent = c.inRange, map[int]bool{0: c.formats}
		if got, err := book.Values(0, 0).PercentScale(book.Sheets[0], 0, []int{0}, "Rate (%)", false); got != c.want || (err != nil) != (c.want == 0) {
			t.Errorf("%+v gives %g, %v", c, got, err)
		}
	}
}

func TestBlanksSentAsZeros(t *testing.T) {
	s := FromGrid(cell.Of([][]any{{"ex-date", 0}, {"2026-03-13", 0}, {0, 0}})).Sheets[0]
	if Filled(s.Rows[0]) != 1 || Filled(s.Rows[1]) != 2 || Filled(s.Rows[2]) != 0 {
		t.Error(s.Rows)
	}
}
