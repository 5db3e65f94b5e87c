package contracts

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/table"
)

// note is a label that may say what the rows below it are.
type note struct {
	row, col int
	side     option.Type
	date     string // a date in it that is not said to be the valuation date
	expiry   bool   // the date is said to be an expiry
	number   int    // a year, or the size of a contract; −1 for one that delivers more than shares
}

// fact is a spot, date, rate, yield or underlying that stands outside a table.
type fact struct {
	row, col int
	value    cell.Value
	rank     int  // lower is surer
	whole    bool // the value is the whole cell, so that a formula can refer to it
	percent  bool // the label says that it is a percentage
	future   bool // the label says that it is a futures price
}

// weak is the rank from which a label, such as "Last", only may mean the spot.
const weak = 100

var (
	// "Spot: 101.5", "r = 4%", "Spot price 101.5"; several may share a cell
	labelled = regexp.MustCompile(`([\pL][\pL\d ./_%()-]*?)(?: *[:=] *| +)([-+$€£]{0,2} ?\.?\d[\d.,']*(?: ?%)?)(?:[ ;,|)]|$)`)
	// "AAPL (Apple Inc.)"
	tickerAndName = regexp.MustCompile(`^[\^$.]?([A-Z][A-Z.]{0,5})(?: \(.+\))?$`)
	saysAsOf      = regexp.MustCompile(`\b(as ?of|as at|downloaded|quotes?d?|valuation|pricing|snapshot|updated|retrieved|exported|generated|today)\b|^date\b|\d:\d\d`)
	saysExpiry    = regexp.MustCompile(`\b(exp|expir\w*|matur\w*)\b`)
	saysOther     = regexp.MustCompile(`\b(div\w*|earnings|theo|ex-?date|split|settle\w*)\b`)
	// "March 2026", "Mar '26", "2026"
	saysYear = regexp.MustCompile(`^(20\d\d)$|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?,?[ -](?:((?:19|20)\d\d)|'(\d\d))\b`)
	// "17 jan 20 (286) 100 (xyz/ws 53)", "15-nov-19 (31d); csize 100"
	saysSize = regexp.MustCompile(`(?:\(\d+\)|csize) (\d+)(/\d+| \([^)]*\d\))?`)
)

// factRole reads the label of a fact. The spot also goes by the names of a quote.
func (f *finder) factRole(label string) header {
	h := f.classify(cell.Text(label))
	switch key := columns.Key(label); {
	case h.Role == columns.Spot || h.Role == columns.Date || h.Role == columns.Rate || h.Role == columns.Yield || h.Role == columns.Underlying || h.Role == timeOfDay:
		return h
	case h.Role == columns.Expiry && len(key) > 2 && key != "exdate":
		return h
	case key == "future" || key == "futures":
		return header{Header: columns.Header{Role: columns.Spot, Rank: weak - 1}, future: true}
	case key == "currentprice" || key == "currentstockprice":
		return header{Header: columns.Header{Role: columns.Spot, Rank: weak - 1}}
	case key == "lastupdate" || key == "lastupdatedate" || key == "updated":
		return header{Header: columns.Header{Role: columns.Date, Rank: weak}}
	case h.Role == columns.Symbol && h.Rank == 0 && h.Side == 0:
		return header{Header: columns.Header{Role: columns.Underlying}}
	case h.Role == columns.Price && h.Side == 0 && key != "premium":
		return header{Header: columns.Header{Role: columns.Spot, Rank: weak + h.Rank}}
	}
	return header{}
}

