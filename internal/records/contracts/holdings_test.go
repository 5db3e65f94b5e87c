package contracts

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/exchange"
)

func TestSpellings(t *testing.T) {
	for text, want := range map[string]string{
		" -XYZ260320C105":                             "XYZ call 105 2026-03-20",
		"XYZ 03/20/2026 95.00 P":                      "XYZ put 95 2026-03-20",
		"XYZ MAR 20 2026 $105 CALL":                   "XYZ call 105 2026-03-20",
		"CALL (XYZ) XYZ CORP MAR 20 26 $105 (10 SHS)": "XYZ call 105 2026-03-20 ×10",
		"XYZ Mar20'26 95 PUT":                         "XYZ put 95 2026-03-20",
		"XYZ (OXYZ) Mar20'26 100 PUT @DTB":            "XYZ put 100 2026-03-20",
		"SPX (SPXW) Mar20'26 5,800 PUT":               "SPXW put 5800 2026-03-20",
		"100 (Weeklys) 2 JUL 26 460 CALL":             " call 460 2026-07-02 ×100",
		"100 MAR 26 95 PUT":                           " put 95 2026-03-20 ×100",
		"100 (Weeklys) MAR2 26 95 PUT":                " put 95 2026-03-13 ×100",
		"100 20 MAR 26 [AM] 5800 PUT":                 " put 5800 2026-03-20 ×100",
		"100 (US$ 12.5) 20 MAR 26 95 PUT":             " put 95 2026-03-20 ×-1",
		"1/50 18 DEC 26 (EOM) 5800 PUT":               " put 5800 2026-12-18 ×50",
		"./ESZ6 EW4X6 261127P5800":                    "/ESZ6 put 5800 2026-11-27",
		"20 MAR 26 95 PUT":                            " put 95 2026-03-20",
		"RUT 20 MAR 26 2050 PUT":                      "RUT put 2050 2026-03-20",
		"xyz put 25 mar 20 2026":                      "XYZ put 25 2026-03-20",
		"Short XYZ 97.5P 2026-03-20":                  "XYZ put 97.5 2026-03-20",
		"XYZ Call 152.5 January 16th, 2026":           "XYZ call 152.5 2026-01-16",
		"C 260320 70 C":                               "C call 70 2026-03-20",
		// These lack a term, which is never guessed.
		"100 (Quarterlys) MAR 26 95 PUT": " put 95 - ×100",
		"XYZ 3/20 95 put":                "XYZ put 95 -",
		"XYZ 2026-03-20 95/100 put":      "XYZ put 0 2026-03-20",
		"XYZ 2026-03-20 95 100 put":      "XYZ put 0 2026-03-20",
	} {
		s := spell(text)
		expiry := "-"
		if s.expiry != 0 {
			expiry = s.expiry.String()
		}
		got := fmt.Sprintf("%s %v %g %s", s.root, s.kind, s.strike, expiry)
		if s.size != 0 {
			got += fmt.Sprintf(" ×%g", s.size)
		}
		if got != want {
			t.Errorf("%q is %q, not %q", text, got, want)
		}
	}
}

func positionsOn(date string) Options {
	o := Options{Calendar: exchange.US, Positions: true, Given: map[columns.Role]cell.Value{columns.Rate: cell.Number(0.04)}}
	if day, err := calendar.Parse(date, 0); err == nil {
		o.Given[columns.Date] = cell.Number(float64(day))
	}
	return o
}

func held(c *Contract) string {
	switch {
	case c.Broken:
		return fmt.Sprintf("%s: %s", c.Underlying, c.Note)
	case c.Stock:
		return fmt.Sprintf("%g %s at %g", c.Quantity, c.Underlying, c.Spot)
	}
	text := fmt.Sprintf("%g %s %v %g %v at %g on %g", c.Quantity, c.Underlying, c.Expires, c.Strike, c.Type, c.Quote, c.Spot)
	if !math.IsNaN(c.Multiplier) {
		text += fmt.Sprintf(" ×%g", c.Multiplier)
	}
	return text
}

