package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"snell/functions/budget"
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
	"snell/workbook/sheet"
)

// read returns a run's contracts.
func (f *finder) read(p *page, rows *run) (*Run, error) {
	out := &Run{Sheet: p.Sheet, HeaderRow: rows.header, Label: rows.label, Neighbour: rows.neighbour}
	out.half = rows.pair != 0 && rows.right > rows.neighbour && rows.left == 0
	r := &resolver{finder: f, run: rows, page: p, sources: &out.Sources}
	const contractSize = 160
	if err := cmp.Or(f.ctx.Err(), r.resolve(), budget.Take(f.ctx, contractSize*len(rows.rows))); err != nil {
		return nil, err
	}
	out.Contracts = make([]Contract, len(rows.rows))
	for i, row := range rows.rows {
		if (rowReader{r, &out.Contracts[i], row}).read(); r.err != nil {
			return nil, r.err
		}
	}
	return out, nil
}

// labelSides names the halves of a table call and put, where that is what they hold.
func labelSides(runs []*Run) {
	type table struct {
		sheet  *sheet.Sheet
		header int
	}
	types := map[table]map[string]option.Type{}
	for _, run := range runs {
		key := table{run.Sheet, run.HeaderRow}
		if types[key] == nil {
			types[key] = map[string]option.Type{}
		}
		types[key][run.Label] = cmp.Or(types[key][run.Label], run.Contracts[0].Type)
	}
	for _, run := range runs {
		if t := types[table{run.Sheet, run.HeaderRow}]; run.half && t["1"]*t["2"] < 0 {
			run.Label = t[run.Label].String()
		}
	}
}

// rowReader reads one contract. A fault in it becomes its note.
type rowReader struct {
	*resolver
	c   *Contract
	row int
}

func (r rowReader) fail(err error) {
	if err != nil && !r.c.Broken {
		r.c.Note, r.c.Broken = err.Error(), true
	}
}

// figure returns a role's cell as a number where it can be one, and scaled.
func (r rowReader) figure(role columns.Role) cell.Value {
	s, raw := &r.sources[role], r.cell(role, r.row)
	v, err := r.number(raw)
	if err != nil {
		r.err = stop(r.where(r.page.Sheet, r.row, s.Col), raw, err)
	}
	if x, ok := v.Float(); ok && s.Scale != 1 && raw != s.Value && (raw.Kind() != cell.KindText || !strings.Contains(raw.String(), "%")) {
		return cell.Number(tidy(x * s.Scale))
	}
	return v
}

// tidy removes the last-digit noise that binary arithmetic leaves on a decimal.
func tidy(x float64) float64 {
	var buffer [32]byte
	x, _ = strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', 14, 64)), 64)
	return x
}

// by reads a value by the rule of the functions, and gives NaN if it fails.
func (r rowReader) by(rule read.Rule, role columns.Role, v cell.Value) float64 {
	x, err := rule(role.String(), v)
	if r.fail(err); err != nil {
		return math.NaN()
	}
	return x
}

// optional is by for a role that a row may lack.
func (r rowReader) optional(rule read.Rule, role columns.Role) float64 {
	if v := r.figure(role); v.Kind() != cell.KindBlank {
		return r.by(rule, role, v)
	}
	return math.NaN()
}

func (r rowReader) read() {
	c := r.c
	c.Row = r.row
	var s symbol
	if text := r.page.At(r.row, r.cols[columns.Symbol]); text.Kind() == cell.KindText {
		if parsed, ok := parseSymbol(text.String()); ok {
			s = parsed
		}
	}
	c.Underlying = cmp.Or(strings.TrimSpace(r.page.At(r.row, r.cols[columns.Underlying]).String()), s.root, r.sources[columns.Underlying].Value.String())
	r.terms(s)
	r.time(s)

	if r.SpotImplied {
		c.Spot = r.optional(read.Positive, columns.Spot)
	} else {
		c.Spot = r.by(read.Positive, columns.Spot, r.figure(columns.Spot))
	}
	if c.Rate = r.optional(read.Rate, columns.Rate); math.IsNaN(c.Rate) {
		r.fail(errors.New("rate is blank; write 0 if that is meant"))
	}
	if c.Yield = r.by(read.Rate, columns.Yield, r.figure(columns.Yield)); s.future && !r.has(columns.Yield) {
		c.Yield = c.Rate
	}

	c.Ends, c.Future = c.Expires, s.future || r.Future
	c.SpotFrom, c.RateFrom, c.YieldFrom = r.origin(columns.Spot), r.origin(columns.Rate), r.origin(columns.Yield)
	c.Bid, c.Ask, c.Volume, c.OpenInterest, c.FileIV, c.Multiplier = math.NaN(), math.NaN(), math.NaN(), math.NaN(), math.NaN(), math.NaN()
	r.quote()
	c.Vol = math.NaN()
	if _, given := r.Given[columns.Vol]; given || math.IsNaN(c.Quote) {
		if c.Vol = r.optional(read.Vol, columns.Vol); math.IsNaN(c.Vol) {
			r.fail(errors.New(cmp.Or(c.Note, "no quote")))
		}
	}
}

