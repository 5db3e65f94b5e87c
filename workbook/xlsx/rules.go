package xlsx

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"snell/workbook/sheet"
)

// afterCells lists, in their order, the elements of a sheet from its cells to its
// conditional formats. All others follow them.
var afterCells = []string{"sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState",
	"dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting"}

// rules copies what follows the cells, with the patch's filter and highlights.
func (p *splicer) rules(s *scanner) error {
	if p.patch.Filter == nil && len(p.patch.Highlights) == 0 {
		return nil
	}
	rest := document(slices.Clone(p.top))
	for s.next() {
		if rest = append(rest, s.raw...); len(rest) > maxSmallPart {
			return fmt.Errorf("the links and rules of the sheet %q are over the limit of %d MB; copy the chain to a new workbook", p.on.Name, maxSmallPart>>20)
		}
	}
	if s.err != nil {
		return nil // the stream reports it
	}
	if wanted := p.patch.Filter; wanted != nil {
		if old, ok := p.filters[p.on]; ok {
			rest = widenSorting(rest, old.Right, wanted.Right)
		} else {
			rest = placed(rest.top(), "autoFilter", fmt.Sprintf(`<~autoFilter ref="%v"/>`, *wanted))
		}
	}
	if len(p.patch.Highlights) > 0 && len(p.styles.xfs) > 0 {
		rest = p.highlighted(withoutHighlights(rest))
	}
	p.out.Write(rest[len(p.top):]) // Flush reports any error
	return nil
}

// placed returns the document with an element of afterCells added where it belongs.
func placed(top element, name, xml string) document {
	at, earlier := top.open, afterCells[:slices.Index(afterCells, name)+1]
	for _, e := range top.children("") {
		if slices.Contains(earlier, e.name) {
			at = e.to
		}
	}
	return top.doc.splice(at, at, top.qualify(xml))
}

// highlightMark is always true. It tells Snell's rules from the user's, whatever
// program has saved the workbook since.
const highlightMark = `ISTEXT("Snell")`

// highlightFormat is Excel's own "yellow fill with dark yellow text".
const highlightFormat = `<~dxf><~font><~color rgb="FF7F4A00"/></~font><~fill><~patternFill patternType="solid">` +
	`<~fgColor rgb="FFFFEB9C"/><~bgColor rgb="FFFFEB9C"/></~patternFill></~fill></~dxf>`

func withoutHighlights(doc document) document {
	isOurs := func(rule element) bool { return bytes.Contains(unescape(rule.inner()), []byte(highlightMark)) }
	for _, group := range slices.Backward(doc.top().children("conditionalFormatting")) {
		rules := group.children("cfRule")
		ours := slices.DeleteFunc(slices.Clone(rules), func(rule element) bool { return !isOurs(rule) })
		if len(ours) > 0 && len(ours) == len(rules) {
			ours = []element{group}
		}
		for _, e := range slices.Backward(ours) {
			doc = doc.splice(e.from, e.to, "")
		}
	}
	return doc
}

// highlighted adds the highlights, under any rules of the user's.
func (p *splicer) highlighted(doc document) document {
	priority, format := 0, p.styles.entry("dxfs", highlightFormat)
	for _, group := range doc.top().children("conditionalFormatting") {
		priority = max(priority, highest(group.children("cfRule"), "priority"))
	}
	var xml strings.Builder
	for i, h := range p.patch.Highlights {
		fmt.Fprintf(&xml, `<~conditionalFormatting sqref="%v"><~cfRule type="expression" dxfId="%d" priority="%d">`+
			`<~formula>AND($%s%d=TRUE,%s)</~formula></~cfRule></~conditionalFormatting>`,
			h.Area, format, priority+1+i, sheet.Column(h.Col), h.Area.Top+1, highlightMark)
	}
	return placed(doc.top(), "conditionalFormatting", xml.String())
}
