package payoff

import (
	"fmt"
	"strconv"
	"strings"

	"snell/functions/syntax"
)

// MaxTerms bounds the values and operations in a formula, which runs millions of times.
const MaxTerms = 400

// compiler turns a formula's syntax into an expression.
type compiler struct {
	text   string
	strike float64
	assets int
	err    error
}

func compile(text string, strike float64, assets int) (*Payoff, error) {
	tree, err := syntax.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("payoff cannot be read: %w", err)
	}
	terms := 0
	tree.Walk(func(*syntax.Node) { terms++ })
	if terms > MaxTerms {
		return nil, fmt.Errorf("payoff has %d terms, but the limit is %d", terms, MaxTerms)
	}
	c := &compiler{text: text, strike: strike, assets: assets}
	e := c.expression(tree)
	switch {
	case c.err != nil && tree.Kind == syntax.Word:
		return nil, fmt.Errorf("payoff is %q, but must be a formula such as MAX(K-S,0), or one of %s", text, strings.Join(Names, ", "))
	case c.err != nil:
		return nil, fmt.Errorf("payoff cannot be read: %w", c.err)
	}
	return &Payoff{Kind: Formula, Strike: strike, Value: e.value, formula: e, assets: assets,
		Average: e.uses&usesAverage != 0, High: e.uses&usesHigh != 0, Low: e.uses&usesLow != 0}, nil
}

// fail keeps the first problem, and returns a stand-in so that compiling can go on.
func (c *compiler) fail(n *syntax.Node, format string, args ...any) *expression {
	if c.err == nil {
		c.err = &syntax.Error{Formula: c.text, At: n.From, Problem: fmt.Sprintf(format, args...)}
	}
	return number(0)
}

func (c *compiler) expression(n *syntax.Node) *expression {
	switch {
	case n.Sheet != "":
	case n.Kind == syntax.Number:
		return number(n.Value)
	case n.Kind == syntax.Word:
		return c.variable(n, strings.ToUpper(n.Text))
	case n.Kind == syntax.Call:
		return c.call(n)
	case n.Kind == syntax.Unary && n.Text == "%":
		return apply("/", c.expression(n.Args[0]), number(100))
	case n.Kind == syntax.Unary && pairs[n.Text] != nil:
		return apply(n.Text, number(0), c.expression(n.Args[0]))
	case n.Kind == syntax.Binary && pairs[n.Text] != nil:
		return apply(n.Text, c.expression(n.Args[0]), c.expression(n.Args[1]))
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

func (c *compiler) variable(n *syntax.Node, name string) *expression {
	if i := c.asset(name); i >= 0 {
		return spot(i)
	}
	switch name {
	case "S", "SPOT":
		if c.assets > 1 {
			return c.fail(n, "with several assets the spots are S1 to S%d, not S,", c.assets)
		}
		return spot(0)
	case "K", "STRIKE":
		return number(c.strike)
	case "T", "TIME":
		return elapsed
	case "AVG", "SAVG":
		return average
	case "SMAX":
		return highest
	case "SMIN":
		return lowest
	case "TRUE", "FALSE":
		return number(truth(name == "TRUE"))
	}
	spots := "S"
	if c.assets > 1 {
		spots = fmt.Sprintf("S1 to S%d", c.assets)
	}
	return c.fail(n, "the variables are %s, K, T, AVG, SMAX and SMIN, not %s,", spots, n.Text)
}

// folds gives, for each function of any number of arguments, what it does to two.
var folds = map[string]string{"MAX": "MAX", "MIN": "MIN", "AND": "AND", "OR": "OR", "SUM": "+", "AVERAGE": "+", "PRODUCT": "*"}

func (c *compiler) call(n *syntax.Node) *expression {
	name := strings.ToUpper(n.Text)
	var args []*expression
	for _, arg := range n.Args {
		// S1:S5 stands for those five spots.
		first, last, _ := strings.Cut(strings.ToUpper(arg.Text), ":")
		if from, to := c.asset(first), c.asset(last); arg.Kind == syntax.Word && 0 <= from && from <= to {
			for i := from; i <= to; i++ {
				args = append(args, spot(i))
			}
		} else {
			args = append(args, c.expression(arg))
		}
	}
	switch fold, single := folds[name], singles[name]; {
	case len(args) == 1 && (name == "AND" || name == "OR"):
		return apply(name, args[0], number(truth(name == "AND")))
	case fold != "" && len(args) > 0:
		all := args[0]
		for _, arg := range args[1:] {
			all = apply(fold, all, arg)
		}
		if name == "AVERAGE" {
			return apply("/", all, number(float64(len(args))))
		}
		return all
	case single != nil && len(args) == 1:
		return apply(name, args[0])
	case name == "POWER" && len(args) == 2:
		return apply("^", args...)
	case name == "IF" && (len(args) == 2 || len(args) == 3):
		return apply(name, append(args, number(0))[:3]...)
	case fold != "" || single != nil || name == "POWER" || name == "IF":
		return c.fail(n, "%s cannot take %d arguments,", name, len(args))
	}
	return c.fail(n, "the functions are MAX, MIN, SUM, AVERAGE, PRODUCT, ABS, EXP, LN, SQRT, POWER, IF, AND, OR and NOT, not %s,", n.Text)
}
