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

// Recalc computes the add-in's formulas in a workbook, and those that depend on them,
// and stores the results under the formulas. TODAY() and NOW() give the time now.
func Recalc(ctx context.Context, data []byte, now time.Time) (*Result, error) {
	if !xlsx.Is(data) {
		return nil, errors.New("the file is not a workbook; recalc takes .xlsx and .xlsm, and fill takes CSV")
	}
	in, err := open(ctx, data, xlsx.AsStored)
	if err != nil {
		return nil, err
	}
	outcome, err := formula.Recalculate(ctx, in.workbook, calendar.FromTime(now))
	if err != nil {
		return nil, err
	}
	r := &Result{Format: in.format(), Write: func(w io.Writer) error { return in.workbook.Write(w, outcome.Changes) }}
	if len(outcome.Functions) == 0 {
		r.Summary = []string{"the workbook has no Snell formulas, so it is unchanged"}
		outcome.Changes = xlsx.Changes{}
		return r, nil
	}

	const mostErrors = 20
	for i, remark := range outcome.Errors {
		if i == mostErrors {
			r.Summary = append(r.Summary, fmt.Sprintf("error: and %d more formulas have one", len(outcome.Errors)-i))
			break
		}
		r.Summary = append(r.Summary, fmt.Sprintf("error: %s: %s", remark.Cell, remark.Text))
	}
	for _, remark := range outcome.Left {
		r.Summary = append(r.Summary, fmt.Sprintf("not computed: %s: %s", remark.Cell, remark.Text))
	}
	line := fmt.Sprintf("computed %d Snell formulas and %d others", outcome.Computed, outcome.Dependents)
	if outcome.Repaired > 0 {
		line += fmt.Sprintf(", and bound %d to the add-in", outcome.Repaired)
	}
	if len(outcome.Left) > 0 {
		line += fmt.Sprintf("; %d could not be computed, and keep their old results until Excel opens the workbook", len(outcome.Left))
	}
	r.Summary = append(r.Summary, line)
	return r, nil
}
