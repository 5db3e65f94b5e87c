// Package payoff says what an option pays on exercise: by name, or by a formula in Excel's
// syntax. It is in the engines layer.
//
// A formula is compiled to closures. Its tree is kept, so that a simulation can ask where it
// jumps or bends ([Payoff.Shape]), and whether it is a named payoff in other words ([Payoff.Named]).
package payoff

import (
	"fmt"
	"slices"
	"strings"

	"snell/functions/internal/refusal"
)

// State is what a payoff may depend on. For several assets, the running figures are
// those of the mean of the spots.
type State struct {
	Spots              []float64
	Time               float64 // years from now
	Average, High, Low float64
}

// Kind is a payoff that has a name, or Formula.
type Kind uint8

// The kinds.
const (
	Call Kind = iota
	Put
	MaxCall
	MinPut
	BasketCall
	BasketPut
	Spread
	AsianCall
	AsianPut
	LookbackCall
	LookbackPut
	Formula
)

// Names lists the payoffs that have a name, by kind.
var Names = []string{"call", "put", "maxcall", "minput", "basketcall", "basketput", "spread", "asiancall", "asianput", "lookbackcall", "lookbackput"}

var aliases = map[string]Kind{"c": Call, "p": Put, "asian": AsianCall, "lookback": LookbackCall}

// Payoff is a payoff for a given strike and number of assets.
type Payoff struct {
	Kind   Kind
	Strike float64
	// Value may be negative, where nobody would exercise.
	Value func(*State) float64
	// Which of the running figures it uses.
	Average, High, Low bool

	formula *expression // nil for a name
	assets  int
}

// Running reports whether the payoff depends on the path.
func (p *Payoff) Running() bool { return p.Average || p.High || p.Low }

// Mean returns the mean of the spots.
func Mean(spots []float64) (mean float64) {
	for _, s := range spots {
		mean += s
	}
	return mean / float64(len(spots))
}

// Parse reads a name or a formula.
func Parse(text string, strike float64, assets int) (*Payoff, error) {
	name := strings.ToLower(strings.NewReplacer(" ", "", "-", "", "_", "").Replace(text))
	kind, ok := aliases[name]
	if i := slices.Index(Names, name); i >= 0 {
		kind, ok = Kind(i), true
	}
	if !ok {
		return compile(text, strike, assets)
	}
	switch {
	case kind == Spread && assets != 2:
		return nil, fmt.Errorf("payoff is spread, which needs two assets, but spot gives %d", assets)
	case assets > 1 && (kind <= Put || kind >= AsianCall):
		return nil, fmt.Errorf("payoff is %s, %w, but spot, yield or vol give %d", Names[kind], refusal.ErrOneAsset, assets)
	case assets == 1 && MaxCall <= kind && kind <= BasketPut:
		kind %= 2
	}
	return byName(kind, strike), nil
}

func byName(kind Kind, k float64) *Payoff {
	p := &Payoff{Kind: kind, Strike: k, Average: kind == AsianCall || kind == AsianPut, High: kind == LookbackCall, Low: kind == LookbackPut}
	p.Value = [...]func(*State) float64{
		Call:         func(s *State) float64 { return s.Spots[0] - k },
		Put:          func(s *State) float64 { return k - s.Spots[0] },
		MaxCall:      func(s *State) float64 { return slices.Max(s.Spots) - k },
		MinPut:       func(s *State) float64 { return k - slices.Min(s.Spots) },
		BasketCall:   func(s *State) float64 { return Mean(s.Spots) - k },
		BasketPut:    func(s *State) float64 { return k - Mean(s.Spots) },
		Spread:       func(s *State) float64 { return s.Spots[0] - s.Spots[1] - k },
		AsianCall:    func(s *State) float64 { return s.Average - k },
		AsianPut:     func(s *State) float64 { return k - s.Average },
		LookbackCall: func(s *State) float64 { return s.High - k },
		LookbackPut:  func(s *State) float64 { return k - s.Low },
	}[kind]
	return p
}
