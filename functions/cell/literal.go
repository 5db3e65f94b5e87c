package cell

import (
	"errors"
	"strings"
)

// Literal returns the grid as a constant in a formula: 0.2, "put" or {1,2;3,4}.
// An omitted argument is "".
func Literal(g Grid) string {
	var rows []string
	for r := range g.Rows {
		var cells []string
		for _, v := range g.Row(r) {
			text := v.String()
			if v.Kind() == KindText || v.Kind() == KindBlank {
				text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
			}
			cells = append(cells, text)
		}
		rows = append(rows, strings.Join(cells, ","))
	}
	if len(g.Cells) > 1 {
		return "{" + strings.Join(rows, ";") + "}"
	}
	return strings.Join(rows, "")
}

// ParseLiteral reads an argument that was typed as text: an array in braces, with
// commas between cells and semicolons between rows, or else one cell. In an array,
// text needs quotes only if it holds a comma or a semicolon.
func ParseLiteral(text string) (g Grid, err error) {
	inner, ok := strings.CutPrefix(strings.TrimSpace(text), "{")
	if !ok {
		return Single(Parse(text)), nil
	}
	if inner, ok = strings.CutSuffix(inner, "}"); !ok {
		return g, errors.New("the array has no closing }")
	}
	var row []Value
	start, quoted := 0, false
	for i, c := range inner + ";" {
		switch {
		case c == '"':
			quoted = !quoted
		case !quoted && (c == ',' || c == ';'):
			item := strings.TrimSpace(inner[start:i])
			start = i + 1
			if len(item) >= 2 && item[0] == '"' && item[len(item)-1] == '"' {
				row = append(row, Text(strings.ReplaceAll(item[1:len(item)-1], `""`, `"`)))
			} else {
				row = append(row, Parse(item))
			}
			if c == ';' {
				if g.Rows > 0 && len(row) != g.Cols {
					return g, errors.New("the array's rows differ in length")
				}
				g.Append(row...)
				row = row[:0]
			}
		}
	}
	if quoted {
		return g, errors.New("the array has an unclosed quote")
	}
	return g, nil
}
