// Package portfolio turns positions into the tables and summary of a risk report. snell risk,
// AMERRISK and AMERSCENARIO all use it. It belongs to the arguments layer: package risk has the figures.
//
// It never shows an account's number. Accounts are counted from 1, in the order in which they come.
package portfolio

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/parallel"
	"snell/functions/read"
	"snell/internal/records"
	"snell/internal/records/contracts"
	"snell/internal/risk"
	"snell/internal/valuation"
)

// Line is one position, with all that is known of it.
type Line struct {
	*contracts.Contract
	Position risk.Position
	// Valued is false for one that is left out of every total; Remark then says why.
	Valued, FromChain bool
	Remark            string
	Size, Price       float64 // the multiplier, and the value of one share
	Figures           risk.Figures
	Tonight, Later    risk.Notice
	AccountIndex      int
}

// Book is some positions, valued.
type Book struct {
	Lines []*Line
	// Groups are the lines of each underlying, in the order in which they first come.
	Groups   []*Group
	quotes   *valuation.Chain
	accounts int
}

// Group is the positions in one underlying.
type Group struct {
	Name  string
	Lines []*Line
}

// Value values positions, at the surfaces of quotes where that is not nil and has their underlying.
func Value(ctx context.Context, positions []*contracts.Contract, quotes *valuation.Chain, s valuation.Settings) (*Book, error) {
	held, err := valuation.Hold(ctx, positions, quotes, s)
	if err != nil {
		return nil, err
	}
	b := &Book{quotes: quotes}
	accounts, groups := map[string]int{}, map[string]*Group{}
	for i, c := range positions {
		if accounts[c.Account] == 0 {
			accounts[c.Account] = len(accounts) + 1
		}
		l := newLine(c, &held[i])
		l.AccountIndex = accounts[c.Account]
		root := cmp.Or(records.Index(c.Underlying), records.Root(c.Underlying))
		if groups[root] == nil {
			groups[root] = &Group{Name: c.Underlying}
			b.Groups = append(b.Groups, groups[root])
		}
		b.Lines, groups[root].Lines = append(b.Lines, l), append(groups[root].Lines, l)
	}
	b.accounts = len(accounts)
	return b, parallel.For(ctx, len(b.Lines), 8, func(from, to int) {
		for _, l := range b.Lines[from:to] {
			l.value()
		}
	})
}

func newLine(c *contracts.Contract, h *valuation.Held) *Line {
	l := &Line{Contract: c, Valued: h.Valued, FromChain: h.FromChain, Remark: h.Note, Size: c.Multiplier}
	switch {
	case c.Stock:
		l.Size = 1
	case l.Size > 0 || c.Type == 0:
	case h.Future && h.Valued:
		l.leaveOut("an option on a future has no usual size; add a multiplier column")
	default:
		l.Size = contracts.UsualSize
	}
	if math.IsNaN(c.Quantity) && l.Valued {
		l.leaveOut("its quantity is blank, or cannot be read")
	}
	l.Position = risk.Position{Mark: h.Mark, Shares: c.Quantity * l.Size}
	return l
}

func (l *Line) leaveOut(why string) {
	l.Valued, l.Remark, l.Figures, l.Tonight, l.Later = false, why, risk.Figures{}, risk.Notice{}, risk.Notice{}
}

func (l *Line) value() {
	if !l.Valued {
		return
	}
	p := &l.Position
	var err1, err2, err3 error
	l.Figures, l.Price, err1 = p.Figures()
	l.Tonight, err2 = p.Tonight(read.Clock{AsOf: p.Now}.Eve())
	if !l.Tonight.Exercise {
		l.Later, _, err3 = p.AtExDates()
	}
	if err := cmp.Or(err1, err2, err3); err != nil {
		l.leaveOut(err.Error())
	}
}

// Name returns the position as a trader would say it, with its row.
func (l *Line) Name() string {
	words := []string{l.Underlying}
	switch {
	case l.Stock:
		words = append(words, "stock")
	case l.Type != 0 && l.Strike > 0:
		if l.Expires != 0 {
			words = append(words, l.Expires.Day().String())
		}
		words = append(words, fmt.Sprintf("%.10g %v", l.Strike, l.Type))
	default:
		words[0] = cmp.Or(words[0], "a position")
	}
	return fmt.Sprintf("%s (row %d)", strings.TrimSpace(strings.Join(words, " ")), l.Row+1)
}

// LeftOut returns the lines that no total counts.
func LeftOut(lines []*Line) []*Line {
	return slices.DeleteFunc(slices.Clone(lines), func(l *Line) bool { return l.Valued })
}

// Total adds up the lines that are valued.
func Total(lines []*Line) (total risk.Figures) {
	for _, l := range lines {
		total.Add(l.Figures)
	}
	return total
}

// Profits returns the profit of the whole book in each scenario, and that of each of its groups.
func (b *Book) Profits(ctx context.Context, s risk.Scenarios) (total []float64, groups [][]float64, err error) {
	n := len(s.SpotMoves) * len(s.VolMoves)
	total = make([]float64, n)
	var positions []*risk.Position
	var owners []int
	for at, g := range b.Groups {
		groups = append(groups, make([]float64, n))
		for _, l := range g.Lines {
			if l.Valued {
				positions, owners = append(positions, &l.Position), append(owners, at)
			}
		}
	}
	// In batches, so that a large book's own profits need not all be kept.
	const batch = 256
	for from := 0; from < len(positions); from += batch {
		each, err := s.Profits(ctx, positions[from:min(from+batch, len(positions))])
		if err != nil {
			return nil, nil, err
		}
		for i, profits := range each {
			for j, profit := range profits {
				total[j] += profit
				groups[owners[from+i]][j] += profit
			}
		}
	}
	return total, groups, nil
}
