package workbook

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/workbook/chain"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// A filled cell carries no mark, since a CSV file cannot, a sort would move it, and the
// first release wrote none. So what a fill wrote is told from the user's work by its shape, and
// in a workbook by the record's fingerprints.

// claim is what is known of a cell in one of Snell's columns.
type claim uint8

const (
	ourFormula claim = 1 << iota
	theirs           // the user's formula, its spill, or text of the user's
	covered          // by a merged cell that starts elsewhere
	merged
	inTable
	ourSpill
	edited // a formula like ours, but not as the last fill wrote it

	untouchable = theirs | covered
)

// claims holds a claim for each row, in the columns that have any.
type claims map[int][]claim

func (c claims) has(row, col int, any claim) bool { return row < len(c[col]) && c[col][row]&any != 0 }

// claim marks the cells of an area that lie in Snell's columns.
func (p *page) claim(a sheet.Area, c claim) {
	from, _ := slices.BinarySearch(p.columns, a.Left)
	to, _ := slices.BinarySearch(p.columns, a.Right+1)
	for _, col := range p.columns[from:to] {
		if p.claims[col] == nil {
			p.claims[col] = make([]claim, len(p.Rows))
		}
		for row := a.Top; row <= min(a.Bottom, len(p.Rows)-1); row++ {
			p.claims[col][row] |= c
		}
	}
}

// findClaims marks the cells that a fill must not write, or not as it would like. It returns
// the user's arrays. It refuses a column of values that only has a header like Snell's.
func (p *page) findClaims() (arrays []sheet.Area, err error) {
	names, refill := map[int]string{}, false
	for _, b := range p.blocks {
		for _, t := range b.targets {
			names[t.col], refill = t.name, refill || !t.fresh
		}
	}
	p.claims, p.names, p.columns = claims{}, names, slices.Sorted(maps.Keys(names))
	for _, a := range p.Merged {
		p.claim(a, merged)
		p.claim(sheet.Area{Top: a.Top + 1, Left: a.Left, Bottom: a.Bottom, Right: a.Left}, covered)
		p.claim(sheet.Area{Top: a.Top, Left: a.Left + 1, Bottom: a.Bottom, Right: a.Right}, covered)
	}
	if !refill {
		return nil, nil
	}
	p.prints = readFingerprints(p.file, p.Sheet)
	if p.file != nil {
		err = p.file.EachFormula(p.Sheet, func(f xlsx.Formula) {
			own := sheet.Area{Top: f.Row, Left: f.Col, Bottom: f.Row, Right: f.Col}
			switch {
			case f.Text == "TRUE()" || f.Text == "FALSE()" || f.Text == string(cell.NoValue): // LibreOffice saves such values so
			case isFilled(f, names[f.Col]):
				p.claim(own, ourFormula)
				p.claim(f.Area, ourSpill)
				if p.prints != nil && !p.prints[formulaPrint(names[f.Col], f.Text)] {
					p.claim(own, edited)
				}
			case f.Type == "shared" || f.Area == own:
				p.claim(own, theirs)
			default:
				p.claim(f.Area, theirs)
				arrays = append(arrays, f.Area)
			}
		})
	}
	p.claimTyped()
	return arrays, errors.Join(err, p.keepUsersCells())
}

var (
	quotedText = regexp.MustCompile(`"[^"]*"`)
	// filledCall matches a call that a fill writes, once its texts are cut out.
	filledCall = regexp.MustCompile(`(?i)^` + xlsx.StoredPrefix + `(?:AMER|EURO)(IV|GREEKS)\((?:[-+*/,;{}$.\w ]|\(\$?[A-Z]+\$?\d+\+\$?[A-Z]+\$?\d+\))*\)$`)
	// notAddress finds a name or a call among such a call's arguments.
	notAddress = regexp.MustCompile(`(?i)\w\(|\b[A-Z_]+\b(?:[^$]|$)`)
)

