package exchange

import (
	"time"

	"github.com/rickar/cal/v2"
	"github.com/rickar/cal/v2/aa"
	"github.com/rickar/cal/v2/gb"
	"github.com/rickar/cal/v2/us"

	"snell/functions/calendar"
)

func clock(hour, minute calendar.Date) calendar.Date { return (hour + minute/60) / 24 }

func yearly(month time.Month, day int) *cal.Holiday {
	return &cal.Holiday{Month: month, Day: day, Func: cal.CalcDayOfMonth}
}

func lastWeekdayTo(month time.Month, day int) *cal.Holiday {
	return yearly(month, day).Clone(&cal.Holiday{Observed: []cal.AltDay{{Day: time.Saturday, Offset: -1}, {Day: time.Sunday, Offset: -2}}})
}

var newYork = zone("America/New_York")

// US is the New York Stock Exchange's calendar, which the US option exchanges follow.
var US = &Calendar{
	name: "US", zone: newYork, opens: clock(9, 30), closes: clock(16, 0), closesEarly: clock(13, 0),
	closed: &days{
		rules: []*cal.Holiday{
			// The exchange stays open on the last day of a year when the first is a Saturday.
			us.NewYear.Clone(&cal.Holiday{Observed: []cal.AltDay{{Day: time.Sunday, Offset: 1}}}),
			us.MlkDay.Clone(&cal.Holiday{StartYear: 1998}), us.PresidentsDay, aa.GoodFriday, us.MemorialDay,
			us.Juneteenth.Clone(&cal.Holiday{StartYear: 2022}), us.IndependenceDay, us.LaborDay, us.ThanksgivingDay, us.ChristmasDay,
		},
		// Two hurricanes, the attacks of September 2001, and days of mourning for presidents.
		listed: dates(19850927, 19940427, 20010911, 20010912, 20010913, 20010914, 20040611, 20070102, 20121029, 20121030, 20181205, 20250109),
	},
	half: &days{rules: []*cal.Holiday{yearly(time.July, 3), us.DayAfterThanksgivingDay, yearly(time.December, 24)}},
	// On these the exchange trades, but the banks are shut and nothing settles.
	unsettled: &days{rules: []*cal.Holiday{
		us.ColumbusDay, us.VeteransDay.Clone(&cal.Holiday{Observed: []cal.AltDay{{Day: time.Sunday, Offset: 1}}}),
	}},
	lags: []lag{{0, 3}, {date(20170905), 2}, {date(20240528), 1}},
}

// nextDayInEurope is the date set for the EU, the UK and Switzerland to settle in one day.
var nextDayInEurope = date(20271011)

// Eurex is the calendar of the German derivatives exchange, with the hours of its stock options.
var Eurex = &Calendar{
	name: "Eurex", zone: zone("Europe/Berlin"), opens: clock(9, 0), closes: clock(17, 30),
	closed: &days{rules: []*cal.Holiday{
		aa.NewYear, aa.GoodFriday, aa.EasterMonday, aa.WorkersDay,
		yearly(time.December, 24), aa.ChristmasDay, aa.ChristmasDay2, yearly(time.December, 31),
	}},
	lags: []lag{{0, 2}, {nextDayInEurope, 1}},
}

// UK is the London Stock Exchange's calendar.
var UK = &Calendar{
	name: "UK", zone: zone("Europe/London"), opens: clock(8, 0), closes: clock(16, 30), closesEarly: clock(12, 30),
	half: &days{rules: []*cal.Holiday{lastWeekdayTo(time.December, 24), lastWeekdayTo(time.December, 31)}},
	closed: &days{
		rules: []*cal.Holiday{
			gb.NewYear, gb.GoodFriday, gb.EasterMonday, gb.EarlyMay, gb.VEDay, gb.CoronationDay,
			gb.SpringHoliday.Clone(&cal.Holiday{Except: []int{2002, 2012, 2022}}),
			gb.SpringHoliday2022, gb.PlatinumJubilee, gb.SummerHoliday, gb.ChristmasDay, gb.BoxingDay,
		},
		// The millennium, two jubilees with the spring holidays moved for them, a wedding and a funeral.
		listed: dates(19991231, 20020603, 20020604, 20110429, 20120604, 20120605, 20220919),
	},
	lags: []lag{{0, 3}, {date(20141006), 2}, {nextDayInEurope, 1}},
}

// Weekdays trades at any hour from Monday to Friday, on New York's clock, and settles a day later.
var Weekdays = &Calendar{name: "weekdays", zone: newYork, opens: clock(9, 30), closes: clock(16, 0), allDay: true, lags: []lag{{0, 1}}}

// Daily trades at any hour of every day, on UTC, and settles at once.
var Daily = &Calendar{name: "daily", zone: zone("UTC"), opens: 0, closes: clock(16, 0), allDay: true, weekends: true}
