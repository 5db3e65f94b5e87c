package payoff

import (
	"math"
	"testing"
)

// Any text is refused or can be evaluated and analysed, and a formula that is taken for a named
// payoff pays what that one does.
func FuzzFormula(f *testing.F) {
	for _, seed := range []string{"100*IF(S<K,K-S,0)", "MAX(S1-105,S2-105,0)/2", "(SMAX>K)*(SMAX-K)", "K-AVERAGE(S1:S2)",
		"IF(AND(T<0.5,SMIN>90),ABS(S1-S2)^2,-LN(AVG)%)", "-MIN(K-S1+S2,0)"} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, text string, two bool) {
		assets := 1 + int(truth(two))
		p, err := Parse(text, 100, assets)
		if err != nil {
			return
		}
		shape := p.Shape()
		named, multiple := p.Named()
		for _, at := range []*State{
			{Spots: []float64{61.3, 143.7}, Time: 0.3, Average: 83.1, High: 151.9, Low: 55.3},
			{Spots: []float64{171.9, 23.3}, Time: 0.8, Average: 121.7, High: 190.1, Low: 7.7},
			{Spots: []float64{0.37, 0.11}, Time: 2.1, Average: 0.53, High: 0.97, Low: 0.03},
		} {
			at.Spots = at.Spots[:assets]
			for _, s := range shape.Switches {
				s.Side(at)
				for _, surface := range s.Surfaces {
					surface.Height(at)
				}
			}
			// The algebra is exact where the typed formula rounds, so a huge term that cancels is no fault.
			typed, same := max(p.Value(at), 0), max(multiple*named.Value(at), 0)
			if math.Abs(typed-same) > 1e-9*(typed+same+largestPart(p, at)) {
				t.Errorf("%q pays %v at %+v, but as %v times %s it pays %v", text, typed, at, multiple, Names[named.Kind], same)
			}
		}
	})
}

func largestPart(p *Payoff, at *State) (size float64) {
	if p.formula != nil {
		p.formula.walk(func(e *expression) { size = max(size, math.Abs(e.value(at))) })
	}
	return size
}
