package formula

import (
	"slices"
	"sort"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/syntax"
)

func workdays() map[string]builtIn {
	return map[string]builtIn{
		"NETWORKDAYS": withWeek(false, networkDays), "NETWORKDAYS.INTL": withWeek(true, networkDays),
		"WORKDAY": withWeek(false, workday), "WORKDAY.INTL": withWeek(true, workday),
	}
}

// week is a working calendar.
type week struct {
	*engine
	rest     [7]bool // from Monday
	holidays []int   // on working days alone, rising
}

// withWeek returns a function of two values, then a weekend if it is international, then holidays.
func withWeek(international bool, f func(*row, *week) cell.Value) builtIn {
	holidaysAt := 2 + int(boolByte(international))
	return toolPak(2, builtIn{2, holidaysAt + 1, func(s *scope, args []*syntax.Node) operand {
		w, settings := &week{engine: s.engine, rest: [7]bool{5: true, 6: true}}, &row{scope: s}
		if international && given(args, 2) {
			if settings.v = s.values(s.eval(args[2])).Cells; len(settings.v) > 1 {
				s.unsupported("several weekends")
			}
			w.setWeekend(settings)
		}
		if given(args, holidaysAt) {
			settings.v = s.whole(args[holidaysAt]).Cells
			w.setHolidays(settings)
		}
		return s.each(func(r *row) cell.Value {
			result := f(r, w)
			r.refuse(settings.failure)
			return result
		}, s.arguments(args[:2])...)
	}})
}

// setWeekend reads seven digits from Monday, 1 for rest, or a code: 1 to 7 for two days that start
// on Saturday to Friday, and 11 to 17 for Sunday to Saturday alone.
func (w *week) setWeekend(r *row) {
	w.rest = [7]bool{}
	mask := r.v[0].String()
	if r.v[0].Kind() == cell.KindText {
		if len(mask) != 7 || strings.Trim(mask, "01") != "" {
			r.refuse(badValue)
			return
		}
		for i := range w.rest {
			w.rest[i] = mask[i] == '1'
		}
		return
	}
	switch code := r.integer(0, 0); {
	case 1 <= code && code <= 7:
		w.rest[(code+4)%7], w.rest[(code+5)%7] = true, true
	case 11 <= code && code <= 17:
		w.rest[(code-5)%7] = true
	default:
		r.refuse(errorValue(numError))
	}
}

func (w *week) setHolidays(r *row) {
	for i, v := range r.v {
		if v.Kind() == cell.KindBlank {
			continue
		}
		if v.Kind() == cell.KindBool {
			r.refuse(badValue)
		}
		if day := r.day(i); !w.rest[w.sinceMonday(day)] {
			w.holidays = append(w.holidays, day)
		}
	}
	slices.Sort(w.holidays)
	w.holidays = slices.Compact(w.holidays)
}

// before counts the working days before a day, from serial 0.
func (w *week) before(day int) int {
	holidays, _ := slices.BinarySearch(w.holidays, day)
	n := -holidays
	for i := range 7 {
		if !w.rest[w.sinceMonday(i)] {
			n += (day - i + 6) / 7
		}
	}
	return n
}

func networkDays(r *row, w *week) cell.Value {
	start, end := r.day(0), r.day(1)
	if start > end {
		return count(w.before(end) - w.before(start+1))
	}
	return count(w.before(end+1) - w.before(start))
}

func workday(r *row, w *week) cell.Value {
	start, days := r.day(0), r.integer(1, 0)
	switch {
	case !slices.Contains(w.rest[:], false):
		return badValue
	case days == 0:
		return count(start)
	}
	// The answer is the working day that has this many before it.
	earlier := w.before(start+1) + days - 1
	if days < 0 {
		earlier = w.before(start) + days
	}
	if earlier < 0 {
		return errorValue(numError)
	}
	return w.dayValue(sort.Search(int(calendar.Last)+1, func(day int) bool { return w.before(day+1) > earlier }))
}