const fidelity = `Account Number|Account Name|Symbol|Description|Quantity|Last Price|Current Value|Average Cost Basis|Yield|Ex-Date|Type
Z11112222|Joint|SPAXX**|HELD IN MONEY MARKET|||$250.00||4.1%||Cash
Z11112222|Joint|FDRXX**|GOVERNMENT RESERVES|4.2|$1.00|$4.20||||Cash
Z11112222|Joint|XYZ|XYZ CORP CL C USD0.001|100|$100.00|$10,000.00|$80.00|1.5%|03/02/2026|Cash
Z11112222|Joint| -XYZ260320C105|XYZ MAR 20 2026 $105 CALL|-1|$2.40|-$240.00|$3.00|--|--|Margin
Z33334444|Roth|XYLD|GLOBAL X S&P 500 COVERED CALL|10|$40.00|$400.00|$41.00|||Cash
Z33334444|Roth|912810FS2|UNITED STATES TREAS 2.000%|44000|$98.484|$43,332.96||||Cash
Z33334444|Roth| -XYZ1260320P45|XYZ1 MAR 20 2026 $45 PUT|2|$0.60|$120.00|$1.00|||Cash
Z33334444|Roth|Pending Activity||||-$34.56

Brokerage services are provided at a rate of 5 by somebody.
Date downloaded Jan-15-2026 at 2:04 p.m ET`

const schwab = `Positions for All-Accounts as of 03:30 PM ET, 02/03/2026

Individual ...123
Symbol|Description|Qty (Quantity)|Price|Mkt Val (Market Value)|Cost Basis|Security Type
XYZ|XYZ CORP|1,000|$100.00|$100,000.00|$1.00|Equity
Cash & Cash Investments|--|--|--|$1,250.00|--|Cash and Money Market
Account Total|--|--|--|$101,250.00|--|--

Roth IRA ...456
Symbol|Description|Qty (Quantity)|Price|Mkt Val (Market Value)|Cost Basis|Security Type
XYZ 03/06/2026 95.00 P|PUT XYZ CORP $95 EXP 03/06/26|-2|$1.45|-$290.00|$9.00|Option
Account Total|--|--|--|-$290.00|--|--`

const activityStatement = `Statement|Header|Field Name|Field Value
Statement|Data|Period|January 2, 2026 - January 15, 2026
Statement|Data|WhenGenerated|2026-01-16, 09:47:33 EST
Account Information|Data|Account|U1234567
Mark-to-Market Performance Summary|Header|Asset Category|Symbol|Prior Quantity|Current Quantity|Prior Price|Current Price
Mark-to-Market Performance Summary|Data|Stocks|XYZ|100|100|90|100
Open Positions|Header|DataDiscriminator|Asset Category|Currency|Symbol|Quantity|Mult|Cost Price|Close Price|Value
Open Positions|Data|Summary|Stocks|USD|XYZ|100|1|80|100|10000
Open Positions|Data|Lot|Stocks|USD|XYZ|60|1|80|100|6000
Open Positions|Total||Stocks|USD||||||10000
Open Positions|Data|Summary|Stocks|EUR|SAP|10|1|80|200|2000
Open Positions|Header|DataDiscriminator|Asset Category|Currency|Symbol|Quantity|Mult|Cost Price|Close Price|Value
Open Positions|Data|Summary|Equity and Index Options|USD|XYZ 20MAR26 105 C|-2|100|3|2.4|-480
Forex Balances|Data|Forex|USD|EUR|5|1|7
Trades|Header|DataDiscriminator|Asset Category|Currency|Symbol|Date/Time|Quantity|T. Price|Close Price
Trades|Data|Order|Equity and Index Options|USD|XYZ 20MAR26 105 C|2026-01-05, 10:00:00|-2|3|2.9`

