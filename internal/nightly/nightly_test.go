package nightly

import (
	"flag"
	"math"
	"testing"

	"snell/functions/option"
	. "snell/internal/reference"
)

var contracts = flag.Int("contracts", 60, "random contracts to compare with the plain solver")

// closes returns n nights from a weekday (0 is Monday), with a weekend worth 0.3 of a day and settlement a day later.
func closes(weekday, n int) []Close {
	day := func(i int) int { return i/5*7 + i%5 }
	list := make([]Close, n+1)
	for i := range list {
		at := weekday + i
		list[i] = Close{Ticks: 20*at + 6*(at/5), Settles: day(at + 1)}
	}
	return list
}

// plainGain is an independent solver: the option's own value on a fine, fixed grid, read between
// nodes by straight lines in the spot, with each expectation taken over equal steps of the normal variable.
func plainGain(p *Problem, spot float64) float64 {
	n, sign := p.nights(), p.Type.Sign()
	step := math.Sqrt(p.Variance/float64(n)) / 12
	paid := 0.0
	for _, d := range p.Drops {
		paid += d.Amount
	}
	half := int((6*math.Sqrt(p.Variance)+(math.Abs(p.Rate-p.Yield))*p.years(0, n)+2*paid/spot)/step) + 80
	spots, value, smooth := make([]float64, 2*half+1), make([]float64, 2*half+1), make([]float64, 2*half+1)
	for j := range spots {
		spots[j] = spot * math.Exp(float64(j-half)*step)
		value[j] = max(sign*(spots[j]-p.Strike), 0)
	}
	for i := n - 1; ; i-- {
		variance, years, dividend := p.Variance*p.ticks(i, i+1)/p.ticks(0, n), p.years(i, i+1), 0.0
		for _, d := range p.Drops {
			if d.Night == i {
				dividend = d.Amount
			}
		}
		const radius = 78
		var weights [2*radius + 1]float64
		for m := range weights {
			z := float64(m-radius)*step - (p.Rate-p.Yield)*years + variance/2
			weights[m] = math.Exp(-z*z/(2*variance)-p.Rate*years) * step / math.Sqrt(2*math.Pi*variance)
		}
		for j := range smooth {
			smooth[j] = value[j]
			if j >= radius && j < len(smooth)-radius {
				sum := 0.0
				for m, w := range &weights {
					sum += w * value[j+m-radius]
				}
				smooth[j] = sum
			}
		}
		for j, s := range spots {
			value[j] = smooth[j]
			if dividend > 0 {
				at := min(max(int(math.Log(max(s-dividend, 1e-9)/spots[0])/step), 1), len(spots)-2)
				value[j] = 0
				for a := at - 1; a <= at+1; a++ { // a parabola
					term := smooth[a]
					for b := at - 1; b <= at+1; b++ {
						if b != a {
							term *= (s - dividend - spots[b]) / (spots[a] - spots[b])
						}
					}
					value[j] += term
				}
			}
			if i > 0 {
				value[j] = max(value[j], sign*(s-p.Strike))
			}
		}
		if i == 0 {
			return sign*(spot-p.Strike) - value[half]
		}
	}
}

func random(dice Dice) *Problem {
	n := 1 + int(math.Pow(dice.Float64(), 2)*90)
	vol := 0.08 + 0.6*dice.Float64()
	p := &Problem{Type: option.Type(1 - 2*dice.IntN(2)), Strike: 100, Rate: 0.07*dice.Float64() - 0.01, Yield: 0.07*dice.Float64() - 0.02,
		Variance: vol * vol * float64(n) / 252, Closes: closes(dice.IntN(5), n)}
	if dice.IntN(2) == 0 {
		for night := dice.IntN(n) * dice.IntN(2); night < n; night += 21 + 42*dice.IntN(2) {
			p.Drops = append(p.Drops, Drop{night, 1.5 * dice.Float64() * dice.Float64()})
		}
	}
	return p
}

