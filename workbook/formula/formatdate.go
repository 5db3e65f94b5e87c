package formula

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"snell/functions/cell"
)

// formatMoment writes a serial number in a format of dates and times.
func (s *scope) formatMoment(serial float64, section []piece) cell.Value {
	if has(section, "0#?%e") {
		s.unsupported("TEXT with digits in the format of a date")
	}
	if !s.isSerial(serial) {
		return badValue
	}
	seconds := int(math.Round(serial * secondsPerDay))
	days, clock := seconds/secondsPerDay, seconds%secondsPerDay
	d, hour := s.civil(days), clock/3600
	var shown strings.Builder
	digits := func(p piece, n int) { fmt.Fprintf(&shown, "%0*d", min(len(p.code), 2), n) }
	name := func(p piece, name string) {
		length := cmp.Or(map[int]int{3: 3, 5: 1}[len(p.code)], len(name))
		shown.WriteString(name[:length])
	}
	for i, p := range section {
		switch letter := (p.code + " ")[0]; {
		case letter == 'y' && len(p.code) > 2:
			digits(p, d.year)
		case letter == 'y':
			fmt.Fprintf(&shown, "%02d", d.year%100)
		case letter == 'm' && len(p.code) > 2:
			name(p, time.Month(d.month).String())
		case letter == 'm' && meansMinutes(section, i):
			digits(p, clock/60%60)
		case letter == 'm':
			digits(p, d.month)
		case letter == 'd' && len(p.code) > 2:
			name(piece{code: p.code[:min(len(p.code), 4)]}, time.Weekday((s.sinceMonday(days)+1)%7).String())
		case letter == 'd':
			digits(p, d.day)
		case letter == 'h' && has(section, "a"):
			digits(p, (hour+11)%12+1)
		case letter == 'h':
			digits(p, hour)
		case letter == 's':
			digits(p, clock%60)
		case letter == 'a':
			shown.WriteString([]string{"AM", "PM"}[hour/12])
		default:
			shown.WriteString(p.literal)
		}
	}
	return cell.Text(shown.String())
}

// meansMinutes reports whether the m at a place follows hours or comes before seconds.
func meansMinutes(section []piece, at int) bool {
	isUnit := func(p piece) bool { return has([]piece{p}, "ymdhs") }
	for _, p := range slices.Backward(section[:at]) {
		if isUnit(p) {
			if p.code[0] == 'h' {
				return true
			}
			break
		}
	}
	next := slices.IndexFunc(section[at+1:], isUnit)
	return next >= 0 && section[at+1+next].code[0] == 's'
}
