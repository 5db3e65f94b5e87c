package vanilla

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"snell/functions/american"
	"snell/functions/internal/exdate"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/rollback"
)

// Region returns the spots at which exercise is optimal now; o.Spot is ignored.
// At expiry that is the whole of the money. If it has two parts, this is the one
// nearer the strike; see [Moment].
func (o *Option) Region() (option.Region, error) {
	if err := o.check(); err != nil {
		return option.Region{}, err
	}
	switch {
	case o.Expiry == 0:
		return option.Beyond(o.Type, o.Strike), nil
	case o.Style == option.European:
		return option.Region{}, nil
	}
	m, err := o.earlyRegions()
	return m.Region, err
}

// earlyRegions returns both parts of an American option's region. At expiry it is the limit from before.
func (o *Option) earlyRegions() (m Moment, err error) {
	if len(o.Dividends) == 0 {
		m.Region, err = american.Region(o.Contract, o.Market)
		if err == nil || !errors.Is(err, american.ErrDoubleBoundary) {
			return m, err
		}
		if o.Expiry == 0 {
			far := o.Strike * o.Rate / o.Yield
			return Moment{Region: option.Region{Lower: min(o.Strike, far), Upper: max(o.Strike, far)}}, nil
		}
		return Moment{Region: rollback.Region(o.problem(), o.effort())}, nil
	}
	early := *o.paying()
	early.Style = option.American
	main, low, ok := exdate.Regions(&early)
	if !ok {
		main, low = rollback.Region(o.problem(), o.effort()), option.Region{}
		if o.Type == option.Put && main.Lower > 0 {
			low = rollback.RegionBelow(o.problem(), main.Lower, o.effort())
		}
	}
	if main.Empty() {
		return Moment{Region: low}, nil
	}
	return Moment{Region: main, Low: low}, nil
}

// RegionBeforeDrop returns the spots at which exercise is optimal just before the
// ex-date of o.Dividends[i]. For a put it is empty: a moment later pays more.
func (o *Option) RegionBeforeDrop(i int) option.Region {
	if o.Type == option.Put || o.Style == option.European {
		return option.Region{}
	}
	if o.Dividends[i].Time >= o.Expiry {
		return option.Beyond(o.Type, o.Strike)
	}
	if region, ok := exdate.RegionBeforeDrop(o.paying(), i); ok {
		return region
	}
	rest := o.Later(o.Dividends[i].Time)
	return rollback.RegionBeforeDrop(rest.problem(), o.Dividends[i].Amount, rollback.Standard)
}

// Moment is the exercise region at one time.
type Moment struct {
	Time float64
	option.Region
	// Low is a second part of a put's region, from 0 up, and is usually empty. With a negative yield,
	// a put just below Region is held for the dividend; but near 0 the stock has little left to lose.
	Low option.Region
}

// second is the lead, in years, of the moment that is shown before an ex-date.
const second = 1.0 / (365 * 86400)

// RegionOverLife returns an American option's exercise region at evenly spaced times
// from now to expiry, at least two, and also on each ex-date and a second before it.
// At expiry it gives the limit from before, so that a chart has no jump at its end.
func (o *Option) RegionOverLife(ctx context.Context, points int) ([]Moment, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	type query struct {
		time   float64
		before int // the dividend that it precedes, or −1
	}
	var queries []query
	for i, d := range o.Dividends {
		queries = append(queries, query{max(d.Time-second, d.Time/2), i}, query{d.Time, -1})
	}
	fixed := len(queries)
	for i := range points {
		time := o.Expiry * (float64(i) / float64(points-1))
		if i == 0 || !slices.ContainsFunc(queries[:fixed], func(q query) bool { return time > q.time-second && time < q.time+second }) {
			queries = append(queries, query{time, -1})
		}
	}
	slices.SortStableFunc(queries, func(a, b query) int { return cmp.Compare(a.time, b.time) })
	queries = slices.Compact(queries)

	moments, errs := make([]Moment, len(queries)), make([]error, len(queries))
	err := parallel.Each(ctx, len(queries), func(i int) {
		q := queries[i]
		if q.before >= 0 {
			moments[i].Region = o.RegionBeforeDrop(q.before)
		} else {
			later := o.Later(q.time)
			moments[i], errs[i] = later.earlyRegions()
		}
		moments[i].Time = q.time
	})
	return moments, cmp.Or(err, cmp.Or(errs...))
}