const accountStatement = `Account Statement for 12345678 (ira) since 1/2/26 through 2/3/26

Account Trade History
|Exec Time|Spread|Side|Qty|Pos Effect|Symbol|Exp|Strike|Type|Price
|1/6/26 10:50:47|SINGLE|BUY|+2|TO OPEN|XYZ|20 MAR 26|95|PUT|1.27

Equities
Symbol|Description|Qty|Trade Price|Mark|Mark Value
XYZ|XYZ CORP|+100|50.00|100.00|$10,000.00
|OVERALL TOTALS||||$10,000.00

Options
Symbol|Option Code|Exp|Strike|Type|Qty|Trade Price|Mark|Mark Value
XYZ|XYZ260320P95|MAR 26|95|PUT|+2|1.27|1.45|$290.00
|OVERALL TOTALS|||||||$290.00

Profits and Losses
Symbol|Description|P/L Open|P/L %|P/L Day|P/L YTD|Margin Req|Mark Value
XYZ|XYZ CORP|$200.00|1.00%|$2.24|$2.24|$0.00|$10,290.00`

const positionStatement = `Position Statement for 12345678SCHW on 1/15/26 15:30:00
Equities and Equity Options
Instrument|Qty|Days|Trade Price|Mark|Net Liq
DRAM|+200||69.37|61.11|$12,222.00
XYZ|||||$145.00
XYZ CORP COM|0||.00|100.00|
100 MAR 26 95 PUT|+1|64|1.26|1.45|$145.00
ABC|||||($50.00)
100 (Weeklys) 6 FEB 26 50 CALL|-1|22|1.00|.50|($50.00)
Subtotals:|||||$12,317.00
Cash & Sweep Vehicle|$1,000.00
OVERALL P/L YTD|$55.00`

const tastytrade = `Account|Symbol|Type|Quantity|Exp Date|DTE|Strike Price|Call/Put|Underlying Last Price|Trade Price|Bid (Sell)|Ask (Buy)
5WX00000|XYZ   260320C00105000|OPTION|-2|Mar 20, 2026|64d|105|Call|100|3.10|2.35|-2.45
5WX00000|ABC|STOCK|50|||||48.2|-40.00|48.19|-48.21
5WX00000|/ESH6|FUTURES|1|Mar 20, 2026|64d|||5800|5700|5800|5800.25
5WX00000|./ESH6 EW4G6 260227P5500|FUTURES_OPTION|-1|Feb 27, 2026|43d|5500|Put|5800|30|20|21`

func TestBrokersExports(t *testing.T) {
	dated := func(c *Contract) string { return held(c) + " " + c.Date.String() }
	check(t, positionsOn(""), held, [][2]string{
		{fidelity, "100 XYZ at 100; -1 XYZ 2026-03-20 105 call at 2.4 on 100; 10 XYLD at 40; " +
			"912810FS2: its value of 43332.96 is not its quantity times its price, so it is not taken for stock; " +
			"XYZ1: adjusted series: the root XYZ1 ends in a digit, so it delivers something other than 100 shares, and has no vol"},
		{activityStatement, "100 XYZ at 100; SAP: it is priced in EUR, and most of the rest in USD; value each currency apart; -2 XYZ 2026-03-20 105 call at 2.4 on 100 ×100"},
		{positionStatement, "200 DRAM at 61.11; 0 XYZ at 100; 1 XYZ 2026-03-20 95 put at 1.45 on 100 ×100; -1 ABC 2026-02-06 50 call at 0.5 on NaN ×100"},
		{tastytrade, "-2 XYZ 2026-03-20 105 call at 2.4 on 100; 50 ABC at 48.2; /ESH6: it is a future, and only stock and options are valued; -1 /ESH6 2026-02-27 5500 put at 20.5 on 5800"},
	})
	check(t, positionsOn(""), dated, [][2]string{
		{schwab, "1000 XYZ at 100 2026-02-03 15:30:00; -2 XYZ 2026-03-06 95 put at 1.45 on 100 2026-02-03 15:30:00"},
		{accountStatement, "100 XYZ at 100 2026-02-03; 2 XYZ 2026-03-20 95 put at 1.45 on 100 2026-02-03"},
	})
	for text, want := range map[string]struct {
		date     string
		accounts int
	}{fidelity: {"2026-01-15 14:04:00", 2}, schwab: {"2026-02-03 15:30:00", 2}, activityStatement: {"2026-01-15", 1}, accountStatement: {"2026-02-03", 1}, tastytrade: {"2026-01-15", 1}} {
		all, summary, _ := find(t, bookOf(text), positionsOn(""))
		accounts := map[string]bool{}
		for _, c := range all {
			accounts[c.Account] = true
		}
		if all[1].Date.String() != want.date || len(accounts) != want.accounts || accountNumber.MatchString(summary) {
			t.Errorf("%s\nis of %v, with the accounts %v:\n%s", text, all[1].Date, accounts, summary)
		}
	}
}

