package payoff

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Named returns the payoff with a name of which this one is a positive multiple, wherever either
// pays anything; or else this one, and 1. So MAX(S1-105,S2-105,0) is a maxcall struck at 105.
//
// Every named payoff is the greatest of some linear functions. The formula is brought to that
// form by algebra, not by trying values, so no narrow feature can be missed.
func (p *Payoff) Named() (named *Payoff, multiple float64) {
	if p.formula == nil {
		return p, 1
	}
	lines := slices.DeleteFunc(p.formula.envelope(1, p.assets), func(l line) bool { return l.size() == 0 && l[0] <= 0 })
	if len(lines) == 0 {
		return p, 1
	}
	for kind := range Formula {
		model := kind.lines(p.assets)
		if model == nil {
			continue
		}
		multiple := lines[0].size() / model[0].size()
		strike := -lines[0][0] / multiple * kind.sign()
		for _, l := range model {
			l[0] = -strike * kind.sign()
			floats.Scale(multiple, l)
		}
		if multiple > 0 && (strike > 0 || kind == Spread) && within(lines, model) && within(model, lines) {
			return byName(kind, strike), multiple
		}
	}
	return p, 1
}

// line is a linear function: its constant, then its slopes in AVG, SMAX, SMIN and each spot.
type line []float64

const firstSpot = 4

func newLine(assets, place int, slope float64) line {
	l := make(line, firstSpot+assets)
	l[place] = slope
	return l
}

// size is the sum of the sizes of the slopes.
func (l line) size() float64 { return floats.Norm(l[1:], 1) }

// equal allows for the rounding of a few operations.
func (l line) equal(other line) bool {
	return slices.EqualFunc(l, other, func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(a) })
}

func within(some, all []line) bool {
	return !slices.ContainsFunc(some, func(l line) bool { return !slices.ContainsFunc(all, l.equal) })
}

// sign is +1 for the kinds that rise with the spots, and −1 for the puts.
func (k Kind) sign() float64 {
	return 1 - 2*truth(k == Put || k == MinPut || k == BasketPut || k == AsianPut || k == LookbackPut)
}

// lines returns those whose greatest is this payoff at a strike of 0, or nil if the kind is not
// for so many assets.
func (k Kind) lines(assets int) (all []line) {
	if several := MaxCall <= k && k <= Spread; several != (assets > 1) || k == Spread && assets != 2 {
		return nil
	}
	switch k {
	case AsianCall, AsianPut:
		return []line{newLine(assets, 1, k.sign())}
	case LookbackCall:
		return []line{newLine(assets, 2, 1)}
	case LookbackPut:
		return []line{newLine(assets, 3, -1)}
	case Spread:
		return []line{{firstSpot: 1, firstSpot + 1: -1}}
	case BasketCall, BasketPut:
		return []line{append(make(line, firstSpot), slices.Repeat([]float64{k.sign() / float64(assets)}, assets)...)}
	}
	for i := range assets {
		all = append(all, newLine(assets, firstSpot+i, k.sign()))
	}
	return all
}

// envelope returns lines whose greatest is scale·e, or nil if it finds none.
func (e *expression) envelope(scale float64, assets int) []line {
	if x, ok := e.constant(); ok {
		return []line{newLine(assets, 0, scale*x)}
	}
	of := func(i int, by float64) []line { return e.args[i].envelope(scale*by, assets) }
	switch e.op {
	case "AVG", "SMAX", "SMIN", "S":
		return []line{newLine(assets, 1+slices.Index([]string{"AVG", "SMAX", "SMIN", "S"}, e.op)+e.asset, scale)}
	case "+":
		return sums(of(0, 1), of(1, 1))
	case "-":
		return sums(of(0, 1), of(1, -1))
	case "*":
		for i, factor := range e.args {
			if x, ok := factor.constant(); ok {
				return of(1-i, x)
			}
			if factor.compares() { // it is an IF
				return apply("IF", factor, e.args[1-i], number(0)).envelope(scale, assets)
			}
		}
	case "/":
		if x, ok := e.args[1].constant(); ok {
			return of(0, 1/x)
		}
	case "MAX", "MIN":
		if a, b := of(0, 1), of(1, 1); a != nil && b != nil && (scale > 0) == (e.op == "MAX") {
			return append(a, b...)
		}
	case "IF":
		if a, b := of(1, 1), of(2, 1); len(a) == 1 && len(b) == 1 && e.args[0].choosesGreater(a[0], b[0], assets) {
			return append(a, b...)
		}
	}
	return nil
}

// sums returns the lines of the sum of two envelopes.
func sums(a, b []line) (all []line) {
	if len(a)*len(b) > mostBranches {
		return nil
	}
	for _, x := range a {
		for _, y := range b {
			all = append(all, floats.AddTo(make(line, len(x)), x, y))
		}
	}
	return all
}

// choosesGreater reports whether a condition is true just where a is above b, ties apart.
func (e *expression) choosesGreater(a, b line, assets int) bool {
	sense := map[string]float64{">": 1, ">=": 1, "<": -1, "<=": -1}[e.op]
	if sense == 0 {
		return false
	}
	margin, lead := apply("-", e.args...).envelope(sense, assets), line(floats.SubTo(make(line, len(a)), a, b))
	if len(margin) != 1 || lead.size() == 0 {
		return false
	}
	floats.Scale(lead.size()/margin[0].size(), margin[0])
	return lead.equal(margin[0])
}
