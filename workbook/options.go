package workbook

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/records"
	tables "snell/internal/table"
	"snell/workbook/chain"
	"snell/workbook/sheet"
)

// Options says how to fill a file.
type Options struct {
	chain.Options
	// Format is that of the result. Left empty, it is the file's own; but CSV for
	// Tidy, and a workbook for Formulas.
	Format   Format
	Tidy     bool
	Formulas bool
	// ImpliedYield gives each expiry the yield at which its calls and puts agree.
	// That is done anyway where the file has no yield.
	ImpliedYield bool
	// OwnMarks values each quote alone, at its own vol and with exercise at any moment.
	OwnMarks bool
	// Outputs is nil for the usual ones.
	Outputs   outputs.List
	Dividends chain.Dividends
	// ProjectDividends carries each underlying's Dividends forward to its last expiry.
	ProjectDividends bool
	// Progress, if set, is told from any goroutine how many more contracts are done.
	Progress func(more, total int)

	// The values of --rates and --events, and what LoadLists made of them.
	ratesFlag, eventsFlag string
	rates                 []records.Rate
	events                records.Events
}

// impliedWord is the value of --yield that sets ImpliedYield.
const impliedWord = "implied"

// Declare adds the options as flags, which the command and the service share. The
// value of --dividends is left in *dividends, since only the command may read a file.
func (o *Options) Declare(flags *pflag.FlagSet, dividends *string) {
	o.Given, o.Columns = map[columns.Role]cell.Value{}, map[columns.Role]string{}
	given := func(role columns.Role, name string, rule read.Rule, usage string) {
		flags.Func(name, usage, func(text string) error {
			if role == columns.Yield {
				if o.ImpliedYield = read.Key(text) == impliedWord; o.ImpliedYield {
					text = "0" // until the quotes are read
				}
			}
			if role == columns.Spot {
				if o.SpotImplied = read.Key(text) == impliedWord; o.SpotImplied {
					delete(o.Given, role)
					return nil
				}
			}
			if role == columns.Date {
				o.AsOfZone = tables.ZoneOf(text)
			}
			v := cell.Parse(text)
			if x, err := sheet.ParseNumber(text, 0); err == nil {
				v = cell.Number(x)
			}
			// Only its sign tells a borrow cost from a percentage that was written as a number.
			signed := role == columns.Yield && strings.HasSuffix(text, "%")
			if signed {
				v = cell.Text(text)
			}
			if v.IsBlank() {
				return read.Refuse(name, v, "given a value")
			}
			x, err := rule(name, v)
			o.Given[role] = cell.Number(x)
			if role == columns.Type || role == columns.Style || signed {
				o.Given[role] = v
			}
			return err
		})
	}
	given(columns.Spot, "spot", read.Positive, "the underlying's `price`, or \"implied\" for the one that the nearest expiry's calls and puts imply")
	given(columns.Date, "asof", valuationDate, "the valuation `date`, as 2026-03-20 or \"2026-03-20 10:30\"")
	given(columns.Expiry, "expiry", expiryDate, "the expiry `date` of every contract")
	given(columns.Rate, "rate", read.Rate, "the interest `rate`, continuous: 0.04 or 4%")
	given(columns.Yield, "yield", read.Yield, "the continuous dividend `yield`, or \"implied\" for the one at which each expiry's calls and puts agree, as it is if the file has none")
	given(columns.Vol, "vol", read.Vol, "price at this `vol`, not at the implied one")
	given(columns.Type, "type", read.Type, "`call` or put, for a table that does not say")
	given(columns.Style, "style", read.Word("american", "european"), "`american` or european, for every contract")
	flags.StringVar(dividends, "dividends", "", "a `file` of ex-dates and cash amounts, or \"{2026-03-20,1.7;2026-06-18,1.8}\"")
	flags.BoolVar(&o.ProjectDividends, "project-dividends", false, "carry the dividends' history forward to the last expiry, without its specials")
	flags.StringVar(&o.ratesFlag, "rates", "", "a `file` with a zero curve: tenors or dates, and rates; or \"{1M,0.043;1Y,0.04}\"")
	flags.StringVar(&o.eventsFlag, "events", "", "a `file` of earnings dates, or \"{2026-04-30;2026-07-30}\"")
	o.declareMarket(flags)
	flags.StringVar(&o.Sheet, "sheet", "", "fill the sheet with this `name` alone")
	flags.Func("column", "`NAME=HEADER` says which column holds what; it may be repeated", o.setColumn)
	flags.Func("outputs", "the `list` of figures to add: "+outputs.Names(), func(text string) (err error) {
		names := slices.DeleteFunc(strings.Split(text, ","), func(name string) bool { return read.Key(name) == "iv" }) // always given
		o.Outputs = (outputs.List{})
		if len(names) > 0 {
			o.Outputs, err = outputs.Parse(cell.Texts(names...)...)
		}
		return err
	})
	flags.Func("date-order", "`mdy` or dmy, for dates such as 03/04/2025", func(text string) error {
		i, err := read.Word("mdy", "dmy")("date-order", cell.Text(text))
		o.Order = calendar.MonthFirst + calendar.Order(i)
		return err
	})
	flags.Func("decimal", "`point` or comma, for numbers such as 1,234", func(text string) error {
		i, err := read.Word("point", "comma")("decimal", cell.Text(text))
		o.Decimal = ".,"[int(i)]
		return err
	})
	flags.Func("marks", "`market` (the default) values a chain's contracts together; own values each quote alone", func(text string) error {
		i, err := read.Word("market", "own")("marks", cell.Text(text))
		o.OwnMarks = i == 1
		return err
	})
	flags.BoolVar(&o.Tidy, "tidy", false, "write one contract a row, under a fixed header")
	flags.BoolVar(&o.Formulas, "formulas", false, "write live add-in formulas, with their results")
}

