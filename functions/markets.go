package functions

import (
	"cmp"
	"errors"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/records/contracts"
	"snell/internal/table"
	"snell/internal/valuation"
)

const marketHelp = "The names are asof, spot, rate, yield, vol, expiry, type, style, future, calendar, marks and underlying"

var marketOptions = optionsParam(marketHelp)

// marketSettings is what options say of a chain and its market, as the flags of snell fill do.
type marketSettings struct {
	reading    contracts.Options
	valuing    valuation.Settings
	underlying string
}

func readMarket(o *read.Options) (*marketSettings, error) {
	m := &marketSettings{underlying: o.Text("underlying")}
	given := map[columns.Role]cell.Value{}
	number := func(role columns.Role, name string, rule read.Rule) {
		if x := o.Get(name, rule, 0); o.Has(name) && (x != 0 || role == columns.Rate || role == columns.Yield) {
			given[role] = cell.Number(x)
		}
	}
	implied := func(name string) bool { return read.Key(o.Text(name)) == "implied" }
	number(columns.Date, "asof", read.AsOf)
	number(columns.Expiry, "expiry", func(name string, v cell.Value) (float64, error) {
		if x, ok := v.Numeric(); ok && 0 <= x && x <= read.MaxYears {
			return x, nil
		}
		return read.AsOf(name, v)
	})
	number(columns.Rate, "rate", read.Rate)
	number(columns.Vol, "vol", read.Rule(read.Vol).Or(0))
	m.valuing.ImplySpot, m.valuing.ImplyYield = implied("spot"), implied("yield")
	if m.valuing.ImplySpot {
		m.reading.Optional = []columns.Role{columns.Spot}
	} else {
		number(columns.Spot, "spot", read.Rule(read.Positive).Or(0))
	}
	if m.valuing.ImplyYield {
		given[columns.Yield] = cell.Number(0) // until the quotes are read
	} else {
		number(columns.Yield, "yield", read.Yield)
	}
	o.Get("type", read.Type, 0)
	o.Word("style", "american", "european")
	for role, name := range map[columns.Role]string{columns.Type: "type", columns.Style: "style"} {
		if o.Has(name) {
			given[role] = cell.Text(o.Text(name))
		}
	}
	calendars := append(exchange.Names(), read.NoCalendar)
	m.valuing.Calendar = exchange.Named(calendars[o.Word("calendar", calendars...)])
	m.valuing.Own = o.Word("marks", "market", "own") == 1
	m.reading.Given, m.reading.Calendar, m.reading.Future = given, m.valuing.Calendar, o.Word("future", "false", "true") == 1
	m.reading.AsOfZone = table.ZoneOf(o.Text("asof"))
	return m, o.Err()
}

// settings returns how to value some contracts, with the call's dividends and these events.
func (m *marketSettings) settings(c *call, flat []*contracts.Contract, events cell.Grid) (valuation.Settings, error) {
	var names records.Names
	for _, contract := range flat {
		names.Add(contract.Underlying)
	}
	payouts, err := read.DividendsIn(c.arg(dividendsParam))
	if err != nil {
		return m.valuing, dividendsParam.rangeRefusal(err)
	}
	schedules, dates := map[string]read.Schedule{}, map[string][]float64{}
	for _, contract := range flat {
		name := contract.Underlying
		if _, seen := schedules[name]; seen || contract.Broken && !contract.Unquoted {
			continue
		}
		var err1, err2 error
		schedules[name], err1 = payouts.Of(cmp.Or(name, m.underlying))
		dates[name], err2 = read.Events(events, cmp.Or(name, m.underlying))
		if err1 == nil && !contract.Stock {
			err1 = checkOwner(&payouts, schedules[name], contract.Date, &names)
		}
		if err := cmp.Or(dividendsParam.rangeRefusal(err1), chainEvents.rangeRefusal(err2)); err != nil {
			return m.valuing, err
		}
	}
	s := m.valuing
	s.Events = func(underlying string) []float64 { return dates[underlying] }
	if !c.arg(dividendsParam).IsVoid() {
		s.Dividends = func(underlying string) read.Schedule { return schedules[underlying] }
	}
	return s, nil
}

// fit fits the markets of some contracts.
func (c *call) fit(flat []*contracts.Contract, s valuation.Settings) (*valuation.Chain, error) {
	chain, err := valuation.Fit(c.ctx, flat, s)
	if p, ok := errors.AsType[*problem.Problem](err); ok {
		return nil, marketOptions.rangeRefusal(errors.New("in options, " + p.Message + "; give a number for " + p.Field))
	} else if err != nil {
		return nil, err
	}
	for _, p := range append(chain.Spots(), chain.Payouts()...) {
		table.Tell(c.ctx, p.Message)
	}
	return chain, nil
}

// checkOwner refuses dividends that cannot be placed: on dates, for contracts with none; or with
// no ticker, for contracts on several underlyings.
func checkOwner(payouts *read.DividendTable, s read.Schedule, date calendar.Date, names *records.Names) error {
	if date == 0 && slices.ContainsFunc(s, func(p read.Payment) bool { return p.ExDate > read.MaxYears }) {
		return errors.New(`dividends has dates, but the contracts have no valuation date; add the option "asof="`)
	}
	// Only dividends that name no underlying apply to one that does not exist.
	if anyones, _ := payouts.Of("?"); len(names.List) > 1 && anyones != nil {
		return errors.New("there are options on " + names.String() + ", so dividends needs a column that says whose each is")
	}
	return nil
}

// withoutFlags returns an error's words for a cell, which has no flags.
func withoutFlags(err error) string {
	if problems := problem.Of(err); problems != nil {
		return problems[0].Message
	}
	return err.Error()
}
