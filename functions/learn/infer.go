package learn

import (
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/quotes"
)

// moveToImpliedSpot gives one moment's quotes the spot that they imply, and returns its ratio
// to the spot that came with them. The two are seldom taken together: SPY's options trade for
// 15 minutes after its close. A yield can absorb the gap in the forwards, but not in the
// options that are worth their exercise value.
func moveToImpliedSpot(expiries [][]quotes.Quote) float64 {
	drift := 1.0
	for range 3 { // a wrong spot also distorts the early-exercise premiums, by a tenth as much
		step := inferDrift(expiries)
		for _, group := range expiries {
			for i := range group {
				group[i].Spot *= step
			}
		}
		drift *= step
	}
	return drift
}

// inferDrift estimates the implied spot over the given one. It is the total yield of the first
// expiry, carried back to time 0 along the median slope, which steps at dividends do not move.
func inferDrift(expiries [][]quotes.Quote) float64 {
	var first, time, total, intercept float64
	var slopes []float64
	for _, group := range expiries {
		f, ok := quotes.ImplyForward(group, option.American, nil)
		if t := group[0].Expiry; ok && time > 0 {
			time, total, slopes = t, f.Yield*t, append(slopes, (f.Yield*t-total)/(t-time))
		} else if ok {
			first, time, total, intercept = t, t, f.Yield*t, f.Yield*t
		}
	}
	const latestFirst = 0.1 // years; from further off, the slope's error would swamp the gap
	if len(slopes) < 3 || first > latestFirst {
		return 1
	}
	slices.Sort(slopes)
	return math.Exp(first*slopes[len(slopes)/2] - intercept)
}

// tradingClock is time in which a weekend counts for little. The zero clock is calendar time.
type tradingClock struct {
	known    bool
	saturday float64 // the days from now to the end of the next Saturday
}

// weekendShare is the variance of a Saturday or Sunday, as a share of a weekday's.
const weekendShare = 0.15

// inferWeekends finds the weekdays from the expiries alone: if they are whole days off,
// most fall on a Friday, and none on the two days after.
func inferWeekends(groups [][]quotes.Quote) tradingClock {
	var counts [7]int
	for _, group := range groups {
		days := group[0].Expiry * 365
		if math.Abs(days-math.Round(days)) > 0.01 {
			return tradingClock{}
		}
		counts[int(math.Round(days))%7]++
	}
	friday := slices.Index(counts[:], slices.Max(counts[:]))
	return tradingClock{counts[(friday+1)%7]+counts[(friday+2)%7] == 0 && counts[friday] >= 3, float64(friday + 1)}
}

func (c tradingClock) at(years float64) float64 {
	if !c.known {
		return years
	}
	days := years*365 - (c.saturday - 1) + 7 // since a Friday's close
	weeks := math.Floor(days / 7)
	return days - (1-weekendShare)*(2*weeks+min(days-7*weeks, 2))
}
