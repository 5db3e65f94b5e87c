package xlsx

import (
	"errors"

	"snell/workbook/sheet"
)

// place tracks the position in a sheet, whose rows and cells need not state theirs.
type place struct{ row, col int }

var errBadPlace = errors.New("a row or cell is out of order or out of range")

func (p *place) enterRow(s *scanner) bool {
	row := intAttr(s.raw, "r", p.row+2) - 1
	if row <= p.row || row >= sheet.MaxRows {
		s.err = errBadPlace
	}
	p.row, p.col = row, -1
	return s.err == nil
}

func (p *place) enterCell(s *scanner) bool {
	col := p.col + 1
	if address := rawAttr(s.raw, "r"); len(address) > 0 {
		_, col, _ = sheet.ParseAddress(address)
		if address[0] < 'A' && address[0] != '$' {
			col = -1
		}
	}
	if col <= p.col || col >= sheet.MaxCols {
		s.err = errBadPlace
	}
	p.col = col
	return s.err == nil
}

// visitor is what to do on a walk through a sheet.
type visitor struct {
	cell   func(s *scanner, at place) // s has just opened a cell, and must be left at its end
	rowEnd func(row int) error        // may be nil
	other  func(s *scanner)           // for what is outside the rows; may be nil
}

// walk streams a sheet's part, and visits the cells that hold something.
func (a *archive) walk(part string, visit visitor) error {
	return a.stream(part, func(s *scanner) error {
		at := place{row: -1}
		for s.next() {
			if !s.is("row") || s.depth > 3 {
				if visit.other != nil {
					visit.other(s)
				}
				continue
			}
			if !at.enterRow(s) || s.kind == empty {
				continue
			}
			for depth := s.depth; s.inside(depth); {
				if s.is("c") && at.enterCell(s) && s.kind == opens {
					visit.cell(s, at)
				}
			}
			if visit.rowEnd == nil {
				continue
			}
			if err := visit.rowEnd(at.row); err != nil {
				return err
			}
		}
		return nil
	})
}

// survey counts the cells of every sheet, and holds none.
func (f *File) survey(links []relation, counter *sheet.Loader) error {
	var row []sheet.Entry
	visit := visitor{
		cell: func(s *scanner, at place) {
			holds := false
			for depth := s.depth; s.inside(depth); {
				holds = holds || s.kind == text || s.is("f")
			}
			if holds {
				row = append(row, sheet.Entry{Col: at.col})
			}
		},
		rowEnd: func(int) error {
			_, _, err := counter.CountEntries(row)
			row = row[:0]
			return err
		},
	}
	for _, link := range links {
		if link.kind != "worksheet" {
			continue
		}
		if err := f.walk(link.target, visit); err != nil {
			return err
		}
	}
	return nil
}

// readFormula reads the formula that s has just opened.
func readFormula(s *scanner, at place) Formula {
	f := Formula{Row: at.row, Col: at.col, Type: attr(s.raw, "t"), Group: intAttr(s.raw, "si", -1)}
	f.Area, _ = sheet.ParseArea(attr(s.raw, "ref"))
	if !f.Area.Contains(at.row, at.col) {
		f.Area = sheet.Area{Top: at.row, Left: at.col, Bottom: at.row, Right: at.col}
	}
	f.Text = string(s.appendText(nil, ""))
	return f
}

// EachFormula reads a sheet again for its formulas, whatever the mode, and holds none.
// It sets neither Dynamic nor Cached.
func (f *File) EachFormula(on *sheet.Sheet, visit func(Formula)) error {
	if !f.computed[on] {
		return nil
	}
	return f.walk(f.paths[on], visitor{cell: func(s *scanner, at place) {
		for depth := s.depth; s.inside(depth); {
			if s.is("f") {
				visit(readFormula(s, at))
			}
		}
	}})
}
