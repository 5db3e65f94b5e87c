package main

import (
	"testing"

	"snell/internal/reference"
)

// The limits allow for holders who fund at other rates, see prices after the close, or forget.
func TestAdviceMatchesWhatHoldersDid(t *testing.T) {
	reference.Lengthy(t)
	reference.Shared(t, "days")
	t.Chdir(reference.Root())
	exercised, _, kept := recordOf(nights())
	if !(exercised.share() >= 0.82 && kept.share() <= 0.06) {
		t.Errorf("advised %v of the exercised series, and %v of the kept ones", exercised, kept)
	}
}
