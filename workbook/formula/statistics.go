package formula

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"snell/functions/cell"
	"snell/functions/normal"
	"snell/functions/syntax"
)

func statistics() map[string]builtIn {
	normalDistribution := scalar(4, 4, func(r *row) cell.Value { return bell(r.number(0), r.number(1), r.number(2), r.flag(3, true)) })
	normalInverse := scalar(3, 3, func(r *row) cell.Value { return quantile(r.number(0), r.number(1), r.number(2)) })
	standardInverse := scalar(1, 1, func(r *row) cell.Value { return quantile(r.number(0), 0, 1) })
	forecast := builtIn{3, 3, func(s *scope, args []*syntax.Node) operand {
		p := s.pairs(args[1], args[2])
		return s.each(func(r *row) cell.Value { return p.predict(r.number(0)) }, s.values(s.eval(args[0])))
	}}
	rankBy := builtIn{2, 3, rank}
	return map[string]builtIn{
		"NORM.DIST": normalDistribution, "NORMDIST": normalDistribution, "NORM.INV": normalInverse, "NORMINV": normalInverse,
		"NORMSDIST": one(normal.CDF), "NORMSINV": standardInverse, "NORM.S.INV": standardInverse,
		"NORM.S.DIST": scalar(2, 2, func(r *row) cell.Value { return bell(r.number(0), 0, 1, r.flag(1, true)) }),

		"PRODUCT": {1, many, func(s *scope, args []*syntax.Node) operand { return single(s.sample(args).product()) }},
		"SUMSQ":   ofSample(func(x []float64) float64 { return floats.Dot(x, x) }),
		"MEDIAN":  ofSample(func(x []float64) float64 { return percentile(slices.Sorted(slices.Values(x)), 0.5) }),
		"SMALL":   ofSorted(func(x []float64, k float64) float64 { return nth(x, k) }),
		"LARGE":   ofSorted(func(x []float64, k float64) float64 { return nth(x, float64(len(x)+1)-k) }),

		"PERCENTILE": ofSorted(percentile), "PERCENTILE.INC": ofSorted(percentile), "RANK": rankBy, "RANK.EQ": rankBy,

		"FORECAST": forecast, "FORECAST.LINEAR": forecast,
		"INTERCEPT": ofPairs(func(p pairs) cell.Value { return p.predict(0) }),
		"SLOPE":     ofPairs(func(p pairs) cell.Value { return divide(p.xy, p.xx) }),
		"CORREL":    ofPairs(func(p pairs) cell.Value { return divide(p.xy, math.Sqrt(p.xx*p.yy)) }),
	}
}

func bell(x, mean, deviation float64, cumulative bool) cell.Value {
	switch z := (x - mean) / deviation; {
	case deviation <= 0:
		return errorValue(numError)
	case cumulative:
		return number(normal.CDF(z))
	default:
		return number(normal.PDF(z) / deviation)
	}
}

func quantile(p, mean, deviation float64) cell.Value {
	if p <= 0 || p >= 1 || deviation <= 0 {
		return errorValue(numError)
	}
	return number(mean + deviation*distuv.UnitNormal.Quantile(p))
}

func ofSample(f func([]float64) float64) builtIn {
	return builtIn{1, many, func(s *scope, args []*syntax.Node) operand {
		m := s.sample(args)
		return single(cmp.Or(m.failure, number(f(m.x))))
	}}
}

// ascending returns the numbers of an argument in order. Those of a large range are kept.
func (s *scope) ascending(n *syntax.Node) (m sample) {
	o := s.source(n)
	if known, ok := s.caches.samples[o.reference]; ok {
		return known
	}
	for _, ref := range o.references() {
		s.cellsOf(ref, everyCell, m.add)
	}
	for _, v := range s.direct(n, o.grid.Cells) {
		m.add(v)
	}
	slices.Sort(m.x)
	if o.page != nil && len(m.x) >= large {
		s.caches.spend(len(m.x))
		put(&s.caches.samples, o.reference, m)
	}
	return m
}

func ofSorted(f func(sorted []float64, k float64) float64) builtIn {
	return builtIn{2, 2, func(s *scope, args []*syntax.Node) operand {
		m := s.ascending(args[0])
		return s.each(func(r *row) cell.Value {
			k := r.number(0)
			r.refuse(m.failure)
			return number(f(m.x, k))
		}, s.values(s.eval(args[1])))
	}}
}

// nth counts from 1, and is NaN outside the list.
func nth(x []float64, n float64) float64 {
	if n < 1 || n > float64(len(x)) {
		return math.NaN()
	}
	return x[int(n)-1]
}

// percentile interpolates at place p(n−1), counting from 0.
func percentile(sorted []float64, p float64) float64 {
	if p < 0 || p > 1 {
		return math.NaN()
	}
	at := 1 + p*float64(len(sorted)-1)
	below, above := nth(sorted, math.Floor(at)), nth(sorted, math.Ceil(at))
	return below + (at-math.Floor(at))*(above-below)
}

func rank(s *scope, args []*syntax.Node) operand {
	m := s.ascending(args[1])
	if isError(m.failure) {
		s.unsupported("RANK among errors")
	}
	return s.each(func(r *row) cell.Value {
		x := r.number(0)
		below, found := slices.BinarySearch(m.x, x)
		notAbove, _ := slices.BinarySearch(m.x, math.Nextafter(x, math.Inf(1)))
		switch {
		case !found:
			return noValue
		case r.flag(1, false):
			return count(below + 1)
		}
		return count(len(m.x) - notAbove + 1)
	}, s.arguments(append([]*syntax.Node{args[0]}, args[2:]...))...)
}

// pairs holds the means of some points, and the sums of products of their distances from them.
type pairs struct {
	meanX, meanY, xx, xy, yy float64
	failure                  cell.Value
}

// pairs takes the places at which both arguments hold a number.
func (s *scope) pairs(ys, xs *syntax.Node) (p pairs) {
	y, x := s.whole(ys).Cells, s.whole(xs).Cells
	if len(x) != len(y) {
		return pairs{failure: noValue}
	}
	var points [][2]float64
	for i := range x {
		u, hasX := x[i].Float()
		v, hasY := y[i].Float()
		switch {
		case isError(y[i]):
			return pairs{failure: y[i]}
		case isError(x[i]):
			return pairs{failure: x[i]}
		case hasX && hasY:
			points, p.meanX, p.meanY = append(points, [2]float64{u, v}), p.meanX+u, p.meanY+v
		}
	}
	p.meanX, p.meanY = p.meanX/float64(len(points)), p.meanY/float64(len(points))
	for _, point := range points {
		u, v := point[0]-p.meanX, point[1]-p.meanY
		p.xx, p.xy, p.yy = p.xx+u*u, p.xy+u*v, p.yy+v*v
	}
	return p
}

// predict returns the line of least squares at x.
func (p pairs) predict(x float64) cell.Value {
	if p.xx == 0 {
		return cmp.Or(p.failure, errorValue(divError))
	}
	return number(p.meanY + p.xy/p.xx*(x-p.meanX))
}

func ofPairs(f func(pairs) cell.Value) builtIn {
	return builtIn{2, 2, func(s *scope, args []*syntax.Node) operand {
		p := s.pairs(args[0], args[1])
		return single(cmp.Or(p.failure, f(p)))
	}}
}
