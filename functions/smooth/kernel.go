package smooth

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/fastmath"
	"snell/functions/parallel"
	"snell/functions/regress"
	"snell/functions/root"
)

// Vector is a place among up to four variables. Those not in use are 0.
type Vector [4]float64

// Observation is a value at a place, with a positive weight.
type Observation struct {
	X    Vector
	Y, W float64
}

// Kernel is a regression with a product of Gaussians, each bandwidth being a standard
// deviation: Nadaraya and Watson's, or the local linear one.
type Kernel struct {
	// Bandwidths is 0 for a variable that is not used.
	Bandwidths Vector
	GCV        float64
	linear     bool
	data       []Observation // in order of the first variable
}

// Weights below exp(−cut) of the largest are left out: those that are lost in rounding for
// a value, and rather more while the bandwidths are chosen.
const (
	exactCut  = 36
	searchCut = 10
)

// NewKernel fits some observations. A bandwidth that is 0 is chosen by GCV, unless its
// variable is constant. GCV is estimated at up to 400 of the observations, each smoothed
// from all of them, so the work is linear in their number.
func NewKernel(ctx context.Context, data []Observation, given Vector, linear bool) (*Kernel, error) {
	k := &Kernel{Bandwidths: given, linear: linear, data: slices.Clone(data)}
	slices.SortStableFunc(k.data, func(a, b Observation) int { return cmp.Compare(a.X[0], b.X[0]) })
	var low, high Vector
	for v := range given {
		if given[v] == 0 {
			low[v], high[v] = k.searchRange(v)
			k.Bandwidths[v] = math.Sqrt(low[v] * high[v] / 4)
		}
	}
	var err error
	for _, share := range []float64{0.1, 0.1} {
		for v := range given {
			if high[v] == 0 {
				continue
			}
			k.Bandwidths[v] = math.Exp(root.Summit(func(logWidth float64) float64 {
				k.Bandwidths[v] = math.Exp(logWidth)
				err = cmp.Or(err, k.score(ctx))
				return -k.GCV
			}, math.Log(low[v]), math.Log(high[v]), share))
			low[v], high[v] = max(low[v], k.Bandwidths[v]/2), min(high[v], k.Bandwidths[v]*2)
		}
	}
	return k, cmp.Or(err, k.score(ctx))
}

// searchRange bounds a bandwidth: from half the usual gap between a variable's values,
// below which the fit is a staircase, up to its range. Both are 0 for a constant.
func (k *Kernel) searchRange(v int) (low, high float64) {
	values := make([]float64, len(k.data))
	for i, o := range k.data {
		values[i] = o.X[v]
	}
	slices.Sort(values)
	values = slices.Compact(values)
	if high = values[len(values)-1] - values[0]; high <= 1e-9*math.Abs(values[0]) {
		return 0, 0
	}
	for i := range values[1:] {
		values[i] = values[i+1] - values[i]
	}
	gaps := values[:len(values)-1]
	slices.Sort(gaps)
	return max(gaps[len(gaps)/2]/2, high/2000), high
}

func (k *Kernel) score(ctx context.Context) error {
	n := min(len(k.data), 400)
	residuals, leverages := make([]float64, n), make([]float64, n)
	place := func(i int) *Observation { return &k.data[(2*i+1)*len(k.data)/(2*n)] }
	err := parallel.For(ctx, n, 50, func(from, to int) {
		for i := from; i < to; i++ {
			fit, own := k.smooth(place(i).X, searchCut)
			residuals[i], leverages[i] = place(i).Y-fit, own*place(i).W
		}
	})
	var squares, weights, trace float64
	for i, r := range residuals {
		squares, weights, trace = squares+place(i).W*r*r, weights+place(i).W, trace+leverages[i]/float64(n)
	}
	k.GCV = squares / weights / ((1 - trace) * (1 - trace))
	if trace > 0.999 {
		k.GCV = math.MaxFloat64 // it only repeats the data
	}
	return err
}

// At returns the fitted value.
func (k *Kernel) At(x Vector) float64 {
	fit, _ := k.smooth(x, exactCut)
	return fit
}

// smooth returns the fit at x, and the share in it of an observation of weight 1 at x itself.
func (k *Kernel) smooth(x Vector, cut float64) (fit, own float64) {
	var scale Vector
	used := 0
	for v, h := range k.Bandwidths {
		if h > 0 {
			scale[v], used = 1/(math.Sqrt2*h), v+1
		}
	}
	// The sums are relative to the nearest observation so far, so that none underflows.
	const size = len(x) + 1
	var gram [size * size]float64
	var moment [size]float64
	nearest := math.Inf(1)
	middle, _ := slices.BinarySearchFunc(k.data, x[0], func(o Observation, x float64) int { return cmp.Compare(o.X[0], x) })
	for _, step := range [2]int{1, -1} {
		for i := middle + min(step, 0); 0 <= i && i < len(k.data); i += step {
			o := &k.data[i]
			z := [size]float64{1, (o.X[0] - x[0]) * scale[0], (o.X[1] - x[1]) * scale[1], (o.X[2] - x[2]) * scale[2], (o.X[3] - x[3]) * scale[3]}
			if z[1]*z[1] > nearest+cut {
				break
			}
			distance := z[1]*z[1] + z[2]*z[2] + z[3]*z[3] + z[4]*z[4]
			if distance > nearest+cut {
				continue
			}
			if distance < nearest {
				shrink := fastmath.Exp(distance - nearest)
				for j := range gram {
					gram[j] *= shrink
				}
				for j := range moment {
					moment[j] *= shrink
				}
				nearest = distance
			}
			w := o.W * fastmath.Exp(nearest-distance)
			gram[0], moment[0] = gram[0]+w, moment[0]+w*o.Y
			for a := 1; k.linear && a <= used; a++ {
				moment[a] += w * z[a] * o.Y
				for b := range a + 1 {
					gram[a*size+b] += w * z[a] * z[b]
				}
			}
		}
	}
	if !k.linear {
		return moment[0] / gram[0], 1 / gram[0]
	}
	// A little ridge on the slopes keeps a variable that hardly varies nearby from being extrapolated.
	for a := 1; a < size; a++ {
		gram[a*size+a] += 1e-6 * gram[0]
	}
	first := (&regress.Normal{Size: size, Gram: gram[:], Moment: []float64{1, 0, 0, 0, 0}}).Solve()
	for a, c := range first {
		fit += c * moment[a]
	}
	return fit, first[0]
}
