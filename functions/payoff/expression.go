package payoff

import (
	"math"
	"slices"
)

type term = func(*State) float64

// expression is a formula, or a part of one, with the closure that evaluates it.
type expression struct {
	// op is an operator or a function's name; or for a leaf a variable's name, or "" for a number.
	op    string
	args  []*expression
	value term
	asset int // of the variable S
	uses  uses
	// cost is the work of one evaluation, in additions.
	cost float64
}

// uses is the set of variables in an expression.
type uses uint8

const (
	usesSpot uses = 1 << iota
	usesTime
	usesAverage
	usesHigh
	usesLow
)

func number(x float64) *expression {
	return &expression{value: func(*State) float64 { return x }, cost: 0.5}
}

func spot(i int) *expression {
	return &expression{op: "S", value: func(s *State) float64 { return s.Spots[i] }, asset: i, uses: usesSpot, cost: 0.5}
}

// The other variables. The mean of the spots is never typed, but SMAX and SMIN follow it.
var (
	elapsed = &expression{op: "T", value: func(s *State) float64 { return s.Time }, uses: usesTime, cost: 0.5}
	average = &expression{op: "AVG", value: func(s *State) float64 { return s.Average }, uses: usesAverage, cost: 0.5}
	highest = &expression{op: "SMAX", value: func(s *State) float64 { return s.High }, uses: usesHigh, cost: 0.5}
	lowest  = &expression{op: "SMIN", value: func(s *State) float64 { return s.Low }, uses: usesLow, cost: 0.5}
	mean    = &expression{op: "MEAN", value: func(s *State) float64 { return Mean(s.Spots) }, uses: usesSpot, cost: 2}
)

// constant returns the value of an expression that has no variables.
func (e *expression) constant() (x float64, ok bool) {
	if e.uses != 0 {
		return 0, false
	}
	return e.value(nil), true
}

func (e *expression) walk(visit func(*expression)) {
	visit(e)
	for _, arg := range e.args {
		arg.walk(visit)
	}
}

// dearer is the cost of the operations that take longer than an addition, as timed on amd64.
var dearer = map[string]float64{"^": 20, "EXP": 6, "LN": 6, "SQRT": 2, "/": 2}

// apply returns an operation on its arguments, or its value if they are all numbers.
func apply(op string, args ...*expression) *expression {
	e := &expression{op: op, args: args, cost: max(dearer[op], 1)}
	for _, arg := range args {
		e.uses |= arg.uses
		e.cost += arg.cost
	}
	a := args[0].value
	switch len(args) {
	case 1:
		single := singles[op]
		e.value = func(s *State) float64 { return single(a(s)) }
	case 2:
		e.value = pairs[op](a, args[1].value)
	default:
		then, otherwise := args[1].value, args[2].value
		e.value = func(s *State) float64 {
			if a(s) != 0 {
				return then(s)
			}
			return otherwise(s)
		}
	}
	if x, ok := e.constant(); ok {
		return number(x)
	}
	return e
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// same is equality to 12 digits, so that a path which is put on a level equals it.
func same(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-12*math.Abs(a) }

var singles = map[string]func(float64) float64{
	"ABS": math.Abs, "EXP": math.Exp, "LN": math.Log, "SQRT": math.Sqrt, "NOT": func(x float64) float64 { return truth(x == 0) },
}

var pairs = map[string]func(a, b term) term{
	"+":   func(a, b term) term { return func(s *State) float64 { return a(s) + b(s) } },
	"-":   func(a, b term) term { return func(s *State) float64 { return a(s) - b(s) } },
	"*":   func(a, b term) term { return func(s *State) float64 { return a(s) * b(s) } },
	"/":   func(a, b term) term { return func(s *State) float64 { return a(s) / b(s) } },
	"^":   func(a, b term) term { return func(s *State) float64 { return math.Pow(a(s), b(s)) } },
	"<":   func(a, b term) term { return func(s *State) float64 { return truth(a(s) < b(s)) } },
	"<=":  func(a, b term) term { return func(s *State) float64 { return truth(a(s) <= b(s)) } },
	">":   func(a, b term) term { return func(s *State) float64 { return truth(a(s) > b(s)) } },
	">=":  func(a, b term) term { return func(s *State) float64 { return truth(a(s) >= b(s)) } },
	"=":   func(a, b term) term { return func(s *State) float64 { return truth(same(a(s), b(s))) } },
	"<>":  func(a, b term) term { return func(s *State) float64 { return truth(!same(a(s), b(s))) } },
	"MAX": func(a, b term) term { return func(s *State) float64 { return max(a(s), b(s)) } },
	"MIN": func(a, b term) term { return func(s *State) float64 { return min(a(s), b(s)) } },
	"AND": func(a, b term) term { return func(s *State) float64 { return truth(a(s) != 0 && b(s) != 0) } },
	"OR":  func(a, b term) term { return func(s *State) float64 { return truth(a(s) != 0 || b(s) != 0) } },
}

func (e *expression) compares() bool {
	return slices.Contains([]string{"<", "<=", ">", ">=", "=", "<>"}, e.op)
}
