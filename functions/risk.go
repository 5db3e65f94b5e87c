package functions

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
	"snell/internal/portfolio"
	"snell/internal/records/contracts"
	"snell/internal/risk"
	"snell/internal/table"
	"snell/internal/valuation"
)

var (
	positionsParam = &Param{Name: "positions", Help: "A broker's export, or a table with underlying, type (call, put or stock), strike, expiry, quantity and price"}
	riskQuotes     = &Param{Name: "quotes", Help: "Option chains whose surfaces give the vols; the positions' own prices do if left out", Optional: true}
	riskOptions    = optionsParam(marketHelp + "; and partial=true, for a result that leaves out what cannot be valued")
	spotMovesParam = &Param{Name: "spotmoves", Help: "Moves of every spot, as shares of it: -0.1 for a fall of 10%"}
	volMovesParam  = &Param{Name: "volmoves", Help: "Moves of every vol: 0.05 for five points"}
	daysParam      = &Param{Name: "days", Help: "Calendar days from now; the default is 0", Optional: true,
		rule: read.Within(0, read.MaxYears*365).Or(0), set: setCount}

	examplePositions = [][]any{{"underlying", "type", "strike", "years", "quantity", "price", "rate"},
		{"XYZ", "stock", nil, nil, 100, 100, nil}, {"XYZ", "put", 100, 1, 2, 6.0904, 0.05}}
)

var positions = []*Function{
	{
		Name:    "AMERRISK",
		Summary: "Value, Greeks in money and exercise advice for each position, each underlying and the total.",
		Details: "It gives the table of snell risk --tidy under its header, then rows whose type is total. Delta is in shares, theta is money a day, " +
			"and vega money a point. For a short option, exercise means that assignment is likely. A position that cannot be valued has a note, and so do the totals that leave it out.",
		Params: []*Param{positionsParam, marketOptions, dividendsParam, riskQuotes}, Slow: true,
		Example: Example{[]any{examplePositions}, "underlying, type, strike, expiry, quantity, multiplier, value; XYZ, stock, , , 100, 1, 10000; XYZ, put, 100, , 2, 100, 1218.08"},
		eval:    riskTable,
	},
	{
		Name:    "AMERSCENARIO",
		Summary: "Profit and loss of positions, with a row for each move in the spot and a column for each move in the vol.",
		Details: "Every option is priced again, with dividends and early exercise. A row of spot moves against a column of vol moves gives the table turned. " +
			"The moved spot is the price after so many days, and stock receives the dividends until then. If a position cannot be valued, the result is #N/A and names it.",
		Params: []*Param{positionsParam, spotMovesParam, volMovesParam, daysParam, riskOptions, dividendsParam, riskQuotes}, Slow: true,
		Example: Example{[]any{examplePositions, []any{-0.2, 0}, [][]any{{0, 0.05}}}, "781.92, 854.68; 0, 376.82"},
		eval:    scenarioTable,
	},
}

// book values the call's positions. What one of the two tables lacks of the date and the rate, the other may give.
func (c *call) book(o *read.Options, p *Param) (*portfolio.Book, error) {
	m, err := readMarket(o)
	if err != nil {
		return nil, p.rangeRefusal(err)
	}
	m.reading.CashDividends = !c.arg(dividendsParam).IsVoid()
	find := func(p *Param) portfolio.Finder {
		return func(given map[columns.Role]cell.Value) ([]*contracts.Contract, error) {
			own := *m
			own.reading.Given, own.reading.Positions = given, p == positionsParam
			own.reading.Optional = []columns.Role{columns.Spot}
			all, err := own.find(c, p)
			return contractsOf(all), err
		}
	}
	var chains []portfolio.Finder
	if !c.arg(riskQuotes).IsVoid() {
		chains = append(chains, find(riskQuotes))
	}
	held, quoted, err := portfolio.Gather(m.reading.Given, find(positionsParam), chains)
	if err != nil {
		return nil, err
	}
	s, err := m.settings(c, slices.Concat(held, quoted), cell.Grid{})
	if err != nil {
		return nil, err
	}
	var chain *valuation.Chain
	if quoted != nil {
		together := s
		together.Own = false
		if chain, err = c.fit(quoted, together); err != nil {
			return nil, err
		}
	}
	b, err := portfolio.Value(c.ctx, held, chain, s)
	if err == nil {
		table.Tell(c.ctx, b.Warnings()...)
	}
	return b, err
}

