package lsm

import (
	"math"

	"snell/functions/european"
	"snell/functions/fastmath"
	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/payoff"
)

// exactEuropean returns the formula for the contract's European value, or nil if it has
// none: Black-Scholes, and the best or worst of two assets, or of any number that are
// independent. As a control variate it must be exact, so doubtful cases are left out.
func exactEuropean(c *Contract) func(spots []float64, left float64) float64 {
	kind := c.Payoff.Kind
	sign := 1 - 2*float64(kind%2) // the calls are the even kinds
	least, most := math.Inf(1), 0.0
	for _, a := range c.Assets {
		least, most = min(least, a.Vol), max(most, a.Vol)
	}
	switch {
	case c.Model != nil || len(c.Dividends) > 0 || kind > payoff.MinPut:
	case kind <= payoff.Put:
		a := c.Assets[0]
		return func(spots []float64, left float64) float64 {
			return european.Price(option.Contract{Type: option.Type(sign), Strike: c.Payoff.Strike, Expiry: left},
				option.Market{Spot: spots[0], Rate: c.Rate, Yield: a.Yield, Vol: a.Vol})
		}
	case most > 3*least || most*math.Sqrt(c.left(-1)) > 2:
	case c.Factor == nil:
		return extremeOfIndependent(c, sign, gauss.Legendre(int(20*most/least)))
	case len(c.Assets) == 2 && math.Abs(c.correlation(0, 1)) <= 0.9:
		return extremeOfTwo(c, sign)
	}
	return nil
}

// extremeOfIndependent integrates the chance that the best asset ends above x, over x
// from the strike up; or for a put, that the worst ends below x.
func extremeOfIndependent(c *Contract, sign float64, nodes []gauss.Node) func([]float64, float64) float64 {
	return func(spots []float64, left float64) float64 {
		var mean, overSpread [MaxAssets]float64
		// In y = sign·ln x, the chance is 1 below low and 0 above high.
		strike := sign * fastmath.Log(c.Payoff.Strike)
		low, high := strike, strike
		for i, a := range c.Assets {
			spread := a.Vol * math.Sqrt(left)
			mean[i], overSpread[i] = sign*(fastmath.Log(spots[i])+(c.Rate-a.Yield)*left-spread*spread/2), 1/spread
			low, high = max(low, mean[i]-5*spread), max(high, mean[i]+(5.3+spread)*spread)
		}
		sum := sign * (fastmath.Exp(sign*low) - c.Payoff.Strike)
		for _, node := range nodes {
			y, none := low+(high-low)*node.X, 1.0
			for i := range spots {
				if d := (y - mean[i]) * overSpread[i]; d < 6.5 {
					none *= normal.CDF(d)
				}
			}
			sum += (high - low) * node.W * fastmath.Exp(sign*y) * (1 - none)
		}
		return sum * fastmath.Exp(-c.Rate*left)
	}
}

// extremeOfTwo is Stulz's formula.
func extremeOfTwo(c *Contract, sign float64) func([]float64, float64) float64 {
	a, b, rho := c.Assets[0], c.Assets[1], c.correlation(0, 1)
	between := math.Sqrt(a.Vol*a.Vol + b.Vol*b.Vol - 2*rho*a.Vol*b.Vol)
	joint := [3]func(x, y float64) float64{bivariate((a.Vol - rho*b.Vol) / between), bivariate((b.Vol - rho*a.Vol) / between), bivariate(rho)}
	return func(spots []float64, left float64) float64 {
		root := math.Sqrt(left)
		stocks, cash := [2]float64{spots[0] * fastmath.Exp(-a.Yield*left), spots[1] * fastmath.Exp(-b.Yield*left)}, c.Payoff.Strike*fastmath.Exp(-c.Rate*left)
		var sum float64
		var short [2]float64
		for i, asset := range c.Assets {
			d := fastmath.Log(stocks[i]/cash)/(asset.Vol*root) + asset.Vol*root/2
			leads := fastmath.Log(stocks[i]/stocks[1-i])/(between*root) + between*root/2
			sum, short[i] = sum+stocks[i]*joint[i](sign*d, sign*leads), -sign*(d-asset.Vol*root)
		}
		return sign * (sum - cash*(1-joint[2](short[0], short[1])))
	}
}

// bivariate returns the normal distribution of two variables with this correlation, by
// integrating its derivative in θ = asin ρ. It is good to 1e-9 for |ρ| ≤ 0.995.
func bivariate(rho float64) func(x, y float64) float64 {
	type node struct{ weight, sin, overCos2 float64 }
	var nodes []node
	for _, n := range gauss.Legendre(int(8 + 4/math.Sqrt(1-rho*rho))) {
		sin, cos := math.Sincos(n.X * math.Asin(rho))
		nodes = append(nodes, node{n.W * math.Asin(rho) / (2 * math.Pi), sin, 1 / (cos * cos)})
	}
	return func(x, y float64) float64 {
		sum := normal.CDF(x) * normal.CDF(y)
		for _, n := range nodes {
			sum += n.weight * fastmath.Exp((x*y*n.sin-(x*x+y*y)/2)*n.overCos2)
		}
		return sum
	}
}
