package functions

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
)

// holding is a row of the book that the tests value, at vols of their own.
type holding struct {
	name, kind, expiry          string
	strike, quantity, size, vol float64
}

var (
	spots         = map[string]float64{"XYZ": 100, "ABC": 48.2}
	bookDividends = [][]any{{"ticker", "ex-date", "amount"}, {"XYZ", "2026-01-23", 0.9}, {"XYZ", "2026-04-24", 0.9}, {"OTHER", "2026-01-20", 5}}
	inTheBook     = []holding{
		{"XYZ", "stock", "", 0, 300, 1, 0}, {"XYZ", "call", "2026-02-20", 85, -5, 100, 0.26}, {"XYZ", "put", "2026-06-18", 95, 3, 100, 0.24},
		{"XYZ", "call", "2026-01-20", 101, 2, 100, 0.2}, {"ABC", "stock", "", 0, 0, 1, 0}, {"ABC", "put", "2026-03-20", 70, 4, 10, 0.3},
	}
)

const bookDate, bookOptions = "2026-01-15", "asof=2026-01-15; rate=4%"

func (h holding) dividends() any {
	if h.name == "XYZ" {
		return bookDividends[:3]
	}
	return nil
}

func bookRange(holdings []holding) [][]any {
	rows := [][]any{{"underlying", "type", "strike", "expiry", "quantity", "multiplier", "price", "vol"}}
	for _, h := range holdings {
		if h.kind == "stock" {
			rows = append(rows, []any{h.name, h.kind, nil, nil, h.quantity, nil, spots[h.name], nil})
		} else {
			rows = append(rows, []any{h.name, h.kind, h.strike, h.expiry, h.quantity, h.size, nil, h.vol})
		}
	}
	return rows
}

func underHeader(g cell.Grid, row int, name string) cell.Value {
	return g.At(row, slices.IndexFunc(g.Row(0), func(v cell.Value) bool { return v.String() == name }))
}

func TestRiskIsTheSumOfItsContracts(t *testing.T) {
	got := run(t, "AMERRISK", bookRange(inTheBook), bookOptions, bookDividends)
	if got.Rows != 1+len(inTheBook)+3 {
		t.Fatal(cell.Literal(got))
	}
	names := []string{"value", "delta", "gamma", "theta", "vega", "rho"}
	totals := map[string]float64{}
	for i, h := range inTheBook {
		each := []float64{spots[h.name], 1, 0, 0, 0, 0}
		if h.kind != "stock" {
			greeks := run(t, "AMERGREEKS", h.kind, spots[h.name], h.strike, h.expiry, 0.04, 0, h.vol, h.dividends(), bookDate, "price,delta,gamma,theta,vega,rho,exercise", "US")
			for j := range each {
				each[j] = numberIn(t, greeks.Cells[j])
			}
			if underHeader(got, 1+i, "exercise") != greeks.Cells[6] || greeks.Cells[6].True() != (h.name == "ABC") {
				t.Errorf("%v: exercise is %v", h, underHeader(got, 1+i, "exercise"))
			}
		}
		for j, name := range names {
			want := h.quantity * h.size * each[j]
			Near(t, fmt.Sprint(h, name), numberIn(t, underHeader(got, 1+i, name)), want, 1e-9)
			totals[h.name+name] += want
		}
	}
	for _, name := range names {
		Near(t, "XYZ's "+name, numberIn(t, underHeader(got, got.Rows-3, name)), totals["XYZ"+name], 1e-9)
	}
	Near(t, "the value", numberIn(t, underHeader(got, got.Rows-1, "value")), totals["XYZvalue"]+totals["ABCvalue"], 1e-9)
	Near(t, "the money delta", numberIn(t, underHeader(got, got.Rows-1, "moneydelta")), 100*totals["XYZdelta"]+48.2*totals["ABCdelta"], 1e-9)
	if underHeader(got, got.Rows-1, "delta") != cell.Empty {
		t.Error("shares of two stocks were added up")
	}
}

