package main

import (
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"

	"golang.org/x/term"

	"snell/functions/calendar"
	"snell/functions/cell"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// showGrid prints a result for a person, in aligned columns under its labels. A single
// row is turned, so that each figure stands beside its label.
func showGrid(w io.Writer, g cell.Grid, labels []string) error {
	var rows [][]string
	if labels != nil && g.Rows > 1 {
		rows = append(rows, labels)
	}
	for r := range g.Rows {
		var row []string
		for _, v := range g.Row(r) {
			row = append(row, shown(v))
		}
		rows = append(rows, row)
	}
	if labels != nil && g.Rows == 1 {
		figures := rows[0]
		rows = nil
		for i, label := range labels {
			rows = append(rows, []string{label, figures[i]})
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		io.WriteString(table, strings.Join(row, "\t")+"\n") // Flush reports a failure
	}
	return table.Flush()
}

// shown returns a cell as a person reads it. Eight figures are what the engines can vouch for.
func shown(v cell.Value) string {
	x, ok := v.Float()
	switch {
	case v.IsDate():
		return calendar.Date(x).String()
	case ok && x != math.Trunc(x):
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 8, 64), 64)
		return cell.Number(rounded).String()
	}
	return harmless(v.String())
}
