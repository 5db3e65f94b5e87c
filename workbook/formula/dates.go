package formula

import (
	"math"
	"time"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/syntax"
)

const secondsPerDay = 86400

// civil is a day of Excel's calendar, which has a 0 January and a 29 February in 1900.
type civil struct{ year, month, day int }

// leapDay1900 is the serial number of the day that never was.
const leapDay1900 = 60

func (e *engine) isSerial(x float64) bool { return 0 <= x && x+e.epoch() < float64(calendar.Last)+1 }

func (e *engine) civil(serial int) civil {
	switch serial += int(e.epoch()); {
	case serial == 0:
		return civil{1900, 1, 0}
	case serial == leapDay1900:
		return civil{1900, 2, 29}
	case serial < leapDay1900:
		serial++
	}
	t := calendar.Date(serial).Time()
	return civil{t.Year(), int(t.Month()), t.Day()}
}

// serial returns the number of a day, whose month and day may run over.
func (e *engine) serial(d civil) int {
	first := int(calendar.FromTime(time.Date(d.year, time.Month(d.month), 1, 0, 0, 0, 0, time.UTC)))
	if first <= leapDay1900 {
		first--
	}
	return first + d.day - 1 - int(e.epoch())
}

func (e *engine) daysInMonth(year, month int) int {
	return e.serial(civil{year, month + 1, 1}) - e.serial(civil{year, month, 1})
}

// sinceMonday is 0 for a Monday and 6 for a Sunday.
func (e *engine) sinceMonday(serial int) int { return (serial + int(e.epoch()) + 5) % 7 }

// dayValue returns a serial number as a cell: #NUM! if there is no such day.
func (e *engine) dayValue(serial int) cell.Value {
	if !e.isSerial(float64(serial)) {
		return errorValue(numError)
	}
	return count(serial)
}

// moment returns an argument that is a date and time.
func (r *row) moment(i int) float64 {
	x := r.number(i)
	if !r.isSerial(x) {
		r.refuse(errorValue(numError))
		return 0
	}
	return x
}

// day returns an argument that is a date, without its time of day.
func (r *row) day(i int) int { return int(r.moment(i)) }

// seconds returns a date and time to the nearest second, as the functions of their parts see it.
func (r *row) seconds(i int) int { return int(math.Round(r.moment(i) * secondsPerDay)) }

// toolPak adapts a function that came from the Analysis ToolPak. Among its first arguments it
// refuses logicals, and versions of Excel differ on what it makes of a range.
func toolPak(scalars int, f builtIn) builtIn {
	return builtIn{f.least, f.most, func(s *scope, args []*syntax.Node) operand {
		inner, stand := *s, append([]*syntax.Node(nil), args...)
		for i, arg := range args[:min(scalars, len(args))] {
			o := s.eval(arg)
			if o.omitted() && i < f.least {
				return single(noValue)
			}
			if o.page != nil && size(o.Area) > 1 && s.array {
				s.unsupported("a range where Excel wants single values (put + before it)")
			}
			o = s.lift(func(v []cell.Value) cell.Value {
				if v[0].Kind() == cell.KindBool {
					return badValue
				}
				return v[0]
			}, s.values(o))
			// The function finds the argument under a name that no formula can write.
			stand[i] = &syntax.Node{Kind: syntax.Word, Text: " " + string(rune('a'+i))}
			inner.locals = &local{stand[i].Text, o, inner.locals}
		}
		return f.eval(&inner, stand)
	}}
}

func dates() map[string]builtIn {
	part := func(of func(civil) int) builtIn {
		return scalar(1, 1, func(r *row) cell.Value { return count(of(r.civil(r.seconds(0) / secondsPerDay))) })
	}
	clock := func(unit, cycle int) builtIn {
		return scalar(1, 1, func(r *row) cell.Value { return count(r.seconds(0) / unit % cycle) })
	}
	return map[string]builtIn{
		"NOW":   scalar(0, 0, func(r *row) cell.Value { return cell.Number(float64(r.Now) - r.epoch()) }),
		"TODAY": scalar(0, 0, func(r *row) cell.Value { return cell.Number(float64(r.Now.Day()) - r.epoch()) }),
		"DATE":  scalar(3, 3, date), "TIME": scalar(3, 3, timeOfDay),
		"YEAR": part(func(d civil) int { return d.year }), "MONTH": part(func(d civil) int { return d.month }), "DAY": part(func(d civil) int { return d.day }),
		"HOUR": clock(3600, 24), "MINUTE": clock(60, 60), "SECOND": clock(1, 60),
		"DAYS":    scalar(2, 2, func(r *row) cell.Value { return count(r.day(0) - r.day(1)) }),
		"WEEKDAY": scalar(1, 2, weekday),
		"EDATE":   monthsLater(false), "EOMONTH": monthsLater(true),
		"YEARFRAC": toolPak(3, scalar(2, 3, yearFraction)),
		"DATEVALUE": scalar(1, 1, func(r *row) cell.Value {
			if _, plain := cell.ParseNumber(r.text(0)); plain || r.v[0].Kind() != cell.KindText {
				return badValue
			}
			return count(r.day(0))
		}),
	}
}

