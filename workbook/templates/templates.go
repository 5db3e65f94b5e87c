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
	build   func(context.Context, *builder)
}

var all = []Template{
	{"starter", "One contract, its Greeks and its exercise boundary, with a dividend table", starter},
	{"chain", "Paste quotes; get implied vols, Greeks, the smile and what to exercise today", chain},
	{"calibration", "Implied yields, the nonparametric surface and Heston's model beside the market", calibration},
	{"research", "Volatility filters, where holders exercise, and whether vol and yield explain prices", research},
	{"simulation", "Carriere's put and a payoff on several assets, with the value bracketed", simulation},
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

// Make builds the workbook. Its formulas are written as a user would type them, and a
// recalculation then binds them to the add-in, spills them and stores their results.
func (t Template) Make(ctx context.Context) (*workbook.Result, error) {
	b := newBuilder()
	defer b.Close()
	t.build(ctx, b)
	var typed bytes.Buffer
	if err := errors.Join(b.err, b.Write(&typed)); err != nil {
		return nil, err
	}
	file, err := xlsx.Read(ctx, typed.Bytes(), xlsx.AsStored)
	if err != nil {
		return nil, err
	}
	for page, formulas := range file.Formulas {
		for i := range formulas {
			f := &formulas[i]
			f.Cached = false // excelize stores an empty text
			if b.spills[[2]string{page.Name, sheet.Address(f.Row, f.Col)}] {
				f.Type, f.Dynamic = "array", true
			}
		}
	}
	outcome, err := formula.Recalculate(ctx, file, today)
	if err != nil {
		return nil, err
	}
	if faults := append(outcome.Left, outcome.Errors...); len(faults) > 0 {
		return nil, fmt.Errorf("the template's cell %s failed: %s", faults[0].Cell, faults[0].Text)
	}
	outcome.ShowPane = true
	return &workbook.Result{Format: workbook.XLSX, Summary: []string{t.Summary}, Write: func(w io.Writer) error { return file.Write(w, outcome.Changes) }}, nil
}
