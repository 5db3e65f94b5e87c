package workbook

import (
	"slices"
	"strings"

	"snell/functions/read"
	"snell/internal/problem"
	"snell/internal/valuation"
)

func (o *Options) settings() valuation.Settings {
	s := valuation.Settings{Own: o.OwnMarks, ImplySpot: o.SpotImplied, ImplyYield: o.ImpliedYield, Calendar: o.Calendar, Rates: o.rates}
	if o.events != nil {
		s.Events = o.events.For
	}
	if o.Dividends != nil {
		s.Dividends = func(underlying string) read.Schedule {
			schedule, _ := o.Dividends.For(underlying) // assignDividends has reported any fault
			return schedule
		}
	}
	return s
}

// marketSummary returns the reading's summary with what the fit found in place of what was assumed.
func marketSummary(read []string, fitted *valuation.Chain) (lines []string, problems []problem.Problem) {
	lines, problems = slices.Clone(read), fitted.Spots()
	if yields := fitted.Yields(); yields != "" {
		lines = append(slices.DeleteFunc(lines, func(line string) bool {
			return assumesNoYield(line) || fitted.ImplyYield && strings.HasPrefix(line, "yield: ")
		}), yields)
	}
	if fitted.Rates != nil {
		lines = append(slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, "rate: ") }), fitted.Curve())
	}
	problems = append(problems, fitted.Payouts()...)
	for _, p := range problems {
		lines = append(lines, valuation.Line(&p))
	}
	return lines, problems
}

// assumesNoYield reports whether a line of the reading's summary says that a yield of 0 was assumed.
func assumesNoYield(line string) bool {
	return strings.HasPrefix(line, "yield: 0, assumed") || strings.HasPrefix(line, "yield: 0 beside")
}
