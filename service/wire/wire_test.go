package wire

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/internal/problem"
	. "snell/internal/reference"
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

func decode(t *testing.T, calls, ranges string) []Call {
	t.Helper()
	return Must(Decode(t.Context(), []byte("\uFEFF {\r\n\t\"calls\" : ["+calls+`], "ranges":[`+ranges+"] } ")))
}

func TestArguments(t *testing.T) {
	for text, want := range map[string]string{
		`null`: ``, `[]`: ``, `[[]]`: ``, `-0.59E+2`: `-59`, `9e-1`: `0.9`, `"a\"\u00e9é"`: `"a""éé"`, `[true,false,null]`: `{TRUE;FALSE;""}`,
		`[[1,2],[3,4]]`: `{1,2;3,4}`, `{"ref":0}`: `7`, `{"ref": 1}`: `{8,9}`, `{"error":"#REF!","message":"m"}`: `#REF!`, `{"error":"other"}`: `#VALUE!`,
		`[[1],[2,3],[4,5,6]]`: "argument 2: row 2 has 2 cells and the first has 1", `{"ref":2}`: `argument 2: "ref" is 2`, `{"ref":3}`: `argument 2: "ref" is 3`,
	} {
		c := decode(t, `{"args":[5]},{"args":[6,`+text+`],"fn":"F"}`, `7,[[8,9]],{"ref":0}`)[1]
		if got := cell.Literal(c.Args[1]); c.Err == nil && got != want || c.Err != nil && (len(want) < 20 || !strings.HasPrefix(c.Err.Error(), want)) || c.Name != "F" || cell.Literal(c.Args[0]) != "6" {
			t.Errorf("%s is read as %s: %v", text, got, c.Err)
		}
	}
}

func TestBodiesThatAreRefused(t *testing.T) {
	args := func(text string) string { return `{"calls":[{"args":[` + text + `]}]}` }
	for body, want := range map[string]string{
		``: "at byte 0 of the request: expected {", `{}`: `no "calls"`, `{"calls":[]}x`: "the end", `{"calls":[],"calls":[]}`: "repeated", `{"calls":[{"f":1}]}`: `"f" is unknown`,
		`{"calls`: "at byte 2 of the request: this text has no closing quote", args(`"\x"`): "invalid", args("\"\t\""): "invalid", args(`1,`): "expected a cell",
		args(`01`): "expected ]", args(`1.`): "a digit", args(`-`): "a digit", args(`1e+`): "a digit", args(`1e999`): "too large", args(`[[[1]]]`): "expected a cell",
		args(`[{"ref":0}]`): `"ref" is unknown`, args(`{"ref":-1}`): "index", args(`{"ref":0.5}`): "index", args(`{"ref":1e9}`): "index",
		args(strings.Repeat("1,", 255) + "1"): "at most 255 arguments",
	} {
		if _, err := Decode(t.Context(), []byte(body)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s gives %v", body, err)
		}
	}
	if _, err := DecodeGrid(t.Context(), []byte("[1] 2")); err == nil {
		t.Error("a grid may have text after it")
	}
}

// Calls with one key get one result, so whatever can change a result must change the key.
func TestKeys(t *testing.T) {
	const calls = `{"fn":"A","args":[1,23]},{"fn":"B","args":[1,23]},{"fn":"A","args":[12,3]},{"fn":"A","args":[23,1]},{"fn":"A","args":[1,"23"]},
		{"fn":"A","args":[[1,23]]},{"fn":"A","args":[1,{"ref":0}]},{"fn":"B","args":[1,{"ref":0}]},{"fn":"A","args":[1,{"ref":1}]},{"fn":"A","args":[{"ref":0},1]},
		{"fn":"A","args":[{"ref":0},{"ref":1}]},{"fn":"A","args":[{"ref":1},{"ref":0}]}`
	first, in1904 := decode(t, calls, "5,6"), decode(t, calls, "5,6")
	In1904(in1904)
	seen := map[Key]bool{}
	for i, c := range slices.Concat(first, in1904, decode(t, calls, "7,8")[6:]) {
		if seen[c.Key] || c.Date1904 != (i/len(first) == 1) {
			t.Errorf("call %d has an earlier one's key, or the wrong dates", i)
		}
		seen[c.Key] = true
	}
	same := decode(t, `{"args":[1, 23],"fn":"A"},{"fn":"A","args":[1,{"ref":1}]}`, "6,5")
	if same[0].Key != first[0].Key || same[1].Key != first[6].Key {
		t.Error("a key depends on more than the content")
	}
}

func TestDecodingCountsItsMemory(t *testing.T) {
	const pool = 2 << 20
	for cells, want := range map[int]error{pool / 4 / cell.Size: nil, pool / cell.Size: budget.ErrTooLarge} {
		ctx, release := budget.NewPool(pool).Open(t.Context())
		if _, err := DecodeGrid(ctx, []byte("["+strings.Repeat("1,", cells)+"1]")); err != want {
			t.Errorf("%d cells give %v", cells, err)
		}
		release()
	}
}

func TestEncode(t *testing.T) {
	bad := cell.Failed(cell.BadInput, &problem.Problem{Kind: problem.Invalid, Message: "m"})
	results := []cell.Grid{cell.Of([][]any{{1.5, nil, `"`}, {true, cell.Date(9), bad}}), cell.Of(false)}
	var plain, typed strings.Builder
	Must(0, errors.Join(Encode(&plain, results), EncodeTyped(&typed, results)))
	const form = `{"results":[[[1.5,"","\""],[true,%s,{"error":"#VALUE!","message":"m"%s}]],[[false]]]}` + "\n"
	if plain.String() != fmt.Sprintf(form, "9", "") || typed.String() != fmt.Sprintf(form, `{"date":9}`, `,"problem":{"kind":"invalid","message":"m"}`) {
		t.Errorf("got %s and %s", &plain, &typed)
	}

	numbers := make([]float64, flushAt/4)
	for i := range numbers {
		numbers[i] = float64(i) / 7
	}
	var long bytes.Buffer
	var back struct{ Results [][][]float64 }
	Must(0, errors.Join(Encode(&long, []cell.Grid{cell.Of(numbers)}), json.Unmarshal(long.Bytes(), &back)))
	if !slices.Equal(slices.Concat(back.Results[0]...), numbers) {
		t.Error("a reply that is sent in pieces does not read back")
	}
}

// BenchmarkDecode sets the decoder beside encoding/json, which is spared the making of cells and keys.
func BenchmarkDecode(b *testing.B) {
	var calls, column []string
	for i := range 10_000 {
		strike := 80 + float64(i)/256
		calls, column = append(calls, fmt.Sprintf(`{"fn":"AMERPUT","args":[[[100]],[[%v]],[[0.5]],[[0.04]],[[0.01]],[[0.25]]]}`, strike)), append(column, fmt.Sprintf("[%v]", strike))
	}
	for _, c := range [][2]string{{"calls", strings.Join(calls, ",")}, {"range", `{"fn":"AMERPUT","args":[100,[` + strings.Join(column, ",") + `],0.5,0.04,0.01,0.25]}`}} {
		body := []byte(`{"calls":[` + c[1] + "]}")
		b.Run(c[0]+"/wire", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				Must(Decode(b.Context(), body))
			}
		})
		b.Run(c[0]+"/json", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				var request struct {
					Calls []struct {
						Fn   string
						Args []any
					}
				}
				Must(0, json.Unmarshal(body, &request))
			}
		})
	}
}
