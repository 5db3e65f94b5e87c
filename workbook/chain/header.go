package chain

import (
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
)

// column is a column under a header row.
type column struct {
	columns.Header
	index int
}

// leg is the columns that describe one contract in each row of a table.
type leg struct {
	header int
	cols   [columns.Roles]int // −1 for none
	heads  [columns.Roles]columns.Header
	// left and right bound the columns, of the leg's block, in which its labels may stand.
	left, right int
	// pair is −1 or +1 if the leg is the left or right half of calls and puts side by
	// side. The right half begins at the column middle.
	pair, middle int
	side         option.Type // if the headers say
	label        string
	neighbour    int
}

// forced ranks a column that the user named above any other.
const forced = -1

func sameHeader(a, b string) bool {
	return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) || columns.Key(a) != "" && columns.Key(a) == columns.Key(b)
}

func (f *finder) classify(c cell.Value) columns.Header {
	if c.Kind() != cell.KindText {
		return columns.Header{}
	}
	h, ok := f.classes[c.String()]
	if !ok {
		h = columns.Classify(c.String())
		for role := range columns.Roles {
			if header, given := f.Columns[role]; given && sameHeader(c.String(), header) {
				h.Role, h.Rank = role, forced
			}
		}
		f.classes[c.String()] = h
	}
	return h
}

// labels reports whether the cell at col is a label for a value on its right, not a header.
func (f *finder) labels(row []cell.Value, col int) bool {
	return col+1 < len(row) && (f.numeric(row[col+1]) || row[col+1].Kind() == cell.KindText && f.dated(row[col+1]))
}

// isHeader reports whether a row names a strike column, or symbols and their quotes.
func (f *finder) isHeader(row []cell.Value) bool {
	texts, numbers := 0, 0
	for _, c := range row {
		switch c.Kind() {
		case cell.KindText:
			texts++
		case cell.KindNumber:
			numbers++
		}
	}
	if texts <= 2*numbers {
		return false
	}
	var has [columns.Roles]bool
	known := 0
	for col, c := range row {
		if h := f.classify(c); h.Role != columns.None && !f.labels(row, col) {
			has[h.Role], known = true, known+1
		}
	}
	quotes := has[columns.Bid] || has[columns.Price] || has[columns.Market] || has[columns.Vol]
	return has[columns.Strike] && (known > 1 || texts < 4 && len(f.Columns)+len(f.Given) > 0) || quotes && (has[columns.Symbol] || has[columns.Underlying])
}