func riskTable(c *call) (g cell.Grid, err error) {
	b, err := c.book(read.NewOptions("options", c.arg(marketOptions)), marketOptions)
	if err != nil {
		return g, err
	}
	g.Append(cell.Texts(portfolio.Columns()...)...)
	for _, l := range b.Lines {
		g.Append(l.Cells()...)
	}
	for _, row := range b.Totals() {
		g.Append(row...)
	}
	for i, v := range g.Cells {
		if v.Kind() == cell.KindBlank {
			g.Cells[i] = cell.Empty
		}
	}
	return g, nil
}

// moves reads a row or a column of moves. Blanks are 0, as some Excels send them.
func moves(p *Param, g cell.Grid, rule read.Rule) (list []float64, err error) {
	if g.Rows > 1 && g.Cols > 1 {
		return nil, p.rangeRefusal(fmt.Errorf("%s is %d by %d, but must be a row or a column", p.Name, g.Rows, g.Cols))
	}
	list = make([]float64, max(len(g.Cells), 1))
	for i, v := range g.Cells {
		if list[i], err = rule.Or(0)(p.Name, v); err != nil {
			return nil, p.refusal(v, err)
		}
	}
	return list, nil
}

func scenarioTable(c *call) (cell.Grid, error) {
	days, err1 := moves(daysParam, c.arg(daysParam), daysParam.rule)
	spots, err2 := moves(spotMovesParam, c.arg(spotMovesParam), portfolio.SpotMove)
	vols, err3 := moves(volMovesParam, c.arg(volMovesParam), portfolio.VolMove)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return cell.Grid{}, err
	}
	if len(days) > 1 {
		return cell.Grid{}, errors.New("days is a range, but must be a single number")
	}
	if n := len(spots) * len(vols); n > portfolio.MostScenarios {
		return cell.Grid{}, fmt.Errorf("spotmoves and volmoves make %d scenarios, but the limit is %d", n, portfolio.MostScenarios)
	}
	o := read.NewOptions("options", c.arg(riskOptions))
	partial := o.Word("partial", "false", "true") == 1
	b, err := c.book(o, riskOptions)
	if err != nil {
		return cell.Grid{}, err
	}
	if left := portfolio.LeftOut(b.Lines); len(left) == len(b.Lines) {
		return cell.Grid{}, errors.New("none of positions can be valued; " + left[0].Name() + ": " + left[0].Remark)
	} else if len(left) > 0 && !partial {
		return cell.Grid{}, option.NoValuef(`the total of positions %s (%s); mend that, or add the option "partial=true"`, portfolio.Omission(b.Lines), left[0].Remark)
	}
	profits, _, err := b.Profits(c.ctx, risk.Scenarios{SpotMoves: spots, VolMoves: vols, Days: days[0]})
	if err != nil {
		return cell.Grid{}, err
	}
	g := cell.Grid{Rows: len(spots), Cols: len(vols), Cells: make([]cell.Value, len(profits))}
	turned := c.arg(spotMovesParam).Cols > 1 && c.arg(volMovesParam).Cols <= 1
	if turned {
		g.Rows, g.Cols = g.Cols, g.Rows
	}
	for i, profit := range profits {
		if turned {
			i = i%len(vols)*len(spots) + i/len(vols)
		}
		g.Cells[i] = cell.Number(profit)
	}
	return g, nil
}
