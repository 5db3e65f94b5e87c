package quotes

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/reference"
)

func grid(text string) cell.Grid { return reference.Must(cell.ParseLiteral("{" + text + "}")) }

func TestWhyRowsAreDropped(t *testing.T) {
	const head, good = "type,spot,strike,years,bid,ask,last,style;", "put,100,100,0.5,5,5.2,5,A;"
	for row, want := range map[string]Reason{
		"put,100,x,0.5,5,6,5,A": Unreadable, "put,100,90,0,5,6,5,A": Expired, "put,100,90,-0.1,5,6,5,A": Expired, "put,100,90,0.5,0,0.1,5,A": ZeroBid,
		"put,100,90,0.5,2,1,5,A": Crossed, "put,100,90,0.5,-1,-1,5,A": Stale, "put,100,120,0.5,19,19.9,5,A": Stale, "put,100,120,0.5,10,11,5,E": Stale,
		"put,100,90,0.5,90,91,5,A": AboveBound, "call,100,120,0.5,100,101,5,A": AboveBound, "put,100,100,0.5,6,7,5,A": Duplicate,
		// Kept: the ask reaches the exercise value, a European put may be below it, and a call may cost more than its strike.
		"put,100,120,0.5,19,20,5,A": Reasons, "put,100,120,0.5,17,18,5,E": Reasons, "call,100,10,0.5,90,91,5,A": Reasons,
	} {
		table := reference.Must(Read("quotes", grid(head+good+row), 0))
		var dropped [Reasons]int
		kept, notice := 2, ""
		if want != Reasons {
			dropped[want], kept, notice = 1, 1, fmt.Sprintf("quotes: dropped 1 of 2 rows as %v (row 3)", want)
		}
		said, _, _ := strings.Cut(strings.Join(table.Notices(), "\n"), ";") // an unreadable row's goes on to say why
		if table.Dropped != dropped || len(table.Quotes) != kept || said != notice {
			t.Errorf("%s: kept %d, dropped %v, said %q", row, len(table.Quotes), table.Dropped, said)
		}
		reference.Near(t, "the mid", table.Quotes[0].Price, 5.1, 1e-14)
		reference.Near(t, "half the spread", table.Quotes[0].HalfSpread, 0.1, 1e-14)
	}
}

func TestOverOneRowInTwentyIsTooMany(t *testing.T) {
	for good, refused := range map[int]bool{18: true, 19: false} {
		text := "type,spot,strike,years,market;put,100,x,1,5"
		for i := range good {
			text += fmt.Sprintf(";put,100,%d,1,5", 80+i)
		}
		table := reference.Must(Read("quotes", grid(text), 0))
		if err := table.Check(); (err != nil) != refused || refused && !strings.Contains(err.Error(), `(row 2)`) {
			t.Errorf("1 of %d gives %v", good+1, err)
		}
		if err := table.Need(19, len(table.Quotes), "quotes"); (err != nil) != refused || refused && !strings.Contains(err.Error(), "1 dropped as unreadable") {
			t.Errorf("%d of the 19 needed gives %v", good, err)
		}
	}
}

func TestHowToRead(t *testing.T) {
	// 2026-03-22 is a Sunday.
	g := grid("ticker,type,spot,strike,date,expiry,market,rate;A,put,100,100,2026-03-22,2026-03-27,2,0.04;B,put,50,50,2026-03-22,2026-03-27,1,0.04;B1,put,50,45,2026-03-22,2026-03-27,1,0.04")
	for how, want := range map[Reading]string{
		{}: "several underlyings, A, B", {Underlying: "C"}: "no rows for the underlying C", {Underlying: "b"}: "50 american 0 7 1",
		{Underlying: "A", Style: "european", Future: true, Calendar: "none"}: "100 european 0.04 5 0",
	} {
		table, err := how.Read(t.Context(), "quotes", g)
		got := fmt.Sprint(err)
		if err == nil {
			q := table.Quotes[0]
			got = fmt.Sprint(q.Spot, q.Style, q.Yield, math.Round(q.Expiry*365), table.Adjusted)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%+v gives %s, want %s", how, got, want)
		}
	}
	for text, want := range map[string]string{
		"1,2;3,4": "first row names its columns", "type,spot,strike,expiry,market;put,1,1,2026-03-27,0.1": "unless asof is given", "type,strike,years,market;put,1,1,0.1": "no column for spot",
	} {
		if _, err := Read("quotes", grid(text), 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", text, err)
		}
	}
	exercises := reference.Must(Read("exercises", grid("type,spot,strike,expiry,count;put,90,100,2026-03-27,30;put,91,100,2026-03-27,0"), 46101))
	if q := exercises.Quotes; !exercises.Exercises() || exercises.Has(columns.Rate) || len(q) != 1 || q[0].Weight != 30 || q[0].Expiry != 7.0/365 {
		t.Errorf("exercises are %+v", q)
	}
}

