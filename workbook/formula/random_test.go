package formula

import (
	"fmt"
	"math"
	"slices"

	. "snell/internal/reference"
	"snell/workbook/sheet"
)

// model is a random workbook. Each column reads only those made before it, so the plain
// evaluation is done as each formula is written, in Go, with none of the engine's code.
type model struct {
	Dice
	ours, theirs *draft // theirs has no stored results, and only what LibreOffice knows
	columns      []*modelColumn
	formulas     []*modelCell // in the order in which they were made
}

type modelColumn struct {
	page  string
	col   int
	cells []*modelCell // nil for a blank
	spill bool
}

type modelCell struct {
	address string
	value   float64
	anchor  *modelCell // the formula that fills it, perhaps itself; nil for a constant
	term
}

// term is an expression.
type term struct {
	ours, theirs   string
	x              float64
	reads          []*modelCell // formulas
	snell, unknown bool         // in its own text
}

const modelRows = 6

func (c *modelColumn) address(row int) string { return c.page + "!" + sheet.Address(row, c.col) }

// span returns the term of some rows of a column, and the numbers in them.
func (c *modelColumn) span(text string, top, bottom int) (t term, numbers []float64) {
	t.ours, t.theirs = text, text
	for _, cell := range c.cells[top:min(bottom+1, len(c.cells))] {
		if cell != nil {
			numbers = append(numbers, cell.value)
		}
		if cell != nil && cell.anchor != nil {
			t.reads = append(t.reads, cell.anchor)
		}
	}
	return t, numbers
}

func combine(x float64, ours, theirs string, parts ...term) term {
	t := term{x: x}
	var a, b []any
	for _, p := range parts {
		a, b, t.reads = append(a, p.ours), append(b, p.theirs), append(t.reads, p.reads...)
		t.snell, t.unknown = t.snell || p.snell, t.unknown || p.unknown
	}
	if theirs == "" {
		theirs = ours
	}
	t.ours, t.theirs = fmt.Sprintf(ours, a...), fmt.Sprintf(theirs, b...)
	return t
}

func sum(x []float64) (total float64) {
	for _, y := range x {
		total += y
	}
	return total
}

// europeanPut is the Black-Scholes put on a spot of 100 for a year, at a rate of 0 and a vol of 20%.
func europeanPut(strike float64) float64 {
	below := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	d := math.Log(strike/100) / 0.2
	return strike*below(d+0.1) - 100*below(d-0.1)
}

const (
	ourPut   = `_xldudf_EUROPRICE("put",100,%[1]s,1,0,0,0.2)`
	theirPut = `((%[1]s)*NORMSDIST(LN((%[1]s)/100)/0.2+0.1)-100*NORMSDIST(LN((%[1]s)/100)/0.2-0.1))`
)

// leaf returns a term that reads earlier columns.
func (m *model) leaf() term {
	c, row := m.columns[m.IntN(len(m.columns))], m.IntN(modelRows)
	letters := sheet.Column(c.col)
	one, value := c.span(c.address(row), row, row)
	part, some := c.span(fmt.Sprintf("%s!%s$1:%[2]s%d", c.page, letters, row+1), 0, row)
	whole, all := c.span(fmt.Sprintf("%s!%s:%[2]s", c.page, letters), 0, modelRows)
	switch m.IntN(11) {
	case 0:
		return combine(sum(some), "SUM(%s)", "", part)
	case 1:
		return combine(sum(value), `INDIRECT("%s")`, "", one)
	case 2:
		one.ours, one.theirs = c.address(0), c.address(0)
		return combine(sum(value), fmt.Sprintf("OFFSET(%%s,%d,0)", row), "", one)
	case 3:
		return combine(sum(slices.DeleteFunc(all, func(x float64) bool { return x <= 3.0137 })), `SUMIF(%s,">$3.0137")`, `SUMIF(%s,">3.0137")`, whole)
	case 4:
		other := m.columns[m.IntN(len(m.columns))]
		second, _ := other.span(fmt.Sprintf("%s!%s:%[2]s", other.page, sheet.Column(other.col)), 0, modelRows)
		product := 0.0
		for r := range modelRows {
			_, a := c.span("", r, r)
			_, b := other.span("", r, r)
			product += sum(a) * sum(b)
		}
		return combine(product/50, "SUMPRODUCT(%s,%s)/50", "", whole, second)
	case 5:
		return combine(sum(some)+float64(row+1), "SUM(_xlfn.MAP(%s,_xlfn.LAMBDA(_xlpm.v,_xlpm.v+1)))", "SUMPRODUCT(%s+1)", part)
	case 6:
		if c.spill {
			whole.ours = "_xlfn.ANCHORARRAY(" + c.address(0) + ")"
		}
		return combine(float64(len(all)), "COUNT(%s)", "", whole)
	case 7: // a name that uses a later name
		name := fmt.Sprint("Name_", len(m.ours.names))
		for _, d := range []*draft{m.ours, m.theirs} {
			d.name(name, "2*"+name+"_inner").name(name+"_inner", fmt.Sprintf("%s!$%s$%d", c.page, letters, row+1))
		}
		one.ours, one.theirs = name, name
		return combine(2*sum(value), "%s", "", one)
	case 8:
		return term{ours: "YEARFRAC(TODAY(),46742,3)", theirs: "YEARFRAC(46377,46742,3)", x: 1}
	}
	return combine(sum(value), "%s", "", one)
}

