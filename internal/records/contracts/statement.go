package contracts

import (
	"regexp"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/table"
)

var (
	// The lines in which Schwab, thinkorswim and Fidelity date their exports.
	brokersTitle = regexp.MustCompile(`(?i)^(positions for|(position|account) statement for|date downloaded)\b`)
	clockTime    = regexp.MustCompile(`\b\d\d?:\d\d(?::\d\d)?(?: ?[ap]\.?m\b\.?)?(?: [ecmp][sd]?t\b)?`)
	// accountNumber matches text that may hold one, whole or masked.
	accountNumber = regexp.MustCompile(`(?i)\d{5}|(\.\.\.|…|xx|\*\*)[- ]?\d|\b(account|acct)\b.*\d`)
)

// dateStatement gives a broker's export the moment of its title, which is the last date in it, with
// any time, wherever that stands. The other dates and figures in a statement are of trades and
// balances, and so are dropped.
func (p *page) dateStatement() {
	for r, row := range p.Rows {
		col := 0
		if table.At(row, 0).Kind() != cell.KindText {
			continue
		} else if row[0].String() == "Statement" && table.At(row, 2).String() == "Period" { // Interactive Brokers
			col = 3
		} else if table.Filled(row) > 2 || !brokersTitle.MatchString(row[0].String()) {
			continue
		}
		// A title that was not in quotes is split at its comma.
		moment := lastMoment(p.At(r, col).String() + " " + p.At(r, col+1).String())
		if moment == "" {
			continue
		}
		p.statement = true
		p.facts[columns.Date] = []fact{{row: r, col: col, value: cell.Text(moment)}}
		p.facts[timeOfDay], p.dated = nil, nil
		if col > 0 {
			p.facts[columns.Spot], p.facts[columns.Rate], p.facts[columns.Yield] = nil, nil, nil
		}
		return
	}
}

func lastMoment(title string) (moment string) {
	title = strings.ToLower(strings.Join(strings.Fields(title), " "))
	hour := clockTime.FindString(title)
	rest := strings.Replace(title, hour, "", 1)
	for date := findDate(rest); date != ""; date = findDate(rest) {
		moment = strings.TrimSpace(date + " " + hour)
		_, rest, _ = strings.Cut(rest, date)
	}
	return moment
}

// tradeHeaders show a table to be of trades or orders, which a statement has beside its holdings.
var tradeHeaders = strings.Fields("exectime timeplaced poseffect ordertype proceeds commfee tprice transactiontype transcode rundate tradeid transactionid iborderid")

// listsTrades reports whether a header is that of a table of trades, or of another section of an
// Interactive Brokers statement than the open positions. There each row begins with its section's name.
func listsTrades(headers []cell.Value) bool {
	if inSections(headers) {
		return !strings.Contains(columns.Key(headers[0].String()), "openpositions")
	}
	return slices.ContainsFunc(headers, func(c cell.Value) bool { return slices.Contains(tradeHeaders, columns.Key(c.String())) })
}

func inSections(headers []cell.Value) bool { return table.At(headers, 1).String() == "Header" }

// endOfHoldings returns the row before which a table of holdings ends: at the latest end, but sooner
// at the header of some other table, whose columns would be misread.
func (f *finder) endOfHoldings(p *page, h *heading, end int) int {
	for r := h.header + 1; r < end; r++ {
		row := p.Rows[r]
		if inSections(h.cells) {
			if table.Filled(row) > 0 && (row[0].String() != h.cells[0].String() || inSections(row)) {
				return r
			}
			continue
		}
		headers := 0
		for _, c := range row {
			if key := columns.Key(c.String()); c.Kind() == cell.KindText && assetOf(c) == unknown && typeOf(c) == 0 && len(key) > 3 &&
				(f.classify(c).Role != columns.None || parts[key].part != 0) {
				headers++
			}
		}
		if headers >= 2 && f.allLabels(row) && !f.isUnits(row) {
			return r
		}
	}
	return end
}

// accountAbove returns the title that names the account of a table, or "" if it is the last table's.
func (p *page) accountAbove(h *heading) string {
	const farthest = 4
	for r := h.top - 1; r >= max(h.top-farthest, 0); r-- {
		if text := p.At(r, 0).String(); table.Filled(p.Rows[r]) == 1 && accountNumber.MatchString(text) {
			return text
		}
	}
	return ""
}