func TestScenariosRevalueEachContract(t *testing.T) {
	spotMoves, volMoves := []any{-0.15, 0.0, 0.07}, []any{-0.05, 0.03}
	// After 8 days it is the ex-date, and one call has expired.
	for days, later := range map[float64]string{0: bookDate, 8: "2026-01-23"} {
		got := run(t, "AMERSCENARIO", bookRange(inTheBook), spotMoves, [][]any{volMoves}, days, bookOptions, bookDividends)
		turned := run(t, "AMERSCENARIO", bookRange(inTheBook), [][]any{spotMoves}, volMoves, days, bookOptions, bookDividends)
		for r, spotMove := range spotMoves {
			for c, volMove := range volMoves {
				want := 0.0
				for _, h := range inTheBook {
					spot := spots[h.name] * (1 + spotMove.(float64))
					before, after := spots[h.name], spot
					if h.kind != "stock" {
						before = value(t, "AMERPRICE", h.kind, spots[h.name], h.strike, h.expiry, 0.04, 0, h.vol, h.dividends(), bookDate)
						after = value(t, "AMERPRICE", h.kind, spot, h.strike, max(h.expiry, later), 0.04, 0, h.vol+volMove.(float64), h.dividends(), later)
					} else if h.name == "XYZ" && days > 0 {
						after += 0.9
					}
					want += h.quantity * h.size * (after - before)
				}
				Near(t, fmt.Sprint(days, spotMove, volMove), numberIn(t, got.At(r, c)), want, 1e-6) // the years differ in their last bits
				if turned.At(c, r) != got.At(r, c) {
					t.Errorf("turned, it is %s", cell.Literal(turned))
				}
			}
		}
	}
}

func TestATotalSaysWhatItLeavesOut(t *testing.T) {
	book := append(bookRange(inTheBook), []any{"QQQ", "put", 500, "2026-03-20", 1, 100, 9.5, nil})
	got := run(t, "AMERRISK", book, bookOptions)
	if note := underHeader(got, got.Rows-1, "note").String(); !strings.Contains(note, "leaves out QQQ 2026-03-20 500 put (row 8)") ||
		!strings.Contains(underHeader(got, len(book)-1, "note").String(), "no price for QQQ") {
		t.Errorf("the total's note is %q", note)
	}
	refuses(t, run(t, "AMERSCENARIO", book, 0.1, 0, nil, bookOptions).Cells[0], "#N/A", "QQQ", "partial=true")
	Near(t, "the rest", value(t, "AMERSCENARIO", book, 0.1, 0, nil, bookOptions+"; partial=true"), value(t, "AMERSCENARIO", bookRange(inTheBook), 0.1, 0, nil, bookOptions), 0)
	refuses(t, run(t, "AMERSCENARIO", book, -10, 0, nil, bookOptions).Cells[0], "spotmoves is -10")
	refuses(t, run(t, "AMERRISK", book, bookOptions, [][]any{{"2026-01-23", 0.9}}).Cells[0], "whose each is")
}

func TestStockEarnsItsYieldAndItsDividends(t *testing.T) {
	stock := [][]any{{"symbol", "quantity", "price"}, {"XYZ", 100, 50}}
	Near(t, "a yield", value(t, "AMERSCENARIO", stock, 0, 0, 365, "yield=6%"), 5000*math.Expm1(0.06), 1e-9)
	Near(t, "dividends", value(t, "AMERSCENARIO", stock, 0, 0, 30, "asof=2026-01-15", bookDividends), 90, 1e-9)
	refuses(t, run(t, "AMERSCENARIO", stock, 0, 0, 30, nil, bookDividends).Cells[0], "no valuation date")
	twoDays := [][]any{{"as of", "symbol", "quantity", "price"}, {"2026-01-14", "XYZ", 100, 49}, {"2026-01-15", "XYZ", 100, 50}}
	refuses(t, run(t, "AMERRISK", twoDays).Cells[0], "both 2026-01-14 and 2026-01-15")
}

func TestPositionsTakeTheVolsOfAChain(t *testing.T) {
	quotes := [][]any{{"type", "strike", "expiry", "date", "rate", "price"}}
	for strike := 80; strike <= 120; strike += 5 {
		for _, kind := range []string{"call", "put"} {
			for _, expiry := range []string{"2026-02-20", "2026-06-18"} {
				quotes = append(quotes, []any{kind, strike, expiry, bookDate, 0.04, value(t, "AMERPRICE", kind, 100, strike, expiry, 0.04, 0, 0.31, nil, bookDate)})
			}
		}
	}
	// The positions have no date, rate or spot, and a stale price.
	got := run(t, "AMERRISK", [][]any{{"type", "strike", "expiry", "quantity", "price"}, {"put", 97.5, "2026-06-18", -2, 1.0}}, nil, nil, quotes)
	want := -200 * value(t, "AMERPRICE", "put", 100, 97.5, "2026-06-18", 0.04, 0, 0.31, nil, bookDate)
	Near(t, cell.Literal(got), numberIn(t, underHeader(got, 1, "value")), want, 0.2) // a tenth of a cent a share, for the smoothing

	// On a later day, the chain still gives the vol of its own.
	got = run(t, "AMERRISK", [][]any{{"type", "strike", "expiry", "quantity"}, {"put", 97.5, "2026-06-18", -2}}, "asof=2026-02-10", nil, quotes)
	Near(t, cell.Literal(got), numberIn(t, underHeader(got, 1, "vol")), 0.31, 0.003) // trading days are spread a little unevenly over the two spans
}
