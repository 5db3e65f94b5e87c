package strip

import (
	"errors"
	"math"
	"testing"

	"snell/functions/european"
	"snell/functions/grid"
	"snell/functions/option"
	"snell/functions/passage"
	. "snell/internal/reference"
)

// promise is the accuracy after extrapolation, for a strike of 100.
const promise = 1e-4

var (
	frame = Frame{Market: option.Market{Spot: 100, Rate: 0.06, Yield: 0.02, Vol: 0.3}, Expiry: 1}
	call  = option.Contract{Type: option.Call, Strike: 100, Expiry: 1}
)

// A level that plays no part must not matter, however it moves.
func TestEuropeanFromAMovingLevel(t *testing.T) {
	f := frame
	for _, f.Growth = range []float64{0, 0.2, -0.2} {
		Near(t, f.Growth, Must(f.Price(Claim{Slope: 1, Constant: -100}, 113, nil)), european.Price(call, f.Market), promise)
		// A dividend at expiry is a higher strike.
		Near(t, f.Growth, Must(f.Price(Claim{Slope: 1, Constant: -97}, 113, []option.Dividend{{Time: 1, Amount: 3}})), european.Price(call, f.Market), promise)
	}
}

// A share is worth the spot less what it pays out, if it cannot fall to 0.
func TestDividendsComeOutOfAShare(t *testing.T) {
	f := frame
	f.Growth = 0.1
	want := 100*math.Exp(-0.02) - 2*math.Exp(-0.06*0.25-0.02*0.75) - 3*math.Exp(-0.06*0.5-0.02*0.5)
	Near(t, "share", Must(f.Price(Claim{Slope: 1, Constant: -1e-9}, 90, []option.Dividend{{Time: 0.25, Amount: 2}, {Time: 0.5, Amount: 3}})), want, promise)
}

// This is the first row of Longstaff and Schwartz's table, with exercise at any time; the value is the literature's.
func TestAmericanPut(t *testing.T) {
	f := Frame{Market: option.Market{Spot: 36, Rate: 0.06, Vol: 0.2}, Expiry: 1}
	Near(t, "put", Must(f.Price(Claim{Slope: -1, Constant: 40, Early: true}, 50, nil)), 4.48667, promise)
}

func TestRebateIsPaidAtFirstPassage(t *testing.T) {
	for _, level := range []float64{80, 101, 130} {
		w := passage.Walk{Level: math.Log(level / 100), Drift: 0.04 - 0.045, Vol: 0.3}
		Near(t, level, Must(frame.Price(Claim{Rebate: func(float64) float64 { return 100 }}, level, nil)), 100*w.Discounted(0.06, 1), promise)
	}
}

// Without early exercise, a knock-in and a knock-out make up the whole.
func TestInAndOutMakeTheWhole(t *testing.T) {
	dividends := []option.Dividend{{Time: 0.1, Amount: 0.3}, {Time: 0.6, Amount: 8}}
	put := Claim{Slope: -1, Constant: 100}
	out := put
	out.Rebate = func(float64) float64 { return 0 }
	for _, level := range []float64{85, 110} {
		sum := Must(frame.Price(out, level, dividends)) + Must(frame.Price(Claim{Becomes: &put}, level, dividends))
		Near(t, level, sum, Must(frame.Price(put, level, dividends)), promise)
	}
}

func TestRollVisitsEveryStageInOrder(t *testing.T) {
	var lefts []float64
	visits := 0
	r := Roller{Frame: frame, Stepper: grid.Stepper{Shape: make([]float64, 9)}}
	r.Roll(make([]float64, 9), 0.1, 2, func(left float64) grid.Bounds {
		lefts = append(lefts, left)
		return grid.Bounds{First: left}
	}, func(u []float64) {
		Near(t, "the edge", u[0], lefts[visits], 0)
		visits++
	})
	Near(t, "visits", float64(visits), 4, 0)
	Near(t, "the last time", lefts[3], 1, 1e-15)
}

func TestReaches(t *testing.T) {
	f := frame
	f.Vol = 0.05
	if !f.Reaches(80, nil) || f.Reaches(60, nil) || f.Reaches(150, nil) || !f.Reaches(60, []option.Dividend{{Time: 0.5, Amount: 20}}) {
		t.Error("80 is 4.5 standard deviations away, 60 is 10 unless a dividend helps, and 150 is 8")
	}
}

func TestRefusesWhatItCannotResolve(t *testing.T) {
	f := frame
	for _, f.Vol = range []float64{0.003, 6.1} {
		_, err := f.Price(Claim{Slope: 1, Constant: -100}, 110, nil)
		if _, ok := errors.AsType[option.NoValue](err); !ok {
			t.Errorf("at a vol of %g: got %v", f.Vol, err)
		}
	}
}
