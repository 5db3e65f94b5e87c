package functions

import (
	"cmp"
	"context"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/learn"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/read"
	"snell/internal/exchange"
)

// These belong to the quotes' moment, and not to each contract as dividendsParam does.
var (
	knownDividends = &Param{Name: "dividends", Help: "Two columns: ex-date and cash amount. The implied yield is then what remains", Optional: true}
	knownEvents    = &Param{Name: "events", Help: "Earnings dates, each of which adds one lump of variance", Optional: true}
)

// fitter fits the quotes of one call.
type fitter struct {
	call     *call
	table    *quotes.Table
	asof     calendar.Date
	settings learn.Settings
	facts    learn.Facts
	hasRate  bool          // the table or the options give one
	moment   calendar.Date // of the latest quotes; 0 if they have no date
}

// fitter reads the rest of the options, the quotes, and any dividends and events.
func (c *call) fitter(o *read.Options) (*fitter, error) {
	f := &fitter{call: c}
	s := &f.settings
	s.Method = learn.Method(o.Word("method", learn.MethodNames...))
	condition := o.Word("condition", "all", "vol", "yield", "none")
	s.NoVol, s.NoYield = condition >= 2, condition%2 == 1
	s.Rate = o.Get("rate", read.Rate, 0)
	f.facts.KeepSpot = o.Word("spot", "checked", "given") == 1
	readSmoothing(o, s)
	var err error
	f.table, f.asof, err = c.table(quotesParam, o)
	if err = cmp.Or(o.Err(), err); err != nil {
		return nil, err
	}
	f.hasRate = o.Has("rate") || f.table.Has(columns.Rate)
	if f.table.Has(columns.Rate) {
		s.Rate = 0
	}
	f.facts.Open = cmp.Or(f.table.Calendar, exchange.Weekdays).Open
	return f, f.readSchedules()
}

func (f *fitter) readSchedules() error {
	longest := 0.0
	for i := range f.table.Quotes {
		f.moment, longest = max(f.moment, f.table.Quotes[i].Date), max(longest, f.table.Quotes[i].Expiry)
	}
	// Times are dates if the quotes have one, unless they are too small to be.
	clock := func(time float64) read.Clock {
		if time <= read.MaxYears && f.asof == 0 {
			return read.Clock{}
		}
		return read.Clock{AsOf: f.moment}
	}
	schedule, err := read.DividendsOf(f.call.arg(knownDividends), f.table.Underlying)
	if len(schedule) > 0 {
		f.facts.Dividends, err = schedule.Within(clock(schedule[0].ExDate), 1.25*longest) // as far as a fit reaches
	}
	if err != nil {
		return knownDividends.rangeRefusal(err)
	}
	events, err := read.Events(f.call.arg(knownEvents), f.table.Underlying)
	for _, event := range events {
		years, bad := clock(event).Close("a date in events", event)
		f.facts.Events, err = append(f.facts.Events, years), cmp.Or(err, bad)
	}
	return knownEvents.rangeRefusal(err)
}

// fit returns the fit for queries at a rate, which is also the quotes' if nothing else gives theirs.
func (f *fitter) fit(rate float64) (*learn.Model, error) {
	s, c := f.settings, f.call
	if !f.hasRate && rate != omitted {
		s.Rate = rate
	}
	key := []any{s, float64(f.asof), f.facts.Dividends, f.facts.Events, f.facts.KeepSpot}
	return fitted(c, c.arg(quotesParam), key, func() (*learn.Model, error) { return learn.FitWith(c.ctx, f.table, s, f.facts) })
}

// model returns the fit for a call with one rate.
func (c *call) model(o *read.Options, rate float64) (*learn.Model, *quotes.Table, error) {
	f, err := c.fitter(o)
	if err != nil {
		return nil, nil, err
	}
	m, err := f.fit(rate)
	return m, f.table, err
}

// elapsed returns the years from the quotes to a valuation date on another day. It is 0 unless
// dividends or events tie the surface to dates; otherwise a surface moves along with the date.
func (f *fitter) elapsed(asof calendar.Date) float64 {
	if asof == 0 || f.moment == 0 || asof.Day() == f.moment.Day() || len(f.facts.Dividends)+len(f.facts.Events) == 0 {
		return 0
	}
	if !asof.Timed() || !f.moment.Timed() {
		return f.moment.Day().Until(asof.Day())
	}
	return f.moment.Until(asof)
}

// situation is what the queries that share a fit, and a surface's lattices, have in common.
type situation struct{ rate, yield, vol, elapsed float64 }

// fromQuotes returns the evaluator of a figure of the fit. It takes the cells one situation at a
// time, so that no cache has to hold them all, and each gets what it would get alone.
func fromQuotes(figure func(*learn.Model, context.Context, learn.Query) (float64, error)) func(*call) (cell.Grid, error) {
	return func(c *call) (cell.Grid, error) {
		f, err := c.fitter(read.NewOptions("options", c.arg(fitOptions)))
		if err != nil {
			return cell.Grid{}, err
		}
		s, err := c.spread()
		if err != nil {
			return cell.Grid{}, err
		}
		// This leaves blank the cells that are neither unused nor refused.
		cells, err := s.fill(c, 1, quick, func(*inputs, []cell.Value) error { return nil })
		if err != nil {
			return cell.Grid{}, err
		}
		order, places := f.situations(s, cells)
		var m *learn.Model
		for i, at := range order {
			if i == 0 || !f.hasRate && at.rate != order[i-1].rate {
				if m, err = f.fit(at.rate); err != nil {
					return cell.Grid{}, err
				}
			}
			later, refusal := m.Later(at.elapsed)
			err = parallel.For(c.ctx, len(places[at]), 128, func(from, to int) {
				in := s.fixed
				for _, i := range places[at][from:to] {
					x, err := 0.0, cmp.Or(refusal, s.load(&in, int(i)/s.cols, int(i)%s.cols))
					q := learn.Query{Contract: in.Contract, Market: in.Market}
					q.Rate, q.Yield, q.Vol = stated(q.Rate), stated(q.Yield), stated(q.Vol)
					if err == nil {
						err = later.Covers(q)
					}
					if err == nil {
						x, err = figure(later, c.ctx, q)
					}
					cells[i] = cell.Number(x)
					if err != nil {
						cells[i] = Failure(err)
					}
				}
			})
			if err != nil {
				return cell.Grid{}, err
			}
		}
		return cell.Grid{Rows: s.rows, Cols: s.cols, Cells: cells}, nil
	}
}

// situations returns those of the blank cells, by rate, and the places of each.
func (f *fitter) situations(s *spread, cells []cell.Value) (order []situation, places map[situation][]int32) {
	places = map[situation][]int32{}
	in := s.fixed
	for i, v := range cells {
		if v != (cell.Value{}) || s.load(&in, i/s.cols, i%s.cols) != nil {
			continue
		}
		at := situation{in.Rate, in.Yield, in.Vol, f.elapsed(in.clock.AsOf)}
		if places[at] == nil {
			order = append(order, at)
		}
		places[at] = append(places[at], int32(i))
	}
	slices.SortStableFunc(order, func(a, b situation) int { return cmp.Compare(a.rate, b.rate) })
	return order, places
}
