// Package syntax parses formulas in Excel's syntax, as files store them: English
// names, and commas between arguments. It gives no meaning to names or references.
// It is in the arguments layer. The method is recursive descent, with the precedence of
// ECMA-376 part 1, section 18.17.2.2.
package syntax

import "fmt"

// Limits on a formula. The first is Excel's; Excel nests functions 64 deep.
const (
	MaxLength = 8192
	MaxDepth  = 200
)

// Kind is what a Node is.
type Kind uint8

// The kinds of node.
const (
	Omitted Kind = iota // an argument that is left out
	Number
	Text
	ErrorValue // such as #N/A
	Word       // a name, a reference such as $A1:B2, TRUE or FALSE
	Table      // Text[Spec]
	Call       // Text(Args…)
	Unary      // Text is - + % # or @
	Binary     // Text is the operator; "," is a union and " " an intersection
	Array      // Args holds its cells, in Rows rows
	Apply      // Args[0](Args[1:]…), as in LAMBDA(x,x+1)(2)
)

// Node is a piece of a formula.
type Node struct {
	Kind     Kind
	From, To int // the bytes of its own token, with any qualifier
	Text     string
	Sheet    string // what stands before a "!"
	Spec     string
	Value    float64
	Rows     int
	Args     []*Node
}

// Walk calls visit on the node and on all below it.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, arg := range n.Args {
		arg.Walk(visit)
	}
}

// Error is a fault at a place in a formula.
type Error struct {
	Formula string
	At      int // in bytes
	Problem string
}

// Error points at the place, by its number and by the text before it.
func (e *Error) Error() string {
	before := []rune(e.Formula[:e.At])
	if len(before) == 0 {
		return e.Problem + " at the start"
	}
	return fmt.Sprintf("%s at character %d, after %q", e.Problem, len(before)+1, string(before[max(len(before)-20, 0):]))
}
