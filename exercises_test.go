package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
)

func TestExercisesBetweenDays(t *testing.T) {
	t.Chdir(t.TempDir())
	const header = "type,strike,expiry,spot,bid,ask,volume,open interest\n"
	day := func(interest ...string) []byte {
		return []byte(header + "put,110,2026-05-15,100,10,10.1,30," + interest[0] + "\nput,120,2026-05-15,100,20,20.1,," + interest[1] +
			"\nput,90,2026-05-15,100,0.5,0.6,5," + interest[2] + "\nput,105,2026-05-15,100,6,6.1,50," + interest[3] + "\n")
	}
	// Thursday and Monday are successive, since Good Friday is closed. Tuesday is missing.
	os.WriteFile("x-2026-04-02.csv", day("500", "40", "100", "200"), 0o600)
	os.WriteFile("x_20260406.csv", day("70", "0", "50", "160"), 0o600)
	os.WriteFile("x-2026-04-08.csv", day("0", "0", "0", "0"), 0o600)
	var out, summary bytes.Buffer
	code := run(t.Context(), strings.Fields("exercises x-2026-04-08.csv x-2026-04-02.csv x_20260406.csv --rate 0.04"), &out, &summary)
	lines := strings.Split(out.String(), "\n")
	if code != 0 || len(lines) != 4 || !strings.HasPrefix(lines[1], "2026-04-02,put,100,110,2026-05-15,400,0.") || !strings.HasPrefix(lines[2], "2026-04-02,put,100,120,2026-05-15,40,0.") {
		t.Errorf("exit %d:\n%s%s", code, &out, &summary)
	}
	for _, want := range []string{"left out on 2026-04-02: 1 series", "not used: 2026-04-06 and 2026-04-08, since the next trading day is 2026-04-07", "at least 440 contracts"} {
		if !strings.Contains(summary.String(), want) {
			t.Errorf("no %q in:\n%s", want, &summary)
		}
	}
	for line, want := range map[string]string{
		"exercises x-2026-04-02.csv --rate 0.04": "two or more", "exercises x-2026-04-02.csv --spot 100": "cannot serve several days",
		"exercises x-2026-04-02.csv x-2026-04-08.csv --rate 0.04": "no pair of days",
	} {
		summary.Reset()
		if code := run(t.Context(), strings.Fields(line), &out, &summary); code == 0 || !strings.Contains(summary.String(), want) {
			t.Errorf("snell %s exits %d: %s", line, code, &summary)
		}
	}
}
