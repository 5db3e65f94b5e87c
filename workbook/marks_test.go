package workbook

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"snell/functions"
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/vanilla"
	. "snell/internal/reference"
	"snell/workbook/xlsx"
)

// simulated is a chain of Wednesday 2026-03-18, quoted a cent either side of a flat 20% vol.
type simulated struct {
	spot, shown, yield float64
	days               []int
	dividends          []option.Dividend
}

const wednesday calendar.Date = 46099

func (s simulated) option(kind option.Type, strike float64, days int) vanilla.Option {
	o := vanilla.Option{Contract: option.Contract{Type: kind, Strike: strike, Expiry: float64(days) / 365}, Market: option.Market{Spot: s.spot, Rate: 0.05, Yield: s.yield, Vol: 0.2}}
	o.Dividends = slices.DeleteFunc(slices.Clone(s.dividends), func(d option.Dividend) bool { return d.Time > o.Expiry })
	return o
}

func (s simulated) csv() []byte {
	text := "type,strike,expiry,date,spot,rate,bid,ask\n"
	for _, days := range s.days {
		for strike := 70.0; strike <= 130; strike += 2.5 {
			for _, kind := range []option.Type{option.Call, option.Put} {
				o := s.option(kind, strike, days)
				price := Must(o.Price())
				text += fmt.Sprintf("%v,%g,%v,%v,%g,0.05,%.4f,%.4f\n", kind, strike, wednesday+calendar.Date(days), wednesday, s.shown, max(price-0.01, 0), price+0.01)
			}
		}
	}
	return []byte(text)
}

func summaryOf(t *testing.T, data []byte, flags ...string) string {
	t.Helper()
	_, summary, err := tryFill(t, data, append(flags, "--tidy")...)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(summary, "\n")
}

func says(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("no %q in:\n%s", pattern, text)
		}
	}
}

func TestMarksRecoverTheMarket(t *testing.T) {
	s := simulated{spot: 100, shown: 100, yield: 0.02, days: []int{7, 35, 91}}
	advised := 0
	for _, r := range tidy(t, s.csv(), "--outputs=fairvol,fair,forward,exercisegain,bidiv,askiv") {
		kind, days := map[string]option.Type{"call": option.Call, "put": option.Put}[r["type"]], int(math.Round(365*r.Number("years")))
		o, what := s.option(kind, r.Number("strike"), days), fmt.Sprint(r["type"], r["strike"], r["expiry"])
		Near(t, what+" forward", r.Number("forward"), 100*math.Exp(0.03*o.Expiry), 0.002) // a fifth of the half spread
		Near(t, what+" fair", r.Number("fair"), Must(o.Price()), 0.01)                    // the half spread
		Near(t, what+" delta", r.Number("delta"), Must(o.Greeks(0)).Delta, 0.01)
		if r["bidiv"] != "" && !(r.Number("bidiv") < r.Number("iv") && r.Number("iv") < r.Number("askiv")) {
			t.Errorf("%s: the vols are out of order: %v", what, r)
		}
		if (r["exercise"] == "TRUE") != (r.Number("exercisegain") > 0) || r["iv"] == "" && !strings.Contains(r["note"], "surface's vol") {
			t.Errorf("%s: %v", what, r)
		}
		if r["exercise"] == "TRUE" {
			advised++
		}
		// What the continuous model exercises now is exercised tonight, away from its boundary.
		o.Spot *= 1.01
		if kind == option.Put && Must(o.Region()).Contains(o.Spot) && r["exercise"] != "TRUE" {
			t.Errorf("%s is not advised", what)
		}
	}
	// The deepest put earns a day's interest on the strike, less a day's yield on the stock.
	says(t, summaryOf(t, s.csv()), `yield: implied by calls and puts for 3 of 3`, fmt.Sprintf(`%d to exercise today`, advised),
		`exercise tonight: \S+ 130 put \(row \d+\) gains 0\.01\d\d a share\n`)

	for _, r := range tidy(t, s.csv(), "--marks=own") {
		if r["yield"] != "0" || r["iv"] == "" && r["delta"] != "" || r["iv"] != "" && r["exercise"] != "FALSE" {
			t.Fatalf("alone: %v", r)
		}
	}
}

func TestASpotThatTheQuotesContradict(t *testing.T) {
	stale := simulated{spot: 100, shown: 101, days: []int{7, 35}}.csv()
	for flag, want := range map[string]struct {
		spot float64
		says string
	}{
		"--tidy":         {100, `file's 101.00 is replaced, since the calls and puts imply 100.00, which differs by -1 \(-0.99%\)`},
		"--spot=implied": {100, `spot: 100.00, implied`},
		"--spot=101":     {101, `warning: the spot of 101.00 is used, but is contradicted`},
		"--marks=own":    {101, `contracts`},
	} {
		Near(t, flag, tidy(t, stale, flag)[0].Number("spot"), want.spot, 0.01) // the half spread
		says(t, summaryOf(t, stale, flag), want.says)
	}
	_, _, err := tryFill(t, []byte("type,strike,years,rate,price\ncall,100,1,0.04,9\n"), "--spot=implied")
	says(t, fmt.Sprint(err), "needs a call and a put")
}