func TestHandMadePositions(t *testing.T) {
	check(t, positionsOn("2026-01-15"), held, [][2]string{
		{"Ticker|Side|Type|Strike|Expiry|Contracts|Entry price|Mark|Trade date\nxyz|Long|Stock|||100|90|100|2025-12-01\nxyz|Short|Call|105|2026-03-20|1|3|2.4|2025-12-02\nTotal|||||101",
			"100 XYZ at 100; -1 XYZ 2026-03-20 105 call at 2.4 on 100"},
		{"Stock|Type|Strike|Expiry|Qty|Stock price|Last\nXYZ|Short put|95|2026-03-20|2|100|1.45\nXYZ|Call|105|2026-03-20|(1)||2.4",
			"-2 XYZ 2026-03-20 95 put at 1.45 on 100; -1 XYZ 2026-03-20 105 call at 2.4 on 100"},
		{"Position|Qty|Current price\nXYZ|100|100\nXYZ 95P 3/20/26|2|1.45\nXYZ 95 put|1|1.45\nXYZ 2026-03-20 95/100 put|1|2",
			`100 XYZ at 100; 2 XYZ 2026-03-20 95 put at 1.45 on 100; XYZ: "XYZ 95 put" has no expiry with its year; write it as in XYZ 2026-03-20 95 put; ` +
				`XYZ: "XYZ 2026-03-20 95/100 put" has no single strike; write it as in XYZ 2026-03-20 95 put`},
		// A partial description beside a ticker is no stock, and its price no spot.
		{"Symbol|Description|Quantity|Price\nXYZ|95 put|1|1.45\nXYZ|Mar 20 2026 90 put|1|0.7",
			`XYZ: "95 put" has no expiry with its year; write it as in XYZ 2026-03-20 95 put; 1 XYZ 2026-03-20 90 put at 0.7 on NaN`},
		// Unsigned quantities, and no prices.
		{"Symbol|Quantity|Market value\nXYZ|100|10000\nXYZ260320C00105000|2|-480", "100 XYZ at 100; -2 XYZ 2026-03-20 105 call at 2.4 on 100"},
		{"Symbol|Side|Quantity|Price|Status\nXYZ260320C00105000|long|-2|2.4|open\nXYZ260320C00110000|S|2|1|open\nXYZ260320C00115000|L|2|1|Closed",
			"XYZ: it is marked as long, but its quantity is negative or it is marked as short too; -2 XYZ 2026-03-20 110 call at 1 on NaN"},
		{"Symbol|Quantity|Price\nXYZ|1|100\nXYZ260320C105000|1|2.4\nXYZ260320C00105000||2.4",
			"1 XYZ at 100; XYZ: its strike of 105000 is not in the unit of the spot, 100; NaN XYZ 2026-03-20 105 call at 2.4 on 100"},
		{"Financial Instrument|Position|Last\nBRK B|10|C480.5\nAMZN NASDAQ|1|200\nUS-T Govt Note 1.5 Jan30'30|2|98.5\nBRK B Mar20'26 500 CALL|-1|C7.1",
			"10 BRK B at 480.5; 1 AMZN at 200; US-T Govt Note 1.5 Jan30'30: it cannot be read as stock or as one option; give each leg a row, with its type, strike and expiry; -1 BRK B 2026-03-20 500 call at 7.1 on 480.5"},
	})
}

