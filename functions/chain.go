package functions

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/outputs"
	"snell/functions/parallel"
	"snell/functions/read"
	"snell/internal/records"
	"snell/internal/records/contracts"
	"snell/internal/table"
	"snell/internal/valuation"
)

var (
	chainQuotes  = &Param{Name: "quotes", Help: "An option chain with its header, in any layout that snell fill reads"}
	chainOutputs = &Param{Name: "outputs", Optional: true,
		Help: "Names: those of AMERGREEKS, iv, note, and " + strings.Join(factNames, ", ") + "; the default is those of snell fill"}
	chainEvents = &Param{Name: "events", Help: "Earnings dates", Optional: true}
)

var chainFunction = &Function{
	Name:    "AMERCHAIN",
	Summary: "Implied vol, Greeks and exercise advice for every row of an option chain, in the market that its quotes share.",
	Details: "It gives the marks of snell fill, with a row for each row of quotes, so put it beside their first row: the header's row gets the " +
		"names, and calls and puts side by side each get a set of columns. Besides the outputs of AMERGREEKS there are fairvol and fair " +
		"(the market's vol, and the price at it), bidiv and askiv. With note among the outputs, a figure that does not exist is empty; without, it is #N/A and says why.",
	Params: []*Param{chainQuotes, chainOutputs, marketOptions, dividendsParam, chainEvents}, Slow: true,
	Example: Example{[]any{exampleQuotes, "type,strike,iv,delta"}, "type, strike, iv, delta; put, 90, 0.22, -0.1"},
	eval:    markChain,
}

// factNames are the outputs that repeat what was read or used.
var factNames = []string{"underlying", "type", "strike", "expiry", "years", "spot", "rate", "yield", "market"}

func fact(name string, c *contracts.Contract) cell.Value {
	x := math.NaN()
	switch name {
	case "underlying":
		return cell.Text(c.Underlying)
	case "type":
		if c.Type != 0 {
			return cell.Text(c.Type.String())
		}
	case "expiry":
		if c.Expires != 0 {
			return cell.Date(float64(c.Expires))
		}
		x = c.Expiry
	default:
		x = [...]float64{c.Strike, 0, c.Expiry, c.Spot, c.Rate, c.Yield, c.Quote}[slices.Index(factNames[2:], name)]
	}
	if math.IsNaN(x) {
		return cell.Value{}
	}
	return cell.Number(x)
}

// chainColumns is the outputs of AMERCHAIN.
type chainColumns struct {
	names []string
	list  outputs.List
	// places has each one's place among the implied vol, the list and the note; or −1 for a fact.
	places []int
}

func readChainColumns(g cell.Grid) (cols chainColumns, err error) {
	for _, v := range g.Cells {
		for name := range strings.FieldsFuncSeq(v.String(), func(r rune) bool { return r == ',' || r == ';' }) {
			if !v.IsVoid() && read.Key(name) != "" {
				cols.names = append(cols.names, read.Key(name))
			}
		}
	}
	if cols.names == nil {
		cols.names = strings.Split("iv,"+valuation.Usual.String()+",note", ",")
	}
	for _, name := range cols.names {
		place := -1
		if name == "iv" {
			place = 0
		} else if name != "note" && !slices.Contains(factNames, name) {
			one, err := outputs.Parse(cell.Text(name))
			if err != nil {
				return cols, fmt.Errorf("%w, iv, note, %s", err, strings.Join(factNames, ", "))
			}
			cols.list = append(cols.list, one...)
			place = len(cols.list)
		}
		cols.places = append(cols.places, place)
	}
	for i, name := range cols.names {
		if name == "note" {
			cols.places[i] = len(cols.list) + 1
		}
	}
	return cols, nil
}

// arrange sets out to a contract's columns, from its implied vol, outputs and note.
func (cols *chainColumns) arrange(out, valued []cell.Value, c *contracts.Contract) {
	noted := slices.Contains(cols.names, "note")
	for i, place := range cols.places {
		if place < 0 {
			out[i] = fact(cols.names[i], c)
		} else {
			out[i] = valued[place]
		}
		switch kind := out[i].Kind(); {
		case kind != cell.KindBlank && kind != cell.KindError:
		case noted:
			out[i] = cell.Empty
		case kind == cell.KindBlank:
			out[i] = cell.Error(cell.NoValue, cmp.Or(valued[len(valued)-1].String(), "the row has no "+cols.names[i]))
		}
	}
}

// placedContract is a contract with the run that it was found in.
type placedContract struct {
	contracts.Contract
	run *contracts.Run
}

func contractsOf(all []placedContract) (flat []*contracts.Contract) {
	for i := range all {
		flat = append(flat, &all[i].Contract)
	}
	return flat
}

