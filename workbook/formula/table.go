package formula

import (
	"regexp"
	"slices"
	"strings"

	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// specifier matches the parts of [[#This Row],[Bid]:[Ask]].
var specifier = regexp.MustCompile(`\[((?:[^\]']|'.)*)\]`)

var escape = regexp.MustCompile(`'(.)`)

// table returns the area of a table reference such as Quotes[Strike].
func (s *scope) table(name, spec string) (reference, bool) {
	at := slices.IndexFunc(s.file.Tables, func(t xlsx.Table) bool {
		return strings.EqualFold(t.Name, name) || name == "" && t.Sheet == s.node.page.Sheet && t.Area.Contains(s.node.Row, s.node.Col)
	})
	if at < 0 {
		return reference{}, false
	}
	t := s.file.Tables[at]
	var parts []string
	spec, thisRow := strings.CutPrefix(strings.TrimSpace(spec), "@")
	if thisRow {
		parts = []string{"#this row"}
	}
	if spec != "" && spec[0] != '[' {
		spec = "[" + spec + "]"
	}
	for _, g := range specifier.FindAllStringSubmatch(spec, -1) {
		parts = append(parts, g[1])
	}

	first, last := t.Area.Top+t.Headers, t.Area.Bottom-t.Totals
	var rows, cols []int
	for _, part := range parts {
		switch strings.ToLower(part) {
		case "#all":
			rows = append(rows, t.Area.Top, t.Area.Bottom)
		case "#data":
			rows = append(rows, first, last)
		case "#headers":
			rows = append(rows, t.Area.Top, first-1)
		case "#totals":
			rows = append(rows, last+1, t.Area.Bottom)
		case "#this row":
			rows = append(rows, s.node.Row)
		default:
			header := escape.ReplaceAllString(part, "$1")
			col := slices.IndexFunc(t.Columns, func(c string) bool { return strings.EqualFold(c, header) })
			if col < 0 {
				return reference{}, false
			}
			cols = append(cols, t.Area.Left+col)
		}
	}
	a := sheet.Area{Top: first, Left: t.Area.Left, Bottom: last, Right: t.Area.Right}
	if rows != nil {
		a.Top, a.Bottom = slices.Min(rows), slices.Max(rows)
	}
	if cols != nil {
		a.Left, a.Right = slices.Min(cols), slices.Max(cols)
	}
	return reference{s.pageOf[t.Sheet], a}, a.Top <= a.Bottom && t.Area.Contains(a.Top, a.Left) && t.Area.Contains(a.Bottom, a.Right)
}
