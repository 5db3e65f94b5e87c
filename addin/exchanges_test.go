package addin

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"snell/functions/calendar"
)

// The days are those that the exchanges have published for 2026.
func TestTheScriptOpensWithTheExchangesDays(t *testing.T) {
	statement, _, _ := bytes.Cut(Script(), []byte(";\n"))
	var all map[string]days
	if err := json.Unmarshal(bytes.TrimPrefix(statement, []byte("globalThis.snellExchanges=")), &all); err != nil {
		t.Fatal(err)
	}
	in2026 := func(dates []calendar.Date) (list []string) {
		for _, d := range dates {
			if text := d.String(); text[:4] == "2026" {
				list = append(list, text[5:])
			}
		}
		return list
	}
	for name, want := range map[string]struct {
		zone, close     string
		holidays, early []string
		weekends        bool
	}{
		"US": {"America/New_York", "16:00:00", []string{"01-01", "01-19", "02-16", "04-03", "05-25", "06-19", "07-03", "09-07", "11-26", "12-25"},
			[]string{"11-27 13:00:00", "12-24 13:00:00"}, false},
		"Eurex": {"Europe/Berlin", "17:30:00", []string{"01-01", "04-03", "04-06", "05-01", "12-24", "12-25", "12-31"}, nil, false},
		"daily": {"UTC", "16:00:00", nil, nil, true},
	} {
		got := all[name]
		if closes := (firstDay + calendar.Date(got.Close)).String(); got.Zone != want.zone || closes != "2000-01-01 "+want.close || got.Weekends != want.weekends {
			t.Errorf("%s closes at %s in %s; weekends: %v", name, closes, got.Zone, got.Weekends)
		}
		if holidays, early := in2026(got.Holidays), in2026(got.EarlyCloses); !slices.Equal(holidays, want.holidays) || !slices.Equal(early, want.early) {
			t.Errorf("%s has the holidays %v and the early closes %v", name, holidays, early)
		}
	}
}