// columnsUnder returns the columns of a header row that have a role, checked against
// the rows below and, where the header says nothing, recognised by them. It also
// returns the last column that has a header of the user's.
func (f *finder) columnsUnder(p *page, header int, body []int) (found []column, last int) {
	row, rows := p.Rows[header], sample(body)
	for col, c := range row {
		if f.labels(row, col) || col > 0 && f.labels(row, col-1) || IsOurs(c) {
			continue
		}
		if !c.IsBlank() {
			last = col
		}
		var filled, numbers, wholes, symbols, calls, puts, spelt int
		for _, r := range rows {
			v := p.At(r, col)
			if missing(v) {
				continue
			}
			filled++
			if n, err := f.number(v); err != nil || n.Kind() == cell.KindNumber {
				x, _ := n.Float()
				if numbers++; x == float64(int64(x)) && !strings.Contains(v.String(), "%") {
					wholes++
				}
			} else if _, ok := parseSymbol(v.String()); ok {
				symbols++
			} else if t := typeOf(v); t != 0 {
				calls, puts, spelt = calls+max(int(t), 0), puts+max(-int(t), 0), spelt+min(len(v.String())/3, 1)
			}
		}

		h := f.classify(c)
		switch mostly := func(n int) bool { return 2*n > filled }; {
		case h.Rank == forced:
		case mostly(symbols) || symbols > 0 && (h.Role == columns.Symbol || h.Role == columns.Underlying):
			h.Role, h.Rank = columns.Symbol, 0
		case h.Role == columns.Symbol && h.Side != 0 && mostly(numbers):
			h.Role = columns.Price // "Call" and "Put" over their prices
		case h.Role == columns.Underlying && mostly(numbers) && h.Rank == 0:
			h.Role, h.Rank = columns.Spot, 50
		case h.Role == columns.Symbol && h.Rank == 0 && h.Side == 0 && !f.manyValued(p, col, rows):
			h.Role, h.Rank = columns.Underlying, 50
		case h.Role == columns.Symbol, h.Role == columns.Underlying && h.Rank > 0 && (mostly(numbers) || f.manyValued(p, col, rows) && !f.hasSpotColumn(row)):
			h.Role = columns.None
		case h.Role == columns.Type && calls+puts == 0:
			h.Role = columns.None
		case h.Role == columns.Vol && wholes == numbers && !h.Percent && f.hasQuoteColumn(row):
			h.Role = columns.None // volume
		case h.Role == columns.None && filled > 0 && calls+puts == filled && (spelt == filled || min(calls, puts) > 0):
			h = columns.Header{Role: columns.Type, Rank: 50}
		case h.Role == columns.None && numbers == 0 && marksStyle(p, col, body):
			h = columns.Header{Role: columns.Style, Rank: 50}
		}
		if h.Role != columns.None {
			found = append(found, column{h, col})
		}
	}
	return found, last
}

// IsOurs reports whether a header is that of a column which Snell added.
func IsOurs(header cell.Value) bool {
	text := strings.TrimSpace(header.String())
	return len(text) > 6 && strings.EqualFold(text[:6], "Snell ")
}

func (f *finder) hasQuoteColumn(header []cell.Value) bool {
	return slices.ContainsFunc(header, func(c cell.Value) bool {
		role := f.classify(c).Role
		return role == columns.Bid || role == columns.Price || role == columns.Market
	})
}

func (f *finder) hasSpotColumn(header []cell.Value) bool {
	return slices.ContainsFunc(header, func(c cell.Value) bool { return f.classify(c).Role == columns.Spot })
}

// manyValued reports whether a column's texts are codes of contracts, all different and
// with digits in them, rather than names of underlyings.
func (f *finder) manyValued(p *page, col int, rows []int) bool {
	codes := map[string]bool{}
	for _, r := range rows {
		if text := p.At(r, col).String(); strings.ContainsAny(text, "0123456789") {
			codes[text] = true
		}
	}
	return len(codes) > 1 && 2*len(codes) > len(rows)
}

// marksStyle reports whether a column holds nothing but marks for American and
// European, and either spells one out or has both.
func marksStyle(p *page, col int, rows []int) bool {
	var seen [2]bool
	spelt := false
	for _, r := range rows {
		if c := p.At(r, col); !missing(c) {
			style, ok := styleOf(c)
			if !ok {
				return false
			}
			seen[style], spelt = true, spelt || len(c.String()) > 4
		}
	}
	return seen[option.European] && (spelt || seen[option.American])
}

// shared reports whether legs side by side may share a column with this role.
func shared(role columns.Role) bool {
	return role != columns.Symbol && role != columns.Type && !isQuote(role)
}

func isQuote(role columns.Role) bool {
	return role == columns.Bid || role == columns.Ask || role == columns.Price || role == columns.Market || role == columns.ImpliedVol
}

func withRole(cols []column, role columns.Role) []column {
	return slices.DeleteFunc(slices.Clone(cols), func(c column) bool { return c.Role != role })
}

// repeat returns the index of the first column, past the column after, that repeats
// one before it; or −1.
func repeat(cols []column, after int) int {
	for i, c := range cols {
		if c.index > after && slices.ContainsFunc(cols[:i], func(o column) bool { return o.Role == c.Role && o.Rank == c.Rank }) {
			return i
		}
	}
	return -1
}

