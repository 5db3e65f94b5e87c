package xlsx

import (
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"snell/workbook/sheet"
)

// tablePart is a table, and the part that defines it.
type tablePart struct {
	Table
	part string
	kind string // "queryTable", "xml", or "" or "worksheet" for an ordinary one
}

func (f *File) tableParts(s *sheet.Sheet) (all []tablePart, err error) {
	links, err := f.relations(f.paths[s])
	for _, link := range links {
		if link.kind != "table" {
			continue
		}
		doc, err := f.load(link.target)
		if err != nil {
			return nil, err
		}
		top := doc.top()
		t := Table{Name: attr(top.tag(), "displayName"), Sheet: s,
			Headers: intAttr(top.tag(), "headerRowCount", 1), Totals: intAttr(top.tag(), "totalsRowCount", 0)}
		t.Area, _ = sheet.ParseArea(attr(top.tag(), "ref"))
		for _, column := range top.within("tableColumns", "tableColumn") {
			t.Columns = append(t.Columns, string(decodeRunes([]byte(attr(column.tag(), "name")))))
		}
		all = append(all, tablePart{t, link.target, attr(top.tag(), "tableType")})
	}
	return all, err
}

// TablesOn returns a sheet's tables, whatever the mode.
func (f *File) TablesOn(s *sheet.Sheet) (tables []Table, err error) {
	parts, err := f.tableParts(s)
	for _, p := range parts {
		tables = append(tables, p.Table)
	}
	return tables, err
}

// Filter returns the area of a sheet's own filter, if it has one.
func (f *File) Filter(s *sheet.Sheet) (area sheet.Area, ok bool) {
	area, ok = f.filters[s]
	return area, ok
}

// widenTables adds columns on the right of a sheet's tables. The names are by table.
func (w *writer) widenTables(s *sheet.Sheet, names map[string][]string) error {
	if len(names) == 0 {
		return nil
	}
	parts, err := w.tableParts(s)
	for _, t := range parts {
		if err == nil && len(names[t.Name]) > 0 {
			err = w.widenTable(t, names[t.Name])
		}
	}
	return err
}

func (w *writer) widenTable(t tablePart, names []string) error {
	doc, err := w.load(t.part)
	if err != nil {
		return err
	}
	first := 1 + highest(doc.top().within("tableColumns", "tableColumn"), "id")
	firstField := 0
	if t.kind == "queryTable" {
		if firstField, err = w.widenQuery(t, first, len(names)); err != nil {
			return err
		}
	}
	var added strings.Builder
	for i, name := range names {
		fmt.Fprintf(&added, `<~tableColumn id="%d" name="%s"`, first+i, html.EscapeString(name))
		if t.kind == "queryTable" || t.kind == "xml" {
			fmt.Fprintf(&added, ` uniqueName="%d"`, first+i)
		}
		if firstField > 0 {
			fmt.Fprintf(&added, ` queryTableFieldId="%d"`, firstField+i)
		}
		added.WriteString("/>")
	}
	list, ok := doc.top().child("tableColumns")
	if !ok {
		return damaged(t.part, errBadXML)
	}
	right := t.Area.Right + len(names)
	w.store(t.part, widenSorting(widened(list.appended(added.String()).top(), t.Area.Right, right), t.Area.Right, right))
	return nil
}

// widenQuery tells the query behind a table that columns on its right are not its own, so
// that a refresh keeps them. It returns the id of the first new field, or 0 if it lists none.
func (w *writer) widenQuery(t tablePart, firstColumn, count int) (firstField int, err error) {
	links, err := w.relations(t.part)
	if err != nil {
		return 0, err
	}
	name := find(links, "queryTable").target
	doc, err := w.load(name)
	fields, ok := doc.top().child("queryTableRefresh", "queryTableFields")
	if err != nil || !ok {
		return 0, err
	}
	refresh, _ := doc.top().child("queryTableRefresh")
	firstField = max(intAttr(refresh.tag(), "nextId", 1), 1+highest(fields.children(""), "id"))
	added := ""
	for i := range count {
		added += fmt.Sprintf(`<~queryTableField id="%d" dataBound="0" tableColumnId="%d"/>`, firstField+i, firstColumn+i)
	}
	tag := withAttr(refresh.tag(), "nextId", strconv.Itoa(firstField+count))
	tag = withAttr(tag, "unboundColumnsRight", strconv.Itoa(intAttr(tag, "unboundColumnsRight", 0)+count))
	w.store(name, fields.appended(added).splice(refresh.from, refresh.open, string(tag)))
	return firstField, nil
}

// highest returns the greatest value of an attribute, or 0.
func highest(elements []element, name string) (most int) {
	for _, e := range elements {
		most = max(most, intAttr(e.tag(), name, 0))
	}
	return most
}

// widened returns the document with e's area ending at the column to, if it ended at from.
func widened(e element, from, to int) document {
	area, ok := sheet.ParseArea(attr(e.tag(), "ref"))
	if !ok || area.Right != from {
		return e.doc
	}
	area.Right = to
	return e.doc.splice(e.from, e.open, string(withAttr(e.tag(), "ref", area.String())))
}

// widenSorting widens the filter of a table or sheet, and the last sort, which Reapply repeats.
func widenSorting(doc document, from, to int) document {
	for _, path := range [][]string{{"autoFilter"}, {"autoFilter", "sortState"}, {"sortState"}} {
		if e, ok := doc.top().child(path...); ok {
			doc = widened(e, from, to)
		}
	}
	return doc
}

// nameFilter sets the hidden name by which Excel also knows a sheet's filter.
func (w *writer) nameFilter(s *sheet.Sheet, area sheet.Area) error {
	const name = "_xlnm._FilterDatabase"
	return w.edit(w.main, "", func(top element) document {
		position := slices.IndexFunc(top.within("sheets", "sheet"), func(e element) bool { return attr(e.tag(), "name") == s.Name })
		formula := string(appendEscaped(nil, reference(s.Name, area)))
		for _, e := range top.within("definedNames", "definedName") {
			if attr(e.tag(), "name") == name && intAttr(e.tag(), "localSheetId", -1) == position && e.open < e.to {
				return e.doc.splice(e.open, e.shut, formula)
			}
		}
		return top.list("definedNames", "", slices.Concat([]string{"calcPr"}, afterCalcPr)...).
			appended(fmt.Sprintf(`<~definedName name="%s" localSheetId="%d" hidden="1">%s</~definedName>`, name, position, formula))
	})
}

// reference returns an area as a formula on another sheet names it.
func reference(sheetName string, a sheet.Area) string {
	return fmt.Sprintf("'%s'!$%s$%d:$%s$%d", strings.ReplaceAll(sheetName, "'", "''"), sheet.Column(a.Left), a.Top+1, sheet.Column(a.Right), a.Bottom+1)
}
