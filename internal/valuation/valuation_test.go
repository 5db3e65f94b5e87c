package valuation

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/functions/vanilla"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/records/contracts"
	. "snell/internal/reference"
)

// quotedOn is a Thursday, when a put's exercise earns three days of interest.
var quotedOn, _ = calendar.New(2026, 3, 5)

// quoted returns the chain of a stock at 100, with a rate of 4% and a vol of 30%, after a change to each contract.
func quoted(yield float64, dividends []option.Dividend, change func(c *contracts.Contract)) (all []*contracts.Contract) {
	for _, days := range []float64{8, 15, 22, 43} {
		for _, strike := range []float64{70, 80, 90, 95, 100, 105, 110, 120, 130, 140} {
			for _, kind := range []option.Type{option.Call, option.Put} {
				o := vanilla.Option{Contract: option.Contract{Type: kind, Strike: strike, Expiry: days / 365}, Market: option.Market{Spot: 100, Rate: 0.04, Yield: yield, Vol: 0.3}}
				if dividends != nil && dividends[0].Time <= o.Expiry {
					o.Dividends = dividends
				}
				price, ends := Must(o.Price()), quotedOn+calendar.Date(days)
				c := &contracts.Contract{Contract: o.Contract, Market: option.Market{Spot: 100, Rate: 0.04, Vol: math.NaN()}, Row: len(all), Underlying: "XYZ",
					Date: quotedOn, Expires: ends, Ends: ends, Quote: price, Bid: max(price-0.02, 0), Ask: price + 0.02, YieldFrom: contracts.Assumed}
				if change != nil {
					change(c)
				}
				all = append(all, c)
			}
		}
	}
	return all
}

func is(c *contracts.Contract, kind option.Type, strike float64) bool {
	return c.Type == kind && c.Strike == strike && c.Expires == quotedOn+43
}

// valued returns a chain with each contract's implied vol, delta, advice and note, and its summary.
func valued(t *testing.T, all []*contracts.Contract, s Settings) (c *Chain, rows [][]cell.Value, summary string) {
	s.Calendar = cmp.Or(s.Calendar, exchange.US)
	c = Must(Fit(t.Context(), all, s))
	for i := range all {
		rows = append(rows, make([]cell.Value, 4))
		c.Value(i, outputs.List{outputs.Delta, outputs.Exercise}, rows[i])
	}
	lines := append(c.Exercises(), c.Yields())
	for _, p := range append(c.Spots(), c.Payouts()...) {
		lines = append(lines, Line(&p))
	}
	return c, rows, strings.Join(lines, "\n")
}

func given(days, amount float64) func(string) read.Schedule {
	return func(string) read.Schedule {
		return read.Schedule{{ExDate: float64(quotedOn) + days, Amount: cell.Number(amount)}}
	}
}