// terms reads the type, strike and style.
func (r rowReader) terms(s symbol) {
	c, written := r.c, r.cell(columns.Type, r.row)
	switch c.Type = typeOf(written); {
	case written.Kind() == cell.KindBlank && s.kind != 0:
		c.Type = s.kind
	case c.Type == 0:
		r.fail(read.Refuse("type", written, `"call" or "put"`))
	case s.kind != 0 && s.kind != c.Type:
		r.fail(fmt.Errorf("type is %s, but the symbol is that of a %s", c.Type, s.kind))
	}

	strike := r.figure(columns.Strike)
	if strike.Kind() == cell.KindBlank && s.strike > 0 {
		if strike = cell.Number(s.strike); r.cols[columns.Strike] < 0 {
			strike = cell.Number(tidy(s.strike * r.sources[columns.Strike].Scale))
		}
	}
	c.Strike = r.by(read.Positive, columns.Strike, strike)

	if written = r.cell(columns.Style, r.row); written.Kind() != cell.KindBlank {
		var ok bool
		if c.Style, ok = styleOf(written); !ok {
			r.fail(read.Refuse("style", written, `"american" or "european"`))
		}
	} else if isIndex(c.Underlying) {
		c.Style = option.European
	}
}

// day reads a role that is a date, and gives 0 if the row has none.
func (r rowReader) day(role columns.Role) calendar.Date {
	s, v := &r.sources[role], r.cell(role, r.row)
	if x, ok := v.Float(); v.Kind() == cell.KindBlank || ok && v == s.Value {
		return calendar.Date(x)
	}
	date, err := r.date(v)
	if ambiguous(err) {
		r.err = stop(r.where(r.page.Sheet, r.row, s.Col), v, err)
	} else if err != nil {
		r.fail(read.Refuse(role.String(), v, "a date, such as 2026-03-20"))
	}
	return date
}

func (r rowReader) time(s symbol) {
	c := r.c
	c.Date, c.Expires = r.day(columns.Date), cmp.Or(r.day(columns.Expiry), s.expiry)
	var err error
	switch {
	case r.has(columns.Years):
		c.Expiry, err = read.Clock{}.Expiry("years", r.by(read.Within(-1e9, 1e9), columns.Years, r.figure(columns.Years)))
	case r.has(columns.Days):
		c.Expiry = r.by(read.Within(0, read.MaxYears*calendar.DaysPerYear), columns.Days, r.figure(columns.Days)) / calendar.DaysPerYear
	case c.Date == 0:
		err = errors.New("date is blank")
	case c.Expires == 0:
		err = errors.New("expiry is blank")
	default:
		c.Expiry, err = read.Clock{AsOf: c.Date}.Expiry("expiry", float64(c.Expires))
	}
	if r.fail(err); err != nil {
		c.Expiry = math.NaN()
	}
}

// quote takes the market column, else the mid of bid and ask, else the last price.
func (r rowReader) quote() {
	c := r.c
	if c.Quote = r.optional(read.Amount, columns.Market); !math.IsNaN(c.Quote) {
		return
	}
	bid, ask := r.optional(read.Amount, columns.Bid), r.optional(read.Amount, columns.Ask)
	why := ""
	switch {
	case bid <= ask && ask > 0:
		c.Bid, c.Ask = bid, ask
		if c.Quote = tidy((bid + ask) / 2); bid == 0 && !c.Broken {
			c.Note = "no bid: the quote is half the ask"
		}
		return
	case bid > ask && ask > 0:
		why = "the bid is above the ask"
	case r.has(columns.Bid) && r.has(columns.Ask):
		why = "no bid and ask"
	}
	if last := r.optional(read.Amount, columns.Price); last > 0 {
		c.LastOnly = true
		if c.Quote = last; why != "" && !c.Broken {
			c.Note = why + ": the quote is the last price, which may be stale"
		}
	} else if why != "" && !c.Broken {
		c.Note = "no quote: " + why
	}
}

func (r *resolver) origin(role columns.Role) Origin {
	if _, given := r.Given[role]; given {
		return FromFlag
	}
	if r.has(role) {
		return FromFile
	}
	return Assumed
}
