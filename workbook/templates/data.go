package templates

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/workbook"
	contracts "snell/workbook/chain"
)

// data is the chain around which a template is built.
type data struct {
	workbook.Snapshot
	options workbook.Options
	real    bool // it is the user's
	legend  string
}

const (
	legend    = "Change the blue cells. The market data is simulated."
	anyLength = " Paste any number of rows."
)

// simulated returns the example's chain. Its yield is left for the quotes to imply, so that
// none lingers under a chain that is pasted over it.
func simulated() (*data, error) {
	d := &data{legend: legend}
	quotes, err := simulate([]int{63, 182, 364}, ladder(80, 130, 2.5), smilePrice)
	for _, q := range quotes {
		d.Quotes = append(d.Quotes, workbook.Quote{Contract: contracts.Contract{Contract: q.Contract, Market: exampleMarket,
			Date: today, Expires: q.expires, Ends: q.expires, Bid: q.bid, Ask: q.ask}})
	}
	return d, err
}

func readData(ctx context.Context, file []byte, underlying string, o workbook.Options) (*data, error) {
	if _, given := o.Given[columns.Vol]; given || o.Tidy || o.Formulas {
		return nil, errors.New("a template takes its vols from the quotes and has a layout of its own, so --vol, --tidy and --formulas do not apply")
	}
	s, err := workbook.ReadSnapshot(ctx, file, underlying, o)
	if err != nil {
		return nil, err
	}
	whose := "your file"
	if name := s.Quotes[0].Underlying; name != "" {
		whose = "your file on " + name
	}
	return &data{Snapshot: *s, options: o, real: true, legend: "Change the blue cells. The market data is from " + whose + "."}, nil
}

// fact is something that a sheet holds once if all the quotes agree on it, and otherwise in a column.
type fact struct {
	column
	of func(*workbook.Quote) any // nil for none
}

// dated reports whether the chain has dates, rather than years to expiry alone.
func (d *data) dated() bool {
	return !slices.ContainsFunc(d.Quotes, func(q workbook.Quote) bool { return q.Date == 0 || q.Expires == 0 })
}

// facts is the columns that a quote can have.
type facts struct{ kind, expiry, strike, bid, ask, last, date, spot, rate, yield, style fact }

func (d *data) facts() facts {
	amount, rate, dated := look{input, money}, look{input, percent}, d.dated()
	moment := look{input, isoDate}
	if d.Quotes[0].Start().Timed() {
		moment.format += " hh:mm"
	}
	unless := func(absent bool, x float64) any {
		if absent || math.IsNaN(x) {
			return nil
		}
		return x
	}
	return facts{
		kind: fact{column{"Type", look{input, ""}}, func(q *workbook.Quote) any { return q.Type.String() }},
		expiry: fact{column{"Expiry", look{input, dateOrYears}}, func(q *workbook.Quote) any {
			if dated {
				return float64(cmp.Or(q.Ends, q.Expires))
			}
			return q.Expiry
		}},
		strike: fact{column{"Strike", amount}, func(q *workbook.Quote) any { return q.Strike }},
		bid:    fact{column{"Bid", amount}, func(q *workbook.Quote) any { return unless(false, q.Bid) }},
		ask:    fact{column{"Ask", amount}, func(q *workbook.Quote) any { return unless(false, q.Ask) }},
		last:   fact{column{"Last", amount}, func(q *workbook.Quote) any { return unless(!math.IsNaN(q.Ask), q.Quote) }},
		date:   fact{column{"Date", moment}, func(q *workbook.Quote) any { return unless(!dated, float64(q.Start())) }},
		spot:   fact{column{"Spot", amount}, func(q *workbook.Quote) any { return q.Spot }},
		rate:   fact{column{"Rate", rate}, func(q *workbook.Quote) any { return q.Rate }},
		yield: fact{column{"Yield", rate}, func(q *workbook.Quote) any {
			implied := d.options.ImpliedYield || q.YieldFrom == contracts.Assumed && !q.Future && !d.options.OwnMarks
			return unless(implied, q.Yield)
		}},
		style: fact{column{"Style", look{input, ""}}, func(q *workbook.Quote) any { return q.Style.String() }},
	}
}

// common returns the value on which all the quotes agree, if they do.
func (d *data) common(f fact) (value any, agreed bool) {
	value = f.of(&d.Quotes[0])
	for i := range d.Quotes {
		if f.of(&d.Quotes[i]) != value {
			return nil, false
		}
	}
	return value, true
}

// differing returns the facts that are not this in every quote.
func (d *data) differing(usual any, all ...fact) []fact {
	return slices.DeleteFunc(all, func(f fact) bool {
		value, agreed := d.common(f)
		return agreed && value == usual
	})
}

