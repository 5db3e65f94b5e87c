package valuation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/internal/market"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/records/contracts"
)

// setRates gives each contract the zero rate to its expiry, if there is a curve.
func setRates(all []*contracts.Contract, rates []records.Rate) error {
	curves := map[calendar.Date]*market.Curve{}
	for _, c := range all {
		if rates == nil || math.IsNaN(c.Expiry) {
			continue
		}
		day := c.Date.Day()
		if curves[day] == nil {
			curve, why := curveOn(day, rates)
			if why != "" {
				p := problem.Problem{Kind: problem.Invalid, Field: "rates", Message: "the zero curve " + why}
				return &p
			}
			curves[day] = curve
		}
		c.Rate = curves[day].At(c.Expiry)
		if c.Future && c.YieldFrom == contracts.Assumed {
			c.Yield = c.Rate
		}
	}
	return nil
}

// curveOn returns the curve as seen from a day, which is 0 if it is not known, or else why there is none.
func curveOn(day calendar.Date, rates []records.Rate) (*market.Curve, string) {
	rates, err := records.RatesOn(rates, day)
	if err != nil {
		return nil, err.Error()
	}
	var points []records.Rate
	for _, r := range rates {
		if r.Date != 0 && day == 0 {
			return nil, "has dates, but the chain has no valuation date; give one, or use tenors such as 3M"
		} else if r.Date != 0 {
			r.Years = day.Until(r.Date)
		}
		if r.Years >= 0 {
			points = append(points, r)
		}
	}
	if points == nil {
		return nil, fmt.Sprintf("has no date after %v; it must hold rates to future dates, not a history of rates", day)
	}
	slices.SortStableFunc(points, func(a, b records.Rate) int { return cmp.Compare(a.Years, b.Years) })
	var curve market.Curve
	for i, r := range points {
		if i > 0 && r.Years == points[i-1].Years && r.Rate != points[i-1].Rate {
			return nil, fmt.Sprintf("has two rates for one time, in rows %d and %d; keep one day's curve", points[i-1].Row+1, r.Row+1)
		}
		curve.Add(r.Years, r.Rate)
	}
	return &curve, ""
}

// Curve says which rates the zero curve gave.
func (c *Chain) Curve() string {
	low, high := math.Inf(1), math.Inf(-1)
	for i := range c.rows {
		low, high = min(low, c.rows[i].Rate), max(high, c.rows[i].Rate)
	}
	line := fmt.Sprintf("rate: from a zero curve of %d points", len(c.Rates))
	if slices.ContainsFunc(c.Rates, func(r records.Rate) bool { return r.AsOf != c.Rates[0].AsOf }) {
		line = "rate: from the latest zero curve up to the valuation date"
	}
	if low <= high {
		line += fmt.Sprintf(", %.3f%% to %.3f%% at these expiries", 100*low, 100*high)
	}
	return line
}
