package templates

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"snell/workbook"
	"snell/workbook/formula"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// Template is an example workbook.
type Template struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	build   func(*builder, *data)
	// needs says what the template takes, if a chain is not enough.
	needs string
}

var all = []Template{
	{"starter", "One contract, its Greeks and its exercise boundary, with a dividend table", starter, ""},
	{"chain", "Paste quotes; get implied vols, Greeks, the smile and what to exercise today", chain, ""},
	{"positions", "Paste positions; get Greeks in money, scenarios, and tonight's exercises and assignments", positions,
		"positions; paste those on its first sheet, or run snell risk on the file"},
	{"calibration", "Implied yields, the nonparametric surface and Heston's model beside the market", calibration, ""},
	{"research", "Volatility filters, where holders exercise, and whether vol and yield explain prices", research,
		"years of closes, quotes and exercises; write it without --from, and paste those on its sheets"},
	{"simulation", "Carriere's put and a payoff on several assets, with the value bracketed", simulation, ""},
}

// All returns the templates.
func All() []Template { return slices.Clone(all) }

// Find returns the template with this name, in any case.
func Find(name string) (Template, error) {
	var names []string
	for _, t := range all {
		if strings.EqualFold(t.Name, name) {
			return t, nil
		}
		names = append(names, t.Name)
	}
	return Template{}, fmt.Errorf("there is no template %q; the templates are %s", name, strings.Join(names, ", "))
}

// Make builds the workbook with simulated data.
func (t Template) Make(ctx context.Context) (*workbook.Result, error) {
	d, err := simulated()
	if err != nil {
		return nil, err
	}
	result, faults, err := t.make(ctx, d)
	if err == nil && len(faults) > 0 {
		return nil, fmt.Errorf("the template's cell %s failed: %s", faults[0].Cell, faults[0].Text)
	}
	return result, err
}

// From builds the workbook around the chain in a file, which is read as by a fill with these
// options. Underlying picks one, if the file has several. A formula that fails on the chain is
// named in the summary.
func (t Template) From(ctx context.Context, file []byte, underlying string, o workbook.Options) (*workbook.Result, error) {
	if t.needs != "" {
		return nil, fmt.Errorf("the template %s cannot be made from one chain, since it takes %s", t.Name, t.needs)
	}
	d, err := readData(ctx, file, underlying, o)
	if err != nil {
		return nil, err
	}
	result, faults, err := t.make(ctx, d)
	if err != nil {
		return nil, err
	}
	result.Summary = d.Summary
	const mostFaults = 5 // the rest mostly follow from those
	for _, fault := range faults[:min(len(faults), mostFaults)] {
		result.Summary = append(result.Summary, fmt.Sprintf("warning: %s: %s", fault.Cell, fault.Text))
	}
	return result, nil
}

// make writes formulas as a user would type them. A recalculation then binds them to the add-in,
// spills them and stores their results.
func (t Template) make(ctx context.Context, d *data) (_ *workbook.Result, faults []formula.Remark, err error) {
	b := newBuilder()
	defer b.Close()
	t.build(b, d)
	file, err := b.typed(ctx)
	if err != nil {
		return nil, nil, err
	}
	for _, formulas := range file.Formulas {
		for i := range formulas {
			formulas[i].Cached = false // excelize stores an empty text
		}
	}
	outcome, err := formula.Recalculate(ctx, file, today)
	if err != nil {
		return nil, nil, err
	}
	outcome.ShowPane = true
	write := func(w io.Writer) error { return file.Write(w, outcome.Changes) }
	return &workbook.Result{Format: workbook.XLSX, Summary: []string{t.Summary}, Write: write}, slices.Concat(outcome.Left, outcome.Errors), nil
}

// typed returns the workbook with its arrays and the rows of its lists, and no results yet.
func (b *builder) typed(ctx context.Context) (*xlsx.File, error) {
	var layout, whole bytes.Buffer
	if err := errors.Join(b.err, b.Write(&layout)); err != nil {
		return nil, err
	}
	file, err := xlsx.Read(ctx, layout.Bytes(), xlsx.AsShown)
	if err != nil {
		return nil, err
	}
	changes := xlsx.Changes{Patches: map[*sheet.Sheet]*sheet.Patch{}, Arrays: true, Current: true}
	for _, s := range file.Book.Sheets {
		changes.Patches[s] = b.patch(s.Name)
	}
	if err := file.Write(&whole, changes); err != nil {
		return nil, err
	}
	return xlsx.Read(ctx, whole.Bytes(), xlsx.AsStored)
}
