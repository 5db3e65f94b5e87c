package contracts

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/problem"
	"snell/internal/table"
)

// finder is the state of one search.
type finder struct {
	Options
	*table.Values
	ctx     context.Context
	pages   []*page
	classes map[string]header
	spelt   map[string]header // the headers that were put together here
	parts   map[string]rankedPart
	holdings
	// withFacts holds, for each role, the pages that give it outside a table.
	withFacts [columns.Roles][]*page
	// bookExpiries holds the labelled expiries on the sheets that have no table, with their places.
	bookExpiries map[string]string
	spotUsers    map[string]*Contract // the first contract to use each spot that is not a column

	found  Found
	said   map[string][]string // the summary's lines, by topic
	topics []string
	moved  moved
	// readOptions says that some run of options lacked nothing.
	readOptions bool
}

// Find passes each contract of a book to each, run by run; the contract's memory is used again.
// A table that lacks a fact is left out, with a line in the summary, unless no table can be read.
func Find(ctx context.Context, book *table.Book, o Options, each func(*Run, *Contract)) (*Found, error) {
	f := &finder{Options: o, Values: book.Values(o.Decimal, o.Order), ctx: ctx,
		classes: map[string]header{}, parts: map[string]rankedPart{}, said: map[string][]string{}, spotUsers: map[string]*Contract{}}
	if err := f.scanAll(); err != nil {
		return nil, err
	}
	f.settleDecimal()
	f.settleOrder()
	f.settleHoldings()
	for _, p := range f.pages {
		if !p.wanted {
			continue
		}
		if err := f.readPage(p, each); err != nil {
			return nil, err
		}
	}
	switch {
	case !f.readOptions && f.found.Lack != nil:
		return nil, f.found.Lack
	case len(f.found.Runs) == 0:
		return nil, f.noTable()
	}
	if f.Positions {
		f.found.Lack = nil // its rows have it as their note
	}
	if err := f.checkColumnsExist(f.found.Runs); err != nil {
		return nil, err
	}
	labelSides(f.found.Runs)
	f.summarise()
	return &f.found, nil
}

func (f *finder) scanAll() error {
	f.bookExpiries = map[string]string{}
	for _, s := range f.Sheets {
		p, err := f.scan(s, f.Sheet == s || f.Sheet == nil && !s.Hidden)
		if err != nil {
			return err
		}
		f.pages = append(f.pages, p)
		if f.Sheet == nil && s.Hidden && len(p.runs) > 0 {
			f.raise("left out", problem.Problem{Kind: problem.Note, Field: "sheet", Message: fmt.Sprintf("the hidden sheet %q", s.Name), Cure: "--sheet fills it"})
		}
		for role := range columns.Roles {
			if len(p.facts[role]) > 0 {
				f.withFacts[role] = append(f.withFacts[role], p)
			}
		}
		for date, place := range p.expiries {
			if len(p.runs) == 0 {
				f.bookExpiries[date] = place
			}
		}
	}
	return nil
}

// readPage reads a sheet's runs. One that lacks a fact is left out, unless a run under the same
// headers can be read: it is then a section of that table, and its rows get the lack as their note.
func (f *finder) readPage(p *page, each func(*Run, *Contract)) error {
	resolvers, readable := make([]*resolver, len(p.runs)), map[string]bool{}
	shape := func(r *run) string { return fmt.Sprint(r.cells) }
	for i, run := range p.runs {
		resolvers[i] = &resolver{finder: f, run: run, page: p}
		if err := cmp.Or(f.ctx.Err(), resolvers[i].resolve()); err != nil {
			return err
		}
		if resolvers[i].lack.Roles == nil {
			readable[shape(run)], f.readOptions = true, f.readOptions || !resolvers[i].needless
		}
	}
	for _, r := range resolvers {
		if r.lack.Roles != nil {
			if left := r.lack.leftOut(f.Where(p.Sheet, r.header, r.left)); left.Text == left.Message {
				f.say("left out", left.Text)
			} else {
				f.raise("left out", left)
			}
		}
		if r.lack.Roles != nil && (f.Positions || !readable[shape(r.run)]) {
			f.found.Lack = cmp.Or(f.found.Lack, &r.lack)
		}
		if r.lack.Roles != nil && !f.Positions && !readable[shape(r.run)] {
			f.found.LeftOut += len(r.rows)
			continue
		}
		run, err := r.read(each)
		if err != nil {
			return err
		}
		f.found.Runs = append(f.found.Runs, run)
	}
	return nil
}

