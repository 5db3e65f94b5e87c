package quotes

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
)

type reader struct {
	*Table
	asof      calendar.Date
	witnesses calendar.Witnesses
	dates     map[string]float64

	row   []cell.Value
	err   error // in this row
	fatal error // in the table
}

func (r *reader) absent(role columns.Role) bool {
	if !r.Has(role) {
		return true
	}
	v := r.row[r.cols[role]]
	return v.Kind() != cell.KindNumber && columns.Missing(v.String())
}

// get reads a role's cell, or gives 0 if the table has no such column.
func (r *reader) get(role columns.Role, rule read.Rule) float64 {
	if !r.Has(role) {
		return 0
	}
	v := r.row[r.cols[role]]
	if x, ok := v.Float(); ok && r.heads[role].Thousands {
		v = cell.Number(x / 1000)
	}
	x, err := rule(roleNames[role], v)
	r.err = cmp.Or(r.err, err)
	return x
}

var roleNames = func() (names [columns.Roles]string) {
	for role := range columns.Roles {
		names[role] = role.String()
	}
	return names
}()

// time is read.Time with the table's own order of day and month.
func (r *reader) time(name string, v cell.Value) (float64, error) {
	if _, ok := v.Numeric(); ok || v.Kind() != cell.KindText {
		return read.Time(name, v)
	}
	if x, ok := r.dates[v.String()]; ok {
		return x, nil
	}
	date, err := calendar.Parse(v.String(), r.witnesses.Verdict())
	if err != nil {
		if _, err = read.Time(name, v); errors.Is(err, calendar.ErrAmbiguous) {
			r.fatal = fmt.Errorf("in %s, %w", r.Name, err)
		}
		return 0, cmp.Or(err, read.Refuse(name, v, "a date"))
	}
	r.dates[v.String()] = float64(date)
	return float64(date), nil
}

// read returns a row's quote, and why it is dropped, which is Reasons if it is not.
func (r *reader) read(row []cell.Value) (q Quote, reason Reason) {
	r.row, r.err = row, nil
	q.Type, q.Strike = option.Type(r.get(columns.Type, read.Type)), r.get(columns.Strike, read.Positive)
	q.Market = option.Market{Spot: r.get(columns.Spot, read.Positive), Rate: r.get(columns.Rate, read.Rate), Yield: r.get(columns.Yield, read.Rate), Vol: r.get(columns.Vol, read.Vol)}
	if q.Weight = 1; r.Exercises() {
		q.Weight = r.get(columns.Count, read.Amount)
	} else if !r.absent(columns.Weight) {
		q.Weight = r.get(columns.Weight, read.Amount)
	}
	r.years(&q)
	if reason = Reasons; !r.Exercises() {
		reason = r.price(&q)
	}
	switch {
	case r.err != nil:
		r.first = cmp.Or(r.first, r.err)
		return q, Unreadable
	case q.Expiry < 0 || q.Expiry == 0 && !r.Exercises():
		return q, Expired
	}
	return q, reason
}

func (r *reader) years(q *Quote) {
	if q.Date = r.asof; r.Has(columns.Date) {
		q.Date, _ = calendar.FromNumber(r.get(columns.Date, r.time))
	}
	expiry := r.get(columns.Expiry, r.time)
	if expiry > read.MaxYears {
		q.Expires, _ = calendar.FromNumber(expiry)
	}
	var err error
	switch {
	case q.Expires != 0 && q.Date != 0:
		q.Expiry, err = read.Clock{AsOf: q.Date}.Close("expiry", expiry)
	case r.Has(columns.Years):
		q.Expiry, err = read.Clock{}.Close("years", r.get(columns.Years, read.Within(-1e9, 1e9)))
	case r.Has(columns.Days):
		q.Expiry = r.get(columns.Days, read.Within(-1e9, 1e9)) / calendar.DaysPerYear
	default:
		q.Expiry, err = read.Clock{}.Close("expiry", expiry)
	}
	if r.err = cmp.Or(r.err, err); q.Expiry > read.MaxYears {
		r.err = fmt.Errorf("the expiry is more than %d years off", read.MaxYears)
	}
}

func (r *reader) price(q *Quote) Reason {
	twoSided := !r.absent(columns.Bid) && !r.absent(columns.Ask)
	if twoSided {
		bid, ask := r.get(columns.Bid, read.Amount), r.get(columns.Ask, read.Amount)
		if bid == 0 {
			return ZeroBid
		} else if bid > ask {
			return Crossed
		}
		q.Price, q.HalfSpread = (bid+ask)/2, (ask-bid)/2
	}
	switch {
	case !r.absent(columns.Market):
		q.Price = r.get(columns.Market, read.Amount)
	case twoSided:
	case r.Has(columns.Market) || r.absent(columns.Price):
		r.err = cmp.Or(r.err, errors.New("there is no quote"))
	case r.spreads():
		return Stale
	default:
		q.Price = r.get(columns.Price, read.Amount)
	}
	// Half a tick is allowed for prices that were rounded.
	ceiling := q.Spot * math.Exp(max(-q.Yield, 0)*q.Expiry)
	if q.Type == option.Put {
		ceiling = q.Strike * math.Exp(max(-q.Rate, 0)*q.Expiry)
	}
	switch {
	case q.Price == 0:
		return ZeroBid
	case q.Price+q.HalfSpread < q.Payoff(q.Spot)-5e-5*q.Spot:
		return Stale
	case q.Price >= ceiling:
		return AboveBound
	}
	return Reasons
}
