package table

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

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

func TestThousandsOfEveryLand(t *testing.T) {
	for text, want := range map[string]float64{"2,54,729": 254729, "1,02,000.50": 102000.5, "1'234.5": 1234.5, "1.234.567": 1234567, "R$ -1,5": -1.5} {
		if got, err := ParseNumber(text, 0); err != nil || got != want {
			t.Errorf("%q gives %g, %v", text, got, err)
		}
	}
	for _, text := range []string{"123,45,678", "1,23,45", "1.23.456", "0,123,456"} {
		if got, err := ParseNumber(text, '.'); err == nil {
			t.Errorf("%q gives %g", text, got)
		}
	}
}

// FuzzNumber writes a number in five countries' ways, and reads it back.
func FuzzNumber(f *testing.F) {
	f.Add(int64(-123456789), "1,234")
	f.Add(int64(5), "(€ 1.234,5%)")
	f.Fuzz(func(t *testing.T, cents int64, text string) {
		want := float64(cents%1e14) / 100
		for tag, mark := range map[string]byte{"en": '.', "de": ',', "fr": ',', "de-CH": '.', "en-IN": '.'} {
			spelt := message.NewPrinter(language.MustParse(tag)).Sprintf("%.2f", want)
			for _, decimal := range []byte{0, mark} {
				if got, err := ParseNumber(spelt, decimal); err != nil || got != want {
					t.Errorf("%q gives %g, %v", spelt, got, err)
				}
			}
		}
		// What is read with no decimal mark known is the same whichever it is.
		if sure, err := ParseNumber(text, 0); err == nil {
			point, _ := ParseNumber(text, '.')
			comma, _ := ParseNumber(text, ',')
			if point != sure || comma != sure || math.IsInf(sure, 0) {
				t.Errorf("%q gives %g, %g and %g", text, sure, point, comma)
			}
		}
	})
}

func TestTenors(t *testing.T) {
	for text, days := range map[string]float64{"O/N": 1, "T/N": 2, "S/N": 3, "10d": 10, "2 Weeks": 14, "1.5 Mo": 45.625, "12Y": 4380, "1Y6M": 547.5, "3": 0, "M": 0, "3 miles": 0} {
		if got, ok := Tenor(cell.Text(text)); ok != (days > 0) || math.Abs(got*365-days) > 1e-12 {
			t.Errorf("%s is %g days", text, got*365)
		}
	}
}

func TestTicks(t *testing.T) {
	for text, want := range map[string]float64{
		"110'240": 110.75, "110-24+": 110 + 24.5/32, "110'242": 110 + 24.25/32, "110'247s": 110 + 24.75/32, "450'2": 450.25, "'16": 0.5, "110'32": 0, "110'244": 0, "450'8": 0, "-16": 0,
	} {
		got := 0.0
		if ticks, ok := TicksOf(cell.Text(text)); ok {
			if x, valid := ticks.Price(32); valid {
				got = x
			}
		}
		if got != want {
			t.Errorf("%s is %g, want %g", text, got, want)
		}
	}
}

// In mid-March New York is four hours behind Greenwich, and Berlin still one ahead.
func TestMomentsInNewYork(t *testing.T) {
	v := (&Book{}).Values(0, calendar.Unknown)
	for c, want := range map[any]string{
		"2026-03-18 15:00": "15:00:00", "2026-03-18T15:00:00Z": "11:00:00", "2026-03-18 15:00 CET": "10:00:00", "2026-03-18 3:00 PM CST": "16:00:00", "2026-03-18 15:00+05:30": "05:30:00",
		"2026-03-18 10:00 GMT-7": "13:00:00", "2026-03-18 8:00 (Pacific Time)": "11:00:00", 1773846000000: "11:00:00", "2026-03-18T00:00:00Z": "", "2026-03-18 (w)": "",
	} {
		moment, zone, err := v.Moment(cell.Of(c).Cells[0])
		if got := Convert(moment, zone, ZoneNamed("et")).String(); err != nil || got != strings.TrimSpace("2026-03-18 "+want) {
			t.Errorf("%v gives %s, %v", c, got, err)
		}
	}
	if share, zone, ok := TimeOfDay(cell.Text("6:00 PM UTC")); !ok || share != 0.75 || Offset(46099, zone) != "+00:00" {
		t.Errorf("got %v in %v", share, zone)
	}
}

// FuzzCell holds whatever is read from one cell to its range, and a date to its own spelling.
func FuzzCell(f *testing.F) {
	for _, seed := range []string{"2026-03-18 3:00 PM (EDT)", "20 Mar 2026 (30d)*", "1Y6M", "110'245", "9:30 am +05:30", "1773846000"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v, c := (&Book{}).Values('.', calendar.DayFirst), cell.Text(text)
		if moment, _, err := v.Moment(c); err == nil {
			if back, err := v.Date(cell.Text(moment.Day().String())); err != nil || back != moment.Day() {
				t.Errorf("%q is %v, which reads back as %v, %v", text, moment, back, err)
			}
		}
		years, isTenor := Tenor(c)
		share, _, isTime := TimeOfDay(c)
		if isTenor && (years < 0 || v.Dated(c) || isTime) || isTime && (share < 0 || share >= 1) {
			t.Errorf("%q is %g years, and %g of a day", text, years, share)
		}
		if ticks, ok := TicksOf(c); ok {
			whole, _ := strconv.ParseFloat(ticks.Whole, 64)
			if x, valid := ticks.Price(64); valid && math.Floor(x) != whole {
				t.Errorf("%q is %g", text, x)
			}
		}
	})
}

func TestAListByItsHeadersAndUnits(t *testing.T) {
	spec := &Spec{Expected: "a term and a rate", Sheet: "curve", Fields: []Field{
		{Name: "term", Kind: Time, Headers: "term"}, {Name: "rate", Kind: Rate, Headers: "zerorate rate", Never: "forward*"}, {Name: "name", Kind: Name, Headers: "ticker", Optional: true}}}
	for text, want := range map[string]string{
		"0.5,0.04": "[0.5 0.04 ]", "Rate,Zero rate,Term;9,0.04,0.5": "[0.5 0.04 ]", "Mine,;Rate,Term;bp,months;400,6;400,Total": "[0.5 0.04 ][Total 0.04 ]",
		"Term,Rate;0.5,0.04;Total,0.04": "[0.5 0.04 ]", "XYZ,6M,0.04": "[0.5 0.04 XYZ]", "Term,Forwards;1,0.04": `has the headers "Term", "Forwards", but must have a term and a rate`,
		"Term,Rate,Rate;1,0.04,0.05": `has two columns that could be the rate, "Rate" and "Rate", but must have a term and a rate`, "a,b": "has no rows, but must have a term and a rate",
	} {
		g, _ := cell.ParseLiteral("{" + text + "}")
		list, err := FromGrid(g).Values(0, 0).List(spec)
		got := fmt.Sprint(err)
		if err == nil {
			got = ""
			for _, row := range list.Rows {
				got += fmt.Sprint(row.Cells)
			}
		}
		if got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestPlaces(t *testing.T) {
	s := &Sheet{Name: "Chain"}
	if one, two := (&Book{Sheets: []*Sheet{s}}).Where(s, 0, 25), (&Book{Sheets: []*Sheet{s, s}}).Where(s, 9, 702); one != "Z1" || two != "'Chain'!AAA10" {
		t.Errorf("got %s and %s", one, two)
	}
}
