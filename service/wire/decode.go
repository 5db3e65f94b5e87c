// Package wire reads and writes the JSON of POST /v1/evaluate.
//
// It is written out because the standard library's reflection costs more for each
// number than pricing an option does. Text with escapes still goes through encoding/json.
// It is in the service layer. The grammar is that of RFC 8259, and BenchmarkDecode measures the gain.
package wire

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"hash"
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

// pending is an argument that names a shared range, which may come later in the request.
type pending struct{ call, arg, ref int }

type decoder struct {
	ctx   context.Context
	data  []byte
	at    int
	cells int
	slab  []cell.Value // from which single cells are cut

	calls   []Call
	pending []pending
	args    []cell.Grid // of the call in hand
	hash    hash.Hash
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
	d := &decoder{ctx: ctx, data: bytes.TrimPrefix(body, []byte("\uFEFF")), hash: sha256.New()}
	var ranges []argument
	d.object(func(key string) {
		switch {
		case key == "calls" && d.calls == nil:
			d.calls = []Call{}
			d.array(d.call)
		case key == "ranges":
			d.array(func() {
				d.count(callCells)
				if ranges = append(ranges, d.argument()); len(ranges) > MaxCalls {
					d.fail("a request may hold at most %d ranges", MaxCalls)
				}
			})
		default:
			d.fail(`the key %s is repeated or unknown; the keys are "calls" and "ranges"`, cell.Text(key).Quoted())
		}
	})
	d.end()
	if d.calls == nil {
		d.fail(`there is no "calls" array`)
	}
	d.link(ranges)
	return d.calls, nil
}

// DecodeGrid reads a body that is one grid.
func DecodeGrid(ctx context.Context, body []byte) (_ cell.Grid, err error) {
	defer catch(&err)
	d := &decoder{ctx: ctx, data: body}
	a := d.argument()
	d.end()
	return a.grid, a.err
}

// link gives the calls their shared ranges, and adds those to their keys.
func (d *decoder) link(ranges []argument) {
	sums := make([]Key, len(ranges))
	for i, r := range ranges {
		sums[i] = sha256.Sum256(r.text)
	}
	for _, p := range d.pending {
		c, a := &d.calls[p.call], argument{}
		sum := Key{}
		if p.ref < len(ranges) && ranges[p.ref].ref < 0 {
			a, sum = ranges[p.ref], sums[p.ref]
		} else {
			a.err = fmt.Errorf(`"ref" is %d, but the request has no grid at that place among its %d ranges`, p.ref, len(ranges))
		}
		c.Args[p.arg] = a.grid
		c.refuse(p.arg, a.err)
		d.hash.Reset()
		d.hash.Write(c.Key[:])
		d.hash.Write(sum[:])
		d.hash.Sum(c.Key[:0])
	}
}

func (c *Call) refuse(arg int, err error) {
	if err != nil && c.Err == nil {
		c.Err = fmt.Errorf("argument %d: %w", arg+1, err)
	}
}

// What a call and an argument hold beside their cells, counted in cells. A call's share covers
// its place in the scheduler and among the results.
const callCells, argumentCells = 24, 3

// Bytes that no JSON holds, for the text from which a key is made.
var separator, sharedRange = []byte{0}, []byte{1}

// call reads one call. Its key is the hash of its arguments as they were written, and of its name.
func (d *decoder) call() {
	if len(d.calls) == MaxCalls {
		d.fail("a request may hold at most %d calls; send the rest in another", MaxCalls)
	}
	d.count(callCells)
	d.calls, d.args = append(d.calls, Call{}), d.args[:0]
	c := &d.calls[len(d.calls)-1]
	d.hash.Reset()
	d.object(func(key string) {
		switch key {
		case "fn":
			c.Name = d.text()
		case "args":
			d.array(func() { d.addArgument(c) })
		default:
			d.fail(`the key %s is unknown; a call has "fn" and "args"`, cell.Text(key).Quoted())
		}
	})
	c.Args = slices.Clone(d.args)
	d.hash.Write(strconv.AppendQuote(c.Key[:0], c.Name))
	d.hash.Sum(c.Key[:0])
}

func (d *decoder) addArgument(c *Call) {
	if len(d.args) == MaxArgs {
		d.fail("a call may have at most %d arguments", MaxArgs)
	}
	a := d.argument()
	if a.ref >= 0 {
		d.pending, a.text = append(d.pending, pending{len(d.calls) - 1, len(d.args), a.ref}), sharedRange
	}
	c.refuse(len(d.args), a.err)
	d.args = append(d.args, a.grid)
	d.hash.Write(a.text)
	d.hash.Write(separator)
}

// argument reads null, a cell, an array of rows, or {"ref":n}.
func (d *decoder) argument() argument {
	d.count(argumentCells)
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
	if err := budget.Take(d.ctx, block*cell.Size); err != nil {
		panic(failure{err})
	}
}

// cell reads a cell. Where ref is not nil, {"ref":n} is allowed too.
func (d *decoder) cell(ref *int) cell.Value {
	if ref == nil {
		d.count(1) // an array grows by copying, so its cells count twice
	}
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
