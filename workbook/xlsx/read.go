package xlsx

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/workbook/sheet"
)

// Mode says what a workbook is read for.
type Mode bool

const (
	// AsShown gives cells formatted as dates as ISO text, which tells them from numbers.
	AsShown Mode = false
	// AsStored gives dates as serial numbers, and also reads formulas, names and tables.
	AsStored Mode = true
)

// File is a workbook that has been read.
type File struct {
	Book *sheet.Book
	// Macros is set if the workbook is of a kind that must be named .xlsm.
	Macros bool
	// AsDisplayed is set if Excel rounds each result to the digits that its format shows.
	AsDisplayed bool
	// These are read in AsStored mode alone.
	Formulas map[*sheet.Sheet][]Formula
	Names    []Name
	Tables   []Table

	*archive
	main   string // the workbook part
	strict bool
	paths  map[*sheet.Sheet]string
	styles *styles

	filters  map[*sheet.Sheet]sheet.Area
	computed map[*sheet.Sheet]bool // the sheet has a formula
	results  results
}

// Formula is a cell's formula, as stored.
type Formula struct {
	Row, Col int
	Text     string // empty in all but the first cell of a shared group
	Type     string // "", "shared", "array" or "dataTable"
	Group    int    // of a shared formula
	Area     sheet.Area
	Dynamic  bool // an array that spills, rather than one of fixed size
	Cached   bool // a result is stored under it
}

// Name is a defined name.
type Name struct {
	Name, Formula string
	Sheet         *sheet.Sheet // nil if it holds throughout the workbook
}

// Table is an Excel table, to which formulas refer by column.
type Table struct {
	Name            string
	Sheet           *sheet.Sheet
	Area            sheet.Area
	Headers, Totals int // rows of each
	Columns         []string
}

// Read reads a workbook's worksheets.
func Read(ctx context.Context, data []byte, mode Mode) (*File, error) {
	a, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	f := &File{Book: &sheet.Book{}, archive: a, paths: map[*sheet.Sheet]string{}, Formulas: map[*sheet.Sheet][]Formula{},
		filters: map[*sheet.Sheet]sheet.Area{}, computed: map[*sheet.Sheet]bool{}}
	top, links, err := f.openMain()
	if err != nil {
		return nil, err
	}
	if f.styles, err = readStyles(a, find(links, "styles").target); err != nil {
		return nil, err
	}
	r := &cellReader{file: f, mode: mode, loader: sheet.NewLoader(ctx), dates: map[float64]cell.Value{}}
	r.loader.Survey = func(counter *sheet.Loader) error { return f.survey(links, counter) }
	if strings := find(links, "sharedStrings").target; strings != "" {
		if err := a.stream(strings, r.readStrings); err != nil {
			return nil, err
		}
	}

	var byPosition []*sheet.Sheet
	for _, e := range top.within("sheets", "sheet") {
		s := &sheet.Sheet{Name: attr(e.tag(), "name"), Percent: map[int]bool{}}
		s.Hidden = attr(e.tag(), "state") != "" && attr(e.tag(), "state") != "visible"
		byPosition = append(byPosition, s)
		for _, link := range links {
			if link.id == attr(e.tag(), "id") && link.kind == "worksheet" && f.paths[s] == "" {
				f.Book.Sheets, f.paths[s] = append(f.Book.Sheets, s), link.target
				if err := r.readSheet(s); err != nil {
					return nil, err
				}
			}
		}
	}
	for _, e := range top.within("definedNames", "definedName") {
		name := Name{Name: attr(e.tag(), "name"), Formula: string(unescape(e.inner()))}
		if i := intAttr(e.tag(), "localSheetId", -1); 0 <= i && i < len(byPosition) {
			name.Sheet = byPosition[i]
		}
		f.Names = append(f.Names, name)
	}
	f.Book.Decimal = r.loader.Decimal()
	return f, nil
}

// openMain finds the workbook part, and returns its top element and its links.
func (f *File) openMain() (top element, links []relation, err error) {
	if links, err = f.relations(""); err != nil {
		return top, nil, err
	}
	switch f.main = find(links, "officeDocument").target; {
	case f.has("content.xml") || f.has("xl/workbook.bin"):
		return top, nil, errors.New("the workbook is in the .ods or .xlsb format; save it as .xlsx")
	case f.main == "":
		return top, nil, errors.New("the file is a zip archive, not a workbook; unpack it first")
	}
	doc, err := f.load(f.main)
	if top = doc.top(); err == nil && top.name != "workbook" {
		err = errors.New("the file is an Office document, but not a workbook")
	}
	if err != nil {
		return top, nil, err
	}
	settings, _ := top.child("workbookPr")
	f.strict = bytes.Contains(top.tag(), []byte(strictNames.Replace(mainNamespace)))
	f.Book.Date1904 = boolAttr(settings.tag(), "date1904")
	calculation, _ := top.child("calcPr")
	f.AsDisplayed = attr(calculation.tag(), "fullPrecision") != "" && !boolAttr(calculation.tag(), "fullPrecision")
	types, err := f.load(contentTypes)
	f.Macros = bytes.Contains(types, []byte("macroEnabled.main"))
	if err != nil {
		return top, nil, err
	}
	links, err = f.relations(f.main)
	return top, links, err
}

type cellReader struct {
	file    *File
	mode    Mode
	loader  *sheet.Loader
	strings []cell.Value
	dates   map[float64]cell.Value
	content []byte
	refused error // the memory for a formula
}