// Errors are in days of interest at 5% on the strike, the size of what is at stake. The plain solver's
// own kinks leave it off by up to step²/12 of the density. The handover to the continuous value is off
// by up to half a day's carry, as a week has only five closes to choose from; a spot on the boundary
// feels under half of that, since it is mostly exercised by then.
func TestAgainstAPlainSolver(t *testing.T) {
	const day = 100 * 0.05 / 365
	dice, worst, regions := NewDice(1), 0.0, 0
	for range Tries(*contracts) {
		p := random(dice)
		allowed, handover := 0.02*day+100*math.Sqrt(p.Variance/float64(p.nights()))*0.4/(12*12*12), 0.0
		if newLattice(p).handover() < p.nights() {
			handover = 0.5 * day
		}
		boundary := p.Boundary()
		spots := []float64{100 * math.Exp(p.Type.Sign()*math.Sqrt(p.Variance)*(4*dice.Float64()-1))}
		if boundary > 0 && boundary < 300 {
			spots, regions = append(spots, boundary), regions+1
			Near(t, "the gain at the boundary", p.Gain(boundary), 0, 1e-3*day)
		}
		for i, spot := range spots {
			got, want, allowed := p.Gain(spot), plainGain(p, spot), allowed+handover/float64(1+i)
			worst = max(worst, math.Abs(got-want)/allowed)
			if math.Abs(got-want) > allowed {
				t.Errorf("%d nights, %v %.4f %.4f %.5f %v, at %.2f: a gain of %.5f, want %.5f", p.nights(), p.Type, p.Rate, p.Yield, p.Variance, p.Drops, spot, got, want)
			}
		}
	}
	t.Logf("the worst error is %.2f of its allowance; %d had a boundary", worst, regions)
}

func TestNoGainLiesShortOfTheBoundary(t *testing.T) {
	dice, exercised := NewDice(2), 0
	for range Tries(10 * *contracts) {
		p := random(dice)
		if dice.IntN(10) == 0 {
			p.Variance *= math.Pow(10, 2-12*dice.Float64())
		}
		boundary := p.Boundary()
		for range 12 {
			spot := 100 * math.Exp(p.Type.Sign()*3*math.Pow(dice.Float64(), 3))
			gain := p.Gain(spot)
			if gain > 0 {
				exercised++
			}
			if math.IsNaN(gain) || gain > 1e-5 && !p.MayGain(spot, boundary) {
				t.Fatalf("%d nights, %v %v %v %v %v: the boundary is %v, but the gain at %v is %v", p.nights(), p.Type, p.Rate, p.Yield, p.Variance, p.Drops, boundary, spot, gain)
			}
		}
	}
	if exercised == 0 {
		t.Error("no spot was in a region")
	}
}

func TestThursdayEarnsThreeDays(t *testing.T) {
	for weekday, days := range []float64{1, 1, 1, 3, 1} {
		p := &Problem{Type: option.Put, Strike: 100, Rate: 0.05, Variance: 0.001, Closes: closes(weekday, 10)}
		Near(t, "the gain of a put that will surely be exercised", p.Gain(50), -100*math.Expm1(-0.05*days/365), 1e-12)
	}
}

func BenchmarkBoundary(b *testing.B) {
	for name, p := range map[string]*Problem{
		"2 weeks":   {Type: option.Put, Strike: 100, Rate: 0.04, Variance: 0.002, Closes: closes(2, 10)},
		"7 weeks":   {Type: option.Put, Strike: 100, Rate: 0.04, Variance: 0.006, Closes: closes(2, 35)},
		"a year":    {Type: option.Put, Strike: 100, Rate: 0.04, Yield: 0.01, Variance: 0.04, Closes: closes(2, 252)},
		"dividends": {Type: option.Put, Strike: 100, Rate: 0.04, Variance: 0.04, Closes: closes(2, 252), Drops: []Drop{{40, 0.25}, {103, 0.25}, {166, 0.25}, {229, 0.25}}},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				p.Boundary()
			}
		})
	}
}
