package wire

import (
	"encoding/json"
	"io"
	"strconv"
	"sync"

	"snell/functions/cell"
)

// flushAt is the size at which output is sent on, so that a reply is never held whole.
const flushAt = 256 << 10

var buffers = sync.Pool{New: func() any { return new([flushAt + 4096]byte) }}

// Encode writes {"results":[grid,…]}.
func Encode(w io.Writer, results []cell.Grid) error { return encode(w, results, false) }

func encode(w io.Writer, results []cell.Grid, typed bool) error {
	space := buffers.Get().(*[flushAt + 4096]byte)
	defer buffers.Put(space)
	b := append(space[:0], `{"results":[`...)
	for i, g := range results {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(b, "[["...)
		col := 0
		for _, v := range g.Cells {
			if col == g.Cols {
				b, col = append(b, "],["...), 0
			} else if col > 0 {
				b = append(b, ',')
			}
			col++
			if typed {
				b = appendTyped(b, v)
			} else {
				b = AppendCell(b, v)
			}
			if len(b) >= flushAt {
				if _, err := w.Write(b); err != nil {
					return err
				}
				b = space[:0]
			}
		}
		b = append(b, "]]"...)
	}
	_, err := w.Write(append(b, "]}\n"...))
	return err
}

// AppendCell appends a cell as JSON. A blank is "", since Excel would show null as 0.
func AppendCell(b []byte, v cell.Value) []byte {
	if x, ok := v.Float(); ok {
		return cell.AppendNumber(b, x)
	}
	switch v.Kind() {
	case cell.KindBool:
		return strconv.AppendBool(b, v.True())
	case cell.KindError:
		code, message := v.Failure()
		b = appendText(append(b, `{"error":`...), string(code))
		return append(appendText(append(b, `,"message":`...), message), '}')
	}
	return appendText(b, v.String())
}

func appendText(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always marshals
	return append(b, quoted...)
}

// Grid is a grid that marshals as an array of rows.
type Grid cell.Grid

// MarshalJSON implements [json.Marshaler]. An omitted grid is null.
func (g Grid) MarshalJSON() ([]byte, error) {
	var rows [][]json.RawMessage
	for r := range g.Rows {
		var row []json.RawMessage
		for _, v := range cell.Grid(g).Row(r) {
			row = append(row, AppendCell(nil, v))
		}
		rows = append(rows, row)
	}
	return json.Marshal(rows)
}
