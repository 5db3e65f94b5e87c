package exchange

import "snell/functions/calendar"

// Home is the market of options that trade in only one, outside the US.
type Home struct {
	*Calendar
	// settles is the time of day at which they end, where that is not the close: in the last
	// session of any week or, if monthly, of the month's third.
	settles calendar.Date
	monthly bool
}

// The holidays of these are not known, so they serve for their hours and zones alone.
var (
	india = &Calendar{name: "India", zone: zone("Asia/Kolkata"), opens: clock(9, 15), closes: clock(15, 30)}
	japan = &Calendar{name: "Japan", zone: zone("Asia/Tokyo"), opens: clock(8, 45), closes: clock(15, 45), allDay: true}
)

var homes = map[string]*Home{
	"SX5E": {Calendar: Eurex, settles: clock(12, 0)}, "ODAX": {Calendar: Eurex, settles: clock(13, 0)}, "OSMI": {Calendar: Eurex, settles: clock(9, 0)},
	"UKX": {Calendar: UK, settles: clock(10, 15), monthly: true}, "NKY": {Calendar: japan, settles: clock(9, 0)},
	"NIFTY": {Calendar: india}, "BANKNIFTY": {Calendar: india}, "FINNIFTY": {Calendar: india}, "MIDCPNIFTY": {Calendar: india},
	"SENSEX": {Calendar: india}, "BANKEX": {Calendar: india},
}

// HomeOf returns the home of the options on an index, as [IndexOf] names it, or nil.
func HomeOf(index string) *Home { return homes[index] }

// Coins is the home of options on coins, which end at 08:00 UTC. India is that of any on its stocks.
var (
	Coins = &Home{Calendar: Daily, settles: clock(8, 0)}
	India = homes["NIFTY"]
)

// Settles returns the moment at which options with this last day end, if that is before its close.
func (h *Home) Settles(day calendar.Date) (moment calendar.Date, early bool) {
	early = h.settles != 0 && (h.weekends || h.Previous(friday(day)+1) == day) && (!h.monthly || h.Monthly(day))
	return day + h.settles, early
}

// friday returns the Friday of a day's week, which begins on Saturday as serial 0 does.
func friday(day calendar.Date) calendar.Date { return day + calendar.Date(6-int(day)%7) }

// Monthly reports whether a day is its month's third Friday or, if that is closed, the trading day before.
func (c *Calendar) Monthly(day calendar.Date) bool {
	n := friday(day).Time().Day()
	return 15 <= n && n <= 21 && c.Previous(friday(day)+1) == day
}

// FuturesTrade reports whether US futures trade at a moment of New York's clock: from 18:00 on
// Sunday to 17:00 on Friday, with a break from 17:00 to 18:00.
func FuturesTrade(d calendar.Date) bool {
	const halfSecond = 0.5 / 86400
	switch time := d - d.Day(); {
	case time >= clock(18, 0)-halfSecond:
		return !weekend(d.Day() + 1)
	case time <= clock(17, 0)+halfSecond:
		return !weekend(d)
	}
	return false
}
