package chain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
	"snell/workbook/sheet"
)

// resolver decides where each fact of one run comes from.
type resolver struct {
	*finder
	*run
	page    *page
	sources *[columns.Roles]Source
	symbol  symbol // of the first contract
	lack    Lack
	lines   [][2]string // for the summary, if the run can be read
	err     error
}

func (r *resolver) has(role columns.Role) bool {
	return r.sources[role].Col >= 0 || r.sources[role].Value.Kind() != cell.KindBlank
}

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
	if !found {
		r.lack.Roles = append(r.lack.Roles, role)
	}
}

func (r *resolver) resolve() error {
	for _, row := range sample(r.rows) {
		if s, ok := parseSymbol(r.page.At(row, r.cols[columns.Symbol]).String()); ok {
			r.symbol = s
			break
		}
	}
	for role := range columns.Roles {
		r.fromColumn(role)
	}
	for _, role := range []columns.Role{columns.Underlying, columns.Spot, columns.Date, columns.Rate, columns.Yield} {
		if _, given := r.Given[role]; !given && (role != columns.Yield || !r.CashDividends) {
			r.fromFacts(role)
		}
	}
	r.resolveType()
	r.resolveTime()
	r.resolveVol()
	r.need(columns.Spot, r.has(columns.Spot) || r.SpotImplied)
	r.need(columns.Rate, r.has(columns.Rate))
	if r.err != nil {
		return r.err
	}
	if len(r.lack.Roles) > 0 {
		r.lack.Headers = headerTexts(r.page.Rows[r.header])
		return &r.lack
	}
	r.scaleStrikes()
	r.report()
	return nil
}

// fromColumn takes a role from its flag, or else from its column.
func (r *resolver) fromColumn(role columns.Role) {
	s := &r.sources[role]
	*s = Source{Row: -1, Col: r.cols[role], Scale: 1}
	_, expiryGiven := r.Given[columns.Expiry]
	if v, given := r.Given[role]; given {
		flag, _, _ := strings.Cut(flagOf[role], " ")
		if flag == "" {
			flag = "--" + role.String()
		}
		s.Col, s.Value, s.Origin = -1, v, flag
	} else if expiryGiven && (role == columns.Years || role == columns.Days) {
		s.Col = -1
	}
	if s.Col < 0 {
		return
	}

	count, largest := 0, 0.0
	for _, row := range r.rows {
		if v := r.page.At(row, s.Col); !missing(v) {
			x, _ := v.Float()
			count, largest = count+1, max(largest, math.Abs(x))
		}
	}
	switch head := r.heads[role]; {
	case count == 0 && shared(role) && role != columns.Strike:
		s.Col = -1
	case count == 1 && len(r.rows) > 2 && slices.Contains([]columns.Role{columns.Spot, columns.Date, columns.Rate, columns.Yield}, role) && !missing(r.page.At(r.rows[0], s.Col)):
		s.Row, s.Origin = r.rows[0], r.where(r.page.Sheet, r.rows[0], s.Col) // typed once, at the top
	case head.Thousands:
		s.Scale = 1e-3
	}
	// Under "Vol %", 0.2 is more likely a decimal than a fifth of one percent.
	isVol := role == columns.Vol || role == columns.ImpliedVol
	if r.heads[role].Percent && !r.page.Percent[s.Col] && (!isVol || largest > 1.5) {
		s.Scale = 0.01
	}
}

// fromFacts looks for a role outside the table: on its own sheet, and then on the others.
func (r *resolver) fromFacts(role columns.Role) {
	if r.sources[role].Col >= 0 && role != columns.Rate {
		return
	}
	type candidate struct {
		fact
		page *page
	}
	var found []candidate
	for _, f := range r.page.nearest(role, r.run) {
		found = append(found, candidate{f, r.page})
	}
	for _, p := range r.pages {
		// Another chain's spot or yield is of no use unless it is surely on the same underlying.
		same := len(p.runs) == 0 || role == columns.Date || role == columns.Rate ||
			r.rootOf(r.page, r.run) != "" && r.rootOf(p, p.runs[0]) == r.rootOf(r.page, r.run)
		if len(r.page.facts[role]) == 0 && same && role != columns.Underlying {
			for _, f := range p.facts[role] {
				found = append(found, candidate{f, p})
			}
		}
	}

	var best *candidate
	var rivals []string
	for i := range found {
		c := &found[i]
		v, ok := r.factValue(role, c.fact, c.page)
		if c.value = v; !ok {
			continue
		}
		place := fmt.Sprintf("%s in %s", show(role, v), r.where(c.page.Sheet, c.row, c.col))
		switch {
		case best == nil || c.rank/weak < best.rank/weak || c.rank >= weak && c.rank < best.rank:
			best, rivals = c, []string{place}
		case (c.rank == best.rank || max(c.rank, best.rank) < weak-1) && v.String() != best.value.String():
			rivals = append(rivals, place)
		}
	}
	switch {
	case len(rivals) > 1:
		r.doubt(role, "the "+role.String()+" could be "+strings.Join(rivals[:min(len(rivals), 4)], " or "))
	case best != nil:
		r.take(role, best.value, r.where(best.page.Sheet, best.row, best.col))
		if s := &r.sources[role]; best.whole && best.page == r.page && s.Col < 0 && !best.percent {
			s.Row, s.Col = best.row, best.col
		}
	}
}

