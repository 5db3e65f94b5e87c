package formula

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/normal"
	"snell/functions/syntax"
)

// builtIn is one of Excel's functions, with the least and most arguments that are computed.
type builtIn struct {
	least, most int
	eval        func(s *scope, args []*syntax.Node) operand
}

const many = 255

var builtIns map[string]builtIn

// Supported returns the names of Excel's functions that can be computed.
func Supported() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(builtIns)), func(name string) bool { return name == "ANCHORARRAY" || name == "SINGLE" })
}

// The table refers to the evaluator and the evaluator to the table, so it cannot be an initialiser.
func init() {
	builtIns = map[string]builtIn{
		"ABS": one(math.Abs), "SQRT": one(math.Sqrt), "EXP": one(math.Exp), "LN": one(math.Log), "LOG10": one(math.Log10), "INT": one(math.Floor),
		"SIGN":      one(func(x float64) float64 { return float64(compare(cell.Number(x), cell.Value{})) }),
		"NORMSDIST": one(normal.CDF), "NORMSINV": one(normalQuantile), "NORM.S.INV": one(normalQuantile),
		"NORM.S.DIST": numbers(2, 2, func(x []float64) float64 {
			if x[1] == 0 {
				return normal.PDF(x[0])
			}
			return normal.CDF(x[0])
		}),
		"PI":    numbers(0, 0, func([]float64) float64 { return math.Pi }),
		"POWER": numbers(2, 2, arithmetic["^"]),
		"LOG":   numbers(1, 2, func(x []float64) float64 { return math.Log10(x[0]) / math.Log10(append(x, 10)[1]) }),
		"MOD": numbers(2, 2, func(x []float64) float64 {
			if x[1] == 0 {
				return divisionByZero
			}
			return x[0] - x[1]*math.Floor(x[0]/x[1])
		}),
		"ROUND": rounding(2, math.Round), "ROUNDDOWN": rounding(2, math.Trunc), "TRUNC": rounding(1, math.Trunc),
		"ROUNDUP": rounding(2, func(x float64) float64 { return math.Copysign(math.Ceil(math.Abs(x)), x) }),

		"SUM": aggregate(0, 0, sum), "PRODUCT": aggregate(1, 0, floats.Prod), "MIN": aggregate(1, 0, floats.Min), "MAX": aggregate(1, 0, floats.Max),
		"SUMSQ": aggregate(0, 0, func(x []float64) float64 { return floats.Dot(x, x) }), "AVERAGE": aggregate(0, 0, mean),
		"MEDIAN": aggregate(1, math.NaN(), median), "STDEV": aggregate(2, divisionByZero, deviation), "STDEV.S": aggregate(2, divisionByZero, deviation),
		"COUNT":      count(func(v cell.Value) bool { return v.Kind() == cell.KindNumber }),
		"COUNTA":     count(func(v cell.Value) bool { return v.Kind() != cell.KindBlank }),
		"AND":        logical(func(x []float64) bool { return !slices.Contains(x, 0) }),
		"OR":         logical(func(x []float64) bool { return slices.ContainsFunc(x, func(y float64) bool { return y != 0 }) }),
		"SUMPRODUCT": {1, many, sumProduct},

		"TRUE": constant(cell.Bool(true)), "FALSE": constant(cell.Bool(false)), "NA": constant(errorValue(cell.NoValue)),
		"NOT":      cells(1, 1, func(v []cell.Value) cell.Value { return choose(v[0], cell.Bool(false), cell.Bool(true)) }),
		"ISERROR":  test(isError),
		"ISERR":    test(func(v cell.Value) bool { return isError(v) && !isNA(v) }),
		"ISNA":     test(isNA),
		"ISNUMBER": test(func(v cell.Value) bool { return v.Kind() == cell.KindNumber }),
		"ISTEXT":   test(func(v cell.Value) bool { return v.Kind() == cell.KindText }),
		"ISBLANK":  test(func(v cell.Value) bool { return v.Kind() == cell.KindBlank }),
		"IF":       {2, 3, conditional}, "IFERROR": fallback(isError), "IFNA": fallback(isNA), "LET": {3, many, let},

		"LEN":   cells(1, 1, strict(func(v []cell.Value) cell.Value { return cell.Number(float64(len([]rune(text(v[0]))))) })),
		"UPPER": texts(strings.ToUpper), "LOWER": texts(strings.ToLower),
		"TRIM": texts(func(s string) string {
			return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r == ' ' }), " ")
		}),
		"CONCATENATE": cells(1, many, strict(join)),
		"CONCAT":      {1, many, func(s *scope, args []*syntax.Node) operand { return single(strict(join)(s.flatten(args))) }},
		"LEFT":        substring(1, 2, func(_ int, x []int) (int, int) { return 0, append(x, 1)[0] }),
		"RIGHT":       substring(1, 2, func(length int, x []int) (int, int) { n := append(x, 1)[0]; return max(length-n, 0), n }),
		"MID":         substring(3, 3, func(_ int, x []int) (int, int) { return x[0] - 1, x[1] }),
		"VALUE":       one(func(x float64) float64 { return x }),

		"NOW":   clock(func(now calendar.Date) calendar.Date { return now }),
		"TODAY": clock(calendar.Date.Day),
		"DATE":  {3, 3, date},
		"YEAR":  datePart(time.Time.Year), "DAY": datePart(time.Time.Day),
		"MONTH": datePart(func(t time.Time) int { return int(t.Month()) }),
	}
	maps.Copy(builtIns, lookups())
}

