package contracts

import (
	"cmp"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/table"
)

// part is what a column says of a holding, beyond what it would say of a quote.
type part uint8

const (
	quantityPart part = iota + 1
	underlyingPart
	symbolPart
	descriptionPart
	classPart // stock, option or bond; long or short
	valuePart
	markPart
	accountPart
	currencyPart
	statusPart   // of a lot, or a position that is closed
	closedPart   // the day on which it was
	reportedPart // the day of the report
	payoutPart   // something of the stock's dividends
	partCount
)

type rankedPart struct {
	part part
	rank int
}

// parts gives the headers of each part, best first.
var parts = func() map[string]rankedPart {
	all := map[string]rankedPart{}
	for part, keys := range map[part]string{
		quantityPart: "quantity qty qtyquantity position pos netposition netqty netquantity openqty openquantity currentquantity positionsize positionqty " +
			"contracts numberofcontracts noofcontracts ofcontracts numcontracts lots units holding held shares numberofshares noofshares ofshares sharesheld size",
		descriptionPart: "description securitydescription contractdescription name securityname investmentname option",
		symbolPart:      "financialinstrument financialinstrumentdescription optioncode securityid",
		classPart: "type securitytype assettype assetclass assetcategory instrumenttype sectype producttype product kind positiontype strategy " +
			"side longshort ls direction buysell bs action",
		valuePart:    "marketvalue mktval mktvalmarketvalue mktvalue currentvalue positionvalue markvalue closevalue totalvalue netliq value",
		markPart:     "currentprice currentmark pricelast shareprice unitprice",
		accountPart:  "accountnumber accountid clientaccountid accountno account acct accountname",
		currencyPart: "currency ccy currencyprimary",
		statusPart:   "datadiscriminator levelofdetail status",
		closedPart:   "closedate closeddate dateclosed closingdate closedon exitdate datesold",
		reportedPart: "reportdate cobdate positiondate statementdate",
		payoutPart:   "exdate exdiv exdivdate exdividenddate exdivexdividenddate dividendyield divyield divyld divylddividendyield",
	} {
		for rank, key := range strings.Fields(keys) {
			all[key] = rankedPart{part, rank}
		}
	}
	return all
}()

// ledger is a table of holdings: one with quantities, and something that names what is held.
type ledger struct {
	cols [partCount][]int // best first
	// rows holds what each row of the table is, but for labels, totals and blank rows.
	rows map[int]*holding
	// summed says that a row was called a summary, so that those called lots repeat it.
	summed bool
	// blanks and negatives count the options with no quantity, and the quantities below 0; −1 until they are needed.
	blanks, negatives int
	// told says that the summary has what it needs of the table.
	told bool
}

func (f *finder) partOf(c cell.Value) rankedPart {
	if c.Kind() != cell.KindText || len(c.String()) > 40 {
		return rankedPart{}
	}
	known, ok := f.parts[c.String()]
	if ok {
		return known
	}
	h, known := f.classify(c), parts[columns.Key(c.String())]
	switch {
	case h.Role == columns.Count && h.Rank == forced && !f.ForFits:
		known = rankedPart{quantityPart, forced}
	case h.Rank == forced && h.Role != columns.Symbol && h.Role != columns.Underlying:
		known = rankedPart{}
	case h.Side != 0:
	case h.Role == columns.Symbol:
		known = rankedPart{symbolPart, h.Rank}
	case h.Role == columns.Underlying:
		known = rankedPart{underlyingPart, h.Rank}
	case !f.Positions && columns.Key(c.String()) == "size":
		known = rankedPart{} // in a chain it is that of a trade
	}
	if len(f.parts) == mostHeadersKept {
		clear(f.parts)
	}
	f.parts[c.String()] = known
	return known
}

// headsHoldings reports whether a row is the header of a table of holdings.
func (f *finder) headsHoldings(row []cell.Value) bool {
	counts, named := 0, false
	for _, c := range row {
		if part := f.partOf(c).part; part != 0 || f.classify(c).Role == columns.Strike {
			if part == quantityPart {
				counts++
			}
			named = named || part == 0 || underlyingPart <= part && part <= descriptionPart
		}
	}
	// Of two, such as Position and Qty, one may be the name.
	return (counts > 1 || counts == 1 && named) && !f.ForFits && f.allLabels(row)
}

// ledgerUnder returns the table of holdings under a header, or nil. "Position" may head quantities,
// contracts in words, or long and short, so what stands under it decides.
func (f *finder) ledgerUnder(p *page, h *heading, body []int) *ledger {
	t := &ledger{rows: map[int]*holding{}, blanks: -1, negatives: -1}
	for col, c := range h.cells {
		part := f.partOf(c).part
		if part == quantityPart || part == underlyingPart {
			held := f.contentsOf(p, col, table.Sample(body), columns.None)
			if part == quantityPart && held.filled > 0 && held.numbers == 0 {
				t.cols[classPart] = append(t.cols[classPart], col)
				part = descriptionPart
			} else if part == underlyingPart && held.numbers > held.wholes {
				continue // its price
			}
		}
		t.cols[part] = append(t.cols[part], col)
	}
	for _, cols := range t.cols {
		slices.SortStableFunc(cols, func(a, b int) int { return f.partOf(h.cells[a]).rank - f.partOf(h.cells[b]).rank })
	}
	if t.cols[quantityPart] == nil {
		return nil
	}
	return t
}

