package contracts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/table"
)

// resolver decides where each fact of one run comes from.
type resolver struct {
	*finder
	*run
	page    *page
	sources [roles]Source
	symbol  symbol // of the first contract
	lack    Lack
	lines   [][2]string                   // for the summary, if the run can be read
	notes   map[[2]string]problem.Problem // for those of the lines that name a flag
	// unsettled holds, for each role, why a fact that may give it cannot be read.
	unsettled [columns.Roles]error
	err       error
	doubts    []problem.Problem // for the summary, if the run can be read

	future bool // the spot is a futures price
	ticks  bool // prices are in 32nds and 64ths
	// Of a ledger: spotted says that other rows give spots to its options, and needless that it has no options.
	spotted, needless bool
	// size is the contracts' size by their section's label, and usualSize whether any row has 100.
	size      int
	usualSize bool
	names     map[string]bool // a sample of the underlyings
	// named is the underlying of the last row, and index the index that it is, if any.
	named, index string
	namesFuture  bool
	clock
}

func (r *resolver) has(role columns.Role) bool { return r.sources[role].has() }

func (r *resolver) tell(topic, format string, args ...any) {
	r.lines = append(r.lines, [2]string{topic, fmt.Sprintf(format, args...)})
}

// take sets the value for a role, unless it has one.
func (r *resolver) take(role columns.Role, v cell.Value, origin string) {
	if s := &r.sources[role]; s.Value.Kind() == cell.KindBlank {
		s.Value, s.Origin = v, origin
	}
}

func (r *resolver) need(role columns.Role, found bool) {
	if found || r.needless || slices.Contains(r.Optional, role) || r.Positions && (role == columns.Spot || role == columns.Price) {
		return
	}
	r.err = cmp.Or(r.err, r.unsettled[role])
	if !slices.Contains(r.lack.Roles, role) {
		r.lack.Roles = append(r.lack.Roles, role)
	}
}

// resolve finds every fact, or else sets lack.
func (r *resolver) resolve() error {
	for _, row := range table.Sample(r.rows) {
		if s, ok := r.symbolAt(r.page, row); ok {
			r.symbol = s
			break
		}
	}
	if r.ledger != nil {
		r.needless = !r.resolveHoldings()
	}
	for role := range roles {
		r.fromColumn(role)
	}
	r.future = r.Future || r.symbol.future || r.cols[columns.Spot] >= 0 && r.heads[columns.Spot].future ||
		r.ledger == nil && !slices.ContainsFunc(table.Sample(r.rows), func(row int) bool { return !exchange.IsFuture(r.page.At(row, r.cols[columns.Underlying]).String()) })
	r.fromFacts(columns.Underlying)
	r.enter(homeOf(records.Index(cmp.Or(r.root, r.sources[columns.Underlying].Value.String())), r.symbol, r.indian))
	for _, role := range []columns.Role{columns.Spot, columns.Date, columns.Rate, columns.Yield} {
		if !r.given(role) && (role != columns.Spot || !r.spotted) && (role != columns.Yield || !r.CashDividends && !r.future) {
			r.fromFacts(role)
		}
	}
	r.resolveType()
	r.resolveTime()
	r.resolveVol()
	r.need(columns.Spot, r.has(columns.Spot) || r.ledger != nil && len(r.spots) > 0)
	r.need(columns.Rate, r.has(columns.Rate))
	if r.err != nil {
		return r.err
	}
	if len(r.lack.Roles) > 0 {
		r.lack.Headers = headerTexts(r.cells)
		return nil
	}
	r.resolveTicks()
	r.resolveSize()
	r.resolveClock()
	r.resolveMonths()
	if r.ledger == nil {
		r.scaleStrikes()
		r.checkAgainstSymbols()
	}
	r.report()
	return nil
}

// given reports whether a role's value was given outright, and is used.
func (r *resolver) given(role columns.Role) bool {
	_, given := r.Given[role]
	return given && !(r.ForFits && role == columns.Date && r.cols[role] >= 0 && !r.empty[role])
}

// fromColumn takes a role from its flag, or else from its column.
func (r *resolver) fromColumn(role columns.Role) {
	s := &r.sources[role]
	*s = Source{Row: -1, Col: r.cols[role], Scale: 1}
	if r.given(role) {
		s.Col, s.Value, s.Origin = -1, r.Given[role], "--"+flagName(role)
	} else if r.given(columns.Expiry) && (role == columns.Years || role == columns.Days) {
		s.Col = -1
	}
	if s.Col < 0 {
		return
	}

	count := 0
	for i := 0; i < len(r.rows) && count < 2; i++ {
		if !table.Missing(r.page.At(r.rows[i], s.Col)) {
			count++
		}
	}
	head := r.heads[role]
	switch {
	case count == 0 && shared(role) && role != columns.Strike:
		s.Col = -1
		return
	case role == columns.Spot && r.ledger != nil: // each underlying has its own
	case count == 1 && len(r.rows) > 2 && slices.Contains([]columns.Role{columns.Spot, columns.Date, columns.Rate, columns.Yield}, role) && !table.Missing(r.page.At(r.rows[0], s.Col)):
		s.Row, s.Origin = r.rows[0], r.Where(r.page.Sheet, r.rows[0], s.Col) // typed once, at the top
	}
	isRate, isVol := role == columns.Rate || role == columns.Yield, role == columns.Vol || role == columns.ImpliedVol
	switch {
	case head.Thousands:
		s.Scale = 1e-3
	case head.Percent && (isRate || isVol):
		var err error
		s.Scale, err = r.PercentScale(r.page.Sheet, s.Col, r.rows, table.At(r.cells, s.Col).String(), isVol)
		r.err = cmp.Or(r.err, err)
	case head.unit == table.BasisPoints && isRate, head.unit >= table.Years && role == columns.Years && (head.Rank != forced || head.unit != table.Days):
		s.Scale = head.unit.Scale()
	}
}

