package formula

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"

	"snell/functions/budget"
	"snell/functions/syntax"
	. "snell/internal/reference"
	"snell/workbook/xlsx"
)

// Any text is parsed or refused. As a formula it is then computed or listed, with no fault of ours,
// and the workbook that is written can be read.
func FuzzFormula(f *testing.F) {
	for line := range strings.Lines(strings.TrimSpace(examples)) {
		if text, _, _ := strings.Cut(line, " → "); !strings.Contains(text, "SUMPRODUCT") && !strings.Contains(text, "Factorial") {
			f.Add(text)
		}
	}
	f.Add(`SUMPRODUCT(--(T!A1:A70<>T!A2),Quotes[[#Data],[Strike]:[Value]])&amerput(100,Twice,0,0,0,0.2)&'S'!A1#%`)
	f.Add("SUM(T!#REF!)") // an error after a sheet's name once had no end
	f.Fuzz(func(t *testing.T, text string) {
		tree, err := syntax.Parse(text)
		if err != nil {
			_ = err.Error() // it quotes the text up to the fault
			return
		}
		slow := false
		tree.Walk(func(n *syntax.Node) {
			if n.From < 0 || n.From > n.To || n.To > len(text) {
				t.Fatalf("a token lies at %d to %d", n.From, n.To)
			}
			function, _ := spell(n)
			slow = slow || function != nil && function.Slow
		})
		if slow || !utf8.ValidString(text) {
			return
		}
		d := newDraft().column("T!A1", 90, 100, "put", nil, 110).column("H1", "Strike", 1, 2).name("Twice", "2*T!$A$1").
			array("B1", text, true, 0).formula("A2", text, 0).formula("A1", intrinsic("100+0*ISERROR(B1&A2)"), 1)
		d.table = "H1:I3"
		// The memory and the steps are bounded, so that a huge array is not taken for a hang.
		ctx, release := budget.NewPool(1 << 20).Open(&expiring{t.Context(), 80})
		defer release()
		file := Must(xlsx.Read(t.Context(), d.bytes(), xlsx.AsStored))
		outcome, err := Recalculate(ctx, file, testNow)
		if err != nil {
			return
		}
		for _, remark := range outcome.Left {
			if strings.Contains(remark.Text, "Snell failed") {
				t.Fatal(remark)
			}
		}
		var out bytes.Buffer
		Must(0, file.Write(&out, outcome.Changes))
		Must(xlsx.Read(t.Context(), out.Bytes(), xlsx.AsStored))
	})
}