func TestSummaries(t *testing.T) {
	paid := []option.Dividend{{Time: 11.0 / 365, Amount: 1}}
	spot := func(x float64, from contracts.Origin) func(c *contracts.Contract) {
		return func(c *contracts.Contract) { c.Spot, c.SpotFrom = x, from }
	}
	var several []*contracts.Contract
	for _, name := range strings.Fields("A B C D E F") {
		several = append(several, quoted(0, nil, func(c *contracts.Contract) { c.Spot, c.Underlying = 102, name })...)
	}
	callsOnly := slices.DeleteFunc(quoted(0, nil, nil), func(c *contracts.Contract) bool { return c.Type == option.Put })
	for name, c := range map[string]struct {
		all []*contracts.Contract
		Settings
		has, lacks string
	}{
		// Three days' interest on 140 is 0.0460.
		"plain": {quoted(0, nil, nil), Settings{},
			`^exercise tonight: XYZ \S+ 140 put \(row \d+\) gains 0\.04[56]\d a share\n`, `warning|spot|call \(|sell|-0\.00`},
		"the rest":   {quoted(0, nil, nil), Settings{}, `(gains.*\n(.*\n){9})exercise tonight: \d more, which gain less\nyield: implied by calls and puts for 4 of 4 expiries, from 0\.00% to 0\.00%$`, `expiry:`},
		"one expiry": {quoted(0.005, nil, nil)[60:], Settings{}, `for the one expiry, at 0\.50%$`, `warning`},
		"european":   {quoted(0, paid, func(c *contracts.Contract) { c.Style = option.European }), Settings{}, `^yield`, `exercise|a dividend`},
		"last day": {append(quoted(0, nil, nil), quoted(0, nil, func(c *contracts.Contract) { c.Expiry, c.Expires, c.Ends = 0, quotedOn, quotedOn })[:20]...), Settings{},
			`exercise at expiry: 9 contracts are in the money on their last day`, `2026-03-05 \d`},
		"no pairs": {callsOnly, Settings{}, `^yield: 0, assumed, since no pairs`, `exercise`},
		"own":      {quoted(0.3, nil, nil), Settings{Own: true}, `^$`, `.`},
		"borrow":   {quoted(0.3, nil, nil), Settings{}, `70 call(.|\n)*warning: the advice on calls takes the yield to accrue every day`, `put \(|a dividend of`},
		"a good bid": {quoted(0, nil, func(c *contracts.Contract) { c.Bid, c.Ask, c.Quote = c.Bid+0.05, c.Ask+0.05, c.Quote+0.05 }), Settings{},
			`but the bid of 40\.03 pays 0\.03 more than exercising, so sell it\n(.|\n)*; for \d of them the bid pays more`, `stands`},
		"a stale bid": {quoted(0, nil, func(c *contracts.Contract) {
			if is(c, option.Put, 140) {
				c.Bid, c.Ask, c.Quote = 49, 50, 49.5
			}
		}), Settings{}, `pays 9\.00 more than exercising, so sell it if that bid still stands`, `warning`},
		"replaced":     {quoted(0, nil, spot(102, contracts.FromFile)), Settings{}, `spot: the file's 102\.00 is replaced, since the calls and puts imply 100\.00, which differs by -2 \(-1\.96%\); pass --spot 102 to keep it`, `warning`},
		"obeyed":       {quoted(0, nil, spot(102, contracts.FromFlag)), Settings{}, `warning: the spot of 102\.00 is used, but is contradicted`, `replaced|call \(|a dividend`},
		"implied":      {quoted(0, nil, spot(math.NaN(), contracts.FromFile)), Settings{ImplySpot: true}, `spot: 100\.00, implied by`, `warning`},
		"none implied": {callsOnly, Settings{ImplySpot: true}, `no call and put imply one, so the file's 100\.00 is used`, `warning`},
		"several":      {several, Settings{}, `spot of D on 2026-03-05: .*\nspot: and likewise for 2 more underlyings or dates$`, `spot of E`},
		"untold": {quoted(0, paid, nil), Settings{},
			`warning: the calls and puts imply a dividend of 0\.[5-9]\d or more after 2026-03-13 and by 2026-03-20, .*; give it with --dividends$`, `come to`},
		"told":   {quoted(0, paid, nil), Settings{Dividends: given(11, 1)}, `0\.00%, beside the dividends$`, `warning`},
		"denied": {quoted(0, paid, nil), Settings{Dividends: given(4, 1)}, `warning: the dividends by 2026-03-13 come to 1\.00, but the calls and puts imply about 0\.0`, `a dividend of`},
		"a wrong yield": {quoted(0.3, nil, func(c *contracts.Contract) { c.YieldFrom = contracts.FromFlag }), Settings{},
			`warning: the yield of 0\.00% is used, but the calls and puts imply 30\.00% up to 2026-04-17; pass --yield implied`, `yield: implied`},
	} {
		if _, _, summary := valued(t, c.all, c.Settings); !regexp.MustCompile(c.has).MatchString(summary) || regexp.MustCompile(c.lacks).MatchString(summary) {
			t.Errorf("%s:\n%s", name, summary)
		}
	}
}

func TestRowsAndTheirNotes(t *testing.T) {
	all := quoted(0, nil, func(c *contracts.Contract) {
		switch {
		case is(c, option.Call, 100):
			c.Quote, c.Bid, c.Ask, c.Broken, c.Unquoted = math.NaN(), math.NaN(), math.NaN(), true, true
		case is(c, option.Call, 105):
			c.Broken, c.Note = true, "unreadable"
		case is(c, option.Call, 120):
			c.Quote, c.Bid, c.Ask = 9, 8.9, 9.1
		case is(c, option.Put, 95):
			c.Vol = 0.25
		case is(c, option.Put, 105):
			c.Bid, c.Ask = c.Quote-1.5, c.Quote+1.5
		case is(c, option.Put, 140):
			c.Quote, c.Bid, c.Ask = 39.9, 39.5, 40.3
		}
	})
	c, rows, _ := valued(t, all, Settings{})
	for _, want := range []struct {
		kind        option.Type
		strike, vol float64 // of the delta
		iv          bool
		note        string
	}{
		{option.Put, 100, 0.3, true, `^$`},
		{option.Call, 100, 0.3, false, `^price and Greeks are at the surface's vol$`},
		{option.Call, 105, 0, false, `^unreadable$`},
		{option.Call, 120, 0.3, true, `^the quote is out of line`},
		{option.Put, 95, 0.25, true, `^priced at a vol of 0\.25$`},
		{option.Put, 105, 0.3, true, `^the spread leaves the vol undetermined`},
		{option.Put, 140, 0.3, false, `^no implied vol: .*; price and Greeks are at`},
	} {
		i := slices.IndexFunc(all, func(c *contracts.Contract) bool { return is(c, want.kind, want.strike) })
		if row := rows[i]; row[0].IsBlank() == want.iv || row[1].IsBlank() != (want.vol == 0) || !regexp.MustCompile(want.note).MatchString(row[3].String()) {
			t.Errorf("%+v: %v", want, row)
		}
		if delta, ok := rows[i][1].Float(); ok {
			o := vanilla.Option{Contract: all[i].Contract, Market: option.Market{Spot: 100, Rate: 0.04, Vol: want.vol}}
			Near(t, want, delta, Must(o.Greeks(0)).Delta, 1e-3) // the mids are exact, so only the smoothing errs
		}
	}
	count := func(column int, text string) (n int) {
		for _, row := range rows {
			if strings.Contains(row[column].String(), text) {
				n++
			}
		}
		return n
	}
	if given, fair, exercise := c.Counts(); given != 1 || fair != count(3, "surface's vol") || exercise != count(2, "TRUE") || exercise == 0 {
		t.Errorf("the counts are %d, %d and %d", given, fair, exercise)
	}
	Near(t, "a month's vol", c.MonthVol(0), 0.3, 0.01) // the weekends of a clock of trading days
}

