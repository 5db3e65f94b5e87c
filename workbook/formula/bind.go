package formula

import (
	"cmp"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/cell"
	"snell/functions/syntax"
	"snell/workbook/xlsx"
)

// binding is what a formula has to do with the add-in.
type binding struct {
	calls    []*functions.Function // directly, or through names
	repaired string                // the text with bound names, if it differs
	unbound  string                // those names, as they were
	foreign  string                // why a function with one of our names is not ours
	disputed bool                  // it has, directly or through names, one that may be ours after all
}

// binder tells the add-in's functions from others of the same name.
type binder struct {
	// taken holds the functions whose bare name belongs to something else, and to what.
	taken map[*functions.Function]string
	// disputed holds those for which the only evidence is a stored result, which a program may have written.
	disputed map[*functions.Function]bool
	macros   *xlsx.Macros // read when first needed
}

// spelling is how a call writes the name of one of the add-in's functions.
type spelling uint8

const (
	marked    spelling = iota // with a mark that only Snell's have
	bare                      // as it is typed
	ofAddin                   // as Excel stores the function of an XLL
	ofOutside                 // in another workbook, an .xlam add-in or a module
)

// spell returns the function of the add-in whose name a call has, or nil.
func spell(call *syntax.Node) (*functions.Function, spelling) {
	name, how := strings.ToLower(call.Text), bare
	if call.Sheet != "" {
		how = ofOutside
	}
	name = strings.TrimPrefix(strings.TrimPrefix(name, "_xlfn."), "_xludf.")
	if rest, ok := strings.CutPrefix(name, "_xll."); ok {
		return functions.Named(rest), ofAddin
	}
	// Excel sometimes puts a link before the stored prefix, with which no macro's name can begin.
	if rest, ok := strings.CutPrefix(name, xlsx.StoredPrefix); ok {
		name, how = strings.TrimPrefix(rest, "snell_"), marked
	} else if rest, ok := strings.CutPrefix(name, "snell."); ok && how == bare {
		name, how = rest, marked
	} else if rest, ok := strings.CutPrefix(name, "snell_"); ok && how == bare {
		name, how = rest, marked
	}
	return functions.Named(name), how
}

// addinFunction returns the add-in's function that a call means. If the call has the name of one
// and means something else, it says what.
func (e *engine) addinFunction(call *syntax.Node) (f *functions.Function, other string) {
	f, how := spell(call)
	switch {
	case f == nil || how == marked:
		return f, ""
	case how == ofAddin:
		return nil, "belongs to another add-in"
	case how == ofOutside:
		return nil, "belongs to another workbook"
	case len(e.names[strings.ToLower(call.Text)]) > 0: // the user's own LAMBDA
		return nil, ""
	}
	other = e.binder.taken[f]
	if other == "" && e.binder.disputed[f] {
		other = "has a stored result, and so may be a macro's or another add-in's"
	}
	if other == "" && e.file.Macros {
		if e.binder.macros == nil {
			e.binder.macros = e.file.ReadMacros()
		}
		if e.binder.macros.MayDefine(f.Name) {
			other = "may be a macro of this workbook"
		}
	}
	if other != "" {
		return nil, other + " (to have Snell's, write SNELL." + f.Name + ")"
	}
	return f, ""
}

// bindAll finds the add-in's functions in every formula and name.
func (e *engine) bindAll() {
	e.binder.taken = map[*functions.Function]string{}
	for _, n := range e.nodes {
		if n.tree != nil && n.Text != "" {
			n.tree.Walk(func(call *syntax.Node) { e.hear(n, call) })
		}
	}
	for _, list := range e.names {
		for _, defined := range list {
			e.bindName(defined)
		}
	}
	known := map[*source]*binding{}
	for _, n := range e.nodes {
		if known[n.source] == nil {
			known[n.source] = &binding{}
			if n.tree != nil {
				*known[n.source] = e.bind(n.text, n.tree, n.page)
			}
		}
		switch n.binding = known[n.source]; {
		case n.repaired == "" || n.Text == n.text:
		case n.Text == "": // it is shared, and is repaired with the cell that holds its text
			n.binding = &binding{calls: n.calls, foreign: n.foreign, disputed: n.disputed}
		default:
			own, _ := syntax.Parse(n.Text) // it has been parsed once
			n.binding = new(e.bind(n.Text, own, n.page))
		}
	}
}

