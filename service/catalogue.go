package service

import (
	"slices"
	"sync"

	"snell/functions"
	"snell/service/wire"
)

// entry is a function in GET /v1/functions.
type entry struct {
	Name    string `json:"name"`
	Group   string `json:"group"`
	Summary string `json:"summary"`
	Details string `json:"details"`
	Slow    bool   `json:"slow"`
	// Signature has the optional arguments in brackets.
	Signature string `json:"signature"`
	// Search is the words by which to find the function, in lower case.
	Search  string  `json:"search"`
	Params  []param `json:"params"`
	Example example `json:"example"`
}

type param struct {
	Name     string `json:"name"`
	Help     string `json:"help"`
	Optional bool   `json:"optional"`
	Spills   bool   `json:"spills"`
}

type example struct {
	Formula string      `json:"formula"`
	Args    []wire.Grid `json:"args"`
	Result  string      `json:"result"`
}

var catalogue = sync.OnceValue(func() map[string][]entry {
	var entries []entry
	for _, f := range functions.All() {
		e := entry{Name: f.Name, Group: f.Group, Summary: f.Summary, Details: f.Details, Slow: f.Slow,
			Signature: f.Signature(), Search: f.SearchText(),
			Example: example{Formula: f.ExampleFormula(), Result: f.Example.Result}}
		for _, p := range f.Params {
			e.Params = append(e.Params, param{p.Name, p.Help, p.Optional, p.Scalar()})
		}
		for _, g := range f.Example.Grids() {
			e.Example.Args = append(e.Example.Args, wire.Grid(g))
		}
		entries = append(entries, e)
	}
	return map[string][]entry{"functions": entries}
})

// object is a JSON object that is written once and never read.
type object = map[string]any

// numerous lists the quick functions that fill cells by the thousand. They are not cancelable,
// because Excel's runtime keeps a record of every cancelable call until the workbook is closed.
var numerous = []string{"AMERCALL", "AMERPUT", "AMERPRICE", "EUROPRICE", "AMERGREEKS", "EUROGREEKS", "AMERIV", "EUROIV", "EXBOUNDARY"}

// metadata returns the add-in's functions.json. Every parameter is a matrix of any
// type, so that Excel passes ranges, blanks, text and errors through untouched.
//
// No parameter has a drop-down. A custom enum is known to work only on a parameter of type
// string, which would lose the blanks and errors of a range; and metadata with one has been
// reported to stop every function installing in a second workbook.
func metadata(origin string) object {
	var list []object
	for _, f := range functions.All() {
		var params []object
		for _, p := range f.Params {
			params = append(params, object{"name": p.Name, "description": p.Help, "type": "any", "dimensionality": "matrix", "optional": p.Optional})
		}
		list = append(list, object{
			"id": f.Name, "name": f.Name, "description": f.Summary, "helpUrl": origin + "/#" + f.Name,
			"parameters": params,
			"result":     object{"type": "any", "dimensionality": "matrix"},
			"options":    object{"cancelable": !slices.Contains(numerous, f.Name), "requiresAddress": true},
		})
	}
	// Custom data lets a result's dates carry their format.
	return object{"allowErrorForDataTypeAny": true, "allowCustomDataForDataTypeAny": true, "functions": list}
}
