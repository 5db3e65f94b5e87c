package workbook

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/outputs"
	"snell/internal/safecsv"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// place lays out the results of a fill, and gives the Result its Write. The record is made
// then, so it has every line of the summary.
func (r *Result) place(in source, all []*valued, o *Options) error {
	r.valued = all
	r.remark(setAside(in.Book, o.Sheet)...)
	if o.Tidy {
		r.Write = func(w io.Writer) error { return r.writeTidy(w, all) }
		return nil
	}
	l, err := layOut(all, in, r.Format, o.Formulas)
	if err != nil {
		return err
	}
	if r.Format == CSV && len(l.pages) > 1 {
		return errors.New("the workbook has chains on several sheets, and a CSV file holds one; pick it with --sheet, or pass --tidy")
	}
	r.remark(l.summary...)
	r.Write = func(w io.Writer) error {
		switch first := l.pages[0]; {
		case r.Format == CSV && in.text != nil:
			return in.text.Write(w, first.patch)
		case r.Format == CSV:
			return writeSheetAsCSV(w, first.Sheet, first.patch)
		case in.text != nil:
			return r.writeTextAsWorkbook(w, in.Book, all, l)
		}
		return r.writeWorkbook(w, in.workbook, all, l)
	}
	return nil
}

// remark adds lines to the summary, before the count that ends it.
func (r *Result) remark(lines ...string) {
	r.Summary = slices.Insert(r.Summary, max(len(r.Summary)-1, 0), lines...)
}

// setAside says which cells were not searched for a chain.
func setAside(book *sheet.Book, only string) (lines []string) {
	wanted, _ := book.Find(only)
	for _, s := range book.Sheets {
		if area, ok := s.Aside(); ok && (wanted == nil || wanted == s) {
			lines = append(lines, fmt.Sprintf("left out: the stray cells in '%s'!%v, which lie too far to the right to be searched for a chain", s.Name, area))
		}
	}
	return lines
}

// writeWorkbook writes the user's workbook back, with the results and the record.
func (r *Result) writeWorkbook(w io.Writer, file *xlsx.File, all []*valued, l *layout) error {
	changes := xlsx.Changes{Patches: map[*sheet.Sheet]*sheet.Patch{}, Functions: l.called, Stale: l.read}
	for _, p := range l.pages {
		changes.Patches[p.Sheet] = p.patch
	}
	if smileSheet.in(file) != nil {
		if err := writeSmile(file, &changes, all); err != nil {
			return err
		}
	}
	if err := writeRecord(file, &changes, all, l.pages, r.Summary, func(s *sheet.Sheet) string { return s.Name }); err != nil {
		return err
	}
	return file.Write(w, changes)
}

// writeTextAsWorkbook makes a workbook of a text file's cells and the results.
func (r *Result) writeTextAsWorkbook(w io.Writer, book *sheet.Book, all []*valued, l *layout) error {
	const name = "Chain"
	p := l.pages[0]
	t, err := newTable(p.Width, p.textRows(book.Decimal))
	if err != nil {
		return err
	}
	strike := all[0].column(columns.Strike)
	if strike < 0 {
		strike = all[0].column(columns.Symbol)
	}
	return t.write(w, name, strike, p.patch, func(file *xlsx.File, changes *xlsx.Changes) error {
		changes.Functions = l.called
		return errors.Join(writeSmile(file, changes, all), writeRecord(file, changes, all, l.pages, r.Summary, func(*sheet.Sheet) string { return name }))
	})
}

// writeTidy writes one contract a row.
func (r *Result) writeTidy(w io.Writer, all []*valued) error {
	if r.Format == CSV {
		return writeTidy(w, all, CSV)
	}
	rows := tidyRows(all, r.Format)
	var header []cell.Value
	for row := range rows {
		header = slices.Clone(row.cells)
		break
	}
	column := func(name string) int {
		return slices.IndexFunc(header, func(v cell.Value) bool { return v.String() == name })
	}
	t, err := newTable(len(header), rows)
	if err != nil {
		return err
	}
	t.patch.Highlights = []sheet.Highlight{{Area: sheet.Area{Top: 1, Bottom: t.lastData, Right: len(header) - 1}, Col: column(outputs.Exercise.String())}}
	return t.write(w, "Tidy", column("strike"), nil, func(file *xlsx.File, changes *xlsx.Changes) error {
		return errors.Join(writeSmile(file, changes, all), writeRecord(file, changes, all, nil, r.Summary, func(s *sheet.Sheet) string { return s.Name }))
	})
}

func writeSheetAsCSV(w io.Writer, s *sheet.Sheet, patch *sheet.Patch) error {
	var line []byte
	var edits []sheet.Edit
	row, next := make([]cell.Value, max(s.Width, patch.Width)), 0
	for r := range s.Rows {
		clear(row)
		for col, v := range s.Cells(r) {
			row[col] = v
		}
		if next < len(patch.Rows) && patch.Rows[next] == r {
			edits = patch.Edits(edits[:0], next)
			for _, e := range edits {
				row[e.Col] = e.Value
			}
			next++
		}
		line = append(safecsv.Plain.AppendRow(line[:0], row), '\n')
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}
