package xlsx

import "snell/workbook/sheet"

// HiddenRows is the rows of a sheet that are not shown.
type HiddenRows struct {
	Rows map[int]bool
	// Filtered is set if a filter is at work on the sheet. Excel then takes every hidden row for filtered out.
	Filtered bool
}

// HiddenRows reads a sheet again for its hidden rows, which only SUBTOTAL needs.
func (f *File) HiddenRows(of *sheet.Sheet) (*HiddenRows, error) {
	h := &HiddenRows{Rows: map[int]bool{}}
	scan := func(s *scanner) error {
		at, inFilter := place{row: -1}, false
		for s.next() {
			switch {
			case s.is("row") && s.depth <= 3 && at.enterRow(s) && boolAttr(s.raw, "hidden"):
				h.Rows[at.row] = true
			case s.is("autoFilter"):
				inFilter = s.depth == 2 // a saved view has a filter of its own, further in
			case s.is("filterColumn") && inFilter && s.kind == opens, s.is("sheetPr") && boolAttr(s.raw, "filterMode"):
				h.Filtered = true
			}
		}
		return nil
	}
	links, err := f.relations(f.paths[of])
	for _, link := range links {
		if link.kind == "table" && err == nil {
			err = f.stream(link.target, scan)
		}
	}
	if err != nil {
		return nil, err
	}
	return h, f.stream(f.paths[of], scan)
}
