package contracts

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/exchange"
	"snell/internal/table"
)

// bookOf makes a file of sheets, whose cells are split by | and rows by line ends.
func bookOf(sheets ...string) *table.Book {
	book := &table.Book{}
	for i, text := range sheets {
		s := &table.Sheet{Name: fmt.Sprint("S", i)}
		for line := range strings.SplitSeq(text, "\n") {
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
	return book
}

func find(t testing.TB, book *table.Book, o Options) (all []Contract, summary string, err error) {
	found, err := Find(t.Context(), book, o, func(_ *Run, c *Contract) { all = append(all, *c) })
	if err != nil {
		return nil, "", err
	}
	return all, strings.Join(found.Summary, "\n"), nil
}

// usual lets a table do without a spot and a rate, so that each case shows only its point.
var usual = Options{Calendar: exchange.US, Optional: []columns.Role{columns.Spot, columns.Rate}}

// check reads each table, and compares what describe says of its contracts.
func check(t *testing.T, o Options, describe func(*Contract) string, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		all, _, err := find(t, bookOf(c[0]), o)
		var got []string
		for i := range all {
			got = append(got, describe(&all[i]))
		}
		if text := strings.Join(got, "; "); err != nil || text != c[1] {
			t.Errorf("%s\ngot  %s (%v)\nwant %s", c[0], text, err, c[1])
		}
	}
}

func terms(c *Contract) string {
	return fmt.Sprintf("%v %g %.6gd %g", c.Type, c.Strike, c.Expiry*365, c.Quote)
}

func TestLayouts(t *testing.T) {
	const day = "Date|2026-03-18\n"
	check(t, usual, terms, [][2]string{
		{"type|strike|expiry|price\n||months|USD\nput|100|6|5", "put 100 182.5d 5"},
		{"type|strike|Maturity (weeks)|price\nput|100|2|5", "put 100 14d 5"},
		{"type|strike|Months to expiry|price\nput|100|12|5", "put 100 365d 5"},
		{"type|strike|tenor|price\nput|100|3M|5\nput|100|1Y|9", "put 100 91.25d 5; put 100 365d 9"},
		{"Option|Strike|Days to|Bid|Ask\nType|Price|Expiry|Price|Price\nput|100|30|5|6", "put 100 30d 5.5"},
		{"||Quote|Last Trade|Expiry|\nType|Strike|Date|Date|Date|Last\nput|100|2026-03-18|2026-03-02|2026-03-20|5", "put 100 2d 5"},
		{"Calls||Strike|Puts||Days\nBid|Ask||Bid|Ask|\n1|2|100|3|4|9", "call 100 9d 1.5; put 100 9d 3.5"},
		{day + "Strike|Call 20-Mar-26|Put 20-Mar-26|Call 17-Apr-26\n100|1|2|3\n105||6|", "call 100 2d 1; put 100 2d 2; put 105 2d 6; call 100 30d 3"},
		{day + "Strike|C 2026-03-20 bid|C 2026-03-20 ask|P 2026-04-17 bid|P 2026-04-17 ask\n100|1|2|3|4", "call 100 2d 1.5; put 100 30d 3.5"},
		{day + "|2026-03-20||2026-04-17|\nStrike|Call|Put|Call|Put\n100|1|2|3|4", "call 100 2d 1; put 100 2d 2; call 100 30d 3; put 100 30d 4"},
		{day + "Exp. Date|Type|Strike|Last\nMarch 2026\nMar 20|call|100|1\nJanuary 15, 2027\nJan 15|call|100|9", "call 100 2d 1; call 100 303d 9"},
		{"Strike|Last|Days\nPuts\n100|2|7\nCalls\n100|1|7", "put 100 7d 2; call 100 7d 1"},
		{"CE_LTP|Strike_Price|PE_LTP|DTE\n1|100|2|7", "call 100 7d 1; put 100 7d 2"},
		{"OPT_PUT_CALL|OPT_STRIKE_PX|OPT_EXPIRE_DT|PX_BID|PX_ASK|date\nPut|100|2026-03-20|1|2|2026-03-18", "put 100 2d 1.5"},
		{"TradDt|XpryDt|StrkPric|OptnTp|ClsPric\n2026-03-18|2026-03-26|100|PE|4", "put 100 8d 4"},
		{"type|strike|days|price|last\nput|100|9||4", "put 100 9d 4"},
		// Expiries alone across the top.
		{day + "Calls\nStrike|2026-03-20|46129\n100|1|2", "call 100 2d 1; call 100 30d 2"},
		{day + "Puts\nK \\ T|1W|3M\n\n100|1|2", "put 100 7d 1; put 100 91.25d 2"},
		{day + "Puts\nStrike|20 Mar 2026\n100|1", "put 100 2d 1"},
		{day + "|Calls||Puts|\nStrike|Mar|Jan|Mar|Jan\n100|1|2|3|4", "call 100 2d 1; put 100 2d 3; call 100 303d 2; put 100 303d 4"},
		{day + "Calls\nStrike|Apr-26|Jun-26\n100|1|2", "call 100 30d 1; call 100 92d 2"}, // June's third Friday is a holiday
		{day + "Strike|Mar 2026 Call|Put Apr 2026\n100|1|2", "call 100 2d 1; put 100 30d 2"},
		{day + "|March 2026||April 2026|\nStrike|Call|Put|Call|Put\n100|1|2|3|4", "call 100 2d 1; put 100 2d 2; call 100 30d 3; put 100 30d 4"},
		{"Strike|46101|46129\nPrice|1|2\n\ntype|strike|days|price\nput|100|9|4", "put 100 9d 4"},
		// Months and remarks in a column.
		{day + "type|strike|expiry|last\nc|1|202604|1\nc|1|2026-04|1\nc|1|4/2026|1\nc|1|Apr '26|1\nc|1|Apr 17, 2026 (w)|1", strings.Repeat("call 1 30d 1; ", 4) + "call 1 30d 1"},
		{day + "type|strike|expiry|last\nc|1|APR26|1\nc|1|MAY26|1", "call 1 30d 1; call 1 58d 1"},
		{day + "type|strike|expiry|last\nc|1|Mar 26|1\nc|1|Mar 27|1", "call 1 NaNd 1; call 1 NaNd 1"},
		{day + "type|strike|expiry|last\nc|1|Apr 24|1\nc|1|Sep 24|1", "call 1 NaNd 1; call 1 NaNd 1"},
		{day + "type|strike|expiry|last\nc|1|Mar 27|1\nc|1|Nov 27|1", "call 1 NaNd 1; call 1 NaNd 1"}, // both are Fridays
		{day + "ticker|type|strike|expiry|last\nVIX|c|1|2026-04|1\n/CL|c|1|2026-04|1\nNIFTY|c|1|2026-04|1", "call 1 NaNd 1; call 1 NaNd 1; call 1 NaNd 1"},
		// Labels that lost their merged cells, in either order.
		{"CALLS||PUTS\n|OI|LTP|STRIKE|LTP|DTE\n|5|1|100|2|7", "call 100 7d 1; put 100 7d 2"},
		{"Puts|Calls\nOI|LTP|STRIKE|LTP|DTE\n5|1|100|2|7", "put 100 7d 1; call 100 7d 2"},
		// A price that is the stock's, one that is not, and a foreign header over something else.
		{"type|strike|days|Price|Premium\nput|100|9|98|4", "put 100 9d 4"},
		{day + "type|strike|due|yr|last\nput|100|20.03.2026|12|4", "put 100 2d 4"},
		{"type|strike|days|Price|Last\ncall|50|9|51|48", "call 50 9d 51"},
		{"type|strike|days|last|Data|Brief\nput|100|9|4.5B|mine|none of it", "put 100 9d 4.5"},
		// Headers one column off: after row names, and after an empty field.
		{"type|strike|days|price\n1|put|100|9|4\n2|put|105|9|7", "put 100 9d 4; put 105 9d 7"},
		{"|type|strike|days|price\nput|100|9|4", "put 100 9d 4"},
		{"note|type|strike|days|price\n|put|100|9|4|mine", "put 100 9d 4"},
		// Nothing that looks like a contract vanishes.
		{"Strike|Last|Days\n100|2|7\nCalls\n100|1|7", "put 100 7d 2; call 100 7d 1"}, // with a note: it has no type
		{"type|strike|days|price\nｐｕｔ|100|9|4\nCall.|100|9|4", "put 100 9d 4; call 100 9d 4"},
		{"ticker|type|strike|days|price\nSUM|put|100|9|4\nTotal||100||4", "put 100 9d 4"},
		{day + "Symbol|Last\nXYZ260320C00100000|1\nXYZ26032C0010|2", "call 100 2d 1; put NaN NaNd 2"},
	})
}

func TestWhatIsSaidOfALayout(t *testing.T) {
	const day = "Date|2026-03-18\n"
	for text, want := range map[string]string{
		// The first of the expiries is not the valuation date.
		"|2026-03-20||2026-04-17|\nStrike|Call|Put|Call|Put\n100|1|2|3|4": "found no valuation date",
		"Exp. Date|Type|Strike|Last\nMarch 20, 2026\nMar 20|call|100|1":   "found no valuation date",
		day + "symbol|strike|last\nXYZ260320C00100000|10|4":               "doubt: the strike in row 3 is 10, but its symbol says 100",
		day + "symbol|expiry|last\nXYZ260320C00100000|2026-03-27|4":       "doubt: the expiry in row 3 is 2026-03-27, but its symbol says 2026-03-20",
		// Of the bare dates, only one is before every expiry.
		"2026-03-18\n2026-04-01\ntype|strike|expiry|last\nc|1|2026-04-17|1\nc|1|2026-03-20|1":       "date: 2026-03-18, from A1",
		"Current price|101\nLast|5\nFuture|99\nSpot|100\ntype|strike|days|last\nc|100|9|1":          "spot: 100, from B4",
		"Downloaded 2026-03-18 11:00\nDate|2026-03-18\ntype|strike|expiry|last\nc|100|2026-03-20|1": "date: 2026-03-18 11:00:00",
		"Downloaded 2026-03-19 11:00\nDate|2026-03-18\ntype|strike|expiry|last\nc|100|2026-03-20|1": "date: 2026-03-18, from B2",
		"Last|90\nCurrent price|101\ntype|strike|days|last\nc|100|9|1":                              "spot: 101, from B2",
		"A title\nfoo|bar|baz\n1|2|3":                                       `The headers seen are: "foo", "bar", "baz"`,
		"cp|strike|days|last\n1|100|9|4":                                    `under "cp" is 1, not call or put`,
		"Calls\nstrike|days|last\n90|9|1\n95|9|2\n100|9|4\n105|9|7":         "doubt: the prices from row 3 move with the strike as those of puts do",
		day + "type|strike|expiry|last\nc|1|2026-04-01|1\nc|1|2026-08-01|1": "doubt: every expiry is the first of its month",
		day + "type|strike|expiry|last\nc|1|2026-04|1":                      "third Friday",
	} {
		if _, summary, err := find(t, bookOf(text), usual); !strings.Contains(fmt.Sprint(summary, err), want) {
			t.Errorf("%s\ngot  %s (%v)\nwant %s", text, summary, err, want)
		}
	}
	check(t, usual, func(c *Contract) string { return c.Underlying }, [][2]string{
		{"TckrSymb|Ticker|type|strike|days|last\nABCA1|ABCD3|c|1|9|1\nABCA2|ABCD3|c|2|9|1\nXYZA1|XYZW4|c|1|9|1\nXYZA2|XYZW4|c|2|9|1", "ABCD3; ABCD3; XYZW4; XYZW4"},
	})
	check(t, usual, func(c *Contract) string { return fmt.Sprint(c.Type, " ", c.Vol, c.Quote) }, [][2]string{
		{"Implied vols of puts\nStrike|1M|1Y\n100|21|22", "put 0.21 NaN; put 0.22 NaN"},
		{"|Calls|Puts\nStrike|1M|1M\n100|21%|22%", "call 0.21 NaN; put 0.22 NaN"},
		{"Vol|0.2\nPuts\nStrike|1M\n100|3", "put NaN 3"},
	})
}

func TestSymbols(t *testing.T) {
	for text, want := range map[string]string{
		"XYZ   260320P00037500": "XYZ put 37.5 2026-03-20", "XYZ1260320C00075000": "XYZ1 call 75 2026-03-20", "-XYZ260320C7.5": "XYZ call 7.5 2026-03-20",
		"SPY1805M227.5": "SPY put 227.5 2018-01-05", "09 Mar 85.00 (SZC OQ-E)": " put 85 2009-03-21",
		"XYZ 03/04/2026 100.00 C": "XYZ call 100 2026-03-04", "XYZ 20MAR26 100 P": "XYZ put 100 2026-03-20",
		"XYZ Mar 20 '26 $100 Call": "XYZ call 100 2026-03-20", "BTC-27MAR26-52000-C": "BTC call 52000 2026-03-27",
		"XYZ261320C00100000": "", "XYZ1000C6.EX": "", "2026-03-20 100 C": "",
	} {
		got := ""
		if s, ok := parseSymbol(text); ok {
			got = fmt.Sprintf("%s %v %g %v", s.root, s.kind, s.strike, s.expiry)
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestQuotes(t *testing.T) {
	const head = "type|strike|days|spot|bid|ask|last\nput|100|9|100|"
	check(t, usual, func(c *Contract) string {
		note, _, _ := strings.Cut(c.Note, ":")
		return fmt.Sprintf("%g %v %s", c.Quote, c.LastOnly, note)
	}, [][2]string{
		{head + "-1|-1|3", "3 true no bid and ask"},
		{head + "-1|3.5|3.4", "3.4 true no bid"},
		{head + "|0.05|2.5", "0.025 false no bid"},
		{head + "-1|-1|-1", "NaN false no quote"},
		{head + "0.05|10|1", "5.025 false the market, 0.05 to 10, is too wide for its mid to mean much"},
		{head + "0.01|0.05|1", "0.03 false "},
		{head + "20|22|1", "21 false "},
	})
}

func TestTicks(t *testing.T) {
	const head = "type|strike|days|futures price|last\nput|"
	check(t, usual, func(c *Contract) string { return fmt.Sprint(c.Spot, c.Quote) }, [][2]string{
		{head + "111|9|110'245|0'585", "110.765625 0.9140625"},
		{head + "111|9|110-24+|1-28", "110.765625 1.4375"},
		{head + "111|9|110.75|'33", "110.75 0.515625"},
		{head + "111|9|110.75|1'70", "110.75 NaN"},
		{head + "450|9|450'2|12'4", "450.25 12.5"},
		{head + "6000|9|6'010|1'250", "6010 1250"}, // Swiss thousands
	})
}

// The hours are worked out by hand from the exchanges' rules.
func TestClock(t *testing.T) {
	quote := func(symbol, stamp string) string {
		return "symbol|quote time|last\n" + symbol + "00100000|" + stamp + "|1"
	}
	named := func(ticker, expiry string) string {
		return "underlying|type|strike|expiry|date|last\n" + ticker + "|c|100|" + expiry + "|2026-03-18|1"
	}
	hours := func(c *Contract) string {
		if years := c.Start().UntilClose(c.Ends); math.Abs(years-c.Expiry) > 1e-12 {
			t.Errorf("from Start to Ends is %g years, but Expiry is %g", years, c.Expiry)
		}
		return fmt.Sprintf("%.6gh %v", c.Expiry*365*24, c.Style)
	}
	check(t, usual, hours, [][2]string{
		{quote("XYZ260320C", "2026-03-20T15:00:00Z"), "5h american"},
		{quote("XYZ260116C", "2026-01-16T15:00:00Z"), "6h american"},
		{quote("XYZ260320C", "2026-03-20 10:00 AM CT"), "5h american"},
		{quote("XYZ260320C", "2026-03-20 16:00 (CET)"), "5h american"},
		{quote("XYZ260320C", "2026-03-20 20:30 +05:30"), "5h american"},
		{quote("XYZ260320C", "1774018800"), "5h american"},
		{quote("XYZ260320C", "2026-03-19 00:00:00+00:00"), "24h american"},
		{quote("XYZ260320C", "2026-03-20 07:00"), "24h american"},
		{quote("XYZ260406C", "2026-04-04"), "96h american"},       // Easter
		{quote("XYZ261127C", "2026-11-27 11:00"), "2h american"},  // a half day
		{quote("XYZ261130C", "2026-11-27 15:00"), "75h american"}, // after it
		{quote("XYZ140419C", "2014-04-16"), "24h american"},       // a Saturday after Good Friday
		{quote("SPX130316C", "2013-03-14 15:30"), "18h european"}, // a Saturday, settled on Friday morning
		{quote("SPX260320C", "2026-03-19"), "17.5h european"},
		{quote("SPXW260320C", "2026-03-19"), "24h european"},
		{quote("OEX260320C", "2026-03-19"), "24h american"},
		{named("S&P 500", "2026-03-20"), "41.5h european"},
		{named("SX5E Index", "2026-03-20"), "42.5h european"}, // from 17:30 to noon
		{named("SX5E", "2026-03-19"), "24h european"},
		{named("DAX Index", "2026-03-20"), "43.5h european"},
		{named("DAX", "2026-03-20"), "48h american"}, // a fund
		{"underlying|type|strike|expiry|date|last\nUKX|c|100|2026-03-20|2026-03-20 09:15Z|1\nXYZ|c|100|2026-03-20|2026-03-20 09:15Z|1", "1h european; 24h american"},
		{"underlying|type|strike|expiry|date|last\nTCS|CE|100|2026-03-20|2026-03-20 09:20|1", "6.16667h european"},
		{"symbol|date|last\nBTC-20MAR26-100-C|2026-03-20T02:00:00Z|1\nBTC-20MAR26-100-C|2026-03-14|1", "6h european; 144h european"},
		{"underlying|type|strike|expiry|date|last\n/ES|c|100|2026-03-20|2026-03-19 20:00|1\n/ES|c|100|2026-03-20|2026-03-14 20:00|1", "20h american; 168h american"},
		{named("^SPX", "2026-03-20"), "41.5h european"},
		{named("$SPX.X", "2026-03-19"), "24h european"},
		{named("NDX Index", "2026-03-27"), "216h european"},
		{named("_rut", "2026-03-27"), "216h european"},
		{"underlying|root|type|strike|expiry|date|last\n^SPX|SPXW|c|100|2026-03-20|2026-03-19|1", "24h european"},
		{"symbol|date|time|last\nXYZ260320C00100000|2026-03-20|11:00|1", "5h american"},
		{"symbol|Timestamp (UTC)|last\nXYZ260320C00100000|2026-03-20 15:00|1", "5h american"},
		{"Date|2026-03-20\nTime|11:00 AM\nsymbol|last\nXYZ260320C00100000|1", "5h american"},
		{"Date|2026-03-20|11:00\nsymbol|last\nXYZ260320C00100000|1", "5h american"},
		{"Date|2026-03-20\nTime|0.625\nsymbol|last\nXYZ260320C00100000|1", "1h american"},
		{"As of 2026-03-20 11:00 ET\nsymbol|date|last\nXYZ260320C00100000|2026-03-20|1", "5h american"},
		{"As of 20 March 2026 8:00 AM Pacific Time\nsymbol|last\nXYZ260320C00100000|1", "5h american"},
		{"Date|2026-03-19\nsymbol|last|time\nXYZ260320C00100000|1|11:00\nXYZ260320C00105000|1|14:10", "24h american; 24h american"},
	})
	with := func(change func(*Options)) Options {
		o := usual
		change(&o)
		return o
	}
	sunday, _ := calendar.New(2026, 3, 15)
	check(t, with(func(o *Options) { o.Given = map[columns.Role]cell.Value{columns.Date: cell.Number(float64(sunday))} }), hours,
		[][2]string{{quote("XYZ260316C", "2026-03-11"), "24h american"}})
	check(t, with(func(o *Options) { o.Calendar = nil }), hours, [][2]string{{quote("SPX260316C", "2026-03-15 15:00Z"), "25h european"}})
	check(t, with(func(o *Options) { o.Calendar = exchange.Eurex }), hours, [][2]string{{quote("XYZ260320C", "2026-03-20T15:00:00Z"), "1.5h american"}})
	check(t, with(func(o *Options) { o.Presumed = true }), hours,
		[][2]string{{quote("XYZ260316C", "2026-03-14") + "\nXYZ260316C00100000|2026-03-15|1", "48h american; 24h american"}})
}

func TestAdjustedSeries(t *testing.T) {
	const head = "underlying|type|strike|days|last|multiplier\n"
	check(t, usual, func(c *Contract) string { return fmt.Sprint(c.Adjusted) }, [][2]string{
		{head + "XYZ|c|9|9|1|100\nXYZ|c|9|9|1|50", "false; true"},
		{head + "XYZ|c|9|9|1|150", "true"},
		{head + "XYZ|c|9|9|1|\nXYZ1|c|9|9|1|", "false; true"},
		{head + "VOD|c|9|9|1|1000", "false"},
		{head + "PETR4|c|9|9|1|", "false"},
		{"Date|2019-04-05\nCalls\n17 JAN 20 (286) 100\nStrike|Last\n9|1\n17 JAN 20 (286) 100 (XYZ/WS 53)\nStrike|Last\n9|1", "false; true"},
	})
}

func TestOtherColumns(t *testing.T) {
	check(t, usual, func(c *Contract) string {
		return fmt.Sprint(c.Underlying, " ", c.Spot, c.Rate, c.Yield, c.Volume, c.OpenInterest, c.FileIV)
	}, [][2]string{
		{"ticker|type|strike|days|last|spot|rate|Vol|Open Int|IV\n||||||%|||\n7203|c|9|9|1|10|0.5|12|x|25", "7203 10 0.005 0 12 NaN 0.25"},
		{"|||Underlying||\ntype|strike|days|Price|last|rate (bp)\nc|9|9|10|1|25", " 10 0.0025 0 NaN NaN NaN"},
		{"type|strike|days|last|yield\nc|9|9|1|150%\nc|9|9|1|1.5", " NaN NaN 1.5 NaN NaN NaN;  NaN NaN NaN NaN NaN NaN"},
		{"Underlying|XYZ\nprice|strike|days|type\n1|9|9|c", "XYZ NaN NaN 0 NaN NaN NaN"},
		{"Futures price|10\nRate|4%\nC_VOLUME|C_LAST|strike|days|P_LAST|P_VOLUME\n5|1|9|9|1|6", " 10 0.04 0.04 5 NaN NaN;  10 0.04 0.04 6 NaN NaN"},
	})
}

func TestWhatIsNotUsedIsNoReasonToRefuse(t *testing.T) {
	book := bookOf("Spot|100\ntype|strike|expiry|date|last|volume\nput|100|03/20/2026|03/04/2026|5|1,000", "Price|1,000\nRate|1,000\nYield|5\nDate|25/12/2025")
	o := usual
	o.Sheet, o.Given = book.Sheets[0], map[columns.Role]cell.Value{columns.Rate: cell.Number(0)}
	all, _, err := find(t, book, o)
	if err != nil || terms(&all[0]) != "put 100 16d 5" {
		t.Errorf("%v, %v", all, err)
	}
	// But the only spot there is must not be guessed.
	if _, _, err := find(t, bookOf("type|strike|days|last|rate\nput|1000|9|5|0", "Spot|1,000"), Options{}); err == nil || !strings.Contains(err.Error(), "--decimal") {
		t.Error(err)
	}
}

// BenchmarkSections reports the time for each section, which must not grow with their number.
func BenchmarkSections(b *testing.B) {
	for _, n := range []int{100, 1000, 10_000} {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, "XYZ spot: %d\nAs of 2026-01-05\nCalls expiring %v\nStrike|Bid|Ask\n100|1|2\n105|1|2\n", 100+i, calendar.Date(46100+i))
		}
		book := bookOf(text.String())
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if all, _, err := find(b, book, usual); err != nil || len(all) != 2*n || all[2*n-1].Spot != float64(99+n) {
					b.Fatal(len(all), err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*n), "µs/section")
		})
	}
}