func TestWhatIsNoMarkNoStockOrNotHeld(t *testing.T) {
	const call = " XYZ 2026-03-20 105 call at 2.4 on "
	check(t, positionsOn("2026-01-15"), held, [][2]string{
		{"Ticker|Type|Strike|Expiry|Qty|Premium|Current Price\nXYZ|stock|||100|92|100\nXYZ|call|105|2026-03-20|-1|3.10|2.40\nTotal||105||99|95|102", "100 XYZ at 100; -1" + call + "100"},
		{"Ticker|Type|Strategy|Strike|Expiry|Qty|Mark\nXYZ|stock|Covered call|||100|100\nXYZ|call|Covered call|105|2026-03-20|1|2.4", "100 XYZ at 100; -1" + call + "100"},
		{"Symbol|Qty|Price|Mark\nXYZ260320C00105000|1|3.1|2.4", "1" + call + "NaN"},
		{"Short calls\nTicker|Strike|Expiry|Contracts|Price\nXYZ|105|2026-03-20|1|2.4\nLong calls\nXYZ|105|2026-03-20|2|2.4", "-1" + call + "NaN; 2" + call + "NaN"},
		{"Ticker|Type|Strike|Expiry|Qty|Mark\nXYZ|Covered Call|105|2026-03-20|1|2.4\nXYZ|CC|105|2026-03-20|2|2.4\nXYZ|call|105|2026-03-20|3-|2.4", "-1" + call + "NaN; -2" + call + "NaN; -3" + call + "NaN"},
		{"Ticker|Strategy|Expiry|Short Strike|Long Strike|Qty|Mark\nXYZ|Put credit spread|2026-03-20|95|90|2|0.8",
			"XYZ: it cannot be read as stock or as one option; give each leg a row, with its type, strike and expiry"},
		{"Symbol|Qty|Close Price|Close Date\nXYZ260320C00105000|1||\nXYZ260320C00110000|1|0.5|2026-01-13", "1 XYZ 2026-03-20 105 call at NaN on NaN"},
		{"Symbol|Qty|Last|Value\nVMFXX|5000|1|5000\nXYZ|1|100|100\nXYZ260320C00105000|-5|4|-1200\nXYZ260320C00105000|1|240|240", "1 XYZ at 100; -5" + call + "100; 1" + call + "100"},
		{"Symbol|Qty|Mark\nNA|1|100\nNA260320C00105000|1|240", "1 NA at 100; NA: its price of 240 is more than such an option can be worth; give it for a share, not a contract"},
		{"Financial Instrument Description|Position|Market Price\nXYZ    MAR2026 105 C [XYZ   260320C00105000 100]|2|2.4", "2" + call + "NaN ×100"},
		{"HEADER|POST|Symbol|Quantity|MarkPrice\nDATA|POST|XYZ|10|20\nHEADER|TRNT|Symbol|TradeID|Quantity\nDATA|TRNT|XYZ|7|10", "10 XYZ at 20"},
	})
	const option = "XYZ260320C00105000"
	for text, want := range map[string]string{
		"As of|Symbol|Qty\n2026-01-14|" + option + "|1\n2026-01-15|" + option + "|1": "has several dates",
		"Symbol|Qty|Premium\n" + option + "|1|2.4":                                   `doubt: the column "Premium"`,
		"Symbol|Qty|Mark\n" + option + "|1|2.4":                                      "sides: every position is long",
		"Symbol|Qty|Price\nXYZ|1|80\nXYZ|1|100":                                      "XYZ is at both 80 and 100",
		"Symbol|Shares|Contracts|Price\n" + option + "|200|-2|2.4":                   "the shares that stand in an option's row",
		"Symbol|Qty|Mark|Div Yield\nXYZ|1|100|6%\n" + option + "|1|2.4|":             "pays dividends, but is not used",
	} {
		if _, summary, err := find(t, bookOf(text), positionsOn("2026-01-15")); !strings.Contains(summary, want) {
			t.Errorf("%s\ngives %v\n%s", text, err, summary)
		}
	}
	for names, want := range map[[2]string]int{{"IRA", "Joint"}: 2, {"IRA", "Watchlist"}: 1, {"Risk", "Positions"}: 1, {"Closed positions", "Sheet1"}: 1} {
		book := bookOf("Symbol|Qty|Mark\nXYZ|1|100", "Symbol|Qty|Mark\nXYZ|1|100")
		book.Sheets[0].Name, book.Sheets[1].Name = names[0], names[1]
		if all, summary, _ := find(t, book, positionsOn("")); len(all) != want || !strings.Contains(summary, "--sheet") {
			t.Errorf("the sheets %v give %d positions\n%s", names, len(all), summary)
		}
	}
}

