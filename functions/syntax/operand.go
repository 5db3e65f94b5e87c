package syntax

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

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
	mantissa := p.at
	if p.at > n.From && (p.next('e') || p.next('E')) {
		p.at++
		if p.next('+') || p.next('-') {
			p.at++
		}
		exponent := p.at
		p.skip(digit)
		if p.at == exponent {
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
		p.at += length + 2
		if !p.next(mark) {
			return text
		}
	}
}

func (p *parser) errorValue(n *Node) {
	start := p.at
	p.at++
	p.skip(func(c byte) bool { return isWordByte(c) || c == '/' })
	if p.next('!') {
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
	colon := p.at
	if p.at > start && p.next(':') {
		p.at++
		p.skip(isWordByte)
		if p.at == colon+1 || p.next('(') || p.next('[') || p.next('!') && strings.ContainsAny(p.text[start:colon], "$") {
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
		p.at++
		if p.next('#') {
			p.errorValue(n)
			n.To = p.at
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
		p.arguments(n)
	}
}

// arguments reads a list in brackets, and adds it to a node's.
func (p *parser) arguments(n *Node) {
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
