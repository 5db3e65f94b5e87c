package contracts

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/records"
	"snell/internal/table"
)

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
	if r.given(columns.Yield) {
		c.Yield = r.yield()
	}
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
	if text, trails := strings.CutSuffix(written.String(), "-"); trails {
		written = cell.Text("-" + text)
	}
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
	if !c.Stock && !c.Broken {
		r.reconcile(math.Abs(value / quantity))
	}
	const furthest = 200 // times the spot; no strike in the same unit is listed so far off
	currency := strings.ToUpper(t.text(r.page, r.row, currencyPart))
	switch {
	case !r.Positions:
	case h.long && quantity < 0:
		r.refuse("it is marked as long, but its quantity is negative or it is marked as short too")
	case currency != "" && currency != r.usualCurrency:
		r.refuse(fmt.Sprintf("it is priced in %s, and most of the rest in %s; value each currency apart", currency, r.usualCurrency))
	case c.Type == option.Call && c.Quote > c.Spot, c.Type == option.Put && c.Quote > c.Strike:
		r.refuse(fmt.Sprintf("its price of %.10g is more than such an option can be worth; give it for a share, not a contract", c.Quote))
	case c.Strike > furthest*c.Spot:
		r.refuse(fmt.Sprintf("its strike of %.10g is not in the unit of the spot, %.10g", c.Strike, c.Spot))
	}
}

// reconcile sets an option's quote beside the value that the file gives for one contract. That is at the
// broker's mark, and so comes before a last price, which may be weeks old.
func (r rowReader) reconcile(contract float64) {
	c := r.c
	mark := table.Round(contract / orUsual(c.Multiplier))
	gap := math.Abs(math.Log(mark / c.Quote))
	const cent, apart, otherSize = 0.0101, 0.03, 2 // the last is short of log 10, as a size of 10 or 1,000 would give
	switch written := r.figure(columns.Price); {
	case math.IsNaN(c.Quote) && r.valued():
		c.Quote, c.LastOnly, c.Note = mark, true, "the quote is the position's value over its shares"
	case math.IsNaN(c.Quote) && written == cell.Number(0) && !r.Range && !r.has(columns.Vol):
		c.Quote, c.LastOnly = 0, true
	case !r.valued() || !c.LastOnly || gap < apart || math.Abs(mark-c.Quote) < cent:
	case math.Abs(contract/c.Quote-1) < apart:
		c.Quote, c.Note = mark, "its price is that of a contract, so the quote is its value over its shares"
	case gap < otherSize && strings.Contains(columns.Key(table.At(r.cells, r.cols[columns.Price]).String()), "last"):
		c.Quote, c.Note = mark, fmt.Sprintf("the quote is the position's value over its shares, and not the last price, %.10g", c.Quote)
	default:
		c.Note = fmt.Sprintf("the file's own value is %.10g a contract, which is not its price times %g; is that its multiplier?", contract, orUsual(c.Multiplier))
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
	return UsualSize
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
	if lacks == nil || (h.text == "" || isTicker(h.text)) && r.cols[columns.Strike] >= 0 {
		return nil
	}
	return fmt.Errorf("%s has no %s; write it as in XYZ 2026-03-20 95 put", cell.Text(h.text).Quoted(), strings.Join(lacks, " and no "))
}
