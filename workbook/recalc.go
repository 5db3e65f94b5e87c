package workbook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"snell/functions/calendar"
	"snell/workbook/formula"
	"snell/workbook/xlsx"
)

// Recalc computes the add-in's formulas in a workbook, those that depend on them and all that
// feeds either, and stores the results under the formulas. TODAY() and NOW() give the time now.
func Recalc(ctx context.Context, data []byte, now time.Time) (*Result, error) {
	result, _, err := RecalcWith(ctx, data, formula.Options{Now: calendar.FromTime(now)})
	return result, err
}

// RecalcWith is Recalc with options. It also returns how many formulas the summary lists as
// perhaps not holding what Excel would compute.
func RecalcWith(ctx context.Context, data []byte, o formula.Options) (_ *Result, listed int, err error) {
	if !xlsx.Is(data) {
		return nil, 0, errors.New("the file is not a workbook; recalc takes .xlsx and .xlsm, and fill takes CSV")
	}
	in, err := open(ctx, data, xlsx.AsStored)
	if err != nil {
		return nil, 0, err
	}
	outcome, err := o.Recalculate(ctx, in.workbook)
	if err != nil {
		return nil, 0, err
	}
	r := &Result{Format: in.format(), Write: func(w io.Writer) error { return in.workbook.Write(w, outcome.Changes) }}
	r.Summary = someRemarks("note", outcome.Notes)
	if len(outcome.Functions) == 0 && len(outcome.Bound) == 0 && len(outcome.Left) == 0 {
		r.Summary = append(r.Summary, "the workbook has no Snell formulas, so it is unchanged")
		outcome.Changes = xlsx.Changes{}
		return r, 0, nil
	}

	for _, remark := range outcome.Bound {
		r.Summary = append(r.Summary, fmt.Sprintf("bound: %s: %s now calls the add-in", remark.Cell, remark.Text))
	}
	r.Summary = append(r.Summary, someRemarks("error", outcome.Errors)...)
	var counts [len(fates)]int
	for _, remark := range outcome.Left {
		counts[remark.Fate]++
		r.Summary = append(r.Summary, fmt.Sprintf("%s: %s: %s", fates[remark.Fate].label, remark.Cell, remark.Text))
	}
	line := fmt.Sprintf("computed %d Snell formulas and %d others", outcome.Computed, outcome.Dependents)
	if outcome.Repaired > 0 {
		line += fmt.Sprintf(", and bound %d to the add-in", outcome.Repaired)
	}
	for fate, n := range counts {
		if n > 0 {
			line += fmt.Sprintf("; %d %s", n, fates[fate].tally)
		}
	}
	r.Summary = append(r.Summary, line)
	return r, len(outcome.Left), nil
}

// fates words what was done with a listed formula: before its address, and after their count.
var fates = [...]struct{ label, tally string }{
	formula.Kept:        {"not computed", "could not be computed until Excel opens the workbook, and any old result stays"},
	formula.Unconfirmed: {"unconfirmed", "may be wrong for resting on a listed cell"},
	formula.Blocked:     {"blocked", "cannot spill"},
}

// someRemarks words the first remarks of a list that need not be whole.
func someRemarks(label string, remarks []formula.Remark) (lines []string) {
	const most = 20
	for _, remark := range remarks[:min(most, len(remarks))] {
		lines = append(lines, fmt.Sprintf("%s: %s: %s", label, remark.Cell, remark.Text))
	}
	if len(remarks) > most {
		lines = append(lines, fmt.Sprintf("%s: and %d more formulas have one", label, len(remarks)-most))
	}
	return lines
}
