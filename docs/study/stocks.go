package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/doctable"
	"snell/workbook"
)

// stockDay is one stock's chain, from a week to a year, with what is known of it.
type stockDay struct {
	date, spot, rate  string
	dividends, events any
	quotes            []stockQuote
}

type stockQuote struct {
	kind                     string
	strike, expiry, bid, ask float64
}

// stocks scores the surface on single stocks, as it is told more about them.
func stocks() {
	days := readStocks(filepath.Join("..", "shared", "stocks"))
	doctable.Heading("Given", "Hidden strikes", "Hidden expiries")
	for told, name := range []string{"The quotes alone", "Dividends", "Dividends and earnings dates"} {
		var byStrike, byExpiry share
		for _, day := range days {
			if told < 2 {
				day.events = nil
			}
			if told < 1 {
				day.dividends = nil
			}
			strikes := map[float64][]float64{}
			var expiries []float64
			for _, q := range day.quotes {
				strikes[q.expiry], expiries = append(strikes[q.expiry], q.strike), append(expiries, q.expiry)
			}
			byStrike.add(day, func(q stockQuote) bool { return hidden(strikes[q.expiry], q.strike, 2, 1) })
			for turn := range 3 {
				byExpiry.add(day, func(q stockQuote) bool { return hidden(expiries, q.expiry, 3, turn) })
			}
		}
		fmt.Printf("| %s | %.1f%% | %.1f%% |\n", name, 100*byStrike.inside/byStrike.all, 100*byExpiry.inside/byExpiry.all)
	}
}

// hidden reports whether x is one of every n of the inner values, from a first.
func hidden(values []float64, x float64, n, first int) bool {
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	i := slices.Index(values, x)
	return 0 < i && i < len(values)-1 && i%n == first
}

// share counts the hidden quotes that are priced within a cent of the spread.
type share struct{ inside, all float64 }

func (s *share) add(day stockDay, hide func(stockQuote) bool) {
	shown := [][]any{{"type", "strike", "expiry", "bid", "ask", "spot", "rate"}}
	var unseen []stockQuote
	var kinds, strikes, expiries []any
	for _, q := range day.quotes {
		if hide(q) {
			unseen, kinds, strikes, expiries = append(unseen, q), append(kinds, q.kind), append(strikes, q.strike), append(expiries, q.expiry)
		} else {
			shown = append(shown, []any{q.kind, q.strike, q.expiry, q.bid, q.ask, day.spot, day.rate})
		}
	}
	prices := call("NPPRICE", shown, kinds, day.spot, strikes, expiries, nil, nil, nil, nil, day.date, day.dividends, day.events).Cells
	for i, q := range unseen {
		s.all++
		if x, ok := prices[min(i, len(prices)-1)].Float(); ok && q.bid-0.0101 <= x && x <= q.ask+0.0101 {
			s.inside++
		}
	}
}

// readStocks reads facts.csv (file, date, spot, rate, dividends, events) and the OptionMetrics files that it lists.
func readStocks(folder string) (days []stockDay) {
	file := func(name string) []byte { return must(os.ReadFile(filepath.Join(folder, name))) }
	for _, facts := range must(csv.NewReader(strings.NewReader(string(file("facts.csv")))).ReadAll())[1:] {
		var dividends [][]any
		for pair := range strings.SplitSeq(facts[4], "|") {
			date, amount, _ := strings.Cut(pair, ":")
			dividends = append(dividends, []any{date, amount})
		}
		var events []any
		for date := range strings.SplitSeq(facts[5], "|") {
			events = append(events, date)
		}
		day := stockDay{date: facts[1], spot: facts[2], rate: facts[3], dividends: dividends, events: events}
		today := must(calendar.Parse(day.date, calendar.Unknown))
		g := must(workbook.ReadRange(context.Background(), file(facts[0]), ""))
		for r := 1; r < g.Rows; r++ {
			at := func(letter int) cell.Value { return g.At(r, letter-'A') }
			expiry, _ := calendar.FromNumber(number(at('E')))
			q := stockQuote{at('G').String(), number(at('H')) / 1000, float64(expiry), number(at('I')), number(at('J'))}
			if left := expiry - today; 7 <= left && left <= 366 && 0 < q.bid && q.bid <= q.ask {
				day.quotes = append(day.quotes, q)
			}
		}
		days = append(days, day)
	}
	return days
}
