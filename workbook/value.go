package workbook

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/outputs"
	"snell/functions/parallel"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/records/contracts"
	"snell/internal/valuation"
	"snell/workbook/chain"
)

// usualOutputs are the figures that a fill adds unless it is told which.
var usualOutputs = valuation.Usual

// valued is a run of contracts with its results: for each, the implied vol, the
// outputs and a note. What does not exist is an error cell.
type valued struct {
	*chain.Run
	list      outputs.List
	dividends []read.Schedule // for each contract, or nil
	cells     []cell.Value
	// used and calendar are what formulas need to give the same results; used is nil if none are wanted.
	used     []valuation.Used
	calendar *exchange.Calendar
}

func (v *valued) width() int { return len(v.list) + 2 }

func (v *valued) row(i int) []cell.Value { return v.cells[i*v.width() : (i+1)*v.width()] }

// schedule returns the dividends of contract i.
func (v *valued) schedule(i int) read.Schedule {
	if v.dividends == nil {
		return nil
	}
	return v.dividends[i]
}

// value fits the chain's markets and computes the results for every contract, on all cores.
func value(ctx context.Context, found *chain.Chain, list outputs.List, o *Options) ([]*valued, *valuation.Chain, error) {
	var all []*valued
	var starts []int // of each run, among the contracts
	flat := make([]*contracts.Contract, 0, found.Contracts())
	for _, run := range found.Runs {
		v := &valued{Run: run, list: list, calendar: o.Calendar}
		if err := budget.Take(ctx, len(run.Contracts)*v.width()*cell.Size); err != nil {
			return nil, nil, err
		}
		v.cells = make([]cell.Value, len(run.Contracts)*v.width())
		if o.Formulas {
			v.used = make([]valuation.Used, len(run.Contracts))
		}
		all, starts = append(all, v), append(starts, len(flat))
		for i := range run.Contracts {
			flat = append(flat, (*contracts.Contract)(&run.Contracts[i]))
		}
	}
	if o.ProjectDividends {
		found.Summary = append(found.Summary, o.project(flat)...)
	}
	if err := assignDividends(all, o.Dividends); err != nil {
		return nil, nil, err
	}
	fitted, err := valuation.Fit(ctx, flat, o.settings())
	if err != nil {
		return nil, nil, err
	}
	chunk := 256
	if o.Dividends != nil {
		chunk = 8
	}
	err = parallel.For(ctx, len(flat), chunk, func(from, to int) {
		for i := from; i < to; i++ {
			run, _ := slices.BinarySearch(starts, i+1)
			v, at := all[run-1], i-starts[run-1]
			if used := fitted.Value(i, list, v.row(at)); v.used != nil {
				v.used[at] = used
			}
		}
		runtime.Gosched()
		if o.Progress != nil {
			o.Progress(to-from, len(flat))
		}
	})
	return all, fitted, err
}

func assignDividends(all []*valued, dividends chain.Dividends) error {
	if dividends == nil {
		return nil
	}
	first := ""
	for _, v := range all {
		for _, c := range v.Contracts {
			if first == "" {
				first = c.Underlying
			}
			if dividends[""] != nil && !chain.SameUnderlying(first, c.Underlying) {
				return dividendsFault(fmt.Errorf("the file has options on both %s and %s, so the dividends need a column that says whose they are", first, c.Underlying))
			}
			s, err := dividends.For(c.Underlying)
			if err == nil && !c.Broken && c.Date == 0 && slices.ContainsFunc(s, func(p read.Payment) bool { return p.ExDate > read.MaxYears }) {
				err = &problem.Problem{Kind: problem.Missing, Field: "asof", Message: "the ex-dates are dates, but the chain has no valuation date", Cure: "pass --asof YYYY-MM-DD"}
			}
			if err != nil {
				return dividendsFault(err)
			}
			v.dividends = append(v.dividends, s)
		}
	}
	return nil
}

// shown returns a result as it is written to a file: one that does not exist is blank.
func shown(v cell.Value) cell.Value {
	if v.Kind() == cell.KindError {
		return cell.Value{}
	}
	return v
}

// dividendsFault lays an error at the dividends' door.
func dividendsFault(err error) error {
	return problem.Mark(fmt.Errorf("--dividends: %w", err), problem.Problem{Kind: problem.Invalid, Field: "dividends", Message: err.Error()})
}
