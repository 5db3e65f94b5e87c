package addin

import (
	"encoding/json"

	"snell/functions/calendar"
	"snell/internal/exchange"
)

// The pane knows the holidays and half days of these years, 2000 to 2059.
const firstDay, lastDay calendar.Date = 36526, 58440

// days is an exchange's calendar, in the form that src/pane/exchange.ts reads.
type days struct {
	Zone        string          `json:"zone"`
	Close       float64         `json:"close"`
	EarlyCloses []calendar.Date `json:"earlyCloses"`
	Holidays    []calendar.Date `json:"holidays"`
	Weekends    bool            `json:"weekends"`
}

// exchanges returns a statement that gives the pane the service's own calendars, so that
// the two agree on when an option ends.
func exchanges() []byte {
	const aSunday, aWednesday = firstDay + 1, firstDay + 11
	all := map[string]days{}
	for _, c := range exchange.All() {
		_, usual := c.Hours(aWednesday)
		d := days{Zone: c.Zone().String(), Close: float64(usual - aWednesday), Holidays: c.Holidays(firstDay, lastDay), Weekends: c.Open(aSunday)}
		for day := firstDay; day <= lastDay; day++ {
			const minute = 1.0 / 1440
			if _, closes := c.Hours(day); float64(closes-day) < d.Close-minute && c.Open(day) {
				d.EarlyCloses = append(d.EarlyCloses, closes)
			}
		}
		all[c.String()] = d
	}
	list, _ := json.Marshal(all) // numbers and strings always marshal
	return []byte("globalThis.snellExchanges=" + string(list) + ";\n")
}
