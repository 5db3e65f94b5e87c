package contracts

import (
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/records"
	"snell/internal/table"
)

// column is a column under a header row.
type column struct {
	header
	index int
	empty bool
}

// contents counts what a sample of a column holds.
type contents struct {
	filled, numbers, wholes, symbols int
	calls, puts, spelt               int // spelt counts types that are more than a letter or two
	times, stamps, fractions         int // of day alone, with a date, and numbers below 1
	distinct, codes                  int // codes are the distinct values with a digit
}

func (c *contents) mostly(n int) bool { return 2*n > c.filled }

func (f *finder) contentsOf(p *page, col int, rows []int, role columns.Role) (c contents) {
	var seen []string
	for _, r := range rows {
		v := p.At(r, col)
		if table.Missing(v) {
			continue
		}
		c.filled++
		if named := role == columns.Symbol || role == columns.Underlying || role == timeOfDay; named && !slices.Contains(seen, v.String()) {
			seen = append(seen, v.String())
			c.distinct++
			if table.HasDigit(v.String()) {
				c.codes++
			}
		}
		if role == columns.Date || role == timeOfDay {
			f.countTime(&c, v)
		}
		if f.numeric(v) {
			c.numbers++
			if x, _ := f.Float(v); x == math.Trunc(x) && (v.Kind() != cell.KindText || !strings.Contains(v.String(), "%")) {
				c.wholes++
			}
		} else if t := typeOf(v); t != 0 {
			c.calls, c.puts, c.spelt = c.calls+max(int(t), 0), c.puts+max(-int(t), 0), c.spelt+min(len(v.String())/3, 1)
		} else if _, ok := parseSymbol(v.String()); ok {
			c.symbols++
		}
	}
	return c
}

func (f *finder) countTime(c *contents, v cell.Value) {
	if _, _, ok := table.TimeOfDay(v); ok {
		c.times++
	} else if x, ok := v.Float(); ok && 0 < x && x < 1 {
		c.fractions++
	} else if moment, _, _ := f.Moment(v); moment.Timed() || strings.Contains(v.String(), ":") {
		c.stamps++
	}
}

// columnsUnder returns the columns of a header that have a role, checked against
// the rows below and, where the header says nothing, recognised by them. It also
// returns the last column that has a header of the user's.
func (f *finder) columnsUnder(p *page, h *heading, body []int) (found []column, last int) {
	rows := table.Sample(body)
	var named [roles]bool
	for _, c := range h.cells {
		named[f.classify(c).Role] = true
	}
	for col, c := range h.cells {
		if f.labels(h.cells, col) || col > 0 && f.labels(h.cells, col-1) || IsOurs(c) {
			continue
		}
		if !c.IsBlank() {
			last = col
		}
		head := f.classify(c)
		held := f.contentsOf(p, col, rows, head.Role)
		if head.Role == columns.Underlying && held.codes > 1 && f.spansStrikes(p, h, col, body) {
			held.codes = 0 // tickers such as PETR4
		}
		if head.Rank != forced {
			head.Header = checked(head.Header, &held, &named)
		}
		if head.unsure && head.Role == f.classify(c).Role && !f.fits(p, col, rows, head.Role) {
			head.Role = columns.None
		}
		switch {
		case head.Role == columns.None && held.filled > 0 && held.numbers == 0 && marksStyle(p, col, body):
			head.Header = columns.Header{Role: columns.Style, Rank: 50}
		case head.Role == columns.Underlying && head.Rank > 0 && held.codes > 1 && f.oneSpot(p, h, rows) && !namesUnderlyings(p, col, rows):
			head.Role = columns.None // the contracts' own codes
		}
		if head.Role == columns.None {
			continue
		}
		empty := held.filled == 0 && !slices.ContainsFunc(body, func(r int) bool { return !table.Missing(p.At(r, col)) })
		found = append(found, column{head, col, empty})
		// One column may serve twice: a stamp for its time of day, and a root for its series.
		if head.Role == columns.Date && held.mostly(held.stamps) {
			head.Role = timeOfDay
			found = append(found, column{head, col, false})
		} else if head.Role == columns.Underlying && otherRole(columns.Words(c.String())).Role == series {
			found = append(found, column{header{Header: columns.Header{Role: series}}, col, empty})
		}
	}
	if !named[columns.Spot] {
		f.findSpotAmongPrices(p, found, rows)
	}
	return found, last
}

// fits reports whether a column holds what a role does, or nothing.
func (f *finder) fits(p *page, col int, rows []int, role columns.Role) bool {
	passed, filled := 0, 0
	for _, r := range rows {
		c := p.At(r, col)
		if table.Missing(c) {
			continue
		}
		filled++
		switch role {
		case columns.Date, columns.Expiry:
			if f.expiryIn(c) != "" {
				passed++
			}
		case columns.Type, columns.Underlying:
			passed++ // checked has seen to them
		default:
			if f.numeric(c) {
				passed++
			}
		}
	}
	return 2*passed >= filled
}

