package rollback

import (
	"math"

	"snell/functions/grid"
	"snell/functions/option"
)

// Effort sets the resolution of the coarse solution; the fine one has twice as much.
type Effort struct {
	nodes float64 // per standard deviation of the logarithm of the spot
	steps float64 // over the life
}

var (
	// Draft is good to about 2e-5 of the strike, at a fifth of the cost of Standard.
	Draft = Effort{nodes: 5, steps: 9}
	// Standard is good to about 2e-6 of the strike.
	Standard = Effort{nodes: 16, steps: 28}
	// Fine is good to about 3e-7 of the strike, at eight times the cost of Standard.
	Fine = Effort{nodes: 48, steps: 100}
)

const (
	// reach is how many standard deviations a mesh extends from the spot. Beyond, the
	// value is taken to be linear, which is wrong with a chance of 1e-6 and by little.
	reach = 4.75
	// farReach is how far it extends towards a distant strike, so that a tiny price
	// is still right in relative terms.
	farReach = 9
	// leastSpread keeps the nodes apart by far more than rounding when the vol is tiny.
	leastSpread = 2e-5
	// pastStrike is how far a mesh extends beyond a distant strike, in standard deviations.
	// The paths that pay end within about one of it.
	pastStrike = 2.5
	// linearBelow is how many standard deviations below the strike and every dividend the
	// value is linear in the spot again, with a factor of e more in case the vol is small.
	linearBelow = 3
	// widest is the largest standard deviation that sets the step. Beyond it the value's own
	// growth, like e^x, varies faster than the density does; the time steps grow in number instead.
	widest = 1.5
	// shortSegment is the most by which a step may exceed the one that a segment's own standard
	// deviation asks for. A kink at its end has then spread over several nodes by its start.
	shortSegment = 3
	// finestShare bounds how much finer than usual a short segment's mesh is, since its cost
	// grows alike. With many segments the bound falls, so that the factors sum to finestBudget.
	finestShare, finestBudget = 6, 300
	// mostSpan bounds a mesh, in the standard deviations that its effort's nodes would cover.
	// It binds only in the first, rough look for a region among all spots.
	mostSpan = 100
	// leastSteps is a segment's share of the steps, over the root of its share of the life. A kink
	// at its end spreads like the root of time, so a short one needs more than its length would give.
	leastSteps = 0.7
	// sameStep is a ratio of steps within which neighbouring segments share a mesh. It at most
	// doubles the error of a step, which is less than interpolating would add.
	sameStep = 1.4
	// mildCarry is the interest, as a share of the strike, that exercise may earn before the step
	// narrows: 6% for a year. strongestCarry bounds the narrowing, and so the cost, at its root, 4.
	mildCarry, strongestCarry = 0.06, 16
)

// stage is a segment's coarse mesh, as of the segment's end, and its number of steps.
type stage struct {
	mesh  grid.Mesh
	steps int
}

// plan is a problem laid out for solving.
type plan struct {
	*Problem
	segments []segment
	stages   []stage
	// wide is set when today's spots span more than the first segment's diffusion.
	wide bool
}

// newPlan lays out meshes on which the value is accurate for spots from low to high today.
//
// A mesh is even in x = ln S. Let Σ be the standard deviation of x from today to a segment's end,
// s that over the segment alone, and G the logarithm of the forward's growth by then. The mesh spans
//
//	ln(low) + G − down·Σ  to  ln(high) + G + up·Σ,
//
// lowered by the dividends paid before it, where down and up lie between reach and farReach. Its step is
//
//	h = layer · max(min(Σ, shortSegment·s, widest), min(Σ, widest)/finest) / effort.nodes.
//
// The scheme's error goes as (h/Σ)², so each segment adds about as much of it as any other.
func newPlan(p *Problem, low, high float64, effort Effort) *plan {
	pl := &plan{Problem: p, segments: p.segments()}
	pl.stages = make([]stage, len(pl.segments))
	low, high = math.Log(low), math.Log(high)
	pl.wide = high-low > 2*deviation(pl.segments[0].variance()) // one deviation either side
	pl.cover(pl.measure(low, high, effort))
	return pl
}

