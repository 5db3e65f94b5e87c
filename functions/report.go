package functions

import "snell/functions/cell"

// report is a result of two columns, name and value.
type report struct{ cell.Grid }

// add appends a row. The value is as cell.Of takes a cell.
func (r *report) add(name string, value any) { r.Append(cell.Text(name), cell.Of(value).Cells[0]) }

func optionsParam(help string) *Param {
	return &Param{Name: "options", Optional: true, Help: `Text such as "name=value; name=value", or two columns. ` + help}
}
