package main

import (
	"strings"

	"snell/internal/doctable"
)

// dividends times a listed stock's chain, with a different vol for every price so that none is cached.
func dividends(s *service) {
	const copies = 1000
	chain := doctable.Contracts("dividend_chain.csv")
	var calls []call
	for _, c := range chain {
		var paid [][]string
		for pair := range strings.SplitSeq(c["dividends"].(string), "|") {
			paid = append(paid, strings.Split(pair, ":"))
		}
		vols := series(c["vol"].(float64), 1e-10, copies)
		calls = append(calls, call{"AMERPRICE", []any{c["type"], c["spot"], c["strike"], c["years"], c["rate"], c["yield"], vols, paid}})
	}
	theirs := engine("dividends", chain...)
	time := func(what string, s *service) {
		ours, cells := s.timed(calls...)
		for i, cell := range cells {
			agree(cell, chain[i/copies]["price"].(float64), 2e-4)
		}
		compare(what, ours/float64(len(cells)), theirs, 1e6, "µs")
	}
	time("A listed chain with cash dividends, against its 800 × 800 grid", s)
	portable := serve("SNELL_KERNEL=portable")
	defer portable.stop()
	time("The same on the portable path", portable)
}

// dividendSpeed prints the rows of speed that have cash dividends.
func dividendSpeed() {
	s := serve()
	defer s.stop()
	doctable.Heading("CPU time", "Snell", "QuantLib", "Ratio")
	dividends(s)
	doctable.Heading("Cost in prices", "All Greeks", "Implied vol", "Both")
	spyDay(s)
}
