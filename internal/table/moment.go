package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // Windows has no zone files

	"snell/functions/calendar"
	"snell/functions/cell"
)

// zoneNames gives the place of each abbreviation. People write EST all year, so a name stands
// for its region's clock and not for a fixed offset.
var zoneNames = map[string]string{
	"UTC": "z utc gmt", "America/New_York": "et est edt eastern", "America/Chicago": "ct cst cdt central",
	"America/Denver": "mt mst mdt mountain", "America/Los_Angeles": "pt pst pdt pacific",
	"Europe/London": "bst", "Europe/Berlin": "cet cest mez mesz", "Europe/Helsinki": "eet eest", "Europe/Moscow": "msk",
	"Asia/Kolkata": "ist", "Asia/Tokyo": "jst", "Asia/Seoul": "kst", "Asia/Hong_Kong": "hkt", "Asia/Singapore": "sgt",
	"Australia/Sydney": "aest aedt", "America/Sao_Paulo": "brt",
}

var zones = sync.OnceValue(func() map[string]*time.Location {
	all := map[string]*time.Location{}
	for place, names := range zoneNames {
		location, _ := time.LoadLocation(place) // the zones are compiled in
		all[strings.ToLower(place)] = location
		for name := range strings.FieldsSeq(names) {
			all[name] = location
		}
	}
	return all
})

// ZoneNamed returns the zone that a word such as utc or et names, in lower case, or nil.
func ZoneNamed(word string) *time.Location { return zones()[word] }

// afterTime splits what follows a time of day into the name of a zone and an offset.
var afterTime = regexp.MustCompile(`\d:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]\.?m\b\.?)?\s*\(?([a-z/_]*)[a-z ]*(?:([-+])(\d\d?):?(\d\d)?)?`)

// ZoneOf returns the zone that text with a time of day states, or nil.
func ZoneOf(text string) *time.Location {
	g := afterTime.FindStringSubmatch(strings.ToLower(text))
	switch {
	case g == nil:
		return nil
	case g[2] == "":
		return ZoneNamed(g[1])
	}
	hours, _ := strconv.Atoi(g[3])
	minutes, _ := strconv.Atoi(g[4]) // absent is 0
	offset := 3600*hours + 60*minutes
	if g[2] == "-" {
		offset = -offset
	}
	return time.FixedZone("", offset)
}

// Convert returns a moment of one zone on the clock of another. If either is nil it stays as it
// is. So does midnight, which is how programs write a plain date, with whatever zone.
func Convert(d calendar.Date, from, to *time.Location) calendar.Date {
	if from == nil || to == nil || !d.Timed() {
		return d
	}
	return calendar.FromTime(instant(d, from).In(to))
}

// Offset returns a zone's offset from UTC at one of its moments, as in -04:00.
func Offset(d calendar.Date, zone *time.Location) string { return instant(d, zone).Format("-07:00") }

func instant(d calendar.Date, zone *time.Location) time.Time {
	t := d.Time()
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, zone)
}

// Moment is Date with the zone that the cell states, or nil. Unix time keeps its time of day.
func (v *Values) Moment(c cell.Value) (calendar.Date, *time.Location, error) {
	// Text with two dashes is no Unix time, and trying an ISO date as a number would double the time to read it.
	if c.Kind() != cell.KindText || strings.Count(c.String(), "-") < 2 {
		x, _ := v.Float(c)
		if moment, valid := fromUnix(x); valid {
			return moment, time.UTC, nil
		}
	}
	date, err := v.Date(c)
	if err != nil || !date.Timed() {
		return date, nil, err
	}
	return date, ZoneOf(c.String()), nil
}

// fromUnix reads seconds, or thousandths or smaller parts of them, from 1979 to 2128.
func fromUnix(x float64) (calendar.Date, bool) {
	for range 4 {
		if 3e8 < x && x < 5e9 {
			return calendar.FromTime(time.Unix(int64(math.Round(x)), 0).UTC()), true
		}
		x /= 1000
	}
	return 0, false
}

// TimeOfDay reads text such as 15:30 or 3:30 PM ET as a share of a day, with any zone.
func TimeOfDay(c cell.Value) (share calendar.Date, zone *time.Location, ok bool) {
	text := strings.TrimSpace(c.String())
	if colon := strings.IndexByte(text, ':'); c.Kind() != cell.KindText || colon < 1 || colon > 2 {
		return 0, nil, false
	}
	moment, err := calendar.Parse("2000-01-01 "+text, calendar.Unknown)
	return moment - moment.Day(), ZoneOf(text), err == nil
}
