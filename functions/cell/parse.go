package cell

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// ParseNumber reads a number with a decimal point, an optional exponent and an
// optional percent sign. It refuses commas, whose meaning depends on the country.
func ParseNumber(text string) (x float64, ok bool) {
	text, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	if percent {
		text = strings.TrimSpace(text)
	}
	exponent := false
	for i := range len(text) {
		switch c := text[i]; {
		case c == 'e' || c == 'E':
			exponent = true
		case (c < '0' || c > '9') && c != '.' && c != '-' && c != '+':
			return 0, false // ParseFloat would take "inf", "nan" and hexadecimal
		}
	}
	if percent && !exponent {
		text, percent = text+"e-2", false // so that 4.1% is exactly 0.041
	}
	if text == "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	if percent {
		x /= 100
	}
	return x, err == nil && !math.IsInf(x, 0)
}

// Numeric returns the number in a cell, whether stored as a number or as text.
func (v Value) Numeric() (x float64, ok bool) {
	if v.Kind() == KindText {
		return ParseNumber(v.detail.text)
	}
	return v.Float()
}

// Parse reads text as a sheet does when it is typed into a cell.
func Parse(text string) Value {
	if x, ok := ParseNumber(text); ok {
		return Number(x)
	}
	switch word := strings.ToUpper(strings.TrimSpace(text)); {
	case word == "":
		return Value{}
	case word == "TRUE" || word == "FALSE":
		return Bool(word == "TRUE")
	case slices.Contains(Codes, Code(word)):
		return Error(Code(word), "")
	}
	return Text(text)
}
