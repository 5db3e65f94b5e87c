// Package wire reads and writes the JSON of POST /v1/evaluate.
//
// It is written out because the standard library's reflection costs more for each
// number than pricing an option does. Text with escapes still goes through encoding/json.
package wire

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"snell/functions/budget"
	"snell/functions/cell"
)

// Limits on one request.
const (
	MaxCalls = 200_000
	MaxArgs  = 255 // Excel's own limit
)

// Key identifies a call by its content.
type Key [sha256.Size]byte

// Call is one call of a batch.
type Call struct {
	Name string
	Args []cell.Grid
	Key  Key
	// Err is a fault in this call alone, such as a ragged grid. The rest of the batch goes on.
	Err error
	// Date1904 is set by [In1904].
	Date1904 bool
}

// argument is a grid, or a reference to one, with the text that it came from.
type argument struct {
	grid cell.Grid
	ref  int // index into the shared ranges, or −1
	text []byte
	err  error
}

type decoder struct {
	ctx   context.Context
	data  []byte
	at    int
	cells int
	slab  []cell.Value // from which single cells are cut
}

// failure carries an error out of the recursive descent.
type failure struct{ error }

func (d *decoder) fail(format string, args ...any) {
	panic(failure{fmt.Errorf("at byte %d of the request: "+format, append([]any{d.at}, args...)...)})
}

func catch(err *error) {
	if p := recover(); p != nil {
		f, ok := p.(failure)
		if !ok {
			panic(p)
		}
		*err = f.error
	}
}

// Decode reads {"calls":[{"fn":…,"args":[…]},…],"ranges":[…]}.
func Decode(ctx context.Context, body []byte) (calls []Call, err error) {
	defer catch(&err)
	d := &decoder{ctx: ctx, data: bytes.TrimPrefix(body, []byte("\uFEFF"))}
	var ranges, args []argument
	var ends []int // of each call's arguments in args
	d.object(func(key string) {
		switch {
		case key == "calls" && calls == nil:
			calls = []Call{}
			d.array(func() {
				if len(calls) == MaxCalls {
					d.fail("a request may hold at most %d calls; send the rest in another", MaxCalls)
				}
				calls = append(calls, Call{Name: d.call(&args)})
				ends = append(ends, len(args))
			})
		case key == "ranges":
			d.array(func() {
				if ranges = append(ranges, d.argument()); len(ranges) > MaxCalls {
					d.fail("a request may hold at most %d ranges", MaxCalls)
				}
			})
		default:
			d.fail(`the key %s is repeated or unknown; the keys are "calls" and "ranges"`, cell.Text(key).Quoted())
		}
	})
	if d.end(); calls == nil {
		d.fail(`there is no "calls" array`)
	}
	link(calls, ends, args, ranges)
	return calls, nil
}

// DecodeGrid reads a body that is one grid.
func DecodeGrid(ctx context.Context, body []byte) (_ cell.Grid, err error) {
	defer catch(&err)
	d := &decoder{ctx: ctx, data: body}
	a := d.argument()
	d.end()
	return a.grid, a.err
}

// link gives each call its arguments, with references resolved, and its key.
func link(calls []Call, ends []int, args, ranges []argument) {
	for i := range ranges {
		sum := sha256.Sum256(ranges[i].text)
		ranges[i].text = append([]byte{1}, sum[:]...) // no JSON begins with this byte
	}
	grids, hash, from := make([]cell.Grid, len(args)), sha256.New(), 0
	for i := range calls {
		c := &calls[i]
		hash.Reset()
		hash.Write(strconv.AppendQuote(c.Key[:0], c.Name))
		for j, a := range args[from:ends[i]] {
			if a.ref >= 0 && a.ref < len(ranges) && ranges[a.ref].ref < 0 {
				a = ranges[a.ref]
			} else if a.ref >= 0 {
				a.err = fmt.Errorf(`"ref" is %d, but the request has no grid at that place among its %d ranges`, a.ref, len(ranges))
			}
			if a.err != nil && c.Err == nil {
				c.Err = fmt.Errorf("argument %d: %w", j+1, a.err)
			}
			grids[from+j] = a.grid
			hash.Write(a.text)
			hash.Write(separator)
		}
		c.Args, from = grids[from:ends[i]:ends[i]], ends[i]
		hash.Sum(c.Key[:0])
	}
}