func TestAFillTakesOnlyTheOptionsOfPositions(t *testing.T) {
	o := positionsOn("")
	o.Positions = false
	check(t, o, held, [][2]string{
		{schwab, "-2 XYZ 2026-03-06 95 put at 1.45 on 100"},
		{accountStatement, "2 XYZ 2026-03-20 95 put at 1.45 on 100"},
		{positionStatement, "1 XYZ 2026-03-20 95 put at 1.45 on 100 ×100; ABC: there is no price for ABC: add a row for the stock, or a spot column"},
		// A list of trades with nothing beside it is a table of quotes, each of its own day.
		{"Trade date|Type|Strike|Expiry|Quantity|Price|Spot\n2026-01-14|put|95|2026-03-20|5|1.5|99", "0  2026-03-20 95 put at 1.5 on 99"},
	})
}

func TestPositionsThatCannotBeRead(t *testing.T) {
	for text, want := range map[string]string{
		"Z11112222|XYZ|100\nZ11112222|ABC|5":               "needs a header row with a quantity",
		"Symbol|Last\nXYZ260320C00105000|2.4":              "--column quantity=",
		"Symbol|Qty|Last\nXYZ|1|100\nXYZ 95P 3/6/26|1|2.4": "--date-order",
	} {
		if _, _, err := find(t, bookOf(text), positionsOn("2026-01-15")); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "1111") {
			t.Errorf("%s\ngives %v", text, err)
		}
	}
	if _, _, err := find(t, bookOf("Symbol|Qty|Last\nXYZ|1|100\n\nSymbol|Qty|Mark\nXYZ260320C00105000|1|2.4"), positionsOn("")); err == nil || !strings.Contains(err.Error(), "--asof") {
		t.Errorf("with no date, it gives %v", err)
	}
}

// FuzzPositions holds that no text crashes the reader, and that what it passes as sound has all its terms.
func FuzzPositions(f *testing.F) {
	for _, seed := range []string{fidelity, schwab, activityStatement, accountStatement, positionStatement, tastytrade} {
		f.Add(seed, true)
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, text string, positions bool) {
		o := positionsOn("2026-01-15")
		o.Positions = positions
		all, _, _ := find(t, bookOf(text), o)
		for _, c := range all {
			if c.Broken && c.Note == "" || !c.Broken && !c.Stock && !(c.Type != 0 && c.Strike > 0 && c.Expiry >= 0) || c.Stock && !positions {
				t.Errorf("%+v", c)
			}
		}
	})
}
