package payoff

import (
	"math"
	"strings"
	"testing"

	. "snell/internal/reference"
)

func state(spots ...float64) *State {
	return &State{Spots: spots, Time: 0.5, Average: 93, High: 117, Low: 81}
}

func TestValuesByHand(t *testing.T) {
	one, two, three := state(104), state(130, 20), state(90, 120, 96)
	for _, c := range []struct {
		text string
		at   *State
		want float64
	}{
		{"call", one, 4}, {"P", one, -4}, {"maxcall", one, 4}, {"basketput", one, -4},
		{"asiancall", one, -7}, {"Asian Put", one, 7}, {"lookback_call", one, 17}, {"lookbackput", one, 19},
		{"maxcall", three, 20}, {"min-put", three, 10}, {"basketcall", three, 2}, {"basketput", three, -2}, {"spread", two, 10},
		{"=max(s-k,0)", one, 4}, {"SMAX-2*SMIN+AVG/3", one, -14}, {"-T^2+50%", one, 0.75}, {"POWER(S-K,3)", one, 64},
		{"LN(EXP(S-K))*SQRT(S-K)+ABS(K-S)", one, 12}, {"IF(S<K,1)+IF(S>K,2,3)", one, 2},
		{"(S<104)+2*(S<=104)+4*(S>104)+8*(S>=104)+16*(S=104)+32*(S<>104)", one, 26},
		{"AND(S>K,T>1)+2*OR(S>K,T>1)+4*NOT(S>K)+8*AND(S)+16*OR(S)+32*TRUE+64*FALSE", one, 58},
		{"SUM(S1:S3)-AVERAGE(S2:S3)+MIN(S1:S3)", three, 288}, {"PRODUCT(S1,S2)/STRIKE", two, 26},
	} {
		Near(t, c.text, Must(Parse(c.text, 100, len(c.at.Spots))).Value(c.at), c.want, 1e-12)
	}
}

func TestRunningFigures(t *testing.T) {
	for text, want := range map[string][3]bool{
		"put": {}, "S*T": {}, "asianput": {true}, "asiancall": {true}, "K-AVG": {true},
		"lookbackcall": {1: true}, "SMAX-S": {1: true}, "lookbackput": {2: true}, "S-SMIN": {2: true},
	} {
		p := Must(Parse(text, 100, 1))
		if got := [3]bool{p.Average, p.High, p.Low}; got != want || p.Running() != (want != [3]bool{}) {
			t.Errorf("%s uses %v", text, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"put": "on one asset", "spread": "needs two assets", "straddle": "or one of call, put", "S-K": "S1 to S3, not S",
		"S4": "or one of", "S1+S4": "not S4", "MAX()": "cannot take 0", "IF(S1)": "cannot take 1", "SIN(S1)": "not SIN",
		`S1&"x"`: "expected a number", "MAX(S1": "cannot be read", "S1" + strings.Repeat("+(1+1+1)", 100): "the limit is 400",
	} {
		if _, err := Parse(text, 100, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}

func TestNamed(t *testing.T) {
	dice := NewDice(1)
	for _, c := range []struct {
		text   string
		assets int
		want   Kind
	}{
		{"MAX(S-K,0)", 1, Call}, {"S-105", 1, Call}, {"100*MAX(0,K-S)", 1, Put}, {"K-MIN(S,K)", 1, Put}, {"IF(S<=K,(K-S)/2,0)", 1, Put},
		{"(S>K)*(S-K)", 1, Call}, {"AVG-K", 1, AsianCall}, {"K-AVG", 1, AsianPut}, {"MAX(SMAX,K)-K", 1, LookbackCall}, {"K-SMIN", 1, LookbackPut},
		{"MAX(S1:S3)-K", 3, MaxCall}, {"IF(S1>S2,S1,S2)-K", 2, MaxCall}, {"MAX(K-S2,K-S1,0)", 2, MinPut}, {"S1-S2", 2, Spread},
		{"AVERAGE(S1:S3)-K", 3, BasketCall}, {"200-S1-S2", 2, BasketPut},

		{"MAX(S-K,1)", 1, Formula}, {"MIN(S,110)-K", 1, Formula}, {"IF(S>105,S-K,0)", 1, Formula}, {"IF(S<K,S-K,0)", 1, Formula}, {"S+5", 1, Formula},
		{"ABS(S-K)", 1, Formula}, {"S-K*EXP(T)", 1, Formula}, {"S-K+(ABS(S-123)<1E-9)", 1, Formula}, {"7", 1, Formula}, {"S-SMIN", 1, Formula},
		{"(S-K)/0", 1, Formula}, {"MAX(S1,S2)-K", 3, Formula}, {"MIN(S1,S2)-K", 2, Formula}, {"MAX(S1-K,S2-99)", 2, Formula}, {"S2-S1", 2, Formula},
	} {
		typed := Must(Parse(c.text, 100, c.assets))
		named, multiple := typed.Named()
		if named.Kind != c.want {
			t.Errorf("%s is of kind %d, want %d", c.text, named.Kind, c.want)
		}
		for i := 0; i < 50 && named != typed; i++ {
			draw := func() float64 { return dice.Between(50, 150) }
			at := &State{[]float64{draw(), draw(), draw()}[:c.assets], 1, draw(), draw(), draw()}
			Near(t, c.text, multiple*max(named.Value(at), 0), max(typed.Value(at), 0), 1e-11)
		}
	}
}

func TestShape(t *testing.T) {
	// Each formula has these surfaces, away from its convex kinks, at these heights in size.
	for text, want := range map[string][]float64{
		"MAX(S-K,0)+ABS(S-K)-MIN(S,90)": nil, "EXP(T)*MAX(S-K,0)/2": nil,
		"MAX(MIN(S,110)-K,0)": {6}, "10-ABS(S-K)": {4}, "-2*MAX(S,101)": {3}, "(S-K)*MAX(S,101)": {3},
		"IF(SMAX<120,S-K,0)": {3, 16}, "ABS(S-K)>10": {6, 14}, "T<2": {1.5},
	} {
		var got []float64
		for _, s := range Must(Parse(text, 100, 1)).Shape().Switches {
			for _, surface := range s.Surfaces {
				if !s.Convex {
					got = append(got, math.Abs(surface.Height(state(104))))
				}
				if surface.Clock != (text == "T<2") {
					t.Errorf("%s: Clock is %v", text, surface.Clock)
				}
			}
		}
		if !line(got).equal(want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
	short, long := Must(Parse("S1+S2", 100, 20)).Shape(), Must(Parse("SUM(S1:S20)^T", 100, 20)).Shape()
	if long.Cost < 20*short.Cost || short.Timed || !long.Timed {
		t.Errorf("%+v beside %+v", long, short)
	}
}