// hear notes the evidence that a bare name is not ours. Snell answers only its stored names, so a
// result under a bare one came from elsewhere, or from a program that wrote the file; such programs
// mostly store 0. One in our capitals, in a workbook with no macros, could be either.
func (e *engine) hear(n *node, call *syntax.Node) {
	if call.Kind != syntax.Call {
		return
	}
	result := n.stored.Cells[0]
	answered := n.Cached && result.Kind() != cell.KindError && !result.IsVoid()
	switch f, how := spell(call); {
	case f == nil:
	case how == ofAddin || how == ofOutside:
		e.binder.taken[f] = "is also the name of another add-in's or workbook's function here"
	case how == bare && answered && (e.file.Macros || call.Text != f.Name):
		e.binder.taken[f] = cmp.Or(e.binder.taken[f], "has a result from a macro or another add-in")
	case how == bare && answered:
		put(&e.binder.disputed, f, true)
	}
}

// bindName binds a defined name, after those that it uses.
func (e *engine) bindName(defined *name) {
	if defined.state == waiting && defined.tree != nil {
		defined.state = done
		defined.binding = e.bind(defined.Formula, defined.tree, e.pageOf[defined.Sheet])
	}
}

// bind finds the add-in's functions in a formula, on a page or, for a name, perhaps on none.
func (e *engine) bind(text string, tree *syntax.Node, on *page) (b binding) {
	var unbound []*syntax.Node
	add := func(f *functions.Function) {
		if !slices.Contains(b.calls, f) {
			b.calls = append(b.calls, f)
		}
	}
	var locals []string
	tree.Walk(func(n *syntax.Node) {
		if n.Kind != syntax.Word && n.Kind != syntax.Call {
			return
		}
		for _, defined := range e.meanings(n, on) {
			e.bindName(defined)
			b.disputed = b.disputed || defined.disputed
			for _, f := range defined.calls {
				add(f)
			}
		}
		locals = append(locals, declared(n)...)
		if n.Kind != syntax.Call || slices.Contains(locals, localName(n.Text)) {
			return
		}
		switch f, other := e.addinFunction(n); {
		case other != "":
			b.foreign = text[n.From:n.To] + " " + other + ", and was left alone"
			named, how := spell(n)
			b.disputed = b.disputed || how == bare && e.binder.disputed[named] && e.binder.taken[named] == ""
		case f != nil:
			add(f)
			if text[n.From:n.To] != xlsx.StoredPrefix+f.Name {
				unbound = append(unbound, n)
			}
		}
	})
	var names []string
	slices.SortFunc(unbound, func(a, b *syntax.Node) int { return b.From - a.From })
	for _, n := range unbound {
		f, _ := spell(n)
		b.repaired = cmp.Or(b.repaired, text)
		b.repaired = b.repaired[:n.From] + xlsx.StoredPrefix + f.Name + b.repaired[n.To:]
		names = append(names, text[n.From:n.To])
	}
	slices.Sort(names)
	b.unbound = strings.Join(slices.Compact(names), ", ")
	return b
}

// meanings returns the defined names that a word can stand for.
func (e *engine) meanings(n *syntax.Node, on *page) []*name {
	if len(e.names) == 0 {
		return nil
	}
	if on == nil || n.Sheet != "" {
		return e.names[strings.ToLower(n.Text)]
	}
	if defined := e.lookUp(n.Text, on); defined != nil {
		return []*name{defined}
	}
	return nil
}

// bindNames rewrites the defined names that call the add-in unbound, and lists them.
func (e *engine) bindNames() (bound []Remark) {
	for _, list := range e.names {
		for _, defined := range list {
			if defined.repaired != "" && e.file.Redefine(defined.index, defined.repaired) {
				bound = append(bound, Remark{Cell: "the name " + defined.Name.Name, Text: defined.unbound})
			}
		}
	}
	slices.SortFunc(bound, func(a, b Remark) int { return strings.Compare(a.Cell, b.Cell) })
	return bound
}
