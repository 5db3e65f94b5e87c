package exchange

import (
	"slices"
	"sync"

	"github.com/rickar/cal/v2"

	"snell/functions/calendar"
)

// days is a set of dates: those that some rules give each year, and a list. Nil is empty.
type days struct {
	rules  []*cal.Holiday
	listed []calendar.Date // rising
	blocks sync.Map        // the rules' dates: a *block for each run of blockDays serials
}

const blockDays = 1024

type block [blockDays]bool

func (s *days) has(day calendar.Date) bool {
	if s == nil || day < 1 || day > calendar.Last {
		return false
	}
	if _, found := slices.BinarySearch(s.listed, day); found || s.rules == nil {
		return found
	}
	index := int(day) / blockDays
	b, known := s.blocks.Load(index)
	if !known {
		b, _ = s.blocks.LoadOrStore(index, s.block(index*blockDays))
	}
	return b.(*block)[int(day)%blockDays]
}

func (s *days) block(first int) *block {
	b := new(block)
	for year := calendar.Date(first).Time().Year(); year <= calendar.Date(first+blockDays).Time().Year(); year++ {
		for _, rule := range s.rules {
			_, observed := rule.Calc(year)
			day, ok := calendar.New(observed.Year(), int(observed.Month()), observed.Day())
			if at := int(day) - first; ok && 0 <= at && at < blockDays {
				b[at] = true
			}
		}
	}
	return b
}

// dates turns numbers such as 20010911 into dates.
func dates(numbers ...float64) (list []calendar.Date) {
	for _, n := range numbers {
		list = append(list, date(n))
	}
	return list
}

func date(number float64) calendar.Date {
	d, _ := calendar.FromNumber(number)
	return d
}
