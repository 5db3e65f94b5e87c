package calendar

import (
	"errors"
	"testing"
)

func TestSpellings(t *testing.T) {
	for _, text := range []string{"2025-10-31", "2025/10/31", "20251031", "10/31/2025", "31/10/25", "31.10.2025", "31-Oct-25", "31 OCT 25", "31OCT2025", "Fri Oct 31 2025", "October 31st, 2025", "Oct 31 '25", "2025-Oct-31", "2025-10-31T00:00:00Z"} {
		if got, err := Parse(text, Unknown); err != nil || got != 45961 { // the serial that Excel gives
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	if got, _ := Parse("September 25, 2025 at 9:05 PM EDT", Unknown); got.String() != "2025-09-25 21:05:00" {
		t.Errorf("got %v", got)
	}
	for text, want := range map[string]error{"03/04/2025": ErrAmbiguous, "2025-02-30": ErrNotADate, "13/13/2025": ErrNotADate, "Oct 2025": ErrNotADate} {
		if _, err := Parse(text, Unknown); !errors.Is(err, want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("Fri Oct 31 2025 @ 10:55 ET")
	f.Add("3/4/25")
	f.Fuzz(func(t *testing.T, text string) {
		if date, err := Parse(text, DayFirst); err == nil {
			if back, err := Parse(date.Day().String(), Unknown); err != nil || back != date.Day() {
				t.Errorf("%q gives %v, which reads back as %v, %v", text, date, back, err)
			}
		}
	})
}
