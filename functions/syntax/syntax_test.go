package syntax

import (
	"fmt"
	"strings"
	"testing"
)

// bracketed writes a tree with every operator first.
func bracketed(n *Node) string {
	text := n.Text
	switch {
	case n.Kind == Number:
		text = fmt.Sprint(n.Value)
	case n.Kind == Table:
		text += "[" + n.Spec + "]"
	case n.Sheet != "":
		text = n.Sheet + "!" + text
	}
	if n.Args == nil {
		return text
	}
	for _, arg := range n.Args {
		text += " " + bracketed(arg)
	}
	return "(" + text + ")"
}

// The precedence is that of ECMA-376 part 1, 18.17.2.2.
func TestParse(t *testing.T) {
	for formula, want := range map[string]string{
		`=-2^2^3`:                         "(^ (^ (- 2) 2) 3)",
		`1+2*3%&"a""b"<>x`:                `(<> (& (+ 1 (* 2 (% 3))) a"b) x)`,
		`F(,'a b'!$A1:B2,1:3)`:            "(F  a b!$A1:B2 1:3)",
		`A1:INDEX(B:B,2)`:                 "(: A1 (INDEX B:B 2))",
		`SUM((A1,B2 C3),T[@x])`:           "(SUM (, A1 (  B2 C3)) T[@x])",
		`LAMBDA(x,x)(1)(2)`:               "( ( (LAMBDA x x) 1) 2)",
		`[1]!F(A1#)`:                      "([1]!F (# A1))",
		`SUM(1)(2)`:                       "expected an operator or the end at character 7",
		`{1,2;3}`:                         "rows differ",
		`"a`:                              "a quote is never closed at the start",
		`1.5E+3-.5e2/2e-1`:                "(- 1500 (/ 50 0.2))",
		`1e`:                              "at character 2",
		` a <= b >= +c = @d `:             "(= (>= (<= a b) (+ c)) (@ d))",
		`IF(#div/0!,#REF!A1:B2,S!#REF!,)`: "(IF #DIV/0! #REF! S!#REF! )",
		`F()`:                             "F",
		`'it''s'!A1+Jan:Dec!z9`:           "(+ it's!A1 Jan:Dec!z9)",
		`$A$1:S!B2`:                       "(: $A$1 S!B2)",
		`A1:T[x]`:                         "(: A1 T[x])",
		`A1:(B2)`:                         "(: A1 B2)",
		`T[[#All],[a']b]] größe`:          "(  T[[#All],[a']b]] größe)",
		`[@x]`:                            "[@x]",
		`{1,-2;"a",TRUE}`:                 "( 1 (- 2) a TRUE)",
		`{1 2}`:                           "expected a comma, a semicolon or }",
		`T[x`:                             "expected ] at character 4",
		`S!`:                              "expected a name or a reference",
		`F(1`:                             "a comma or a closing bracket",
		`(1`:                              "an operator or a closing bracket",
		"1\x00":                           "expected an operator or the end",
		`é+123456789+123456789+*`:         `expected a value at character 23, after "123456789+123456789+"`,
	} {
		n, err := Parse(formula)
		if err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", formula, err, want)
		} else if err == nil && bracketed(n) != want {
			t.Errorf("%s is read as %s, want %s", formula, bracketed(n), want)
		}
	}
}

// Formulas are rewritten by these places, so each must be exactly its node's token.
func TestPlaces(t *testing.T) {
	const formula = `= -'a b'!F( {1;2}, x:G(), "t" ) <= 50%`
	n, err := Parse(formula)
	if err != nil {
		t.Fatal(err)
	}
	var tokens []string
	n.Walk(func(n *Node) { tokens = append(tokens, formula[n.From:n.To]+strings.Repeat("↓", n.Rows)) })
	if got, want := strings.Join(tokens, " "), `<= - 'a b'!F {1;2}↓↓ 1 2 : x G "t" % 50`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLimits(t *testing.T) {
	for formula, fits := range map[string]bool{
		strings.Repeat("é", 8192): true, strings.Repeat("a", 8193): false,
		strings.Repeat("-", MaxDepth-1) + "1": true, strings.Repeat("-", MaxDepth) + "1": false, strings.Repeat("1+", 2*MaxDepth) + "1": true,
	} {
		if _, err := Parse(formula); (err == nil) != fits {
			t.Errorf("%.20s, of %d bytes: %v", formula, len(formula), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`=LAMBDA(x,'a b'!$A1:B2 T[[#All],[x]]&"a""b")({1,-2e3;#N/A,TRUE},,[1]!F(A1#)%)`)
	f.Add("0&A!#")
	f.Fuzz(func(t *testing.T, formula string) {
		n, err := Parse(formula)
		if err != nil {
			if err.Error() == "" {
				t.Fatal("the error says nothing")
			}
			return
		}
		n.Walk(func(n *Node) {
			if !(0 <= n.From && n.From <= n.To && n.To <= len(formula)) || n.Kind == Array && len(n.Args)%n.Rows != 0 {
				t.Fatalf("%q has the node %+v", formula, n)
			}
		})
	})
}
