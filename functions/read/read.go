// Package read turns cells into the numbers that the pricers take, and refuses
// likely slips. Every error names the argument, the value received and what is
// accepted. The functions in cells and the rows of a filled chain share these rules. It belongs
// to the arguments layer, and leaves the layout of a table to package records.
package read

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/option"
)

// Rule reads one cell as the argument with this name.
type Rule func(name string, v cell.Value) (float64, error)

// Refuse returns the error for an argument whose cell is not what is wanted. An
// error cell is passed on: #N/A stays #N/A.
func Refuse(name string, v cell.Value, wanted string) error {
	code, message := v.Failure()
	if code == "" {
		return fmt.Errorf("%s is %s, but must be %s", name, v.Quoted(), wanted)
	}
	text := fmt.Sprintf("%s is %s, but must be %s", name, code, wanted)
	if message != "" {
		text += " (" + message + ")"
	}
	if code == cell.NoValue {
		return option.NoValue(text)
	}
	return errors.New(text)
}

// Within returns the rule for a number from low to high.
func Within(low, high float64) Rule {
	return func(name string, v cell.Value) (float64, error) {
		x, ok := v.Numeric()
		if !ok || x < low || x > high {
			return 0, Refuse(name, v, fmt.Sprintf("a number from %g to %g", low, high))
		}
		return x, nil
	}
}

// Count returns the rule for a whole number from low to high.
func Count(low, high int) Rule {
	return func(name string, v cell.Value) (float64, error) {
		x, ok := v.Numeric()
		if !ok || x != math.Trunc(x) || x < float64(low) || x > float64(high) {
			return 0, Refuse(name, v, fmt.Sprintf("a whole number from %d to %d", low, high))
		}
		return x, nil
	}
}

// Or returns a rule that gives fallback for a blank cell, or for 0, which is how
// some Excels send a blank.
func (r Rule) Or(fallback float64) Rule {
	return func(name string, v cell.Value) (float64, error) {
		if v.IsVoid() {
			return fallback, nil
		}
		return r(name, v)
	}
}

// Amounts of money lie within these sizes, so that no ratio of two can overflow.
const smallestAmount, largestAmount = 1e-50, 1e50

// Positive reads a spot, a strike or the like.
func Positive(name string, v cell.Value) (float64, error) {
	x, ok := v.Numeric()
	switch {
	case !ok || x <= 0:
		return 0, Refuse(name, v, "a positive number")
	case x < smallestAmount || x > largestAmount:
		return 0, Refuse(name, v, "between 1e-50 and 1e50")
	}
	return x, nil
}

// Amount reads a price or a payment, which may be 0.
func Amount(name string, v cell.Value) (float64, error) {
	x, ok := v.Numeric()
	if !ok || x < 0 || x > largestAmount {
		return 0, Refuse(name, v, "an amount of 0 or more")
	}
	return x, nil
}

// Rate reads a rate or a yield. A blank is 0.
func Rate(name string, v cell.Value) (float64, error) {
	x, ok := v.Numeric()
	switch {
	case !ok && v.IsBlank():
		return 0, nil
	case !ok:
		return 0, Refuse(name, v, "a number, such as 0.05 for 5%")
	case math.Abs(x) >= 1:
		return 0, Refuse(name, v, fmt.Sprintf("between -1 and 1; if it is a percentage, write %.10g", x/100))
	}
	return x, nil
}

// Vol reads a volatility.
func Vol(name string, v cell.Value) (float64, error) {
	x, ok := v.Numeric()
	switch {
	case ok && x == 0:
		return 0, Refuse(name, v, "above 0; a blank cell can arrive as 0, so for no volatility use a tiny one, such as 1e-9")
	case !ok || x < 0:
		return 0, Refuse(name, v, "a positive number, such as 0.2 for 20%")
	case x > option.MaxVol:
		return 0, Refuse(name, v, fmt.Sprintf("at most %g; if it is a percentage, write %.10g", option.MaxVol, x/100))
	}
	return x, nil
}

// Type reads call, put, c or p, as the sign of the type.
func Type(name string, v cell.Value) (float64, error) {
	if v.Kind() == cell.KindText {
		switch word := strings.TrimSpace(v.String()); {
		case strings.EqualFold(word, "call") || strings.EqualFold(word, "c"):
			return option.Call.Sign(), nil
		case strings.EqualFold(word, "put") || strings.EqualFold(word, "p"):
			return option.Put.Sign(), nil
		}
	}
	return 0, Refuse(name, v, `"call", "put", "c" or "p"`)
}

// Word returns the rule for one of some words, which gives its index. Case, spaces,
// hyphens and underscores do not count.
func Word(words ...string) Rule {
	return func(name string, v cell.Value) (float64, error) {
		key := Key(v.String())
		if i := slices.IndexFunc(words, func(w string) bool { return Key(w) == key }); i >= 0 {
			return float64(i), nil
		}
		return 0, Refuse(name, v, "one of "+strings.Join(words, ", "))
	}
}

// Key returns a name without its case, spaces, hyphens and underscores.
func Key(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(separators.Replace(name)), ""))
}

var separators = strings.NewReplacer("-", "", "_", "")