// isFilled reports whether a formula is one that a fill writes in the column of this name: a
// bare call for that very figure, on constants and single cells of the sheet.
func isFilled(f xlsx.Formula, name string) bool {
	if name == "" || f.Type == "shared" || f.Area.Rows() > 1 {
		return false
	}
	bare := quotedText.ReplaceAllString(f.Text, "")
	call := filledCall.FindStringSubmatchIndex(bare)
	if call == nil || notAddress.MatchString(bare[call[3]+1:]) {
		return false
	}
	if strings.EqualFold(bare[call[2]:call[3]], "IV") {
		return name == ivName || name == outputs.BidIV.String() || name == outputs.AskIV.String()
	}
	if name == outputs.Rho.String() && isFilled(f, outputs.FuturesRho.String()) {
		return true
	}
	return strings.Contains(f.Text, `,"`+name+`"`) || strings.Contains(f.Text, `,"`+name+`,`)
}

// signed reports whether the block's columns are those of an earlier fill, which writes the
// implied vol and the note at the least. The user may have deleted some since.
func (b *block) signed() bool {
	found := 0
	for _, t := range b.targets {
		if !t.fresh {
			found++
		}
	}
	return found >= 3 || found == 2 && !b.targets[len(b.targets)-1].fresh
}

// keepUsersCells claims the text that the user has typed among the figures, and says
// which cells will be left as they are.
func (p *page) keepUsersCells() error {
	kept, first := 0, ""
	for _, b := range p.blocks {
		signed := b.signed()
		for j, t := range b.targets {
			if t.fresh {
				continue
			}
			for _, v := range b.runs {
				for i := range v.Contracts {
					row := v.Contracts[i].Row
					old := p.At(row, t.col)
					if !p.claims.has(row, t.col, ourFormula) && !t.couldHold(old) && v.row(i)[j].Kind() != cell.KindText {
						p.claim(sheet.Area{Top: row, Left: t.col, Bottom: row, Right: t.col}, theirs)
					}
					switch {
					case p.claims.has(row, t.col, theirs):
						if kept++; kept == 1 {
							first = fmt.Sprintf("%s, under %q", p.where(sheet.Address(row, t.col)), t.header)
						}
					case !signed && !old.IsBlank():
						return fmt.Errorf("the column %q holds values that do not look like a fill's, such as %s; give it another header to keep them, or clear them",
							t.header, p.where(sheet.Address(row, t.col)))
					}
				}
			}
		}
	}
	if kept > 0 {
		p.said = append(p.said, fmt.Sprintf("kept: your own formula, number or text in %d of the cells in Snell's columns, such as %s; "+
			"they hold no result of this fill, so clear them or change their header to get one", kept, first))
	}
	return nil
}

// couldHold reports whether a fill could have left this value in the target's column. In a
// text file, it may have been saved since by a spreadsheet in any language.
func (t *target) couldHold(v cell.Value) bool {
	text := strings.TrimSpace(v.String())
	switch {
	case v.Kind() != cell.KindText || text == "" || text[0] == '#' || chain.IsOurs(v):
		return true
	case strings.HasPrefix(strings.TrimPrefix(text, "'"), "="):
		return false
	case t.name == noteName:
		return true
	case t.name == outputs.Exercise.String():
		return slices.Contains(logicals, strings.ToUpper(text))
	}
	_, numberErr := sheet.ParseNumber(text, '.')
	_, dateErr := calendar.Parse(text, calendar.Unknown)
	return numberErr == nil || dateErr == nil || errors.Is(dateErr, calendar.ErrAmbiguous)
}

// logicals is TRUE and FALSE in the commoner languages of Excel.
var logicals = strings.Fields("1 0 TRUE FALSE WAHR FALSCH VRAI FAUX VERDADERO VERDADEIRO VERO FALSO WAAR ONWAAR SANT SANN SAND FALSKT FALSK USANN " +
	"TOSI EPÄTOSI PRAWDA FAŁSZ PRAVDA NEPRAVDA IGAZ HAMIS DOĞRU YANLIŞ ИСТИНА ЛОЖЬ")

