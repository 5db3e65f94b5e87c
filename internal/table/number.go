package table

import (
	"errors"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"snell/functions/cell"
)

// The ways in which text is not a number.
var (
	ErrNotANumber    = errors.New("not a number")
	ErrAmbiguousMark = errors.New("could have a decimal mark or a thousands separator")
)

// ParseNumber reads a number as people write them: with a decimal point or comma,
// thousands separators, a currency sign, a percent sign, or brackets for a negative.
// Only a form such as 1,234 or 1.234 depends on decimal, which is 0 if unknown.
func ParseNumber(text string, decimal byte) (float64, error) {
	digits, mark, err := dissect(text)
	if mark == doubtful {
		if decimal == 0 {
			return 0, ErrAmbiguousMark
		}
		mark = decimal
	}
	if err != nil {
		return 0, err
	}
	x, ok := cell.ParseNumber(strings.Map(func(r rune) rune {
		switch {
		case r == rune(mark):
			return '.'
		case r == '.' || r == ',':
			return -1
		}
		return r
	}, digits))
	if !ok {
		return 0, ErrNotANumber
	}
	return x, nil
}

// doubtful stands for the decimal mark of a form such as 1,234.
const doubtful = '?'

var currencies = []string{"US$", "R$", "C$", "A$", "HK$", "USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD"}

// dissect strips a number to its sign, digits, marks, exponent and percent sign, and
// says which mark is the decimal one: '.', ',', doubtful, or 0 if it has no marks.
func dissect(text string) (digits string, mark byte, err error) {
	padding := func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) || unicode.Is(unicode.Cf, r) }
	text = strings.TrimPrefix(strings.TrimFunc(width.Fold.String(text), padding), "'")
	if len(text) > 40 || !strings.ContainsAny(text, "0123456789") {
		return "", 0, ErrNotANumber
	}
	sign := ""
	if inner, ok := strings.CutPrefix(text, "("); ok && strings.HasSuffix(inner, ")") {
		sign, text = "-", inner[:len(inner)-1]
	}
	for range 2 { // the sign may stand before the currency or after it
		for _, minus := range []string{"-", "\u2212", "\u2013", "+"} {
			if rest, ok := strings.CutPrefix(text, minus); ok && sign == "" {
				sign, text = "-", rest
				if minus == "+" {
					sign = "+"
				}
			}
		}
		for _, currency := range currencies {
			text = strings.TrimSuffix(strings.TrimPrefix(text, currency), currency)
		}
		text = strings.TrimFunc(text, padding)
	}

	end := strings.IndexAny(text, "eE%")
	if end < 0 {
		end = len(text)
	}
	body, tail := strings.TrimRightFunc(text[:end], unicode.IsSpace), text[end:]
	// groups are the runs of digits, and marks what stands between them.
	var marks []rune
	groups := []int{0}
	kept := []byte(sign)
	for _, r := range body {
		switch {
		case '0' <= r && r <= '9':
			groups[len(groups)-1]++
			kept = append(kept, byte(r))
		case r == '.' || r == ',':
			marks, groups, kept = append(marks, r), append(groups, 0), append(kept, byte(r))
		case r == '\'' || r == '’' || unicode.IsSpace(r):
			marks, groups = append(marks, ' '), append(groups, 0)
		default:
			return "", 0, ErrNotANumber
		}
	}

	n := len(marks)
	thousands := func(count int) bool { // whether the first count marks can be thousands separators
		for i := range count {
			lakh := marks[0] == ',' && groups[0] <= 2 && groups[i+1] == 2 && i < count-1 // India's 12,34,567
			if marks[i] != marks[0] || groups[i+1] != 3 && !lakh {
				return false
			}
		}
		return count == 0 || 1 <= groups[0] && groups[0] <= 3 && body[0] != '0'
	}
	switch {
	case n == 0 || marks[0] == ' ' && thousands(n):
	case n == 1 && thousands(1) && !strings.ContainsAny(tail, "eE"):
		mark = doubtful
	case n > 1 && thousands(n):
		mark = '.' + ',' - byte(marks[0])
	case marks[n-1] != ' ' && thousands(n-1) && (n == 1 || marks[n-1] != marks[0]):
		mark = byte(marks[n-1])
	default:
		return "", 0, ErrNotANumber
	}
	return string(kept) + tail, mark, nil
}

// Marks counts the numbers in a file that show which decimal mark it uses.
type Marks struct{ Points, Commas int }

// Note counts a text, if it is such a number.
func (m *Marks) Note(text string) {
	if !strings.ContainsAny(text, ".,") {
		return
	}
	switch _, mark, _ := dissect(text); mark {
	case '.':
		m.Points++
	case ',':
		m.Commas++
	}
}

// Decimal returns the mark that at least nine in ten of them use, or 0.
func (m *Marks) Decimal() byte {
	switch {
	case m.Points > 9*m.Commas:
		return '.'
	case m.Commas > 9*m.Points:
		return ','
	}
	return 0
}
