package sheet

import (
	"context"
	"fmt"
	"slices"

	"snell/functions/budget"
	"snell/functions/cell"
)

// A row holds its blanks, so one stray cell in the last column costs 256 KB. A file may
// hold freeBlanks of them (16 MB) and blanksPerValue more for each value. Past that, what
// lies beyond a gap wider than widestGap is set aside. No table has such a gap within it.
const (
	freeBlanks     = 1 << 20
	blanksPerValue = 8
	widestGap      = 64
)

// surveyAt is the number of cells (96 MB) past which Loader.Survey is asked. In 2 GB of address
// space, Go's own reservations can leave as little as 320 MB.
const surveyAt = 6_000_000

var errTooManyCells = fmt.Errorf("the file has more than %d cells, which is the limit; split it", MaxCells)

// Loader stores the rows of a file compactly, within the limits.
type Loader struct {
	Marks
	// Survey, if set, gives Count every row of the file. It is called once the file has
	// proved large, so that one past the limit is refused before it has filled the memory.
	Survey func(counter *Loader) error

	ctx    context.Context
	cells  int
	values int // the cells that are not blank, where that is known
	slab   []cell.Value
	texts  map[string]cell.Value
	bytes  int // held, and not yet reserved
}

// NewLoader returns a loader that stops when ctx ends.
func NewLoader(ctx context.Context) *Loader { return &Loader{ctx: ctx, texts: map[string]cell.Value{}} }

// Text returns a text cell, shared with earlier cells that hold the same.
func (l *Loader) Text(text []byte) cell.Value {
	v, ok := l.texts[string(text)]
	if !ok {
		const mostShared = 1 << 16
		if len(l.texts) == mostShared {
			clear(l.texts)
		}
		v = l.Fresh(string(text))
		l.texts[v.String()] = v
	}
	return v
}

// Fresh returns a text cell that is known to be new.
func (l *Loader) Fresh(text string) cell.Value {
	l.Hold(80 + len(text))
	l.Note(text)
	return cell.Text(text)
}

// Hold counts memory that the caller keeps beside the cells.
func (l *Loader) Hold(bytes int) { l.bytes += bytes }

// Reserve asks for the memory of what has been loaded.
func (l *Loader) Reserve() error {
	if l.bytes < 1<<20 {
		return nil
	}
	if err := l.ctx.Err(); err != nil {
		return err
	}
	bytes := l.bytes
	l.bytes = 0
	return budget.Take(l.ctx, bytes)
}

// Put copies a row into the sheet, without its trailing blanks.
func (l *Loader) Put(s *Sheet, index int, row []cell.Value) error {
	for len(row) > 0 && row[len(row)-1].Kind() == cell.KindBlank {
		row = row[:len(row)-1]
	}
	if len(row) == 0 {
		return nil
	}
	if err := l.Count(len(row)); err != nil {
		return err
	}
	held, err := l.newRow(s, index, len(row))
	copy(held, row)
	return err
}

// PutEntries is Put for a row that is given by its values alone, from left to right.
func (l *Loader) PutEntries(s *Sheet, index int, row []Entry) error {
	if len(row) == 0 {
		return nil
	}
	near, width, err := l.CountEntries(row)
	if err != nil {
		return err
	}
	if near < len(row) {
		const entrySize, mapEntrySize = cell.Size + 8, 64
		l.Hold((len(row)-near)*entrySize + mapEntrySize)
		s.setAside(index, slices.Clone(row[near:]))
	}
	held, err := l.newRow(s, index, width)
	if err != nil {
		return err
	}
	for _, e := range row[:near] {
		held[e.Col] = e.Value
	}
	return nil
}

// Count counts cells towards the limit.
func (l *Loader) Count(cells int) error {
	l.cells += cells
	if l.cells > MaxCells {
		return errTooManyCells
	}
	if survey := l.Survey; survey != nil && l.cells > surveyAt {
		l.Survey = nil
		return survey(NewLoader(l.ctx))
	}
	return nil
}

// CountEntries counts a row towards the limit. It returns how many of the entries are
// near enough to be held in Rows, and the width that those take.
func (l *Loader) CountEntries(row []Entry) (near, width int, err error) {
	l.values += len(row)
	allowed := freeBlanks + (1+blanksPerValue)*l.values - l.cells
	for _, e := range row {
		if e.Col-width > widestGap && e.Col >= allowed {
			break
		}
		near, width = near+1, e.Col+1
	}
	return near, width, l.Count(width + len(row) - near)
}

// newRow gives the sheet a row of blanks.
func (l *Loader) newRow(s *Sheet, index, width int) ([]cell.Value, error) {
	if index >= MaxRows || width > MaxCols {
		return nil, fmt.Errorf("the table is larger than a sheet can be, %d rows by %d columns; split the file", MaxRows, MaxCols)
	}
	if len(l.slab) < width {
		l.slab = make([]cell.Value, max(width, min(l.cells, 1<<16)))
	}
	added := max(index+1-len(s.Rows), 0)
	s.Rows = append(s.Rows, make([][]cell.Value, added)...)
	s.Rows[index], l.slab = l.slab[:width:width], l.slab[width:]
	s.Width = max(s.Width, width)
	const sliceHeader = 24
	l.Hold(width*cell.Size + added*sliceHeader)
	return s.Rows[index], l.Reserve()
}