// Where a dividend was not given, later expiries imply a yield, but nearer ones show that it is not due yet.
func TestAnUnknownDividendIsNoReasonToExerciseEarly(t *testing.T) {
	s := simulated{spot: 100, shown: 100, days: []int{7, 21, 35, 63}, dividends: []option.Dividend{{Time: 28.0 / 365, Amount: 1.5}}}
	for _, r := range tidy(t, s.csv()) {
		if r["exercise"] == "TRUE" && (r["type"] == "call" || r.Number("years") > 28.0/365) {
			t.Errorf("advised: %v", r)
		}
	}
}

// Three cents on the spot are a yield of 5% over two days.
func TestASpotALittleOffIsNoReasonToExerciseCalls(t *testing.T) {
	for _, r := range tidy(t, simulated{spot: 100, shown: 100.03, days: []int{2, 35}}.csv()) {
		if r["exercise"] == "TRUE" && r["type"] == "call" {
			t.Errorf("advised: %v", r)
		}
	}
}

func TestTheBidPaysMore(t *testing.T) {
	text := "type,strike,expiry,date,spot,rate,yield,bid,ask\nput,130,2026-04-17,2026-03-18,100,0.05,0,30.25,30.5\n"
	says(t, summaryOf(t, []byte(text), "--vol=0.2"), `130 put \(row 2\) gains 0.0178 a share; but the bid of 30.25 pays 0.25 more`)
}

// Rows gathered while the spot moved are one market, and two snapshots of one chain are two.
func TestWhichRowsShareAMarket(t *testing.T) {
	quote := func(kind option.Type, time string, spot, yield float64) string {
		o := vanilla.Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: 1}, Market: option.Market{Spot: spot, Rate: 0.05, Yield: yield, Vol: 0.3}}
		return fmt.Sprintf("%v,100,2027-03-18 %s,2026-03-18 %[2]s,%g,0.05,%.6f\n", kind, time, spot, Must(o.Price()))
	}
	const header = "type,strike,expiry,date,spot,rate,price\n"
	for _, r := range tidy(t, []byte(header+quote(option.Call, "11:00", 100, 0.02)+quote(option.Put, "11:00", 100.5, 0.02))) {
		Near(t, "one sweep", r.Number("yield"), 0.02, 5e-4) // the move is priced as a European's, whose delta is 0.04 off
	}
	rows := tidy(t, []byte(header+quote(option.Call, "11:00", 100, 0.02)+quote(option.Put, "11:00", 100, 0.02)+
		quote(option.Call, "14:00", 101, 0.04)+quote(option.Put, "14:00", 101, 0.04)))
	for i, r := range rows {
		Near(t, "two snapshots", r.Number("yield"), 0.02*float64(1+i/2), 1e-5)
	}
}

// Recalculation computes the formulas afresh, and must find the values that a plain fill gives.
func TestFormulasGiveTheMarks(t *testing.T) {
	const list = "--outputs=price,rho,fair,boundary,exercise,exercisegain,bidiv,askiv,fairvol,forward,exdateboundary"
	chain := simulated{spot: 100, shown: 100.8, yield: 0.01, days: []int{2, 35}, dividends: []option.Dividend{{Time: 1.0 / 365, Amount: 0.5}}}.csv()
	borrow := simulated{spot: 100, shown: 100, yield: 1.5, days: []int{35}}.csv()
	for name, flags := range map[string][]string{"dividends": {"--dividends={2026-03-19,0.5}"}, "continuous": {"--calendar=none"}, "future": {"--future"},
		"closed days": {"--calendar={2026-03-20}"}, "curve": {"--rates={1W,0.045;1Y,0.06}"}, "borrow": {"--spot=100"}} {
		data := chain
		if name == "borrow" {
			data = borrow
		}
		values := Must(open(t.Context(), fillBytes(t, data, append(flags, list, "--format=xlsx")...), xlsx.AsShown)).Sheets[0]
		_, book, _ := recalculated(t, fillBytes(t, data, append(flags, list, "--formulas")...))
		for r := range values.Rows {
			for c := range values.Width {
				got, want := book.Sheets[0].At(r, c), values.At(r, c)
				x, isNumber := got.Float()
				y, _ := want.Float()
				if code, _ := got.Failure(); isNumber && math.Abs(x-y) > 1e-9 || !isNumber && got.String() != want.String() && (code != cell.NoValue || !want.IsBlank()) {
					t.Fatalf("%s, row %d, %v: the formula gives %v, and the value is %v", name, r+1, values.At(0, c), got, want)
				}
			}
		}
	}
}

