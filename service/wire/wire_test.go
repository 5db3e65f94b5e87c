package wire

import (
	"bytes"
	"encoding/json"
	"testing"

	"snell/functions/cell"
)

// Whatever is accepted must be JSON by the standard library's account, and must come back the same.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(`{"calls":[{"fn":"A","args":[-1.5e3,"\u00e9\n",true,null,[[1,{"error":"#N/A"}],[null,""]],[1,2],{"ref":0}]}], "ranges":[[[0]]]}`))
	f.Add([]byte(`{"calls":[{"args":[01]}]}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		calls, err := Decode(t.Context(), body)
		if err == nil && !json.Valid(bytes.TrimPrefix(body, []byte("\uFEFF"))) {
			t.Fatalf("%q was accepted", body)
		}
		for _, call := range calls {
			for _, g := range call.Args {
				if call.Err != nil {
					break
				}
				text, _ := json.Marshal(Grid(g))
				if back, err := DecodeGrid(t.Context(), text); err != nil || cell.Literal(back) != cell.Literal(g) {
					t.Fatalf("%s comes back as %s, %v", text, cell.Literal(back), err)
				}
			}
		}
	})
}
