package market

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"snell/functions/calendar"
)

// Payment is a cash dividend and its ex-date.
type Payment struct {
	Date   calendar.Date
	Amount float64
}

// ErrShortHistory is the error for a history from which no rhythm can be read.
var ErrShortHistory = errors.New("it takes at least two regular dividends, no more than about a year apart, to see a pattern")

// LapsedError is the error for a history that ends so long ago that payments may have stopped.
type LapsedError struct{ Last calendar.Date }

func (e LapsedError) Error() string {
	return fmt.Sprintf("the last regular dividend was on %v, and the next is long overdue", e.Last)
}

// Forecast returns the dividends after asof and up to until, in order: those of the history that
// are already announced, and then its regular ones carried forward, with no growth. If asof is 0,
// it is the history's last date. open tells the trading days, which are weekdays if it is nil.
//
// Each date follows the same payment's of the year before, by whichever rule has fitted the
// history best: the third Friday, say, or the last trading day. The amount is the latest, or last
// year's for the season if that has been the better guide, as for a fund or an interim and a final.
func Forecast(history []Payment, asof, until calendar.Date, open func(calendar.Date) bool) ([]Payment, error) {
	if open == nil {
		open = weekday
	}
	history = slices.DeleteFunc(slices.Clone(history), func(p Payment) bool { return !(p.Amount > 0) })
	for i := range history {
		history[i].Date = history[i].Date.Day()
	}
	slices.SortFunc(history, func(a, b Payment) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Amount, b.Amount)) })
	history = slices.Compact(history)
	r, ok := findRhythm(history)
	if !ok {
		return nil, ErrShortHistory
	}
	asof = cmp.Or(asof.Day(), history[len(history)-1].Date)
	// A download may be a quarter old, and a yearly payer may be some months late.
	if last := r.past[0].Date; float64(asof-last) > r.period()+max(r.period()/2, 120) {
		return nil, LapsedError{last}
	}
	coming := slices.DeleteFunc(slices.Clone(history), func(p Payment) bool { return p.Date <= asof || p.Date > until })
	move, seasonal := r.bestRule(open), r.seasonal()
	for ahead := 1; ; ahead++ {
		back := r.model(ahead)
		next := Payment{move(r.past[back].Date, ahead+back), r.past[0].Amount}
		if next.Date > until {
			break
		}
		if seasonal {
			next.Amount = r.past[back].Amount
		}
		// Downloads add a special to the regular dividend of the same day, which is then not due again.
		paid := func(p Payment) bool { return math.Abs(float64(p.Date-next.Date)) < min(r.period()/2, 8) }
		if next.Date > asof && !slices.ContainsFunc(history, paid) {
			coming = append(coming, next)
		}
	}
	slices.SortStableFunc(coming, func(a, b Payment) int { return cmp.Compare(a.Date, b.Date) })
	return coming, nil
}

// rhythm is a payer's regular dividends.
type rhythm struct {
	perYear int
	// past has the latest, and then one for each period before it, for three years. Where none was paid it is zero.
	past []Payment
}

func (r *rhythm) period() float64 { return 365.25 / float64(r.perYear) }

// findRhythm reads the frequency from the latest gaps, and takes as the latest regular dividend
// whichever of the last three has the most others whole periods before it.
func findRhythm(history []Payment) (best rhythm, ok bool) {
	regular := withoutSpecials(history)
	var gaps []float64
	span := min(len(regular)-1, 2) // two gaps at a time, since an interim is seldom midway between finals
	for i := max(len(regular)-7, span); span > 0 && i < len(regular); i++ {
		gaps = append(gaps, float64(regular[i].Date-regular[i-span].Date)/float64(span))
	}
	if gaps == nil || median(gaps) < 3 || median(gaps) > 550 {
		return best, false
	}
	off := func(perYear int) float64 { return math.Abs(math.Log(median(gaps) * float64(perYear) / 365.25)) }
	perYear := slices.MinFunc([]int{1, 2, 4, 12, 52}, func(a, b int) int { return cmp.Compare(off(a), off(b)) })

	most := 0.0
	for n := len(regular); n > max(len(regular)-3, 1); n-- {
		r, support := align(regular[:n], perYear)
		// An earlier choice must leave out nothing that is a period later, and must fit clearly better.
		left := float64(regular[len(regular)-1].Date - regular[n-1].Date)
		if left < 0.75*r.period() && (!ok || support > most+0.5) {
			best, most, ok = r, support, true
		}
	}
	return best, ok
}

// align puts payments into the periods before the last of them. Each counts 1 towards the support,
// less as it is off its day or unlike the last in size; of two in one period, the better stays.
func align(payments []Payment, perYear int) (r rhythm, support float64) {
	r = rhythm{perYear, make([]Payment, 3*perYear+1)}
	last, fits := payments[len(payments)-1], make([]float64, len(r.past))
	for _, p := range payments {
		periods := float64(last.Date-p.Date) / r.period()
		back := int(math.Round(periods))
		fit := (1.01 - 2*math.Abs(periods-float64(back))) * math.Sqrt(min(p.Amount/last.Amount, last.Amount/p.Amount))
		if back < len(fits) && fit > fits[back] {
			support += fit - fits[back]
			r.past[back], fits[back] = p, fit
		}
	}
	return r, support
}

// withoutSpecials drops the payments that are far above both their neighbours. One that recurs a
// year apart stays, as a final dividend or a fund's December does, unless the payer's others are
// frequent and level.
func withoutSpecials(history []Payment) (regular []Payment) {
	const far = 1.75 // few regular dividends are raised by as much
	if len(history) < 3 {
		return history
	}
	for i, p := range history {
		first := min(max(i-1, 0), len(history)-3)
		others := slices.Delete(slices.Clone(history[first:first+3]), i-first, i-first+1)
		level := others[0].Amount == others[1].Amount && history[first+2].Date-history[first].Date < 240
		recurs := slices.ContainsFunc(history[max(i-60, 0):min(i+60, len(history))], func(q Payment) bool {
			return math.Abs(math.Abs(float64(q.Date-p.Date))-365) < 35 && far*q.Amount > p.Amount
		})
		if p.Amount <= far*max(others[0].Amount, others[1].Amount) || recurs && !level {
			regular = append(regular, p)
		}
	}
	return regular
}

// model returns the place in past of the payment that one so many periods ahead follows: the
// latest of its season, or else the latest of all.
func (r *rhythm) model(ahead int) int {
	for back := (r.perYear - ahead%r.perYear) % r.perYear; back < len(r.past) && r.perYear <= 12; back += r.perYear {
		if r.past[back].Date != 0 {
			return back
		}
	}
	return 0
}

// seasonal reports whether the amount of a year before has been a better guide than the one just before.
func (r *rhythm) seasonal() bool {
	var byYear, byLast float64
	for back, p := range r.past[:r.perYear] {
		if before, yearAgo := r.past[back+1], r.past[back+r.perYear]; p.Date != 0 && before.Date != 0 && yearAgo.Date != 0 {
			byYear += math.Abs(math.Log(p.Amount / yearAgo.Amount))
			byLast += math.Abs(math.Log(p.Amount / before.Amount))
		}
	}
	return byYear < byLast || byLast == 0 && r.perYear == 2
}
