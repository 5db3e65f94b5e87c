package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
)

// Unit is what a header says that its numbers count.
type Unit uint8

// The units. Those from Years on are spans of time.
const (
	NoUnit Unit = iota
	Percent
	BasisPoints
	Cents
	Years
	Months
	Weeks
	Days
)

// Scale returns what one of the unit is as a decimal, in money or in years.
func (u Unit) Scale() float64 {
	return [...]float64{1, 0.01, 1e-4, 0.01, 1, 1.0 / 12, 7.0 / calendar.DaysPerYear, 1.0 / calendar.DaysPerYear}[u]
}

var unitWords = map[string]Unit{
	"pct": Percent, "percent": Percent, "bp": BasisPoints, "bps": BasisPoints, "cents": Cents, "cps": Cents,
	"years": Years, "yrs": Years, "yr": Years, "months": Months, "mths": Months, "mos": Months, "mo": Months,
	"weeks": Weeks, "wks": Weeks, "days": Days, "dte": Days,
}

// UnitOf returns the unit in a header, and the header's other words.
func UnitOf(header string) (unit Unit, rest []string) {
	for _, word := range columns.Words(header) {
		if u := unitWords[word]; u != NoUnit {
			unit = u
		} else {
			rest = append(rest, word)
		}
	}
	if strings.Contains(header, "%") {
		unit = Percent
	}
	return unit, rest
}

var tenor = regexp.MustCompile(`^(?:(\d+) ?y ?)??(\d+(?:\.\d+)?)[ -]?(d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)$`)

// Tenor reads text such as 3M, 2 weeks, 1Y6M or O/N as years.
func Tenor(c cell.Value) (years float64, ok bool) {
	if c.Kind() != cell.KindText || len(c.String()) > 12 {
		return 0, false
	}
	text := strings.ToLower(strings.TrimSpace(c.String()))
	switch text {
	case "on", "o/n", "overnight":
		return Days.Scale(), true
	case "t/n":
		return 2 * Days.Scale(), true
	case "s/n":
		return 3 * Days.Scale(), true
	}
	g := tenor.FindStringSubmatch(text)
	if g == nil {
		return 0, false
	}
	whole, _ := strconv.ParseFloat(g[1], 64) // absent is 0
	count, _ := strconv.ParseFloat(g[2], 64) // digits, with at most one point
	return whole + count*[]Unit{Days, Weeks, Months, Years}[strings.IndexByte("dwmy", g[3][0])].Scale(), true
}

// Scaled returns a cell's number times the scale of its column, unless it has a percent sign of its own.
func (v *Values) Scaled(c cell.Value, scale float64) (cell.Value, error) {
	n, err := v.Number(c)
	x, ok := n.Float()
	if !ok || scale == 1 || c.Kind() == cell.KindText && strings.Contains(c.String(), "%") {
		return n, err
	}
	return cell.Number(Round(x * scale)), nil
}

// PercentScale returns the scale of a column of rates, or of vols, whose header says percent.
// Cells formatted as percentages are decimals already. A range has no formats, so there a column
// of small rates could be either, and is an error.
func (v *Values) PercentScale(s *Sheet, col int, rows []int, header string, vols bool) (float64, error) {
	largest := 0.0
	for _, row := range rows {
		c := s.At(row, col)
		if x, ok := v.Float(c); ok && (c.Kind() != cell.KindText || !strings.Contains(c.String(), "%")) {
			largest = max(largest, math.Abs(x))
		}
	}
	const (
		largestDecimalVol  = 1.5 // under "Vol %", 0.2 is more likely a decimal than a fifth of one percent
		largestDecimalRate = 0.1
	)
	switch {
	case s.Percent[col] || vols && largest <= largestDecimalVol:
		return 1, nil
	case v.Range && 0 < largest && largest <= largestDecimalRate:
		return 0, fmt.Errorf("%g under %s could be %.6g%% or %g%%, since a range does not show its formats; write the column as decimals, under a header that does not say percent",
			largest, cell.Text(header).Quoted(), 100*largest, largest)
	}
	return Percent.Scale(), nil
}

// tickForm matches 110'240, 1'28, '33, 450'2 and 1-28+, with the s that marks a settlement.
var tickForm = regexp.MustCompile(`^(\d{0,4})(['’-])(\d{1,3})(\+?)s?$`)

// Ticks is a price in whole points and fractions of one, as futures on bonds and grains, and
// their options, are quoted.
type Ticks struct {
	Whole, Parts string
	Dash, Half   bool
}

// TicksOf splits text that is spelt like a price in ticks.
func TicksOf(c cell.Value) (t Ticks, ok bool) {
	if c.Kind() != cell.KindText || !strings.ContainsAny(c.String(), "'’-") {
		return t, false
	}
	g := tickForm.FindStringSubmatch(strings.TrimSpace(c.String()))
	if g == nil || g[1] == "" && g[2] == "-" {
		return t, false
	}
	return Ticks{Whole: g[1], Parts: g[3], Dash: g[2] == "-", Half: g[4] != ""}, true
}

// Sure reports whether the text can be nothing else: not Swiss thousands, as 1'280 may be, nor a
// number guarded as text, as '33 may be, nor a date.
func (t Ticks) Sure() bool { return !t.Dash && t.Whole != "" && (len(t.Parts) < 3 || t.Whole == "0") }

// Price returns the price where a point has so many ticks. One digit counts eighths of a point. A
// third digit is the first decimal of eighths of a tick, so that 2 is a quarter and 5 a half.
func (t Ticks) Price(perPoint float64) (price float64, ok bool) {
	whole, _ := strconv.ParseFloat(t.Whole, 64) // absent is 0
	ticks, _ := strconv.ParseFloat(t.Parts[:min(len(t.Parts), 2)], 64)
	switch {
	case len(t.Parts) == 1:
		perPoint = 8
	case len(t.Parts) == 3:
		eighths := strings.IndexByte("01235678", t.Parts[2])
		if eighths < 0 {
			return 0, false
		}
		ticks += float64(eighths) / 8
	}
	if t.Half {
		ticks += 0.5
	}
	return whole + ticks/perPoint, ticks < perPoint
}
