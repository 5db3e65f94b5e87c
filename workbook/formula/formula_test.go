package formula

import (
	"os"
	"path/filepath"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/workbook/xlsx"
)

// Real workbooks hold Excel's own results. With those hidden, every formula that we claim to
// compute must give the same again.
func TestAgainstExcelsStoredResults(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(Shared(t, "workbooks"), "*.xls?"))
	compared := 0
	for _, path := range append(paths, Shared(t, "chains/handmade-yahoo-paste-aapl.xlsm")) {
		data := Must(os.ReadFile(path))
		stripped := func() *xlsx.File {
			file := Must(xlsx.Read(t.Context(), data, xlsx.AsStored))
			for _, formulas := range file.Formulas {
				for i := range formulas {
					formulas[i].Cached = false
				}
			}
			return file
		}
		// TODAY() was the day on which the workbook was saved; two runs tell which cells rest on it.
		stored, file, other := Must(xlsx.Read(t.Context(), data, xlsx.AsStored)), stripped(), stripped()
		first, second := Must(Recalculate(t.Context(), file, 40000)), Must(Recalculate(t.Context(), other, 46000))
		for i, s := range file.Book.Sheets {
			patch, wrong := first.Patches[s], 0
			for j := 0; patch != nil && j < len(patch.Rows); j++ {
				later := second.Patches[other.Book.Sheets[i]].Edits(nil, j)
				for k, e := range patch.Edits(nil, j) {
					want := stored.Book.Sheets[i].At(patch.Rows[j], e.Col)
					x, _ := e.Value.Float()
					y, isNumber := want.Float()
					if _, uncached := want.Failure(); uncached != "" || e.Value.String() != later[k].Value.String() {
						continue
					}
					// Sums may be taken in another order.
					if compared++; e.Value.String() != want.String() && !(isNumber && e.Value.Kind() == cell.KindNumber && (x-y)*(x-y) <= 1e-18*(1+y*y)) {
						if wrong++; wrong < 3 {
							t.Errorf("%s, %s, row %d, column %d: got %v, Excel has %v", filepath.Base(path), s.Name, patch.Rows[j]+1, e.Col+1, e.Value, want)
						}
					}
				}
			}
		}
	}
	if t.Log(compared, "results compared"); compared < 1000 {
		t.Fail()
	}
}
