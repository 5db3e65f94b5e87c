package option

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"snell/functions/root"
)

func TestExercised(t *testing.T) {
	for _, c := range []struct {
		kind Type
		spot float64
		want Greeks
	}{
		{Call, 100.5, Greeks{Price: 0.5, Delta: 1}}, {Call, 100, Greeks{Delta: 0.5}}, {Call, 90, Greeks{}},
		{Put, 99.5, Greeks{Price: 0.5, Delta: -1}}, {Put, 100, Greeks{Delta: -0.5}}, {Put, 110, Greeks{}},
	} {
		if got := (Contract{Type: c.kind, Strike: 100}).Exercised(c.spot); got != c.want {
			t.Errorf("a %v at %v gives %+v", c.kind, c.spot, got)
		}
	}
}

func TestRegions(t *testing.T) {
	call, put := Beyond(Call, 120), Beyond(Put, 80)
	if call != (Region{120, math.Inf(1)}) || put != (Region{0, 80}) || call.Edge(Call) != 120 || put.Edge(Put) != 80 || call.Empty() || put.Empty() || !(Region{}).Empty() {
		t.Errorf("got %v and %v", call, put)
	}
	for spot, want := range map[float64]bool{59: false, 60: true, 70: true, 80: true, 81: false} {
		if (Region{60, 80}).Contains(spot) != want {
			t.Errorf("the window is wrong about %v", spot)
		}
	}
}

func TestNames(t *testing.T) {
	if got := fmt.Sprint(Call, Put, American, European, Bermudan, BumpVol, BumpRate, BumpYield, AllBumps); got != "call put american european bermudan 1 2 4 7" {
		t.Error(got)
	}
}

func TestWhyAPriceHasNoVol(t *testing.T) {
	spot, strike := 658.05, 500.0
	inMoney, outOfMoney := PriceRange{Exercise: 10, Floor: 12, Ceiling: 100, Scale: 100}, PriceRange{Ceiling: 100, Scale: 100}
	rounded := PriceRange{Exercise: spot - strike, Floor: spot - strike, Ceiling: spot, Scale: spot}
	for _, c := range []struct {
		limits        PriceRange
		expiry, price float64
		want          string
	}{
		{inMoney, 0, 20, "expiry is now"}, {inMoney, 1, 9.99, "below the exercise value 10"}, {inMoney, 1, 10, "below 12,"},
		{inMoney, 1, 12, "no time value"}, {inMoney, 1, 12 + 1e-11, ""}, {inMoney, 1, 99.99, ""}, {inMoney, 1, 100, "upper bound 100"},
		{rounded, 1, 158.05, "no time value"}, {rounded, 1, spot - strike - 1e-13, "no time value"},
		{outOfMoney, 1, 0, "no time value"}, {outOfMoney, 1, 1e-300, "no time value"}, {outOfMoney, 1, 1e-100, ""},
		{PriceRange{Floor: 0.5, Ceiling: 100, Scale: 100}, 1, 0.5 + 1e-13, "no time value"},
	} {
		err := c.limits.Check(Contract{Expiry: c.expiry}, c.price)
		if reason, _ := errors.AsType[NoValue](err); (err == nil) != (c.want == "") || !strings.Contains(string(reason), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	for cause, want := range map[error]string{root.ErrAbove: "at most 600%", root.ErrBelow: "price 3 has no time value", io.EOF: "EOF"} {
		if err := ExplainSearch(cause, 3); !strings.Contains(err.Error(), want) {
			t.Errorf("%v becomes %v", cause, err)
		}
	}
}
