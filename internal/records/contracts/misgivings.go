package contracts

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/problem"
	"snell/internal/table"
)

var (
	heldSheet    = regexp.MustCompile(`(?i)position|holding|portfolio|\bopen\b`)
	notHeldSheet = regexp.MustCompile(`(?i)closed|watch|history|archive|orders|ideas|realized|realised|expired|\bold\b`)
)

// chooseSheets keeps a watch list, closed trades or an earlier report from being added to the positions.
// If some sheets are named for positions, only they are read; else all that are not named for something else.
func (f *finder) chooseSheets() {
	held := slices.DeleteFunc(slices.Clone(f.pages), func(p *page) bool { return !p.wanted || len(p.runs) == 0 })
	if !f.Positions || len(held) < 2 {
		return
	}
	rank := func(p *page) int {
		switch {
		case notHeldSheet.MatchString(p.Name):
			return 2
		case heldSheet.MatchString(p.Name):
			return 0
		}
		return 1
	}
	best := rank(slices.MinFunc(held, func(a, b *page) int { return rank(a) - rank(b) }))
	var read []string
	for _, p := range held {
		name := cell.Text(p.Name).Quoted()
		if accountNumber.MatchString(p.Name) {
			name = fmt.Sprint("number ", 1+slices.Index(f.pages, p))
		}
		p.wanted = rank(p) == best
		if p.wanted {
			read = append(read, name)
		} else {
			f.raise("passed over", problem.Problem{Kind: problem.Note, Field: "sheet", Message: "the sheet " + name, Cure: "--sheet reads it"})
		}
	}
	if len(read) > 1 {
		f.raise("sheets", problem.Problem{Kind: problem.Note, Field: "sheet", Message: strings.Join(read, ", ") + " are added together", Cure: "--sheet picks one"})
	}
}

func (f *finder) doubtHoldings(field, message, cure string) {
	f.raise("doubt", problem.Problem{Kind: problem.Doubt, Field: field, Message: message, Cure: cure})
}

// doubtPrices is for two rows of one stock whose prices differ, as their costs would.
func (f *finder) doubtPrices(l *leg, first, second *holding) {
	f.doubtHoldings("column", fmt.Sprintf("%s is at both %.10g and %.10g, so the column %s may hold costs; its options take the first",
		first.name, first.price, second.price, table.At(l.cells, l.cols[columns.Price]).Quoted()), "--column price=HEADER names today's prices")
}

// tellOfLedger says, once for each table of positions, where the prices and the sides are from, and what of it is not used.
func (r *resolver) tellOfLedger() {
	t := r.ledger
	if t.told || !r.Positions {
		return
	}
	t.told = true
	header := func(col int) string { return table.At(r.cells, col).Quoted() }
	price := r.cols[columns.Price]
	switch quoted := r.cols[columns.Market] >= 0 || min(r.cols[columns.Bid], r.cols[columns.Ask]) >= 0; {
	case r.given(columns.Vol) || price < 0 || quoted:
	case strings.Contains(columns.Key(header(price)), "premium") && r.heads[columns.Price].Rank != forced:
		r.doubtHoldings("column", "the column "+header(price)+" is taken for today's prices, but may be what was paid", "--column price=HEADER names today's")
	default:
		r.say("prices", fmt.Sprintf("column %s, %s", table.Column(price), header(price)))
	}

	sided, options, payouts := r.signed(), false, -1
	for row, h := range t.rows {
		sided = sided || h.short || h.long || r.figureIn(r.page, r.leg, row, valuePart) != 0
		options = options || h.asset == anOption
		if _, col := t.first(r.page, row, payoutPart); col >= 0 && h.asset == aStock && slices.Contains(r.optionsOn.List, h.name) {
			payouts = max(payouts, col)
		}
	}
	if options && !sided {
		r.say("sides", "every position is long, since none has a minus sign or is marked as short")
	}
	if payouts >= 0 && !r.CashDividends && !r.given(columns.Yield) && r.cols[columns.Yield] < 0 {
		r.doubtHoldings("dividends", "the column "+header(payouts)+" shows that the stock pays dividends, but is not used", "--dividends gives their dates and amounts")
	}
	if dates := r.cols[columns.Date]; r.given(columns.Date) && t.anyOption(func(row int) bool {
		return r.page.At(row, dates).String() != r.page.At(r.rows[0], dates).String() && r.Dated(r.page.At(r.rows[0], dates))
	}) {
		r.doubtHoldings("asof", "the column "+header(dates)+" has several dates, and the rows of all are added up", "keep those of one day")
	}
	if counts := t.cols[quantityPart]; len(counts) > 1 && t.anyOption(func(row int) bool {
		_, col := t.first(r.page, row, quantityPart)
		return slices.ContainsFunc(counts, func(other int) bool {
			return other != col && strings.Contains(columns.Key(header(other)), "shares") && r.numeric(r.page.At(row, other))
		})
	}) {
		r.doubtHoldings("positions", "the shares that stand in an option's row are in no total", "give stock a row of its own")
	}
}
