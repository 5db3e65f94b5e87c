package workbook

import (
	"regexp"
	"strings"
	"testing"
)

// At a vol of 20%, the quarter-year put at the money is worth about 3.56.
func TestTheSummaryWeighsTheReading(t *testing.T) {
	const head = "type,strike,spot,rate,"
	const chain = "symbol,type,strike,expiry,date,spot,rate,price\nXYZ,call,45,2026-06-18,2026-01-15,50,0.04,6\n"
	for _, c := range []struct{ text, flag, want string }{
		{head + "years,price,iv\nput,100,100,0.04,0.25,3.56,20.5\n", "", ""},
		{head + "years,price,iv\nput,100,100,0.04,0.25,3.56,0.3\n", "", `about 19.9%.*"iv", are 30%.*--asof`},
		{head + "years,price,iv\nput,100,100,0,0.25,0.04,0.2\n", "", `are 20%.*--quote-scale spot`},
		{head + "years,price,iv\nput,100,100,0,0.25,0.04,0.2\n", "--quote-scale=spot", ""},
		{head + "years,price,yield\nput,100,100,0.04,0.25,12,0.41\n", "", `0.41 was read as 41%.*--yield 0.0041`},
		{head + "years,price\nput,100,100,0.45,0.25,3.56\n", "", `0.45 was read as 45%.*--rate 0.0045`},
		{head + "days,price\nput,100,100,0.04,0.25,3.56\n", "", `fractions of a year.*--column "years=days"`},
		{head + "days,price\nput,100,100,0.04,0.25,3.56\n", "--column=years=days", ""},
		{head + "days,price\nput,100,100,0.04,0.25,0.2\n", "", ""},
		{head + "years,price\nput,100,100,0,30,2.3\n", "", `--column "days=years"`},
		{chain, "--dividends={XYZ,2026-03-13,1;XYZ,2026-06-12,1;XYZ,2026-09-11,1;ABC,2026-03-13,1}", `2 applied to XYZ\n.*matched the tickers ABC`},
		{chain, "--dividends={2026-03-13,1;2026-03-13,1}", `listed twice`},
		{chain, "--dividends={2025-12-12,1}", `none falls .* for XYZ`},
		{chain, "--dividends={ABC,2026-03-13,1}", `none are listed for XYZ`},
		{head + "years,price\ncall,10000,100,0.04,0.25,3.56\ncall,9900,100,0.04,0.25,3.9\n", "", `nearest strike is 99 times the spot`},
		{head + "years,price\nput,10,100,0.04,0.25,0.3\n", "", `nearest strike is 0.1 times the spot`},
		{chain, "--dividends={2026-03-13,25}", `one dividend is 50% of the spot.*cents`},
		{chain, "--dividends={2026-03-13,1;2027-03-12,25}", ""},
		{chain, "--events={2025-10-30;2026-04-30;2026-07-30}", `events: 1 of 3 before the last expiry of XYZ`},
		{chain, "--events={ABC,2026-04-30}", `events: none listed for XYZ`},
	} {
		_, summary, err := tryFill(t, []byte(c.text), strings.Fields(c.flag)...)
		said := strings.Join(summary, "\n")
		if err != nil || !regexp.MustCompile(c.want).MatchString(said) || c.want == "" && strings.Contains(said, "doubt") {
			t.Errorf("%s%s: want %q, got %v\n%s", c.text, c.flag, c.want, err, said)
		}
	}
}
