package workbook

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/read"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/workbook/chain"
)

// pastDividends is the likely reason that no dividend applied.
var pastDividends = problem.Problem{Kind: problem.Doubt, Field: "project-dividends", Message: "a downloaded history has only past ex-dates",
	Text: "a downloaded history has only past ex-dates, which --project-dividends carries forward"}

// dividendSummary says how many dividends applied to each underlying, which have none that falls
// before expiry, and which of the list's tickers matched nothing.
func dividendSummary(all []*valued, listed chain.Dividends) (lines []string) {
	if listed == nil {
		return nil
	}
	type life struct {
		underlying string
		date       calendar.Date
		years      float64
	}
	// applied holds the ex-dates used, by underlying.
	applied, seen := map[string]map[float64]bool{}, map[life]bool{}
	for _, v := range all {
		for i := range v.Contracts {
			c := &v.Contracts[i]
			key := life{c.Underlying, c.Date, c.Expiry}
			if c.Broken && !c.Unquoted || seen[key] {
				continue
			}
			seen[key] = true
			if applied[c.Underlying] == nil {
				applied[c.Underlying] = map[float64]bool{}
			}
			for _, p := range v.schedule(i) {
				if within, _ := (read.Schedule{p}).Within(read.Clock{AsOf: c.Date}, c.Expiry); len(within) > 0 {
					applied[c.Underlying][p.ExDate] = true
				}
			}
		}
	}

	var counts, late, unlisted, unmatched, twice []string
	names := slices.Sorted(maps.Keys(applied))
	for _, name := range names {
		own, _ := listed.For(name) // a fault in it has stopped the fill
		switch shown := cmp.Or(name, "the chain"); {
		case len(applied[name]) > 0:
			counts = append(counts, fmt.Sprintf("%d applied to %s", len(applied[name]), shown))
			if repeats(own, applied[name]) {
				twice = append(twice, shown)
			}
		case own == nil:
			unlisted = append(unlisted, shown)
		default:
			late = append(late, shown)
		}
	}
	for _, ticker := range slices.Sorted(maps.Keys(listed)) {
		if !slices.ContainsFunc(names, func(name string) bool { return chain.SameUnderlying(ticker, name) }) {
			unmatched = append(unmatched, ticker)
		}
	}
	say := func(format string, items []string) {
		const most = 20
		if len(items) > most {
			items = append(items[:most], fmt.Sprintf("and %d more", len(items)-most))
		}
		if items != nil {
			lines = append(lines, "dividends: "+fmt.Sprintf(format, strings.Join(items, ", ")))
		}
	}
	say("%s", counts)
	say("none falls after the valuation date and before expiry for %s, so none applied; "+pastDividends.Error(), late)
	say("an ex-date is listed twice with the same amount for %s, and the two were added", twice)
	say("none are listed for %s", unlisted)
	say("no contract matched the tickers %s", unmatched)
	return lines
}

// eventSummary says how many earnings dates fall within each underlying's expiries.
func eventSummary(all []*valued, listed records.Events) []string {
	if listed == nil {
		return nil
	}
	longest := map[string]*chain.Contract{}
	for _, v := range all {
		for i := range v.Contracts {
			if c := &v.Contracts[i]; !c.Broken && (longest[c.Underlying] == nil || c.Expiry > longest[c.Underlying].Expiry) {
				longest[c.Underlying] = c
			}
		}
	}
	const most = 20
	var counts []string
	for _, name := range slices.Sorted(maps.Keys(longest)) {
		if len(counts) == most {
			counts = append(counts, fmt.Sprintf("and %d more", len(longest)-most))
			break
		}
		c, own, within := longest[name], listed.For(name), 0
		for _, event := range own {
			if years, err := (read.Clock{AsOf: c.Date}).Close("", event); err == nil && 0 < years && years <= c.Expiry {
				within++
			}
		}
		if shown := cmp.Or(name, "the chain"); own == nil {
			counts = append(counts, "none listed for "+shown)
		} else {
			counts = append(counts, fmt.Sprintf("%d of %d before the last expiry of %s", within, len(own), shown))
		}
	}
	if counts == nil {
		return nil
	}
	return []string{"events: " + strings.Join(counts, ", ")}
}

// repeats reports whether a schedule has the same payment twice, on one of some ex-dates.
func repeats(s read.Schedule, used map[float64]bool) bool {
	seen := map[read.Payment]bool{}
	return slices.ContainsFunc(s, func(p read.Payment) bool {
		again := seen[p]
		seen[p] = true
		return again && used[p.ExDate]
	})
}
