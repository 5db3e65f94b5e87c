package payoff

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"snell/functions/syntax"
)

// MaxTerms bounds the values and operations in a formula, which runs millions of times.
const MaxTerms = 400

type term = func(*State) float64

// compiler turns a formula into closures.
type compiler struct {
	*Payoff
	text   string
	assets int
	err    error
}

func compile(text string, strike float64, assets int) (*Payoff, error) {
	c := &compiler{Payoff: &Payoff{Kind: Formula, Strike: strike}, text: text, assets: assets}
	tree, err := syntax.Parse(text)
	if c.err = err; err == nil {
		terms := 0
		if tree.Walk(func(*syntax.Node) { terms++ }); terms > MaxTerms {
			return nil, fmt.Errorf("payoff has %d terms, but the limit is %d", terms, MaxTerms)
		}
		c.Value = c.term(tree)
	}
	if c.err != nil && (tree == nil || tree.Kind != syntax.Word) {
		return nil, fmt.Errorf("payoff cannot be read: %w", c.err)
	} else if c.err != nil {
		return nil, fmt.Errorf("payoff is %q, but must be a formula such as MAX(K-S,0), or one of %s", text, strings.Join(Names, ", "))
	}
	return c.Payoff, nil
}

func (c *compiler) fail(n *syntax.Node, format string, args ...any) term {
	if c.err == nil {
		c.err = &syntax.Error{Formula: c.text, At: n.From, Problem: fmt.Sprintf(format, args...)}
	}
	return nil
}

func constant(x float64) term { return func(*State) float64 { return x } }

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

var operators = map[string]func(a, b term) term{
	"+":  func(a, b term) term { return func(s *State) float64 { return a(s) + b(s) } },
	"-":  func(a, b term) term { return func(s *State) float64 { return a(s) - b(s) } },
	"*":  func(a, b term) term { return func(s *State) float64 { return a(s) * b(s) } },
	"/":  func(a, b term) term { return func(s *State) float64 { return a(s) / b(s) } },
	"^":  func(a, b term) term { return func(s *State) float64 { return math.Pow(a(s), b(s)) } },
	"<":  func(a, b term) term { return func(s *State) float64 { return truth(a(s) < b(s)) } },
	"<=": func(a, b term) term { return func(s *State) float64 { return truth(a(s) <= b(s)) } },
	">":  func(a, b term) term { return func(s *State) float64 { return truth(a(s) > b(s)) } },
	">=": func(a, b term) term { return func(s *State) float64 { return truth(a(s) >= b(s)) } },
	"=":  func(a, b term) term { return func(s *State) float64 { return truth(a(s) == b(s)) } },
	"<>": func(a, b term) term { return func(s *State) float64 { return truth(a(s) != b(s)) } },
}

// folds are the functions of any number of arguments.
var folds = map[string]func(a, b term) term{
	"MAX": func(a, b term) term { return func(s *State) float64 { return max(a(s), b(s)) } },
	"MIN": func(a, b term) term { return func(s *State) float64 { return min(a(s), b(s)) } },
	"AND": func(a, b term) term { return func(s *State) float64 { return truth(a(s) != 0 && b(s) != 0) } },
	"OR":  func(a, b term) term { return func(s *State) float64 { return truth(a(s) != 0 || b(s) != 0) } },
	"SUM": operators["+"], "AVERAGE": operators["+"], "PRODUCT": operators["*"],
}

var singles = map[string]func(float64) float64{
	"ABS": math.Abs, "EXP": math.Exp, "LN": math.Log, "SQRT": math.Sqrt, "NOT": func(x float64) float64 { return truth(x == 0) },
}

func (c *compiler) term(n *syntax.Node) term {
	switch {
	case n.Sheet != "":
	case n.Kind == syntax.Number:
		return constant(n.Value)
	case n.Kind == syntax.Word:
		return c.variable(n, strings.ToUpper(n.Text))
	case n.Kind == syntax.Call:
		return c.call(n)
	case n.Kind == syntax.Unary && n.Text == "%":
		return operators["/"](c.term(n.Args[0]), constant(100))
	case n.Kind == syntax.Unary && operators[n.Text] != nil:
		return operators[n.Text](constant(0), c.term(n.Args[0]))
	case n.Kind == syntax.Binary && operators[n.Text] != nil:
		return operators[n.Text](c.term(n.Args[0]), c.term(n.Args[1]))
	}
	return c.fail(n, "expected a number, a variable or a function")
}

// asset returns the index of the asset that a name such as S2 stands for, or −1.
func (c *compiler) asset(name string) int {
	if i, err := strconv.Atoi(strings.TrimPrefix(name, "S")); err == nil && name[0] == 'S' && 1 <= i && i <= c.assets {
		return i - 1
	}
	return -1
}

func (c *compiler) variable(n *syntax.Node, name string) term {
	if i := c.asset(name); i >= 0 {
		return func(s *State) float64 { return s.Spots[i] }
	}
	switch name {
	case "S", "SPOT":
		if c.assets > 1 {
			return c.fail(n, "with several assets the spots are S1 to S%d, not S,", c.assets)
		}
		return c.variable(n, "S1")
	case "K", "STRIKE":
		return constant(c.Strike)
	case "T", "TIME":
		return func(s *State) float64 { return s.Time }
	case "AVG", "SAVG":
		c.Average = true
		return func(s *State) float64 { return s.Average }
	case "SMAX":
		c.High = true
		return func(s *State) float64 { return s.High }
	case "SMIN":
		c.Low = true
		return func(s *State) float64 { return s.Low }
	case "TRUE", "FALSE":
		return constant(truth(name == "TRUE"))
	}
	spots := "S"
	if c.assets > 1 {
		spots = fmt.Sprintf("S1 to S%d", c.assets)
	}
	return c.fail(n, "the variables are %s, K, T, AVG, SMAX and SMIN, not %s,", spots, n.Text)
}

func (c *compiler) call(n *syntax.Node) term {
	name := strings.ToUpper(n.Text)
	var args []term
	for _, arg := range n.Args {
		// S1:S5 stands for those five spots.
		first, last, _ := strings.Cut(strings.ToUpper(arg.Text), ":")
		if from, to := c.asset(first), c.asset(last); arg.Kind == syntax.Word && 0 <= from && from <= to {
			for i := from; i <= to; i++ {
				args = append(args, c.variable(arg, "S"+strconv.Itoa(i+1)))
			}
		} else {
			args = append(args, c.term(arg))
		}
	}
	switch fold, single := folds[name], singles[name]; {
	case fold != nil && len(args) > 0:
		all := args[0]
		for _, arg := range args[1:] {
			all = fold(all, arg)
		}
		if name == "AVERAGE" {
			return operators["/"](all, constant(float64(len(args))))
		}
		return all
	case single != nil && len(args) == 1:
		return func(s *State) float64 { return single(args[0](s)) }
	case name == "POWER" && len(args) == 2:
		return operators["^"](args[0], args[1])
	case name == "IF" && (len(args) == 2 || len(args) == 3):
		args = append(args, constant(0))
		return func(s *State) float64 {
			if args[0](s) != 0 {
				return args[1](s)
			}
			return args[2](s)
		}
	case fold != nil || single != nil || name == "POWER" || name == "IF":
		return c.fail(n, "%s cannot take %d arguments,", name, len(args))
	}
	return c.fail(n, "the functions are MAX, MIN, SUM, AVERAGE, PRODUCT, ABS, EXP, LN, SQRT, POWER, IF, AND, OR and NOT, not %s,", n.Text)
}
