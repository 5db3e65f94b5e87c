package history

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "snell/internal/reference"
)

func TestFiltersByHand(t *testing.T) {
	returns := Returns([]float64{100, 100 * math.Exp(0.01), 100 * math.Exp(-0.02), 100})
	moving, weighted := Moving(returns, 2), Weighted(returns, 0.75)
	if !math.IsNaN(moving[0]) {
		t.Errorf("one return gave a vol of %v", moving[0])
	}
	// The returns are 0.01, −0.03 and 0.02, and the variance of two is half their squared gap.
	Near(t, "first window", moving[1], math.Sqrt(252*0.04*0.04/2), 1e-12)
	Near(t, "second window", moving[2], math.Sqrt(252*0.05*0.05/2), 1e-12)
	Near(t, "weighted", weighted[2], math.Sqrt(252*(0.75*(0.75*1e-4+0.25*9e-4)+0.25*4e-4)), 1e-12)
	fit := FitGBM(returns)
	Near(t, "vol", fit.Vol, math.Sqrt(252*14e-4/3), 1e-12)
	Near(t, "drift", fit.Drift, 252*14e-4/3/2, 1e-12)
	// With two degrees of freedom, the χ² quantile of p is −2 ln(1 − p).
	low, high := fit.VolInterval(0.9)
	Near(t, "low", low, math.Sqrt(252*14e-4/(-2*math.Log(0.05))), 1e-9)
	Near(t, "high", high, math.Sqrt(252*14e-4/(-2*math.Log(0.95))), 1e-9)
}

func TestVolIntervalHasItsLevel(t *testing.T) {
	dice, trials := NewDice(1), 4000
	for _, n := range []int{2, 5, 20, 60} {
		returns, covered := make([]float64, n), 0.0
		for range trials {
			for i := range returns {
				returns[i] = 0.001 + 0.3/math.Sqrt(DaysPerYear)*dice.NormFloat64()
			}
			if low, high := FitGBM(returns).VolInterval(0.95); low < 0.3 && 0.3 < high {
				covered++
			}
		}
		Near(t, n, covered/float64(trials), 0.95, 3.5*math.Sqrt(0.95*0.05/float64(trials)))
	}
}

var truth = [5]float64{0.03, 0.01, 0.15, -0.08, 0.95}

// simulated returns a path of the true model, and its annual vol on the day after.
func simulated(seed uint64, days int) (returns []float64, next float64) {
	dice, returns, logH := NewDice(seed), make([]float64, days), 0.2
	for i := range returns {
		z := dice.NormFloat64()
		returns[i] = (truth[mu] + math.Exp(logH/2)*z) / 100
		logH = truth[omega] + truth[alpha]*(math.Abs(z)-math.Sqrt(2/math.Pi)) + truth[gamma]*z + truth[beta]*logH
	}
	return returns, math.Sqrt(DaysPerYear*math.Exp(logH)) / 100
}

func TestEGARCHRecoversItsParameters(t *testing.T) {
	returns, _ := simulated(2, 3000)
	fit := Must(FitEGARCH(t.Context(), returns, false))
	for k, name := range ParameterNames {
		// The asymptotic errors are 0.003 to 0.02 at this length.
		Near(t, name, fit.Parameters[k], truth[k], min(3.5*fit.Errors[k], 0.06))
	}
	if fit.OnBound != nil {
		t.Errorf("on the bounds %v", fit.OnBound)
	}
}

func TestEGARCHForecastMissesByItsStandardError(t *testing.T) {
	Lengthy(t)
	runs := Effort(16, 200)
	var misses, errors float64
	for seed := range runs {
		returns, next := simulated(uint64(seed), 500)
		fit := Must(FitEGARCH(t.Context(), returns, false))
		miss := fit.Vols[len(fit.Vols)-1] - next
		misses, errors = misses+miss*miss, errors+fit.ForecastError*fit.ForecastError
	}
	ratio := math.Sqrt(misses / errors)
	t.Logf("the misses are %.2f times the stated errors", ratio)
	// The logarithm of a sample's deviation has the error 1/√(2n). The formula is for long samples, so allow a tenth more.
	Near(t, "ratio", math.Log(ratio), 0, 2.5/math.Sqrt(2*float64(runs))+0.1)
}

func TestEGARCHRefusesClosesWithNoNoise(t *testing.T) {
	for name, returns := range map[string][]float64{"still": make([]float64, 200), "alternating": slices.Repeat([]float64{0.01, -0.01}, 100)} {
		if fit, err := FitEGARCH(t.Context(), returns, false); err == nil {
			t.Errorf("%s: got %v", name, fit.Parameters)
		}
	}
}

// dropOldest fits closes with and without the oldest, and returns the forecast and the share by
// which it moves.
func dropOldest(t *testing.T, closes []float64) (forecast, move float64) {
	t.Helper()
	whole, rest := Must(FitEGARCH(t.Context(), Returns(closes), false)), Must(FitEGARCH(t.Context(), Returns(closes[1:]), false))
	if a := whole.Parameters[alpha]; a < 0 || a == 0 && !slices.Contains(whole.OnBound, "alpha") {
		t.Errorf("alpha is %v, and the bounds reached are %v", a, whole.OnBound)
	}
	forecast = whole.Vols[len(whole.Vols)-1]
	move = rest.Vols[len(rest.Vols)-1]/forecast - 1
	t.Logf("the forecast %.4f ± %.1f%% moves by %.1f%%", forecast, 100*whole.ForecastError/forecast, 100*move)
	Near(t, "the move, beside the stated error", move*forecast, 0, whole.ForecastError)
	return forecast, move
}

// noise is the relative sampling error of a year's plain standard deviation, 1/√(2·252). The
// forecast has five parameters, and is less sure than that.
const noise = 0.045

func TestEGARCHOnAYear(t *testing.T) {
	var closes []float64
	for text := range strings.FieldsSeq(string(Must(os.ReadFile(Root() + "/testdata/field/egarch-year.csv")))) {
		closes = append(closes, Must(strconv.ParseFloat(text, 64)))
	}
	forecast, move := dropOldest(t, closes)
	Near(t, "forecast", forecast, 0.1699, 1e-4) // from SciPy's simplex on a separate likelihood with the same bounds, to four digits
	Near(t, "move", move, 0, noise/2)
}

func TestEGARCHOnEveryYearOfTheIndex(t *testing.T) {
	Lengthy(t)
	var closes, moves []float64
	for _, row := range Read(t, Shared(t, "reference/sp500_daily.csv")) {
		closes = append(closes, row.Number("close"))
	}
	for from := 0; from+253 <= len(closes); from += Effort(378, 126) {
		_, move := dropOldest(t, closes[from:from+253])
		Near(t, from, move, 0, 2*noise)
		moves = append(moves, math.Abs(move))
	}
	slices.Sort(moves)
	t.Logf("%d years: the median move is %.4f, and the largest %.4f", len(moves), moves[len(moves)/2], slices.Max(moves))
	Near(t, "the median move", moves[len(moves)/2], 0, noise/4)
}
