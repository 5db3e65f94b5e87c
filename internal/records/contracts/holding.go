package contracts

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/table"
)

// asset is the kind of thing that is held.
type asset uint8

const (
	unknown asset = iota
	aStock
	anOption
	aFuture
	cash
	another // a bond, a coin, a warrant
)

// assetWords tell the asset from a word of its class. The first that fits counts, so that an "Equity Option" is an option.
var assetWords = []struct {
	asset asset
	words string
}{
	{anOption, "option options opt fop call calls put puts csp cc"},
	{aFuture, "future futures fut"},
	{another, "bond bonds fixed treasury treasuries bill bills cd cds forex fx crypto cryptocurrency warrant warrants war cfd cfds"},
	{aStock, "stock stocks stk equity equities share shares etf etfs fund funds index underlying common"},
}

func assetOf(c cell.Value) asset {
	if c.Kind() != cell.KindText || len(c.String()) > 40 {
		return unknown
	}
	words := columns.Words(c.String())
	for _, a := range assetWords {
		if slices.ContainsFunc(words, func(w string) bool { return strings.Contains(" "+a.words+" ", " "+w+" ") }) {
			return a.asset
		}
	}
	return unknown
}

// holding is what a row of a ledger holds.
type holding struct {
	spelling
	asset asset
	// classed says that a column gave the asset.
	classed bool
	// name is the underlying, and text the words that stand for the holding.
	name, text string
	long       bool
	// expires says that it has an expiry, or the name of a spread, and so is no stock.
	expires bool
	account string
	// price is that of a stock or a future, or 0, and fault says why the holding cannot be valued.
	price float64
	fault string
}

var (
	totalWord  = regexp.MustCompile(`(?i)\b(sub-?)?totals?\b`)
	spreadWord = regexp.MustCompile(`(?i)\b(spread|condor|straddle|strangle|butterfly|collar|vertical|calendar|diagonal)\b`)
	fundWord   = regexp.MustCompile(`(?i)\b(etf|etn|funds?|fds?|trust|income|strategy)\b`)
)

// cutHoldings sorts the rows of a ledger, and returns its runs: of options or, where positions are asked
// for, of everything that is held. plain says that a chain's reader would make the same of them.
func (f *finder) cutHoldings(p *page, l *leg, end int) (runs []*run, plain bool) {
	t, plain := l.ledger, l.cols[columns.Strike] >= 0 || l.cols[columns.Symbol] >= 0
	p.account = cmp.Or(p.accountAbove(l.heading), p.account)
	var current *run
	group := "" // the ticker that stands over the rows, as thinkorswim has it
	short := isShortSection(p.Rows[max(l.top-1, 0)]) || isShortSection(p.Rows[l.top])
	for r := l.header + 1; r < end; r++ {
		if table.Filled(p.Rows[r]) == 0 || r == l.header+1 && f.isUnits(p.Rows[r]) {
			continue
		}
		h := f.holdingIn(p, l, r)
		_, counted := t.first(p, r, quantityPart)
		switch {
		case h.asset == anOption && (h.kind != 0 || typeOf(p.At(r, l.cols[columns.Type])) != 0 || !table.IsTotal(p.At(r, firstFilled(p.Rows[r])))) && (h.whole() || table.Filled(p.Rows[r]) > 1):
			_, listed := parseSymbol(p.At(r, l.cols[columns.Symbol]).String())
			plain = plain && (listed || f.numeric(p.At(r, l.cols[columns.Strike])))
			h.name = cmp.Or(h.name, group)
		case h.asset == anOption && !h.whole() || f.isLabel(p, l, r, h):
			if table.Filled(p.Rows[r]) == 1 {
				short = isShortSection(p.Rows[r])
			}
			if table.Filled(p.Rows[r]) == 1 && accountNumber.MatchString(h.text) && findDate(h.text) == "" {
				p.account = h.text
			} else if name := strings.TrimSpace(p.At(r, firstFilled(p.Rows[r])).String()); isFuture(name) || isTicker(name) && name == strings.ToUpper(name) {
				group = name
			}
			current = nil
			continue
		case h.name == "" && group != "" && t.rows[r-1] == nil:
			h.name, plain = group, false // the company's name, under its ticker
		default:
			group, plain = h.name, false
		}
		if f.isPassedOver(p, l, r) {
			plain = false
			continue
		}
		h.short = h.short || short
		h.account, t.rows[r] = cmp.Or(t.text(p, r, accountPart), p.account), h
		if !f.Positions && h.asset != anOption || f.Positions && counted < 0 && h.asset == anOption && f.isChain(p, l, end) {
			continue
		}
		if current == nil {
			current = &run{leg: l}
			runs = append(runs, current)
		}
		current.rows = append(current.rows, r)
	}
	return runs, plain
}

