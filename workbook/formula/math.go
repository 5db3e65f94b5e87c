package formula

import (
	"math"

	"snell/functions/cell"
)

func mathematics() map[string]builtIn {
	away := func(x float64) float64 { return math.Copysign(math.Ceil(math.Abs(x)), x) }
	return map[string]builtIn{
		"ABS": one(math.Abs), "SQRT": one(math.Sqrt), "EXP": one(math.Exp), "LN": one(math.Log), "LOG10": one(math.Log10),
		"INT":   one(func(x float64) float64 { return roundTo(x, 0, math.Floor) }),
		"SIGN":  one(func(x float64) float64 { return float64(order(cell.Number(x), cell.Value{})) }),
		"PI":    constant(cell.Number(math.Pi)),
		"POWER": two(power),
		"LOG":   scalar(1, 2, logarithm),
		"MOD":   two(modulo),
		"ROUND": rounding(2, math.Round), "ROUNDDOWN": rounding(2, math.Trunc), "TRUNC": rounding(1, math.Trunc), "ROUNDUP": rounding(2, away),
		"MROUND": toolPak(2, scalar(2, 2, func(r *row) cell.Value {
			x, step := r.number(0), r.number(1)
			if x*step < 0 {
				return errorValue(numError)
			}
			// Excel does not round the quotient first, so MROUND(6.05, 0.1) is 6.
			return multiple(x, step, func(float64) float64 { return math.Round(x / step) })
		})),
		"CEILING": two(func(x, step float64) cell.Value {
			if x > 0 && step < 0 {
				return errorValue(numError)
			}
			return multiple(x, step, math.Ceil)
		}),
		"FLOOR": two(func(x, step float64) cell.Value {
			if x > 0 && step < 0 {
				return errorValue(numError)
			} else if step == 0 && x != 0 {
				return errorValue(divError)
			}
			return multiple(x, step, math.Floor)
		}),
	}
}

func one(f func(float64) float64) builtIn {
	return scalar(1, 1, func(r *row) cell.Value { return number(f(r.number(0))) })
}

func two(f func(x, y float64) cell.Value) builtIn {
	return scalar(2, 2, func(r *row) cell.Value { return f(r.number(0), r.number(1)) })
}

func constant(v cell.Value) builtIn { return scalar(0, 0, func(*row) cell.Value { return v }) }

func logarithm(r *row) cell.Value {
	x, base := r.number(0), r.or(1, 10)
	if x <= 0 || base <= 0 {
		return errorValue(numError)
	}
	if base == 10 {
		return number(math.Log10(x))
	}
	return divide(math.Log(x), math.Log(base))
}

// modulo has the sign of the divisor.
func modulo(x, y float64) cell.Value {
	if y == 0 {
		return errorValue(divError)
	}
	rest := math.Mod(x, y)
	if rest != 0 && (rest < 0) != (y < 0) {
		rest += y
	}
	return number(rest)
}

// multiple rounds to a multiple of a step.
func multiple(x, step float64, round func(float64) float64) cell.Value {
	if step == 0 {
		return cell.Number(0)
	}
	return number(round(significant(x/step)) * step)
}

// rounding works on the decimal that Excel shows, so that 2.675 rounds up.
func rounding(least int, f func(float64) float64) builtIn {
	return scalar(least, 2, func(r *row) cell.Value { return number(roundTo(r.number(0), r.integer(1, 0), f)) })
}

func roundTo(x float64, digits int, f func(float64) float64) float64 {
	scale := math.Pow10(min(max(digits, -digits), 308))
	switch {
	case digits < 0:
		return f(significant(x/scale)) * scale
	case math.Abs(x*scale) >= 1e15: // it has no such digit
		return x
	}
	return f(significant(x*scale)) / scale
}
