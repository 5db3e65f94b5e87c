// Package chain finds the option contracts in a workbook, however they are laid out,
// and the facts that go with them: spot, date, expiry, rate and yield.
//
// It works in three steps. It finds header rows and splits each into legs, a leg being
// the columns that describe one contract. It cuts each leg into runs of rows. Then it
// decides, for each run, where every fact comes from: a flag, a column, the contract's
// symbol, or a label elsewhere. It never guesses one, and says what it took from where.
package chain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/workbook/sheet"
)

// Options are what the user says of a file. They override it.
type Options struct {
	// Given holds the value of each role that was given outright: Type, Style, Spot,
	// Date, Expiry, Rate, Yield or Vol.
	Given map[columns.Role]cell.Value
	// Columns holds the header of the column for a role.
	Columns map[columns.Role]string
	Sheet   string
	Order   calendar.Order
	Decimal byte
	// CashDividends says that dividends are given apart, so that a yield in a title,
	// which would count them twice, is passed over.
	CashDividends bool
	// SpotImplied lets a table do without a spot. Where it has none, Spot is NaN.
	SpotImplied bool
	// Future says that the spot is a futures price.
	Future bool
}

// Contract is one call or put. A number that the file does not give is NaN, and a date 0.
type Contract struct {
	option.Contract
	option.Market // Vol is the vol to price at, if there is one
	Style         option.Style
	Row           int
	Underlying    string
	Date, Expires calendar.Date
	Quote         float64
	// Note says why the contract cannot be valued, if Broken, or else what is odd about it.
	Note   string
	Broken bool

	// LastOnly says that Quote is a last price, for want of a bid and an ask.
	LastOnly bool
	// Adjusted marks a series with another deliverable. It is Broken too.
	Adjusted bool
	// Future says that Spot is a futures price.
	Future                        bool
	SpotFrom, RateFrom, YieldFrom Origin
	// Ends is when the contract ends.
	Ends                 calendar.Date
	Bid, Ask             float64
	Volume, OpenInterest float64
	FileIV, Multiplier   float64
}

// Start returns the moment from which Expiry counts.
func (c *Contract) Start() calendar.Date { return c.Date }

// Origin is where a figure came from.
type Origin uint8

// The origins.
const (
	Assumed Origin = iota
	FromFile
	FromFlag
)

// Run is consecutive contracts that have the same columns and labels.
type Run struct {
	Sheet     *sheet.Sheet
	HeaderRow int
	// Label tells the run from others in the same rows: "call", "put", "1", "2" or "".
	Label string
	// Neighbour is the last of the user's columns in the header row.
	Neighbour int
	Sources   [columns.Roles]Source
	Contracts []Contract

	half bool
}

// Source is where the value for a role comes from.
type Source struct {
	// Col is the column, or −1. Row is −1 too, unless it is one cell for every contract.
	Row, Col int
	// Value stands in where there is no column, or the column's cell is empty.
	Value cell.Value
	// Scale multiplies the column's bare numbers.
	Scale float64
	// Origin says where Value came from.
	Origin string
}

// Chain is what a workbook holds.
type Chain struct {
	Runs []*Run
	// Summary says what was taken from where, what was assumed and what was left out.
	Summary []string
}

// Contracts returns the number of contracts.
func (c *Chain) Contracts() (n int) {
	for _, run := range c.Runs {
		n += len(run.Contracts)
	}
	return n
}

// Lack is the error for facts that neither the file nor the options give.
type Lack struct {
	Roles   []columns.Role
	Reasons []string // what was found instead, where something was
	Headers []string
}

var flagOf = map[columns.Role]string{
	columns.Spot: "--spot PRICE", columns.Date: "--asof YYYY-MM-DD", columns.Expiry: "--expiry YYYY-MM-DD",
	columns.Rate: "--rate 0.04 (for 4%)", columns.Yield: "--yield 0.01 (for 1%)", columns.Type: "--type call or --type put",
	columns.Price: "--vol 0.2 to price at 20%",
}

func (l *Lack) Error() string {
	var names, flags []string
	for _, role := range l.Roles {
		name := role.String()
		switch role {
		case columns.Date:
			name = "valuation date"
		case columns.Price:
			name = "quotes (bid and ask, or price)"
		}
		if names = append(names, name); flagOf[role] != "" {
			flags = append(flags, flagOf[role])
		}
	}
	text := "found no " + strings.Join(names, " and no ")
	if len(l.Reasons) > 0 {
		text += " (" + strings.Join(l.Reasons, "; ") + ")"
	}
	if len(flags) > 0 {
		text += "; pass " + strings.Join(flags, " and ") + ", or"
	} else {
		text += ";"
	}
	return fmt.Sprintf("%s name its column with --column %s=HEADER. The headers seen are: %s", text, l.Roles[0], strings.Join(l.Headers, ", "))
}

// finder is the state of one search.
type finder struct {
	Options
	*values
	ctx     context.Context
	pages   []*page
	classes map[string]columns.Header
	said    map[string][]string // the summary's lines, by topic
	topics  []string
}

