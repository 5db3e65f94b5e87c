package workbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/portfolio"
	"snell/internal/problem"
	"snell/internal/records/contracts"
	"snell/internal/safecsv"
	"snell/internal/valuation"
	"snell/workbook/chain"
	"snell/workbook/xlsx"
)

// NamedFile is a file's bytes, with the name by which errors call it.
type NamedFile struct {
	Name string
	Data []byte
}

// Scenarios are the moves and horizons of a risk report. What is nil takes its usual values.
type Scenarios struct {
	// SpotMoves are shares of the spot, VolMoves are added to the vol, and Days are calendar days from now.
	SpotMoves, VolMoves, Days []float64
}

// mostMoves bounds each list, so that a table fits on a sheet that can be read.
const mostMoves = 101

// Declare adds the lists as flags.
func (s *Scenarios) Declare(flags *pflag.FlagSet) {
	list := func(name string, to *[]float64, rule read.Rule, most int, usage string) {
		flags.Func(name, usage, func(text string) error {
			*to = nil
			for item := range strings.FieldsFuncSeq(strings.Trim(text, "{} "), func(r rune) bool { return r == ',' || r == ';' }) {
				x, err := rule(name, cell.Parse(strings.TrimSpace(item)))
				if err != nil {
					return err
				}
				*to = append(*to, x)
			}
			slices.Sort(*to)
			if len(*to) == 0 || len(*to) > most {
				return fmt.Errorf("it must list from 1 to %d numbers, with commas between", most)
			}
			*to = slices.Compact(*to)
			return nil
		})
	}
	list("spot-moves", &s.SpotMoves, portfolio.SpotMove, mostMoves, "the `list` of moves in every spot (default -20% to 20% by 2%)")
	list("vol-moves", &s.VolMoves, portfolio.VolMove, mostMoves/4, "the `list` of moves in every vol (default -10%,-5%,-2%,0,2%,5%,10%)")
	list("days", &s.Days, read.Within(0, read.MaxYears*calendar.DaysPerYear), 12, "the `list` of horizons besides today, in calendar days (default 7,30)")
}

func (s Scenarios) orUsual() Scenarios {
	if s.SpotMoves == nil {
		for percent := -20.0; percent <= 20; percent += 2 {
			s.SpotMoves = append(s.SpotMoves, percent/100)
		}
	}
	if s.VolMoves == nil {
		s.VolMoves = []float64{-0.1, -0.05, -0.02, 0, 0.02, 0.05, 0.1}
	}
	if s.Days == nil {
		s.Days = []float64{7, 30}
	}
	s.Days = slices.Compact(slices.Sorted(slices.Values(append([]float64{0}, s.Days...))))
	return s
}

// Risk values the positions in a file, at the surfaces of any chains that have their underlyings.
// The result is a report in a workbook or, with Tidy or the format CSV, a row for each position.
func Risk(ctx context.Context, positions []byte, quotes []NamedFile, o Options, s Scenarios) (*Result, error) {
	if o.Formulas || o.Outputs != nil || o.Format == XLSM {
		return nil, errors.New("a risk report has one form, in .xlsx or .csv, so it takes neither --formulas nor --outputs")
	}
	book, r, err := valuePositions(ctx, positions, quotes, &o)
	if err != nil {
		return nil, err
	}
	if left := portfolio.LeftOut(book.Lines); len(left) == len(book.Lines) {
		return nil, fmt.Errorf("no position can be valued; %s: %s", left[0].Name(), left[0].Remark)
	}
	used := slices.Concat(r.Summary, book.Sources(), book.Warnings())
	r.Format, r.Summary = o.Format, slices.Concat(used, book.Summary())
	if o.Tidy {
		r.Format = cmp.Or(o.Format, CSV)
	}
	if r.Format == CSV {
		r.Write = func(w io.Writer) error { return writePositions(w, book) }
		return r, nil
	}
	r.Format = XLSX
	report := &riskReport{book: book, Scenarios: s.orUsual(), summary: used}
	r.Write = report.write
	return r, report.revalue(ctx)
}

