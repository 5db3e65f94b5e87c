package valuation

import (
	"fmt"
	"math"

	"snell/functions/option"
	"snell/internal/marks"
	"snell/internal/problem"
)

// Payouts says where the calls and puts speak against the dividends or the yield that were given,
// or show a dividend that was not.
func (c *Chain) Payouts() (lines []problem.Problem) {
	for _, g := range c.groups {
		if c.Own || g.Market == nil {
			continue
		}
		denied, missing := g.Steps()
		if denied != nil {
			lines = append(lines, problem.Problem{Kind: problem.Doubt, Field: "dividends", Value: amount(denied.Given), Message: fmt.Sprintf(
				"the dividends%s %s come to %s, but the calls and puts imply about %s; check the ex-dates and amounts, on which the exercise advice depends",
				c.of(g), between(g, denied), amount(denied.Given), amount(denied.Implied))})
		}
		// A European option depends on its forward alone.
		if missing != nil && g.First().Style == option.American {
			lines = append(lines, problem.Problem{Kind: problem.Doubt, Field: "dividends", Cure: "give it with --dividends", Message: fmt.Sprintf(
				"the calls and puts%s imply a dividend of %s or more %s, which is taken for a yield, so deep options' fair prices and deltas are rough",
				c.of(g), amount(missing.Implied), between(g, missing))})
		}
		if t, ok := g.DeniedYield(); ok {
			given := percent(g.Market.Yield(t.Years))
			lines = append(lines, problem.Problem{Kind: problem.Doubt, Field: "yield", Value: given, Cure: "pass --yield implied to use theirs", Message: fmt.Sprintf(
				"the yield%s of %s is used, but the calls and puts imply %s up to %s", c.of(g), given, percent(t.Yield), moment(g, t.Years))})
		}
	}
	return abridged(lines, "dividends")
}

// amount shows a dividend to the cent, or to two figures if it is smaller than ten cents.
func amount(x float64) string {
	if x >= 0.1 || x < 0.001 {
		return fmt.Sprintf("%.2f", math.Abs(x))
	}
	return fmt.Sprintf("%.2g", x)
}

// between names the time in which a step falls.
func between(g *marks.Group, s *marks.Step) string {
	if s.From == 0 {
		return "by " + moment(g, s.To)
	}
	return "after " + moment(g, s.From) + " and by " + moment(g, s.To)
}

// moment names a time by its date, if the group has one.
func moment(g *marks.Group, years float64) string {
	if g.Now == 0 {
		return fmt.Sprintf("%.4g years", years)
	}
	return g.Now.After(years).Day().String()
}