// Find returns the contracts in a book. A table that lacks a fact is left out, with a
// line in the summary, unless no table can be read.
func Find(ctx context.Context, book *sheet.Book, o Options) (*Chain, error) {
	f := &finder{Options: o, values: newValues(book, o), ctx: ctx, classes: map[string]columns.Header{}, said: map[string][]string{}}
	var only *sheet.Sheet
	if o.Sheet != "" {
		var err error
		if only, err = book.Find(o.Sheet); err != nil {
			return nil, fmt.Errorf("--sheet: %w", err)
		}
	}
	for _, s := range book.Sheets {
		p, err := f.scan(s)
		if err != nil {
			return nil, err
		}
		p.wanted = only == s || only == nil && !s.Hidden
		if f.pages = append(f.pages, p); only == nil && s.Hidden && len(p.runs) > 0 {
			f.say("left out", fmt.Sprintf("the hidden sheet %q; --sheet fills it", s.Name))
		}
	}
	f.settleOrder()

	chain := &Chain{}
	var lack *Lack
	for _, p := range f.pages {
		for _, r := range p.runs {
			if !p.wanted {
				break
			}
			run, err := f.read(p, r)
			if l, ok := errors.AsType[*Lack](err); ok {
				if lack == nil {
					lack = l
				}
				what, _, _ := strings.Cut(l.Error(), "; pass")
				f.say("left out", fmt.Sprintf("the table at %s: %s", f.where(p.Sheet, r.header, r.left), what))
			} else if err != nil {
				return nil, err
			} else {
				chain.Runs = append(chain.Runs, run)
			}
		}
	}
	switch {
	case len(chain.Runs) == 0 && lack != nil:
		return nil, lack
	case len(chain.Runs) == 0:
		return nil, f.noTable()
	}
	if err := errors.Join(f.checkColumnsExist(), checkOneSpot(chain.Runs)); err != nil {
		return nil, err
	}
	labelSides(chain.Runs)
	for _, topic := range f.topics {
		lines := f.said[topic]
		if most := 3; len(lines) > most+1 && topic != "left out" {
			lines = append(lines[:most], fmt.Sprintf("and %d more", len(lines)-most))
		}
		chain.Summary = append(chain.Summary, topic+": "+strings.Join(lines, "; "))
	}
	return chain, nil
}

// say adds to the summary.
func (f *finder) say(topic, line string) {
	if f.said[topic] == nil {
		f.topics = append(f.topics, topic)
	}
	if lines := f.said[topic]; !slices.Contains(lines[:min(len(lines), 100)], line) {
		f.said[topic] = append(lines, line)
	}
}

// noTable explains why no contracts were found, from the row most like a header.
func (f *finder) noTable() error {
	var best []string
	bestScore, hasStrike := 0, false
	for _, p := range f.pages {
		for _, row := range p.Rows[:min(len(p.Rows), 50)] {
			headers, score, strike := headerTexts(row), 0, false
			for _, v := range row {
				if role := f.classify(v).Role; role != columns.None {
					score, strike = score+4, strike || role == columns.Strike
				}
			}
			if score += len(headers); p.wanted && score > bestScore {
				best, bestScore, hasStrike = headers, score, strike
			}
		}
	}
	if best == nil {
		return errors.New("found no table of options: it needs a header row, with a column for the strike or the option's symbol")
	}
	if hasStrike {
		return fmt.Errorf("found no contracts under the headers %s", strings.Join(best, ", "))
	}
	return &Lack{Roles: []columns.Role{columns.Strike}, Headers: best}
}

func headerTexts(row []cell.Value) (texts []string) {
	for _, v := range row {
		if v.Kind() == cell.KindText && !v.IsBlank() && len(texts) < 60 && !slices.Contains(texts, v.Quoted()) {
			texts = append(texts, v.Quoted())
		}
	}
	return texts
}

// checkColumnsExist refuses a --column that matched nothing, which must be a slip.
func (f *finder) checkColumnsExist() error {
	for role := range columns.Roles {
		header, given := f.Columns[role]
		var seen []string
		found := false
		for _, p := range f.pages {
			for _, r := range p.runs {
				seen = headerTexts(p.Rows[r.header])
				found = found || slices.ContainsFunc(p.Rows[r.header], func(v cell.Value) bool { return sameHeader(v.String(), header) })
			}
		}
		if given && !found {
			return fmt.Errorf("--column %s=%s: there is no such header. The headers seen are: %s", role, header, strings.Join(seen, ", "))
		}
	}
	return nil
}

// checkOneSpot refuses a single spot for contracts on several underlyings or dates.
func checkOneSpot(runs []*Run) error {
	firsts := map[string]*Contract{}
	for _, run := range runs {
		spot := run.Sources[columns.Spot]
		if spot.Col >= 0 && spot.Row < 0 {
			continue
		}
		for i := range run.Contracts {
			c, first := &run.Contracts[i], firsts[spot.Origin]
			switch {
			case c.Broken:
			case first == nil:
				firsts[spot.Origin] = c
			case !SameUnderlying(c.Underlying, first.Underlying):
				return fmt.Errorf("the file has options on both %s and %s, but one spot, from %s; add a spot column, or fill one sheet at a time with --sheet", first.Underlying, c.Underlying, spot.Origin)
			case c.Date.Day() != first.Date.Day():
				return fmt.Errorf("the file has quotes of both %v and %v, but one spot, from %s; add a spot column, or pass --asof if they are all of one day", first.Date.Day(), c.Date.Day(), spot.Origin)
			}
		}
	}
	return nil
}
