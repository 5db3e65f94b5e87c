package records

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/table"
)

// file makes a book of sheets, whose cells are split by | and rows by semicolons.
func file(sheets ...string) *table.Values {
	book := &table.Book{}
	for i, text := range sheets {
		s := &table.Sheet{Name: fmt.Sprint("Sheet", i)}
		for line := range strings.SplitSeq(text, ";") {
			var row []cell.Value
			for field := range strings.SplitSeq(line, "|") {
				v := cell.Parse(field)
				if strings.Contains(field, "%") {
					v = cell.Text(field)
				}
				row = append(row, v)
			}
			s.Rows = append(s.Rows, row)
		}
		book.Sheets = append(book.Sheets, s)
	}
	return book.Values(0, calendar.Unknown)
}

// expect compares a result with want or, if want begins with "!", its error with the rest.
func expect(t *testing.T, text string, got any, err error, want string) {
	t.Helper()
	if part, refused := strings.CutPrefix(want, "!"); refused && (err == nil || !strings.Contains(err.Error(), part)) || !refused && (err != nil || fmt.Sprint(got) != want) {
		t.Errorf("%s\ngot  %v (%v)\nwant %s", text, got, err, want)
	}
}

func TestDividends(t *testing.T) {
	const one = "[ 46094 0.9]" // 2026-03-13
	for text, want := range map[string]string{
		"2026-03-13|0.9": one, "0.9|2026-03-13": one, "Datum|Betrag;13.03.2026|0,9": one,
		"XYZ dividends;As of|2026-01-02;;Amount|Pay date|Ex-date|Type|Currency;$0.90|2026-04-01|2026-03-13|CD|USD;Total|0.9;Source: a vendor": one,
		"Ex-dividend|Payment|Cash;date|date|amount;2026-03-13|2026-04-01|0.9":                                                                 one,
		"ex-date|amount;|cents;2026-03-13|90":                           one,
		"Date|Dividend|Yield (%);2026-03-13|0.9|2.5":                    one,
		"Date|Open|Close|Dividends|Stock Splits;2026-03-13|50|51|0.9|0": one,
		"About;a note§ex|div;2026-03-13|0.9":                            one,
		"months|amount;6|1":                                             "[ 0.5 1]",
		"Code|Ex date|Amount;7203|2026-03-13|45":                        "[7203 46094 45]",
		"7203|2026-03-13|45":                                            "[7203 46094 45]",
		"XYZ|2026-03-13|1;ＸＹＺ.|2026-03-14|2":                            "[XYZ 46094 1 XYZ 46095 2]",
		"Aktie|ex|amount;ABC|2026-03-13|1":                              "[ABC 46094 1]",
		"ABC;ex|amount;2026-03-13|1;XYZ;amount|ex;2|2026-03-14":         "[ABC 46094 1 XYZ 46095 2]",
		"Payment date|Amount;2026-04-01|0.9":                            "!Payment and record dates will not do",
		"Record Date|Amount;2026-04-01|0.9":                             "!ex-date",
		"Ex-date|Yield;2026-04-01|0.9":                                  "!cash amount",
		"2026-03-13|2026-04-01|0.9":                                     "!two columns",
		"ex|amount|pay date;N/A|1|2026-04-01":                           "!in row 2",
		"ticker|ex|amount;A|2026-03-13|1;|2026-03-14|1":                 "!no underlying in row 3",
		"03/04/2026|1": "!--date-order",
	} {
		rows, err := ReadDividends(file(strings.Split(text, "§")...))
		var got []any
		for _, d := range rows {
			got = append(got, d.Underlying, d.ExDate, d.Amount)
		}
		expect(t, text, got, err, want)
	}
}

func TestCurves(t *testing.T) {
	const one = "[0.5 0.04 0.01 0.25]"
	for text, want := range map[string]string{
		"0.5|0.04|0.01|0.25": one, "a|b|c|d;0.5|0.04|0.01|0.25": one, "sigma|q|r|T|note;0.25|0.01|0.04|0.5|mine": one,
		"Curves;Tenor|ATM vol|Dividend yield|Zero rate;months|%|%|%;6|25|1|4": one,
		"Term|Rate (bp)|Div rate|Vol;6M|400|1%|25%":                           one,
		"time|vol|foo|bar;0.5|0.25|0.04|0.01":                                 one,
		"time|rate|vol;0.5|0.04|0.25":                                         "!four columns",
		"time|discount factor|yield|vol;0.5|0.98|0.01|0.25":                   "!four columns",
		"time|rate|yield|forward vol;0.5|0.04|0.01|0.25":                      "!four columns",
	} {
		rows, err := ReadCurves(file(text))
		var got []any
		for _, p := range rows {
			got = append(got, p.Time, p.Rate, p.Yield, p.Vol)
		}
		expect(t, text, got, err, want)
	}
}