// labelSides names the halves of a table call and put, where that is what they hold.
func labelSides(runs []*Run) {
	type place struct {
		sheet  *table.Sheet
		header int
		label  string
	}
	kinds := map[place]option.Type{}
	for _, run := range slices.Backward(runs) {
		kinds[place{run.Sheet, run.HeaderRow, run.Label}] = run.kind
	}
	for _, run := range runs {
		kind := func(label string) option.Type { return kinds[place{run.Sheet, run.HeaderRow, label}] }
		if run.half && kind("1")*kind("2") < 0 && kind("3") == 0 {
			run.Label = kind(run.Label).String()
		}
	}
}

// say adds to the summary, and reports whether the line is new.
func (f *finder) say(topic, line string) bool {
	lines := f.said[topic]
	if lines == nil {
		f.topics = append(f.topics, topic)
	}
	const mostCompared = 100
	if slices.Contains(lines[:min(len(lines), mostCompared)], line) {
		return false
	}
	f.said[topic] = append(lines, line)
	return true
}

// raise adds a line that names a flag to the summary.
func (f *finder) raise(topic string, p problem.Problem) {
	if f.say(topic, p.Error()) && len(f.said[topic]) <= mostLines(topic)+1 {
		f.found.Problems = append(f.found.Problems, p)
	}
}

// mostLines is how many lines of a topic the summary shows.
func mostLines(topic string) int {
	if topic == "left out" {
		return 20
	}
	return 3
}

func (f *finder) summarise() {
	f.reportMoved()
	for _, topic := range f.topics {
		lines, most := f.said[topic], mostLines(topic)
		if len(lines) > most+1 {
			lines = append(lines[:most], fmt.Sprintf("and %d more", len(lines)-most))
		}
		f.found.Summary = append(f.found.Summary, topic+": "+strings.Join(lines, "; "))
	}
}

// eachSampled visits a sample of the rows of every run that is to be read.
func (f *finder) eachSampled(visit func(p *page, r *run, row int)) {
	for _, p := range f.pages {
		for _, r := range p.runs {
			for _, row := range table.Sample(r.rows) {
				if p.wanted {
					visit(p, r, row)
				}
			}
		}
	}
}

// settleDecimal lets the columns that are read say what their decimal mark is, since other
// sheets and columns may have another.
func (f *finder) settleDecimal() {
	if f.Options.Decimal != 0 || f.Book.Decimal != 0 && len(f.Sheets) == 1 {
		return
	}
	var marks table.Marks
	f.eachSampled(func(p *page, r *run, row int) {
		for _, col := range r.cols {
			if c := p.At(row, col); c.Kind() == cell.KindText {
				marks.Note(c.String())
			}
		}
	})
	if mark := marks.Decimal(); mark != 0 {
		f.SetDecimal(mark)
	}
}

// settleOrder decides how to read 03/04/2025: by the other dates that are read, or by the
// expiries inside the contracts' symbols.
func (f *finder) settleOrder() {
	var w calendar.Witnesses
	for _, p := range f.pages {
		if !p.wanted {
			continue
		}
		for _, n := range p.dated {
			w.Hear(n.date)
		}
		for _, fact := range p.facts[columns.Date] {
			w.Hear(fact.value.String())
			if _, err := f.Date(fact.value); p.statement && table.Ambiguous(err) {
				w.Prove(calendar.MonthFirst) // the brokers are American
			}
		}
		for _, r := range p.runs {
			w.Hear(r.expiry)
			for _, row := range r.rows {
				table.Hear(&w, p.At(row, r.cols[columns.Expiry]))
				table.Hear(&w, p.At(row, r.cols[columns.Date]))
				if h := r.holding(row); h != nil {
					w.Hear(h.slashed)
				}
			}
		}
	}
	f.eachSampled(func(p *page, r *run, row int) {
		written := p.At(row, r.cols[columns.Expiry])
		if written.Kind() != cell.KindText || r.cols[columns.Symbol] < 0 {
			return
		}
		if _, err := f.Date(written); !table.Ambiguous(err) {
			return
		}
		s, _ := r.symbolAt(p, row)
		for _, order := range []calendar.Order{calendar.MonthFirst, calendar.DayFirst} {
			if date, err := calendar.Parse(written.String(), order); err == nil && date == s.expiry {
				w.Prove(order)
			}
		}
	})
	f.SettleOrder(&w)
}
