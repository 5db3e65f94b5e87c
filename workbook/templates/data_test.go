package templates

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"snell/functions/option"
	. "snell/internal/reference"
	"snell/workbook"
)

func optionsOf(t *testing.T, flags ...string) (o workbook.Options) {
	var dividends string
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	o.Declare(set, &dividends)
	err := set.Parse(flags)
	if err == nil && dividends != "" {
		err = o.SetDividends(t.Context(), []byte(dividends))
	}
	if err := errors.Join(err, o.LoadLists(t.Context(), os.ReadFile)); err != nil {
		t.Fatal(err)
	}
	return o
}

func from(t *testing.T, name string, file []byte, flags ...string) made {
	t.Helper()
	result, err := Must(Find(name)).From(t.Context(), file, "", optionsOf(t, flags...))
	m := load(t, result, err)
	m.hasNoError()
	return m
}

// longChain has more quotes than the first templates had room for, on other expiries and strikes than the example's.
func longChain() []quote {
	return Must(simulate([]int{28, 56, 119, 245}, ladder(85, 116, 0.25), smilePrice))
}

func asCSV(quotes []quote) []byte {
	text := []byte("type,expiry,strike,bid,ask\n")
	for _, q := range quotes {
		text = fmt.Appendf(text, "%v,%v,%g,%g,%g\n", q.Type, q.expires, q.Strike, q.bid, q.ask)
	}
	return text
}

var exampleFlags = []string{"--spot=100", "--asof=2026-01-16", "--rate=0.045"}

func TestPastedQuotesAreAllTaken(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	quotes := append(longChain(), Must(simulate([]int{300}, ladder(90, 110, 5), smilePrice))...)
	last := len(quotes) - 1 // the 110 put of 300 days, past row 1,000

	result, err := Must(Find("chain")).Make(t.Context())
	m := load(t, result, err)
	for i, q := range quotes {
		m.SetSheetRow("Chain", at("A", 12+i), &[]any{strings.ToUpper(q.Type.String()[:1]), float64(q.expires), q.Strike, q.bid, q.ask})
	}
	m = m.edited()
	m.hasNoError()
	vol := smile(quotes[last].Contract)
	m.within("Chain", at("F", 12+last), vol-0.001, vol+0.001) // a cent in the quote and in the implied forward
	m.within("Smile", "I4", float64(today+300), float64(today+300))

	result, err = Must(Find("calibration")).Make(t.Context())
	m = load(t, result, err)
	for i, q := range quotes {
		m.SetSheetRow("Quotes", at("A", 7+i), &[]any{float64(today), 100, q.Type.String(), float64(q.expires), q.Strike, q.bid, q.ask})
	}
	m = m.edited()
	m.hasNoError()
	m.within("Fits", "G11", float64(today+300), float64(today+300))
	for i, days := range []int{28, 119, 300} {
		row := 5 + i*len(deviations)
		m.within("Compare", at("A", row), float64(today)+float64(days), float64(today)+float64(days))
		vol := smile(option.Contract{Strike: m.number("Compare", at("B", row+3)), Expiry: float64(days) / 365})
		m.within("Compare", at("F", row+3), vol-0.001, vol+0.001)
	}
}

// agreesWithFill checks that the chain template, whose formula reads the sheet, gives what a fill gives of the file.
func agreesWithFill(t *testing.T, file []byte, flags ...string) {
	t.Helper()
	rows := Must(from(t, "chain", file, flags...).GetRows("Chain"))[10:]
	var tidy bytes.Buffer
	if err := Must(workbook.Fill(t.Context(), file, optionsOf(t, append(flags, "--tidy")...))).Write(&tidy); err != nil {
		t.Fatal(err)
	}
	want := Must(csv.NewReader(&tidy).ReadAll())
	want = slices.DeleteFunc(want, func(row []string) bool { return row[12] == "" }) // no quote
	if len(rows) != len(want) {
		t.Fatalf("there are %d rows, want %d", len(rows), len(want))
	}
	advised := func(table [][]string) (n int) {
		at := slices.Index(table[0], "exercise")
		for _, row := range table {
			if at < len(row) && (row[at] == "TRUE" || row[at] == "1") {
				n++
			}
		}
		return n
	}
	if got, want := advised(rows), advised(want); got != want {
		t.Errorf("the workbook advises %d exercises, and the fill %d", got, want)
	}
	for _, name := range []string{"iv", "delta"} {
		got, wanted := slices.Index(rows[0], name), slices.Index(want[0], name)
		for i := 1; i < len(rows); i++ {
			x, _ := strconv.ParseFloat(append(rows[i], make([]string, got)...)[got], 64)
			y, _ := strconv.ParseFloat(want[i][wanted], 64)
			Near(t, fmt.Sprint(name, " of ", rows[i][:3]), x, y, 1e-6)
			if t.Failed() { // the solvers' own tolerance
				t.FailNow()
			}
		}
	}
}