// FuzzFind drives the whole reader, for fills, fits and positions. Each contract must be whole or
// have a note, and empty rows above a table must change nothing but the numbers of its rows.
func FuzzFind(f *testing.F) {
	f.Add("Date|2026-03-18 11:00 ET\n|2026-03-20||2026-04-17|\nStrike|Call|Put|Call|Put\n100|1'28|2|3|4")
	f.Add("Calls||Strike|Puts||Days\nBid|Ask||Bid|Ask|\n||%\n|1|2|100|3|4|9")
	f.Add("ticker|symbol|time|last|multiplier|spot\nA1|SPX130316C00100000|11:00|-1|10|5")
	f.Add("As of 2026-03-18\n|Calls||Puts\nK \\ T|Apr-26|Jun-26|3M|Jan\n100|1|2|3|4")
	f.Add("CALLS||PUTS\nBid.1|CE.ltp|Strike|PE.ltp|Bid_y|Verfall|Datum\n1|2B|100|3|4|202604|18.03.2026")
	f.Add("underlying|type|strike|expiry|date|Price|Premium|count\nSX5E Index|put|100|Mar 20, 2026 (w)|2026-03-18 09:00Z|99|1|5\n/ES|c|1|2026-04|46099|1|1|1")
	f.Add("Spot: 100, rate 4%, as of 3/18/26\nExp. Date|Symbol|Quantity|Bid|Ask\nMarch 2026\nMar 20|BTC-20MAR26-100-C|-2|1|2\n|XYZ|100|99|101")
	f.Fuzz(func(t *testing.T, text string) {
		fits, positions := usual, usual
		fits.ForFits, positions.Positions = true, true
		for _, o := range []Options{usual, fits, positions} {
			all, _, err := find(t, bookOf(text), o)
			lower, _, lowerErr := find(t, bookOf("\n\n"+text), o)
			if len(lower) != len(all) || (err == nil) != (lowerErr == nil) {
				t.Fatalf("%d contracts (%v), but two rows lower %d (%v)", len(all), err, len(lower), lowerErr)
			}
			for i, c := range all {
				whole := c.Strike > 0 && c.Expiry >= 0 && c.Type != 0 && !(c.Spot <= 0) && !(c.Quote < 0) && !(c.Bid > c.Ask)
				if c.Broken && c.Note == "" || !c.Broken && !c.Stock && !whole {
					t.Errorf("%+v", c)
				}
				if terms(&c) != terms(&lower[i]) || c.Row+2 != lower[i].Row || c.Broken != lower[i].Broken {
					t.Errorf("%+v, but two rows lower %+v", c, lower[i])
				}
			}
		}
	})
}

func TestEachLackHasItsOwnReasonAndNoFlag(t *testing.T) {
	_, _, err := find(t, bookOf("Spot|100\nSpot|101\ncp|strike|years|last\n1|100|1|4"), Options{})
	lack, ok := errors.AsType[*Lack](err)
	if !ok {
		t.Fatal(err)
	}
	var got []string
	for _, p := range lack.Problems() {
		got = append(got, p.Message)
	}
	want := `found no type (under "cp" is 1, not call or put); found no spot (the spot could be 100 in B1 or 101 in B2); found no rate`
	if strings.Join(got, "; ") != want {
		t.Errorf("got %q", got)
	}
	found, err := Find(t.Context(), bookOf("type|strike|T|last\nput|100|30|4", "type|strike|days|last\nput|100|30|4"), usual, func(*Run, *Contract) {})
	if err != nil || !strings.Contains(found.Problems[0].Error(), "--column days=T") || !strings.HasSuffix(found.Problems[0].Message, "could be days or years)") {
		t.Errorf("got %+v, %v", found, err)
	}
}
