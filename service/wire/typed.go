package wire

import (
	"crypto/sha256"
	"encoding/json"
	"io"

	"snell/functions/cell"
	"snell/internal/problem"
)

// EncodeTyped is Encode for a client that shows dates and marks its own fields: a date
// is {"date":serial}, and an error cell has "problem" where its cause names one.
func EncodeTyped(w io.Writer, results []cell.Grid) error { return encode(w, results, true) }

func appendTyped(b []byte, v cell.Value) []byte {
	if v.IsDate() {
		return append(AppendCell(append(b, `{"date":`...), v), '}')
	}
	b = AppendCell(b, v)
	problems := problem.Of(v.Cause())
	if problems == nil {
		return b
	}
	first, _ := json.Marshal(problems[0]) // strings always marshal
	b = append(b[:len(b)-1], `,"problem":`...)
	return append(append(b, first...), '}')
}

// In1904 marks calls as those of a workbook whose dates count from 1904. The same
// arguments then mean other dates, so the keys change too.
func In1904(calls []Call) {
	for i := range calls {
		calls[i].Date1904 = true
		calls[i].Key = sha256.Sum256(append([]byte("1904"), calls[i].Key[:]...))
	}
}
