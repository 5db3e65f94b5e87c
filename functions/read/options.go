package read

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"snell/functions/cell"
)

// Options are the named values of an options or model argument. Reading one that is
// wrong does not stop the rest: Err reports the first fault.
type Options struct {
	argument string
	values   map[string]cell.Value
	order    []string
	known    []string
	err      error
}

// NewOptions reads text such as "paths=200000; seed=7", or a range with two columns,
// name and value. A name with no value counts as left out.
func NewOptions(argument string, g cell.Grid) *Options {
	o := &Options{argument: argument, values: map[string]cell.Value{}}
	for r := range g.Rows {
		switch row := g.Row(r); {
		case cell.AllVoid(row):
		case g.Cols == 2 && row[0].Kind() == cell.KindText && !strings.Contains(row[0].String(), "="):
			if Key(row[0].String()) != "name" { // a header
				o.set(row[0].String(), row[1])
			}
		default:
			for _, v := range row {
				o.parse(v)
			}
		}
	}
	return o
}

func (o *Options) parse(v cell.Value) {
	const wanted = `text such as "name=value; name=value", or a range of names and values`
	if v.IsVoid() {
		return
	}
	text := v.String()
	separator := ";"
	if !strings.Contains(text, ";") && strings.Count(text, "=") > 1 {
		separator = ","
	}
	for pair := range strings.SplitSeq(text, separator) {
		if name, value, ok := strings.Cut(pair, "="); ok {
			o.set(name, cell.Parse(strings.TrimSpace(value)))
		} else if strings.TrimSpace(pair) != "" {
			o.Fail(Refuse(o.argument, v, wanted))
		}
	}
}

func (o *Options) set(name string, v cell.Value) {
	if _, twice := o.values[Key(name)]; twice {
		o.Fail(fmt.Errorf("%s gives %s twice", o.argument, cell.Text(strings.TrimSpace(name)).Quoted()))
	}
	o.values[Key(name)], o.order = v, append(o.order, strings.TrimSpace(name))
}

// Fail records a fault, unless there is one already.
func (o *Options) Fail(err error) { o.err = cmp.Or(o.err, err) }

// Has reports whether a name was given a value.
func (o *Options) Has(name string) bool { return !o.values[Key(name)].IsBlank() }

// Get returns a name's value by a rule, or fallback if it was left out. It also makes the name known.
func (o *Options) Get(name string, rule Rule, fallback float64) float64 {
	if !slices.Contains(o.known, name) {
		o.known = append(o.known, name)
	}
	if !o.Has(name) {
		return fallback
	}
	x, err := rule(name+" in "+o.argument, o.values[Key(name)])
	o.Fail(err)
	if err != nil {
		return fallback
	}
	return x
}

// Text returns a name's value as text, or "" if it was left out.
func (o *Options) Text(name string) string {
	o.Get(name, func(string, cell.Value) (float64, error) { return 0, nil }, 0)
	return strings.TrimSpace(o.values[Key(name)].String())
}

// Int is Get for a whole number from low to high.
func (o *Options) Int(name string, low, high, fallback int) int {
	return int(o.Get(name, Count(low, high), float64(fallback)))
}

// Word is Get for one of some words, of which the first is the default. It returns the index.
func (o *Options) Word(name string, words ...string) int { return int(o.Get(name, Word(words...), 0)) }

// Ignore passes over names that may stand beside the real ones, as in a report.
func (o *Options) Ignore(names ...string) {
	o.order = slices.DeleteFunc(o.order, func(given string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return Key(name) == Key(given) })
	})
}

// Err returns a fault, once every name has been asked for. An unknown name comes first,
// since it may be why another is missing.
func (o *Options) Err() error {
	for _, given := range o.order {
		if !slices.ContainsFunc(o.known, func(name string) bool { return Key(name) == Key(given) }) {
			return fmt.Errorf("%s has the unknown name %s; the names are %s", o.argument, cell.Text(given).Quoted(), strings.Join(o.known, ", "))
		}
	}
	return o.err
}
