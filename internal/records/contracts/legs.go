package contracts

import (
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
)

// leg is the columns that describe one contract in each row of a table.
type leg struct {
	*heading
	cols  [roles]int // −1 for none
	heads [roles]header
	empty [roles]bool // the column has nothing in it
	// left and right bound the columns, of the leg's block, in which its labels may stand.
	left, right int
	// pair is −1 or +1 if the leg is the left or right half of calls and puts side by
	// side. The right half begins at the column middle.
	pair, middle int
	side         option.Type // if the headers say
	expiry       string      // likewise
	indian       bool        // they say CE or PE, or are NSE's
	label        string
	neighbour    int
	ledger       *ledger // if the table is one of holdings
}

// before reports whether a column is to be used in place of another with its role.
func (c column) before(other header, otherEmpty bool) bool {
	if c.empty != otherEmpty && c.Rank != forced && other.Rank != forced {
		return otherEmpty
	}
	return c.Rank < other.Rank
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

// legs splits a header row: first into blocks, each with a strike of its own, then by any
// expiries in the headers, and then what has two sets of quotes into its halves.
func legs(h *heading, all []column, last int) (found []*leg) {
	for rest, left := all, 0; len(rest) > 0; {
		block, right := rest, 1<<30
		if strikes := withRole(rest, columns.Strike); len(strikes) > 1 && strikes[0].Rank == strikes[1].Rank {
			block = rest[:repeat(rest, strikes[0].index)]
			right = rest[len(block)].index - 1
		}
		for _, l := range byExpiry(block) {
			for _, c := range all { // a spot or an expiry may stand once for every block
				if l.cols[c.Role] < 0 && shared(c.Role) && c.Role != columns.Strike && len(withRole(all, c.Role)) == 1 {
					l.cols[c.Role], l.heads[c.Role] = c.index, c.header
				}
			}
			l.heading, l.left, l.right, l.neighbour = h, left, right, last
			l.indian = l.indian || slices.ContainsFunc(h.cells, onlyNSE)
			quoted := slices.ContainsFunc(block, func(c column) bool { return isQuote(c.Role) || c.Role == columns.Vol })
			if (l.cols[columns.Strike] >= 0 || l.cols[columns.Symbol] >= 0) && (quoted || len(found) == 0) {
				found = append(found, l)
			}
		}
		rest, left = rest[len(block):], right+1
	}
	for i, l := range found {
		switch {
		case len(found) == 1:
		case l.expiry != "" && l.side != 0:
			l.label = l.side.String() + " " + l.expiry
		case l.expiry != "" && l.pair == 0:
			l.label = l.expiry
		default:
			l.label = strconv.Itoa(i + 1)
		}
	}
	return found
}

// onlyNSE reports whether a header is one that marks the download of India's National Stock Exchange.
func onlyNSE(c cell.Value) bool { return strings.EqualFold(c.String(), "CHNG IN OI") }

// byExpiry returns a block's legs: those of each expiry that its headers name, if nothing else in
// it gives the expiry. One date over prices, with no call or put beside it, may be any date.
func byExpiry(block []column) (found []*leg) {
	var expiries []string
	sided := false
	for _, c := range block {
		if slices.Contains([]columns.Role{columns.Expiry, columns.Years, columns.Days, columns.Symbol}, c.Role) {
			return halves(block)
		}
		if c.expiry != "" && !slices.Contains(expiries, c.expiry) {
			expiries, sided = append(expiries, c.expiry), sided || c.Side != 0 || c.inMatrix
		}
	}
	if len(expiries) < 2 && !sided {
		return halves(block)
	}
	for _, expiry := range expiries {
		own := slices.DeleteFunc(slices.Clone(block), func(c column) bool { return c.expiry != expiry && (c.expiry != "" || isQuote(c.Role)) })
		for _, l := range halves(own) {
			l.expiry = expiry
			found = append(found, l)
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
					(l.cols[c.Role] < 0 || c.before(l.heads[c.Role], l.empty[c.Role])) {
					l.cols[c.Role], l.heads[c.Role], l.empty[c.Role] = c.index, c.header, c.empty
				}
				if mine && own(c) && c.Side != 0 && c.Role < columns.Roles {
					l.side, l.indian = c.Side, l.indian || c.indian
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
		if isQuote(c.Role) && (c.Role != columns.ImpliedVol || c.inMatrix) {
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
