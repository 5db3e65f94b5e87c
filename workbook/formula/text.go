package formula

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"snell/functions/cell"
	"snell/functions/syntax"
)

func texts() map[string]builtIn {
	change := func(f func(string) string) builtIn {
		return scalar(1, 1, func(r *row) cell.Value { return cell.Text(f(r.text(0))) })
	}
	return map[string]builtIn{
		"LEN":   scalar(1, 1, func(r *row) cell.Value { return count(utf8.RuneCountInString(r.text(0))) }),
		"UPPER": change(strings.ToUpper), "LOWER": change(strings.ToLower),
		"TRIM": change(func(s string) string {
			return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r == ' ' }), " ")
		}),
		"EXACT": scalar(2, 2, func(r *row) cell.Value { return cell.Bool(r.text(0) == r.text(1)) }),
		"LEFT":  scalar(1, 2, func(r *row) cell.Value { return substring(r.text(0), 0, r.integer(1, 1)) }),
		"MID":   scalar(3, 3, func(r *row) cell.Value { return substring(r.text(0), r.integer(1, 0)-1, r.integer(2, 0)) }),
		"RIGHT": scalar(1, 2, func(r *row) cell.Value {
			whole, length := r.text(0), r.integer(1, 1)
			return substring(whole, max(utf8.RuneCountInString(whole)-length, 0), length)
		}),
		"FIND": locate(regexp.QuoteMeta), "SEARCH": locate(wildcards), "SUBSTITUTE": scalar(3, 4, substitute),
		"REPT": scalar(2, 2, func(r *row) cell.Value {
			piece, times := r.text(0), r.integer(1, 0)
			if times < 0 || utf8.RuneCountInString(piece)*times > maxText {
				return badValue
			}
			return cell.Text(strings.Repeat(piece, times))
		}),
		"CONCATENATE": scalar(1, many, func(r *row) cell.Value { return r.join("", false) }),
		"CONCAT": {1, many, func(s *scope, args []*syntax.Node) operand {
			return single(s.everyCell(args).join("", true))
		}},
		"TEXTJOIN": {3, many, textJoin},
		"VALUE": scalar(1, 1, func(r *row) cell.Value {
			if r.v[0].Kind() == cell.KindBool {
				return badValue
			}
			return number(r.number(0))
		}),
		"TEXT": scalar(2, 2, formatted),
	}
}

func substring(whole string, start, length int) cell.Value {
	if start < 0 || length < 0 {
		return badValue
	}
	runes := []rune(whole)
	return cell.Text(string(runes[min(start, len(runes)):min(start+length, len(runes))]))
}

// locate returns FIND or SEARCH, given how it turns what is sought into a regular expression.
func locate(expression func(string) string) builtIn {
	return scalar(2, 3, func(r *row) cell.Value {
		sought, within, start := r.text(0), []rune(r.text(1)), r.integer(2, 1)
		re, err := regexp.Compile(expression(sought))
		if err != nil || start < 1 || start > len(within)+1 {
			return badValue
		}
		rest := string(within[start-1:])
		if at := re.FindStringIndex(rest); at != nil {
			return count(start + utf8.RuneCountInString(rest[:at[0]]))
		}
		return badValue
	})
}

func substitute(r *row) cell.Value {
	whole, old, replacement, which := r.text(0), r.text(1), r.text(2), r.integer(3, 1)
	parts := strings.Split(whole, old)
	switch {
	case which < 1 || len(r.v) == 4 && r.v[3].Kind() == cell.KindBool || len(r.v) == 3 && old != "" && (len(parts)-1)*len(replacement) > utf8.UTFMax*maxText:
		return badValue
	case old == "" || which >= len(parts):
		return cell.Text(whole)
	case len(r.v) == 3:
		return textValue(strings.Join(parts, replacement))
	}
	return textValue(strings.Join(parts[:which], old) + replacement + strings.Join(parts[which:], old))
}

// everyCell returns the cells of several arguments, one after another.
func (s *scope) everyCell(args []*syntax.Node) *row {
	r := &row{scope: s}
	for _, arg := range args {
		r.v = append(r.v, s.whole(arg).Cells...)
		s.reserve(len(r.v), 1)
	}
	return r
}

func (r *row) join(between string, skipEmpty bool) cell.Value {
	var b strings.Builder
	first := true
	for i := range r.v {
		piece := r.text(i)
		switch {
		case isError(r.failure):
			return r.failure
		case b.Len() > utf8.UTFMax*maxText:
			return badValue
		case piece == "" && skipEmpty:
			continue
		case !first:
			b.WriteString(between)
		}
		b.WriteString(piece)
		first = false
	}
	return textValue(b.String())
}

func textJoin(s *scope, args []*syntax.Node) operand {
	settings := s.everyCell(args[:2])
	if len(settings.v) > 2 {
		s.unsupported("TEXTJOIN with several delimiters")
	}
	between, skipEmpty := settings.text(0), settings.flag(1, true) || !given(args, 1)
	if isError(settings.failure) {
		return single(settings.failure)
	}
	return single(s.everyCell(args[2:]).join(between, skipEmpty))
}
