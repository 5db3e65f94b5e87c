package european

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/normal"
	"snell/functions/option"
)

// Range returns the limits of the price as the vol goes to 0 and to infinity.
func Range(c option.Contract, m option.Market) option.PriceRange {
	stock, cash := m.Spot*fastmath.Exp(-m.Yield*c.Expiry), c.Strike*fastmath.Exp(-m.Rate*c.Expiry)
	r := option.PriceRange{Floor: max(c.Type.Sign()*(stock-cash), 0), Ceiling: cash, Scale: max(stock, cash)}
	if c.Type == option.Call {
		r.Ceiling = stock
	}
	return r
}

// ImpliedVol returns the vol at which the option is worth price; m.Vol is
// ignored. If there is none, the error is an [option.NoValue] that says why.
func ImpliedVol(c option.Contract, m option.Market, price float64) (float64, error) {
	r := Range(c, m)
	if err := r.Check(c, price); err != nil {
		return 0, err
	}
	vol := Invert(c, m, price-r.Floor, 1e-6)
	if vol > option.MaxVol*(1+1e-9) {
		return 0, option.AboveMaxVol(price)
	}
	return min(vol, option.MaxVol), nil
}

// Invert returns the vol that gives the option this time value, the excess of its
// price over the floor of its Range, within which the price must lie. It stops
// after a relative step below lastStep; the error left is about the cube of that.
//
// By parity the time value is that of the option out of the money. As a share of
// e^(−rT)√(FK), with x = −|ln(F/K)| and v = σ√T, it is
//
//	b(v) = e^(x/2) N(x/v + v/2) − e^(−x/2) N(x/v − v/2).
//
// Halley's method is applied to ln b, which is concave in v, within a bracket.
func Invert(c option.Contract, m option.Market, timeValue, lastStep float64) float64 {
	x := -math.Abs(LogMoneyness(c, m) + (m.Rate-m.Yield)*c.Expiry)
	target := timeValue * fastmath.Exp((m.Rate+m.Yield)*c.Expiry/2) / (math.Sqrt(m.Spot) * math.Sqrt(c.Strike))
	half := fastmath.Exp(x / 2)

	// Two lower bounds, from b ≤ v·φ(0) and b ≤ exp(−x²/2v²); their sum is a good start.
	atMoney, inWing := target/normal.PeakDensity, -x/math.Sqrt(max(-2*fastmath.Log(target), 1e-3))
	low, high := atMoney, math.Inf(1)
	v := atMoney + 1.25*inWing
	for range 200 {
		d1, d2 := x/v+v/2, x/v-v/2
		b := half*normal.CDF(d1) - normal.CDF(d2)/half
		if x == 0 {
			b = math.Erf(v / (2 * math.Sqrt2)) // the same, without the cancellation
		}
		if b < target {
			low = v
		} else {
			high = v
		}
		slope := half * normal.PDF(d1) / b
		step := fastmath.Log(target/b) / slope
		step /= max(1+step*(d1*d2/v-slope)/2, 0.5)
		if math.Abs(step) <= lastStep*v {
			v += step
			break
		}
		if v += step; !(low < v && v < high) {
			v = min((low+high)/2, 2*low+inWing)
		}
	}
	return v / math.Sqrt(c.Expiry)
}