func date(r *row) cell.Value {
	d := civil{r.integer(0, 0), place(math.Floor(r.number(1))), place(math.Floor(r.number(2)))}
	if d.year < 0 || d.year > 9999 {
		return errorValue(numError)
	}
	if d.year < 1900 {
		d.year += 1900
	}
	if d.year+(d.month-1)/12 > 9999 {
		return errorValue(numError)
	}
	return r.dayValue(r.serial(d))
}

func timeOfDay(r *row) cell.Value {
	hours, minutes, seconds := r.integer(0, 0), r.integer(1, 0), r.integer(2, 0)
	total := 3600*hours + 60*minutes + seconds
	if total < 0 || max(hours, minutes, seconds) > math.MaxInt16 {
		return errorValue(numError)
	}
	return cell.Number(float64(total%secondsPerDay) / secondsPerDay)
}

func weekday(r *row) cell.Value {
	switch day, kind := r.sinceMonday(r.seconds(0)/secondsPerDay), r.integer(1, 1); {
	case kind == 1:
		return count((day+1)%7 + 1)
	case kind == 2 || kind == 3:
		return count(day + 3 - kind)
	case 11 <= kind && kind <= 17: // the week starts on Monday for 11, and on Sunday for 17
		return count((day-(kind-11)+7)%7 + 1)
	}
	return errorValue(numError)
}

// monthsLater returns EDATE, or EOMONTH if toEnd is set.
func monthsLater(toEnd bool) builtIn {
	return toolPak(2, scalar(2, 2, func(r *row) cell.Value {
		d := r.civil(r.day(0))
		d.month += r.integer(1, 0)
		if last := r.daysInMonth(d.year, d.month); toEnd || d.day > last {
			d.day = last
		}
		return r.dayValue(r.serial(d))
	}))
}

// The bases of YEARFRAC.
const (
	us30360 = iota
	actualActual
	actual360
	actual365
	european30360
)

func yearFraction(r *row) cell.Value {
	one, other, basis := r.day(0), r.day(1), r.integer(2, us30360)
	start, end := min(one, other), max(one, other)
	a, b, days := r.civil(start), r.civil(end), float64(end-start)
	endsFebruary := func(d civil) bool { return d.month == 2 && d.day == r.daysInMonth(d.year, 2) }
	switch basis {
	case actualActual:
		return number(days / r.actualYear(a, b))
	case actual360:
		return number(days / 360)
	case actual365:
		return number(days / 365)
	case european30360:
		a.day, b.day = min(a.day, 30), min(b.day, 30)
	case us30360:
		if a.day >= 30 && b.day == 31 || endsFebruary(a) && endsFebruary(b) {
			b.day = 30
		}
		if a.day == 31 || endsFebruary(a) {
			a.day = 30
		}
	default:
		return errorValue(numError)
	}
	return number(float64(360*(b.year-a.year)+30*(b.month-a.month)+b.day-a.day) / 360)
}

// actualYear is Excel's length of a year between two days. Up to a year apart, it is 366 if they lie in
// one leap year or about a 29 February. Further apart, it is the mean of the calendar years that they touch.
func (e *engine) actualYear(a, b civil) float64 {
	start, end := e.serial(a), e.serial(b)
	withinYear := b.year == a.year+1 && (a.month > b.month || a.month == b.month && a.day >= b.day)
	if !withinYear {
		leapYears := func(upTo int) int { return upTo/4 - upTo/100 + upTo/400 } // here 1900 is not one
		return 365 + float64(leapYears(b.year)-leapYears(a.year-1))/float64(b.year-a.year+1)
	}
	for _, year := range []int{a.year, b.year} {
		if leapDay := e.serial(civil{year, 2, 29}); e.daysInMonth(year, 2) == 29 && start <= leapDay && leapDay <= end {
			return 366
		}
	}
	return 365
}
