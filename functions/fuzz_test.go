package functions

import (
	"strings"
	"testing"

	"snell/functions/cell"
	"snell/functions/payoff"
	"snell/functions/read"
)

// FuzzPayoff covers the formula parser too.
func FuzzPayoff(f *testing.F) {
	for _, seed := range []string{"MAX(K*EXP(0.02*T)-MIN(S1,S2),0)", "IF(SMAX>=1e2,-AVG^2,5%)", `'a b'!A1:B2&"x""y"+T[[#All],[c]]+{1,2;3,4}+#N/A`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := payoff.Parse(text, 100, 2); err == nil {
			p.Value(&payoff.State{Spots: []float64{1, 2}})
		} else if !strings.HasPrefix(err.Error(), "payoff ") {
			t.Errorf("%q: %v", text, err)
		}
	})
}

func FuzzOptions(f *testing.F) {
	f.Add("paths=200000; Seed = 7;")
	f.Add("{paths,1000;seed,\"7\"}")
	f.Fuzz(func(t *testing.T, text string) {
		g, _ := cell.ParseLiteral(text) // a faulty array is an omitted one here
		o := read.NewOptions("options", g)
		if paths, seed := o.Int("paths", 100, 1e6, 500), readSeed(o); paths < 100 || paths > 1e6 || seed > 1<<53 || o.Err() != nil && !strings.Contains(o.Err().Error(), "options") {
			t.Errorf("%q gives %v, %v, %v", text, paths, seed, o.Err())
		}
	})
}
