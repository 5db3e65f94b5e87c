package strip

import (
	"math"
	"slices"

	"snell/functions/grid"
	"snell/functions/option"
)

// Claim is a contract that depends on a level, on a stock that pays cash dividends.
type Claim struct {
	// Exercise pays Slope·spot + Constant, if that is positive.
	Slope, Constant float64
	// Early allows exercise at any time, and so just before a dividend or a touch.
	Early bool
	// Capped puts the level in place of a higher spot in the payoff.
	Capped bool
	// If either of these is set, the claim ends when the spot touches the level, or a dividend takes
	// it through. It then pays Rebate, which depends on the time from now, or Becomes another claim.
	Rebate  func(time float64) float64
	Becomes *Claim
}

func (c *Claim) ends() bool { return c.Rebate != nil || c.Becomes != nil }

// leg is a stretch of the life with no ex-date inside it. Its Frame has its length for Expiry.
type leg struct {
	Frame
	start float64
	fall  float64 // the dividend at its end, as seen from the level
	steps int
}

func (l leg) end() float64 { return l.start + l.Expiry }

// legs cuts the life at the ex-dates, and shares out the steps that the whole would get.
func (f Frame) legs(dividends []option.Dividend, steps int) (legs []leg) {
	start := 0.0
	for _, d := range append(slices.Clip(dividends), option.Dividend{Time: f.Expiry}) {
		l := leg{Frame: f, start: start, fall: d.Amount * math.Exp(-f.Growth*d.Time)}
		l.Expiry = d.Time - start
		if l.Expiry <= 1e-12*f.Expiry && legs != nil { // the same moment, but for rounding
			legs[len(legs)-1].fall += l.fall
			continue
		}
		// Each leg starts from a kink or a jump, whose error goes by the root of the leg's length.
		l.steps = int(math.Ceil(float64(steps) * math.Sqrt(l.Expiry/f.Expiry)))
		legs, start = append(legs, l), d.Time
	}
	return legs
}

// lowest returns the least spot that can be reached, which may be negative.
func (f Frame) lowest(spot float64, dividends []option.Dividend) float64 {
	low := spot * math.Exp(-f.Reach())
	for _, d := range dividends {
		low -= d.Amount * math.Exp(-f.Growth*d.Time)
	}
	return low
}

// Reaches reports whether the spot can get to a level, with these dividends.
func (f Frame) Reaches(level float64, dividends []option.Dividend) bool {
	return f.lowest(f.Spot, dividends) < level && level < f.Spot*math.Exp(f.Reach())
}

// The coarse solution's resolution, which leaves about 1e-6 of the strike after extrapolation.
const (
	claimNodes = 40 // per standard deviation over the life
	claimSteps = 48
	// A kink must have spread over a few nodes by the time that it is next interpolated, so a short
	// leg asks for legNodes per standard deviation of its own, up to mostFiner times the usual.
	legNodes  = 6
	mostFiner = 5
	// mostNodes bounds the cost when dividends carry the spot over many standard deviations.
	mostNodes = 6000
)

// Price returns a claim's value at the frame's Spot. The level is today's. If the claim ends
// there, the spot is not on it and [Frame.Reaches] it. Dividends are in order, in (0, Expiry].
func (f Frame) Price(c Claim, level float64, dividends []option.Dividend) (float64, error) {
	step, steps, err := f.Resolution(claimNodes, claimSteps)
	if err != nil {
		return 0, err
	}
	legs, finest := f.legs(dividends, steps), step/mostFiner
	// Well below the level, the strike and every dividend, the value is straight and needs no nodes.
	least := min(level, f.Spot)
	for _, each := range []*Claim{&c, c.Becomes} {
		if each != nil && each.Slope != 0 {
			least = min(least, math.Abs(each.Constant/each.Slope))
		}
	}
	for _, l := range legs {
		step = max(min(step, l.Spread()/legNodes), finest)
		if l.fall > 0 {
			least = min(least, l.fall)
		}
	}
	low := math.Log(max(f.lowest(f.Spot, dividends), min(f.Spot, least)*math.Exp(-f.Reach())))
	high := math.Log(f.Spot) + f.Reach()
	step = max(step, (high-low)/mostNodes)

	// A margin lets the level be read between nodes on both sides, wherever in the range it lies.
	margin := 6 * step
	whole := grid.Cover(low-margin, high+margin, math.Log(level), -step)
	own := whole
	switch {
	case c.ends() && level > f.Spot:
		own = grid.Cover(low-margin, math.Log(level), math.Log(level), -step)
	case c.ends():
		own = grid.Cover(math.Log(level), high+margin, math.Log(level), step)
	}
	coarse := rollBack(&c, level, own, whole, legs, 1).held(f.Spot)
	fine := rollBack(&c, level, own.Halved(), whole.Halved(), legs, 2).held(f.Spot)
	return grid.Extrapolate(coarse, fine), nil
}
