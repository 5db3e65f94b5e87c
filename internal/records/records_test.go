package records

import (
	"cmp"
	"fmt"
	"math"
	"slices"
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
		"Date|;Mar 13, 2026|0.9 Dividend;Jan 5, 2026|4:1 Stock Split;Jan 2, 2026|0.8 Dividend": "[ 46094 0.9  46024 0.8]", "2026-03-13|0.9*": one,
		"Ex-Date|Dividend Amount|Dividend Type;2026-03-13|0.9|Regular Cash;2026-04-01|4|Stock Split": one,
		"ex|amount;13/03/2026 (est.)|0.9*":             one,
		"Ex date|13/03/2026|2026-03-14;Amount|1|2":     "[ 46094 1  46095 2]",
		"ex|pay date|amount;2026-03-13|2026-04-01|0.9": one,
		"time|rate (%)|yield|vol;1|4|0|0.2":            "!cash amount",
		"ex|amount;2026-03-13|1%":                      "!not a percentage",
		// A row that cannot be read is no footer and no header.
		"ex|amount;2026-03-13|1;2026-13-13|1x":                           "!in row 3",
		"ex|amount;2026-13-13|1x;2026-03-13|1":                           "!in row 2",
		"ex|amount;2026-03-13|0.9;1 Amounts are in dollars|2 Before tax": one,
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
		"3M|4%;2Y|0.05": "[0.25 0.04 2 0.05]", "Yield (%)|Maturity;4|2026-03-13": "[46094 0.04]",
		"days|rate;73|0.04": "[0.2 0.04]", "tenor|rate;1|4.2": "!rate (%)", "tenor|rate;180|0.04": "!days",
		"1Y6M|4%": "[1.5 0.04]", "3M|1Y;4%|5%": "[0.25 0.04 1 0.05]", "Tenor|3M|1Y;Rate (%)|0.4|0.5": "[0.25 0.004 1 0.005]",
		"Date|Tenor|Rate;2026-06-13|3M|0.04;2027-03-13|1Y|0.05":   "[0.25 0.04 1 0.05]",
		"observation_date|DGS3MO;2026-03-13|0.04;2026-03-16|0.05": "!two columns",
		// exp(−0.02) and exp(−0.05)
		"T|DF;0|1;0.5|0.980198673306755": "[0.5 0.04]", "Date|Discount factor;2026-03-13|1;2027-03-13|0.951229424500714": "[46459 0.05]",
		"Date|DF;2027-03-13|0.95": "!with a factor of 1", "T|DF;1|96": "!such as 0.96", "T|DF;0|1": "!no discount factor",
		// The curves of several days, read on 2026-03-13.
		"Date|3 Mo|6 Mo|2 Yr;03/16/2026|9|9|9;03/12/2026|0.05||1.5;03/11/2026|8|8|8;Source: Treasury": "[0.25 0.0005 2 0.015]",
		"Id|1Y|3M|Day;|%|%|;;7|0.1|0.05|2026-03-13":                                                   "[1 0.001 0.25 0.0005]",
		"Date|3M|1Y;2026-03-13|x|4;2026-03-12|5|5":                                                    "!in row 2",
		"Date|3M|1Y;2020-01-02|0.04|0.05":                                                             "[0.25 0.04 1 0.05]",
		"date|days|rate;20260312|73|0.09;20260313|73|0.04;20260313|365|0.05":                          "[0.2 0.04 1 0.05]",
		"Date|3M|1Y;2026-03-05|4|4;2026-03-16|4|4":                                                    "!none in the week up to 2026-03-13", "Date|3M|1Y;2026-03-06|4|5;2026-03-16|9|9": "[0.25 0.04 1 0.05]",
		"Date|3M|1Y;2026-03-13|0.1|0.4": "!percent sign", "Date|3M|1Y;2026-03-13|4|x": "!in row 2", "Date|3M|1Y;2026-03-13|4|4;soon|4|4": "!in row 3",
	} {
		rates, err := ReadRates(file(text))
		if err == nil {
			rates, err = RatesOn(rates, 46094)
		}
		var got []float64
		for _, r := range rates {
			got = append(got, r.Years+float64(r.Date), math.Round(r.Rate*1e12)/1e12)
		}
		expect(t, text, got, err, want)
	}
	for text, want := range map[string]string{
		"2026-03-13": "[46094]", "Earnings;2026-03-13": "[46094]", "ABC|2026-03-12;XYZ|2026-03-13": "[46094]",
		"Symbol|Fiscal date ending|Report date|EPS;xyz|2025-12-31|2026-03-13|1.5": "[46094]", "ticker|date;ABC|2026-03-13": "[]",
		"2026-03-13|2026-03-16": "[46094 46097]", "Quarter end|Announced;2025-12-31|2026-03-13": "[46094]", "0.25": "[0.25]",
		"2026-03-13;2026-02-30": "!in row 2",
		// The first session after the report.
		"2026-03-12 AMC;2026-03-13 BMO": "[46094 46094]", "Date|Time;2026-03-12|After Market Close;2026-03-12|4:05 PM": "[46094 46094]",
		"2026-03-12 16:00:00-04:00;2026-03-13 07:00:00-04:00;2026-03-13 12:00": "[46094 46094 46094.5]",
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
		{"Fecha|Cerrar/último|Abrir;2026-03-12|100|1;2026-03-13|101|1", "", two}, {"100;101;1O2", "", "!row 3"},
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

// FuzzLists holds every list to its own shape, and dividends to one result on any sheet.
func FuzzLists(f *testing.F) {
	f.Add("T;ticker|Ex date|amount;|x|cents;7203|2026-03-13|45;ABC;1|2")
	f.Add("Tenor|vol|q|r;6M|1%|2|3")
	f.Add("Date|3 Mo|1Y6M;03/16/2026|4|5;2026-03-17 (w)|4*|")
	f.Add("T|0|1;DF|1|0.9")
	f.Add("ex|amount;2026-03-13 AMC|1 Dividend;2026-06-13|2|Stock Split")
	f.Fuzz(func(t *testing.T, text string) {
		dividends, err := ReadDividends(file(text))
		for i, d := range dividends {
			if i > 0 && d.Row <= dividends[i-1].Row || math.IsNaN(d.ExDate) {
				t.Errorf("dividends %v", dividends)
			}
		}
		if later, laterErr := ReadDividends(file("A note", text)); !timesAcross(file(text), file(text).Sheets[0]) && ((err == nil) != (laterErr == nil) || fmt.Sprint(later) != fmt.Sprint(dividends)) {
			t.Errorf("alone %v (%v), but on a second sheet %v (%v)", dividends, err, later, laterErr)
		}
		rates, _ := ReadRates(file(text))
		for _, r := range rates {
			if !(math.Abs(r.Rate) < 1 && r.Years >= 0) {
				t.Errorf("rate %+v", r)
			}
		}
		pillars, _ := ReadCurves(file(text))
		events, _ := ReadEvents(file(text))
		if cells := strings.Count(text, ";") + strings.Count(text, "|") + 1; max(len(pillars), len(events.For(""))) > cells {
			t.Errorf("%d pillars and the events %v from %d cells", len(pillars), events, cells)
		}
		if closes, err := ReadCloses(file(text), ""); err == nil {
			rising := slices.IsSortedFunc(closes.All, func(a, b Close) int { return cmp.Compare(a.Date, b.Date) })
			if !rising || !(closes.PerYear() > 0) {
				t.Errorf("%v has %g periods a year", closes.All, closes.PerYear())
			}
		}
	})
}
