package payoff

import "slices"

// Shape is what a simulation needs to know of a payoff beyond its values.
type Shape struct {
	// Cost is the work of one evaluation, in additions.
	Cost float64
	// Timed says that the payoff depends on the time.
	Timed bool
	// HighGates and LowGates say that SMAX, or SMIN, is only ever compared with a number, as in a
	// barrier option. The sides of the switches then tell all that matters of it.
	HighGates, LowGates bool
	// Switches are the places at which a formula may jump or bend, the outermost first.
	Switches []Switch
}

// Switch is a comparison, MAX, MIN or ABS in a formula.
type Switch struct {
	// Side changes sign where the formula switches.
	Side func(*State) float64
	// Convex marks a kink that is known to point down, or to be hidden in a comparison. Waiting
	// always gains at one, so nobody exercises there.
	Convex bool
	// Surfaces are smooth, and Side is 0 only where one of them is.
	Surfaces []Surface
}

// Surface is the states at which a smooth function is 0.
type Surface struct {
	// Height is that function. The High and Low of its state stand still: a new extreme has a
	// surface of its own.
	Height func(*State) float64
	// Assets are those on whose spots it depends.
	Assets []int
	// Clock says that it depends on the time and nothing else.
	Clock bool
	// Cost is the work of evaluating Height, in additions.
	Cost float64
}

// Shape analyses the payoff. One with a name has no switches, since all its kinks are convex.
func (p *Payoff) Shape() Shape {
	if p.formula == nil {
		return Shape{Timed: p.Kind == Formula}
	}
	shape := Shape{Cost: p.formula.cost, Timed: p.formula.uses&usesTime != 0,
		HighGates: p.formula.gatedBy(highest), LowGates: p.formula.gatedBy(lowest)}
	p.formula.switches(1, func(side *expression, c corner) {
		s := Switch{Side: side.value, Convex: c == convex}
		for _, branch := range side.branches() {
			if branch.uses != 0 {
				s.Surfaces = append(s.Surfaces, Surface{branch.value, branch.assets(p.assets), branch.uses == usesTime, branch.cost})
			}
		}
		shape.Switches = append(shape.Switches, s)
	})
	return shape
}

// gatedBy reports whether a variable appears only in comparisons with a number.
func (e *expression) gatedBy(variable *expression) bool {
	if e.compares() && slices.Contains(e.args, variable) && (e.args[0].uses == 0 || e.args[1].uses == 0) {
		return true
	}
	return e != variable && !slices.ContainsFunc(e.args, func(arg *expression) bool { return !arg.gatedBy(variable) })
}

// corner is what a switch does to the payoff.
type corner uint8

const (
	jump corner = iota
	kink
	convex
)

// bend returns the corner of a MAX on which the payoff depends in this sense.
func bend(sense float64) corner {
	if sense > 0 {
		return convex
	}
	return kink
}

// switches visits each switch in an expression. sense is positive if the payoff rises with the
// expression, negative if it falls, and 0 if that is not known.
func (e *expression) switches(sense float64, visit func(side *expression, c corner)) {
	senses := [3]float64{}
	switch e.op {
	case "MAX", "MIN":
		visit(apply("-", e.args...), bend(sense*(1-2*truth(e.op == "MIN"))))
		senses = [3]float64{sense, sense}
	case "ABS":
		visit(e.args[0], bend(sense))
	case "+":
		senses = [3]float64{sense, sense}
	case "-":
		senses = [3]float64{sense, -sense}
	case "*":
		senses = [3]float64{sense * e.args[1].sign(), sense * e.args[0].sign()}
	case "/":
		senses[0] = sense * e.args[1].sign()
	case "IF":
		senses = [3]float64{0, sense, sense}
	}
	if e.compares() {
		visit(apply("-", e.args...), jump)
		// A kink within a comparison moves the jump, and makes no kink of its own.
		for _, arg := range e.args {
			arg.switches(0, func(side *expression, c corner) {
				if c == kink {
					c = convex
				}
				visit(side, c)
			})
		}
		return
	}
	for i, arg := range e.args {
		arg.switches(senses[i], visit)
	}
}

// sign returns +1 for an expression that is plainly never negative, −1 for a negative number,
// and otherwise 0.
func (e *expression) sign() float64 {
	if x, ok := e.constant(); ok {
		return truth(x >= 0) - truth(x < 0)
	}
	return truth(e.args == nil || e.op == "EXP" || e.compares())
}

// mostBranches is enough for the best less the worst of 8 assets. Beyond it a switch is
// followed as one surface, kinks and all.
const mostBranches = 64

// branches returns smooth expressions, one of which equals e in every state.
func (e *expression) branches() (all []*expression) {
	switch {
	case e == highest || e == lowest:
		return []*expression{e, mean}
	case e.args == nil:
		return []*expression{e}
	case e.compares() || e.op == "AND" || e.op == "OR" || e.op == "NOT":
		return []*expression{number(0), number(1)}
	case e.op == "MAX" || e.op == "MIN" || e.op == "IF":
		last := len(e.args) - 1
		all = slices.Concat(e.args[last-1].branches(), e.args[last].branches())
	case e.op == "ABS":
		for _, a := range e.args[0].branches() {
			all = append(all, a, apply("-", number(0), a))
		}
	case len(e.args) == 1:
		for _, a := range e.args[0].branches() {
			all = append(all, apply(e.op, a))
		}
	default:
		left, right := e.args[0].branches(), e.args[1].branches()
		for _, a := range left {
			for _, b := range right {
				all = append(all, apply(e.op, a, b))
			}
		}
	}
	if len(all) > mostBranches {
		return []*expression{e}
	}
	return all
}

// assets lists those, out of n, on whose spots an expression depends.
func (e *expression) assets(n int) (list []int) {
	used := make([]bool, n)
	e.walk(func(part *expression) {
		if part == mean {
			used = slices.Repeat([]bool{true}, n)
		} else if part.op == "S" {
			used[part.asset] = true
		}
	})
	for i := range used {
		if used[i] {
			list = append(list, i)
		}
	}
	return list
}