func deviation(variance float64) float64 { return max(math.Sqrt(variance), leastSpread) }

// window is the span of ln S that a segment's mesh must cover at its end, and the step that it wants.
type window struct{ low, high, step float64 }

// measure goes forward from today's span of ln S. It returns each segment's window, and sets its time steps.
func (pl *plan) measure(low, high float64, effort Effort) []window {
	var total, growth, smallest float64 = 0, 0, pl.Strike
	for i := range pl.segments {
		s := &pl.segments[i]
		total, growth = total+s.variance(), growth+s.growth()
		if s.dividend > 0 {
			smallest = min(smallest, s.dividend)
		}
	}
	spread := deviation(total)
	away := (math.Log(pl.Strike) - growth - (low+high)/2) / spread // the strike, in deviations above the forward
	down, up := min(max(pastStrike-away, reach), farReach), min(max(pastStrike+away, reach), farReach)
	floor := math.Log(smallest) - math.Abs(growth) - linearBelow*spread - 1

	windows := make([]window, len(pl.segments))
	finest := min(max(finestBudget/float64(len(pl.segments)), 1), finestShare)
	variance, reached := 0.0, 0.0
	for i := range pl.segments {
		s := &pl.segments[i]
		variance += s.variance()
		sd := deviation(variance)
		low, high = low+s.growth()-down*(sd-reached), high+s.growth()+up*(sd-reached)
		reached = sd
		wanted := max(min(sd, shortSegment*math.Sqrt(s.variance()), widest), min(sd, widest)/finest) / effort.nodes
		if pl.Style == option.American {
			wanted *= pl.layer(s)
		}
		windows[i] = window{low, high, max(wanted, (high-low)/(mostSpan*effort.nodes))}

		// A segment gets its share of the time up to its end, less where little has diffused by then.
		share := max(s.length()/s.End*math.Sqrt(sd/spread), leastSteps*math.Sqrt(s.length()/pl.Expiry))
		pl.stages[i].steps = int(math.Ceil(effort.steps * share * max(1, sd/widest)))

		// A drop may reach a spot of 0. The window then stops at floor, and keeps a width of at least a factor of e.
		if s.dividend > 0 {
			high = math.Log(max(math.Exp(high)-s.dividend, math.Exp(min(floor, high))))
			low = math.Log(max(math.Exp(low)-s.dividend, math.Exp(min(floor, low, high-1))))
		}
	}
	return windows
}

// cover goes back from expiry, and sets each segment's mesh.
func (pl *plan) cover(windows []window) {
	// The strike is a node at expiry. Going back, a segment keeps the nodes of the one
	// after it where it can, and so needs no interpolation.
	anchor := math.Log(pl.Strike)
	for i := len(windows) - 1; i >= 0; i-- {
		w := &windows[i]
		if i+1 < len(windows) {
			anchor -= pl.segments[i+1].growth()
			next := windows[i+1].step
			if pl.segments[i].dividend == 0 && next < sameStep*w.step && next > w.step/sameStep {
				w.step = next
			}
		}
		pl.stages[i].mesh = grid.Cover(w.low, w.high, anchor, -pl.Type.Sign()*w.step)
	}
}

// layer is the factor, at most 1, by which a strong reason to exercise narrows the
// step. Gamma jumps by about 2r/σ² at the boundary, and the error is that times the
// square of the step.
func (p *Problem) layer(s *segment) float64 {
	if !p.pays(s.Period) {
		return 1
	}
	earned, lost := p.carry(s.Period)
	return 1 / math.Sqrt(min(max(1, max(earned, earned-lost)*s.End/mildCarry), strongestCarry))
}
