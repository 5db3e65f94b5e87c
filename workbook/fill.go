package workbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"snell/functions/cell"
	"snell/functions/outputs"
	"snell/internal/problem"
	"snell/internal/valuation"
	"snell/workbook/chain"
	"snell/workbook/xlsx"
)

// Result is a file that is ready to be written.
type Result struct {
	Format Format
	// Summary says what was done, a line at a time.
	Summary []string
	// Problems are those from which lines of the summary were worded.
	Problems []problem.Problem
	// Write writes the file. It can be called once.
	Write func(io.Writer) error

	valued []*valued // by a fill
}

// Fill finds the option chains in a file and values them.
func Fill(ctx context.Context, data []byte, o Options) (*Result, error) {
	in, err := open(ctx, data, xlsx.AsShown)
	if err != nil {
		return nil, err
	}
	format, err := o.resultFormat(in.format())
	if err != nil {
		return nil, err
	}
	computed, err := in.computeInputs(ctx, data)
	if err != nil {
		return nil, err
	}
	return in.fill(ctx, format, computed, o)
}

// fill values the chains of a book that is open. computed tells of the formulas that were computed in it.
func (in source) fill(ctx context.Context, format Format, computed []string, o Options) (*Result, error) {
	found, err := chain.Find(ctx, in.Book, o.Options)
	if err != nil {
		return nil, err
	}
	found.Summary = append(found.Summary, computed...)
	if in.text != nil && in.text.Ragged {
		distrustLastRow(found, len(in.Sheets[0].Rows)-1)
	}

	list := usualOutputs
	if o.Tidy {
		list = union(list, o.Outputs)
	} else {
		if o.Outputs != nil {
			list = union(nil, o.Outputs)
		}
		list = union(list, outputsPresent(found))
	}
	all, fitted, err := value(ctx, found, list, &o)
	if err != nil {
		return nil, err
	}

	r := &Result{Format: format}
	r.Summary, r.Problems = marketSummary(found.Summary, fitted)
	r.Summary = slices.Concat(r.Summary, review(found, all, &o), fitted.Exercises(), tally(all, fitted, &o))
	r.Problems = append(r.Problems, found.Problems...)
	if err := r.place(in, all, &o); err != nil {
		return nil, err
	}
	return r, nil
}

func (o *Options) resultFormat(own Format) (Format, error) {
	fresh := o.Tidy || own == CSV // the result is a new workbook, if it is one
	format := cmp.Or(o.Format, own)
	if o.Format == "" && o.Formulas && own == CSV {
		format = XLSX
	} else if o.Format == "" && o.Tidy {
		format = CSV
	}
	switch {
	case o.Formulas && o.Tidy:
		return "", errors.New("--formulas writes beside the file's own cells, so it cannot go with --tidy")
	case o.Formulas && format == CSV:
		return "", errors.New("--formulas needs a workbook to write to; end the output's name in .xlsx")
	case format == XLSM && (fresh || own == XLSX):
		return "", errors.New("the result has no macros, so Excel would not open it as .xlsm; end the output's name in .xlsx")
	case format == XLSX && !fresh && own == XLSM:
		return "", errors.New("the workbook has macros, so Excel would not open it as .xlsx; end the output's name in .xlsm")
	}
	return format, nil
}

// distrustLastRow marks the contracts of a text file's last row, which stops short.
func distrustLastRow(found *chain.Chain, row int) {
	for _, run := range found.Runs {
		if last := &run.Contracts[len(run.Contracts)-1]; last.Row == row {
			last.Note, last.Broken, last.Unquoted = "the file ends in the middle of this row", true, false
			found.Summary = slices.Compact(append(found.Summary, "warning: the file ends in the middle of a row, so it may have been cut short; download it again"))
		}
	}
}

func union(a, b outputs.List) outputs.List {
	a = slices.Clone(a)
	for _, o := range b {
		if !slices.Contains(a, o) {
			a = append(a, o)
		}
	}
	return a
}

// tally counts what came of the contracts.
func tally(all []*valued, fitted *valuation.Chain, o *Options) []string {
	var total, implied, notes int
	priced, fair, exercise := fitted.Counts()
	for _, v := range all {
		for i := range v.Contracts {
			row := v.row(i)
			total++
			if row[0].Kind() == cell.KindNumber {
				implied++
			}
			if !row[len(row)-1].IsBlank() {
				notes++
			}
		}
	}
	line := fmt.Sprintf("%d contracts: %d with an implied vol", total, implied)
	if priced > 0 {
		line += fmt.Sprintf(", %d priced at a given vol", priced)
	}
	if fair > 0 {
		line += fmt.Sprintf(", %d with Greeks at the market's vol", fair)
	}
	if exercise > 0 {
		line += fmt.Sprintf(", %d to exercise today", exercise)
	}
	return []string{fmt.Sprintf("%s, %d with a note", line, notes)}
}

// Bytes returns a Result's Write for a file that is at hand.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}
