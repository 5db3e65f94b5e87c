package functions

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
)

// Call1904 is Call for a workbook whose serial numbers count from 1904. The dates in the
// arguments, within tables too, are moved to the 1900 system, and those in the result
// (the cells made by [cell.Date]) are moved back. The arguments are not changed.
func (f *Function) Call1904(ctx context.Context, args ...cell.Grid) cell.Grid {
	args = slices.Clone(args)
	for i, p := range f.Params[:min(len(args), len(f.Params))] {
		if move := dateLayouts[p.Name]; move != nil && len(args[i].Cells) > 0 {
			args[i].Cells = slices.Clone(args[i].Cells)
			move(args[i])
		}
	}
	result := f.Call(ctx, args...)
	if !slices.ContainsFunc(result.Cells, cell.Value.IsDate) {
		return result
	}
	result.Cells = slices.Clone(result.Cells) // a cache may hold them
	for i, v := range result.Cells {
		serial, _ := v.Float()
		if v.IsDate() {
			result.Cells[i] = cell.Date(serial - calendar.Offset1904)
		}
	}
	return result
}

// dateLayouts says where an argument holds dates, by its name, which means the same in
// every function. Each entry moves them in place.
var dateLayouts = map[string]func(cell.Grid){
	"expiry": moveAll, "asof": moveAll, "from": moveAll, "to": moveAll, "until": moveAll, "calendar": moveAll,
	"dates":     moveUnlessCount,
	"dividends": moveSchedule, "history": moveSchedule, "curves": moveSchedule, "rates": moveSchedule,
	"closes": moveCloses,
	"events": moveEvents,
	"quotes": moveTable, "exercises": moveTable, "data": moveTable, "positions": moveTable,
	"options": moveOptions,
}

// moved returns a 1904 serial in the 1900 system. Anything else stays: text, a number such as
// 20260320, and one before 1914, which is years, or days that an error must quote as given.
func moved(v cell.Value) cell.Value {
	const year1914 = 3653
	if x, ok := v.Numeric(); ok && year1914 <= x && x <= float64(calendar.Last) {
		return cell.Number(x + calendar.Offset1904)
	}
	return v
}

func moveAll(g cell.Grid) {
	for i, v := range g.Cells {
		g.Cells[i] = moved(v)
	}
}

func moveUnlessCount(g cell.Grid) {
	if len(g.Cells) > 1 {
		moveAll(g)
	}
}

// isTime reports whether a cell is a number or a date, rather than a label.
func isTime(v cell.Value) bool {
	return !v.IsVoid() && !read.IsHeader([]cell.Value{v})
}

// namesDate reports whether a header or a label announces dates.
func namesDate(label string) bool {
	role := columns.Classify(label).Role
	return role == columns.Expiry || role == columns.Date || slices.ContainsFunc(columns.Words(label), func(word string) bool {
		return slices.Contains(dateWords, word)
	})
}

var dateWords = strings.Fields("date dates dt day datetime time timestamp asof until when ex xd exdate exday exdiv exdividend exdt extag dvdexdt")

// moveLabelled moves the numbers under a header that names dates, and those to the right of
// such a label outside any column. It reports whether there was such a header.
func moveLabelled(g cell.Grid) (found bool) {
	dated, headed := make([]bool, g.Cols), make([]bool, g.Cols)
	for r := range g.Rows {
		row := g.Row(r)
		labels := 0
		for _, v := range row {
			if v.Kind() == cell.KindText && !columns.Missing(v.String()) {
				labels++
			}
		}
		// One label alone is a title, or the name of a section.
		isHeader := labels >= min(2, g.Cols) && read.IsHeader(row)
		for c, v := range row {
			switch {
			case isHeader:
				dated[c], headed[c] = namesDate(v.String()), !v.IsBlank()
				found = found || dated[c]
			case dated[c], !headed[c] && c > 0 && row[c-1].Kind() == cell.KindText && namesDate(row[c-1].String()):
				row[c] = moved(v)
			}
		}
	}
	return found
}

func moveTable(g cell.Grid) { moveLabelled(g) }

// moveSchedule moves a table whose dates, if no header names them, come first in each row.
func moveSchedule(g cell.Grid) {
	trial := cell.Grid{Rows: g.Rows, Cols: g.Cols, Cells: slices.Clone(g.Cells)}
	if moveLabelled(trial) {
		copy(g.Cells, trial.Cells)
		return
	}
	for r := range g.Rows {
		if c := slices.IndexFunc(g.Row(r), isTime); 0 <= c && c < g.Cols-1 {
			g.Row(r)[c] = moved(g.At(r, c))
		}
	}
}

// moveCloses leaves a single row or column alone, since it holds only prices.
func moveCloses(g cell.Grid) {
	if g.Rows > 1 && g.Cols > 1 {
		moveSchedule(g)
	}
}

// moveEvents takes a list of dates, or a table with a column of them.
func moveEvents(g cell.Grid) {
	if g.Rows > 0 && g.Cols > 1 && read.IsHeader(g.Row(0)) && moveLabelled(g) {
		return
	}
	moveAll(g)
}

// setting matches a name and a number in text such as "rate=4%; asof=44915".
var setting = regexp.MustCompile(`([^;,=]+)=\s*([0-9.]+)\s*($|[;,])`)

// moveOptions moves the settings whose names announce dates, in two columns or in text.
func moveOptions(g cell.Grid) {
	for i, v := range g.Cells {
		if g.Cols == 2 && i%2 == 1 && namesDate(g.Cells[i-1].String()) {
			g.Cells[i] = moved(v)
		}
		if v.Kind() != cell.KindText || !strings.Contains(v.String(), "=") {
			continue
		}
		g.Cells[i] = cell.Text(setting.ReplaceAllStringFunc(v.String(), func(pair string) string {
			parts := setting.FindStringSubmatch(pair)
			if !namesDate(parts[1]) {
				return pair
			}
			return parts[1] + "=" + moved(cell.Text(parts[2])).String() + parts[3]
		}))
	}
}