func markChain(c *call) (cell.Grid, error) {
	quotes := c.arg(chainQuotes)
	cols, err1 := readChainColumns(c.arg(chainOutputs))
	m, err2 := readMarket(read.NewOptions("options", c.arg(marketOptions)))
	if err := cmp.Or(chainOutputs.rangeRefusal(err1), marketOptions.rangeRefusal(err2)); err != nil {
		return cell.Grid{}, err
	}
	m.reading.CashDividends = !c.arg(dividendsParam).IsVoid()
	all, err := m.find(c, chainQuotes)
	if err != nil {
		return cell.Grid{}, err
	}
	s, err := m.settings(c, contractsOf(all), c.arg(chainEvents))
	if err != nil {
		return cell.Grid{}, err
	}
	chain, err := c.fit(contractsOf(all), s)
	if err != nil {
		return cell.Grid{}, err
	}

	// Contracts that share a row stand side by side, in the order of their runs.
	taken, sides, width := make([]int, quotes.Rows), make([]int, len(all)), len(cols.names)
	for i, p := range all {
		sides[i] = taken[p.Row]
		taken[p.Row]++
	}
	labels := map[string]int{}
	for i, p := range all {
		labels[p.run.Label] = max(labels[p.run.Label], sides[i])
	}
	result := cell.Grid{Rows: quotes.Rows, Cols: width * slices.Max(taken)}
	if result.Rows*result.Cols > MaxCells {
		return cell.Grid{}, fmt.Errorf("quotes has %d rows, so the result would have %d cells, but the limit is %d; use a smaller range", result.Rows, result.Rows*result.Cols, MaxCells)
	}
	if err := c.reserve(result.Rows * result.Cols); err != nil {
		return cell.Grid{}, err
	}
	result.Cells = slices.Repeat([]cell.Value{cell.Empty}, result.Rows*result.Cols)
	for i, p := range all {
		if p.run.Label != "" {
			sides[i] = labels[p.run.Label]
		}
		for j := 0; j < width && (i == 0 || p.run != all[i-1].run); j++ {
			result.Row(p.run.HeaderRow)[sides[i]*width+j] = cell.Text(strings.TrimSpace(p.run.Label + " " + cols.names[j]))
		}
	}
	err = parallel.For(c.ctx, len(all), 32, func(from, to int) {
		valued := make([]cell.Value, len(cols.list)+2)
		for i := from; i < to; i++ {
			clear(valued)
			chain.Value(i, cols.list, valued)
			cols.arrange(result.Row(all[i].Row)[sides[i]*width:], valued, &all[i].Contract)
		}
	})
	return result, err
}

// find reads the contracts of a range, or those of the underlying that was picked.
func (m *marketSettings) find(c *call, p *Param) (all []placedContract, err error) {
	var names records.Names
	found, err := contracts.Find(c.ctx, table.FromGrid(c.arg(p)), m.reading, func(run *contracts.Run, contract *contracts.Contract) {
		names.Add(contract.Underlying)
		if records.SameUnderlying(contract.Underlying, m.underlying) {
			all = append(all, placedContract{*contract, run})
		}
	})
	if err == nil && found.Lack != nil {
		err = found.Lack
	}
	if lack, ok := errors.AsType[*contracts.Lack](err); ok {
		return nil, p.rangeRefusal(lacking(p.Name, lack))
	} else if err != nil {
		return nil, p.rangeRefusal(fmt.Errorf("in %s, %s", p.Name, withoutFlags(err)))
	}
	if all == nil {
		return nil, p.rangeRefusal(fmt.Errorf("%s %w", p.Name, cmp.Or(names.Check(m.underlying), errors.New("has no contracts"))))
	}
	for _, problem := range found.Problems {
		table.Tell(c.ctx, p.Name+": "+problem.Message)
	}
	return all, nil
}

// lacking words what a range lacks, with the options that would supply it.
func lacking(name string, lack *contracts.Lack) error {
	var cures []string
	for _, role := range lack.Roles {
		if cure := map[columns.Role]string{columns.Spot: "spot=101.5 (or spot=implied)", columns.Date: "asof=2026-03-20", columns.Expiry: "expiry=2026-06-18",
			columns.Rate: "rate=4%", columns.Type: "type=put", columns.Price: "vol=20%"}[role]; cure != "" {
			cures = append(cures, cure)
		}
	}
	cure := "add such a column"
	if cures != nil {
		cure += ", or the options " + strings.Join(cures, "; ")
	}
	return reworded{lack, fmt.Sprintf("in %s, Snell %s; %s. Its headers are %s", name, lack.What(), cure, strings.Join(lack.Headers[:min(len(lack.Headers), 30)], ", "))}
}

// reworded is an error with other words.
type reworded struct {
	cause error
	text  string
}

func (r reworded) Error() string { return r.text }

func (r reworded) Unwrap() error { return r.cause }
