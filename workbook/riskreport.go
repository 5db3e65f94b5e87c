package workbook

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"snell/functions/cell"
	"snell/internal/portfolio"
	"snell/internal/risk"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// riskReport is the workbook of snell risk.
type riskReport struct {
	Scenarios
	book    *portfolio.Book
	summary []string
	// For each horizon: the profits by spot move and vol move, and those by spot move with the vols as they are.
	grids, curves [][]float64
	byUnderlying  [][]float64 // today, with the vols as they are
}

func (r *riskReport) revalue(ctx context.Context) error {
	for _, days := range r.Days {
		grid, _, err1 := r.book.Profits(ctx, risk.Scenarios{SpotMoves: r.SpotMoves, VolMoves: r.VolMoves, Days: days})
		curve, groups, err2 := r.book.Profits(ctx, risk.Scenarios{SpotMoves: r.SpotMoves, VolMoves: []float64{0}, Days: days})
		if err := cmp.Or(err1, err2); err != nil {
			return err
		}
		r.grids, r.curves = append(r.grids, grid), append(r.curves, curve)
		if days == 0 {
			r.byUnderlying = groups
		}
	}
	return nil
}

// Formats of money, with losses in red, and of a move.
const (
	cents      = "#,##0.00;[Red]-#,##0.00;0.00"
	wholeMoney = "#,##0;[Red]-#,##0;0"
	moveFormat = "+0.0%;-0.0%;0.0%"
)

var (
	warningLook = &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Colour: "9C0006"}}
	moveHeader  = &sheet.Look{Like: -1, Number: moveFormat, Style: numberHeader.Style}

	positionFormats = map[string]string{"strike": "0.00#", "expiry": dateFormat, "value": cents,
		"delta": "#,##0.0;[Red]-#,##0.0;0.0", "gamma": cents, "theta": cents, "vega": cents, "rho": cents, "moneydelta": wholeMoney, "moneygamma": wholeMoney,
		"exercisegain": "0.0000", "price": "0.0000", "spot": "#,##0.00", "years": "0.0000", "rate": "0.00%", "yield": "0.00%", "vol": "0.0%"}
)

func (r *riskReport) write(w io.Writer) error {
	file, err := xlsx.New()
	if err != nil {
		return err
	}
	changes := xlsx.Changes{Patches: map[*sheet.Sheet]*sheet.Patch{}}
	for _, page := range []struct {
		name  string
		view  xlsx.View
		patch *sheet.Patch
	}{
		{"Summary", xlsx.View{NoGrid: true}, r.overview()},
		{"Positions", xlsx.View{FrozenRows: 1, FrozenCols: 4}, r.positions()},
		{"Scenarios", xlsx.View{NoGrid: true}, r.scenarios()},
	} {
		s, err := file.AddSheet(page.name, page.view)
		if err != nil {
			return err
		}
		changes.Patches[s] = page.patch
	}
	return file.Write(w, changes)
}

// patch returns the rows as the patch of a new sheet with columns of these widths.
func (l lines) patch(widths ...float64) *sheet.Patch {
	p := &sheet.Patch{Widths: map[int]float64{}, Width: len(widths)}
	for col, width := range widths {
		p.Widths[col] = width
	}
	for r, row := range l {
		p.Rows, p.Width = append(p.Rows, r), max(p.Width, len(row))
	}
	p.Edits = func(edits []sheet.Edit, r int) []sheet.Edit {
		for _, e := range l[r] {
			if !e.Value.IsBlank() {
				edits = append(edits, e)
			}
		}
		return edits
	}
	return p
}

// begin returns a sheet's title, and says what the totals leave out.
func (r *riskReport) begin(title, remark string) (l lines) {
	l.say(titleLook, title)
	l.say(remarkLook, remark)
	if omission := portfolio.Omission(r.book.Lines); omission != "" {
		l.say(warningLook, "Every total "+omission+". The sheet Positions says why.")
	}
	l.skip()
	return l
}

func numbers(xs ...float64) (cells []cell.Value) {
	for _, x := range xs {
		cells = append(cells, cell.Number(x))
	}
	return cells
}

