package quotes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/records/contracts"
	"snell/internal/table"
)

// Reading says how to read a range.
type Reading struct {
	// AsOf, if not 0, is the date for a table that has expiry dates but no date column.
	AsOf calendar.Date
	// Underlying picks one of several.
	Underlying string
	// Style, if not "", is that of every quote.
	Style string
	// Future says that the spot is a futures price.
	Future bool
	// Calendar names the exchange. It is "none" to take moments as they are written, and "" for
	// the US, unless the table has several days and some are closed there.
	Calendar string
}

// Read reads a range. asof, if not 0, is the date for a table that has expiry dates but no date column.
func Read(name string, g cell.Grid, asof calendar.Date) (*Table, error) {
	return Reading{AsOf: asof}.Read(context.Background(), name, g)
}

func (how Reading) options() contracts.Options {
	o := contracts.Options{Given: map[columns.Role]cell.Value{}, Optional: []columns.Role{columns.Rate}, ForFits: true,
		Future: how.Future, Calendar: exchange.Named(cmp.Or(how.Calendar, "US")), Presumed: how.Calendar == ""}
	if how.AsOf != 0 {
		o.Given[columns.Date] = cell.Number(float64(how.AsOf))
	}
	if how.Style != "" {
		o.Given[columns.Style] = cell.Text(how.Style)
	}
	return o
}

// Read reads a range, which errors call by a name.
func (how Reading) Read(ctx context.Context, name string, g cell.Grid) (*Table, error) {
	if g.Rows > MaxRows && !cell.AllVoid(g.Cells[MaxRows*g.Cols:]) {
		return nil, fmt.Errorf("%s has %d rows, but the limit is %d", name, g.Rows, MaxRows)
	}
	o := how.options()
	t := &Table{Name: name, Calendar: o.Calendar}
	var names records.Names
	var last *contracts.Run
	seen := make(map[identity]bool, g.Rows)
	found, err := contracts.Find(ctx, table.FromGrid(g), o, func(run *contracts.Run, c *contracts.Contract) {
		if !c.Broken || c.Unquoted || c.Expired {
			names.Add(c.Underlying)
		}
		if !records.SameUnderlying(c.Underlying, how.Underlying) {
			return
		}
		if run != last {
			last = run
			for role := range columns.Roles {
				t.has[role] = t.has[role] || run.Has(role)
			}
		}
		t.add(c, run, seen)
	})
	if err != nil {
		return nil, reworded(name, err)
	}
	if err := names.Check(how.Underlying); err != nil {
		return nil, fmt.Errorf("%s %w", name, err)
	}
	t.Underlying = how.Underlying
	if t.Underlying == "" && len(names.List) == 1 {
		t.Underlying = names.List[0]
	}
	t.rows += found.LeftOut
	for range found.LeftOut {
		t.drop(Unreadable, -1)
	}
	if found.Lack != nil && t.first == nil {
		t.first = errors.New("its table " + found.Lack.What())
	}
	for _, p := range found.Problems {
		// A function has its own word on the yield, and its caller knows what was given.
		if p.Kind != problem.Note || p.Field != "yield" && p.Field != "asof" && (p.Field != "style" || how.Style == "") {
			t.remarks = append(t.remarks, name+": "+p.Message)
		}
	}
	return t, nil
}

// reworded puts the reader's error in the terms of a function, which has no flags.
func reworded(name string, err error) error {
	const needed = "type, spot, strike, years (or expiry and date), and market (or bid and ask)"
	lack, lacking := errors.AsType[*contracts.Lack](err)
	problems := problem.Of(err)
	switch {
	case errors.Is(err, contracts.ErrNoTable):
		return fmt.Errorf("%s must be a range whose first row names its columns: %s", name, needed)
	case lacking:
		what := cmp.Or(map[columns.Role]string{
			columns.Expiry: "years (or expiry and date)", columns.Date: "date, which its expiries need unless asof is given",
			columns.Price: "market (or bid and ask, or price; for exercises, count)",
		}[lack.Roles[0]], lack.Roles[0].String())
		if lack.Reasons != nil {
			what += " (" + strings.Join(lack.Reasons, "; ") + ")"
		}
		return fmt.Errorf("%s has no column for %s; its headers are %s", name, what, strings.Join(lack.Headers[:min(len(lack.Headers), 30)], ", "))
	case problems != nil && problems[0].Kind == problem.Ambiguous:
		return fmt.Errorf("in %s, %s", name, problems[0].Message)
	}
	return fmt.Errorf("in %s, %w", name, err)
}

// identity is what a duplicate shares with an earlier row.
type identity struct {
	option.Contract
	option.Market
	date  calendar.Date
	style option.Style
}