func TestAMERCHAINGivesTheMarksOfAFill(t *testing.T) {
	const names = "type,iv,delta,exercisegain,fairvol,spot,yield,note"
	data := simulated{spot: 100, shown: 101, yield: 0.01, days: []int{2, 35}, dividends: []option.Dividend{{Time: 1.0 / 365, Amount: 0.5}}}.csv()
	data = append(data, "put,101,2026-04-22,2026-03-18,101,0.05,,\nput,x,2026-04-22,2026-03-18,101,0.05,1,2\n"...)
	rows := tidy(t, data, "--outputs=exercisegain,fairvol", "--dividends={2026-03-19,0.5}", "--events={2026-04-01}")
	quotes := Must(ReadRange(t.Context(), data, ""))
	got := functions.Named("AMERCHAIN").Call(t.Context(), quotes, cell.Of(names), cell.Grid{}, cell.Of([][]any{{"2026-03-19", 0.5}}), cell.Of("2026-04-01"))
	if got.Rows != quotes.Rows {
		t.Fatalf("%d rows for %d: %s", got.Rows, quotes.Rows, cell.Literal(got))
	}
	for c, name := range strings.Split(names, ",") {
		equal(t, "the header", got.At(0, c).String(), name)
		for r, row := range rows {
			equal(t, fmt.Sprint(name, " in row ", r+2), got.At(r+1, c).String(), row[name])
		}
	}
	if unquoted := rows[len(rows)-2]; unquoted["delta"] == "" || unquoted["iv"] != "" {
		t.Errorf("the row with no quote is %v", unquoted)
	}
	// With no note to say why, a row that cannot be read is an error.
	bare := functions.Named("AMERCHAIN").Call(t.Context(), quotes, cell.Of("delta"))
	_, why := bare.Cells[bare.Rows-1].Failure()
	says(t, why, `strike is "x"`)
}

func TestAZeroCurve(t *testing.T) {
	const text = "type,strike,years,spot,vol\nput,100,0.1,100,0.2\nput,100,0.75,100,0.2\nput,100,3,100,0.2\n"
	// Between points, rate × time is a straight line.
	for i, r := range tidy(t, []byte(text), "--rates={1Y,0.05;6M,0.02}") {
		Near(t, r["years"], r.Number("rate"), []float64{0.02, (0.01 + 0.05) / 2 / 0.75, 0.05}[i], 1e-12)
	}
	for flags, want := range map[string]string{"--rates={2027-01-01,0.04}": "no valuation date", "--rates={1Y,0.04} --rate=0.04": "one of them", "--rates={1Y,0.04;1Y,0.05}": "two rates"} {
		_, _, err := tryFill(t, []byte(text), strings.Fields(flags)...)
		says(t, fmt.Sprint(err), want)
	}
}

func TestProjectedDividends(t *testing.T) {
	const text = "type,strike,expiry,date,spot,rate,vol\ncall,100,2026-10-16,2026-03-25,100,0.04,0.2\n"
	const history = "--dividends={2025-03-21,0.5;2025-06-20,0.5;2025-08-01,3;2025-09-19,0.5;2025-12-19,0.5;2026-03-20,0.5}"
	// Third Fridays, of which June's is a holiday.
	want := tidy(t, []byte(text), "--dividends={2026-06-18,0.5;2026-09-18,0.5}")[0]["price"]
	equal(t, "the price", tidy(t, []byte(text), history, "--project-dividends")[0]["price"], want)
	says(t, summaryOf(t, []byte(text), history, "--project-dividends"), "2 projected for the chain, the first 0.5 on 2026-06-18")
	says(t, summaryOf(t, []byte(text), "--dividends={2020-03-20,0.5}", "--project-dividends"), "warning: no dividends are projected")
}

func TestAGzipFile(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write([]byte(plain))
	w.Close()
	equal(t, "the result", string(fillBytes(t, packed.Bytes())), string(fillBytes(t, []byte(plain))))
	_, _, err := tryFill(t, packed.Bytes()[:packed.Len()-10])
	says(t, fmt.Sprint(err), "damaged")
}

func TestAYieldFlagWithItsSignMayPassAHundredPercent(t *testing.T) {
	chain := simulated{spot: 100, shown: 100, days: []int{7}}.csv()
	for flag, want := range map[string]float64{"-150%": -1.5, "150%": 1.5, "1.5%": 0.015} {
		Near(t, flag, tidy(t, chain, "--yield="+flag)[0].Number("yield"), want, 0)
	}
	if summary := summaryOf(t, chain, "--yield=150%"); strings.Contains(summary, "was read as") {
		t.Error(summary)
	}
}