// strikes returns a sample of the run's strikes, rising.
func (r *resolver) strikes() (strikes []float64) {
	for _, row := range table.Sample(r.rows) {
		v, _ := r.Number(r.page.At(row, r.cols[columns.Strike]))
		if x, ok := v.Float(); ok {
			strikes = append(strikes, x*r.sources[columns.Strike].Scale)
		} else if s, ok := r.symbolAt(r.page, row); ok {
			strikes = append(strikes, s.strike)
		}
	}
	slices.Sort(strikes)
	return strikes
}

func (r *resolver) amongStrikes(spot float64) bool {
	strikes := r.strikes()
	return len(strikes) > 0 && strikes[0]/3 < spot && spot < 3*strikes[len(strikes)-1]
}

// scaleStrikes finds strikes times 1000 that no header warns of, from the spot.
func (r *resolver) scaleStrikes() {
	s, strikes := &r.sources[columns.Strike], r.strikes()
	if x, ok := r.Float(r.cell(columns.Spot, r.rows[0])); ok && !r.ticks && len(strikes) > 0 && s.Scale == 1 && strikes[0] > 20*x {
		if middle := strikes[len(strikes)/2] / x; 200 < middle && middle < 5000 {
			s.Scale = 1e-3
		}
	}
	if s.Scale != 1 {
		r.tell("strikes", "divided by 1000")
	}
}

// checkAgainstSymbols doubts a column of strikes or expiries that most of the symbols contradict.
func (r *resolver) checkAgainstSymbols() {
	if r.symbol.kind == 0 {
		return
	}
	rows := table.Sample(r.rows)
	for _, role := range []columns.Role{columns.Strike, columns.Expiry} {
		wrong, example := 0, ""
		for _, row := range rows {
			s, _ := r.symbolAt(r.page, row)
			written := r.page.At(row, r.sources[role].Col)
			spelt, differs := cell.Number(s.strike).String(), false
			if x, ok := r.Float(written); role == columns.Strike {
				// Either may be in thousandths, and a symbol may be rounded.
				ratio := math.Abs(math.Log10(x / s.strike))
				differs = ok && s.strike > 0 && ratio > 0.005 && math.Abs(ratio-3) > 0.005
			} else if date, err := r.Date(written); err == nil && s.expiry != 0 {
				const weekend = 3 // one may give the last trading day, and the other the Saturday
				spelt, differs = s.expiry.String(), math.Abs(float64(date.Day()-s.expiry)) > weekend
			}
			if differs {
				wrong++
				example = cmp.Or(example, fmt.Sprintf("the %v in row %d is %s, but its symbol says %s", role, row+1, written, spelt))
			}
		}
		if 2*wrong > len(rows) {
			r.doubts = append(r.doubts, problem.Problem{Kind: problem.Doubt, Field: "column", Message: example + ", and so for most rows", Cure: "the column was used; remove it to use the symbols"})
		}
	}
}

// cell returns the cell that gives a role for a row, or a blank.
func (r *resolver) cell(role columns.Role, row int) cell.Value {
	s := &r.sources[role]
	if s.Row >= 0 {
		if row = s.Row; s.Value.Kind() != cell.KindBlank {
			return s.Value
		}
	}
	if v := r.page.At(row, s.Col); !table.Missing(v) {
		return v
	}
	return s.Value
}

// resolveVol decides whether a vendor's implied vol may be priced at: only in a table
// without quotes. Beside quotes it is a result, and often a placeholder.
func (r *resolver) resolveVol() {
	filled := func(role columns.Role) bool { return r.has(role) && !r.empty[role] }
	quoted := filled(columns.Market) || filled(columns.Price) || r.has(columns.Bid) && filled(columns.Ask)
	atOwnVols := !quoted && !r.has(columns.Vol) && !r.ForFits
	if atOwnVols {
		r.sources[columns.Vol] = r.sources[columns.ImpliedVol]
	}
	if filled(columns.Market) && r.heads[columns.Price].Rank != forced {
		r.sources[columns.Price].Col = -1
	}
	headed := r.has(columns.Market) || r.has(columns.Price) || r.has(columns.Bid) && r.has(columns.Ask)
	if r.ForFits {
		r.need(columns.Price, headed || r.has(columns.Count))
	} else {
		r.need(columns.Price, headed || r.has(columns.Vol) || r.ledger != nil && r.ledger.cols[valuePart] != nil)
	}

	// A vendor's vols are often percentages under a header that does not say so.
	own := &r.sources[columns.ImpliedVol]
	above, below := 0, 0
	for _, row := range table.Sample(r.rows) {
		if x, _ := r.Float(r.page.At(row, own.Col)); x > option.MaxVol {
			above++
		} else if x > 0 {
			below++
		}
	}
	if own.Scale == 1 && above > 2*below {
		own.Scale = 0.01
		if atOwnVols && r.heads[columns.ImpliedVol].inMatrix {
			r.sources[columns.Vol].Scale = own.Scale
		}
	}
}
