package workbook

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/workbook/chain"
	"snell/workbook/sheet"
)

// Place says where a grid stands on the user's sheet, and the first free column.
type Place struct {
	Row, Col, Target int
	// Date1904 is set if the workbook's serial numbers count from 1904.
	Date1904 bool
}

// Reading is the chain that a grid holds, and the spilling formulas that would fill it.
type Reading struct {
	Contracts int      `json:"contracts"`
	Summary   []string `json:"summary"`
	Tables    []Table  `json:"tables"`
	// Area holds all the writes, and their spills.
	Area   string  `json:"area"`
	Writes []Write `json:"writes"`
}

// Table is a run of contracts. Rows count from 1, as on the sheet.
type Table struct {
	HeaderRow int               `json:"headerRow"`
	FirstRow  int               `json:"firstRow"`
	LastRow   int               `json:"lastRow"`
	Contracts int               `json:"contracts"`
	Columns   map[string]string `json:"columns"` // letters, by what they hold
}

// Write is something to put in a range of the sheet.
type Write struct {
	Address  string     `json:"address"`
	Formulas [][]string `json:"formulas,omitempty"`
	Format   string     `json:"format,omitempty"`
	Header   bool       `json:"header,omitempty"`
}

// Describe reads a grid by the rules of Fill.
func Describe(ctx context.Context, g cell.Grid, at Place, o Options) (*Reading, error) {
	book, err := at.book(ctx, g)
	if err != nil {
		return nil, err
	}
	found, err := chain.Find(ctx, book, o.Options)
	if err != nil {
		return nil, err
	}
	list := usualOutputs
	if len(o.Outputs) > 0 {
		list = o.Outputs
	}
	o.Formulas = true
	all, fitted, err := value(ctx, found, list, &o)
	if err != nil {
		return nil, err
	}
	distinguish(all)

	r := &Reading{Contracts: found.Contracts(), Writes: []Write{}}
	r.Summary, _ = marketSummary(found.Summary, fitted)
	first := max(at.Target, at.Col+g.Cols)
	area := sheet.Area{Top: sheet.MaxRows, Left: first, Right: first - 1}
	for _, label := range labelsOf(all) {
		start := area.Right + 1
		for _, v := range all {
			if v.Label == label {
				right := r.add(v, book, start)
				area = sheet.Area{Top: min(area.Top, v.HeaderRow), Left: first, Bottom: max(area.Bottom, v.Contracts[len(v.Contracts)-1].Row), Right: max(area.Right, right)}
			}
		}
	}
	r.Area = area.String()
	return r, nil
}

func labelsOf(all []*valued) (labels []string) {
	for _, v := range all {
		if !slices.Contains(labels, v.Label) {
			labels = append(labels, v.Label)
		}
	}
	return labels
}

// add describes a run and writes its formulas from a column on. It returns the last column used.
func (r *Reading) add(v *valued, book *sheet.Book, col int) (right int) {
	first, last := v.Contracts[0].Row, v.Contracts[len(v.Contracts)-1].Row
	t := Table{v.HeaderRow + 1, first + 1, last + 1, len(v.Contracts), map[string]string{}}
	for role, source := range v.Sources {
		if source.Col >= 0 && source.Row < 0 {
			t.Columns[columns.Role(role).String()] = sheet.Column(source.Col)
		}
	}
	r.Tables = append(r.Tables, t)

	names := append([]string{"IV"}, strings.Split(v.list.String(), ",")...)
	for i, name := range names {
		r.Writes = append(r.Writes, Write{Address: sheet.Area{Top: first, Left: col + i, Bottom: last, Right: col + i}.String(), Format: numberFormats[strings.ToLower(name)]})
	}
	// A stretch is adjacent rows that one formula can serve.
	var stretch []arguments
	finish := func(end int) {
		if len(stretch) > 0 {
			r.spill(v, stretch, v.Contracts[end-len(stretch)].Row, col, &names)
		}
		stretch = nil
	}
	for i := range v.Contracts {
		c := &v.Contracts[i]
		if c.Broken {
			finish(i)
			if len(r.Summary) < 30 {
				r.Summary = append(r.Summary, fmt.Sprintf("row %d is left out: %s", c.Row+1, c.Note))
			}
			continue
		}
		a := v.arguments(i, col, book)
		if len(stretch) > 0 && (c.Row != v.Contracts[i-1].Row+1 || !a.fits(stretch[0])) {
			finish(i)
		}
		stretch = append(stretch, a)
	}
	finish(len(v.Contracts))

	for i, name := range names {
		names[i] = heading(v.Label, name)
	}
	right = col + len(names) - 1
	r.Writes = append(r.Writes, Write{Address: sheet.Area{Top: v.HeaderRow, Left: col, Bottom: v.HeaderRow, Right: right}.String(), Formulas: [][]string{names}, Header: true})
	return right
}

// relative matches a reference to a cell of a contract's own row.
var relative = regexp.MustCompile(`"[^"]*"|\$[A-Z]+\$\d+|[A-Z]+\d+`)

// spill writes the formulas for a stretch that begins at a row. An argument that is
// the same in every row, apart from the row's number, becomes a range; any other gets a
// column of its own, whose name is added to names.
func (r *Reading) spill(v *valued, stretch []arguments, row, col int, names *[]string) {
	last := row + len(stretch) - 1
	column := func(col int) string { return sheet.Area{Top: row, Left: col, Bottom: last, Right: col}.String() }
	moved := func(text string, to func(letters string) string) string {
		return relative.ReplaceAllStringFunc(text, func(ref string) string {
			if ref[0] == '"' || ref[0] == '$' {
				return ref
			}
			return to(strings.TrimRight(ref, "0123456789"))
		})
	}
	whole := stretch[0]
	for j, text := range whole.each {
		// An argument that repeats an earlier one shares its range.
		same := slices.Index(stretch[0].each[:], text)
		if j > asofArgument && same < j && !slices.ContainsFunc(stretch, func(a arguments) bool { return a.each[j] != a.each[same] }) {
			whole.each[j] = whole.each[same]
			continue
		}
		uniform := true
		var own [][]string
		for i, a := range stretch {
			uniform = uniform && a.each[j] == moved(text, func(letters string) string { return letters + strconv.Itoa(row+i+1) })
			own = append(own, []string{"=" + a.each[j]})
		}
		// Were every argument one value, nothing would spill; so the strike is always a range.
		if uniform && (j != strikeArgument || len(stretch) == 1 || text != moved(text, strings.ToLower)) {
			whole.each[j] = moved(text, func(letters string) string { return fmt.Sprintf("%s%d:%[1]s%[3]d", letters, row+1, last+1) })
			continue
		}
		if !slices.Contains(*names, argumentNames[j]) {
			*names = append(*names, argumentNames[j])
		}
		whole.each[j] = column(col + slices.Index(*names, argumentNames[j]))
		r.Writes = append(r.Writes, Write{Address: whole.each[j], Formulas: own})
	}
	if implied := whole.implied("", quoteArgument); implied != "" {
		r.Writes = append(r.Writes, Write{Address: sheet.Address(row, col), Formulas: [][]string{{"=" + implied}}})
	}
	for from := 0; from < len(v.list); {
		formula, n := whole.formula("", v.list[from:], func(int) bool { return true })
		if formula != "" {
			r.Writes = append(r.Writes, Write{Address: sheet.Address(row, col+1+from), Formulas: [][]string{{"=" + formula}}})
		}
		from += n
	}
}
