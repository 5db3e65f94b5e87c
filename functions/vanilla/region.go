package vanilla

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"snell/functions/american"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/rollback"
)

// Region returns the spots at which exercise is optimal now; o.Spot is ignored.
// At expiry that is the whole of the money.
func (o *Option) Region() (option.Region, error) {
	switch {
	case o.Expiry == 0:
		return option.Beyond(o.Type, o.Strike), nil
	case o.Style == option.European:
		return option.Region{}, nil
	}
	return o.earlyRegion()
}

// earlyRegion is Region, except that at expiry it is the limit from before.
func (o *Option) earlyRegion() (option.Region, error) {
	if len(o.Dividends) == 0 {
		region, err := american.Region(o.Contract, o.Market)
		if err == nil || !errors.Is(err, american.ErrDoubleBoundary) {
			return region, err
		}
		if far := o.Strike * o.Rate / o.Yield; o.Expiry == 0 {
			return option.Region{Lower: min(o.Strike, far), Upper: max(o.Strike, far)}, nil
		}
	}
	return rollback.Region(o.problem(), o.effort()), nil
}

// RegionBeforeDrop returns the spots at which exercise is optimal just before the
// ex-date of o.Dividends[i]. For a put it is empty: a moment later pays more.
func (o *Option) RegionBeforeDrop(i int) option.Region {
	if o.Type == option.Put || o.Style == option.European {
		return option.Region{}
	}
	rest := o.Later(o.Dividends[i].Time)
	if rest.Expiry == 0 {
		return option.Beyond(o.Type, o.Strike)
	}
	return rollback.RegionBeforeDrop(rest.problem(), o.Dividends[i].Amount, rollback.Standard)
}

// RegionToday returns the spots at which the holder should exercise today. That is
// Region, unless the option is a call and today is the last chance before its next
// ex-date, which it is if that comes within eve years.
func (o *Option) RegionToday(eve float64) (option.Region, error) {
	if o.Type == option.Call && len(o.Dividends) > 0 && o.Dividends[0].Time <= eve {
		return o.RegionBeforeDrop(0), nil
	}
	return o.Region()
}

// Moment is the exercise region at one time.
type Moment struct {
	Time float64
	option.Region
}

// second is the lead, in years, of the moment that is shown before an ex-date.
const second = 1.0 / (365 * 86400)

// RegionOverLife returns an American option's exercise region at evenly spaced times
// from now to expiry, at least two, and also on each ex-date and a second before it.
// At expiry it gives the limit from before, so that a chart has no jump at its end.
func (o *Option) RegionOverLife(ctx context.Context, points int) ([]Moment, error) {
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
		moments[i].Time = q.time
		if q.before >= 0 {
			moments[i].Region = o.RegionBeforeDrop(q.before)
			return
		}
		later := o.Later(q.time)
		moments[i].Region, errs[i] = later.earlyRegion()
	})
	return moments, cmp.Or(err, cmp.Or(errs...))
}
