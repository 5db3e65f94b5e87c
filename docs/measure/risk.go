package main

import (
	"fmt"
	"strings"

	"snell/internal/doctable"
)

// risk times 500 positions from a listed chain with cash dividends, over 21 × 7 scenarios.
func risk() {
	const count, spotMoves, volMoves = 500, 21, 7
	chain := doctable.Contracts("dividend_chain.csv")
	positions := [][]any{{"underlying", "type", "strike", "years", "quantity", "spot", "rate", "yield", "vol"}}
	dividends := [][]any{{"underlying", "ex-date", "amount"}}
	for i := range count {
		c, name := chain[i%len(chain)], fmt.Sprintf("%c%c", 'A'+i/26, 'A'+i%26)
		positions = append(positions, []any{name, c["type"], c["strike"], c["years"], 1, c["spot"], c["rate"], c["yield"], c["vol"].(float64) + 1e-9*float64(i)})
		for pair := range strings.SplitSeq(c["dividends"].(string), "|") {
			time, amount, _ := strings.Cut(pair, ":")
			dividends = append(dividends, []any{name, time, amount})
		}
	}
	s := serve()
	defer s.stop()
	ours, cells := s.timed(call{"AMERSCENARIO", []any{positions, series(-0.2, 0.02, spotMoves), row(series(-0.06, 0.02, volMoves)), 0, nil, dividends}})
	agree(cells[len(cells)/2], 0, 1e-3)
	doctable.Heading("CPU time", "Snell", "QuantLib", "Ratio")
	compare(fmt.Sprintf("%d positions over %d × %d scenarios, against as many prices on its grid", count, spotMoves, volMoves),
		ours, count*spotMoves*volMoves*engine("dividends", chain...), 1, "s")
}
