package functions

import (
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/outputs"
)

// columnLabels names the columns of the results that have no labels of their own, apart
// from those that an outputs argument names.
var columnLabels = map[string]string{
	"AMERCALL": "price", "AMERPUT": "price", "AMERPRICE": "price", "EUROPRICE": "price",
	"BERMPRICE": "price", "TERMPRICE": "price", "AMERTREE": "price", "CAPPEDCALL": "price",
	"AMERBARRIER": "price", "AMERLOOKBACK": "price", "NPPRICE": "price", "SVPRICE": "price",
	"LSMVALUE": "value", "NPDELTA": "delta", "HOLIDAYS": "date",
	"AMERIV": "iv", "EUROIV": "iv", "NPVOL": "iv",
	"AMERSCENARIO": "profit", "HISTVOL": "vol", "EWMAVOL": "vol", "EGARCHVOL": "vol",
	"EXBOUNDARY": "boundary", "SVBOUNDARY": "boundary", "NPBOUNDARY": "moneyness",
	"DIVFORECAST":   "ex-date,amount",
	"AMERPERPETUAL": "price,boundary", "AMERBOUNDS": "lower,upper,boundary", "GBMBAND": "estimate,lower,upper",
}

// Labels returns a name for each of the columns of the result of a call with these
// arguments. It returns nil for a table or a report, which holds its own.
func (f *Function) Labels(columns int, args ...cell.Grid) []string {
	names := columnLabels[f.Name]
	if slices.Contains(f.Params, outputsParam) {
		c := call{function: f, args: args}
		list, _ := outputs.Parse(c.arg(outputsParam).Cells...) // with bad names the call fails, and has no columns
		names = list.String()
	}
	labels := strings.Split(names, ",")
	switch {
	case names == "":
		return nil
	case len(labels) == 1:
		return slices.Repeat(labels, columns)
	case len(labels) != columns:
		return nil
	}
	return labels
}