func TestAChainFromAFileAgreesWithAFill(t *testing.T) {
	file := asCSV(Must(simulate([]int{63, 182}, ladder(90, 120, 5), smilePrice)))
	for name, flags := range map[string][]string{
		"implied yields": nil,
		"dividends":      {"--dividends={2026-02-13,0.5;2026-05-15,0.5}", "--yield=0.002"},
		"European":       {"--style=european", "--asof=2026-01-16 10:30"},
		"a future":       {"--future"},
		"own marks":      {"--marks=own", "--calendar=Eurex"},
	} {
		t.Run(name, func(t *testing.T) { agreesWithFill(t, file, append(slices.Clone(exampleFlags), flags...)...) })
	}
	t.Run("earnings and a curve", func(t *testing.T) {
		agreesWithFill(t, file, "--spot=100", "--asof=2026-01-16", "--events={2026-02-05}", "--rates={0.1,0.03;0.5,0.05}")
	})
	t.Run("years, last prices and a rate a row", func(t *testing.T) {
		agreesWithFill(t, []byte("type,strike,years,spot,rate,price\nput,100,1,100,0.05,6\nput,95,0.5,100,0.04,2.9\ncall,105,0.5,100,0.04,4\n"))
	})
}

func TestRealChains(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	spy := Must(os.ReadFile(Shared(t, "chains/cboe-delayed-spy.csv")))
	agreesWithFill(t, spy, "--rate=0.04")
	// Its spot is replaced, and the workbook is given the new one.
	agreesWithFill(t, Must(os.ReadFile(Shared(t, "chains/yfinance-aapl.csv"))), "--rate=0.037", "--asof=2026-02-12", "--dividends={2026-05-11,0.26;2026-08-10,0.26}")
	if Long() {
		from(t, "calibration", spy, "--rate=0.04").within("Fits", "B8", 12, 20) // its first 1,000 quotes alone give 50
	}
}

func TestOneContractIsTakenForTheStarter(t *testing.T) {
	m := from(t, "starter", asCSV(longChain()[:750]), append(exampleFlags, "--dividends={2026-02-13,0.375;2026-12-01,9}")...)
	m.within("Option", "B8", float64(today+119), float64(today+119))
	m.within("Option", "B10", 100, 100)
	quote := m.number("Option", "B31")
	m.within("Option", "B18", quote-1e-6, quote+1e-6) // its vol, yield and dividend give its quote back
	if first, second := Must(m.GetCellValue("Option", "E7")), Must(m.GetCellValue("Option", "E8")); first != "0.375" || second != "" {
		t.Errorf("the dividends are %q and %q", first, second)
	}
}

func TestAChainOfAFewCalls(t *testing.T) {
	calls := slices.DeleteFunc(Must(simulate([]int{63, 182}, ladder(100, 112, 2), smilePrice)), func(q quote) bool { return q.Type == option.Put })
	file := asCSV(calls)
	from(t, "starter", file, exampleFlags...) // with no yield, it has no exercise region

	m := from(t, "chain", file, exampleFlags...)
	for i := range 9 { // each strike once, and then the last
		strike := min(100+2*float64(i), 112)
		m.within("Smile", at("A", 6+i), strike, strike)
	}

	m = from(t, "calibration", file, append(exampleFlags, "--dividends={2026-01-17,1}")...)
	yield := -math.Log(0.99) * 365 / 63 // tomorrow's dividend takes 1% off the forward; a day's interest on it is 7e-6 of yield
	m.within("Compare", "E5", yield-1e-5, yield)
}

func TestWhatATemplateRefuses(t *testing.T) {
	const two = "ticker,date,type,strike,years,spot,rate,price\nABC,2026-01-15,put,100,1,90,0.05,12\nABC,2026-01-16,put,100,1,100,0.05,6\nXYZ,2026-01-16,put,50,1,50,0.05,3\n"
	for _, c := range []struct{ name, underlying, flag, want string }{
		{"chain", "", "--rate=0.05", "ABC, XYZ; pick one with --underlying"},
		{"chain", "QQQ", "--rate=0.05", "no options on QQQ"},
		{"chain", "ABC", "--vol=0.2", "--vol"},
		{"research", "ABC", "--rate=0.05", "closes, quotes and exercises"},
	} {
		if _, err := Must(Find(c.name)).From(t.Context(), []byte(two), c.underlying, optionsOf(t, c.flag)); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%v gives %v", c, err)
		}
	}
	result, err := Must(Find("starter")).From(t.Context(), []byte(two), "abc", optionsOf(t))
	load(t, result, err).within("Option", "B9", 100, 100)
	if summary := strings.Join(result.Summary, "\n"); !strings.Contains(summary, "1 contracts on other underlyings") || !strings.Contains(summary, "1 contracts of days before 2026-01-16") {
		t.Error(summary)
	}
}
