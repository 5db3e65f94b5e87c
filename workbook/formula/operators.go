package formula

import (
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

func (s *scope) unary(op string, o operand) operand {
	switch op {
	case "#":
		return s.spill(o)
	case "@":
		return single(s.first(s.intersect(o)))
	case "-":
		return s.binary("-", single(cell.Number(0)), o)
	case "%":
		return s.binary("/", o, single(cell.Number(100)))
	}
	return operand{grid: s.values(o)} // + turns a reference into its values
}

var arithmetic = map[string]func(x, y float64) cell.Value{
	"+": func(x, y float64) cell.Value { return number(x + y) },
	"-": func(x, y float64) cell.Value { return number(x - y) },
	"*": func(x, y float64) cell.Value { return number(x * y) },
	"/": divide,
	"^": power,
}

func (s *scope) binary(op string, a, b operand) operand {
	if op == ":" || op == "," || op == " " {
		return s.combine(op, a, b)
	}
	f := func(r *row) cell.Value {
		r.refuse(r.v[0])
		r.refuse(r.v[1])
		return cell.Bool(holds(op, compare(r.v[0], r.v[1])))
	}
	if numeric, ok := arithmetic[op]; ok {
		f = func(r *row) cell.Value { return numeric(r.number(0), r.number(1)) }
	} else if op == "&" {
		f = func(r *row) cell.Value { return textValue(r.text(0) + r.text(1)) }
	}
	return s.each(f, s.values(a), s.values(b))
}

// references returns the areas of an operand, if it has any.
func (o operand) references() []reference {
	if o.page != nil {
		return []reference{o.reference}
	}
	return o.several
}

// combine applies the operators on references: range, union and intersection.
func (s *scope) combine(op string, a, b operand) operand {
	switch {
	case a.failed():
		return a
	case b.failed():
		return b
	case op == "," && a.references() != nil && b.references() != nil:
		return operand{several: slices.Concat(a.references(), b.references())}
	case a.page == nil || b.page == nil:
		s.unsupported("a range between things that are not single references")
	case a.page != b.page:
		return single(badValue)
	case op == ":":
		return s.reach(a.page, a.Union(b.Area))
	case !a.Overlaps(b.Area):
		return errorOperand(nullError)
	}
	both := sheet.Area{Top: max(a.Top, b.Top), Left: max(a.Left, b.Left), Bottom: min(a.Bottom, b.Bottom), Right: min(a.Right, b.Right)}
	return operand{reference: reference{a.page, both}}
}

// holds reports whether a comparison is true, given the order of its two sides.
func holds(op string, order int) bool { return strings.Contains(op, "<=>"[order+1:order+2]) }

func divide(x, y float64) cell.Value {
	if y == 0 {
		return errorValue(divError)
	}
	return number(x / y)
}

func power(x, y float64) cell.Value {
	switch root := 1 / y; {
	case x == 0 && y == 0:
		return errorValue(numError)
	case x == 0 && y < 0:
		return errorValue(divError)
	case x < 0 && y != math.Trunc(y) && math.Abs(math.Mod(root, 2)) == 1: // an odd root, such as (−8)^(1/3)
		return number(-math.Pow(-x, y))
	}
	return number(math.Pow(x, y))
}
