package workbook

import (
	"fmt"
	"slices"
	"strings"

	"snell/functions/syntax"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// findReaders looks for the user's formulas that name a cell of the results, directly or through
// defined names. A fill leaves their stored results, so Excel must be asked to refresh them.
func (l *layout) findReaders(file *xlsx.File) error {
	first, names := "", map[string][]string{}
	for _, name := range file.Names {
		key := strings.ToLower(name.Name)
		names[key] = append(names[key], name.Formula)
	}
	for _, s := range file.Book.Sheets {
		own := slices.IndexFunc(l.pages, func(p *page) bool { return p.Sheet == s })
		err := file.EachFormula(s, func(f xlsx.Formula) {
			if own >= 0 && l.pages[own].claims.has(f.Row, f.Col, ourFormula) && !l.pages[own].claims.has(f.Row, f.Col, theirs) {
				return
			}
			if first == "" && l.isRead(names, s, f, map[string]bool{}) {
				first = fmt.Sprintf("'%s'!%s", s.Name, sheet.Address(f.Row, f.Col))
			}
		})
		if err != nil {
			return err
		}
	}
	l.read = first != ""
	if l.read {
		l.summary = append(l.summary, fmt.Sprintf("out of date: your formulas that read Snell's columns, such as %s, keep their old results until Excel opens the workbook", first))
	}
	return nil
}

// isRead reports whether a formula on a sheet names a cell of the results. entered holds the names that have been looked into.
func (l *layout) isRead(names map[string][]string, on *sheet.Sheet, f xlsx.Formula, entered map[string]bool) (read bool) {
	tree, err := syntax.Parse(f.Text)
	if err != nil {
		return false
	}
	tree.Walk(func(n *syntax.Node) {
		if read || n.Kind != syntax.Word && n.Kind != syntax.Table && n.Kind != syntax.Call {
			return
		}
		area, isArea := sheet.ParseArea(n.Text)
		if f.Type == "shared" { // its copies read further down or across
			area.Bottom, area.Right = area.Bottom+f.Area.Rows()-1, area.Right+f.Area.Cols()-1
		}
		read = slices.ContainsFunc(l.pages, func(p *page) bool {
			if isArea && n.Kind == syntax.Word {
				return (n.Sheet == "" && p.Sheet == on || strings.EqualFold(n.Sheet, p.Name)) && p.holdsResults(area)
			}
			whole := n.Spec == "" || strings.Contains(strings.ToLower(n.Spec), "snell")
			return whole && slices.ContainsFunc(p.tables, func(t xlsx.Table) bool { return strings.EqualFold(t.Name, n.Text) && p.holdsResults(t.Area) })
		})
		if key := strings.ToLower(n.Text); !read && !isArea && !entered[key] {
			entered[key] = true
			read = slices.ContainsFunc(names[key], func(text string) bool { return l.isRead(names, on, xlsx.Formula{Text: text}, entered) })
		}
	})
	return read
}

func (p *page) holdsResults(a sheet.Area) bool {
	i, _ := slices.BinarySearch(p.columns, a.Left)
	j, _ := slices.BinarySearch(p.patch.Rows, a.Top)
	return i < len(p.columns) && p.columns[i] <= a.Right && j < len(p.patch.Rows) && p.patch.Rows[j] <= a.Bottom
}
