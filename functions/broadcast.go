package functions

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"snell/functions/cell"
	"snell/functions/parallel"
	"snell/functions/read"
)

// MaxCells bounds the cells of one result.
const MaxCells = 8_000_000

// ranged is a scalar parameter that was given a range.
type ranged struct {
	*Param
	cells            []cell.Value
	values           []float64 // NaN where the rule refuses the cell
	rowStep, colStep int       // 0 along a side of length 1
}

// spread is a call's scalar arguments, laid over the grid of its result.
type spread struct {
	rows, cols int
	tall, wide string // the arguments that set the shape
	fixed      inputs
	ranges     []ranged
	schedule   read.Schedule
	timed      bool // the function has an expiry
	gaps       bool // some row or column may be unused
}

// spread reads the scalar arguments. Equal shapes go cell by cell, and a row against
// a column makes a grid. A single value that is wrong fails the whole call.
func (c *call) spread() (*spread, error) {
	s := &spread{rows: 1, cols: 1}
	for i, p := range c.function.Params {
		if !p.Scalar() {
			continue
		}
		s.timed = s.timed || p == expiryParam
		g := cell.Single(cell.Value{})
		if i < len(c.args) && len(c.args[i].Cells) > 0 {
			g = c.args[i]
		}
		if len(g.Cells) == 1 {
			x, err := p.rule(p.Name, g.Cells[0])
			if err != nil {
				return nil, p.refusal(g.Cells[0], err)
			}
			p.set(&s.fixed, x)
			continue
		}

		r := ranged{Param: p, cells: g.Cells, values: make([]float64, len(g.Cells))}
		if g.Rows > 1 {
			if s.rows > 1 && s.rows != g.Rows {
				return nil, fmt.Errorf("%s has %d rows and %s has %d, but ranges must have the same shape, or be a row and a column", s.tall, s.rows, p.Name, g.Rows)
			}
			s.rows, s.tall, r.rowStep = g.Rows, p.Name, g.Cols
		}
		if g.Cols > 1 {
			if s.cols > 1 && s.cols != g.Cols {
				return nil, fmt.Errorf("%s has %d columns and %s has %d, but ranges must have the same shape, or be a row and a column", s.wide, s.cols, p.Name, g.Cols)
			}
			s.cols, s.wide, r.colStep = g.Cols, p.Name, 1
		}
		for j, v := range g.Cells {
			var err error
			if p.neverZero && v.IsVoid() {
				s.gaps, r.values[j] = true, math.NaN()
			} else if r.values[j], err = p.rule(p.Name, v); err != nil {
				r.values[j] = math.NaN()
			}
		}
		s.ranges = append(s.ranges, r)
	}
	var err error
	s.schedule, err = read.Dividends(c.arg(dividendsParam))
	return s, dividendsParam.rangeRefusal(err)
}

// unused reports whether a place belongs to a row of the user's table that is not
// filled in: its ranged cells are all blank or 0, and one of them could not be 0. In a
// grid, the row's own cells decide, and likewise the column's.
func (s *spread) unused(row, col int) bool {
	empty := func(counts func(*ranged) bool) (tell bool) {
		for i := range s.ranges {
			if r := &s.ranges[i]; counts(r) {
				if !r.cells[row*r.rowStep+col*r.colStep].IsVoid() {
					return false
				}
				tell = tell || r.neverZero
			}
		}
		return tell
	}
	return empty(func(r *ranged) bool { return r.rowStep > 0 }) || empty(func(r *ranged) bool { return r.colStep > 0 })
}

// load sets in, which starts as s.fixed, to the contract at a place.
func (s *spread) load(in *inputs, row, col int) (err error) {
	for i := range s.ranges {
		r := &s.ranges[i]
		j := row*r.rowStep + col*r.colStep
		if math.IsNaN(r.values[j]) {
			_, err = r.rule(r.Name, r.cells[j])
			return r.refusal(r.cells[j], err)
		}
		r.set(in, r.values[j])
	}
	if !s.timed {
		return nil
	}
	in.Expiry, err = in.clock.Expiry("expiry", in.time)
	if err != nil || s.schedule == nil {
		return expiryParam.rangeRefusal(err)
	}
	in.Dividends, err = s.schedule.Within(in.clock, in.Expiry)
	return dividendsParam.rangeRefusal(err)
}

