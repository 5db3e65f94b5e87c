package xlsx

// results is what the cells of a workbook's formulas hold.
type results struct {
	missing bool // some formula has no stored result
	zero    bool // some has 0
	other   bool // some has anything else
}

func (r *results) note(stored bool, content []byte) {
	zero := string(content) == "0"
	r.missing, r.zero, r.other = r.missing || !stored, r.zero || stored && zero, r.other || stored && !zero
}

// LacksResults reports whether some formula was saved without its result.
func (f *File) LacksResults() bool { return f.results.missing || f.HasPlaceholders() }

// HasPlaceholders reports whether the stored results only stand in for real ones. XlsxWriter, and
// pandas through it, stores 0 under every formula and asks Excel to recalculate on opening.
func (f *File) HasPlaceholders() bool {
	if !f.results.zero || f.results.other {
		return false
	}
	doc, err := f.load(f.main)
	settings, _ := doc.top().child("calcPr")
	return err == nil && boolAttr(settings.tag(), "fullCalcOnLoad")
}
