package workbook

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// eachOld visits the cells of an earlier fill that this one has a result for, a column at a time.
func (b *block) eachOld(visit func(t *target, row int, result cell.Value)) {
	for j := range b.targets {
		for _, v := range b.runs {
			for i := 0; i < len(v.Contracts) && !b.targets[j].fresh; i++ {
				visit(&b.targets[j], v.Contracts[i].Row, v.row(i)[j])
			}
		}
	}
}

// isStranger reports whether a cell holds something short that the last fill did not write in its column.
func (p *page) isStranger(row, col int) bool {
	if p.claims.has(row, col, ourFormula|ourSpill) {
		return p.claims.has(row, col, edited)
	}
	mark, ok := valuePrint(p.names[col], p.At(row, col), shortFound)
	return ok && p.prints != nil && !p.prints[mark]
}

// alike reports whether a cell holds a result, to the digits that a user can tell.
func alike(old, result cell.Value) bool {
	x, wasNumber := old.Float()
	y, isNumber := result.Float()
	return wasNumber && isNumber && math.Abs(x-y) <= 1e-8*math.Abs(x) || old.String() == result.String()
}

// claimTyped claims the numbers, notes and formulas that the user has put over Snell's. If a third
// of the cells seem so, they were rounded or filled elsewhere, and the fingerprints say nothing.
func (p *page) claimTyped() {
	var strangers []sheet.Area
	cells := 0
	for _, b := range p.blocks {
		if p.prints == nil {
			break
		}
		b.eachOld(func(t *target, row int, result cell.Value) {
			old := p.At(row, t.col)
			if old.IsBlank() || p.claims.has(row, t.col, untouchable) {
				return
			}
			cells++
			if p.isStranger(row, t.col) && (p.claims.has(row, t.col, edited) || !alike(old, result)) {
				strangers = append(strangers, sheet.Area{Top: row, Left: t.col, Bottom: row, Right: t.col})
			}
		})
	}
	if len(strangers) > max(cells/3, 1) {
		p.prints = nil
	}
	if p.prints == nil {
		p.sayReplaced()
		return
	}
	for _, a := range strangers {
		p.claim(a, theirs)
		for col := a.Left + 1; p.claims.has(a.Top, a.Left, edited) && p.claims.has(a.Top, col, ourSpill) && !p.claims.has(a.Top, col, ourFormula); col++ {
			p.claim(sheet.Area{Top: a.Top, Left: col, Bottom: a.Top, Right: col}, theirs)
		}
	}
}

// seldomShort lists the figures that are short only by chance, or at 0 and ±1. A price often is its quote.
var seldomShort = strings.Fields(ivName + " delta gamma theta vega rho yieldrho futuresrho vanna volga charm bidiv askiv")

// sayReplaced serves where there are no fingerprints, as in a text file. A few short numbers in a
// column of long ones were probably typed. That is too unsure to leave them stale, so they are quoted.
func (p *page) sayReplaced() {
	var typed []string
	for _, b := range p.blocks {
		numbers, suspects := map[*target]int{}, map[*target][]int{}
		b.eachOld(func(t *target, row int, result cell.Value) {
			old := p.At(row, t.col)
			x, isNumber := old.Float()
			if !isNumber || !slices.Contains(seldomShort, t.name) || p.claims.has(row, t.col, untouchable|ourFormula|ourSpill) {
				return
			}
			if _, isShort := valuePrint(t.name, old, shortFound); isShort && !alike(old, result) {
				suspects[t] = append(suspects[t], row)
			} else if _, isShort := short(x, shortFound); !isShort {
				numbers[t]++
			}
		})
		for j := range b.targets {
			t := &b.targets[j]
			for i := 0; i < len(suspects[t]) && 2*len(suspects[t]) <= numbers[t]; i++ {
				typed = append(typed, fmt.Sprintf("%v in %s", p.At(suspects[t][i], t.col), p.where(sheet.Address(suspects[t][i], t.col))))
			}
		}
	}
	const most = 20
	if len(typed) > most {
		typed = append(typed[:most], fmt.Sprintf("and %d more", len(typed)-most))
	}
	if len(typed) > 0 {
		p.said = append(p.said, "replaced: numbers in Snell's columns that you may have typed: "+strings.Join(typed, ", ")+"; keep overrides in a column of your own")
	}
}
