package formula

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"snell/functions/calendar"
	"snell/functions/cell"
)

// number returns a result as a cell: #NUM! if it is not finite.
func number(x float64) cell.Value {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return errorValue(numError)
	}
	return cell.Number(x)
}

func count(n int) cell.Value { return cell.Number(float64(n)) }

// maxText is the most characters that a cell holds.
const maxText = 32767

func textValue(s string) cell.Value {
	if len(s) > maxText && utf8.RuneCountInString(s) > maxText {
		return badValue
	}
	return cell.Text(s)
}

// significant rounds to the 15 digits in which Excel compares and shows numbers.
func significant(x float64) float64 {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return x
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	return x
}

// text returns a value as & joins it. A number has an exponent if it would take over 20 characters.
func text(v cell.Value) string {
	x, isNumber := v.Float()
	if !isNumber {
		return v.String()
	}
	x = significant(x)
	if plain := strconv.FormatFloat(x, 'f', -1, 64); len(strings.TrimPrefix(plain, "-")) <= 20 {
		return plain
	}
	return strconv.FormatFloat(x, 'E', -1, 64)
}

// truth returns a value as TRUE or FALSE, or else an error.
func truth(v cell.Value) cell.Value {
	switch x, _ := v.Float(); {
	case isError(v):
		return v
	case v.Kind() != cell.KindText:
		return cell.Bool(x != 0)
	case strings.EqualFold(v.String(), "true"):
		return cell.Bool(true)
	case strings.EqualFold(v.String(), "false"):
		return cell.Bool(false)
	}
	return badValue
}

// toNumber returns a value as arithmetic takes it, or else an error. A blank is 0, and TRUE is 1.
func (s *scope) toNumber(v cell.Value) (x float64, failure cell.Value) {
	switch v.Kind() {
	case cell.KindError:
		return 0, v
	case cell.KindText:
		x, ok := s.typedNumber(v.String())
		if !ok {
			s.refuseRegional(v.String())
			return 0, badValue
		}
		return x, failure
	}
	x, _ = v.Float()
	return x, failure
}

