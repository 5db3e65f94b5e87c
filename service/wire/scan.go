package wire

import (
	"bytes"
	"encoding/json"
	"strconv"
)

// peek skips white space and returns the next byte, or 0 at the end.
func (d *decoder) peek() byte {
	for ; d.at < len(d.data); d.at++ {
		if c := d.data[d.at]; c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

func (d *decoder) expect(c byte) {
	if d.peek() != c {
		d.fail("expected %c", c)
	}
	d.at++
}

func (d *decoder) end() {
	d.peek()
	if d.at < len(d.data) {
		d.fail("expected the end of the body")
	}
}

// word consumes the word if it is next.
func (d *decoder) word(word string) bool {
	ok := bytes.HasPrefix(d.data[d.at:], []byte(word))
	if ok {
		d.at += len(word)
	}
	return ok
}

// list reads items, split by commas, between two brackets.
func (d *decoder) list(open, shut byte, item func()) {
	d.expect(open)
	if d.peek() != shut {
		for item(); d.peek() == ','; item() {
			d.at++
		}
	}
	d.expect(shut)
}

func (d *decoder) array(item func()) { d.list('[', ']', item) }

func (d *decoder) object(value func(key string)) {
	d.list('{', '}', func() {
		key := d.text()
		d.expect(':')
		value(key)
	})
}

func (d *decoder) text() string {
	d.expect('"')
	start, plain := d.at, true
	for ; d.at < len(d.data); d.at++ {
		switch c := d.data[d.at]; {
		case c == '"':
			d.at++
			if plain {
				return string(d.data[start : d.at-1])
			}
			var s string
			if err := json.Unmarshal(d.data[start-1:d.at], &s); err != nil {
				d.fail("%v", err)
			}
			return s
		case c == '\\':
			d.at++
			plain = false
		case c < ' ' || c > '~':
			plain = false
		}
	}
	d.at = start
	d.fail("this text has no closing quote")
	return ""
}

// skip consumes the next byte if it is a or b.
func (d *decoder) skip(a, b byte) bool {
	ok := d.at < len(d.data) && (d.data[d.at] == a || d.data[d.at] == b)
	if ok {
		d.at++
	}
	return ok
}

func (d *decoder) digits() {
	start := d.at
	for d.at < len(d.data) && d.data[d.at]-'0' <= 9 {
		d.at++
	}
	if d.at == start {
		d.fail("expected a digit")
	}
}

func (d *decoder) number() float64 {
	d.peek()
	start := d.at
	d.skip('-', '-')
	if !d.skip('0', '0') {
		d.digits()
	}
	if d.skip('.', '.') {
		d.digits()
	}
	if d.skip('e', 'E') {
		d.skip('+', '-')
		d.digits()
	}
	x, err := strconv.ParseFloat(string(d.data[start:d.at]), 64)
	if err != nil {
		d.fail("the number is too large")
	}
	return x
}
