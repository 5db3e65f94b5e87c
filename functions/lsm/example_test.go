package lsm_test

import (
	"context"
	"fmt"
	"log"

	"snell/functions/lsm"
	"snell/functions/payoff"
)

// A put on the worse of two assets, which can be exercised each quarter.
func Example() {
	pays, err := payoff.Parse("MAX(K-MIN(S1,S2),0)", 100, 2)
	if err != nil {
		log.Fatal(err)
	}
	contract := &lsm.Contract{
		Payoff: pays,
		Assets: []lsm.Asset{{Spot: 100, Vol: 0.2}, {Spot: 105, Vol: 0.3}},
		Rate:   0.05,
		Dates:  []float64{0.25, 0.5, 0.75, 1},
	}
	result, err := lsm.Value(context.Background(), contract, lsm.Settings{Paths: 20_000, Outer: 20, Seed: 1}, lsm.Everything)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f, and %.1f if European\n", result.Value, result.European.Value)
	// Output: 11.8, and 11.5 if European
}
