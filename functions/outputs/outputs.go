// Package outputs names the figures that can be asked of one contract, and computes
// them in desk units. AMERGREEKS, EUROGREEKS, AMERCHAIN and filled chains all use it.
// It belongs to the arguments layer; the figures come from package marks.
package outputs

import (
	"fmt"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/read"
)

// Output is one figure.
type Output uint8

// The outputs.
const (
	Price Output = iota
	Delta
	Gamma
	Theta          // per calendar day
	Vega           // per percentage point
	Rho            // per percentage point
	YieldRho       // per percentage point
	European       // the price without early exercise
	EarlyPremium   // price less European
	TimeValue      // price less the exercise value: the delayed-exercise premium
	Boundary       // today's critical spot
	Exercise       // whether to exercise today
	NextExDate     // in the option's life
	ExDateBoundary // the critical spot just before it
	ExerciseGain   // money a share gained by exercising tonight
	FairVol        // the market's vol for the contract
	Fair           // the price at that vol
	BidIV
	AskIV
	Forward
	Vanna      // delta per percentage point of vol
	Volga      // vega per percentage point of vol
	Charm      // delta per calendar day
	FuturesRho // rho with the yield moving too, as for a future
)

var names = []string{"price", "delta", "gamma", "theta", "vega", "rho", "yieldrho", "european",
	"earlypremium", "timevalue", "boundary", "exercise", "nextexdate", "exdateboundary",
	"exercisegain", "fairvol", "fair", "bidiv", "askiv", "forward", "vanna", "volga", "charm", "futuresrho"}

func (o Output) String() string { return names[o] }

// List is the outputs wanted, in order.
type List []Output

// Greeks is the default list.
var Greeks = List{Price, Delta, Gamma, Theta, Vega, Rho}

// Names returns every output's name, split by commas.
func Names() string { return strings.Join(names, ", ") }

// String returns the names, split by commas.
func (l List) String() string {
	words := make([]string, len(l))
	for i, o := range l {
		words[i] = o.String()
	}
	return strings.Join(words, ",")
}

// Parse reads names from cells, each of which may hold several, split by commas.
// With no names it returns Greeks.
func Parse(cells ...cell.Value) (List, error) {
	var list List
	for _, v := range cells {
		if v.IsVoid() {
			continue
		}
		if v.Kind() != cell.KindText {
			return nil, read.Refuse("outputs", v, "names from "+Names())
		}
		for name := range strings.FieldsFuncSeq(v.String(), func(r rune) bool { return r == ',' || r == ';' }) {
			if i := slices.Index(names, read.Key(name)); i >= 0 {
				list = append(list, Output(i))
			} else if read.Key(name) != "" {
				return nil, fmt.Errorf("outputs has %s, but the names are %s", cell.Text(strings.TrimSpace(name)).Quoted(), Names())
			}
		}
	}
	if list == nil {
		return Greeks, nil
	}
	return list, nil
}