func TestAmounts(t *testing.T) {
	got := []string{amount(1.234), amount(0.0456), amount(1e-5), money(123.456), money(1.234567), percent(-1e-6)}
	if want := []string{"1.23", "0.046", "0.00", "123.46", "1.2346", "0.00%"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPastEventsAndBrokenRowsAreLeftOut(t *testing.T) {
	s := Settings{Events: func(string) []float64 { return []float64{float64(quotedOn) - 3, float64(quotedOn) + 11} }}
	c := Must(Fit(t.Context(), quoted(0, nil, func(c *contracts.Contract) { c.Broken = c.Row == 0 }), s))
	if got := s.events(&c.rows[0]); len(got) != 1 || math.Abs(got[0]-11.0/365) > 1e-12 || !math.IsNaN(c.MonthVol(0)) {
		t.Errorf("the events are at %v, and a broken row's vol is %g", got, c.MonthVol(0))
	}
}

func TestWhatCannotBeImpliedIsRefused(t *testing.T) {
	for field, s := range map[string]Settings{"spot": {ImplySpot: true}, "yield": {ImplyYield: true}} {
		all := quoted(0, nil, func(c *contracts.Contract) {
			c.Broken = c.Type == option.Put
			if s.ImplySpot {
				c.Spot = math.NaN()
			}
		})
		_, err := Fit(t.Context(), all, s)
		if p, ok := errors.AsType[*problem.Problem](err); !ok || p.Field != field || !all[0].Broken || !strings.Contains(all[0].Note, field) {
			t.Errorf("%s: %v, and the note %q", field, err, all[0].Note)
		}
	}
}

func TestAZeroCurve(t *testing.T) {
	all := quoted(0, nil, func(c *contracts.Contract) { c.Future = true })
	c := Must(Fit(t.Context(), all, Settings{Rates: []records.Rate{{Date: quotedOn + 43, Rate: 0.03}, {Date: quotedOn - 1, Rate: 0.9}, {Years: 15.0 / 365, Rate: 0.05}}}))
	// From 15 days to 43, the forward rate is (43 × 3% − 15 × 5%) / 28.
	for i, want := range []float64{0.05, 0.05, (15*0.05 + 7*0.54/28) / 22, 0.03} {
		Near(t, "rate", all[20*i].Rate, want, 1e-15)
		Near(t, "a future's yield", all[20*i].Yield, want, 1e-15)
	}
	if got := c.Curve(); got != "rate: from a zero curve of 3 points, 3.000% to 5.000% at these expiries" {
		t.Error(got)
	}
	all = quoted(0, nil, nil)
	c = Must(Fit(t.Context(), all, Settings{Rates: []records.Rate{{AsOf: quotedOn - 2, Years: 1, Rate: 0.01}, {AsOf: quotedOn - 1, Years: 1, Rate: 0.02}, {AsOf: quotedOn + 1, Years: 1, Rate: 0.03}}}))
	if got := c.Curve(); got != "rate: from the latest zero curve up to the valuation date, 2.000% to 2.000% at these expiries" {
		t.Error(got)
	}
	for want, rates := range map[string][]records.Rate{
		"no date after 2026-03-05": {{Date: quotedOn - 1}},
		"in rows 1 and 3":          {{Years: 1, Rate: 0.01}, {Years: 1, Rate: 0.02, Row: 2}},
		"no valuation date":        {{Date: quotedOn + 1}},
	} {
		all := quoted(0, nil, nil)[:1]
		if want == "no valuation date" {
			all[0].Date = 0
		}
		if _, err := Fit(t.Context(), all, Settings{Rates: rates}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
