package functions

import (
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
)

// Each fit returns a new number, so a number that comes twice came from the cache.
func TestAFitIsKeptByAllThatItDependsOn(t *testing.T) {
	type settings struct{ bandwidth float64 }
	type other settings
	type fit struct {
		table    string
		settings any
		reading  string
	}
	long := cell.Literal(cell.Of(make([]float64, 1000)))
	cases := []fit{
		{"{1,2;3,4}", settings{1}, ""}, {"{1,2;3,4}", settings{2}, ""}, {"{1,2;3,4}", other{1}, ""}, {"{1,2;3,4}", settings{1}, "underlying=X"},
		{"{1,2,3,4}", settings{1}, ""}, {"{1,2;3,5}", settings{1}, ""}, {"{TRUE,2;3,4}", settings{1}, ""},
		{"{a,bc}", settings{1}, ""}, {"{ab,c}", settings{1}, ""}, {"{a,bd}", settings{1}, ""},
		{"{1;" + long[1:], settings{1}, ""}, {"{2;" + long[1:], settings{1}, ""},
	}
	made := 0
	for range 2 {
		for i, c := range cases {
			got := Must(fitted(&call{ctx: t.Context(), reading: c.reading}, Must(cell.ParseLiteral(c.table)), c.settings, func() (int, error) {
				made++
				return made - 1, nil
			}))
			if got != i {
				t.Errorf("case %d gets the fit of case %d", i, got)
			}
		}
	}
}