// findSpotAmongPrices gives the role of spot to a "Price" or "Close" that cannot be the option's:
// in most rows it is near the strike, and several times every other quote.
func (f *finder) findSpotAmongPrices(p *page, cols []column, rows []int) {
	strikes := withRole(cols, columns.Strike)
	for i, c := range cols {
		if c.Role != columns.Price || c.Rank == forced || c.Side != 0 || c.expiry != "" || len(strikes) != 1 {
			continue
		}
		like, compared := 0, 0
		for _, r := range rows {
			price, _ := f.Float(p.At(r, c.index))
			strike, _ := f.Float(p.At(r, strikes[0].index))
			other := 0.0
			for _, o := range cols {
				if x, _ := f.Float(p.At(r, o.index)); o.index != c.index && isQuote(o.Role) && o.Role != columns.ImpliedVol {
					other = max(other, x)
				}
			}
			if other > 0 {
				compared++
			}
			if other > 0 && price > 2*other && strike/2 < price && price < 2*strike {
				like++
			}
		}
		if 2*like > compared {
			cols[i].Role = columns.Spot
			return
		}
	}
}

// checked returns what a header means, given what stands under it and which roles its row names.
func checked(h columns.Header, c *contents, named *[roles]bool) columns.Header {
	const guessed = 50 // a rank below that of any header
	quoted := named[columns.Bid] || named[columns.Price] || named[columns.Market]
	// Codes of contracts are all different, and have digits in them.
	codes := c.codes > 1 && c.mostly(c.codes) && !named[columns.Spot]
	numbers, wholes := c.mostly(c.numbers), c.numbers > 0 && c.wholes == c.numbers
	switch {
	case c.mostly(c.symbols) || c.symbols > 0 && (h.Role == columns.Symbol || h.Role == columns.Underlying):
		h.Role, h.Rank = columns.Symbol, 0
	case h.Role == columns.Symbol && h.Side != 0 && (numbers || c.filled == 0):
		h.Role = columns.Price // "Call" and "Put" over their prices
	case h.Role == columns.Underlying && numbers && (!wholes || h.Rank == 0 && !named[columns.Spot]):
		h.Role, h.Rank = columns.Spot, guessed
	case h.Role == columns.Symbol && h.Rank == 0 && h.Side == 0 && !codes:
		h.Role, h.Rank = columns.Underlying, guessed
	case h.Role == columns.Symbol, h.Role == columns.Underlying && h.Rank > 0 && codes:
		h.Role = columns.None
	case h.Role == columns.Type && c.calls+c.puts == 0:
		h.Role = columns.None
	case h.Role == columns.Vol && c.wholes == c.numbers && !h.Percent && quoted:
		h.Role, h.Rank = volume, guessed
	case h.Role == columns.Date && c.mostly(c.times+c.fractions):
		h.Role = timeOfDay
	case h.Role == timeOfDay:
		// Under a bare "Time", times that differ and have no dates beside them are of the last trades.
		bare := h.Rank == otherRoles["time"].Rank
		if !c.mostly(c.times+c.stamps) && !(c.mostly(c.fractions) && named[columns.Expiry] && named[columns.Date]) || bare && c.distinct > 1 && !named[columns.Date] {
			h.Role = columns.None
		}
	case h.Role == columns.None && c.filled > 0 && c.calls+c.puts == c.filled && (c.spelt == c.filled || min(c.calls, c.puts) > 0):
		h = columns.Header{Role: columns.Type, Rank: guessed}
	}
	return h
}

// spansStrikes reports whether most of a column's names stand beside several strikes, so that
// they cannot be the codes of contracts.
func (f *finder) spansStrikes(p *page, h *heading, col int, body []int) bool {
	strikes := slices.IndexFunc(h.cells, func(c cell.Value) bool { return f.classify(c).Role == columns.Strike })
	first, several := map[cell.Value]cell.Value{}, map[cell.Value]bool{}
	for _, r := range body[:min(len(body), 1000)] {
		name, strike := p.At(r, col), p.At(r, strikes)
		if seen, ok := first[name]; !ok {
			first[name] = strike
		} else if seen != strike {
			several[name] = true
		}
	}
	return 2*len(several) > len(first)
}

// oneSpot reports whether some rows all have the same number under a header for the spot.
func (f *finder) oneSpot(p *page, h *heading, rows []int) bool {
	col := slices.IndexFunc(h.cells, func(c cell.Value) bool { return f.classify(c).Role == columns.Spot })
	return col >= 0 && !slices.ContainsFunc(rows, func(r int) bool { return p.At(r, col).String() != p.At(rows[0], col).String() })
}

// namesUnderlyings reports whether a column's names are one root and its adjusted series, or are
// short numbers, as tickers are in Asia.
func namesUnderlyings(p *page, col int, rows []int) bool {
	first := records.Unadjusted(p.At(rows[0], col).String())
	return !slices.ContainsFunc(rows, func(r int) bool {
		name := p.At(r, col).String()
		return records.Unadjusted(name) != first && (len(name) > 6 || strings.Trim(name, "0123456789") != "")
	})
}

// marksStyle reports whether a column holds nothing but marks for American and
// European, and either spells one out or has both.
func marksStyle(p *page, col int, rows []int) bool {
	var seen [2]bool
	spelt := false
	for _, r := range rows {
		if c := p.At(r, col); !table.Missing(c) {
			style, ok := styleOf(c)
			if !ok {
				return false
			}
			seen[style], spelt = true, spelt || len(c.String()) > 4
		}
	}
	return seen[option.European] && (spelt || seen[option.American])
}
