package american

import (
	"testing"

	"snell/functions/option"
	"snell/internal/reference"
)

// overDesk runs f on each contract of the desk set in turn: every boundary is different.
func overDesk(b *testing.B, f func(c option.Contract, m option.Market, price float64)) {
	type quoted struct {
		c     option.Contract
		m     option.Market
		price float64
	}
	var all []quoted
	for _, row := range reference.Load(b, "vanilla_desk.csv") {
		c, m := row.Option()
		if price, _ := Price(c, m); price > c.Payoff(m.Spot)+1e-6 {
			all = append(all, quoted{c, m, price})
		}
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		q := &all[i%len(all)]
		f(q.c, q.m, q.price)
	}
}

func BenchmarkPrice(b *testing.B) {
	overDesk(b, func(c option.Contract, m option.Market, _ float64) { Price(c, m) })
}

func BenchmarkGreeks(b *testing.B) {
	overDesk(b, func(c option.Contract, m option.Market, _ float64) { Greeks(c, m) })
}

func BenchmarkImpliedVol(b *testing.B) {
	overDesk(b, func(c option.Contract, m option.Market, price float64) { ImpliedVol(c, m, price) })
}