func (r *riskReport) overview() *sheet.Patch {
	title := "Risk"
	if at := slices.IndexFunc(r.book.Lines, func(l *portfolio.Line) bool { return l.Date != 0 }); at >= 0 {
		title += " on " + r.book.Lines[at].Date.String()
	}
	l := r.begin(title, "Money delta is delta × spot, and money gamma its change for a move of 1%. Theta is a day's, and vega and rho a point's.")
	l.add([]*sheet.Look{textHeader, numberHeader}, cell.Texts("Underlying", "Spot", "Value", "Delta, shares", "Gamma, shares", "Money delta", "Money gamma", "Theta", "Vega", "Rho")...)
	var plain, bold []*sheet.Look
	for _, name := range []string{"", "spot", "value", "delta", "gamma", "moneydelta", "moneygamma", "theta", "vega", "rho"} {
		plain = append(plain, figureLook(positionFormats[name]))
		bold = append(bold, &sheet.Look{Like: -1, Number: positionFormats[name], Style: &sheet.Style{Bold: true, Align: "right", Fill: "E8EDF4"}})
	}
	plain[0], bold[0] = textLook, &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Indent: 1, Align: "left", Fill: "E8EDF4"}}
	row := func(name string, spot float64, f risk.Figures) []cell.Value {
		return append(cell.Texts(name), numbers(spot, f.Value, f.Delta, f.Gamma, f.MoneyDelta, f.MoneyGamma, f.Theta, f.Vega, f.Rho)...)
	}
	for _, g := range r.book.Groups {
		if at := slices.IndexFunc(g.Lines, func(l *portfolio.Line) bool { return l.Valued }); at >= 0 {
			l.add(plain, row(cmp.Or(g.Name, "unnamed"), g.Lines[at].Position.Spot, portfolio.Total(g.Lines))...)
		}
	}
	total := row("Total", 0, portfolio.Total(r.book.Lines))
	total[1], total[3], total[4] = cell.Text("–"), cell.Text("–"), cell.Text("–") // these do not add up over underlyings
	l.add(bold, total...)

	l.skip()
	l.say(headingLook, fmt.Sprintf("Exercise and assignment: tonight, and at the ex-dates of the next %d days if the spots stay", risk.Horizon))
	r.addDues(&l)
	l.skip()
	l.say(headingLook, "What Snell "+Version+" used and found")
	for _, line := range r.summary {
		for _, part := range wrap(line, 170) {
			l.say(textLook, part)
		}
	}
	return l.patch(14, 21, 15, 15, 15, 15, 15, 13, 13, 13, 70)
}

func (r *riskReport) addDues(l *lines) {
	dues := r.book.Dues()
	among := ""
	if unjudged := r.book.Unjudged(); unjudged != "" {
		l.say(warningLook, "N"+unjudged[1:]+".")
		among = " among the rest"
	}
	if dues == nil {
		l.say(textLook, "There is nothing to exercise"+among+", and no assignment is likely.")
		return
	}
	headers := []*sheet.Look{textHeader, textHeader, textHeader, numberHeader, numberHeader, numberHeader, numberHeader, numberHeader, numberHeader, numberHeader, textHeader}
	l.add(headers, cell.Texts("Night", "Action", "Underlying", "Expiry", "Strike", "Type", "Quantity", "Critical spot", "Gain a share", "At stake", "Why")...)
	looks := []*sheet.Look{textLook, textLook, textLook, rightLook, figureLook("0.00#"), rightLook, figureLook("General"), figureLook("#,##0.00"), figureLook("0.0000"), figureLook(cents), textLook}
	for _, d := range dues {
		l.add(looks, slices.Concat(cell.Texts(d.Night(), d.Action(), d.Underlying), []cell.Value{dateText(d.Contract.Expires.Day()), cell.Number(d.Strike), cell.Text(d.Type.String())},
			numbers(d.Quantity, d.Boundary, d.Gain, d.Stake), cell.Texts(d.Why()))...)
	}
}

