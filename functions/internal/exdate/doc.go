// Package exdate values calls and puts on a stock that pays cash dividends, by going
// back from one ex-date to the one before with no time steps. It is in the engines layer.
// Package vanilla calls it, and falls back to the grid where it reports false.
//
// # Method
//
// Between two ex-dates the model is Black-Scholes, so with τ left to the next one
//
//	V(S, τ) = e^(−rτ) E[G(S_τ)] + ∫ e^(−ru) E[ρ(S_u); S_u is exercised] du,
//
// where G is the value just before the drop, and ρ(S) = ω(qS − rK) is what an exercised
// position earns in a year, with ω = 1 for a call and −1 for a put. This is the
// early-exercise premium formula (Broadie and Detemple, Theorem 1.4.5) with G in
// place of the payoff.
//
// G is held as a few straight pieces, whose expectations are closed forms, plus a small
// remainder at Gauss-Legendre nodes on panels that end at its kinks (ending.go). The
// boundary within a stretch is a polynomial, found by Newton's method on the condition
// that V equals the payoff along it (newton.go). The last stretch reads its boundary
// from the table. V is convex in S, so the region is one interval; a negative yield gives
// it a far edge, which moves so fast that a local formula finds it (edge.go).
//
// # Units
//
// The strike is 1. A level is w = ω·ln S, which rises into the money for both types, so
// "near" and "outer" are low levels and "far" and "inner" high ones.
//
// # Domain
//
// It declines two boundaries under negative rates, a drift of over [steepest] standard
// deviations in a stretch with exercise, a layout of over [mostNodes] nodes, a real
// chance that the dividends use up the stock (floor.go), and any search that fails.
package exdate
