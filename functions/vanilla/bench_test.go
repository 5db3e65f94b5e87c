package vanilla

import (
	"testing"

	"snell/functions/option"
	. "snell/internal/reference"
)

// BenchmarkListedChain times one contract of a stock's chain, from a month to two years, with
// quarterly dividends and small yields of either sign; and of the same chain with a negative yield alone.
func BenchmarkListedChain(b *testing.B) {
	for _, kind := range []string{"dividends", "borrow"} {
		var chain []*Option
		var prices []float64
		for _, row := range Load(b, "dividend_chain.csv") {
			o := fromRow(row)
			if kind == "borrow" {
				o.Dividends, o.Yield = nil, -0.003
			}
			chain, prices = append(chain, o), append(prices, Must(o.Price()))
		}
		run := func(name string, f func(o *Option, price float64)) {
			b.Run(kind+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					f(chain[i%len(chain)], prices[i%len(chain)])
				}
			})
		}
		run("price", func(o *Option, _ float64) { Must(o.Price()) })
		run("greeks", func(o *Option, _ float64) { Must(o.Greeks(option.AllBumps)) })
		run("vol", func(o *Option, price float64) { _, _ = o.ImpliedVol(price) }) // two are exercised, and have none
		run("boundary", func(o *Option, _ float64) { Must(o.Region()) })
	}
}
