package main

import (
	"math"
	"testing"

	"snell/internal/panel"
	"snell/internal/reference"
)

// A mean hides a wing that has run away. Two dollars is a dividend: the most that can be
// lost by not knowing on which side of a hidden expiry it falls.
func TestNoHiddenQuoteIsFarOutsideItsSpread(t *testing.T) {
	reference.Lengthy(t)
	reference.Shared(t, "panels")
	t.Chdir(reference.Root())
	var count, errors float64
	for _, day := range byDate(read(panel.Dense)) {
		_, expiries := hide(day)
		for i, price := range expiries.prices("surface") {
			q := expiries.hidden[i]
			x, ok := price.Float()
			count, errors = count+1, errors+math.Abs(x-q.Mid())
			if !ok || x < q.Bid-2 || x > q.Ask+2 {
				t.Fatalf("%+v is priced at %v", q, price)
			}
		}
	}
	// The project's limit for hidden expiries.
	if errors/count > 0.16 {
		t.Errorf("the mean error is %.3f", errors/count)
	}
}