// isShortSection reports whether a row is a label such as "Short calls".
func isShortSection(row []cell.Value) bool {
	if table.Filled(row) != 1 {
		return false
	}
	words := columns.Words(row[firstFilled(row)].String())
	return len(words) <= 4 && slices.ContainsFunc(words, isShort) && !slices.ContainsFunc(words, func(w string) bool { return isLong(w) || w == "term" })
}

// isChain reports whether a ledger is a chain with a column for what is held of it: it has many
// rows, and most have no quantity. Those are then not holdings at all.
func (f *finder) isChain(p *page, l *leg, end int) bool {
	t := l.ledger
	if t.blanks < 0 {
		t.blanks = 0
		for r := l.header + 1; r < end; r++ {
			if _, col := t.first(p, r, quantityPart); col < 0 && f.numeric(p.At(r, l.cols[columns.Strike])) {
				t.blanks++
			}
		}
	}
	const many = 10
	return t.blanks >= many && 2*t.blanks > end-l.header
}

// isPassedOver reports whether a row is a lot of the position above it, or a position that is closed.
func (f *finder) isPassedOver(p *page, l *leg, r int) bool {
	switch status := columns.Key(l.ledger.text(p, r, statusPart)); status {
	case "summary":
		l.ledger.summed = true
	case "lot":
		return l.ledger.summed
	case "closed", "expired", "assigned", "exercised", "rolled":
		f.say("passed over", "the rows whose status is "+status)
		return true
	}
	if closed, _ := l.ledger.first(p, r, closedPart); f.Dated(closed) {
		f.say("passed over", "the rows that have a date of closing")
		return true
	}
	return false
}

// isLabel reports whether a row that is no option is a title, a total or a balance.
func (f *finder) isLabel(p *page, l *leg, r int, h *holding) bool {
	if inSections(l.cells) {
		return p.At(r, 1).String() != "Data"
	}
	quantity, _ := l.ledger.first(p, r, quantityPart)
	_, role := f.priceIn(p, l, r)
	priced := role != columns.None
	first := strings.TrimSpace(p.At(r, firstFilled(p.Rows[r])).String())
	switch {
	case strings.ContainsAny(quantity.String(), "$%") || f.factRole(first).Role != columns.None && table.Filled(p.Rows[r]) <= 2 && !isTicker(first):
		return true
	case totalWord.MatchString(first+" "+h.text) && (!priced || h.name == "" && table.IsTotal(cell.Text(first)) || h.name == "TOTAL" || h.name == "TOTALS"):
		return true
	case h.name == "" && !priced && accountNumber.MatchString(h.text) && strings.Contains(strings.ToLower(h.text), "acc"):
		return true
	case h.classed && h.name != "":
		return false
	}
	return !f.numeric(quantity) && (!priced || h.name == "")
}

// priceIn returns the cell that gives the price of a stock's row, and its column's role.
func (f *finder) priceIn(p *page, l *leg, r int) (cell.Value, columns.Role) {
	for _, role := range []columns.Role{columns.Market, columns.Price, columns.Spot, columns.Bid} {
		if c := withoutCloseMark(p.At(r, l.cols[role])); f.numeric(c) && c != cell.Number(0) {
			return c, role
		}
	}
	return cell.Value{}, columns.None
}

// addsUp reports whether a row's value is its quantity times its price, as stock's is, and whether it gives all three.
func (f *finder) addsUp(p *page, l *leg, r int) (agrees, known bool) {
	written, _ := f.priceIn(p, l, r)
	price, _ := f.Float(written)
	value, cost := f.figureIn(p, l, r, valuePart), f.figureIn(p, l, r, quantityPart)*price
	const furthest = 1.5 // a value and a price of different moments differ by far less
	ratio := math.Abs(value / cost)
	return 1/furthest < ratio && ratio < furthest, value != 0 && cost != 0
}

// figureIn returns the number that a row has for a part, or 0.
func (f *finder) figureIn(p *page, l *leg, r int, part part) float64 {
	written, _ := l.ledger.first(p, r, part)
	x, _ := f.Float(written)
	return x
}