// varying returns the facts on which the quotes do not agree.
func (d *data) varying(all ...fact) []fact {
	return slices.DeleteFunc(all, func(f fact) bool {
		_, agreed := d.common(f)
		return agreed
	})
}

// field returns a fact as a labelled cell, which is blank if the fact needs a column.
func (d *data) field(label string, f fact) field {
	value, _ := d.common(f)
	return field{label, value, f.format}
}

// listQuotes writes the quotes as the list Quotes, with columns for results after them. It names the
// columns that formulas pick quotes by.
func (d *data) listQuotes(b *builder, corner string, inputs []fact, results ...column) *list {
	l := b.list("Quotes", corner, "Strike", false, append(columnsOf(inputs), results...)...)
	values := make([]any, len(inputs))
	for i := range d.Quotes {
		for j, f := range inputs {
			values[j] = f.of(&d.Quotes[i])
		}
		l.add(values...)
	}
	l.numbers("Expiries", "Expiry")
	l.numbers("Strikes", "Strike")
	b.define("IsPut", `LEFT(TRIM(%s),1)="p"`, l.cells("Type"))
	l.numbers("Bids", "Bid")
	return l
}

// outputs returns the figures that were asked for, or else these.
func (d *data) outputs(usual ...outputs.Output) outputs.List {
	if len(d.options.Outputs) > 0 {
		return d.options.Outputs
	}
	return usual
}

// typical returns the put nearest the money with about three months to go, or a call if no put has a vol.
func (d *data) typical(b *builder) workbook.Quote {
	quotes := slices.DeleteFunc(slices.Clone(d.Quotes), func(q workbook.Quote) bool { return math.IsNaN(q.IV) })
	if len(quotes) == 0 {
		b.check(errors.New("no contract of the file has an implied vol; snell fill --tidy gives the reason for each"))
		return d.Quotes[0]
	}
	away := func(x, target float64) float64 { return math.Abs(math.Log(x / target)) }
	q := slices.MinFunc(quotes, func(a, b workbook.Quote) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(away(a.Expiry, 0.25), away(b.Expiry, 0.25)), cmp.Compare(away(a.Strike, a.Spot), away(b.Strike, b.Spot)))
	})
	d.Summary = append(d.Summary, fmt.Sprintf("took the %g %v of row %d, which is nearest the money and three months", q.Strike, q.Type, q.Row+1))
	if q.Style == option.European {
		d.Summary = append(d.Summary, "warning: that contract is European, and this workbook lets it be exercised early")
	}
	return q
}

// hasPair reports whether some strike and expiry have both a call and a put.
func (d *data) hasPair() bool {
	types := map[[2]float64]option.Type{}
	for _, q := range d.Quotes {
		series := [2]float64{q.Strike, q.Expiry}
		if other, seen := types[series]; seen && other != q.Type {
			return true
		}
		types[series] = q.Type
	}
	return false
}

// dividendsIn returns the dividends in a contract's life.
func (d *data) dividendsIn(q workbook.Quote) read.Schedule {
	return slices.DeleteFunc(slices.Clone(d.Dividends), func(p read.Payment) bool {
		within, err := read.Schedule{p}.Within(read.Clock{AsOf: q.Start()}, q.Expiry)
		return err == nil && len(within) == 0
	})
}

// yieldWithDividends returns the yield that alone gives a contract the forward of its yield and dividends.
func (d *data) yieldWithDividends(b *builder, q workbook.Quote) float64 {
	cash, err := d.Dividends.Within(read.Clock{AsOf: q.Start()}, q.Expiry)
	b.check(err)
	spot := q.Spot
	for _, dividend := range cash {
		spot -= dividend.Amount * math.Exp(-(q.Rate-q.Yield)*dividend.Time)
	}
	if spot == q.Spot { // which also spares a contract that expires now
		return q.Yield
	}
	return q.Yield - math.Log(spot/q.Spot)/q.Expiry
}

// exDate returns a dividend's ex-date as the workbook counts time: a date, or years if the chain has no dates.
func (d *data) exDate(p read.Payment) float64 {
	switch now := d.Quotes[0].Start(); {
	case d.dated() && p.ExDate <= read.MaxYears:
		return float64(now.Day()) + p.ExDate*calendar.DaysPerYear
	case !d.dated() && p.ExDate > read.MaxYears:
		return now.Day().Until(calendar.Date(p.ExDate))
	}
	return p.ExDate
}

// calendar returns the name of the exchange's calendar.
func (d *data) calendar() string {
	switch c := d.options.Calendar; {
	case !d.real:
		return exchange.US.String()
	case c == nil:
		return read.NoCalendar
	case exchange.Named(c.String()) == c:
		return c.String()
	}
	d.Summary = append(d.Summary, "warning: a template takes a calendar by its name, so it counts weekdays in place of your closed dates")
	return exchange.Weekdays.String()
}