// arguments evaluates arguments where single values are expected.
func (s *scope) arguments(args []*syntax.Node) (grids []cell.Grid) {
	for _, arg := range args {
		grids = append(grids, s.values(s.eval(arg)))
	}
	return grids
}

func cells(least, most int, f func([]cell.Value) cell.Value) builtIn {
	return builtIn{least, most, func(s *scope, args []*syntax.Node) operand { return s.lift(f, s.arguments(args)...) }}
}

func numbers(least, most int, f func([]float64) float64) builtIn {
	return builtIn{least, most, func(s *scope, args []*syntax.Node) operand { return s.lift(s.numeric(f), s.arguments(args)...) }}
}

func one(f func(float64) float64) builtIn {
	return numbers(1, 1, func(x []float64) float64 { return f(x[0]) })
}

func constant(v cell.Value) builtIn { return cells(0, 0, func([]cell.Value) cell.Value { return v }) }

func test(f func(cell.Value) bool) builtIn {
	return cells(1, 1, func(v []cell.Value) cell.Value { return cell.Bool(f(v[0])) })
}

func isNA(v cell.Value) bool {
	code, _ := v.Failure()
	return code == cell.NoValue
}

func normalQuantile(p float64) float64 {
	if p <= 0 || p >= 1 {
		return math.NaN()
	}
	return distuv.UnitNormal.Quantile(p)
}

// rounding works on the decimal that Excel shows, so that 2.675 rounds up.
func rounding(least int, f func(float64) float64) builtIn {
	return numbers(least, 2, func(x []float64) float64 {
		digits := math.Trunc(append(x, 0)[1])
		scale := math.Pow(10, math.Abs(digits))
		if digits < 0 {
			return f(significant(x[0]/scale)) * scale
		}
		return f(significant(x[0]*scale)) / scale
	})
}

// sum adds from left to right, as Excel does.
func sum(x []float64) (total float64) {
	for _, y := range x {
		total += y
	}
	return total
}

func mean(x []float64) float64      { return divide(sum(x), float64(len(x))) }
func deviation(x []float64) float64 { return stat.StdDev(x, nil) }