// note takes what it can from a text cell outside a table. One that stands beside the
// rows of a table can give a fact, but does not label the rows below.
func (f *finder) note(p *page, row, col int, beside bool) {
	text := strings.Join(strings.Fields(p.At(row, col).String()), " ")
	if len(text) > 300 || f.numeric(p.At(row, col)) {
		return
	}
	f.valueOfLabel(p, row, col, text)

	lower := strings.ToLower(text)
	date := findDate(text)
	label := ""
	if len(date) == len(text) { // a date in a cell of its own may have a label beside or above it
		for i, beside := range []cell.Value{p.At(row, col-1), p.At(row-1, col)} {
			switch role := f.factRole(beside.String()).Role; {
			case role == columns.Expiry && i == 1 && p.headed[row-1]:
				p.addLabel(note{row: row, col: col, date: date, expiry: true}, text, lower) // the first section's
				return
			case role == columns.Date || role == columns.Expiry:
				return // the label has taken it
			}
			label += " " + strings.ToLower(beside.String())
		}
	}
	n := note{row: row, col: col, date: date}
	before, _, _ := strings.Cut(lower, date)
	switch {
	case date == "" || saysOther.MatchString(label+" "+before):
		n.date = ""
	case saysExpiry.MatchString(before) || saysExpiry.MatchString(lower) && !saysAsOf.MatchString(before):
		n.expiry = true
	case saysAsOf.MatchString(lower):
		p.facts[columns.Date] = append(p.facts[columns.Date], fact{row: row, col: col, value: cell.Text(date), rank: weak - 1})
		n.date = ""
	}
	if rest := strings.Replace(lower, date, "", 1); date != "" {
		if second := findDate(rest); second != "" {
			f.secondDate(p, &n, rest, second)
		}
	}
	if !beside || n.expiry {
		p.addLabel(n, text, lower)
	}
	if table.HasDigit(text) {
		f.labelledFigures(p, row, col, strings.Replace(lower, date, "", min(len(date), 1)))
	}
}

// addLabel files a label under each thing that it says of the rows below it.
func (p *page) addLabel(n note, text, lower string) {
	if side, named := columns.SideOf(text); named && len(columns.Words(text)) <= 10 {
		n.side = side
		p.sided = append(p.sided, n)
	}
	if !table.HasDigit(text) {
		return
	}
	if g := saysSize.FindStringSubmatch(lower); g != nil && n.date != "" {
		n.number, _ = strconv.Atoi(g[1]) // too many digits give a size that is not the usual one
		if g[2] != "" {
			n.number = -1
		}
		p.sized = append(p.sized, n)
	}
	if n.date != "" {
		p.dated = append(p.dated, n)
		p.years = append(p.years, n)
	} else if g := saysYear.FindStringSubmatch(lower); g != nil && findDate(text) == "" {
		n.number, _ = strconv.Atoi(g[1] + g[2] + g[3]) // two or four digits
		if g[3] != "" {
			n.number += 2000
		}
		p.years = append(p.years, n)
	}
}

// labelledFigures records the spots, rates and yields that follow their labels in a line of text.
func (f *finder) labelledFigures(p *page, row, col int, text string) {
	for _, g := range labelled.FindAllStringSubmatch(text, -1) {
		words := strings.Fields(g[1])
		// The label is the longest run of last words that means something, as in "AAPL spot: 5".
		for from := max(len(words)-4, 0); from < len(words); from++ {
			label := strings.Join(words[from:], " ")
			h := f.factRole(label)
			sure := strings.ContainsAny(g[0], ":=") || len(label) > 2 && h.Rank < weak
			if from > 0 && (saysOther.MatchString(g[1]) || h.Rank >= weak || f.classify(cell.Text(words[from-1])).Role != columns.None) {
				break // "strike price 100", "dividend rate 2"
			}
			if sure && (h.Role == columns.Spot || h.Role == columns.Rate || h.Role == columns.Yield) {
				p.facts[h.Role] = append(p.facts[h.Role], fact{row: row, col: col, value: cell.Text(strings.TrimRight(g[2], ".,")), rank: h.Rank, percent: h.Percent, future: h.future})
				break
			}
		}
	}
}

// secondDate reads the other date of a title such as "Expiring 2025-10-31, as of 2025-09-25".
func (f *finder) secondDate(p *page, n *note, rest, date string) {
	before, _, _ := strings.Cut(rest, date)
	words := strings.Fields(before)
	switch lead := strings.Join(words[max(len(words)-2, 0):], " "); {
	case saysExpiry.MatchString(lead):
		if n.date != "" && !n.expiry {
			p.facts[columns.Date] = append(p.facts[columns.Date], fact{row: n.row, col: n.col, value: cell.Text(n.date), rank: weak})
		}
		n.date, n.expiry = date, true
	case saysAsOf.MatchString(lead):
		p.facts[columns.Date] = append(p.facts[columns.Date], fact{row: n.row, col: n.col, value: cell.Text(date), rank: weak - 1})
	}
}

