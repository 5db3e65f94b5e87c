package contracts

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/records"
	"snell/internal/table"
)

// holdings is what the ledgers of a book say together.
type holdings struct {
	spots      map[spotKey]*holding
	optionsOn  records.Names
	currencies map[string]int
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
	for _, p := range f.pages {
		for _, l := range p.ledgers {
			for _, row := range slices.Sorted(maps.Keys(l.ledger.rows)) {
				if p.wanted {
					f.settleHolding(p, l, row)
				}
			}
		}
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
	}
}

var cashWord = regexp.MustCompile(`(?i)\*\*|\b(cash|money market|sweep|mmkt|usd|eur|gbp)\b`)

// settleAsset tells stock from what cannot be valued as stock. A bond's price is a percentage and a
// future's has a multiplier, so the file's own value shows them, as does a name that is no ticker.
func (f *finder) settleAsset(p *page, l *leg, row int, h *holding) {
	t := l.ledger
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
	says := h.text + " " + t.text(p, row, descriptionPart) + " " + t.text(p, row, classPart)
	switch {
	case h.price == 1 && cashWord.MatchString(says), h.price == 0 && h.name == "" && cashWord.MatchString(h.text):
		h.asset = cash
		f.say("passed over", "cash and money-market funds")
	case h.asset == aFuture:
		h.fault = "it is a future, and only stock and options are valued"
	case h.asset == another:
		h.fault = "it is neither stock nor an option"
	case known && !agrees:
		h.asset, h.fault = another, fmt.Sprintf("its value of %.10g is not its quantity times its price, so it is not taken for stock", value)
	case !agrees && !h.classed && h.name == "" && table.HasDigit(h.text), !h.classed && f.Dated(p.At(row, l.cols[columns.Expiry])) && !agrees:
		h.asset, h.fault = another, "it cannot be read as stock or as an option; give an option's type, strike and expiry"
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
	}
}

// withoutCloseMark reads Interactive Brokers' C1.45, a price at the last close.
func withoutCloseMark(c cell.Value) cell.Value {
	if text := c.String(); c.Kind() == cell.KindText && len(text) > 1 && text[0]|' ' == 'c' && table.HasDigit(text[1:2]) {
		return cell.Text(text[1:])
	}
	return c
}

// withoutDayMark reads 30d.
func withoutDayMark(c cell.Value) cell.Value {
	if days, ok := strings.CutSuffix(c.String(), "d"); ok && c.Kind() == cell.KindText && table.HasDigit(days) {
		return cell.Text(days)
	}
	return c
}

// readAsset reads a holding that is no option.
func (r rowReader) readAsset(h *holding) {
	c, nan := r.c, math.NaN()
	c.Underlying, c.Stock, c.Date = h.name, h.asset == aStock, r.valuation()
	c.Contract, c.Market = option.Contract{Strike: nan, Expiry: nan}, option.Market{Spot: nan, Rate: nan, Vol: nan}
	c.Quote, c.Bid, c.Ask, c.Volume, c.OpenInterest, c.FileIV, c.Multiplier = nan, nan, nan, nan, nan, nan, nan
	if !c.Stock {
		c.Broken = false
		r.fail(errors.New(h.fault))
		return
	}
	c.Note, c.Broken = "", false // what the options lack, it does not need
	written, _ := r.priceIn(r.page, r.leg, r.row)
	if _, err := r.Number(written); err != nil {
		r.err = r.Unsettled(r.Where(r.page.Sheet, r.row, r.left), written, err)
	}
	own := len(r.optionsOn.List) <= 1 && !slices.ContainsFunc(r.optionsOn.List, func(name string) bool { return !records.SameUnderlying(name, h.name) })
	given, _ := r.sources[columns.Spot].Value.Float()
	if price := cmp.Or(h.price, given); own && r.given(columns.Spot) && (len(r.optionsOn.List) == 1 || h.price == 0) {
		c.Spot = given
	} else if h.price > 0 || own && price > 0 {
		c.Spot, c.SpotFrom = price, FromFile
	}
}

