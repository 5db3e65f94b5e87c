package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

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
	n = p.binary(0)
	if p.peek() != 0 || p.at < len(p.text) {
		p.fail("expected an operator or the end")
	}
	return n, nil
}

// peek skips white space and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	rest := strings.TrimLeftFunc(p.text[p.at:], unicode.IsSpace)
	p.at = len(p.text) - len(rest)
	if rest == "" {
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

// operator returns the node of the token that has just been taken, with its operands so far.
func (p *parser) operator(kind Kind, op string, left ...*Node) *Node {
	return &Node{Kind: kind, From: p.at - len(op), To: p.at, Text: op, Args: left}
}

func (n *Node) with(operand *Node) *Node {
	n.Args = append(n.Args, operand)
	return n
}

func (p *parser) binary(level int) *Node {
	if level == len(levels) {
		return p.unary()
	}
	n := p.binary(level + 1)
	for op := p.take(levels[level]...); op != ""; op = p.take(levels[level]...) {
		n = p.operator(Binary, op, n).with(p.binary(level + 1))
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
		return p.operator(Unary, op).with(p.unary())
	}
	for n := p.operand(); ; {
		end := p.at
		switch op := p.take("%", "#", ":"); {
		case op == ":":
			n = p.operator(Binary, op, n).with(p.operand())
		case op != "":
			n = p.operator(Unary, op, n)
		case p.at == end && p.next('(') && (n.Kind == Apply || n.Kind == Call && strings.HasSuffix(strings.ToUpper(n.Text), "LAMBDA")):
			n = &Node{Kind: Apply, From: end, To: end + 1, Args: []*Node{n}}
			p.arguments(n)
		case p.at > end && (n.Kind == Word || n.Kind == Table) && p.at < len(p.text) && isWordByte(p.text[p.at]):
			n = p.operator(Binary, " ", n).with(p.operand())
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
			n = p.operator(Binary, ",", n).with(p.binary(0))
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
