package formula

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
)

// piece is a token of a number format (ECMA-376 part 1, 18.8.31): a code such as "0" or "yyyy", in
// lower case, or else literal text.
type piece struct{ code, literal string }

var formatToken = regexp.MustCompile(`(?is)"[^"]*"|[\\_].|\[[^\]]*\]|general|am/pm|e[+-]|y+|m+|d+|h+|s+|.`)

var colour = regexp.MustCompile(`^\[(black|blue|cyan|green|magenta|red|white|yellow|color ?\d+)\]$`)

// sections splits a format at its semicolons. It stops at what is rare or regional: conditions,
// fractions of a unit, elapsed time, other calendars and other languages' letters.
func (s *scope) sections(format string) [][]piece {
	all := [][]piece{nil}
	for _, token := range formatToken.FindAllString(format, -1) {
		p := piece{literal: token}
		switch lower := strings.ToLower(token); {
		case token == ";":
			all = append(all, nil)
			continue
		case colour.MatchString(lower):
			continue
		case token[0] == '"' && len(token) > 1:
			p.literal = token[1 : len(token)-1]
		case token[0] == '\\':
			p.literal = token[1:]
		case token[0] == '_':
			p.literal = " "
		case strings.Contains("0#?.,%@ymdhs", lower[:1]) || lower == "general" || lower == "am/pm" || lower == "e+" || lower == "e-":
			p.code = lower
		case strings.Contains(`["*`, lower[:1]) || strings.Contains("abegjnt", lower):
			s.unsupported("TEXT with the format " + cell.Text(format).Quoted())
		}
		all[len(all)-1] = append(all[len(all)-1], p)
	}
	return all
}

func has(section []piece, letters string) bool {
	return slices.ContainsFunc(section, func(p piece) bool { return p.code != "" && strings.Contains(letters, p.code[:1]) })
}

// formatted is TEXT, as an English Excel has it.
func formatted(r *row) cell.Value {
	v := r.v[0]
	r.refuse(v)
	all := r.sections(r.text(1))
	x, _ := v.Float()
	isNumber := v.Kind() == cell.KindNumber || v.Kind() == cell.KindBlank
	if v.Kind() == cell.KindText {
		if x, isNumber = r.typedNumber(v.String()); !isNumber {
			r.refuseRegional(v.String())
		}
	}
	last := all[len(all)-1]
	forText := len(all) == 4 || has(last, "@")
	switch {
	case !isNumber && forText:
		return cell.Text(fillIn(last, v.String()))
	case !isNumber:
		return cell.Text(v.String())
	case forText && len(all) > 1:
		all = all[:len(all)-1]
	}
	section := all[0]
	if x < 0 && len(all) > 1 {
		section, x = all[1], -x
	} else if x == 0 && len(all) > 2 {
		section = all[2]
	}
	switch {
	case has(section, "@"):
		return cell.Text(fillIn(section, text(cell.Number(x))))
	case has(section, "g"):
		shown := text(cell.Number(x))
		if len(strings.TrimPrefix(shown, "-")) > 11 {
			r.unsupported("TEXT of a long number in the General format")
		}
		return cell.Text(fillIn(section, shown))
	case has(section, "ymdhsa"):
		return r.formatMoment(x, section)
	}
	return cell.Text(r.formatNumber(x, section))
}

// fillIn writes a section with some text in place of @ or General.
func fillIn(section []piece, value string) (shown string) {
	for _, p := range section {
		if p.code == "@" || p.code == "general" {
			p.literal = value
		}
		shown += p.literal
	}
	return shown
}

func (p piece) isDigit() bool { return p.code == "0" || p.code == "#" || p.code == "?" }

// padding is what a placeholder shows where there is no digit.
func (p piece) padding() string { return map[string]string{"0": "0", "?": " "}[p.code] }

func digitsIn(pieces []piece) (n int) {
	for _, p := range pieces {
		n += int(boolByte(p.isDigit()))
	}
	return n
}

