package read

import (
	"strings"
	"testing"

	"snell/functions/cell"
)

func TestABorrowOfOver100PercentIsText(t *testing.T) {
	for text, want := range map[string]float64{"150%": 1.5, "-300%": -3, "2%": 0.02, "0.5": 0.5} {
		if got, err := Yield("yield", cell.Text(text)); got != want || err != nil {
			t.Errorf("%s gives %g, %v", text, got, err)
		}
	}
	for cure, v := range map[string]cell.Value{`the text "150%"`: cell.Number(1.5), "write 0.02": cell.Text("2"), "10000%": cell.Text("20000%")} {
		if _, err := Yield("yield", v); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%v gives %v", v, err)
		}
	}
}
