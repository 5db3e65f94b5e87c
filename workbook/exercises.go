package workbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/exchange"
	"snell/internal/exercised"
	"snell/internal/records"
	"snell/internal/records/contracts"
	"snell/internal/safecsv"
	"snell/internal/valuation"
	"snell/workbook/chain"
	"snell/workbook/xlsx"
)

// ExercisesHeader is the first line of the table of exercises.
const ExercisesHeader = "date,type,spot,strike,expiry,count,vol"

// Days gathers the chains of successive days, to find what their holders exercised.
type Days struct {
	Options
	// DateFromName takes each file's date from its name, as is done anyway for one that has none in it.
	DateFromName bool
	// Underlying picks one of several.
	Underlying string

	days    map[calendar.Date]*day
	names   records.Names
	summary []string
}

// day is one day's chain.
type day struct {
	file      string
	contracts []*contracts.Contract
	vol       float64 // at the money, for a month
}

// Add reads a file with the chain of one day or of several. A file with no spot gets the one that its quotes imply.
func (d *Days) Add(ctx context.Context, name string, data []byte) error {
	found, err := d.find(ctx, name, data)
	if err != nil {
		return err
	}
	var flat []*contracts.Contract
	for _, run := range found.Runs {
		for i := range run.Contracts {
			c := (*contracts.Contract)(&run.Contracts[i])
			d.names.Add(c.Underlying)
			if c.Date != 0 && c.Expires != 0 && c.Strike > 0 && c.Type != 0 && records.SameUnderlying(c.Underlying, d.Underlying) {
				flat = append(flat, c)
			}
		}
	}
	if d.Underlying == "" && len(d.names.List) > 1 {
		return fmt.Errorf("there are options on %v; pick one with --underlying %s", &d.names, d.names.List[0])
	}
	o := d.Options
	if o.ProjectDividends {
		o.project(flat)
	}
	fitted, err := valuation.Fit(ctx, flat, o.settings())
	if err != nil {
		return err
	}
	for _, p := range fitted.Spots() {
		d.summary = append(d.summary, filepath.Base(name)+": "+p.Message)
	}
	if d.days == nil {
		d.days = map[calendar.Date]*day{}
	}
	fresh := map[calendar.Date]*day{}
	for i, c := range flat {
		date := c.Date.Day()
		if fresh[date] == nil {
			fresh[date] = &day{file: filepath.Base(name), vol: math.NaN()}
		}
		fresh[date].contracts = append(fresh[date].contracts, c)
		if math.IsNaN(fresh[date].vol) {
			fresh[date].vol = fitted.MonthVol(i)
		}
	}
	for _, date := range slices.Sorted(maps.Keys(fresh)) {
		if other := d.days[date]; other != nil {
			d.summary = append(d.summary, fmt.Sprintf("not used: %s, since its quotes are of %v, as are those of %s", filepath.Base(name), date, other.file))
		} else {
			d.days[date] = fresh[date]
		}
	}
	return nil
}

func (d *Days) find(ctx context.Context, name string, data []byte) (*chain.Chain, error) {
	in, err := open(ctx, data, xlsx.AsShown)
	if err != nil {
		return nil, err
	}
	o := d.Options.Options
	o.SpotImplied = true
	var found *chain.Chain
	if !d.DateFromName {
		found, err = chain.Find(ctx, in.Book, o)
		if lack, ok := errors.AsType[*chain.Lack](err); !ok || !slices.Contains(lack.Roles, columns.Date) {
			return found, err
		}
	}
	date, ok := dateInName(name)
	if !ok {
		return nil, errors.New("found no date for its quotes; put one in the file's name, as in spy-2026-07-27.csv")
	}
	o.Given = maps.Collect(maps.All(o.Given))
	o.Given[columns.Date] = cell.Number(float64(date))
	return chain.Find(ctx, in.Book, o)
}

func dateInName(path string) (calendar.Date, bool) {
	date, err := calendar.Parse(calendar.Find(strings.ReplaceAll(filepath.Base(path), "_", " ")), calendar.Unknown)
	return date, err == nil
}

// Exercises returns the table of what was exercised on each night between two days that were added.
// Its summary says which pairs of days could not be used, and why.
func (d *Days) Exercises() (*Result, error) {
	dates, trading := slices.Sorted(maps.Keys(d.days)), cmp.Or(d.Calendar, exchange.Weekdays)
	if len(dates) < 2 {
		return nil, errors.New(strings.Join(append(d.summary, "exercises show only between two successive trading days, so name the chains of two or more"), "\n"))
	}
	rows := []tableRow{{cells: cell.Texts(strings.Split(ExercisesHeader, ",")...), header: true}}
	summary, nights, total := slices.Clone(d.summary), 0, 0.0
	for i, date := range dates[:len(dates)-1] {
		today, next := d.days[date], d.days[dates[i+1]]
		found, faults, err := exercised.Between(today.contracts, next.contracts)
		if due := trading.Next(date); dates[i+1] != due {
			err = fmt.Errorf("the next trading day is %v", due)
			if named, ok := dateInName(next.file); ok && named == due {
				err = fmt.Errorf("%w; if the name of %s is right, pass --date-from-name", err, next.file)
			}
		}
		if err != nil {
			summary = append(summary, fmt.Sprintf("not used: %v and %v, since %v", date, dates[i+1], err))
			continue
		}
		if faults > 0 {
			summary = append(summary, fmt.Sprintf("left out on %v: %d series that lost more open interest than traded, though out of the money or European", date, faults))
		}
		nights++
		for _, e := range found {
			rows, total = append(rows, d.row(e, today.vol)), total+e.Count
		}
	}
	if nights == 0 {
		return nil, errors.New(strings.Join(append(summary, "no pair of days could be used"), "\n"))
	}
	r := &Result{Format: cmp.Or(d.Format, CSV)}
	r.Summary = append(summary, fmt.Sprintf("%d of %d nights used: at least %.0f contracts were exercised, in %d rows; the counts are a lower bound", nights, len(dates)-1, total, len(rows)-1))
	r.Write = func(w io.Writer) error {
		if r.Format != CSV {
			return writeTable(w, "Exercises", len(rows[0].cells), 0, slices.Values(rows))
		}
		var text []byte
		for _, row := range rows {
			text = append(safecsv.Plain.AppendRow(text, row.cells), '\n')
		}
		_, err := w.Write(text)
		return err
	}
	return r, nil
}

func (d *Days) row(e exercised.Exercise, vol float64) tableRow {
	date := func(x calendar.Date) cell.Value {
		if cmp.Or(d.Format, CSV) == CSV {
			return cell.Text(x.Day().String())
		}
		return cell.Number(float64(x.Day()))
	}
	row := tableRow{formats: []string{dateFormat, "", "0.00", "", dateFormat, "", "0.00%"},
		cells: []cell.Value{date(e.Date), cell.Text(e.Type.String()), cell.Number(e.Spot), cell.Number(e.Strike), date(e.Ends), cell.Number(e.Count), {}}}
	if !math.IsNaN(vol) {
		row.cells[len(row.cells)-1] = cell.Number(vol)
	}
	return row
}