// european returns calls and puts at Black and Scholes's prices, on a spot of 100 at a rate of 4%.
func european(years, yield float64, vol func(strike float64) float64, strikes ...float64) (all []Quote) {
	normal := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	for _, strike := range strikes {
		for _, kind := range []option.Type{option.Call, option.Put} {
			forward, deviation, sign := 100*math.Exp((0.04-yield)*years), vol(strike)*math.Sqrt(years), kind.Sign()
			d := math.Log(forward/strike)/deviation + deviation/2
			price := sign * math.Exp(-0.04*years) * (forward*normal(sign*d) - strike*normal(sign*(d-deviation)))
			all = append(all, Quote{Contract: option.Contract{Type: kind, Strike: strike, Expiry: years}, Market: option.Market{Spot: 100, Rate: 0.04},
				Price: price, HalfSpread: 0.01, Weight: 1, Style: option.European})
		}
	}
	return all
}

func flat(vol float64) func(float64) float64 { return func(float64) float64 { return vol } }

func TestImpliedYields(t *testing.T) {
	const solved = 1e-6 // the prices are exact, so this is the solver's own tolerance
	f, ok := ImplyForward(european(0.5, 0.03, flat(0.2), 95, 100, 105), option.American, nil)
	if !ok || f.Pairs != 3 {
		t.Fatalf("got %+v", f)
	}
	reference.Near(t, "the yield", f.Yield, 0.03, solved)
	reference.Near(t, "the forward", f.Price, 100*math.Exp(0.005), 100*solved)
	reference.Near(t, "the vol", f.Vol, 0.2, solved)

	// The middle expiry has only a call. Its total yield is half way from 0.005 to 0.045.
	expiries := [][]Quote{european(0.5, 0.01, flat(0.2), 100), european(1, 0, flat(0.2), 100)[:1], european(1.5, 0.03, flat(0.2), 100)}
	if n := SetImpliedYields(expiries); n != 2 {
		t.Errorf("%d expiries imply a yield", n)
	}
	reference.Near(t, "the yield between", expiries[1][0].Yield, 0.025, solved)
}

func TestAtTheMoneyVol(t *testing.T) {
	skew := func(strike float64) float64 { return 0.2 - 0.004*(strike-100) + 0.01*max(math.Abs(strike-100)-3, 0) } // straight from 97 to 103
	day := slices.Concat(european(0.25, 0, skew, 97, 108, 102, 80, 92), european(1, 0, flat(0.3), 100))
	for years, want := range map[float64]float64{0.1: 0.2, 0.25: 0.2, 0.5: math.Sqrt((0.01*2/3 + 0.09/3) / 0.5), 2: 0.3} {
		reference.Near(t, years, AtTheMoneyVol(day, years), want, 1e-9)
	}
	if got := AtTheMoneyVol(european(1, 0, flat(0.3), 80, 120), 1); got != 0 {
		t.Errorf("far strikes alone give %g", got)
	}
}

func TestSmallHelpers(t *testing.T) {
	all := []Quote{{Date: 46094.5, Price: 1}, {Date: 46093, Price: 2}, {Date: 46094, Price: 6}}
	price := func(q *Quote) float64 { return q.Price }
	if days := GroupBy(all, ByDate); len(days) != 2 || Mean(days[0], price) != 2 || Mean(days[1], price) != 3.5 || Mean(Latest(all), price) != 3.5 {
		t.Errorf("the days are %v", days)
	}
	q := Quote{Contract: option.Contract{Strike: 100}, Market: option.Market{Spot: 100}, Price: 2, HalfSpread: 0.5, Weight: 4}
	if p := Plain([]Quote{q}, 50)[0]; p.Strike != 50 || p.Bid != 0.75 || p.Ask != 1.25 || q.Noise() != 0.25 || !q.Inside(1.49) || q.Inside(2.52) {
		t.Errorf("at half the spot it is %+v", p)
	}
}
