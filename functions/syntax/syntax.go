// Package syntax parses formulas in Excel's syntax, as files store them: English
// names, and commas between arguments. It gives no meaning to names or references.
package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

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

type parser struct {
	text  string
	at    int
	depth int
}

func (p *parser) fail(problem string) { panic(&Error{p.text, p.at, problem}) }

// Parse reads a formula, with or without its "=". Its error is an [*Error].
func Parse(formula string) (n *Node, err error) {
	defer func() {
		if r := recover(); r != nil {
			fault, ok := r.(*Error)
			if !ok {
				panic(r)
			}
			n, err = nil, fault
		}
	}()
	p := &parser{text: formula}
	if utf8.RuneCountInString(formula) > MaxLength {
		p.fail(fmt.Sprintf("a formula may have at most %d characters; it is too long", MaxLength))
	}
	p.take("=")
	if n = p.binary(0); p.peek() != 0 || p.at < len(p.text) {
		p.fail("expected an operator or the end")
	}
	return n, nil
}

// peek skips white space and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	rest := strings.TrimLeftFunc(p.text[p.at:], unicode.IsSpace)
	if p.at = len(p.text) - len(rest); rest == "" {
		return 0
	}
	return rest[0]
}

// take consumes the first of the tokens that is next, and returns it or "".
func (p *parser) take(tokens ...string) string {
	p.peek()
	for _, token := range tokens {
		if strings.HasPrefix(p.text[p.at:], token) {
			p.at += len(token)
			return token
		}
	}
	return ""
}

func (p *parser) expect(token, wanted string) {
	if p.take(token) == "" {
		p.fail("expected " + wanted)
	}
}

// levels lists the operators from the loosest. All group from the left, even ^.
var levels = [][]string{{"<=", ">=", "<>", "<", ">", "="}, {"&"}, {"+", "-"}, {"*", "/"}, {"^"}}

func (p *parser) binary(level int) *Node {
	if level == len(levels) {
		return p.unary()
	}
	n := p.binary(level + 1)
	for op := p.take(levels[level]...); op != ""; op = p.take(levels[level]...) {
		n = &Node{Kind: Binary, From: p.at - len(op), To: p.at, Text: op, Args: []*Node{n, nil}}
		n.Args[1] = p.binary(level + 1)
	}
	return n
}

// unary reads a signed operand. As in Excel, the sign binds tighter than ^.
func (p *parser) unary() *Node {
	if p.depth++; p.depth > MaxDepth {
		p.fail(fmt.Sprintf("a formula may nest at most %d deep; it is too deep", MaxDepth))
	}
	defer func() { p.depth-- }()
	if op := p.take("-", "+", "@"); op != "" {
		return &Node{Kind: Unary, From: p.at - 1, To: p.at, Text: op, Args: []*Node{p.unary()}}
	}
	for n := p.operand(); ; {
		end := p.at
		switch op := p.take("%", "#", ":"); {
		case op == ":":
			n = &Node{Kind: Binary, From: end, To: p.at, Text: op, Args: []*Node{n, p.operand()}}
		case op != "":
			n = &Node{Kind: Unary, From: end, To: p.at, Text: op, Args: []*Node{n}}
		case p.at > end && (n.Kind == Word || n.Kind == Table) && p.at < len(p.text) && isWordByte(p.text[p.at]):
			n = &Node{Kind: Binary, From: end, To: p.at, Text: " ", Args: []*Node{n, p.operand()}}
		default:
			return n
		}
	}
}

func (p *parser) operand() *Node {
	c := p.peek()
	n := &Node{From: p.at}
	switch {
	case c == '(':
		p.at++
		for n = p.binary(0); p.take(",") != ""; {
			n = &Node{Kind: Binary, From: p.at - 1, To: p.at, Text: ",", Args: []*Node{n, p.binary(0)}}
		}
		p.expect(")", "an operator or a closing bracket")
		return n
	case c == '{':
		p.array(n)
	case c == '"':
		n.Kind, n.Text = Text, p.quoted('"')
	case c == '#':
		p.errorValue(n)
	case p.number(n):
	case c == '\'' || c == '[' || isWordByte(c):
		p.reference(n)
		return n
	default:
		p.fail("expected a value")
	}
	n.To = p.at
	return n
}

func isWordByte(c byte) bool {
	return c >= utf8.RuneSelf || 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || strings.IndexByte(`_.$\?`, c) >= 0
}

func (p *parser) skip(accept func(byte) bool) {
	for p.at < len(p.text) && accept(p.text[p.at]) {
		p.at++
	}
}

