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
		`=-2^2^3`:               "(^ (^ (- 2) 2) 3)",
		`1+2*3%&"a""b"<>x`:      `(<> (& (+ 1 (* 2 (% 3))) a"b) x)`,
		`F(,'a b'!$A1:B2,1:3)`:  "(F  a b!$A1:B2 1:3)",
		`A1:INDEX(B:B,2)`:       "(: A1 (INDEX B:B 2))",
		`SUM((A1,B2 C3),T[@x])`: "(SUM (, A1 (  B2 C3)) T[@x])",
		`LAMBDA(x,x)(1)(2)`:     "( ( (LAMBDA x x) 1) 2)",
		`[1]!F(A1#)`:            "([1]!F (# A1))",
		`SUM(1)(2)`:             "expected an operator or the end at character 7",
		`{1,2;3}`:               "rows differ",
		`"a`:                    "never closed",
	} {
		n, err := Parse(formula)
		if err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", formula, err, want)
		} else if err == nil && bracketed(n) != want {
			t.Errorf("%s is read as %s, want %s", formula, bracketed(n), want)
		}
	}
}
