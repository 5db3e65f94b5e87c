package portfolio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/internal/risk"
)

// Header names the columns of a position's row.
const Header = "underlying,type,strike,expiry,quantity,multiplier,value,delta,gamma,theta,vega,exercise,note," +
	"rho,moneydelta,moneygamma,exercisegain,price,spot,years,rate,yield,vol,account,row"

// Columns returns the names in Header.
func Columns() []string { return strings.Split(Header, ",") }

// record is a row, by the names of its columns.
type record map[string]cell.Value

func (r record) cells() (row []cell.Value) {
	for _, name := range Columns() {
		row = append(row, r[name])
	}
	return row
}

func (r record) set(name string, x float64) {
	if !math.IsNaN(x) {
		r[name] = cell.Number(x)
	}
}

func (r record) setFigures(f risk.Figures) {
	for name, x := range map[string]float64{"value": f.Value, "delta": f.Delta, "gamma": f.Gamma, "theta": f.Theta, "vega": f.Vega, "rho": f.Rho,
		"moneydelta": f.MoneyDelta, "moneygamma": f.MoneyGamma} {
		r.set(name, x)
	}
}

// Cells returns the line's row. What it does not have is blank.
func (l *Line) Cells() []cell.Value {
	r, p := record{"underlying": cell.Text(l.Underlying), "note": cell.Text(l.Remark)}, &l.Position
	r.set("quantity", l.Quantity)
	r.set("multiplier", l.Size)
	r.set("account", float64(l.AccountIndex))
	r.set("row", float64(l.Row+1))
	if l.Stock {
		r["type"] = cell.Text("stock")
	} else if l.Type != 0 {
		r["type"] = cell.Text(l.Type.String())
		r.set("strike", l.Strike)
		r.set("years", l.Expiry)
	}
	if l.Expires != 0 && !l.Stock {
		r["expiry"] = cell.Date(float64(l.Expires))
	}
	if !l.Valued {
		r["note"] = cell.Text("left out: " + l.Remark)
		return r.cells()
	}
	r.setFigures(l.Figures)
	r.set("price", l.Price)
	r.set("spot", p.Spot)
	if !l.Stock {
		r["exercise"] = cell.Bool(l.Tonight.Exercise)
		r.set("rate", p.Rate)
		r.set("yield", p.Yield)
		r.set("vol", p.Vol)
	}
	if !l.Stock && p.Style == option.American {
		r.set("exercisegain", l.Tonight.Gain)
	}
	return r.cells()
}

// Totals returns a row for each underlying, if there are several, and one for the whole book.
// Shares of different stocks are not added up.
func (b *Book) Totals() (rows [][]cell.Value) {
	total := func(name string, lines []*Line, shares bool) {
		r := record{"underlying": cell.Text(name), "type": cell.Text("total"), "note": cell.Text(Omission(lines))}
		r.setFigures(Total(lines))
		if len(LeftOut(lines)) == len(lines) {
			r = record{"underlying": r["underlying"], "type": r["type"], "note": r["note"]}
		} else if !shares {
			delete(r, "delta")
			delete(r, "gamma")
		}
		rows = append(rows, r.cells())
	}
	for _, g := range b.Groups {
		if len(b.Groups) > 1 {
			total(g.Name, g.Lines, true)
		}
	}
	total("all", b.Lines, len(b.Groups) == 1)
	return rows
}

// Omission says which of some lines their total leaves out, or is "".
func Omission(lines []*Line) string {
	const mostNamed = 3
	left := LeftOut(lines)
	var names []string
	for _, l := range left[:min(len(left), mostNamed)] {
		names = append(names, l.Name())
	}
	if len(left) > mostNamed {
		names = append(names, fmt.Sprintf("%d more", len(left)-mostNamed))
	}
	if names == nil {
		return ""
	}
	return "leaves out " + strings.Join(names, ", ")
}

// Due is an exercise to make, or an assignment to expect.
type Due struct {
	*Line
	risk.Notice
}

// Dues returns tonight's, then those of the ex-dates ahead, each night's with the most at stake first.
func (b *Book) Dues() (dues []Due) {
	for _, l := range b.Lines {
		for _, n := range []risk.Notice{l.Tonight, l.Later} {
			if n.Exercise && l.Quantity != 0 {
				dues = append(dues, Due{l, n})
			}
		}
	}
	slices.SortStableFunc(dues, func(a, b Due) int {
		return cmp.Or(cmp.Compare(a.Notice.Years, b.Notice.Years), cmp.Compare(b.Stake, a.Stake))
	})
	return dues
}

// Unjudged says how many options have no advice because they were left out, or is "".
func (b *Book) Unjudged() string {
	left := slices.DeleteFunc(LeftOut(b.Lines), func(l *Line) bool { return l.Stock || l.Quantity == 0 })
	if len(left) == 0 {
		return ""
	}
	return "nothing is known of the exercise or assignment of " + count(len(left), "position") + " left out"
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Night returns "tonight", or the day.
func (d Due) Night() string {
	if d.Notice.Years == 0 {
		return "tonight"
	}
	return d.day(d.Notice.Years)
}

func (d Due) day(years float64) string {
	if now := d.Position.Now; now != 0 {
		return now.After(years).Day().String()
	}
	return read.Clock{}.Describe(years)
}

// Action returns what the position's owner should do or expect.
func (d Due) Action() string {
	if d.Quantity < 0 {
		return "expect assignment"
	}
	return "exercise"
}

// Why gives the reason, and says if selling pays more.
func (d Due) Why() (why string) {
	p := &d.Position
	switch {
	case d.Notice.Expires:
		why = "it expires in the money"
	case d.ExDate > 0 && d.Type == option.Call:
		why = "the stock goes ex-dividend on " + d.day(d.ExDate)
	case d.ExDate > 0:
		why = "the dividend of " + d.day(d.ExDate) + " has then left the stock"
	case d.Type == option.Put:
		why = "the interest on the strike is worth more than the time value"
	default:
		why = "the stock's yield is worth more than the time value"
	}
	if more := p.Bid - p.Payoff(p.Spot); d.Notice.Years == 0 && d.Quantity > 0 && more >= 0.005 {
		why += fmt.Sprintf("; but the bid pays %.2f a share more, so sell it", more)
	} else if more := d.Quote - p.Payoff(p.Spot); d.Notice.Years == 0 && math.IsNaN(p.Bid) && !d.FromChain && more >= 0.05 {
		why += fmt.Sprintf("; but its own price is %.2f a share above its exercise value", more)
	}
	return why
}
