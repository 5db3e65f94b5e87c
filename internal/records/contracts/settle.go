package contracts

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/records"
	"snell/internal/table"
)

// holdings is what the ledgers of a book say together.
type holdings struct {
	spots     map[spotKey]*holding
	optionsOn records.Names
	// currencies counts the rows in each, and usualCurrency is the one with the most.
	currencies    map[string]int
	usualCurrency string
}

// spotKey is an underlying, with the text of its row's date if there is a column of them.
type spotKey struct{ root, date string }

func keyOf(p *page, l *leg, row int, name string) spotKey {
	return spotKey{cmp.Or(records.Index(name), records.Unadjusted(records.Root(name))), p.At(row, l.cols[columns.Date]).String()}
}

// settleHoldings finishes the rows of every ledger, now that numbers and dates can be read, and
// collects the underlyings' prices.
func (f *finder) settleHoldings() {
	f.spots, f.currencies = map[spotKey]*holding{}, map[string]int{}
	f.chooseSheets()
	for _, options := range []bool{true, false} {
		for _, p := range f.pages {
			for _, l := range p.ledgers {
				for _, row := range slices.Sorted(maps.Keys(l.ledger.rows)) {
					if p.wanted && options == (l.ledger.rows[row].asset == anOption) {
						f.settleHolding(p, l, row)
					}
				}
			}
		}
	}
	for _, currency := range slices.Sorted(maps.Keys(f.currencies)) {
		if f.currencies[currency] > f.currencies[f.usualCurrency] {
			f.usualCurrency = currency
		}
	}
	for _, p := range f.pages {
		for _, r := range p.runs {
			if r.ledger != nil {
				r.rows = slices.DeleteFunc(r.rows, func(row int) bool { return r.ledger.rows[row].asset == cash })
			}
		}
		p.runs = slices.DeleteFunc(p.runs, func(r *run) bool { return len(r.rows) == 0 })
	}
}

func (f *finder) settleHolding(p *page, l *leg, row int) {
	h := l.ledger.rows[row]
	if h.asset == anOption {
		f.optionsOn.Add(h.name)
		h.price, _ = f.Float(p.At(row, l.cols[columns.Spot]))
		if h.monthly && f.Calendar != nil {
			h.expiry = f.Calendar.Previous(h.expiry + 1)
		}
	} else {
		f.settleAsset(p, l, row, h)
	}
	if currency := l.ledger.text(p, row, currencyPart); currency != "" && h.asset != cash && h.fault == "" {
		f.currencies[strings.ToUpper(currency)]++
	}
	if h.price <= 0 || h.asset == another || h.asset == cash {
		return
	}
	key := keyOf(p, l, row, h.name)
	if first := f.spots[key]; first == nil || first.asset == anOption && h.asset != anOption {
		f.spots[key] = h
	} else if first.asset == aStock && math.Abs(h.price/first.price-1) > 0.02 {
		f.doubtPrices(l, first, h)
	}
}

var cashWord = regexp.MustCompile(`(?i)\*\*|\b(cash|money market|sweep)\b`)

