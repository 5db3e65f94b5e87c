package workbook

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/read"
	"snell/workbook/chain"
)

// market is the contracts that share a term structure of yields.
type market struct {
	underlying string
	date       calendar.Date
	style      option.Style
}

// term is the contracts of one market and expiry.
type term struct {
	contracts []*chain.Contract
	yield     float64
	implied   bool
}

func (t *term) years() float64 { return t.contracts[0].Expiry }

// imply sets the yield at which the term's calls and puts agree, if there is one.
func (t *term) imply(dividends chain.Dividends) {
	first := t.contracts[0]
	var schedule read.Schedule
	if dividends != nil {
		schedule, _ = dividends.For(first.Underlying) // faults in these are reported when the contracts are valued
	}
	cash, _ := schedule.Within(read.Clock{AsOf: first.Date}, first.Expiry)
	var quoted []quotes.Quote
	for _, c := range t.contracts {
		if c.Quote > 0 {
			quoted = append(quoted, quotes.Quote{Contract: c.Contract, Market: c.Market, Date: c.Date, Price: c.Quote, Weight: 1})
		}
	}
	f, ok := quotes.ImplyForward(quoted, first.Style, cash)
	t.yield, t.implied = f.Yield, ok
}

// groupTerms returns the live contracts by market and expiry, in the order of the file.
func groupTerms(found *chain.Chain) (terms []*term, markets map[market][]*term) {
	type key struct {
		market
		expiry float64
	}
	byKey, markets := map[key]*term{}, map[market][]*term{}
	for _, run := range found.Runs {
		for i := range run.Contracts {
			c := &run.Contracts[i]
			if c.Broken || c.Expiry == 0 {
				continue
			}
			k := key{market{c.Underlying, c.Date, c.Style}, c.Expiry}
			if byKey[k] == nil {
				byKey[k] = &term{}
				terms, markets[k.market] = append(terms, byKey[k]), append(markets[k.market], byKey[k])
			}
			byKey[k].contracts = append(byKey[k].contracts, c)
		}
	}
	return terms, markets
}

// implyYields gives every contract the yield that its expiry's calls and puts imply, on top
// of any cash dividends. An expiry that implies none takes the total yield interpolated
// between its neighbours; with no neighbours, its contracts are not valued.
func implyYields(ctx context.Context, found *chain.Chain, dividends chain.Dividends) error {
	terms, markets := groupTerms(found)
	if err := parallel.Each(ctx, len(terms), func(i int) { terms[i].imply(dividends) }); err != nil {
		return err
	}
	implied, low, high := 0, math.Inf(1), math.Inf(-1)
	for _, curve := range markets {
		slices.SortFunc(curve, func(a, b *term) int { return cmp.Compare(a.years(), b.years()) })
		times, totals := []float64{0}, []float64{0}
		for _, t := range curve {
			if t.implied {
				times, totals = append(times, t.years()), append(totals, t.yield*t.years())
				implied, low, high = implied+1, min(low, t.yield), max(high, t.yield)
			}
		}
		for _, t := range curve {
			years := min(t.years(), times[len(times)-1])
			for _, c := range t.contracts {
				if years == 0 {
					c.Note, c.Broken = "no call and put on one strike imply a yield for this underlying and date", true
				} else if c.Yield = t.yield; !t.implied {
					c.Yield = quotes.Interpolate(times, totals, years) / years
				}
			}
		}
	}
	if implied == 0 {
		return fmt.Errorf("--yield %s needs a call and a put with quotes on one strike and expiry, and the file has none; pass a number, such as --yield 0.01", impliedWord)
	}
	line := fmt.Sprintf("yield: implied by calls and puts for %d of %d expiries, from %.2f%% to %.2f%%", implied, len(terms), 100*low, 100*high)
	if implied < len(terms) {
		line += "; the rest take it from their neighbours"
	}
	found.Summary = append(slices.DeleteFunc(found.Summary, func(said string) bool { return strings.HasPrefix(said, "yield: ") }), line)
	return nil
}
