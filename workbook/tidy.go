package workbook

import (
	"bufio"
	"cmp"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/outputs"
	"snell/internal/safecsv"
)

// TidyHeader is the first line of a tidy table. Other outputs that are asked for follow it.
const TidyHeader = "sheet,row,underlying,date,style,type,strike,expiry,years,spot,rate,yield,market,iv," +
	"price,delta,gamma,theta,vega,rho,earlypremium,boundary,exercise,note"

// place is a contract among the runs.
type place struct {
	run   *valued
	index int
}

// inOrder returns the contracts by sheet, then by row, then from left to right.
func inOrder(all []*valued) (places []place) {
	for from := 0; from < len(all); {
		start, to := len(places), from
		for ; to < len(all) && all[to].Sheet == all[from].Sheet; to++ {
			for i := range all[to].Contracts {
				places = append(places, place{all[to], i})
			}
		}
		slices.SortStableFunc(places[start:], func(a, b place) int {
			return cmp.Compare(a.run.Contracts[a.index].Row, b.run.Contracts[b.index].Row)
		})
		from = to
	}
	return places
}

// tidyRows returns the header and a row for each contract. In a workbook a date is a
// serial, and elsewhere ISO text.
func tidyRows(all []*valued, format Format) iter.Seq[tableRow] {
	extra, places := all[0].list[len(usualOutputs):], inOrder(all)
	names := strings.Split(TidyHeader, ",")
	for _, o := range extra {
		names = append(names, o.String())
	}
	formats := make([]string, len(names))
	for i, name := range names {
		formats[i] = numberFormats[name]
	}
	dates := map[calendar.Date]cell.Value{0: {}}
	date := func(d calendar.Date) cell.Value {
		if _, ok := dates[d]; !ok {
			dates[d] = cell.Text(d.String())
			if format != CSV {
				dates[d] = cell.Number(float64(d))
			}
		}
		return dates[d]
	}
	number := func(x float64) cell.Value {
		if math.IsNaN(x) {
			return cell.Value{}
		}
		return cell.Number(x)
	}

	return func(yield func(tableRow) bool) {
		row := cell.Texts(names...)
		for next := 0; yield(tableRow{cells: row, header: next == 0, formats: formats}) && next < len(places); next++ {
			v, i := places[next].run, places[next].index
			c, results := &v.Contracts[i], v.row(i)
			var kind cell.Value
			if c.Type != 0 {
				kind = cell.Text(c.Type.String())
			}
			row = append(row[:0], cell.Text(v.Sheet.Name), cell.Number(float64(c.Row+1)), cell.Text(c.Underlying), date(c.Date),
				cell.Text(c.Style.String()), kind, number(c.Strike), date(c.Expires), number(c.Expiry),
				number(c.Spot), number(c.Rate), number(c.Yield), number(c.Quote))
			row = append(append(row, results[:1+len(usualOutputs)]...), results[len(results)-1])
			for j, o := range extra {
				result := results[1+len(usualOutputs)+j]
				if x, ok := result.Float(); ok && o == outputs.NextExDate && c.Date != 0 {
					result = date(calendar.Date(x))
				}
				row = append(row, result)
			}
			for j := range row {
				row[j] = shown(row[j])
			}
		}
	}
}

func writeTidy(w io.Writer, all []*valued, format Format) error {
	rows := tidyRows(all, format)
	if format != CSV {
		return writeTable(w, "Tidy", strings.Count(TidyHeader, ",")+1+len(all[0].list)-len(usualOutputs), 0, rows)
	}
	out := bufio.NewWriter(w)
	for row := range rows {
		out.Write(append(safecsv.Plain.AppendRow(out.AvailableBuffer(), row.cells), '\n')) // Flush reports any error
	}
	return out.Flush()
}
