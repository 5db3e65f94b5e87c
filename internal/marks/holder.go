package marks

import (
	"slices"
	"sync/atomic"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/exchange"
	"snell/internal/nightly"
)

// Variance passes in ticks. A closed day has 0.15 of a trading day's, as on the surface's clock.
const openTicks, closedTicks = 20, 3

// Holder decides once each trading day of an exchange whether to exercise. It is safe for concurrent use.
type Holder struct {
	calendar *exchange.Calendar
	known    atomic.Pointer[span]
}

// span is the trading days of a stretch of time, with their closes.
type span struct {
	days   []calendar.Date
	closes []nightly.Close
}

var holders = func() map[*exchange.Calendar]*Holder {
	named := map[*exchange.Calendar]*Holder{}
	for _, c := range exchange.All() {
		named[c] = &Holder{calendar: c}
	}
	return named
}()

// HolderOn returns the holder for a calendar. For nil it is nil, which stands for exercise at any moment.
func HolderOn(c *exchange.Calendar) *Holder {
	if h, named := holders[c]; named || c == nil {
		return h
	}
	return &Holder{calendar: c}
}

// covering returns a span whose trading days reach from one day to beyond another.
func (h *Holder) covering(from, to calendar.Date) *span {
	s := h.known.Load()
	if s != nil && s.days[0] <= from && to < s.days[len(s.days)-1] {
		return s
	}
	// A year's margin spares the next contracts the work; a span of over two centuries is not kept up.
	const margin, longest = 365, 200 * 365
	from, to = from-margin, to+margin
	if s != nil && max(to, s.days[len(s.days)-1])-min(from, s.days[0]) < longest {
		from, to = min(from, s.days[0]), max(to, s.days[len(s.days)-1])
	}
	s = &span{}
	for day, ticks := max(from, 1), 0; len(s.days) == 0 || s.days[len(s.days)-1] < to; day++ {
		if !h.calendar.Open(day) {
			ticks += closedTicks
			continue
		}
		ticks += openTicks
		s.days = append(s.days, day)
		s.closes = append(s.closes, nightly.Close{Ticks: ticks, Settles: int(h.calendar.Settlement(day))})
	}
	h.known.Store(s)
	return s
}

// life returns the places in a span of an option's first and last closes.
func (h *Holder) life(o *vanilla.Option, now calendar.Date) (s *span, first, last int) {
	expires := now.After(o.Expiry).Day()
	s = h.covering(now.Day(), expires)
	first, _ = slices.BinarySearch(s.days, now.Day())
	last, _ = slices.BinarySearch(s.days, expires+1)
	return s, first, last - 1
}

// settledYield returns the yield that gives an option's forward when carry runs between settlement
// dates, and the time between those. A yield that was implied over calendar time holds the difference between the two, such as
// the weekend's interest in a Friday expiry, and the once-a-day rule would count that twice.
// With no holder, carry runs over calendar time.
func (h *Holder) settledYield(o *vanilla.Option, now calendar.Date) (yield, years float64) {
	if h == nil || now == 0 {
		return o.Yield, o.Expiry
	}
	s, first, last := h.life(o, now)
	if last <= first || s.closes[last].Settles == s.closes[first].Settles {
		return o.Yield, o.Expiry
	}
	years = float64(s.closes[last].Settles-s.closes[first].Settles) / calendar.DaysPerYear
	return o.Rate - (o.Rate-o.Yield)*o.Expiry/years, years
}

// Advice is the decision on an American option for tonight.
type Advice struct {
	Boundary float64 // the critical spot nearest the strike, or 0 if there is none
	Exercise bool
	// Gain is what exercising pays a share, less the value of holding. It is set if it was asked for, or is positive.
	Gain float64
	// Eve says that tonight is the last chance before an ex-date.
	Eve bool
}

// Advise decides on an option at a moment. The spot is taken to be that of tonight's close; on a
// closed day, tonight is the next trading day's. On the last trading day there is nothing to hold
// on for, so whatever is in the money is exercised, with no gain over letting it expire.
func (h *Holder) Advise(o *vanilla.Option, now calendar.Date, wantGain bool) Advice {
	s, first, last := h.life(o, now)
	if last <= first {
		worth := o.Type.Sign() * (o.Spot - o.Strike)
		return Advice{Boundary: o.Strike, Exercise: worth > 0, Gain: min(worth, 0)}
	}

	p := nightly.Problem{Type: o.Type, Strike: o.Strike, Rate: o.Rate, Yield: o.Yield, Closes: s.closes[first : last+1]}
	later := float64(s.closes[last].Ticks - s.closes[first].Ticks)
	p.Variance = o.Vol * o.Vol * o.Expiry * later / (later + h.ticksLeft(now, s.days[first]))
	var paid float64
	p.Drops, paid = drops(o.Dividends, now, s.days[first:last+1])

	a := Advice{Boundary: p.Boundary(), Eve: len(p.Drops) > 0 && p.Drops[0].Night == 0}
	if spot := max(o.Spot-paid, 1e-9*o.Spot); o.Spot > 0 && (wantGain || p.MayGain(spot, a.Boundary)) {
		a.Gain = p.Gain(spot)
		a.Exercise = a.Gain > 0 && p.MayGain(spot, a.Boundary)
	}
	if a.Boundary > 0 {
		a.Boundary += paid
	}
	return a
}

// ticksLeft returns the ticks from a moment to the close of the first trading day on or after it.
func (h *Holder) ticksLeft(now, day calendar.Date) float64 {
	switch opens, closes := h.calendar.Hours(now); {
	case day > now.Day():
		return openTicks + closedTicks*float64(day-now.Day()-1)
	case now.Timed():
		return openTicks * float64(min(max((closes-now)/(closes-opens), 0), 1))
	}
	return 0
}

// drops puts each dividend on the night before its ex-date, and adds up those that go before the first close.
func drops(dividends []option.Dividend, now calendar.Date, days []calendar.Date) (list []nightly.Drop, before float64) {
	for _, d := range dividends {
		next, _ := slices.BinarySearch(days, now.After(d.Time).Day())
		switch n := len(list) - 1; {
		case next == 0:
			before += d.Amount
		case next == len(days):
		case n >= 0 && list[n].Night == next-1:
			list[n].Amount += d.Amount
		default:
			list = append(list, nightly.Drop{Night: next - 1, Amount: d.Amount})
		}
	}
	return list, before
}

// EarnsNothing reports whether exercising tonight settles no sooner than at the next close, as before a bank holiday.
func (h *Holder) EarnsNothing(now calendar.Date) bool {
	tonight := h.calendar.Next(now - 1)
	return h.calendar.Settlement(tonight) == h.calendar.Settlement(h.calendar.Next(tonight))
}

// CloseNear returns the years from now to the last close before the day that is so many years off,
// or else to the first close on or after that day. It is 0 for tonight's.
func (h *Holder) CloseNear(now calendar.Date, years float64, before bool) float64 {
	day := h.calendar.Next(now.After(years) - 1)
	if before {
		day = h.calendar.Previous(day)
	}
	if day <= h.calendar.Next(now-1) {
		return 0
	}
	if now.Timed() {
		_, day = h.calendar.Hours(day)
	}
	return now.Until(day)
}
