package contracts

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/table"
)

// The ticks in a point of a Treasury future, and of an option on one.
const futureTicks, optionTicks = 32, 64

var pricedRoles = []columns.Role{columns.Spot, columns.Strike, columns.Market, columns.Bid, columns.Ask, columns.Price}

// resolveTicks decides whether the run's prices are in ticks. They are if one can be nothing else,
// or if they are on a future and one is spelt so, as long as that does not make 6'010 a spot of 6.
func (r *resolver) resolveTicks() {
	for _, row := range table.Sample(r.rows) {
		for _, role := range pricedRoles {
			t, ok := table.TicksOf(r.page.At(row, r.sources[role].Col))
			switch {
			case !ok || r.ticks:
			case t.Sure():
				r.ticks = true
			case role == columns.Spot:
				x, valid := t.Price(futureTicks)
				r.ticks = valid && t.Whole != "" && r.amongStrikes(x)
			case role != columns.Strike:
				r.ticks = r.future && (t.Dash || t.Whole == "")
			}
		}
	}
	if r.ticks {
		r.tell("prices", "those such as 1'28 are in 64ths, a future's such as 110'240 in 32nds, and one digit counts eighths")
	}
}

// inTicks reads a price that is spelt in ticks. One with too many is left as text, and so refused.
func inTicks(role columns.Role, c cell.Value) (cell.Value, bool) {
	t, ok := table.TicksOf(c)
	if !ok || !slices.Contains(pricedRoles, role) {
		return c, false
	}
	perPoint := float64(futureTicks)
	if isQuote(role) {
		perPoint = optionTicks
	}
	if x, valid := t.Price(perPoint); valid {
		return cell.Number(x), true
	}
	return cell.Text(fmt.Sprintf("%s, in ticks of 1/%g", c, perPoint)), true
}

// markedPrice matches CME's 6.21B and 6.21A, a last bid or ask, and Barchart's 6.21s, a settlement.
var markedPrice = regexp.MustCompile(`^(\d*\.\d+)[ABs]$`)

// money reads a quote, and gives NaN if there is none, which some brokers write as −1.
func (r rowReader) money(role columns.Role) float64 {
	v := r.figure(role)
	if v.Kind() == cell.KindText && role == columns.Price {
		if g := markedPrice.FindStringSubmatch(v.String()); g != nil {
			v = cell.Parse(g[1])
		}
	}
	if x, _ := v.Float(); x == -1 || v.Kind() == cell.KindBlank {
		return math.NaN()
	}
	if x, _ := v.Float(); x < 0 && r.ledger != nil {
		v = cell.Number(-x) // tastytrade signs a price by who pays it
	}
	x := r.by(read.Amount, role, v)
	if r.InUnderlying {
		x = table.Round(x * r.c.Spot)
	} else if r.QuoteScale != 0 {
		x = table.Round(x * r.QuoteScale)
	}
	return x
}

// quote takes the market column, else the mid of bid and ask, else the last price.
func (r rowReader) quote() {
	c := r.c
	c.Quote = r.money(columns.Market)
	if math.IsNaN(c.Quote) {
		r.fromSpread()
		return
	}
	// Beside a quote that is given outright, a fault in the spread does not cost the row.
	note, broken, err := c.Note, c.Broken, r.err
	r.spread()
	c.Note, c.Broken, r.err = note, broken, err
}

// spread sets the bid and ask if they make a market, and reports whether there is a bid at all.
func (r rowReader) spread() (hasBid bool) {
	c := r.c
	bid, ask := r.money(columns.Bid), r.money(columns.Ask)
	hasBid = !math.IsNaN(bid)
	if !hasBid && r.has(columns.Bid) {
		bid = 0
	}
	c.Bid, c.Ask, c.Crossed = math.NaN(), math.NaN(), bid > ask && ask > 0
	if bid <= ask && ask > 0 {
		c.Bid, c.Ask = bid, ask
	}
	return hasBid
}

func (r rowReader) fromSpread() {
	c, hasBid := r.c, r.spread()
	why := ""
	switch {
	case c.Ask > 0 && !hasBid && c.tooWide() && r.aside(columns.Price) > 0 && r.money(columns.Price) <= c.Ask:
		why = "no bid"
		c.Bid, c.Ask = math.NaN(), math.NaN()
	case c.Ask > 0:
		c.Quote = table.Round((c.Bid + c.Ask) / 2)
		if c.tooWide() {
			r.remark(fmt.Sprintf("the market, %g to %g, is too wide for its mid to mean much", c.Bid, c.Ask))
		} else if c.Bid == 0 {
			r.remark("no bid: the quote is half the ask")
		}
		return
	case c.Crossed:
		why = "the bid is above the ask"
	case r.has(columns.Bid) && r.has(columns.Ask):
		why = "no bid and ask"
	}
	last := r.money(columns.Price)
	if last > 0 {
		c.Quote, c.LastOnly = last, true
	}
	if why != "" && last > 0 {
		r.remark(why + ": the quote is the last price, which may be stale")
	} else if why != "" {
		r.remark("no quote: " + why)
	}
}

func (r rowReader) remark(note string) {
	if !r.c.Broken {
		r.c.Note = note
	}
}

// tooWide reports whether a spread is large beside both the quote and the underlying: over half
// the mid and 1% of the spot, or over the whole mid and half of that. Far options have spreads
// as large as their mids, but those are pennies.
func (c *Contract) tooWide() bool {
	spread, mid, size := c.Ask-c.Bid, (c.Ask+c.Bid)/2, c.Spot
	if math.IsNaN(size) {
		size = c.Strike
	}
	return spread > mid/2 && spread > 0.01*size || spread > mid && spread > 0.005*size
}
