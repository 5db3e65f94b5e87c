package market

import "slices"

// Curve is a term structure of rates or yields. Between its points, rate × time is linear,
// so the forward rate is constant; before the first and after the last, that point's holds.
// The empty curve is 0.
type Curve struct{ times, rates []float64 }

// Add appends a point. One that is no later than the last is ignored.
func (c *Curve) Add(years, rate float64) {
	if n := len(c.times); n == 0 || years > c.times[n-1] {
		c.times, c.rates = append(c.times, years), append(c.rates, rate)
	}
}

// At returns the rate to a time.
func (c *Curve) At(years float64) float64 {
	i, exact := slices.BinarySearch(c.times, years)
	switch {
	case len(c.times) == 0:
		return 0
	case exact || i == 0:
		return c.rates[i]
	case i == len(c.times) || c.rates[i-1] == c.rates[i]:
		return c.rates[i-1]
	}
	share := (years - c.times[i-1]) / (c.times[i] - c.times[i-1])
	return ((1-share)*c.rates[i-1]*c.times[i-1] + share*c.rates[i]*c.times[i]) / years
}

// Flat returns the term structure that is x at every time.
func Flat(x float64) func(years float64) float64 { return func(float64) float64 { return x } }