// cutAt splits pieces before the first whose code begins with a letter.
func cutAt(pieces []piece, letter string) (before, rest []piece) {
	i := slices.IndexFunc(pieces, func(p piece) bool { return strings.HasPrefix(p.code, letter) })
	if i < 0 {
		return pieces, nil
	}
	return pieces[:i], pieces[i:]
}

func (s *scope) formatNumber(x float64, section []piece) string {
	size, grouped := math.Abs(x), false
	for i, p := range section {
		switch {
		case p.literal == "/" && digitsIn(section[:i]) > 0 && i+1 < len(section):
			s.unsupported("TEXT as a fraction")
		case p.code == "%" && has(section, "e"):
			s.unsupported("TEXT with both a percent sign and an exponent")
		case p.code == "%":
			size *= 100
		case p.code != "," || i == 0 || !section[i-1].isDigit() && section[i-1].literal != "":
		case i+1 < len(section) && section[i+1].isDigit():
			if !has(section, "#.") && digitsIn(section[i:])%3 != 0 || has(section[:i], ".") {
				s.unsupported("TEXT with what may be a decimal comma")
			}
			grouped, section[i].literal = true, ""
		case digitsIn(section[i:]) > 0 && section[i+1].code != "." && section[i+1].code != ",":
			s.unsupported("TEXT with a comma apart from its digits")
		default: // after the digits, each comma counts in thousands
			size, section[i].literal = size/1000, ""
		}
	}
	mantissa, exponent := cutAt(section, "e")
	whole, fraction := cutAt(mantissa, ".")
	decimals, suffix := digitsIn(fraction), ""
	if exponent != nil {
		if digitsIn(whole) != 1 || has(section, ",") || len(exponent) < 2 || !exponent[1].isDigit() {
			s.unsupported("TEXT with an unusual form of exponent")
		}
		power := 0
		if size != 0 {
			power = int(math.Floor(math.Log10(size)))
		}
		if roundTo(size/math.Pow10(power), decimals, math.Round) >= 10 {
			power++
		}
		size, suffix = size/math.Pow10(power), exponent[0].literal[:1]
		if power < 0 {
			suffix += "-"
		} else if exponent[0].code == "e+" {
			suffix += "+"
		}
		suffix += wholePart(exponent[1:], strconv.Itoa(max(power, -power)), false)
	}
	size = significant(roundTo(size, decimals, math.Round))
	before, after, _ := strings.Cut(strconv.FormatFloat(size, 'f', -1, 64), ".")
	before = strings.TrimLeft(before, "0")
	if digitsIn(whole) == 0 && fraction != nil {
		whole = append(slices.Clip(whole), piece{code: "#"})
	}
	shown := wholePart(whole, before, grouped)
	for _, p := range fraction {
		switch {
		case !p.isDigit():
			shown += p.literal
		case after == "":
			shown += p.padding()
		default:
			shown, after = shown+after[:1], after[1:]
		}
	}
	if x < 0 && (size != 0 || digitsIn(section) == 0) {
		shown = "-" + shown
	}
	return shown + suffix
}

// wholePart puts digits into placeholders from the right. The first takes all that are left over.
func wholePart(pieces []piece, digits string, grouped bool) (shown string) {
	written, left := 0, digitsIn(pieces)
	write := func(digit string) {
		if grouped && written > 0 && written%3 == 0 && digit != "" {
			shown = cmp.Or(map[string]string{" ": " "}[digit], ",") + shown
		}
		shown, written = digit+shown, written+1
	}
	for _, p := range slices.Backward(pieces) {
		if !p.isDigit() {
			shown = p.literal + shown
			continue
		}
		left--
		if digits == "" {
			write(p.padding())
		}
		for more := digits != ""; more; more = left == 0 && digits != "" {
			write(digits[len(digits)-1:])
			digits = digits[:len(digits)-1]
		}
	}
	return shown
}
