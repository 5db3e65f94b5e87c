package formula

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"snell/functions/cell"
	"snell/functions/syntax"
	. "snell/internal/reference"
	"snell/workbook/xlsx"
)

var excelFolder = flag.String("excel", "", "a `folder` of further workbooks that Excel saved, such as Apache POI's test-data/spreadsheet")

// Real workbooks hold Excel's own results. Every formula that we claim to compute must give the
// same again from the results that Excel stored for its inputs.
func TestAgainstExcelsStoredResults(t *testing.T) {
	paths := Must(filepath.Glob(filepath.Join(Shared(t, "workbooks"), "*.xls?")))
	paths = append(paths, Shared(t, "chains/handmade-yahoo-paste-aapl.xlsm"))
	if *excelFolder != "" {
		paths = Must(filepath.Glob(filepath.Join(*excelFolder, "*.xls[xm]")))
	}
	var books, agree, differ, unknown int
	uses, reasons := map[string]int{}, map[string]int{}
	for _, path := range paths {
		file, err := xlsx.Read(t.Context(), Must(os.ReadFile(path)), xlsx.AsStored)
		if err != nil {
			continue // some are damaged on purpose
		}
		e := newEngine(t.Context(), file, Options{MissingOnly: true})
		if e.load() != nil || len(e.nodes) == 0 {
			continue
		}
		books++
		e.link()
		shown := map[*source]int{}
		for _, n := range e.nodes {
			text := cmp.Or(n.Text, n.text)
			if !n.Cached {
				continue
			}
			e.Now = 40000
			got, err := e.evaluate(n)
			e.Now = 46001
			later, _ := e.evaluate(n)
			if err != nil || strings.Contains(text, "TODAY(") || cell.Literal(got) != cell.Literal(later) { // TODAY() was the day on which it was saved
				unknown++
				if strings.Contains(fmt.Sprint(err), "Snell failed") {
					t.Errorf("%s, %s: %s: %v", filepath.Base(path), n.address(), text, err)
				}
				reasons[fmt.Sprint(err)]++
				continue
			}
			for i, want := range n.stored.Cells {
				v := storable(stretched(got, i/n.stored.Cols, i%n.stored.Cols))
				if alike(v, storable(want)) {
					agree++
					continue
				}
				differ++
				if shown[n.source]++; shown[n.source] == 1 {
					t.Errorf("%s, %s: %.150s gives %s, and Excel stored %s", filepath.Base(path), n.address(), text, v.Quoted(), want.Quoted())
				}
			}
			n.tree.Walk(func(call *syntax.Node) {
				if call.Kind == syntax.Call {
					uses[plainName(call.Text)]++
				}
			})
		}
	}
	t.Logf("%d workbooks: %d cells agree, %d differ, and %d formulas were not computed\ncalls: %v\nreasons: %v", books, agree, differ, unknown, uses, reasons)
	if agree < 1000 {
		t.Fail()
	}
}

// alike allows for sums that are taken in another order, and for results stored to 15 digits.
func alike(a, b cell.Value) bool {
	x, aIsNumber := a.Float()
	y, bIsNumber := b.Float()
	return same(a, b) || aIsNumber && bIsNumber && math.Abs(x-y) <= 1e-9*(1+math.Abs(y))
}
