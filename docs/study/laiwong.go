package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"snell/functions/cell"
	"snell/internal/doctable"
)

// The market of Lai and Wong's section III.C. They give no rate or vol.
const (
	trueRate, trueVol = 0.05, 0.2
	yearDays          = 253
	monthDays         = 21
	window            = 60 // the days from which the vol is estimated
)

// day is the spot, and what an observer takes the rate and vol to be.
type day struct{ spot, rate, vol float64 }

// simulateDays returns so many days, after a first window. Where the rate and vol are
// estimated, the one has an error of 0.01 and the other comes from the last 60 returns.
func simulateDays(random *rand.Rand, count int, estimated bool) (days []day) {
	var returns []float64
	for spot := 50.0; len(days) < count; {
		returns = append(returns, (trueRate-trueVol*trueVol/2)/yearDays+trueVol/math.Sqrt(yearDays)*random.NormFloat64())
		spot *= math.Exp(returns[len(returns)-1])
		noise := 0.01 * random.NormFloat64()
		if len(returns) >= window && estimated {
			days = append(days, day{spot, trueRate + noise, stat.StdDev(returns[len(returns)-window:], nil) * math.Sqrt(yearDays)})
		} else if len(returns) >= window {
			days = append(days, day{spot, trueRate, trueVol})
		}
	}
	return days
}

// listedPuts returns two years of daily quotes. As on the CBOE, the next two months and the two
// quarters after them are listed, and an expiry starts with the two strikes nearest the spot.
func listedPuts(random *rand.Rand, estimated bool) (g cell.Grid) {
	g.Append(cell.Texts("type", "spot", "strike", "years", "market", "rate", "vol")...)
	strikes := map[int][]float64{}
	for today, d := range simulateDays(random, 2*yearDays, estimated) {
		month := today/monthDays + 1
		quarter := (month + 4) / 3 * 3
		for _, expiry := range []int{month, month + 1, quarter, quarter + 3} {
			below := 5 * math.Floor(d.spot/5)
			if strikes[expiry] == nil {
				strikes[expiry] = []float64{below, below + 5}
			}
			// A strike is added when the spot moves past those listed.
			if nearest := 5 * math.Round(d.spot/5); !slices.Contains(strikes[expiry], nearest) {
				strikes[expiry] = append(strikes[expiry], nearest)
			}
			years := float64(expiry*monthDays-today) / yearDays
			for _, strike := range strikes[expiry] {
				g.Append(cell.Of([]any{"put", d.spot, strike, years, value("AMERPUT", d.spot, strike, years, trueRate, 0, trueVol), d.rate, d.vol}).Cells...)
			}
		}
	}
	return g
}

// laiWong fits the basis method to one simulated history, and prices and hedges 500 new puts for each expiry.
func laiWong() {
	for _, estimated := range []bool{false, true} {
		random := rand.New(rand.NewPCG(1, 1))
		quotes := listedPuts(random, estimated)
		fmt.Printf("\n%d quotes; rate and vol estimated: %v\n", quotes.Rows-1, estimated)
		doctable.Heading("Months", "Mean error per unit of strike", "Table II", "Outside the data", "κ", "ξ", "ξ of the model")
		for i, months := range []float64{1, 2, 3, 6} {
			var misses []float64
			const options = 500
			for range options {
				d, strike := simulateDays(random, 1, estimated)[0], float64(45+5*random.IntN(3))
				learnt, ok := call("NPPRICE", quotes, "put", d.spot, strike, months/12, d.rate, 0, d.vol, "method=basis").Cells[0].Float()
				if ok {
					misses = append(misses, math.Abs(learnt-value("AMERPUT", d.spot, strike, months/12, trueRate, 0, trueVol))/strike)
				}
			}
			hedge := report("NPHEDGE", quotes, "put", 50, 50, months/12, trueRate, 0, trueVol, "method=basis")
			fmt.Printf("| %g | %.5f | %.4f | %d | %.1e | %.3f | %.3f |\n", months, stat.Mean(misses, nil), []float64{1e-4, 4e-4, 2e-4, 2e-4}[i],
				options-len(misses), hedge["kappa"], hedge["xi"], hedge["model xi"])
		}
	}
}
