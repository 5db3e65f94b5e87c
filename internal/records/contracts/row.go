package contracts

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/records"
	"snell/internal/table"
)

// read passes a run's contracts to each.
func (r *resolver) read(each func(*Run, *Contract)) (*Run, error) {
	f, p, rows := r.finder, r.page, r.run
	if err := cmp.Or(f.ctx.Err(), budget.Take(f.ctx, int(unsafe.Sizeof(Contract{}))*len(rows.rows))); err != nil {
		return nil, err
	}
	out := &Run{Sheet: p.Sheet, HeaderRow: rows.header, Headers: rows.cells, Label: rows.label, Neighbour: rows.neighbour, Size: len(rows.rows),
		half: rows.pair != 0 && rows.right > rows.neighbour && rows.left == 0}
	copy(out.Sources[:], r.sources[:])
	origins := [...]Origin{r.origin(columns.Spot), r.origin(columns.Rate), r.origin(columns.Yield)}
	reader := rowReader{resolver: r, c: &Contract{}}
	for _, row := range rows.rows {
		*reader.c, reader.row = Contract{Row: row, SpotFrom: origins[0], RateFrom: origins[1], YieldFrom: origins[2]}, row
		if r.lack.Roles != nil {
			reader.fail(errors.New("its section " + r.lack.What()))
		}
		switch h := r.holding(row); {
		case h == nil:
			reader.read()
		case h.asset == anOption:
			reader.fail(reader.unreadable(h))
			reader.read()
			reader.readHeld(h)
		default:
			reader.readAsset(h)
			reader.readHeld(h)
		}
		if err := cmp.Or(r.err, f.checkOneSpot(&r.sources[columns.Spot], reader.c)); err != nil {
			return nil, err
		}
		out.kind = cmp.Or(out.kind, reader.c.Type)
		each(out, reader.c)
	}
	return out, nil
}

func (r *resolver) origin(role columns.Role) Origin {
	switch {
	case r.given(role):
		return FromFlag
	case r.has(role):
		return FromFile
	}
	return Assumed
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
	if raw == s.Value || raw.Kind() == cell.KindNumber && s.Scale == 1 {
		return raw
	}
	if role == columns.Price || role == columns.Market {
		raw = withoutCloseMark(raw)
	} else if role == columns.Days {
		raw = withoutDayMark(raw)
	}
	if r.ticks {
		if v, ok := inTicks(role, raw); ok {
			return v
		}
	}
	v, err := r.Scaled(raw, s.Scale)
	if err != nil {
		r.err = r.Unsettled(r.Where(r.page.Sheet, r.row, s.Col), raw, err)
	}
	return v
}

// aside returns a figure that is only passed on, or NaN where it cannot be read.
func (r rowReader) aside(role columns.Role) float64 {
	if s := &r.sources[role]; s.Col >= 0 {
		v, _ := r.Scaled(r.page.At(r.row, s.Col), s.Scale)
		if x, ok := v.Float(); ok && x >= 0 {
			return x
		}
	}
	return math.NaN()
}

// roleNames spares each cell the making of its role's name.
var roleNames = func() (names [columns.Roles]string) {
	for role := range columns.Roles {
		names[role] = role.String()
	}
	return names
}()

