package workbook

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"time"

	"snell/functions/calendar"
	"snell/workbook/formula"
	"snell/workbook/xlsx"
)

// computeInputs gives values to the formulas that were saved without a result, as programs other
// than Excel save them. Only the cells in memory change. It returns a line for the summary, if any.
func (in source) computeInputs(ctx context.Context, data []byte) ([]string, error) {
	if in.workbook == nil || !in.workbook.LacksResults() {
		return nil, nil
	}
	stored, err := xlsx.Read(ctx, data, xlsx.AsStored)
	if err != nil {
		return nil, err
	}
	outcome, err := formula.Options{Now: calendar.FromTime(time.Now()), MissingOnly: true}.Recalculate(ctx, stored)
	if err != nil {
		return nil, err
	}
	// The results are written and read back, so that their formats tell dates and percentages as for any cell.
	var computed bytes.Buffer
	if err := stored.Write(&computed, xlsx.Changes{Patches: outcome.Patches}); err != nil {
		return nil, err
	}
	shown, err := xlsx.Read(ctx, computed.Bytes(), xlsx.AsShown)
	if err != nil {
		return nil, err
	}
	missing := 0
	for i, s := range in.Sheets {
		from, patch := shown.Book.Sheets[i], outcome.Patches[stored.Book.Sheets[i]]
		for j := 0; patch != nil && j < len(patch.Rows); j++ {
			for _, e := range patch.Edits(nil, j) {
				s.Set(patch.Rows[j], e.Col, from.At(patch.Rows[j], e.Col))
			}
		}
		maps.Copy(s.Percent, from.Percent)
		for at, why := range outcome.Missing[stored.Book.Sheets[i]] {
			s.Set(at[0], at[1], why)
			missing++
		}
	}
	line := fmt.Sprintf("formulas: computed %d that had no stored result", outcome.Computed+outcome.Dependents)
	if missing > 0 {
		line += fmt.Sprintf("; %d more could not be", missing)
	}
	return []string{line}, nil
}
