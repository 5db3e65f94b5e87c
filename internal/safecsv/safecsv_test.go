package safecsv

import (
	"encoding/csv"
	"strings"
	"testing"

	"snell/functions/cell"
)

func TestFormulas(t *testing.T) {
	for text, want := range map[string]bool{
		"=1+1": true, "@SUM(A1)": true, " \t=A1": true, "+A1": true, "-2+cmd|'x'!A0": true, "=": true, "-XYZ260320C100": true,
		"": false, "-": false, "--": false, "-9.82": false, "+1.02%": false, "-$1,234.50": false, "-1e-3": false, "a=b": false,
	} {
		if IsFormula(text) != want {
			t.Errorf("%q: want %v", text, want)
		}
	}
}

func TestDialects(t *testing.T) {
	row := []cell.Value{cell.Number(-1.5), cell.Text("a,b"), {}, cell.Text(`c;"d"`), cell.Text("=A1"), cell.Number(2)}
	for d, want := range map[Dialect]string{
		Plain: `-1.5,"a,b",,"c;""d""",'=A1,2`, {';', ','}: `-1,5;a,b;;"c;""d""";'=A1;2`, {',', ','}: `"-1,5","a,b",,"c;""d""",'=A1,2`,
	} {
		if got := string(d.AppendRow(nil, row)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzGrid has encoding/csv read back what was written.
func FuzzGrid(f *testing.F) {
	for _, seed := range []string{"plain", "a,\"b\"\nc", "=1", " ", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var out strings.Builder
		if err := WriteGrid(&out, cell.Of([][]any{{text, 0.25}, {1, text}})); err != nil {
			t.Fatal(err)
		}
		want := strings.ReplaceAll(cell.Text(text).String(), "\r\n", "\n") // as that reader has it
		if IsFormula(text) {
			want = "'" + want
		}
		rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
		if err != nil || len(rows) != 2 || rows[0][0] != want || rows[0][1] != "0.25" || rows[1][1] != want || IsFormula(rows[0][0]) {
			t.Errorf("%q reads back as %q, %v", out.String(), rows, err)
		}
	})
}