func (r *riskReport) positions() *sheet.Patch {
	// The note goes last, where it can run on.
	names := portfolio.Columns()
	note := slices.Index(names, noteName)
	arranged := func(row []cell.Value) []cell.Value { return slices.Concat(row[:note], row[note+1:], row[note:note+1]) }
	header := arranged(cell.Texts(names...))
	var headers, looks []*sheet.Look
	var widths []float64
	for _, v := range header {
		head, look, width := numberHeader, figureLook(cmp.Or(positionFormats[v.String()], "General")), max(textWidth(len(v.String()))+2, 12)
		switch v.String() {
		case "underlying", "type":
			head, look = textHeader, textLook
		case noteName:
			head, look, width = textHeader, textLook, 100
		case "exercise":
			look = logicalLook
		case "value", "moneydelta":
			width = 16
		}
		headers, looks, widths = append(headers, head), append(looks, look), append(widths, width)
	}
	var l lines
	l.add(headers, header...)
	for _, line := range r.book.Lines {
		l.add(looks, arranged(line.Cells())...)
	}
	p := l.patch(widths...)
	area := sheet.Area{Bottom: len(l) - 1, Right: len(header) - 1}
	p.Filter, p.Heights = &area, map[int]float64{0: 32}
	p.Highlights = []sheet.Highlight{{Area: sheet.Area{Top: 1, Bottom: area.Bottom, Right: area.Right}, Col: slices.Index(names, "exercise")}}
	return p
}

func horizon(days float64) string {
	if days == 0 {
		return "Today"
	} else if days == 1 {
		return "In 1 day"
	}
	return fmt.Sprintf("In %g days", days)
}

// table adds a row for each spot move, under a header whose cells have a look.
func (r *riskReport) table(l *lines, heading string, look *sheet.Look, headers []cell.Value, profit func(move, col int) float64) (top int) {
	l.say(headingLook, heading)
	l.add([]*sheet.Look{numberHeader, look}, append(cell.Texts("Spot move"), headers...)...)
	top = len(*l)
	looks := []*sheet.Look{{Like: -1, Number: moveFormat, Style: &sheet.Style{Bold: true, Align: "right"}}, figureLook(wholeMoney)}
	for i, move := range r.SpotMoves {
		row := numbers(move)
		for col := range headers {
			row = append(row, cell.Number(profit(i, col)))
		}
		l.add(looks, row...)
	}
	l.skip()
	return top
}

func (r *riskReport) scenarios() *sheet.Patch {
	l := r.begin("Profit and loss", "Every spot moves by the same share. Each option is priced again, with dividends and early exercise; stock receives its dividends.")
	var names []string
	for _, days := range r.Days {
		names = append(names, horizon(days))
	}
	top := r.table(&l, "With the vols as they are", numberHeader, cell.Texts(names...), func(move, col int) float64 { return r.curves[col][move] })
	chart := &sheet.Smile{Title: "Profit and loss, with the vols as they are", Row: top - 2, Col: max(len(r.Days), len(r.VolMoves)) + 2,
		X: sheet.Axis{Title: "Move in every spot", Format: "0%"}, Y: sheet.Axis{Title: "Profit", Format: "#,##0"}}
	bottom := top + len(r.SpotMoves) - 1
	for i, name := range names {
		chart.Lines = append(chart.Lines, sheet.Line{Name: name, X: r.SpotMoves, Y: r.curves[i],
			XCells: sheet.Area{Top: top, Bottom: bottom}, YCells: sheet.Area{Top: top, Left: i + 1, Bottom: bottom, Right: i + 1}})
	}
	for i, name := range names {
		r.table(&l, name+", by move in every vol", moveHeader, numbers(r.VolMoves...), func(move, col int) float64 { return r.grids[i][move*len(r.VolMoves)+col] })
	}
	// Each underlying alone, those with most to lose first, as many as a sheet can show.
	const mostShown = 200
	order := make([]int, len(r.book.Groups))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(slices.Min(r.byUnderlying[a]), slices.Min(r.byUnderlying[b])) })
	var tickers []string
	for _, at := range order[:min(len(order), mostShown)] {
		tickers = append(tickers, cmp.Or(r.book.Groups[at].Name, "unnamed"))
	}
	if len(tickers) > 1 {
		r.table(&l, "Today, for each underlying alone; those with most to lose come first", numberHeader, cell.Texts(tickers...), func(move, col int) float64 { return r.byUnderlying[order[col]][move] })
	}
	p := l.patch(slices.Repeat([]float64{13}, 1+max(len(names), len(r.VolMoves), len(tickers)))...)
	p.Smile = chart
	return p
}
