package sheet

import "snell/internal/table"

// The ways in which text is not a number.
var (
	ErrNotANumber    = table.ErrNotANumber
	ErrAmbiguousMark = table.ErrAmbiguousMark
)

// ParseNumber reads a number as people write them: with a decimal point or comma,
// thousands separators, a currency sign, a percent sign, or brackets for a negative.
// Only a form such as 1,234 or 1.234 depends on decimal, which is 0 if unknown.
func ParseNumber(text string, decimal byte) (float64, error) { return table.ParseNumber(text, decimal) }

// Marks counts the numbers in a file that show which decimal mark it uses.
type Marks table.Marks

// Note counts a text, if it is such a number.
func (m *Marks) Note(text string) { (*table.Marks)(m).Note(text) }

// Decimal returns the mark that at least nine in ten of them use, or 0.
func (m *Marks) Decimal() byte { return (*table.Marks)(m).Decimal() }
