package workbook

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/market"
	"snell/internal/records"
	"snell/internal/records/contracts"
)

// project adds to each underlying's dividends those that its history foretells, up to its last
// expiry, and says what it added. The caller's own Dividends are left as they are.
func (o *Options) project(all []*contracts.Contract) (summary []string) {
	type span struct{ from, to calendar.Date }
	spans := map[string]span{}
	for _, c := range all {
		if c.Date != 0 && c.Expiry >= 0 {
			s, seen := spans[c.Underlying]
			if !seen {
				s.from = c.Date
			}
			spans[c.Underlying] = span{min(s.from, c.Date), max(s.to, c.Start().After(c.Expiry))}
		}
	}
	o.Dividends = maps.Clone(o.Dividends)
	for _, ticker := range slices.Sorted(maps.Keys(o.Dividends)) {
		var life span
		for name, s := range spans {
			if records.SameUnderlying(name, ticker) {
				life = span{min(cmp.Or(life.from, s.from), s.from), max(life.to, s.to)}
			}
		}
		if life.from == 0 {
			continue
		}
		added, err := forecast(o.Dividends[ticker], life.from, life.to, cmp.Or(o.Calendar, exchange.Weekdays))
		whose := cmp.Or(ticker, "the chain")
		if err != nil {
			summary = append(summary, fmt.Sprintf("warning: no dividends are projected for %s, since %v", whose, err))
		} else if len(added) > 0 {
			summary = append(summary, fmt.Sprintf("dividends: %d projected for %s, the first %v on %v", len(added), whose, added[0].Amount, calendar.Date(added[0].ExDate)))
		}
		o.Dividends[ticker] = slices.Concat(o.Dividends[ticker], added)
	}
	return summary
}

// forecast returns the dividends after one date and up to another that a schedule foretells, and does not list.
func forecast(schedule read.Schedule, from, to calendar.Date, days *exchange.Calendar) (added read.Schedule, err error) {
	var history []market.Payment
	for _, p := range schedule {
		amount, _ := p.Amount.Numeric()
		if date, ok := calendar.FromNumber(p.ExDate); ok && p.ExDate > read.MaxYears {
			history = append(history, market.Payment{Date: date.Day(), Amount: amount})
		}
	}
	coming, err := market.Forecast(history, from, to, days.Open)
	for _, p := range coming {
		if !slices.Contains(history, p) {
			added = append(added, read.Payment{ExDate: float64(p.Date), Amount: cell.Number(p.Amount)})
		}
	}
	return added, err
}