func (r *cellReader) readStrings(s *scanner) error {
	for s.next() {
		if s.is("si") {
			r.content = s.appendText(r.content[:0], "t")
			r.strings = append(r.strings, r.loader.Fresh(string(decodeRunes(r.content))))
			if len(r.strings) > sheet.MaxCells/4 {
				return fmt.Errorf("the workbook has more than %d texts, which is the limit; split it", sheet.MaxCells/4)
			}
			if err := r.loader.Reserve(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *cellReader) readSheet(into *sheet.Sheet) error {
	var row []sheet.Entry
	err := r.file.walk(r.file.paths[into], visitor{
		cell: func(s *scanner, at place) {
			if v := r.readCell(s, into, at); v.Kind() != cell.KindBlank {
				row = append(row, sheet.Entry{Col: at.col, Value: v})
			}
		},
		rowEnd: func(index int) error {
			err := r.loader.PutEntries(into, index, row)
			row = row[:0]
			return cmp.Or(r.refused, err)
		},
		other: func(s *scanner) { r.readArea(s, into) },
	})
	if err != nil || r.mode == AsShown {
		return err
	}
	tables, err := r.file.TablesOn(into)
	r.file.Tables = append(r.file.Tables, tables...)
	return err
}

// readArea notes a merged cell or the sheet's filter, if that is what s is at.
func (r *cellReader) readArea(s *scanner, into *sheet.Sheet) {
	merged := s.is("mergeCell")
	if !merged && !(s.is("autoFilter") && s.level() == 2) { // a custom view has one of its own, deeper down
		return
	}
	switch area, ok := sheet.ParseArea(attr(s.raw, "ref")); {
	case !ok:
	case !merged:
		r.file.filters[into] = area
	default:
		into.Merged = append(into.Merged, area)
		r.loader.Hold(64)
		if area.Right < sheet.MaxCols/2 { // a title merged across the whole row leaves room under it
			into.Width = max(into.Width, area.Right+1)
		}
	}
}

// uncached stands in for a formula that was saved without its result.
var uncached = cell.Error(cell.BadInput, "a formula with no stored result: open and save the workbook in Excel")

func (r *cellReader) readCell(s *scanner, into *sheet.Sheet, at place) cell.Value {
	kind := byte('n')
	switch t := rawAttr(s.raw, "t"); string(t) {
	case "str", "inlineStr":
		kind = 't'
	case "s", "b", "e", "d":
		kind = t[0]
	}
	style, dynamic := intAttr(s.raw, "s", 0), r.mode == AsStored && intAttr(s.raw, "cm", 0) > 0
	var formula *Formula
	stored := false
	r.content = r.content[:0]
	for depth := s.depth; s.inside(depth); {
		switch {
		case s.is("v"):
			r.content = s.appendText(r.content[:0], "")
			stored = len(r.content) > 0 || kind == 't'
		case s.is("is"):
			r.content, stored = s.appendText(r.content[:0], "t"), true
		case s.is("f"):
			formula = new(readFormula(s, at))
			formula.Dynamic = dynamic
		}
	}
	if formula != nil {
		into.Width = max(into.Width, formula.Area.Right+1)
		r.file.computed[into] = true
		r.file.results.note(stored, r.content)
		formula.Cached = stored
		if r.mode == AsStored {
			r.keep(into, *formula)
		}
		if !stored {
			return uncached
		}
	}
	if !stored {
		return cell.Value{}
	}
	v, ok := r.value(kind, r.file.styles.format(style), into, at.col)
	if !ok {
		s.err = fmt.Errorf("cell %s cannot be read", sheet.Address(at.row, at.col))
	}
	return v
}

// keep adds a formula to its sheet's list. A list that must move asks for the memory first, and keeps
// nothing if it is refused: the end of the row reports that.
func (r *cellReader) keep(on *sheet.Sheet, f Formula) {
	const listed, parsed = 120, 512 // bytes: a place in a list that grows by a quarter, and a node of the graph
	list := r.file.Formulas[on]
	r.loader.Hold(parsed)
	if len(list) == cap(list) && r.refused == nil {
		r.loader.Hold(listed * len(list))
		r.refused = r.loader.Reserve()
	}
	if r.refused == nil {
		r.file.Formulas[on] = append(list, f)
	}
}

// value interprets r.content.
func (r *cellReader) value(kind byte, format numberFormat, into *sheet.Sheet, col int) (cell.Value, bool) {
	if kind == 't' {
		return r.loader.Text(decodeRunes(r.content)), true
	}
	content := bytes.TrimSpace(r.content)
	switch kind {
	case 's':
		i, err := strconv.Atoi(string(content))
		if err != nil || i < 0 || i >= len(r.strings) {
			return cell.Value{}, false
		}
		return r.strings[i], true
	case 'b':
		return cell.Bool(string(content) == "1" || string(content) == "true"), true
	case 'e':
		return cell.Error(cell.Code(content), ""), true
	case 'd':
		date, err := calendar.Parse(string(content), calendar.Unknown)
		if err != nil || r.mode == AsShown {
			return r.loader.Text(content), true
		}
		return cell.Number(float64(date) - r.file.Book.Epoch()), true
	}

	x, err := strconv.ParseFloat(string(content), 64)
	switch date := calendar.Date(x + r.file.Book.Epoch()); {
	case err != nil:
		return r.loader.Text(content), true
	case format == percentFormat:
		into.Percent[col] = true
	case format == dateFormat && r.mode == AsShown && x > 366 && date <= calendar.Last:
		v, ok := r.dates[x]
		if !ok {
			v = r.loader.Fresh(date.String())
			r.dates[x] = v
		}
		return v, true
	}
	return cell.Number(x), true
}