// first returns the best cell of a part that a row fills, and its column.
func (t *ledger) first(p *page, row int, part part) (cell.Value, int) {
	for _, col := range t.cols[part] {
		if c := p.At(row, col); !table.Missing(c) {
			return c, col
		}
	}
	return cell.Value{}, -1
}

func (t *ledger) text(p *page, row int, part part) string {
	c, _ := t.first(p, row, part)
	return strings.TrimSpace(c.String())
}

// anyOption reports whether the row of any option passes a test.
func (t *ledger) anyOption(test func(row int) bool) bool {
	for row, h := range t.rows {
		if h.asset == anOption && test(row) {
			return true
		}
	}
	return false
}

// scanHoldings adds the runs of a table of holdings, and reports whether it is one. A table whose
// rows can all be read as a chain's is left to be read so, unless positions were asked for.
func (f *finder) scanHoldings(p *page, h *heading, body []int, end int, used []span) bool {
	t := f.ledgerUnder(p, h, body)
	if t == nil {
		return false
	}
	cols, last := f.columnsUnder(p, h, body)
	sides := halves(cols)
	if len(sides) > 1 || len(withRole(cols, columns.Strike)) > 1 && len(legs(h, cols, last)) > 1 {
		return false
	}
	l := sides[0]
	l.heading, l.right, l.neighbour, l.ledger = h, 1<<30, last, t
	f.adoptMark(p, l, body)
	if l.cols[columns.Date] < 0 && t.cols[reportedPart] != nil {
		l.cols[columns.Date] = t.cols[reportedPart][0]
	}
	runs, plain := f.cutHoldings(p, l, end)
	if plain && !f.Positions && t.cols[valuePart] == nil && len(p.ledgers) == 0 {
		return false
	}
	f.dropUnused(p, l)
	p.runs, p.ledgers = append(p.runs, runs...), append(p.ledgers, l)
	for r := h.top; r < end; r++ {
		if r <= h.header || t.rows[r] != nil || table.Filled(p.Rows[r]) > 2 && f.factRole(p.At(r, firstFilled(p.Rows[r])).String()).Role == columns.None {
			used[r] = span{0, int32(last + 1)}
		}
	}
	return true
}

// vaguePrices head what was paid as often as what is bid.
var vaguePrices = []string{"price", "premium", "optionprice", "optionpremium"}

// adoptMark finds today's price among holdings. There "Market" may name an exchange, "Close price" beside
// "Close date" is that of a sale, and any mark comes before a bare price or premium.
func (f *finder) adoptMark(p *page, l *leg, body []int) {
	if held := f.contentsOf(p, l.cols[columns.Market], table.Sample(body), columns.Market); held.numbers == 0 {
		l.cols[columns.Market] = -1
	}
	keyAt := func(col int) string { return columns.Key(table.At(l.cells, col).String()) }
	isSale := func(col int) bool { return l.ledger.cols[closedPart] != nil && strings.HasPrefix(keyAt(col), "clos") }
	marks, price := l.ledger.cols[markPart], l.cols[columns.Price]
	if price >= 0 && (l.heads[columns.Price].Rank == forced || !slices.Contains(vaguePrices, keyAt(price)) && !isSale(price)) {
		return
	}
	if isSale(price) {
		l.cols[columns.Price] = -1
	}
	for col, c := range l.cells {
		if f.classify(c).Role == columns.Price && !slices.Contains(vaguePrices, keyAt(col)) && !isSale(col) && f.contentsOf(p, col, table.Sample(body), columns.Price).numbers > 0 {
			l.cols[columns.Price], l.empty[columns.Price] = col, false
			return
		}
	}
	if marks == nil || max(l.cols[columns.Market], l.cols[columns.Ask], l.cols[columns.Vol]) >= 0 {
		return
	}
	// A share price is the spot in a table of options, and the row's own price in a list of securities.
	if isSpot := marks[0] == l.cols[columns.Spot]; !isSpot || price < 0 && l.cols[columns.Strike] < 0 && l.ledger.cols[valuePart] != nil {
		l.cols[columns.Price], l.empty[columns.Price] = marks[0], false
		if isSpot {
			l.cols[columns.Spot] = -1
		}
	}
}

// dropUnused forgets the columns that would mislead: those that only stock fills, as a dividend yield
// or an ex-date; and the dates on which things were bought.
func (f *finder) dropUnused(p *page, l *leg) {
	onOptions := func(role columns.Role, test func(cell.Value) bool) bool {
		return l.ledger.anyOption(func(row int) bool { return test(p.At(row, l.cols[role])) })
	}
	for _, role := range []columns.Role{columns.Expiry, columns.Years, columns.Days, columns.Rate, columns.Yield, columns.Vol} {
		if !onOptions(role, func(c cell.Value) bool { return !table.Missing(c) }) {
			l.cols[role] = -1
		}
	}
	col := l.cols[columns.Date]
	if col < 0 || l.heads[columns.Date].Rank == forced {
		return
	}
	var day string
	differ := onOptions(columns.Date, func(c cell.Value) bool {
		day = cmp.Or(day, c.String())
		return !table.Missing(c) && c.String() != day
	})
	if key := columns.Key(l.cells[col].String()); key == "tradedate" || key == "startdate" || key == "date" && differ && f.Positions {
		l.cols[columns.Date] = -1
		f.say("passed over", "the column "+l.cells[col].Quoted()+", which may say when a position was opened")
	}
}