var (
	// Thousands are told from a decimal comma by a second comma, a point or a dollar sign.
	money = regexp.MustCompile(`^(-?\$ ?-?(\d{1,3}(,\d{3})+|\d*)(\.\d*)?|-?\d{1,3}(,\d{3})+(,\d{3}|\.\d*)%?)$`)
	// regional matches what some settings of Excel would read as a number, a date or a time.
	regional = regexp.MustCompile(`(?i)^([-+.,:/%()'\s\x{a0}\d\p{Sc}]|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|[ap]m?\b)+$`)

	dayLayouts   = []string{"2006-1-2", "2006/1/2", "2-Jan-2006", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006", "1/2/2006"}
	clockLayouts = []string{"15:4", "15:4:5", "3:4 PM", "3:4:5 PM"}
)

// typedNumber reads text as an English Excel does when it is typed: 1e3, 5%, $1,200, (3), 2026-03-20
// or 9:30. It refuses what the region would decide, such as 1,200 and 3/4/2026.
func (e *engine) typedNumber(typed string) (float64, bool) {
	if !strings.ContainsAny(typed, "0123456789") {
		return 0, false
	}
	if x, ok := cell.ParseNumber(typed); ok {
		return x, true
	}
	padded := strings.HasPrefix(typed, " ")
	typed = strings.TrimSpace(typed)
	if inner, ok := strings.CutPrefix(typed, "("); ok && strings.HasSuffix(inner, ")") && !strings.ContainsAny(inner, "(-/:") {
		x, ok := e.typedNumber(inner[:len(inner)-1])
		return -x, ok
	}
	if strings.ContainsAny(typed, "$,") && money.MatchString(typed) {
		return cell.ParseNumber(strings.NewReplacer("$", "", ",", "", " ", "").Replace(typed))
	}
	if padded || !strings.ContainsAny(typed, "-/: ") || !regional.MatchString(typed) {
		return 0, false
	}
	return e.typedMoment(strings.ToUpper(typed))
}

func (e *engine) typedMoment(typed string) (float64, bool) {
	for _, clock := range clockLayouts {
		if t, err := time.Parse(clock, typed); err == nil {
			return float64(3600*t.Hour()+60*t.Minute()+t.Second()) / secondsPerDay, true
		}
	}
	for _, day := range dayLayouts {
		t, err := time.Parse(day, typed)
		for i := 0; err != nil && i < len(clockLayouts) && strings.Contains(typed, ":"); i++ {
			t, err = time.Parse(day+" "+clockLayouts[i], typed)
		}
		eitherOrder := day == "1/2/2006" && t.Day() <= 12 && t.Day() != int(t.Month())
		if serial := float64(calendar.FromTime(t)) - e.epoch(); err == nil && !eitherOrder && t.Year() > 1900 && serial >= 0 {
			return serial, true
		}
	}
	return 0, false
}

// refuseRegional stops at text that typedNumber did not read and Excel might.
func (s *scope) refuseRegional(typed string) {
	if strings.ContainsAny(typed, "0123456789") && regional.MatchString(typed) {
		s.fail(errors.New("it takes the text " + cell.Text(typed).Quoted() + " as a number or a date, which depends on Excel's regional settings"))
	}
}

// compare orders two values as the operators do: numbers, to 15 digits, before text before
// logicals. A blank is the other side's 0, "" or FALSE.
func compare(a, b cell.Value) int {
	x, _ := a.Float()
	y, _ := b.Float()
	if x != y && math.Abs(x-y) < 1e-14*math.Abs(x) && a.Kind() == b.Kind() {
		return cmp.Compare(significant(x), significant(y))
	}
	return order(a, b)
}

// order is compare with every bit of a number, as searches and sorts have it.
func order(a, b cell.Value) int {
	if a.Kind() != b.Kind() && a.Kind() != cell.KindBlank && b.Kind() != cell.KindBlank {
		return cmp.Compare(a.Kind(), b.Kind())
	}
	if a.Kind() == cell.KindText || b.Kind() == cell.KindText {
		return collate(a.String(), b.String())
	}
	if isError(a) && isError(b) {
		return cmp.Compare(slices.Index(errorOrder, a.String()), slices.Index(errorOrder, b.String()))
	}
	x, _ := a.Float()
	y, _ := b.Float()
	return cmp.Compare(x, y)
}

var errorOrder = strings.Fields("#NULL! #DIV/0! #VALUE! #REF! #NAME? #NUM! #N/A #SPILL! #CALC!")

// collate orders text in any case: signs before digits before letters. Accents, hyphens and
// apostrophes only break ties.
func collate(a, b string) int {
	if strings.EqualFold(a, b) {
		return 0
	}
	return cmp.Or(strings.Compare(sortKey(a), sortKey(b)), cmp.Compare(len(a), len(b)), strings.Compare(strings.ToLower(a), strings.ToLower(b)))
}

// signs are in Excel's order.
const signs = " !\"#$%&()*,./:;?@[\\]^_`{|}~+<=>"

func sortKey(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '-' || r == '\'' || r >= utf8.RuneSelf && unicode.Is(unicode.Mn, r):
			return -1
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		case strings.ContainsRune(signs, r):
			return rune(1 + strings.IndexRune(signs, r))
		}
		return r
	}, norm.NFD.String(s))
}

// key stands for the values that a search takes to be equal.
type key struct {
	kind cell.Kind
	x    float64
	text string
}

func exactKey(v cell.Value) key {
	k := key{kind: v.Kind()}
	k.x, _ = v.Float()
	if k.kind == cell.KindText || k.kind == cell.KindError {
		k.text = strings.ToLower(v.String())
	}
	return k
}

// wildcards returns the expression for text in which * and ? stand for anything, unless a ~ is before them.
func wildcards(pattern string) string {
	quoted := regexp.QuoteMeta(strings.ToValidUTF8(pattern, ""))
	return `(?is)` + strings.NewReplacer(`~\*`, `\*`, `~\?`, `\?`, `~~`, `~`, `~`, ``, `\*`, `.*`, `\?`, `.`).Replace(quoted)
}

// matcher returns the test for text with wildcards, or nil if the value has none.
func matcher(wanted cell.Value) func(cell.Value) bool {
	if wanted.Kind() != cell.KindText || !strings.ContainsAny(wanted.String(), "*?~") {
		return nil
	}
	re := regexp.MustCompile(`^` + wildcards(wanted.String()) + `$`)
	return func(v cell.Value) bool { return v.Kind() == cell.KindText && re.MatchString(v.String()) }
}