// legs splits a header row: first into blocks, each with a strike of its own, and then
// any block that has two sets of quotes into its halves.
func legs(header int, all []column, last int) (found []*leg) {
	for rest, left := all, 0; len(rest) > 0; {
		block, right := rest, 1<<30
		if strikes := withRole(rest, columns.Strike); len(strikes) > 1 && strikes[0].Rank == strikes[1].Rank {
			block = rest[:repeat(rest, strikes[0].index)]
			right = rest[len(block)].index - 1
		}
		for _, l := range halves(block) {
			for _, c := range all { // a spot or an expiry may stand once for every block
				if l.cols[c.Role] < 0 && shared(c.Role) && c.Role != columns.Strike && len(withRole(all, c.Role)) == 1 {
					l.cols[c.Role], l.heads[c.Role] = c.index, c.Header
				}
			}
			l.header, l.left, l.right, l.neighbour = header, left, right, last
			quoted := slices.ContainsFunc(block, func(c column) bool { return isQuote(c.Role) || c.Role == columns.Vol })
			if (l.cols[columns.Strike] >= 0 || l.cols[columns.Symbol] >= 0) && (quoted || len(found) == 0) {
				found = append(found, l)
			}
		}
		rest, left = rest[len(block):], right+1
	}
	for i, l := range found {
		if len(found) > 1 {
			l.label = strconv.Itoa(i + 1)
		}
	}
	return found
}

// halves returns a block's one leg, or its two if calls and puts stand side by side.
func halves(block []column) []*leg {
	build := func(own func(column) bool) *leg {
		l := &leg{}
		for role := range l.cols {
			l.cols[role] = -1
		}
		for _, mine := range []bool{true, false} {
			taken := l.cols
			for _, c := range block {
				if own(c) == mine && taken[c.Role] < 0 && (mine || shared(c.Role) && c.Side == 0 && c.Role != columns.Vol) &&
					(l.cols[c.Role] < 0 || c.Rank < l.heads[c.Role].Rank) {
					l.cols[c.Role], l.heads[c.Role] = c.index, c.Header
				}
				if mine && own(c) && c.Side != 0 {
					l.side = c.Side
				}
			}
		}
		return l
	}
	pair := func(middle int, isLeft func(column) bool, both func(column) bool) []*leg {
		left := build(func(c column) bool { return both(c) || isLeft(c) })
		right := build(func(c column) bool { return both(c) || !isLeft(c) })
		left.pair, right.pair, left.middle, right.middle = -1, 1, middle, middle
		return []*leg{left, right}
	}

	var quotes []column
	var sides [2]bool
	for _, c := range block {
		if isQuote(c.Role) && c.Role != columns.ImpliedVol {
			quotes = append(quotes, c)
			sides[0], sides[1] = sides[0] || c.Side == option.Call, sides[1] || c.Side == option.Put
		}
	}
	if sides[0] && sides[1] {
		first := quotes[slices.IndexFunc(quotes, func(c column) bool { return c.Side != 0 })].Side
		return pair(0, func(c column) bool { return c.Side == first }, func(c column) bool { return c.Side == 0 && shared(c.Role) })
	}

	// Without such headers, it takes a second bid, or a second price where there are no bids.
	twice := withRole(quotes, columns.Bid)
	if len(twice) == 0 {
		twice = quotes
	}
	second := repeat(twice, -1)
	if second < 0 || len(withRole(block, columns.Type)) == 1 {
		return []*leg{build(func(column) bool { return true })}
	}
	middle := block[repeat(block, twice[0].index)].index
	if strikes := withRole(block, columns.Strike); len(strikes) > 0 && twice[0].index < strikes[0].index && strikes[0].index < twice[second].index {
		middle = strikes[0].index
	}
	return pair(middle, func(c column) bool { return c.index < middle }, func(column) bool { return false })
}