func (p *parser) next(c byte) bool { return p.at < len(p.text) && p.text[p.at] == c }

// number reads a number, unless the digits begin a reference such as 1:3.
func (p *parser) number(n *Node) bool {
	digit := func(c byte) bool { return '0' <= c && c <= '9' }
	p.skip(func(c byte) bool { return digit(c) || c == '.' })
	if mantissa := p.at; p.at > n.From && (p.next('e') || p.next('E')) {
		if p.at++; p.next('+') || p.next('-') {
			p.at++
		}
		exponent := p.at
		if p.skip(digit); p.at == exponent {
			p.at = mantissa
		}
	}
	x, err := strconv.ParseFloat(p.text[n.From:p.at], 64)
	if err != nil || p.next(':') {
		p.at = n.From
		return false
	}
	n.Kind, n.Value = Number, x
	return true
}

// quoted reads text between two marks, in which a doubled mark stands for one.
func (p *parser) quoted(mark byte) (text string) {
	for start := p.at; ; text += string(mark) {
		length := strings.IndexByte(p.text[p.at+1:], mark)
		if length < 0 {
			p.at = start
			p.fail("a quote is never closed")
		}
		text += p.text[p.at+1 : p.at+1+length]
		if p.at += length + 2; !p.next(mark) {
			return text
		}
	}
}

func (p *parser) errorValue(n *Node) {
	start := p.at
	p.at++
	if p.skip(func(c byte) bool { return isWordByte(c) || c == '/' }); p.next('!') {
		p.at++
	}
	n.Kind, n.Text = ErrorValue, strings.ToUpper(p.text[start:p.at])
	p.skip(func(c byte) bool { return isWordByte(c) || c == ':' }) // what is left of a reference to a deleted sheet
}

func (p *parser) array(n *Node) {
	n.Kind, n.Rows = Array, 1
	p.at++
	for width := 0; ; {
		n.Args = append(n.Args, p.unary())
		separator := p.take(",", ";", "}")
		if separator == "" {
			p.fail("expected a comma, a semicolon or }")
		}
		if separator == "," {
			continue
		}
		if n.Rows == 1 {
			width = len(n.Args)
		}
		if len(n.Args) != n.Rows*width {
			p.fail("the array's rows differ in length")
		}
		if separator == "}" {
			return
		}
		n.Rows++
	}
}

// brackets reads […], which may nest, and in which an apostrophe escapes the next character.
func (p *parser) brackets() string {
	for start, depth := p.at, 0; p.at < len(p.text); p.at++ {
		switch p.text[p.at] {
		case '\'':
			p.at++
		case '[':
			depth++
		case ']':
			if depth--; depth == 0 {
				p.at++
				return p.text[start+1 : p.at-1]
			}
		}
	}
	p.at = len(p.text)
	p.fail("expected ]")
	return ""
}

// word reads a name or a reference, with a second half after a colon unless that is a call.
func (p *parser) word() string {
	start := p.at
	p.skip(isWordByte)
	if colon := p.at; p.at > start && p.next(':') {
		p.at++
		if p.skip(isWordByte); p.at == colon+1 || p.next('(') || p.next('[') || p.next('!') && strings.ContainsAny(p.text[start:colon], "$") {
			p.at = colon
		}
	}
	return p.text[start:p.at]
}

// reference reads a name, a reference, a table's column or a call, with any sheet before it.
func (p *parser) reference(n *Node) {
	switch {
	case p.next('\''):
		n.Sheet = p.quoted('\'')
	case p.next('['): // another workbook, or a column of the table that the formula is in
		p.brackets()
		fallthrough
	default:
		p.word()
		n.Sheet = p.text[n.From:p.at]
	}
	if p.next('!') {
		if p.at++; p.next('#') {
			p.errorValue(n)
			return
		}
	} else {
		p.at, n.Sheet = n.From, ""
	}

	n.Kind, n.Text = Word, p.word()
	switch n.To = p.at; {
	case p.next('['):
		n.Kind, n.Spec = Table, p.brackets()
	case n.Text == "":
		p.fail("expected a name or a reference")
	case p.next('('):
		n.Kind = Call
		p.at++
		for more := p.peek() != ')'; more; more = p.take(",") != "" {
			if c := p.peek(); c == ',' || c == ')' {
				n.Args = append(n.Args, &Node{From: p.at, To: p.at})
			} else {
				n.Args = append(n.Args, p.binary(0))
			}
		}
		p.expect(")", "an operator, a comma or a closing bracket")
	}
}
