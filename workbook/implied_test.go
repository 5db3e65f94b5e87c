package workbook

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/option"
	"snell/internal/reference"
)

// fillImplied fills a file with --yield implied, and returns its tidy rows.
func fillImplied(t *testing.T, data []byte, args ...string) (rows []reference.Row, err error) {
	t.Helper()
	var o Options
	flags := pflag.NewFlagSet("fill", pflag.ContinueOnError)
	o.Declare(flags, new(string))
	if err := flags.Parse(append([]string{"--tidy", "--yield", "implied"}, args...)); err != nil {
		t.Fatal(err)
	}
	result, err := Fill(t.Context(), data, o)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if err := result.Write(&out); err != nil {
		t.Fatal(err)
	}
	lines, err := csv.NewReader(&out).ReadAll()
	for _, line := range lines[1:] {
		row := reference.Row{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows, err
}

func TestImpliedYieldOfEachExpiry(t *testing.T) {
	// The middle expiry has no put, and its total yield lies halfway between the others'.
	yields := map[float64]float64{0.5: 0.01, 1: 0.025, 1.5: 0.03}
	text := "type,strike,years,price\n"
	for years, yield := range yields {
		for _, kind := range []option.Type{option.Call, option.Put} {
			price, _ := american.Price(option.Contract{Type: kind, Strike: 105, Expiry: years}, option.Market{Spot: 100, Rate: 0.06, Yield: yield, Vol: 0.3})
			if years != 1 || kind == option.Call {
				text += fmt.Sprintf("%v,105,%g,%.10f\n", kind, years, price)
			}
		}
	}
	rows, err := fillImplied(t, []byte(text), "--spot", "100", "--rate", "0.06")
	if err != nil || len(rows) != 5 {
		t.Fatal(len(rows), err)
	}
	for _, r := range rows { // Newton's method stops within 1e-7
		if math.Abs(r.Number("yield")-yields[r.Number("years")]) > 1e-6 || math.Abs(r.Number("iv")-0.3) > 1e-6 {
			t.Errorf("got %v", r)
		}
	}

	_, err = fillImplied(t, []byte("type,strike,years,price\ncall,100,1,9\ncall,105,1,7\n"), "--spot", "100", "--rate", "0.06")
	if err == nil || !strings.Contains(err.Error(), "needs a call and a put") {
		t.Errorf("with calls alone, got %v", err)
	}
}

func TestImpliedYieldJoinsRealCallsAndPuts(t *testing.T) {
	for name, rate := range map[string]string{"cboe-delayed-spy.csv": "0.04", "cboe-delayed-2019-aapl.dat": "0.02", "ivolatility-aapl.csv": "0.002", "thinkorswim-aig.csv": "0.024"} {
		data, err := os.ReadFile(reference.Shared(t, "chains/"+name))
		if err != nil {
			t.Fatal(err)
		}
		rows, err := fillImplied(t, data, "--rate", rate)
		if err != nil {
			t.Fatal(err)
		}
		rows = slices.DeleteFunc(rows, func(r reference.Row) bool {
			return r["iv"] == "" || math.Abs(math.Log(r.Number("strike")/r.Number("spot"))) > 0.3*r.Number("iv")*math.Sqrt(r.Number("years"))
		})
		// A quote's bid and ask are the figures on its line whose mean it is.
		lines := strings.Split(string(data), "\n")
		halfSpread := func(r reference.Row) float64 {
			fields := strings.Split(lines[int(r.Number("row"))-1], ",")
			for i := range fields {
				for _, next := range fields[i+1 : min(i+3, len(fields))] {
					a, err1 := strconv.ParseFloat(fields[i], 64)
					b, err2 := strconv.ParseFloat(next, 64)
					if err1 == nil && err2 == nil && a != b && math.Abs((a+b)/2-r.Number("market")) < 1e-9 {
						return math.Abs(b-a) / 2
					}
				}
			}
			return 0
		}
		var pairs, agree int
		for _, call := range rows {
			for _, put := range rows {
				if call["type"] == "call" && put["type"] == "put" && call["strike"] == put["strike"] && call["years"] == put["years"] {
					call["vol"] = call["iv"]
					gap := european.Greeks(call.Option()).Vega * math.Abs(call.Number("iv")-put.Number("iv"))
					pairs++
					if gap <= halfSpread(call)+halfSpread(put) {
						agree++
					}
				}
			}
		}
		// Some quotes in any snapshot are stale.
		t.Logf("%s: %d of %d pairs agree", name, agree, pairs)
		if pairs < 10 || agree < pairs*9/10 {
			t.Errorf("%s: too few", name)
		}
	}
}
