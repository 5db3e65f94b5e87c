package chain

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/exchange"
	. "snell/internal/reference"
)

// lacking lists, for each fact, the files that do not give it. Every other must give it itself.
var lacking = map[columns.Role]string{
	columns.Spot:   "barchart b3 cboe-datashop cme databento dolthub euronext french montreal nasdaq-com newspaper nse-bhavcopy-old nse-option-chain optionmetrics pandas-merge robinhood taifex tradier yfinance",
	columns.Date:   "bloomberg-fields bloomberg-omon cme euronext ibkr-api nasdaq-com newspaper nse-api nse-option-chain pandas-merge tradier yfinance",
	columns.Expiry: "barchart cme euronext nse-api nse-option-chain pandas-merge",
}

func TestEveryVendorGivesTheSameChain(t *testing.T) {
	const european = "nse-api nse-bhavcopy nse-bhavcopy-old nse-option-chain taifex"
	facts := map[columns.Role]float64{columns.Spot: 100, columns.Date: 46071, columns.Expiry: 46101}
	want := []string{"call 100 3.02", "call 105 1.17", "call 95 6.21", "put 100 2.69", "put 105 5.82", "put 95 0.9"}
	paths := Must(filepath.Glob("testdata/*.csv"))
	if len(paths) == 0 {
		t.Fatal("there are no files")
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".csv")
		t.Run(name, func(t *testing.T) {
			o := Options{Calendar: exchange.US, Given: map[columns.Role]cell.Value{columns.Rate: cell.Number(0.04)}}
			for role, names := range lacking {
				if slices.Contains(strings.Fields(names), name) {
					o.Given[role] = cell.Number(facts[role])
				}
			}
			found, err := Find(t.Context(), bookOf(t, string(Must(os.ReadFile(path)))), o)
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, run := range found.Runs {
				for _, c := range run.Contracts {
					got = append(got, fmt.Sprintf("%v %g %g", c.Type, c.Strike, c.Quote))
					const lateTrading = 0.011 // in days: a stamp may be a quarter of an hour after the close
					if c.Broken || c.Spot != 100 || math.Abs(c.Expiry*365-30) > lateTrading || (c.Style == option.European) != slices.Contains(strings.Fields(european), name) {
						t.Errorf("%+v", c)
					}
				}
			}
			slices.Sort(got)
			if !slices.Equal(got, want) || strings.Contains(strings.Join(found.Summary, "\n"), "doubt") {
				t.Errorf("got %q\n%q", got, found.Summary)
			}
		})
	}
}