// readHeld adds to a holding its size, its account and what is amiss with it.
func (r rowReader) readHeld(h *holding) {
	c, t := r.c, r.ledger
	written, col := t.first(r.page, r.row, quantityPart)
	number, err := r.Number(written)
	if err != nil && r.Positions {
		r.err = r.Unsettled(r.Where(r.page.Sheet, r.row, col), written, err)
	}
	quantity, counted := number.Float()
	value := r.figureIn(r.page, r.leg, r.row, valuePart)
	// Some files mark a short position only by a word, or by its value.
	if h.short || value < 0 && !h.long && !r.signed() {
		quantity = -math.Abs(quantity)
	}
	c.Quantity, c.Account = quantity, h.account
	if !counted {
		c.Quantity = math.NaN()
	}
	if math.IsNaN(c.Quote) && !c.Stock && !c.Broken && r.valued() {
		c.Quote, c.LastOnly = table.Round(math.Abs(value/quantity)/orUsual(c.Multiplier)), true
		c.Note = "the quote is the position's value over its shares"
	}
	const furthest = 200 // times the spot; no strike in the same unit is listed so far off
	currency := strings.ToUpper(t.text(r.page, r.row, currencyPart))
	switch usual := r.usualCurrency(); {
	case !r.Positions:
	case h.long && quantity < 0:
		r.refuse("it is marked as long, but its quantity is negative or it is marked as short too")
	case currency != "" && currency != usual:
		r.refuse(fmt.Sprintf("it is priced in %s, and most of the rest in %s; value each currency apart", currency, usual))
	case c.Strike > furthest*c.Spot:
		r.refuse(fmt.Sprintf("its strike of %.10g is not in the unit of the spot, %.10g", c.Strike, c.Spot))
	}
}

// valued reports whether the row is a holding's and gives its value, from which a quote follows.
func (r rowReader) valued() bool {
	if r.ledger == nil || r.has(columns.Vol) {
		return false
	}
	return r.figureIn(r.page, r.leg, r.row, valuePart)*r.figureIn(r.page, r.leg, r.row, quantityPart) != 0 && !r.c.Future
}

func orUsual(size float64) float64 {
	if size > 0 {
		return size
	}
	return usualSize
}

// refuse keeps a holding out of every total.
func (r rowReader) refuse(why string) {
	r.fail(errors.New(why))
	r.c.Stock, r.c.Unquoted = false, false
}

// signed reports whether any quantity of the ledger is negative, so that a positive one is long.
func (r *resolver) signed() bool {
	t := r.ledger
	if t.negatives < 0 {
		t.negatives = 0
		for row := range t.rows {
			if r.figureIn(r.page, r.leg, row, quantityPart) < 0 {
				t.negatives++
			}
		}
	}
	return t.negatives > 0
}

func (f *finder) usualCurrency() (usual string) {
	for _, currency := range slices.Sorted(maps.Keys(f.currencies)) {
		if f.currencies[currency] > f.currencies[usual] {
			usual = currency
		}
	}
	return usual
}

// unreadable returns the fault of an option whose words and columns leave out one of its terms, or nil.
func (r rowReader) unreadable(h *holding) error {
	var lacks []string
	blank := func(roles ...columns.Role) bool {
		return !slices.ContainsFunc(roles, func(role columns.Role) bool { return r.cell(role, r.row).Kind() != cell.KindBlank })
	}
	if h.kind == 0 && blank(columns.Type) {
		lacks = append(lacks, "type")
	}
	if h.strike == 0 && blank(columns.Strike) {
		lacks = append(lacks, "single strike")
	}
	if h.expiry == 0 && blank(columns.Expiry, columns.Years, columns.Days) {
		lacks = append(lacks, "expiry with its year")
	}
	if lacks == nil || h.text == h.name && r.cols[columns.Strike] >= 0 {
		return nil
	}
	return fmt.Errorf("%s has no %s; write it as in XYZ 2026-03-20 95 put", cell.Text(h.text).Quoted(), strings.Join(lacks, " and no "))
}
