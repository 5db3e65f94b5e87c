package reference

import (
	"math"
	"math/rand/v2"
	"testing"

	"snell/functions/option"
)

// Near fails the test unless got is within tolerance of want. NaN is near nothing.
func Near(t testing.TB, what any, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%v: got %.12g, want %.12g: off by %.2g, allowed %.2g", what, got, want, got-want, tolerance)
	}
}

// Must returns a value whose error the test does not expect, and panics on one.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Dice draws test inputs from a fixed seed.
type Dice struct{ *rand.Rand }

// NewDice returns dice with this seed.
func NewDice(seed uint64) Dice { return Dice{rand.New(rand.NewPCG(seed, seed))} }

// Between draws evenly.
func (d Dice) Between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// Spanning draws evenly in the logarithm.
func (d Dice) Spanning(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

// Desk draws a contract with a strike of 100 from the range that a desk meets. One in four
// has a yield of 0, one in four equal to the rate, and one in four just off it.
func (d Dice) Desk() (option.Contract, option.Market) {
	c := option.Contract{Type: option.Type(2*d.IntN(2) - 1), Strike: 100, Expiry: d.Spanning(1.0/365, 3)}
	m := option.Market{Rate: d.Between(0.001, 0.1), Vol: d.Spanning(0.08, 1.2)}
	spread := m.Vol * math.Sqrt(c.Expiry)
	m.Yield = [...]float64{0, m.Rate, m.Rate * math.Exp(min(spread, 0.3)*d.Between(-1, 1)), d.Between(0, 0.08)}[d.IntN(4)]
	m.Spot = 100 * math.Exp(spread*d.Between(-2.5, 2.5))
	return c, m
}

// Tries returns how many random cases to run: a tenth of n under -short, which the slow
// runs under qemu and the race detector use.
func Tries(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

// Lengthy skips under -short a test whose statistics need every one of its cases.
func Lengthy(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it is too long for -short")
	}
}