// holdingIn reads what a row says that it holds, from its class, its symbols and its descriptions.
func (f *finder) holdingIn(p *page, l *leg, r int) *holding {
	t, h := l.ledger, &holding{}
	for _, col := range t.cols[classPart] {
		h.readClass(p.At(r, col), columns.Key(l.cells[col].String()))
	}
	var best spelling
	for _, part := range []part{underlyingPart, symbolPart, descriptionPart} {
		for _, col := range t.cols[part] {
			text := strings.TrimSpace(p.At(r, col).String())
			if table.Missing(p.At(r, col)) && (text != "NA" || part == descriptionPart) || part == descriptionPart && (isShort(text) || isLong(text)) {
				continue
			}
			s := spell(text)
			if isFuture(text) {
				h.name = cmp.Or(h.name, text)
			} else if part == underlyingPart && !s.whole() && l.heads[columns.Underlying].Role != columns.None {
				h.name = cmp.Or(h.name, tickerIn(text), text)
			} else if part != descriptionPart || t.cols[underlyingPart] == nil && t.cols[symbolPart] == nil {
				h.name = cmp.Or(h.name, tickerIn(text))
			}
			if isTicker(text) && part != descriptionPart || fundWord.MatchString(text) && !s.whole() {
				s = spelling{}
			}
			if s.signs() > best.signs() || h.text == "" || best.signs() == 0 && part == symbolPart && isTicker(h.text) {
				best, h.text = s, text
			} else if s.whole() && best.size == 0 {
				best.size = s.size
			}
		}
	}
	marked := h.short
	h.join(best)

	filled := func(role columns.Role) bool {
		c := p.At(r, l.cols[role])
		return !table.Missing(c) && c != cell.Number(0)
	}
	dated := f.Dated(p.At(r, l.cols[columns.Expiry])) && f.partOf(table.At(l.cells, l.cols[columns.Expiry])).part != payoutPart
	h.expires = dated || spreadWord.MatchString(h.text) && !isTicker(h.text) && !fundWord.MatchString(h.text)
	isStock, _ := f.addsUp(p, l, r) // a fund may be named for the options that it sells
	switch {
	case h.whole() || typeOf(p.At(r, l.cols[columns.Type])) != 0 || !h.classed && (filled(columns.Strike) || best.signs() > 1 && best.kind != 0 && !isStock):
		h.asset = anOption
	case !h.classed && isFuture(h.name):
		h.asset = aFuture
	}
	if h.asset == anOption {
		h.name = cmp.Or(h.name, h.root)
	} else {
		h.short = marked // a fund may have short or covered in its name
	}
	return h
}

// signs counts the parts of a contract that were spelt.
func (s *spelling) signs() (n int) {
	for _, has := range []bool{s.kind != 0, s.strike > 0, s.dated()} {
		if has {
			n++
		}
	}
	return n
}

// join adds what was spelt to what a class such as "Short put" has said.
func (h *holding) join(s spelling) {
	s.kind, s.short = cmp.Or(s.kind, h.kind), s.short || h.short
	h.spelling = s
}

// readClass reads a cell such as "Equity Option", "Short put" or "SELL", under a header's key.
func (h *holding) readClass(c cell.Value, header string) {
	words := columns.Words(c.String())
	if len(words) > 4 || table.HasDigit(c.String()) || header == "strategy" && spreadWord.MatchString(c.String()) {
		return
	}
	// A strategy names the whole, of which this row may be any leg, stock too.
	if header == "strategy" && h.classed {
		var whole holding
		whole.readClass(c, "")
		h.short = h.short || whole.short && whole.kind != 0 && whole.kind == h.kind
		return
	}
	if a := assetOf(c); a != unknown && h.asset != anOption {
		h.asset, h.classed = a, true
	}
	sided := slices.Contains([]string{"side", "longshort", "ls", "direction", "buysell", "bs", "action"}, header)
	for _, word := range words {
		if len(word) > 2 {
			h.kind = cmp.Or(h.kind, sideOf(word))
		}
		h.kind = cmp.Or(h.kind, map[string]option.Type{"csp": option.Put, "cc": option.Call}[word])
		h.short = h.short || isShort(word) && (sided || h.asset != another) || sided && word == "s"
		h.long = h.long || isLong(word) || sided && (word == "l" || word == "b")
	}
}

func isLong(word string) bool {
	return slices.Contains([]string{"long", "buy", "bought", "bot", "bto"}, strings.ToLower(word))
}