func median(x []float64) float64 {
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

func (s *scope) flatten(args []*syntax.Node) (all []cell.Value) {
	for _, arg := range args {
		all = append(all, s.all(s.eval(arg)).Cells...)
	}
	return all
}

// gather returns the numbers among the arguments, or else an error. Text and logicals
// count when given directly; in a range text does not, nor logicals unless asked.
func (s *scope) gather(args []*syntax.Node, logicals bool) (x []float64, failure cell.Value) {
	for _, arg := range args {
		o := s.eval(arg)
		values := s.all(o).Cells
		if o.page == nil && len(values) <= 1 {
			values = []cell.Value{s.numeric(sum)(values)}
		}
		for _, v := range values {
			if y, ok := v.Float(); ok || logicals && v.Kind() == cell.KindBool {
				x = append(x, y)
			} else if isError(v) {
				return nil, v
			}
		}
	}
	return x, failure
}

// aggregate applies f to the numbers if there are at least so many, and else gives tooFew.
func aggregate(least int, tooFew float64, f func([]float64) float64) builtIn {
	return builtIn{1, many, func(s *scope, args []*syntax.Node) operand {
		switch x, failure := s.gather(args, false); {
		case isError(failure):
			return single(failure)
		case len(x) < least:
			return single(number(tooFew))
		default:
			return single(number(f(x)))
		}
	}}
}

func logical(f func([]float64) bool) builtIn {
	return builtIn{1, many, func(s *scope, args []*syntax.Node) operand {
		switch x, failure := s.gather(args, true); {
		case isError(failure):
			return single(failure)
		case len(x) == 0:
			return errorOperand(cell.BadInput)
		default:
			return single(cell.Bool(f(x)))
		}
	}}
}

func count(counts func(cell.Value) bool) builtIn {
	return builtIn{1, many, func(s *scope, args []*syntax.Node) operand {
		return single(cell.Number(float64(len(slices.DeleteFunc(s.flatten(args), func(v cell.Value) bool { return !counts(v) })))))
	}}
}

func sumProduct(s *scope, args []*syntax.Node) operand {
	var products []float64
	var first cell.Grid
	for i, arg := range args {
		g := s.whole(arg)
		if i == 0 {
			first, products = g, slices.Repeat([]float64{1}, len(g.Cells))
		}
		if g.Rows != first.Rows || g.Cols != first.Cols {
			return errorOperand(cell.BadInput)
		}
		for j, v := range g.Cells {
			if x, ok := v.Float(); ok {
				products[j] *= x
			} else if products[j] = 0; isError(v) {
				return single(v)
			}
		}
	}
	return single(number(sum(products)))
}

// choose returns one of two values by a condition, or the condition's error.
func choose(condition, yes, no cell.Value) cell.Value {
	if condition.Kind() == cell.KindText {
		if condition = cell.Parse(condition.String()); condition.Kind() != cell.KindBool {
			return errorValue(cell.BadInput)
		}
	}
	switch x, _ := condition.Float(); {
	case isError(condition):
		return condition
	case x != 0:
		return yes
	}
	return no
}

// conditional is IF. For a single condition it evaluates one branch alone.
func conditional(s *scope, args []*syntax.Node) operand {
	args = append(slices.Clip(args), &syntax.Node{Kind: syntax.Word, Text: "FALSE"})[:3]
	condition := s.values(s.eval(args[0]))
	if len(condition.Cells) > 1 {
		return s.lift(func(v []cell.Value) cell.Value { return choose(v[0], v[1], v[2]) }, append([]cell.Grid{condition}, s.arguments(args[1:])...)...)
	}
	branch := choose(condition.Cells[0], cell.Number(1), cell.Number(2))
	if i, ok := branch.Float(); !ok {
		return single(branch)
	} else if o := s.eval(args[int(i)]); !o.omitted() {
		return o
	}
	return single(cell.Number(0))
}

func fallback(failed func(cell.Value) bool) builtIn {
	return builtIn{2, 2, func(s *scope, args []*syntax.Node) operand {
		first := s.values(s.eval(args[0]))
		if !slices.ContainsFunc(first.Cells, failed) {
			return operand{grid: first}
		}
		return s.lift(func(v []cell.Value) cell.Value {
			if failed(v[0]) {
				return v[1]
			}
			return v[0]
		}, first, s.values(s.eval(args[1])))
	}}
}

func texts(f func(string) string) builtIn {
	return cells(1, 1, strict(func(v []cell.Value) cell.Value { return cell.Text(f(text(v[0]))) }))
}

func join(values []cell.Value) cell.Value {
	var b strings.Builder
	for _, v := range values {
		b.WriteString(text(v))
	}
	return cell.Text(b.String())
}

// substring cuts text at the start and length that span gives for the other arguments.
func substring(least, most int, span func(length int, x []int) (start, count int)) builtIn {
	return cells(least, most, strict(func(v []cell.Value) cell.Value {
		runes := []rune(text(v[0]))
		var x []int
		for _, arg := range v[1:] {
			y, ok := arg.Numeric()
			if !ok && arg.Kind() == cell.KindText || y < 0 {
				return errorValue(cell.BadInput)
			}
			x = append(x, int(min(y, 1e6)))
		}
		start, count := span(len(runes), x)
		if start < 0 {
			return errorValue(cell.BadInput)
		}
		return cell.Text(string(runes[min(start, len(runes)):min(start+count, len(runes))]))
	}))
}

func clock(f func(calendar.Date) calendar.Date) builtIn {
	return builtIn{0, 0, func(s *scope, _ []*syntax.Node) operand {
		return single(cell.Number(float64(f(s.now)) - s.file.Book.Epoch()))
	}}
}

func date(s *scope, args []*syntax.Node) operand {
	return s.lift(s.numeric(func(x []float64) float64 {
		if x[0] < 1900 {
			x[0] += 1900
		}
		t := time.Date(int(x[0]), time.Month(x[1]), int(x[2]), 0, 0, 0, 0, time.UTC)
		d, ok := calendar.New(t.Year(), int(t.Month()), t.Day())
		if !ok {
			s.unsupported("a date outside the years 1901 to 9999")
		}
		return float64(d) - s.file.Book.Epoch()
	}), s.arguments(args)...)
}

func datePart(part func(time.Time) int) builtIn {
	return builtIn{1, 1, func(s *scope, args []*syntax.Node) operand {
		return s.lift(s.numeric(func(x []float64) float64 {
			d := calendar.Date(x[0] + s.file.Book.Epoch())
			if d < 61 || d >= calendar.Last+1 {
				s.unsupported("a date before March 1900")
			}
			return float64(part(d.Time()))
		}), s.arguments(args)...)
	}}
}