// valueOfLabel records the value on the right of a label, or else below it.
func (f *finder) valueOfLabel(p *page, row, col int, label string) {
	h := f.factRole(label)
	if g := tickerAndName.FindStringSubmatch(label); g != nil && h.Role == columns.None && col == 0 && f.classify(cell.Text(label)).Role == columns.None {
		// A title line of a ticker and its price, as in "AAPL (Apple Inc.),202.63".
		if strings.Contains(label, "(") || p.roots[g[1]] {
			h.Header = columns.Header{Role: columns.Spot, Rank: 2 * weak}
		}
	}
	if name, rest, ok := strings.Cut(label, ": "); ok && f.factRole(name).Role == timeOfDay {
		p.facts[timeOfDay] = append(p.facts[timeOfDay], fact{row: row, col: col, value: cell.Text(rest)})
	}
	if h.Role == columns.None {
		return
	}
	places := [][2]int{{row, col + 1}, {row + 1, col}}
	if p.At(row, col+1).IsBlank() && f.factRole(p.At(row+1, col).String()).Role != columns.None || strings.HasSuffix(label, ":") {
		places[1] = [2]int{row, col + 2}
	}
	for _, at := range places {
		v := p.At(at[0], at[1])
		found := fact{row: at[0], col: at[1], value: v, rank: h.Rank, whole: true, percent: h.Percent && !p.Percent[at[1]], future: h.future}
		switch role := h.Role; {
		case table.Missing(v):
			continue
		case (role == timeOfDay || role == columns.Date) && isTimeOfDay(v), role == timeOfDay && isTradingHour(v):
			p.facts[timeOfDay] = append(p.facts[timeOfDay], found)
		case role == timeOfDay:
			continue
		case role == columns.Expiry && f.Dated(v):
			p.dated = append(p.dated, note{row: row, col: col, date: v.String(), expiry: true})
		case role == columns.Underlying && f.numeric(v):
			p.facts[columns.Spot] = append(p.facts[columns.Spot], found)
		case role == columns.Date && f.Dated(v),
			role == columns.Underlying && f.classify(v).Role == columns.None,
			role != columns.Date && role != columns.Expiry && f.numeric(v):
			p.facts[role] = append(p.facts[role], found)
			if next := p.At(at[0], at[1]+1); role == columns.Date && at[0] == row && (isTimeOfDay(next) || isTradingHour(next)) {
				p.facts[timeOfDay] = append(p.facts[timeOfDay], fact{row: row, col: at[1] + 1, value: next})
			}
		default:
			continue
		}
		return
	}
}

// isTimeOfDay reports whether a cell is text such as 15:30.
func isTimeOfDay(c cell.Value) bool {
	_, _, ok := table.TimeOfDay(c)
	return ok
}

// isTradingHour reports whether a number can be a workbook's time of day, from 09:00 to 17:30. A half
// is more likely years than noon.
func isTradingHour(c cell.Value) bool {
	x, _ := c.Float()
	return 9.0/24 <= x && x <= 17.5/24 && x != 0.5
}

// rootOf returns the underlying of a run's first contract, if its row says.
func rootOf(p *page, r *run) string {
	if h := r.holding(r.rows[0]); h != nil {
		return h.name
	}
	s, _ := r.symbolAt(p, r.rows[0])
	return cmp.Or(strings.TrimSpace(p.At(r.rows[0], r.cols[columns.Underlying]).String()), s.root)
}

// above returns those of some notes that stand over a run, within its block, nearest first. It
// looks no further than a few hundred, so that a sheet of many sections takes linear time.
func above(notes []note, r *run) iter.Seq[note] {
	const farthest = 300
	return func(yield func(note) bool) {
		end, _ := slices.BinarySearchFunc(notes, r.rows[0], func(n note, row int) int { return n.row - row })
		for _, n := range slices.Backward(notes[max(end-farthest, 0):end]) {
			if r.left <= n.col && n.col <= r.right && !yield(n) {
				return
			}
		}
	}
}
