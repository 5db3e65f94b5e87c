package american

import (
	"math"

	"snell/functions/boundary"
	"snell/functions/option"
)

// Region returns the spots at which exercise is optimal today; m.Spot is ignored.
// It is empty where early exercise never pays. At expiry it is the limit of the
// region just before (Proposition 1.4.4), not the whole of the money.
func Region(c option.Contract, m option.Market) (option.Region, error) {
	life := c
	if c.Expiry < shortestLife {
		life.Expiry = 1 // any life gives the same X
	}
	var p put
	m.Spot = c.Strike
	if err := p.reduce(life, m, 0); err != nil || !p.early {
		return option.Region{}, err
	}

	logBoundary := p.logLimit
	var entry boundary.Entry
	switch {
	case c.Expiry < shortestLife:
	case boundary.Lookup(&entry, p.Put, p.logLimit):
		logBoundary -= p.V * entry.Today()
	default:
		solution, err := boundary.Cached(p.Put)
		if err != nil {
			return option.Region{}, err
		}
		logBoundary -= p.V * solution.Depth(1)
	}
	return beyond(c, logBoundary), nil
}

// shortestLife, in years, leaves the boundary within 1e-8 of its limit.
const shortestLife = 1e-20

// beyond returns a contract's region from the unit put's boundary.
func beyond(c option.Contract, logBoundary float64) option.Region {
	critical := c.Strike * math.Exp(-c.Type.Sign()*logBoundary)
	if critical == 0 || math.IsInf(critical, 0) {
		return option.Region{}
	}
	return option.Beyond(c.Type, critical)
}