// findEmptied lists the results of an earlier fill on rows that no longer hold their contract.
func (p *page) findEmptied() {
	p.cleared = map[int][]int{}
	var tops []int
	for _, b := range p.blocks {
		tops = append(tops, b.area.Top)
	}
	slices.Sort(tops)
	count := 0
	for _, b := range p.blocks {
		if !b.signed() {
			continue
		}
		end := len(p.Rows)
		if next, _ := slices.BinarySearch(tops, b.area.Top+1); next < len(tops) {
			end = tops[next]
		}
		count += p.clearBlock(b, end)
	}
	if count > 0 {
		p.said = append(p.said, fmt.Sprintf("cleared: the old results of contracts that are gone: %d, from %s on", count,
			p.where(sheet.Address(slices.Min(slices.Collect(maps.Keys(p.cleared))), p.columns[0]))))
	}
}

// clearBlock does so for a block, down to the row before end, and returns how many there are.
// A note alone could be anybody's, so it counts only in an unbroken stretch with surer rows.
func (p *page) clearBlock(b *block, end int) (count int) {
	top := b.area.Top + 1
	live := make([]bool, end-top)
	for _, v := range b.runs {
		for i := range v.Contracts {
			if row := v.Contracts[i].Row; top <= row && row < end {
				live[row-top] = true
			}
		}
	}
	var stretch []int
	sure := true // the header vouches for the rows right under it
	for row := top; row <= end; row++ {
		if row < end && live[row-top] {
			sure = true
			continue
		}
		if row < end {
			if results, note := p.remains(b, row); results || note {
				stretch, sure = append(stretch, row), sure || results
				continue
			}
		}
		for _, row := range stretch {
			if sure {
				p.clearRow(b, row)
				count++
			}
		}
		stretch, sure = nil, false
	}
	return count
}

func (p *page) clearRow(b *block, row int) {
	for _, t := range b.targets {
		old := p.At(row, t.col)
		if !t.fresh && old.Kind() != cell.KindBlank && !p.claims.has(row, t.col, untouchable) && t.couldHold(old) && !p.isStranger(row, t.col) {
			p.cleared[row] = append(p.cleared[row], t.col)
		}
	}
	if p.cleared[row] == nil {
		p.cleared[row] = []int{}
	}
}

// remains reports whether a row with no contract has what a fill leaves: its formulas, figures
// in over half of its columns, or a note. Under a label such as "Average" figures are the user's.
func (p *page) remains(b *block, row int) (results, note bool) {
	figures, present := 0, 0
	for _, t := range b.targets {
		old := p.At(row, t.col)
		switch {
		case t.fresh:
		case p.claims.has(row, t.col, ourFormula):
			return true, false
		case p.claims.has(row, t.col, untouchable) || chain.IsOurs(old):
		case t.name == noteName:
			note = old.Kind() == cell.KindText && !old.IsBlank() && t.couldHold(old)
		default:
			present++
			if !old.IsBlank() && t.couldHold(old) {
				figures++
			}
		}
	}
	if figures == 0 && !note || !p.isVacant(b, row) {
		return false, false
	}
	// One figure says little, unless it is all that the block has.
	return 2*figures > present && (figures > 1 || len(b.targets) == 2), note
}

// isVacant reports whether a row has nothing left of the block's quote, and no label in its place.
func (p *page) isVacant(b *block, row int) bool {
	v := b.runs[0]
	if slices.ContainsFunc(b.quoteColumns(), func(col int) bool { return !p.At(row, col).IsBlank() }) {
		return false
	}
	for _, col := range []int{v.column(columns.Type), v.column(columns.Strike)} {
		if label := p.At(row, col); label.Kind() == cell.KindText && !label.IsBlank() {
			_, typeErr := read.Type("", label)
			if _, numberErr := sheet.ParseNumber(label.String(), '.'); typeErr != nil && numberErr != nil {
				return false
			}
		}
	}
	return !totalLabel.MatchString(p.At(row, 0).String()) && !totalLabel.MatchString(p.At(row, b.area.Left).String())
}

var totalLabel = regexp.MustCompile(`(?i)\b(sub)?totals?\b|\b(sum|average|avg|mean)\b:?\s*$`)