// declareMarket adds the flags that say which market the quotes are from, and in what units.
func (o *Options) declareMarket(flags *pflag.FlagSet) {
	o.Calendar = exchange.US
	flags.Func("calendar", "the exchange's `name`: "+strings.Join(exchange.Names(), ", ")+" or "+read.NoCalendar+
		"; or closed dates, as \"{2026-04-03;2026-05-25}\" (default US)", func(text string) error {
		g, err := cell.ParseLiteral(text)
		if err == nil && g.IsVoid() {
			err = read.Refuse("calendar", cell.Text(text), "given a value")
		}
		if err == nil {
			o.Calendar, err = read.Calendar("calendar", g)
		}
		return err
	})
	flags.BoolVar(&o.Future, "future", false, "the spot is a futures price, so the yield is the rate")
	flags.Func("quote-scale", "multiply every quote by this `number`, or by the \"spot\" if they are in coins", func(text string) (err error) {
		o.InUnderlying = read.Key(text) == "spot"
		if !o.InUnderlying {
			o.QuoteScale, err = read.Positive("quote-scale", cell.Parse(text))
		}
		return err
	})
}

func valuationDate(name string, v cell.Value) (float64, error) {
	if v.IsVoid() {
		return 0, read.Refuse(name, v, "a date")
	}
	return read.AsOf(name, v)
}

// expiryDate reads a date, or else years.
func expiryDate(name string, v cell.Value) (float64, error) {
	if x, ok := v.Float(); ok && 0 <= x && x <= read.MaxYears {
		return x, nil
	}
	return valuationDate(name, v)
}

func (o *Options) setColumn(text string) error {
	name, header, _ := strings.Cut(text, "=")
	role := columns.Named(name)
	if columns.Key(name) == "quantity" {
		role = columns.Count
	}
	if role == columns.None || strings.TrimSpace(header) == "" {
		names := []string{"quantity"}
		for role := columns.None + 1; role < columns.Weight; role++ {
			names = append(names, role.String())
		}
		return fmt.Errorf("write NAME=HEADER, where NAME is one of %s", strings.Join(names, ", "))
	}
	o.Columns[role] = header
	return nil
}

// SetDividends reads the dividends from a file's bytes, or from an array in braces.
func (o *Options) SetDividends(ctx context.Context, data []byte) error {
	book, err := openList(ctx, data)
	if err == nil {
		o.Dividends, err = chain.ReadDividends(book, o.Options)
	}
	o.CashDividends = true
	if err != nil {
		return dividendsFault(err)
	}
	return nil
}

// IsLiteral reports whether a value of --dividends is an array, not the name of a file.
func IsLiteral(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "{") }
