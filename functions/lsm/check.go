package lsm

import (
	"errors"
	"math"

	"snell/functions/payoff"
)

// ErrDividends is the error for cash dividends on a contract with several assets.
var ErrDividends = errors.New("cash dividends are for one asset")

var errSteep = errors.New("payoff grows so fast that its value is infinite, or rests on paths too rare to be drawn; cap it with MIN")

// check refuses a contract that simulation cannot value.
func (c *Contract) check(expiry float64) error {
	if len(c.Dividends) > 0 && len(c.Assets) > 1 {
		return ErrDividends
	}
	if c.Payoff.Kind != payoff.Formula {
		return nil
	}
	for moved := -1; moved < len(c.Assets); moved++ {
		if c.steep(expiry, moved, 1) || c.steep(expiry, moved, -1) {
			return errSteep
		}
	}
	return nil
}

// steepest bounds the growth of a payoff's logarithm for each standard deviation of a spot. One that
// grows by g has its mean from the paths around g deviations out, and 3 in 10 million go beyond 5.
const steepest = 5

// steep reports whether the payoff at expiry outgrows that far from today, as one asset, or for −1
// every asset, moves up or down. It looks at two steps, since one may hold a mere jump.
func (c *Contract) steep(expiry float64, moved int, direction float64) bool {
	today, end := make([]float64, len(c.Assets)), make([]float64, len(c.Assets))
	pays := func(deviations float64) float64 {
		for i, a := range c.Assets {
			today[i], end[i] = a.Spot, a.Spot
			if moved < 0 || i == moved {
				end[i] *= math.Exp(direction * deviations * a.Vol * math.Sqrt(expiry))
			}
		}
		from, to := payoff.Mean(today), payoff.Mean(end)
		return c.Payoff.Value(&payoff.State{Spots: end, Time: expiry, Average: (from + to) / 2, High: max(from, to), Low: min(from, to)})
	}
	near, middle, far := pays(7), pays(8), pays(9)
	return near > 0 && middle >= math.Exp(steepest)*near && far >= math.Exp(steepest)*middle
}