// known turns a figure that the table lacks into 0.
func known(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func (t *Table) add(c *contracts.Contract, run *contracts.Run, seen map[identity]bool) {
	t.rows++
	if c.Adjusted {
		t.Adjusted++
		return
	}
	q := Quote{Contract: c.Contract, Date: c.Date, Expires: c.Expires, Style: c.Style, Future: c.Future, Weight: c.Weight,
		Market: option.Market{Spot: c.Spot, Rate: known(c.Rate), Yield: known(c.Yield), Vol: known(c.Vol)}}
	exercises := run.Has(columns.Count)
	if !exercises {
		q.Price, q.HalfSpread = known(c.Quote), known(c.Ask-c.Bid)/2
	}
	key := identity{q.Contract, q.Market, q.Date, q.Style}
	reason := Reasons
	switch {
	case c.Expired || c.Expiry == 0 && !exercises && (!c.Broken || c.Unquoted):
		reason = Expired
	case c.Broken && !c.Unquoted:
		reason = Unreadable
		if t.first == nil {
			t.first = errors.New(c.Note)
		}
	case exercises:
	case c.Crossed:
		reason = Crossed
	case c.Bid == 0 || q.Price == 0:
		reason = ZeroBid
	case c.LastOnly && run.Has(columns.Bid) && run.Has(columns.Ask):
		reason = Stale
	case q.belowExercise():
		reason, t.Below = Stale, append(t.Below, q)
	case q.aboveBound():
		reason = AboveBound
	case seen[key]:
		reason = Duplicate
	}
	if reason != Reasons {
		t.drop(reason, c.Row)
	} else if q.Weight > 0 {
		seen[key], t.Quotes = true, append(t.Quotes, q)
	}
}

// belowExercise reports whether an American quote is below what exercise pays, or a European one
// below what that is worth at the rate that the table may lack. Half a tick is allowed for rounding.
func (q *Quote) belowExercise() bool {
	const halfTick = 5e-5
	floor := q.Payoff(q.Spot)
	if q.Style == option.European {
		// Rates and yields that are yet to be given or implied lie within this.
		const widest = 0.15
		floor -= max(q.Spot, q.Strike) * -math.Expm1(-max(widest, q.Rate, q.Yield)*q.Expiry)
	}
	return q.Price+q.HalfSpread < floor-halfTick*q.Spot
}

func (q *Quote) aboveBound() bool {
	if q.Type == option.Put {
		return q.Price >= q.Strike*math.Exp(max(-q.Rate, 0)*q.Expiry)
	}
	return q.Price >= q.Spot*math.Exp(max(-q.Yield, 0)*q.Expiry)
}

// mostRowsNamed bounds the rows that a notice lists.
const mostRowsNamed = 5

func (t *Table) drop(reason Reason, row int) {
	t.Dropped[reason]++
	if row >= 0 && len(t.where[reason]) < mostRowsNamed {
		t.where[reason] = append(t.where[reason], fmt.Sprint(row+1))
	}
}

// Check returns an error if over 5% of the rows could not be read, so that the rest may mislead.
func (t *Table) Check() error {
	if n := t.Dropped[Unreadable]; table.TooMany(n, t.rows) {
		rows := "rows"
		if n == 1 {
			rows = "row"
		}
		return fmt.Errorf("%s has %d unreadable %s of %d%s, which is over 5%%; in the first, %v", t.Name, n, rows, t.rows, t.named(Unreadable), t.first)
	}
	return nil
}

// named lists the first rows that were dropped for a reason.
func (t *Table) named(reason Reason) string {
	rows := strings.Join(t.where[reason], ", ")
	switch {
	case rows == "":
		return ""
	case t.Dropped[reason] == 1:
		return " (row " + rows + ")"
	case t.Dropped[reason] > mostRowsNamed:
		rows += ", …"
	}
	return " (rows " + rows + ")"
}

// Notices returns a line for each kind of row that was dropped, and for what was changed in the reading.
func (t *Table) Notices() (lines []string) {
	for reason := range Reasons {
		if n := t.Dropped[reason]; n > 0 {
			line := fmt.Sprintf("%s: dropped %d of %d rows as %v%s", t.Name, n, t.rows, reason, t.named(reason))
			if reason == Unreadable {
				line += fmt.Sprintf("; in the first, %v", t.first)
			}
			lines = append(lines, line)
		}
	}
	if t.Adjusted > 0 {
		lines = append(lines, fmt.Sprintf("%s: dropped %d of %d rows as adjusted series", t.Name, t.Adjusted, t.rows))
	}
	return append(lines, t.remarks...)
}