// valuePositions returns the book, and a result that says what was read from where.
func valuePositions(ctx context.Context, positions []byte, quotes []NamedFile, o *Options) (*portfolio.Book, *Result, error) {
	var held *chain.Chain
	quoted := make([]*chain.Chain, len(quotes))
	var chains []portfolio.Finder
	for i, file := range quotes {
		// The flags that name a sheet or a column are about the positions.
		reading := o.Options
		reading.Sheet, reading.Columns, reading.SpotImplied = "", nil, true
		chains = append(chains, finder(ctx, file, reading, &quoted[i]))
	}
	reading := o.Options
	reading.Positions = true
	own, others, err := portfolio.Gather(o.Given, finder(ctx, NamedFile{Data: positions}, reading, &held), chains)
	if err != nil {
		return nil, nil, err
	}
	summary := slices.Clone(held.Summary)
	for role, flag := range map[columns.Role]string{columns.Date: "from --asof", columns.Rate: "from --rate"} {
		if _, given := o.Given[role]; !given { // Gather passed it on as if it were
			for i, line := range summary {
				summary[i] = strings.Replace(line, flag, "from the quotes", 1)
			}
		}
	}
	if o.ProjectDividends {
		summary = append(summary, o.project(slices.Concat(own, others))...)
	}
	runs := func(found ...*chain.Chain) (all []*valued) {
		for _, f := range found {
			for _, run := range f.Runs {
				all = append(all, &valued{Run: run})
			}
		}
		return all
	}
	applied := runs(held)
	if err := assignDividends(slices.Concat(applied, runs(quoted...)), o.Dividends); err != nil {
		return nil, nil, err
	}
	summary = append(summary, dividendSummary(applied, o.Dividends)...)

	var fitted *valuation.Chain
	if others != nil {
		together := o.settings()
		together.Own = false
		if fitted, err = valuation.Fit(ctx, others, together); err != nil {
			return nil, nil, fmt.Errorf("--quotes: %w", err)
		}
		lines, _ := marketSummary(nil, fitted)
		for _, line := range lines {
			summary = append(summary, "quotes: "+line)
		}
	}
	book, err := portfolio.Value(ctx, own, fitted, o.settings())
	if err == nil && !slices.ContainsFunc(book.Lines, func(l *portfolio.Line) bool { return l.Valued && !l.Stock && !l.FromChain }) {
		summary = slices.DeleteFunc(summary, assumesNoYield)
	}
	if o.rates != nil {
		summary = append(slices.DeleteFunc(summary, func(line string) bool { return strings.HasPrefix(line, "rate: ") }), "rate: from the zero curve")
	}
	return book, &Result{Summary: summary, Problems: held.Problems}, err
}

// finder returns the reader of a file, which leaves what it last found in a place.
func finder(ctx context.Context, file NamedFile, o chain.Options, last **chain.Chain) portfolio.Finder {
	var in source
	return func(given map[columns.Role]cell.Value) (flat []*contracts.Contract, err error) {
		defer func() {
			if err != nil && file.Name != "" {
				err = fmt.Errorf("%s: %w", file.Name, err)
			}
		}()
		if in.Book == nil {
			if in, err = open(ctx, file.Data, xlsx.AsShown); err != nil {
				return nil, err
			}
			if _, err = in.computeInputs(ctx, file.Data); err != nil {
				return nil, err
			}
		}
		o.Given = given
		found, err := chain.Find(ctx, in.Book, o)
		if lack, ok := errors.AsType[*chain.Lack](err); ok {
			return nil, problem.Mark((*contracts.Lack)(lack), problem.Of(err)...)
		} else if err != nil {
			return nil, err
		}
		if in.text != nil && in.text.Ragged {
			distrustLastRow(found, len(in.Sheets[0].Rows)-1)
		}
		*last = found
		for _, run := range found.Runs {
			for i := range run.Contracts {
				flat = append(flat, (*contracts.Contract)(&run.Contracts[i]))
			}
		}
		return flat, nil
	}
}

// writePositions writes a row for each position as CSV, with ISO dates.
func writePositions(w io.Writer, book *portfolio.Book) error {
	text := []byte(portfolio.Header + "\n")
	for _, l := range book.Lines {
		row := l.Cells()
		for i, v := range row {
			serial, _ := v.Float()
			if v.IsDate() {
				row[i] = cell.Text(calendar.Date(serial).String())
			}
		}
		text = append(safecsv.Plain.AppendRow(text, row), '\n')
	}
	_, err := w.Write(text)
	return err
}