func TestRatesAndEvents(t *testing.T) {
	for text, want := range map[string]string{
		"3M|4%;2Y|0.05": "[{0 0.25 1899-12-30 0.04} {1 2 1899-12-30 0.05}]", "Yield (%)|Maturity;4|2026-03-13": "[{1 0 2026-03-13 0.04}]",
		"days|rate;73|0.04": "[{1 0.2 1899-12-30 0.04}]", "tenor|rate;1|4.2": "!rate (%)", "tenor|rate;180|0.04": "!days",
	} {
		got, err := ReadRates(file(text))
		expect(t, text, got, err, want)
	}
	for text, want := range map[string]string{
		"2026-03-13": "[46094]", "Earnings;2026-03-13": "[46094]", "ABC|2026-03-12;XYZ|2026-03-13": "[46094]",
		"Symbol|Fiscal date ending|Report date|EPS;xyz|2025-12-31|2026-03-13|1.5": "[46094]", "ticker|date;ABC|2026-03-13": "[]",
	} {
		got, err := ReadEvents(file(text))
		expect(t, text, got.For("XYZ US Equity"), err, want)
	}
}

func TestCloses(t *testing.T) {
	const two, both = "[100 101]", "Price|Close|Close|High;Ticker|7203|XYZ|XYZ;Date;2026-03-12|5|100|9;2026-03-13|6|101|9"
	for _, c := range [][3]string{
		{"100;101", "", two}, {"XYZ;100;101", "", two}, {"101|2026-03-13;100|2026-03-12", "", two}, {"46093|100;46094|101", "", two},
		{"day|open|close;2026-03-12|1|100;2026-03-13|1|101", "", two},
		{"n|close|volume;1|100|50000;2|101|60000", "", two},
		{"observation_date|SP500;2026-03-12|100;2026-03-13|101", "", two},
		{"|4. close|5. volume;2026-03-13|101|7;2026-03-12|100|7", "", two},
		{both, "xyz", two}, {both, "", "!7203"},
		{"Date|ABC|XYZ;2026-03-12|5|100;2026-03-13|6|101", "XYZ", two},
		{"Date|ABC|XYZ;2026-03-12|5|100;2026-03-13|6|101", "", "!underlying="},
		{"ticker|date|close;ABC|2026-03-12|5;XYZ|2026-03-12|100;XYZ|2026-03-13|101", "XYZ", two},
		{"ticker|date|close;ABC|2026-03-12|5;XYZ|2026-03-13|100", "", "!ABC, XYZ"},
		{"date|volume;2026-03-12|100;2026-03-13|101", "", "!date and close"},
		{"100;;101", "", "!blank or 0"}, {"100;x;101", "", "!above row 3"},
		{"2026-03-12|100;2026-03-12|101", "", "!twice"}, {"2026-03-12|100;2026-03-13|null", "", "!over 5%"},
	} {
		closes, err := ReadCloses(file(c[0]), c[1])
		var got []float64
		if err == nil {
			for _, each := range closes.All {
				got = append(got, each.Price)
			}
		}
		expect(t, c[0], got, err, c[2])
	}
}

func TestSpacing(t *testing.T) {
	const monday = 46090
	for want, day := range map[float64]func(i int) float64{
		252: func(i int) float64 { return float64(i/5*7 + i%5) }, 365: func(i int) float64 { return float64(i) },
		52: func(i int) float64 { return float64(7*i - i%9/8) }, 12: func(i int) float64 { return math.Round(30.44 * float64(i)) },
		504: func(i int) float64 { return float64(i/10*7+i/2%5) + 0.4 + 0.2*float64(i%2) },
	} {
		var s Closes
		for i := range 40 {
			s.All = append(s.All, Close{Date: calendar.Date(monday + day(i))})
		}
		if got := s.PerYear(); got != want {
			t.Errorf("got %g periods, want %g", got, want)
		}
	}
}

func TestSplits(t *testing.T) {
	for jump, want := range map[float64]int{0.5: 10, 1 / 1.5: 10, 10: 10, 0.01: 10, 0.79: -1, 0.6: -1, 1.3: -1} {
		var s Closes
		for i := range 20 {
			s.All = append(s.All, Close{Price: (100 + float64(i%2)) * math.Pow(jump, float64(i/10))})
		}
		if got := s.Split(252); got != want {
			t.Errorf("a jump by %g: got %d, want %d", jump, got, want)
		}
	}
}

func TestSameUnderlying(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"^SPX", "SPXW"}: true, {"aapl", "AAPL US Equity"}: true, {"BRK.B", "BRK/B"}: true, {"0700", "700"}: true, {"XYZ", "XYZ1"}: true,
		{"720", "7203"}: false, {"GOOG", "GOOGL"}: false, {"SPX", "XSP"}: false, {"PETR3", "PETR4"}: false,
	} {
		if SameUnderlying(pair[0], pair[1]) != want {
			t.Errorf("%q: want %v", pair, want)
		}
	}
}

func FuzzLists(f *testing.F) {
	f.Add("T;ticker|Ex date|amount;|x|cents;7203|2026-03-13|45;ABC;1|2")
	f.Add("Tenor|vol|q|r;6M|1%|2|3")
	f.Fuzz(func(t *testing.T, text string) {
		ReadDividends(file(text))
		ReadCurves(file(text))
		ReadRates(file(text))
		ReadEvents(file(text))
		if closes, err := ReadCloses(file(text), ""); err == nil && !(closes.PerYear() > 0) {
			t.Errorf("%g periods a year", closes.PerYear())
		}
	})
}