// doubt records why a fact in the file was not taken. A yield has a default, so the
// doubt itself must stop the run.
func (r *resolver) doubt(role columns.Role, reason string) {
	if role != columns.Underlying && r.sources[role].Col < 0 {
		r.lack.Reasons = append(r.lack.Reasons, reason)
		r.need(role, role != columns.Yield)
	}
}

// nearest returns the facts of a role that speak for a run. Titles speak for what
// follows them, up to the next that gives the role; where the sheet's first table has
// no such title, footers speak for what precedes them.
func (p *page) nearest(role columns.Role, r *run) []fact {
	facts, top := p.facts[role], p.runs[0].rows[0]
	// A gap is the stretch of rows that follows the start of one run, up to the next.
	gap := func(row int) (n int) {
		for _, other := range p.runs {
			if other.rows[0] <= row {
				n = max(n, other.rows[0])
			}
		}
		return n
	}
	chosen := -1
	titled := slices.ContainsFunc(facts, func(f fact) bool { return f.row < top })
	for _, f := range facts {
		if f.row < r.rows[0] || !titled && chosen < r.rows[0] {
			chosen = f.row
		}
	}
	near := slices.DeleteFunc(slices.Clone(facts), func(f fact) bool { return gap(f.row) != gap(chosen) })
	if own := slices.DeleteFunc(slices.Clone(near), func(f fact) bool { return f.col < r.left || f.col > r.right }); len(own) > 0 {
		return own
	}
	return near
}

// factValue reads a fact, and reports whether it can be what its label says.
func (r *resolver) factValue(role columns.Role, f fact, p *page) (cell.Value, bool) {
	place := r.where(p.Sheet, f.row, f.col)
	switch role {
	case columns.Underlying:
		return f.value, true
	case columns.Date:
		// The hour in a title is that of the download, in some time zone, so it is dropped.
		date, ok := r.noteDate(f.value, place)
		return cell.Number(float64(date.Day())), ok
	}
	v, err := r.number(f.value)
	if err != nil {
		r.err = stop(place, f.value, err)
	}
	x, ok := v.Float()
	marked := strings.Contains(f.value.String(), "%") || p.Percent[f.col]
	switch {
	case !ok:
	case role == columns.Spot:
		return v, x > 0 && (f.rank < weak || r.amongStrikes(x))
	case f.percent && !marked:
		return cell.Number(x / 100), true
	case math.Abs(x) > 0.3 && !marked:
		r.doubt(role, fmt.Sprintf("%s has %s %g, which may or may not be a percentage", place, role, x))
		return v, false
	}
	return v, ok
}

func (r *resolver) noteDate(v cell.Value, place string) (calendar.Date, bool) {
	date, err := r.date(v)
	if ambiguous(err) {
		r.err = stop(place, v, err)
	}
	return date, err == nil
}