// cost says how long one contract takes, which sets how work is shared out.
type cost bool

const (
	quick cost = false // about a microsecond, unless there are dividends
	heavy cost = true  // a millisecond or more
)

// fill computes width cells for each contract, on all cores. An error, or a panic,
// costs that contract's cells alone.
func (s *spread) fill(c *call, width int, work cost, f func(in *inputs, out []cell.Value) error) ([]cell.Value, error) {
	n := s.rows * s.cols
	if n*width > MaxCells {
		return nil, fmt.Errorf("the result would have %d cells, but the limit is %d; use smaller ranges", n*width, MaxCells)
	}
	if err := c.reserve(n * width); err != nil {
		return nil, err
	}
	cells := make([]cell.Value, n*width)
	setAll := func(i int, v cell.Value) {
		for j := range width {
			cells[i*width+j] = v
		}
	}
	// run returns how far it got, which is short of to after a panic.
	run := func(i, to int) (next int) {
		defer func() {
			if p := recover(); p != nil {
				setAll(i, fault(p))
				next = i + 1
			}
		}()
		in := s.fixed
		for row, col := i/s.cols, i%s.cols; i < to; i++ {
			if s.gaps && s.unused(row, col) {
				setAll(i, cell.Empty)
			} else if err := s.load(&in, row, col); err != nil {
				setAll(i, Failure(err))
			} else if err := f(&in, cells[i*width:(i+1)*width]); err != nil {
				setAll(i, Failure(err))
			}
			if col++; col == s.cols {
				row, col = row+1, 0
			}
		}
		return to
	}

	chunk := 128
	if work == heavy || s.schedule != nil {
		chunk = 1
	}
	err := parallel.For(c.ctx, n, chunk, func(from, to int) {
		for from < to {
			from = run(from, to)
		}
		if chunk == 1 {
			runtime.Gosched()
		}
	})
	if work == heavy && errors.Is(err, context.DeadlineExceeded) && cells[0].Kind() != cell.KindBlank {
		keepFinished(cells, err)
		return cells, nil
	}
	return cells, err
}

// keepFinished gives an error to the cells that time did not reach, so that the rest are not lost.
func keepFinished(cells []cell.Value, err error) {
	late := Failure(err)
	for i, v := range cells {
		if v.Kind() == cell.KindBlank {
			cells[i] = late
		}
	}
}

// each returns the evaluator of a function that gives one number for each contract.
func each(work cost, f func(in *inputs) (float64, error)) func(*call) (cell.Grid, error) {
	return func(c *call) (cell.Grid, error) {
		s, err := c.spread()
		if err != nil {
			return cell.Grid{}, err
		}
		cells, err := s.fill(c, 1, work, func(in *inputs, out []cell.Value) error {
			x, err := f(in)
			out[0] = cell.Number(x)
			return err
		})
		return cell.Grid{Rows: s.rows, Cols: s.cols, Cells: cells}, err
	}
}

// rows evaluates a function that gives a row of cells for each contract.
func (c *call) rows(width int, work cost, f func(in *inputs, out []cell.Value) error) (cell.Grid, error) {
	s, err := c.spread()
	if err != nil {
		return cell.Grid{}, err
	}
	if s.rows > 1 && s.cols > 1 {
		return cell.Grid{}, fmt.Errorf("%s has %d rows and %s has %d columns, but %s gives a row for each contract, so its ranges must all be columns or all be rows", s.tall, s.rows, s.wide, s.cols, c.function.Name)
	}
	cells, err := s.fill(c, width, work, f)
	return cell.Grid{Rows: s.rows * s.cols, Cols: width, Cells: cells}, err
}

// one returns the inputs of a function that takes a single contract.
func (c *call) one() (*inputs, error) {
	s, err := c.spread()
	if err != nil {
		return nil, err
	}
	if len(s.ranges) > 0 {
		return nil, errors.New(s.ranges[0].Name + " is a range, but " + c.function.Name + " takes one contract, so it must be a single value")
	}
	return &s.fixed, s.load(&s.fixed, 0, 0)
}
