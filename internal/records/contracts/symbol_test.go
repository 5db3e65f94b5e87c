package contracts

import "testing"

func FuzzSymbol(f *testing.F) {
	for _, seed := range []string{"AAPL  140808C00055000", ".AIG190412C37.5", "19 Aug 130.00 (AAPL1930T130-E)", "AMZN 11/15/19 C1410", "CLU5C    65.5 Comdty"} {
		if _, ok := parseSymbol(seed); !ok {
			f.Errorf("%q is not read", seed)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if s, ok := parseSymbol(text); ok && (s.kind == 0 || s.strike < 0 || s.expiry == 0 && !s.future) {
			t.Errorf("%q gives %+v", text, s)
		}
	})
}