// strikes returns a sample of the run's strikes, rising.
func (r *resolver) strikes() (strikes []float64) {
	for _, row := range sample(r.rows) {
		v, _ := r.number(r.page.At(row, r.cols[columns.Strike]))
		if x, ok := v.Float(); ok {
			strikes = append(strikes, x*r.sources[columns.Strike].Scale)
		} else if s, ok := parseSymbol(r.page.At(row, r.cols[columns.Symbol]).String()); ok {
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
	spot, _ := r.number(r.cell(columns.Spot, r.rows[0]))
	if x, ok := spot.Float(); ok && len(strikes) > 0 && s.Scale == 1 && strikes[0] > 20*x {
		if middle := strikes[len(strikes)/2] / x; 200 < middle && middle < 5000 {
			s.Scale = 1e-3
		}
	}
	if s.Scale != 1 {
		r.tell("strikes", "divided by 1000")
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
	if v := r.page.At(row, s.Col); !missing(v) {
		return v
	}
	return s.Value
}

// resolveType takes calls or puts from the headers, a label, the sheet's name or, for
// two unlabelled halves, from whose prices fall as the strike rises.
func (r *resolver) resolveType() {
	side, origin := r.side, "the headers"
	if side == 0 {
		side, origin = r.labelledSide()
	}
	if side == 0 && r.pair == 0 {
		side, _ = columns.SideOf(r.page.Name)
		origin = "the sheet's name"
	}
	if side == 0 && r.pair != 0 && r.symbol.root == "" {
		side, origin = r.slopeSide(), "how the prices move with the strike"
	}
	if side != 0 && r.symbol.root == "" {
		r.take(columns.Type, cell.Text(side.String()), origin)
	}
	r.need(columns.Type, r.has(columns.Type) || r.symbol.root != "")
}

func (r *resolver) labelledSide() (option.Type, string) {
	for n := range r.page.above(r.run) {
		if n.named && (r.pair == 0 || (n.col < r.middle) == (r.pair < 0)) {
			return n.side, "the label in " + r.where(r.page.Sheet, n.row, n.col)
		}
	}
	return 0, ""
}

func (r *resolver) slopeSide() option.Type {
	var falls, rises int
	var last [2]float64
	for _, row := range r.rows[:min(len(r.rows), 200)] {
		var now [2]float64
		for i, col := range []int{r.cols[columns.Strike], max(r.cols[columns.Ask], r.cols[columns.Price], r.cols[columns.Market])} {
			v, _ := r.number(r.page.At(row, col))
			now[i], _ = v.Float()
		}
		if slope := (now[0] - last[0]) * (now[1] - last[1]); now[1]*last[1] > 0 && slope < 0 {
			falls++
		} else if now[1]*last[1] > 0 && slope > 0 {
			rises++
		}
		last = now
	}
	switch {
	case falls > 3*rises:
		return option.Call
	case rises > 3*falls:
		return option.Put
	}
	return 0
}

// resolveVol decides whether a vendor's implied vol may be priced at: only in a table
// without quotes. Beside quotes it is a result, and often a placeholder.
func (r *resolver) resolveVol() {
	quoted := r.has(columns.Market) || r.has(columns.Price) || r.has(columns.Bid) && r.has(columns.Ask)
	if !quoted && !r.has(columns.Vol) {
		r.sources[columns.Vol] = r.sources[columns.ImpliedVol]
	}
	if r.has(columns.Market) && r.heads[columns.Price].Rank != forced {
		r.sources[columns.Price].Col = -1
	}
	r.need(columns.Price, quoted || r.has(columns.Vol))
}

func show(role columns.Role, v cell.Value) string {
	if x, ok := v.Float(); ok && (role == columns.Date || role == columns.Expiry && x > read.MaxYears) {
		return calendar.Date(x).String()
	}
	return v.String()
}

// report says where each fact came from.
func (r *resolver) report() {
	for _, role := range []columns.Role{columns.Spot, columns.Date, columns.Expiry, columns.Years, columns.Days, columns.Rate, columns.Yield, columns.Vol, columns.Style, columns.Type} {
		switch s := r.sources[role]; {
		case s.Col >= 0 && s.Row < 0:
			unit := ""
			if s.Scale == 0.01 {
				unit = ", in percent"
			}
			r.tell(role.String(), "column %s, %s%s", sheet.Column(s.Col), r.page.At(r.header, s.Col).Quoted(), unit)
		case r.has(role):
			r.tell(role.String(), "%s, from %s", show(role, r.cell(role, r.rows[0])), s.Origin)
		case role == columns.Expiry && r.symbol.expiry != 0 && !r.has(columns.Years) && !r.has(columns.Days), role == columns.Type:
			r.tell(role.String(), "from the symbols")
		case role == columns.Yield && r.symbol.future:
			r.tell("yield", "equal to the rate, since these are options on a future")
		case role == columns.Yield && r.CashDividends:
			r.tell("yield", "0 beside the cash dividends; --yield sets it")
		case role == columns.Yield:
			r.tell("yield", "0, assumed; --yield or --dividends sets it")
		case role == columns.Style && isIndex(r.rootOf(r.page, r.run)):
			r.tell("style", "european, as options on %s are; --style sets it", r.rootOf(r.page, r.run))
		}
	}
	for _, line := range r.lines {
		r.say(line[0], line[1])
	}
}
