package workbook

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/read"
	"snell/workbook/chain"
)

// Snapshot is one underlying's contracts on one day, as a fill reads and marks them.
type Snapshot struct {
	Quotes    []Quote
	Dividends read.Schedule
	Events    []float64 // earnings, as dates or years
	// Summary is the fill's, with what was left out.
	Summary []string
}

// Quote is a contract, at the spot and yield of its marks, and its implied vol or NaN.
type Quote struct {
	chain.Contract
	IV float64
}

// ReadSnapshot reads a file by the rules of Fill. Of several underlyings it needs the name of one,
// and of several days it takes the last. It leaves out contracts that cannot be valued.
func ReadSnapshot(ctx context.Context, data []byte, underlying string, o Options) (*Snapshot, error) {
	o.Tidy, o.Formulas, o.Format = true, false, CSV
	filled, err := Fill(ctx, data, o)
	if err != nil {
		return nil, err
	}
	places, notes := inOrder(filled.valued), map[string]int{}
	contract := func(p place) *chain.Contract { return &p.run.Contracts[p.index] }
	drop := func(why func(*chain.Contract) string) {
		places = slices.DeleteFunc(places, func(p place) bool {
			reason := why(contract(p))
			notes[reason]++
			return reason != ""
		})
	}
	drop(func(c *chain.Contract) string {
		if c.Broken || math.IsNaN(c.Quote) {
			return "that have no quote or cannot be read"
		}
		return ""
	})
	if len(places) == 0 {
		return nil, errors.New("no contract of the file has a quote that can be valued; snell fill --tidy gives the reason for each")
	}

	names := map[string]bool{}
	for _, p := range places {
		names[contract(p).Underlying] = true
	}
	listed := slices.Sorted(maps.Keys(names))
	isOther := func(wanted string) func(string) bool {
		return func(name string) bool { return !chain.SameUnderlying(strings.ToUpper(wanted), strings.ToUpper(name)) }
	}
	switch shown := strings.Join(listed[:min(len(listed), 20)], ", "); {
	case underlying == "" && slices.ContainsFunc(listed, isOther(listed[len(listed)-1])):
		return nil, fmt.Errorf("the file has options on %s; pick one with --underlying", shown)
	case len(slices.DeleteFunc(slices.Clone(listed), isOther(underlying))) == 0:
		return nil, fmt.Errorf("--underlying: the file has no options on %s, only on %s", underlying, shown)
	}
	var last calendar.Date
	drop(func(c *chain.Contract) string {
		if isOther(underlying)(c.Underlying) {
			return "on other underlyings"
		}
		last = max(last, c.Date.Day())
		return ""
	})
	drop(func(c *chain.Contract) string {
		if c.Date.Day() != last {
			return "of days before " + last.String()
		}
		return ""
	})

	s := &Snapshot{Summary: filled.Summary, Dividends: places[0].run.schedule(places[0].index)}
	if events := o.settings().Events; events != nil {
		s.Events = events(contract(places[0]).Underlying)
	}
	for _, p := range places {
		iv, ok := p.run.row(p.index)[0].Float()
		if !ok {
			iv = math.NaN()
		}
		s.Quotes = append(s.Quotes, Quote{*contract(p), iv})
	}
	delete(notes, "")
	for _, reason := range slices.Sorted(maps.Keys(notes)) {
		s.Summary = append(s.Summary, fmt.Sprintf("left out: %d contracts %s", notes[reason], reason))
	}
	return s, nil
}
