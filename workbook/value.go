package workbook

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/outputs"
	"snell/functions/parallel"
	"snell/functions/read"
	"snell/functions/vanilla"
	"snell/workbook/chain"
)

// usualOutputs are the figures that a fill adds unless it is told which.
var usualOutputs = append(slices.Clone(outputs.Greeks), outputs.EarlyPremium, outputs.Boundary, outputs.Exercise)

// valued is a run of contracts with its results: for each, the implied vol, the
// outputs and a note. What does not exist is an error cell.
type valued struct {
	*chain.Run
	list      outputs.List
	dividends []read.Schedule // for each contract, or nil
	cells     []cell.Value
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

// value computes the results for every contract, on all cores.
func value(ctx context.Context, found *chain.Chain, list outputs.List, o *Options) ([]*valued, error) {
	var all []*valued
	total := found.Contracts()
	for _, run := range found.Runs {
		v := &valued{Run: run, list: list}
		if err := budget.Take(ctx, len(run.Contracts)*v.width()*cell.Size); err != nil {
			return nil, err
		}
		v.cells = make([]cell.Value, len(run.Contracts)*v.width())
		all = append(all, v)
	}
	if err := assignDividends(all, o.Dividends); err != nil {
		return nil, err
	}
	chunk := 256
	if o.Dividends != nil {
		chunk = 1
	}
	for _, v := range all {
		err := parallel.For(ctx, len(v.Contracts), chunk, func(from, to int) {
			for i := from; i < to; i++ {
				v.value(i)
			}
			if runtime.Gosched(); o.Progress != nil {
				o.Progress(to-from, total)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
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
				return fmt.Errorf("--dividends: the file has options on both %s and %s, so the dividends need a column that says whose they are", first, c.Underlying)
			}
			s, err := dividends.For(c.Underlying)
			if err == nil && !c.Broken && c.Date == 0 && slices.ContainsFunc(s, func(p read.Payment) bool { return p.ExDate > read.MaxYears }) {
				err = errors.New("the ex-dates are dates, but the chain has no valuation date; pass --asof YYYY-MM-DD")
			}
			if err != nil {
				return fmt.Errorf("--dividends: %w", err)
			}
			v.dividends = append(v.dividends, s)
		}
	}
	return nil
}

// value sets the results of contract i. A fault, even a panic, becomes its note.
func (v *valued) value(i int) {
	c, row := &v.Contracts[i], v.row(i)
	note := c.Note
	add := func(text string) {
		if note != "" {
			note += "; "
		}
		note += text
	}
	defer func() {
		if p := recover(); p != nil {
			clear(row)
			add(fmt.Sprintf("Snell failed on this contract (%v); please report it", p))
		}
		if note != "" {
			row[len(row)-1] = cell.Text(note)
		}
	}()
	if c.Broken {
		return
	}

	o, clock := vanilla.Option{Contract: c.Contract, Market: c.Market, Style: c.Style}, read.Clock{AsOf: c.Date}
	var err error
	if o.Dividends, err = v.schedule(i).Within(clock, c.Expiry); err != nil {
		add(err.Error())
		return
	}
	if !math.IsNaN(c.Vol) {
		add(fmt.Sprintf("priced at a vol of %g", c.Vol))
	}
	if !math.IsNaN(c.Quote) {
		if iv, err := o.ImpliedVol(c.Quote); err != nil {
			if add(err.Error()); c.Expiry == 0 && c.Date != 0 {
				add("on expiry day, give --asof a time of day")
			}
		} else if row[0] = cell.Number(iv); math.IsNaN(c.Vol) {
			o.Vol = iv
		}
	}
	if !math.IsNaN(o.Vol) {
		if err := v.list.Fill(row[1:len(row)-1], &o, clock); err != nil {
			add(err.Error())
		}
	}
}

// shown returns a result as it is written to a file: one that does not exist is blank.
func shown(v cell.Value) cell.Value {
	if v.Kind() == cell.KindError {
		return cell.Value{}
	}
	return v
}
