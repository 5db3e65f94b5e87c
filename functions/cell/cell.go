// Package cell holds what a spreadsheet cell can hold, and rectangles of cells.
// It is in the arguments layer. Arrays are written as Excel's formulas write them.
package cell

import (
	"math"
	"strconv"
	"strings"
)

// Kind is the type of a cell's content.
type Kind uint8

// The kinds of content.
const (
	KindBlank Kind = iota
	KindNumber
	KindText
	KindBool
	KindError
)

// Code is an error value as Excel spells it.
type Code string

// The errors that Snell returns. They are the only two for which Excel shows a message.
const (
	BadInput Code = "#VALUE!"
	NoValue  Code = "#N/A"
)

// Codes lists the error values that a cell can pass in.
var Codes = []Code{BadInput, NoValue, "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#CALC!"}

// Value is the content of a cell. The zero Value is blank. It is two words wide,
// since results run to millions of cells.
type Value struct {
	number float64
	detail *detail
}

// Size is the memory of a Value, in bytes.
const Size = 16

type detail struct {
	kind Kind
	code Code
	text string
	// cause is the error behind an error cell, if it is known.
	cause error
}

var (
	numberDetail = &detail{kind: KindNumber}
	dateDetail   = &detail{kind: KindNumber}
	boolDetail   = &detail{kind: KindBool}
	notFinite    = Error(NoValue, "the result is too large or too small to compute; check the sizes of the inputs")
)

// Empty is the empty text, which Excel shows as nothing. It shows a blank as 0.
var Empty = Text("")

// Number returns a numeric cell, or an error cell for NaN or an infinity.
func Number(x float64) Value {
	if !(math.Abs(x) <= math.MaxFloat64) {
		return notFinite
	}
	return Value{x + 0, numberDetail} // adding 0 turns −0 into 0
}

// Date returns a numeric cell that is known to hold the serial number of a date,
// so that it can be given to a workbook that counts from 1904.
func Date(serial float64) Value {
	v := Number(serial)
	if v.detail == numberDetail {
		v.detail = dateDetail
	}
	return v
}

// IsDate reports whether the cell was made by [Date].
func (v Value) IsDate() bool { return v.detail == dateDetail }

// Text returns a text cell.
func Text(s string) Value { return Value{detail: &detail{kind: KindText, text: s}} }

// Bool returns TRUE or FALSE.
func Bool(b bool) Value {
	if b {
		return Value{1, boolDetail}
	}
	return Value{0, boolDetail}
}

// Error returns an error cell.
func Error(code Code, message string) Value {
	return Value{detail: &detail{kind: KindError, code: code, text: message}}
}

// Kind returns the type of the content.
func (v Value) Kind() Kind {
	if v.detail == nil {
		return KindBlank
	}
	return v.detail.kind
}

// Float returns a numeric cell's number.
func (v Value) Float() (x float64, ok bool) {
	return v.number, v.detail == numberDetail || v.detail == dateDetail
}

// True reports whether the cell holds TRUE.
func (v Value) True() bool { return v.detail == boolDetail && v.number != 0 }

// IsBlank reports whether the cell looks empty: blank, or text of spaces alone.
func (v Value) IsBlank() bool {
	return v.detail == nil || v.detail.kind == KindText && strings.TrimSpace(v.detail.text) == ""
}

// IsVoid reports whether the cell is blank or 0, which is how some Excels send a blank.
func (v Value) IsVoid() bool { return v.detail == numberDetail && v.number == 0 || v.IsBlank() }

// Failure returns an error cell's code and message, or two empty strings.
func (v Value) Failure() (code Code, message string) {
	if v.Kind() != KindError {
		return "", ""
	}
	return v.detail.code, v.detail.text
}

// String returns the cell as a sheet would show it, with numbers in full precision.
func (v Value) String() string {
	switch v.Kind() {
	case KindNumber:
		return string(AppendNumber(nil, v.number))
	case KindText:
		return v.detail.text
	case KindBool:
		return strings.ToUpper(strconv.FormatBool(v.True()))
	case KindError:
		return string(v.detail.code)
	}
	return ""
}

// Quoted returns the cell for use in a message: text in quotes, and cut short.
func (v Value) Quoted() string {
	switch {
	case v.IsBlank():
		return "blank"
	case v.Kind() != KindText:
		return v.String()
	}
	text := []rune(v.detail.text)
	if len(text) > 40 {
		text = append(text[:40], '…')
	}
	return `"` + string(text) + `"`
}

// AppendNumber appends the shortest text that reads back as x, which is valid in
// JSON, CSV and xlsx alike.
func AppendNumber(b []byte, x float64) []byte {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}
