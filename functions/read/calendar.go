package read

import (
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/exchange"
)

// NoCalendar is the name that asks for no calendar: exercise at any moment.
const NoCalendar = "none"

// Calendar reads an exchange's name, or a range of closed dates under an optional header.
// It gives nil for a blank, and for NoCalendar.
func Calendar(name string, g cell.Grid) (*exchange.Calendar, error) {
	cells := slices.DeleteFunc(slices.Clone(g.Cells), cell.Value.IsVoid)
	wanted := strings.Join(exchange.Names(), ", ") + " or " + NoCalendar + ", or a range of closed dates"
	if len(cells) == 0 {
		return nil, nil
	}
	if c := exchange.Named(cells[0].String()); len(cells) == 1 && (c != nil || Key(cells[0].String()) == NoCalendar) {
		return c, nil
	}
	var closed []calendar.Date
	for r := range g.Rows {
		found, label := false, cell.Value{}
		for _, v := range g.Row(r) {
			date, err := AsOf("a date in "+name, v)
			switch {
			case err == nil && date != 0:
				closed, found = append(closed, calendar.Date(date)), true
			case err != nil && IsHeader([]cell.Value{v}):
				label = v // a header, or the holiday's name beside its date
			case err != nil:
				return nil, err
			}
		}
		if !found && !label.IsBlank() && closed != nil {
			return nil, Refuse("a date in "+name, label, "a date")
		}
	}
	if closed == nil {
		return nil, Refuse(name, cells[0], wanted)
	}
	return exchange.ClosedOn(closed), nil
}
