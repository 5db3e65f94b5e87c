package portfolio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"snell/internal/records"
	"snell/internal/records/contracts"
	"snell/internal/risk"
)

// grouped prints numbers with their thousands set apart.
var grouped = message.NewPrinter(language.English)

// mostLines bounds each list in the summary.
const mostLines = 12

func bounded(lines []string, topic string) []string {
	if len(lines) <= mostLines {
		return lines
	}
	return append(lines[:mostLines-1], fmt.Sprintf("%s: and %d more", topic, len(lines)-mostLines+1))
}

// Sources says where the vols and sizes came from.
func (b *Book) Sources() (lines []string) {
	var chained, own []string
	assumed := false
	for _, g := range b.Groups {
		name := cmp.Or(g.Name, "the underlying")
		options := slices.DeleteFunc(slices.Clone(g.Lines), func(l *Line) bool { return l.Stock || !l.Valued })
		assumed = assumed || slices.ContainsFunc(options, func(l *Line) bool { return !(l.Multiplier > 0) })
		switch {
		case len(options) == 0:
		case options[0].FromChain:
			chained = append(chained, name)
		default:
			own = append(own, name)
		}
	}
	list := func(names []string) string {
		if len(names) > mostLines {
			return fmt.Sprintf("%d underlyings", len(names))
		}
		return strings.Join(names, ", ")
	}
	if chained != nil {
		lines = append(lines, "vols: from the chains' surfaces for "+list(chained))
	}
	if own != nil {
		lines = append(lines, "vols: from the positions' own prices for "+list(own))
	}
	if assumed {
		lines = append(lines, fmt.Sprintf("multiplier: %d, assumed where the file gives none", contracts.UsualSize))
	}
	return lines
}

// Warnings names the options whose own prices are not to be trusted, and the chains that are of another
// day or spot than the positions, of none of them, or of no named underlying.
func (b *Book) Warnings() (warnings []string) {
	for _, l := range b.Lines {
		const wildVol, far = 2.5, 0.05 // in money a share, and as a share of the price
		switch gap := math.Abs(l.Price - l.Quote); {
		case !l.Valued || l.Stock || l.FromChain || l.Vol > 0:
		case gap > far && gap > far*l.Quote:
			warnings = append(warnings, fmt.Sprintf("warning: %s is valued at %.2f, and not at its own price of %.10g; its note says why", l.Name(), l.Price, l.Quote))
		case l.Position.Vol > wildVol && l.Quote > far:
			warnings = append(warnings, fmt.Sprintf("warning: the price of %s gives a vol of %.0f%%; is it today's, and for one share?", l.Name(), 100*l.Position.Vol))
		}
	}
	if b.quotes == nil {
		return bounded(warnings, "warning")
	}
	for _, g := range b.Groups {
		if at := slices.IndexFunc(g.Lines, func(l *Line) bool { return l.FromChain && l.Valued }); at >= 0 {
			warnings = append(warnings, b.mismatch(cmp.Or(g.Name, "the underlying"), g.Lines[at])...)
		}
	}
	for _, m := range b.quotes.Markets() {
		if m.Underlying == "" && b.Groups[0].Name != "" {
			warnings = append(warnings, "warning: the quotes name no underlying, and are taken to be on "+b.Groups[0].Name)
		}
		if !slices.ContainsFunc(b.Groups, func(g *Group) bool { return records.SameUnderlying(g.Name, m.Underlying) }) {
			warnings = append(warnings, fmt.Sprintf("warning: no position is in %s, so its quotes are not used", m.Underlying))
		}
	}
	return bounded(slices.Compact(warnings), "warning")
}

// mismatch warns if no market of a line's underlying is of its day, and within half a percent of its spot.
func (b *Book) mismatch(name string, l *Line) (warnings []string) {
	p := &l.Position
	for _, m := range b.quotes.Markets() {
		switch {
		case !records.SameUnderlying(m.Underlying, l.Underlying):
		case m.Now != 0 && p.Now != 0 && m.Now.Day() != p.Now.Day():
			warnings = []string{fmt.Sprintf("warning: the quotes of %s are of %v, and the positions of %v", name, m.Now.Day(), p.Now.Day())}
		case math.Abs(m.Market.Spot/p.Spot-1) > 0.005:
			warnings = []string{fmt.Sprintf("warning: %s is valued at %.6g, but its quotes are at a spot of %.6g; each strike keeps its vol", name, p.Spot, m.Market.Spot)}
		default:
			return nil
		}
	}
	return warnings
}

func figures(f risk.Figures, shares bool) string {
	delta := grouped.Sprintf("delta %.0f in money", f.MoneyDelta)
	if shares {
		delta = grouped.Sprintf("delta %.1f shares, gamma %.2f", f.Delta, f.Gamma)
	}
	return grouped.Sprintf("value %.2f, %s, theta %.2f a day, vega %.2f a point", f.Value, delta, f.Theta, f.Vega)
}

// Summary gives what was left out, each underlying's figures, what is due, and the total.
func (b *Book) Summary() []string {
	var left, groups, dues []string
	for _, l := range LeftOut(b.Lines) {
		left = append(left, fmt.Sprintf("left out: %s: %s", l.Name(), l.Remark))
	}
	for _, g := range b.Groups {
		if len(b.Groups) > 1 && len(LeftOut(g.Lines)) < len(g.Lines) {
			groups = append(groups, strings.TrimSuffix(cmp.Or(g.Name, "unnamed")+": "+figures(Total(g.Lines), true)+"; "+Omission(g.Lines), "; "))
		}
	}
	for _, d := range b.Dues() {
		line := fmt.Sprintf("%s: %s: %.10g of %s", d.Night(), d.Action(), math.Abs(d.Quantity), d.Name())
		if d.Stake > 0 {
			line += grouped.Sprintf(", with %.2f at stake", d.Stake)
		}
		dues = append(dues, line+"; "+d.Why())
	}
	dues = bounded(dues, "exercises")
	switch unjudged := b.Unjudged(); {
	case unjudged != "" && dues == nil:
		dues = []string{"tonight: " + unjudged + "; none is likely among the rest"}
	case unjudged != "":
		dues = append(dues, "tonight: "+unjudged)
	case dues == nil:
		dues = []string{"tonight: nothing to exercise, and no assignment is likely"}
	}
	total := "total of " + count(len(b.Lines)-len(left), "position")
	if b.accounts > 1 {
		total += fmt.Sprintf(" in %d accounts", b.accounts)
	}
	total = strings.TrimSuffix(total+": "+figures(Total(b.Lines), len(b.Groups) == 1)+"; it "+Omission(b.Lines), "; it ")
	return slices.Concat(bounded(left, "left out"), bounded(groups, "underlyings"), dues, []string{total})
}
