package formula

import (
	"slices"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// factor is one of the terms that an argument of SUMPRODUCT multiplies: an operand, or with op, its
// comparison with another.
type factor struct {
	operand
	op      string
	against operand
}

// product is an argument of SUMPRODUCT, evaluated as far as its factors.
type product struct {
	factors []factor
	// coerced is set if arithmetic makes numbers of its cells. Otherwise text and logicals count as 0.
	coerced bool
}

func sumProduct(s *scope, args []*syntax.Node) operand {
	s = s.asArray()
	terms := make([]product, len(args))
	for i, arg := range args {
		s.addFactors(&terms[i], arg)
	}
	if sum, ok := s.sumByIndex(terms); ok {
		return single(sum)
	}
	return single(s.sumOfCells(terms))
}

// addFactors takes apart a*b*c and --a. What other rows have too is left whole, since it is computed once.
func (s *scope) addFactors(p *product, n *syntax.Node) {
	switch {
	case n.Kind == syntax.Binary && n.Text == "*" && !s.isFixed(n):
		p.coerced = true
		s.addFactors(p, n.Args[0])
		p.factors = append(p.factors, s.factor(n.Args[1]))
	case isNegation(n) && isNegation(n.Args[0]) && !s.isFixed(n):
		p.coerced = true
		s.addFactors(p, n.Args[0].Args[0])
	default:
		p.factors = append(p.factors, s.factor(n))
	}
}

func isNegation(n *syntax.Node) bool { return n.Kind == syntax.Unary && n.Text == "-" }

// mirrored holds, for each comparison, the one that is true with its sides exchanged.
var mirrored = map[string]string{"=": "=", "<>": "<>", "<": ">", ">": "<", "<=": ">=", ">=": "<="}

func (s *scope) factor(n *syntax.Node) factor {
	if n.Kind == syntax.Binary && mirrored[n.Text] != "" {
		return factor{s.eval(n.Args[0]), n.Text, s.eval(n.Args[1])}
	}
	return factor{operand: s.eval(n)}
}

// multiplied returns the cells of an argument.
func (s *scope) multiplied(p product) cell.Grid {
	var result operand
	for i, f := range p.factors {
		if f.op != "" {
			f.operand = s.binary(f.op, f.operand, f.against)
		}
		if i > 0 {
			f.operand = s.binary("*", result, f.operand)
		}
		result = f.operand
	}
	if p.coerced && len(p.factors) == 1 {
		result = s.binary("*", result, single(cell.Number(1)))
	}
	return s.values(result)
}

// sumOfCells is SUMPRODUCT as it is defined, a cell at a time.
func (s *scope) sumOfCells(args []product) cell.Value {
	var terms []float64
	var first cell.Grid
	for i, arg := range args {
		g := s.multiplied(arg)
		if i == 0 {
			first, terms = g, slices.Repeat([]float64{1}, len(g.Cells))
		}
		if g.Rows != first.Rows || g.Cols != first.Cols {
			return badValue
		}
		for j, v := range g.Cells {
			switch x, ok := v.Float(); {
			case ok:
				terms[j] *= x
			case isError(v):
				return v
			case len(g.Cells) == 1 && len(args) > 1:
				return badValue
			default:
				terms[j] = 0
			}
		}
	}
	sum := 0.0
	for _, x := range terms {
		sum += x
	}
	return number(sum)
}
