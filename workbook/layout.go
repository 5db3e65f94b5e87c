package workbook

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/outputs"
	"snell/workbook/chain"
	"snell/workbook/sheet"
)

const dateFormat = "yyyy-mm-dd"

// numberFormats holds the format of each column that Snell writes, by its name.
var numberFormats = map[string]string{
	"iv": "0.00%", "price": "0.0000", "delta": "0.0000", "gamma": "0.000000", "theta": "0.0000", "vega": "0.0000",
	"rho": "0.0000", "yieldrho": "0.0000", "european": "0.0000", "earlypremium": "0.0000", "timevalue": "0.0000",
	"boundary": "0.00", "exdateboundary": "0.00", "nextexdate": dateFormat, "date": dateFormat, "expiry": dateFormat, "years": "0.0000",
	"exercise": `"TRUE";"TRUE";"FALSE"`, // LibreOffice holds a logical as a number, and may show it as one
}

// outputsPresent returns the outputs that an earlier fill left columns for. They are
// computed again whatever is asked, so that none goes stale.
func outputsPresent(found *chain.Chain) (present outputs.List) {
	for _, run := range found.Runs {
		for _, header := range run.Sheet.Rows[run.HeaderRow] {
			if words := strings.Fields(header.String()); chain.IsOurs(header) {
				if list, err := outputs.Parse(cell.Text(words[len(words)-1])); err == nil && len(list) == 1 {
					present = union(present, list)
				}
			}
		}
	}
	return present
}

// heading returns the header of one of Snell's columns.
func heading(label, name string) string { return strings.TrimSpace("Snell "+label) + " " + name }

// target is where one of a run's results goes.
type target struct {
	col    int
	header string
	look   *sheet.Look
	fresh  bool // the header row does not have it yet
}

// placed is a run with a target for each of its results.
type placed struct {
	*valued
	targets []target
}

// layOut returns the patch that adds the results to each sheet, and the functions
// that its formulas call. New columns go to the right of everything on the sheet;
// those that a header row already has are used again.
func layOut(all []*valued, book *sheet.Book, format Format, formulas bool) (map[*sheet.Sheet]*sheet.Patch, []string, error) {
	patches, called := map[*sheet.Sheet]*sheet.Patch{}, map[string]bool{}
	for _, s := range book.Sheets {
		runs := slices.DeleteFunc(slices.Clone(all), func(v *valued) bool { return v.Sheet != s })
		if len(runs) == 0 {
			continue
		}
		patch, added := &sheet.Patch{Width: s.Width, Widths: map[int]float64{}}, map[string]int{}
		targets, headers := map[*valued]placed{}, map[int][]target{}
		for _, v := range runs {
			p := placed{v, v.targets(patch, added)}
			targets[v] = p
			for _, t := range p.targets {
				if t.fresh && !slices.ContainsFunc(headers[v.HeaderRow], func(o target) bool { return o.col == t.col }) {
					t.look = &sheet.Look{Like: v.Neighbour}
					headers[v.HeaderRow] = append(headers[v.HeaderRow], t)
				}
			}
			if formulas {
				v.calls(called)
			}
		}
		if patch.Width > sheet.MaxCols {
			return nil, nil, fmt.Errorf("the sheet %q has no room for more columns; pass --tidy", s.Name)
		}

		places := inOrder(runs)
		for _, p := range places {
			patch.Rows = append(patch.Rows, p.run.Contracts[p.index].Row)
		}
		patch.Rows = slices.AppendSeq(patch.Rows, maps.Keys(headers))
		slices.Sort(patch.Rows)
		patch.Rows = slices.Compact(patch.Rows)
		patch.Edits = func(edits []sheet.Edit, i int) []sheet.Edit {
			row := patch.Rows[i]
			for _, t := range headers[row] {
				edits = append(edits, sheet.Edit{Col: t.col, Value: cell.Text(t.header), Look: t.look})
			}
			at, _ := slices.BinarySearchFunc(places, row, func(p place, row int) int { return p.run.Contracts[p.index].Row - row })
			for ; at < len(places) && places[at].run.Contracts[places[at].index].Row == row; at++ {
				edits = targets[places[at].run].appendEdits(edits, places[at].index, book, format, formulas)
			}
			slices.SortFunc(edits, func(a, b sheet.Edit) int { return a.Col - b.Col })
			return edits
		}
		patches[s] = patch
	}
	return patches, slices.Sorted(maps.Keys(called)), nil
}

// targets finds or adds a column for each of the run's results.
func (v *valued) targets(patch *sheet.Patch, added map[string]int) (targets []target) {
	for _, name := range slices.Concat([]string{"IV"}, strings.Fields(strings.ReplaceAll(v.list.String(), ",", " ")), []string{"note"}) {
		t := target{header: heading(v.Label, name)}
		key := columns.Key(t.header)
		t.col = slices.IndexFunc(v.Sheet.Rows[v.HeaderRow], func(c cell.Value) bool { return chain.IsOurs(c) && columns.Key(c.String()) == key })
		if t.fresh = t.col < 0; t.fresh {
			if _, ok := added[key]; !ok {
				added[key], patch.Widths[patch.Width] = patch.Width, float64(max(len(t.header)+2, 12))
				if name == "note" {
					patch.Widths[patch.Width] = 40
				}
				patch.Width++
			}
			t.col = added[key]
		}
		t.look = &sheet.Look{Like: v.Neighbour, Number: cmp.Or(numberFormats[strings.ToLower(name)], "General")}
		if t.look.Number == dateFormat && v.Contracts[0].Date == 0 {
			t.look.Number = numberFormats["years"]
		}
		targets = append(targets, t)
	}
	return targets
}

// appendEdits appends the cells of contract i.
func (p placed) appendEdits(edits []sheet.Edit, i int, book *sheet.Book, format Format, formulas bool) []sheet.Edit {
	first, c := len(edits), &p.Contracts[i]
	for j, result := range p.row(i) {
		t := p.targets[j]
		if x, ok := result.Float(); ok && t.look.Number == dateFormat {
			if result = cell.Number(x - book.Epoch()); format == CSV {
				result = cell.Text(calendar.Date(x).String())
			}
		}
		e := sheet.Edit{Col: t.col, Value: shown(result)}
		if t.fresh || p.Sheet.At(c.Row, t.col).IsBlank() {
			e.Look = t.look // a column that the user has formatted since keeps that
		}
		edits = append(edits, e)
	}
	if formulas && !c.Broken {
		p.addFormulas(edits[first:], i, book)
	}
	return edits
}
