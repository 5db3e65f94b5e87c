package formula

import (
	"cmp"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/syntax"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// addinFunction returns the add-in's function that a call names, in any of the forms
// that files have: stored, bare as typed, or behind the mark of an unknown function.
func addinFunction(call *syntax.Node) *functions.Function {
	name := strings.ToLower(call.Text)
	for _, prefix := range []string{"_xlfn.", "_xludf.", "_xll.", xlsx.StoredPrefix, "snell.", "snell_"} {
		name = strings.TrimPrefix(name, prefix)
	}
	return functions.Named(name)
}

// bind returns the add-in's functions that a formula calls and, if any of them is not
// written as Excel binds it, the formula with that put right.
func (e *engine) bind(text string, tree *syntax.Node) (calls []*functions.Function, repaired string) {
	var unbound []*syntax.Node
	tree.Walk(func(n *syntax.Node) {
		if n.Kind == syntax.Word {
			for _, defined := range e.names[strings.ToLower(n.Text)] {
				calls = append(calls, defined.calls...)
			}
		}
		if n.Kind != syntax.Call || len(e.names[strings.ToLower(n.Text)]) > 0 { // the user's own LAMBDA of that name
			return
		}
		if f := addinFunction(n); f != nil {
			if calls = append(calls, f); text[n.From:n.To] != xlsx.StoredPrefix+f.Name {
				unbound = append(unbound, n)
			}
		}
	})
	slices.SortFunc(unbound, func(a, b *syntax.Node) int { return b.From - a.From })
	for _, n := range unbound {
		repaired = cmp.Or(repaired, text)
		repaired = repaired[:n.From] + xlsx.StoredPrefix + addinFunction(n).Name + repaired[n.To:]
	}
	return calls, repaired
}

// name is a defined name.
type name struct {
	sheet *sheet.Sheet
	tree  *syntax.Node // nil if it could not be parsed
	calls []*functions.Function
}

func (e *engine) readNames() {
	e.names = map[string][]*name{}
	for _, defined := range e.file.Names {
		n := &name{sheet: defined.Sheet}
		if n.tree, _ = syntax.Parse(defined.Formula); n.tree != nil {
			n.calls, _ = e.bind(defined.Formula, n.tree)
		}
		key := strings.ToLower(defined.Name)
		e.names[key] = append(e.names[key], n)
	}
}

// lookUp returns the name as a sheet sees it: its own before the workbook's.
func (e *engine) lookUp(word string, from *sheet.Sheet) (found *name) {
	for _, n := range e.names[strings.ToLower(word)] {
		if n.sheet == from || n.sheet == nil && found == nil {
			found = n
		}
	}
	return found
}