func (m *model) term(depth int) term {
	if depth == 0 {
		return m.leaf()
	}
	a, b := m.term(depth-1), m.term(m.IntN(depth))
	switch m.IntN(24) / 4 {
	case 0:
		strike := combine(95+10/(1+math.Abs(a.x)), "95+10/(1+ABS(%s))", "", a)
		strike.snell = true
		return combine(europeanPut(strike.x), ourPut, theirPut, strike)
	case 1: // the two sides meet at the test, so that rounding cannot matter
		return combine(max(a.x, b.x), "IF(%[1]s>%[2]s,%[1]s+0,%[2]s+0)", "", a, b)
	case 2:
		return combine(a.x/2-b.x/4, "_xlfn.LAMBDA(_xlpm.a,_xlpm.b,_xlpm.a/2-_xlpm.b/4)(%s,%s)", "((%s)/2-(%s)/4)", a, b)
	case 3:
		if m.IntN(6) == 0 {
			a.unknown = true
			return combine(math.Tanh(a.x), "TANH(%s)", "", a)
		}
	}
	return combine((a.x+b.x)/2, "((%s+%s)/2)", "", a, b)
}

// spoiled returns a stored result: wrong as a rule, and sometimes right or missing.
func (m *model) spoiled(right float64) any {
	return []any{nil, right, right + 1, 0, -7.5, "stale"}[m.IntN(6)]
}

func (m *model) newFormula(address string, t term) *modelCell {
	c := &modelCell{address: address, value: t.x, term: t}
	c.anchor, m.formulas = c, append(m.formulas, c)
	return c
}

// addSpill fills a column with a spill whose stored size is that of another day.
func (m *model) addSpill(c *modelColumn) {
	t := m.leaf()
	rows, storedRows := 1+int(min(math.Abs(t.x)+0.137, modelRows-1)), 1+m.IntN(modelRows)
	t = combine(0, "90+5*_xlfn.SEQUENCE(1+INT(MIN(ABS(%s)+0.137,5)))", fmt.Sprintf("90+5*ROW(A1:A%d)+0*%%s", rows), t)
	value := func(x float64) float64 { return x }
	if m.IntN(2) == 0 {
		t.snell, value = true, europeanPut
		t = combine(0, ourPut, theirPut, t)
	}
	anchor := m.newFormula(c.address(0), t)
	c.cells[0], anchor.value, c.spill = anchor, value(95), true
	for row := 1; row < modelRows; row++ {
		if row < rows {
			c.cells[row] = &modelCell{address: c.address(row), value: value(95 + 5*float64(row)), anchor: anchor}
		}
		if row < storedRows {
			m.ours.column(c.address(row), 99)
		}
	}
	area := func(rows int) string { return c.address(0) + ":" + sheet.Address(rows-1, c.col) }
	m.ours.array(area(storedRows), t.ours, true, 99)
	m.theirs.array(area(rows), t.theirs, false, nil)
}

func newModel(seed uint64, columns int) *model {
	m := &model{Dice: NewDice(seed), ours: newDraft(), theirs: newDraft()}
	for i, place := range m.Perm(columns) { // so that the order of the sheets tells nothing
		c := &modelColumn{page: []string{"S", "T"}[place%2], col: 1 + place/2, cells: make([]*modelCell, modelRows)}
		if i > 0 && m.IntN(4) == 0 {
			m.addSpill(c)
		}
		for row := 0; row < modelRows && !c.spill; row++ {
			switch address, kind := c.address(row), m.IntN(5); {
			case kind == 0:
			case kind == 1 || i == 0:
				c.cells[row] = &modelCell{address: address, value: float64(m.IntN(60)) / 8}
				m.ours.column(address, c.cells[row].value)
				m.theirs.column(address, c.cells[row].value)
			default:
				t := m.term(m.IntN(3))
				c.cells[row] = m.newFormula(address, t)
				m.ours.formula(address, t.ours, m.spoiled(t.x))
				m.theirs.formula(address, t.theirs, nil)
			}
		}
		m.columns = append(m.columns, c)
	}
	return m
}