// settleAsset tells stock from what cannot be valued as stock. A bond's price is a percentage and a
// future's has a multiplier, so the file's own value shows them, as does a name that is no ticker.
func (f *finder) settleAsset(p *page, l *leg, row int, h *holding) {
	written, role := f.priceIn(p, l, row)
	price, _ := f.Float(written)
	h.price = math.Abs(price)
	if ask, _ := f.Float(p.At(row, l.cols[columns.Ask])); role == columns.Bid && ask != 0 {
		h.price = table.Round((h.price + math.Abs(ask)) / 2)
	}
	quantity, value := f.figureIn(p, l, row, quantityPart), f.figureIn(p, l, row, valuePart)
	agrees, known := f.addsUp(p, l, row)
	if h.price == 0 && quantity != 0 && (h.asset == aStock || h.asset == unknown && h.name != "") {
		h.price = table.Round(math.Abs(value / quantity))
	}
	switch {
	case h.price == 1 && !slices.Contains(f.optionsOn.List, h.name), h.price == 0 && h.name == "" && cashWord.MatchString(h.text):
		h.asset = cash
		f.say("passed over", "cash and money-market funds")
	case h.asset == aFuture:
		h.fault = "it is a future, and only stock and options are valued"
	case h.asset == another:
		h.fault = "it is neither stock nor an option"
	case known && !agrees:
		h.asset, h.fault = another, fmt.Sprintf("its value of %.10g is not its quantity times its price, so it is not taken for stock", value)
	case !agrees && !h.classed && (h.expires || h.name == "" && table.HasDigit(h.text)):
		h.asset, h.fault = another, "it cannot be read as stock or as one option; give each leg a row, with its type, strike and expiry"
	default:
		h.asset = aStock
	}
	h.name = cmp.Or(h.name, h.text)
	if h.asset != aStock {
		h.name = cmp.Or(h.text, h.name)
	}
}

// holding returns what a row of a ledger holds, or nil in any other table.
func (l *leg) holding(row int) *holding {
	if l.ledger == nil {
		return nil
	}
	return l.ledger.rows[row]
}

// symbolAt returns what a row's symbol, or a holding's words, say of its contract.
func (l *leg) symbolAt(p *page, row int) (symbol, bool) {
	if h := l.holding(row); h != nil {
		return h.symbol, h.asset == anOption && h.whole()
	}
	if text := p.At(row, l.cols[columns.Symbol]); text.Kind() == cell.KindText {
		return parseSymbol(text.String())
	}
	return symbol{}, false
}

// resolveHoldings reads the expiries that were spelt with slashes, and lets a ledger do without what
// its rows may give each other. It reports whether any of them is an option that can be read.
func (r *resolver) resolveHoldings() (options bool) {
	for _, row := range r.rows {
		h := r.holding(row)
		if h.asset != anOption {
			continue
		}
		if h.slashed != "" {
			h.expiry, _ = r.noteDate(cell.Text(h.slashed), r.Where(r.page.Sheet, row, r.left))
		}
		r.symbol.kind, r.symbol.expiry = cmp.Or(r.symbol.kind, h.kind), cmp.Or(r.symbol.expiry, h.expiry)
		r.spotted = r.spotted || r.spotOf(row) != nil
		options = options || h.whole() || r.cols[columns.Strike] >= 0
	}
	r.tellOfLedger()
	r.symbol.future = false // each row says so for itself
	return options
}

// spotOf returns the row that gives the price of an option's underlying, or nil.
func (r *resolver) spotOf(row int) *holding {
	h := r.holding(row)
	if h == nil {
		return nil
	}
	key := keyOf(r.page, r.leg, row, h.name)
	if key.root == "" && len(r.spots) == 1 {
		return slices.Collect(maps.Values(r.spots))[0]
	}
	return cmp.Or(r.spots[key], r.spots[spotKey{root: key.root}])
}

// dateFromDays takes the valuation date from expiries and the days that are left to them, as
// tastytrade gives, if every option agrees on it.
func (r *resolver) dateFromDays() {
	var days []calendar.Date
	for _, row := range r.rows {
		expiry, _ := r.Date(r.cell(columns.Expiry, row))
		left, ok := r.Float(withoutDayMark(r.cell(columns.Days, row)))
		if expiry = cmp.Or(r.holding(row).expiry, expiry.Day()); ok && expiry != 0 && r.holding(row).asset == anOption {
			days = append(days, expiry-calendar.Date(left))
		}
	}
	if days = slices.Compact(days); len(days) == 1 && !days[0].Timed() {
		r.take(columns.Date, cell.Number(float64(days[0])), "the expiries less their days")
	} else if len(days) > 1 {
		r.doubtHoldings("asof", fmt.Sprintf("the expiries less their days give dates from %v to %v, so each option is valued by its own days", slices.Min(days), slices.Max(days)), "--asof sets one date")
	}
}
