package contracts

import (
	"regexp"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/table"
)

var (
	// corner matches the header of a matrix's strikes where it names both axes, as in "Strike \ Expiry".
	corner   = regexp.MustCompile(`(?i)^ *(strikes?|strike price|k) *[\\/|] *(?:exp\w*|maturit\w*|tenors?|months?|dates?|t) *$`)
	saysVols = regexp.MustCompile(`(?i)\b(?:ivs?|vols?|volatilit(?:y|ies)|smiles?|skews?)\b`)
)

// expiryIn returns the expiry that is all of a cell, as a date, a month or a tenor; or "".
func (f *finder) expiryIn(c cell.Value) string {
	text := strings.TrimSpace(c.String())
	_, isMonth := monthOf(text)
	_, isTenor := table.Tenor(c)
	if isMonth || isTenor && table.HasDigit(text) || c.Kind() == cell.KindText && f.Dated(c) {
		return text
	}
	if date, err := f.Date(c); err == nil {
		return date.String()
	}
	return ""
}

// matrix returns the heading at a row that has "Strike" and then nothing but expiries, or nil. Each
// gets a header that says what its column holds: calls or puts by a label above, and prices unless
// a title, the sheet's name or percent signs say that they are vols.
func (f *finder) matrix(s *table.Sheet, r int) *heading {
	row := s.Rows[r]
	first := firstFilled(row)
	if first < 0 || row[first].Kind() != cell.KindText || first+1 == len(row) {
		return nil
	}
	strike := row[first]
	if f.classify(strike).Role != columns.Strike {
		if !strings.ContainsAny(strike.String(), `\/|`) || !corner.MatchString(strike.String()) {
			return nil
		}
		strike = cell.Text("Strike")
	}
	body := s.NextFilled(r)
	if !f.numeric(s.At(body, first)) {
		return nil
	}
	h := &heading{header: r, top: r, cells: slices.Clone(row)}
	h.cells[first] = strike
	const mostTitles = 3
	vols := saysVols.MatchString(s.Name)
	for above := max(r-mostTitles, 0); above < r; above++ {
		for col, c := range s.Rows[above] {
			vols = vols || saysVols.MatchString(c.String()) && !f.labels(s.Rows[above], col)
		}
	}
	var side option.Type
	found := false
	for col, c := range row {
		if named, _ := columns.SideOf(s.At(r-1, col).String()); named != 0 {
			side = named
		}
		if col <= first || c.IsBlank() || IsOurs(c) {
			continue
		}
		expiry, below := f.expiryIn(c), s.At(body, col)
		if expiry == "" {
			return nil
		}
		named := header{Header: columns.Header{Role: columns.Price, Side: side}, expiry: expiry, inMatrix: true}
		if vols || s.Percent[col] || strings.Contains(below.String(), "%") {
			named.Role = columns.ImpliedVol
		}
		h.cells[col], found = f.spell(named), true
	}
	if !found {
		return nil
	}
	return h
}

// spell returns the text of a header that was put together, which classify then knows.
func (f *finder) spell(h header) cell.Value {
	text := h.Role.String() + " " + h.expiry
	if h.Side != 0 {
		text = h.Side.String() + " " + text
	}
	if f.spelt == nil {
		f.spelt = map[string]header{}
	}
	f.spelt[text] = h
	return cell.Text(text)
}
