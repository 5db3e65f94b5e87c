package stochvol

import (
	"context"
	"math"
	"math/cmplx"

	"snell/functions/european"
	"snell/functions/option"
)

// meanVariance returns the variance to expect over so many years, on average; for
// LogVariance, that of the median path, roughly.
func (m *Model) meanVariance(years float64) float64 {
	share := decayed(m.Kappa, years) / years
	if m.Kind == LogVariance {
		return m.Theta * math.Pow(m.V0/m.Theta, share)
	}
	return m.Theta + (m.V0-m.Theta)*share
}

// transform returns Heston's E (F_T/F₀)^(½+iu). With a = u² + ¼, b = κ − ρξ(½ + iu),
// d = √(b² + ξ²a), R = −a/(b + d), E = (1 − e^(−dT))/d and y = ξ²RE/2, its logarithm is
//
//	κθR (T − E ln(1+y)/y) − v₀aE / (2 + 2y).
//
// This is the form whose logarithm stays on one branch, arranged not to divide by ξ.
func (m *Model) transform(u, years float64) complex128 {
	a, xi2, t := complex(u*u+0.25, 0), complex(m.VolOfVol*m.VolOfVol, 0), complex(years, 0)
	b := complex(m.Kappa-m.Rho*m.VolOfVol/2, -m.Rho*m.VolOfVol*u)
	d := cmplx.Sqrt(b*b + xi2*a)
	r, e := -a/(b+d), t*(1-d*t/2*(1-d*t/3))
	if !small(d * t) {
		e = (1 - cmplx.Exp(-d*t)) / d
	}
	y := xi2 * r * e / 2
	logOverY := 1 - y*(0.5-y/3)
	if !small(y) {
		logOverY = cmplx.Log(1+y) / y
	}
	return cmplx.Exp(complex(m.Kappa*m.Theta, 0)*r*(t-e*logOverY) - complex(m.V0, 0)*a*e/(2+2*y))
}

// small reports whether three terms of a series in z are better than a formula that cancels.
func small(z complex128) bool { return math.Abs(real(z))+math.Abs(imag(z)) < 1e-4 }

// maxNodes bounds the work of one Fourier integral.
const maxNodes = 1 << 20

// Europeans returns the prices, in Heston's model, of contracts with one positive expiry,
// by Lewis's formula with a Black-Scholes price of the same mean variance w/T as control:
//
//	V = V_BS + e^(−rT) √(FK)/π ∫₀^∞ Re[e^(iu ln(F/K)) (e^(−aw/2) − φ(u))] / a du,  a = u² + ¼,
//
// where φ is transform. The control cancels the poles at ±i/2, so the trapezoid rule
// converges geometrically; its step is halved until that moves no price by 1e-7 of √(FK),
// which leaves about 1e-9. The market's Vol is ignored.
func (m *Model) Europeans(ctx context.Context, contracts []option.Contract, market option.Market) ([]float64, error) {
	years := contracts[0].Expiry
	w := m.meanVariance(years) * years
	market.Vol = math.Sqrt(w / years)
	prices, logs, reach := make([]float64, len(contracts)), make([]float64, len(contracts)), 0.0
	for i, c := range contracts {
		prices[i], logs[i] = european.Price(c, market), european.LogMoneyness(c, market)+(market.Rate-market.Yield)*years
		reach = max(reach, math.Abs(logs[i]))
	}
	if m.VolOfVol*math.Sqrt(years) < 1e-9 || w < 1e-18 {
		return prices, nil
	}

	// sweep sums the integrand at u = first, first + step, … until the rest is negligible.
	nodes, turns, phases := 0, make([]complex128, len(logs)), make([]complex128, len(logs))
	sweep := func(first, step float64) []float64 {
		sums := make([]float64, len(logs))
		for i, k := range logs {
			phases[i], turns[i] = cmplx.Rect(1, first*k), cmplx.Rect(1, step*k)
		}
		for u := first; nodes < maxNodes && (nodes%4096 != 0 || ctx.Err() == nil); u += step {
			a := u*u + 0.25
			phi, control := m.transform(u, years), math.Exp(-a*w/2)
			re, im := (control-real(phi))/a, -imag(phi)/a
			nodes++
			if u == 0 {
				re /= 2
			}
			for i, phase := range phases {
				sums[i], phases[i] = sums[i]+step*(real(phase)*re-imag(phase)*im), phase*turns[i]
			}
			if !(math.Abs(real(phi))+math.Abs(imag(phi))+control > 1e-9*u) {
				break
			}
		}
		return sums
	}
	step := 2 * math.Pi / (2*reach + 12*math.Sqrt(w))
	integrals := sweep(0, step)
	for change := 1.0; !(change < 1e-7*math.Pi); step /= 2 {
		change = 0
		for i, between := range sweep(step/2, step) {
			change, integrals[i] = max(change, math.Abs(between-integrals[i])/2), (integrals[i]+between)/2
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		} else if nodes >= maxNodes {
			return nil, option.NoValue("Heston's formula does not converge for this model; lower volofvol, or bring rho nearer to 0")
		}
	}
	for i, c := range contracts {
		cash := c.Strike * math.Exp(-market.Rate*years)
		stock := market.Spot * math.Exp(-market.Yield*years)
		prices[i] = max(prices[i]+math.Sqrt(stock*cash)*integrals[i]/math.Pi, c.Type.Sign()*(stock-cash), 0)
	}
	return prices, nil
}