// by reads a value by the rule of the functions, and gives NaN if it fails.
func (r rowReader) by(rule read.Rule, role columns.Role, v cell.Value) float64 {
	x, err := rule(roleNames[role], v)
	if err != nil {
		r.fail(err)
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
	s, _ := r.symbolAt(r.page, r.row)
	c.Future = r.future || s.future
	c.Underlying = cmp.Or(strings.TrimSpace(r.page.At(r.row, r.cols[columns.Underlying]).String()), s.root, r.sources[columns.Underlying].Value.String())
	if h := r.holding(r.row); h != nil {
		c.Underlying = cmp.Or(h.name, r.sources[columns.Underlying].Value.String())
		c.Future = c.Future || isFuture(h.name) || r.spotOf(r.row) != nil && r.spotOf(r.row).asset == aFuture
	}
	if c.Underlying != r.named {
		r.named, r.index, r.namesFuture = c.Underlying, cmp.Or(records.Index(c.Underlying), records.Index(s.root)), exchange.IsFuture(c.Underlying)
	}
	c.Future = c.Future || r.namesFuture
	indian := r.isIndian()
	r.enter(homeOf(r.index, s, indian))
	r.terms(s, indian || s.coin)
	r.time(s)
	r.market()
	r.deliverable(s)
	c.Volume, c.OpenInterest, c.FileIV = r.aside(volume), r.aside(openInterest), r.aside(columns.ImpliedVol)

	r.quote()
	c.Vol, c.Weight = math.NaN(), 1
	switch {
	case r.ForFits:
		r.forFits()
	case r.given(columns.Vol) || math.IsNaN(c.Quote):
		c.Vol = r.optional(read.Vol, columns.Vol)
		if math.IsNaN(c.Vol) && !slices.Contains(r.Optional, columns.Price) && !r.Positions && !r.valued() {
			r.unquoted()
		}
	}
}

func (r rowReader) unquoted() {
	r.c.Unquoted = !r.c.Broken
	r.fail(errors.New(cmp.Or(r.c.Note, "no quote")))
}

// forFits reads the state of the market's vol, and the row's weight or count.
func (r rowReader) forFits() {
	c := r.c
	if r.has(columns.Vol) {
		c.Vol = r.by(read.Vol, columns.Vol, r.figure(columns.Vol))
	}
	if r.has(columns.Count) {
		c.Weight = r.by(read.Amount, columns.Count, r.figure(columns.Count))
		return
	}
	if weight := r.optional(read.Amount, columns.Weight); !math.IsNaN(weight) {
		c.Weight = weight
	}
	if math.IsNaN(c.Quote) {
		r.unquoted()
	}
}

// market reads the spot, the rate and the yield.
func (r rowReader) market() {
	c := r.c
	spot := r.figure(columns.Spot)
	blank := spot.Kind() == cell.KindBlank || r.Range && r.ledger != nil && spot == cell.Number(0)
	switch stock := r.spotOf(r.row); {
	case blank && stock != nil:
		c.Spot, c.SpotFrom = stock.price, FromFile
	case blank && (r.Positions || slices.Contains(r.Optional, columns.Spot)):
		c.Spot = math.NaN()
	case blank && r.ledger != nil:
		c.Spot = math.NaN()
		r.fail(fmt.Errorf("there is no price for %s: add a row for the stock, or a spot column", cmp.Or(c.Underlying, "its underlying")))
	default:
		c.Spot = r.by(read.Positive, columns.Spot, spot)
	}
	c.Rate = r.optional(read.Rate, columns.Rate)
	if math.IsNaN(c.Rate) && r.has(columns.Rate) {
		r.fail(errors.New("rate is blank; write 0 if that is meant"))
	}
	c.Yield = r.yield()
	if c.Future && !r.has(columns.Yield) {
		c.Yield = c.Rate
	}
}

// yield reads the yield. One of 100% or more, as a cost of borrowing may be, must be marked as a
// percentage: by its sign, its header or its format. One that was given has passed that test.
func (r rowReader) yield() float64 {
	v, s := r.figure(columns.Yield), &r.sources[columns.Yield]
	if x, _ := v.Float(); math.Abs(x) >= 1 {
		written := r.cell(columns.Yield, r.row)
		if written == s.Value || s.Scale != 1 || r.page.Percent[s.Col] || strings.Contains(written.String(), "%") {
			v = cell.Text(cell.Number(table.Round(100*x)).String() + "%")
		}
	}
	return r.by(read.Yield, columns.Yield, v)
}

// terms reads the type, strike and style. Its market may make it European.
func (r rowReader) terms(s symbol, european bool) {
	c, written := r.c, r.cell(columns.Type, r.row)
	c.Type = typeOf(written)
	switch {
	case (written.Kind() == cell.KindBlank || c.Type == 0 && r.ledger != nil) && s.kind != 0:
		c.Type = s.kind
	case c.Type == 0:
		r.fail(read.Refuse("type", written, `"call" or "put"`))
	case s.kind != 0 && s.kind != c.Type:
		r.fail(fmt.Errorf("type is %s, but the symbol is that of a %s", c.Type, s.kind))
	}

	strike := r.figure(columns.Strike)
	if strike.Kind() == cell.KindBlank && s.strike > 0 {
		strike = cell.Number(s.strike)
		if scale := r.sources[columns.Strike].Scale; r.cols[columns.Strike] < 0 && scale != 1 {
			strike = cell.Number(table.Round(s.strike * scale))
		}
	}
	c.Strike = r.by(read.Positive, columns.Strike, strike)

	if style := r.cell(columns.Style, r.row); style.Kind() != cell.KindBlank {
		var ok bool
		if c.Style, ok = styleOf(style); !ok {
			r.fail(read.Refuse("style", style, `"american" or "european"`))
		}
	} else if european || r.index != "" && !c.Future {
		c.Style = option.European
	}
}