var separator = []byte{0}

// call reads one call, appends its arguments, and returns its function's name.
func (d *decoder) call(args *[]argument) (name string) {
	first := len(*args)
	d.object(func(key string) {
		switch key {
		case "fn":
			name = d.text()
		case "args":
			d.array(func() {
				if len(*args)-first == MaxArgs {
					d.fail("a call may have at most %d arguments", MaxArgs)
				}
				if len(*args) == cap(*args) { // append grows a long slice by only a quarter, and so copies it far more
					*args = slices.Grow(*args, len(*args))
				}
				*args = append(*args, d.argument())
			})
		default:
			d.fail(`the key %s is unknown; a call has "fn" and "args"`, cell.Text(key).Quoted())
		}
	})
	return name
}

// argument reads null, a cell, an array of rows, or {"ref":n}.
func (d *decoder) argument() argument {
	const overhead = 16 // the bookkeeping for an argument, in cells
	d.count(overhead)
	a := argument{ref: -1}
	first := d.peek()
	start := d.at
	switch first {
	case '[':
		d.array(func() {
			before := len(a.grid.Cells)
			if d.peek() == '[' {
				d.array(func() { a.grid.Cells = append(a.grid.Cells, d.cell(nil)) })
			} else {
				a.grid.Cells = append(a.grid.Cells, d.cell(nil)) // a flat array is a column
			}
			width := len(a.grid.Cells) - before
			if a.grid.Rows++; a.grid.Rows == 1 {
				a.grid.Cols = width
			} else if width != a.grid.Cols && a.err == nil {
				a.err = fmt.Errorf("row %d has %d cells and the first has %d, but a grid's rows must be equally long", a.grid.Rows, width, a.grid.Cols)
			}
		})
		if len(a.grid.Cells) == 0 {
			a.grid = cell.Grid{}
		}
	case 'n':
		d.cell(nil)
	default:
		if len(d.slab) == 0 {
			d.slab = make([]cell.Value, 64)
		}
		d.slab[0] = d.cell(&a.ref)
		a.grid, d.slab = cell.Grid{Rows: 1, Cols: 1, Cells: d.slab[:1:1]}, d.slab[1:]
	}
	a.text = d.data[start:d.at]
	return a
}

// count adds to the memory used, in cells, and reserves it a block at a time.
func (d *decoder) count(cells int) {
	const block = 1 << 14
	before := d.cells
	if d.cells += cells; d.cells/block == before/block {
		return
	}
	// Twice the size, since slices grow by copying.
	if err := budget.Take(d.ctx, 2*block*cell.Size); err != nil {
		panic(failure{err})
	}
}

// cell reads a cell. Where ref is not nil, {"ref":n} is allowed too.
func (d *decoder) cell(ref *int) cell.Value {
	d.count(1)
	switch c := d.peek(); {
	case c == '"':
		d.count(4)
		return cell.Text(d.text())
	case c == '{':
		d.count(4)
		return d.tagged(ref)
	case c == '-' || '0' <= c && c <= '9':
		return cell.Number(d.number())
	case d.word("null"):
		return cell.Value{}
	case d.word("true"):
		return cell.Bool(true)
	case d.word("false"):
		return cell.Bool(false)
	}
	d.fail("expected a cell: a number, text, true, false, null or an error")
	return cell.Value{}
}

func (d *decoder) tagged(ref *int) cell.Value {
	var code, message string
	d.object(func(key string) {
		switch {
		case key == "error":
			code = d.text()
		case key == "message":
			message = d.text()
		case key == "ref" && ref != nil:
			x := d.number()
			if *ref = int(x); x < 0 || x > MaxCalls || float64(*ref) != x {
				d.fail(`"ref" must be the index of a range`)
			}
		default:
			d.fail(`the key %s is unknown; an object is {"error":…,"message":…} or, for a whole argument, {"ref":…}`, cell.Text(key).Quoted())
		}
	})
	if !slices.Contains(cell.Codes, cell.Code(code)) {
		code = string(cell.BadInput)
	}
	return cell.Error(cell.Code(code), message)
}

// KeyOf returns the key of a call that came by another route, from text that determines it.
func KeyOf(text string) Key { return sha256.Sum256([]byte(text)) }
