package xlsx

import (
	"cmp"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"snell/workbook/sheet"
)

type numberFormat uint8

const (
	plainFormat numberFormat = iota
	dateFormat
	percentFormat
)

// styles is the workbook's cell formats, to which a patch may add.
type styles struct {
	path    string
	doc     document
	xfs     []string // the XML of each cell format
	formats []numberFormat
	codes   map[string]int // the id of each custom number format

	known    int  // how many xfs the file had
	grown    bool // doc has a new font, fill or differential format
	newCodes string
	derived  map[derivation]int
}

type derivation struct {
	base  int
	code  string
	style *sheet.Style
}

// decoration is the parts of a format code that are shown as they stand.
var decoration = regexp.MustCompile(`"[^"]*"|\\.|\[[^\]]*\]|[_*].|(?i:general)`)

func readStyles(a *archive, path string) (*styles, error) {
	s := &styles{path: path, codes: map[string]int{}, derived: map[derivation]int{}}
	var err error
	if s.doc, err = a.load(path); err != nil {
		return nil, err
	}
	kinds := map[int]numberFormat{9: percentFormat, 10: percentFormat}
	for id := range 59 { // the built-in dates, Western and East Asian
		if 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || id >= 50 {
			kinds[id] = dateFormat
		}
	}
	top := s.doc.top()
	for _, e := range top.within("numFmts", "numFmt") {
		id, code := intAttr(e.tag(), "numFmtId", 0), attr(e.tag(), "formatCode")
		s.codes[code], kinds[id] = id, plainFormat
		if bare := strings.ToLower(decoration.ReplaceAllString(code, "")); strings.ContainsAny(bare, "dy") {
			kinds[id] = dateFormat
		} else if strings.Contains(bare, "%") {
			kinds[id] = percentFormat
		}
	}
	for _, e := range top.within("cellXfs", "xf") {
		s.xfs, s.formats = append(s.xfs, string(e.whole())), append(s.formats, kinds[intAttr(e.tag(), "numFmtId", 0)])
	}
	s.known = len(s.xfs)
	return s, nil
}

func (s *styles) format(index int) numberFormat {
	if index < 0 || index >= len(s.formats) {
		return plainFormat
	}
	return s.formats[index]
}

// maxFormats is a little under the most cell formats that Excel opens.
const maxFormats = 64000

// derive returns the index of the format that is base with a look.
func (s *styles) derive(base int, look *sheet.Look) int {
	if look.Number == "" && look.Style == nil || base < 0 || base >= len(s.xfs) {
		return base
	}
	key := derivation{base, look.Number, look.Style}
	index, ok := s.derived[key]
	if ok {
		return index
	}
	xf := document(s.xfs[base])
	if look.Number != "" {
		xf = withAttr(withAttr(xf, "numFmtId", strconv.Itoa(s.codeID(look.Number))), "applyNumberFormat", "1")
	}
	if look.Style != nil {
		xf = s.restyled(xf, look.Style)
	}
	index = slices.Index(s.xfs, string(xf))
	if index < 0 && len(s.xfs) < maxFormats {
		index, s.xfs = len(s.xfs), append(s.xfs, string(xf))
	}
	s.derived[key] = max(index, 0)
	return max(index, 0)
}

// restyled returns a cell format with a style's font, fill and alignment.
func (s *styles) restyled(xf document, style *sheet.Style) document {
	if style.Bold || style.Size != 0 || style.Colour != "" {
		font := fmt.Sprintf(`<~sz val="%g"/><~color rgb="FF%s"/><~name val="%s"/>`, cmp.Or(style.Size, 11), cmp.Or(style.Colour, "000000"), s.typeface())
		if style.Bold {
			font = "<~b/>" + font
		}
		xf = withAttr(withAttr(xf, "fontId", strconv.Itoa(s.entry("fonts", "<~font>"+font+"</~font>"))), "applyFont", "1")
	}
	if style.Fill != "" {
		fill := `<~fill><~patternFill patternType="solid"><~fgColor rgb="FF` + style.Fill + `"/></~patternFill></~fill>`
		xf = withAttr(withAttr(xf, "fillId", strconv.Itoa(s.entry("fills", fill))), "applyFill", "1")
	}
	if style.Align == "" {
		return xf
	}
	alignment := document(withAttr(xf, "applyAlignment", "1")).top().list("alignment", "", "protection", "extLst")
	tag := withAttr(withAttr(alignment.tag(), "horizontal", style.Align), "indent", strconv.Itoa(style.Indent))
	if style.Wrap {
		tag = withAttr(withAttr(tag, "wrapText", "1"), "vertical", "top")
	}
	return alignment.doc.splice(alignment.from, alignment.open, string(tag))
}

// typeface returns the name of the workbook's own font, as it is written in XML.
func (s *styles) typeface() string {
	name, _ := s.doc.top().child("fonts", "font", "name")
	return cmp.Or(html.EscapeString(attr(name.tag(), "val")), "Calibri")
}

// styleLists is the lists of the styles part, in their order.
var styleLists = []string{"numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs", "tableStyles", "colors", "extLst"}

// list returns one of those lists, which is added if need be.
func (s *styles) list(name string) element {
	return s.doc.top().list(name, ` count="0"`, styleLists[slices.Index(styleLists, name)+1:]...)
}

// entry returns the index of a font, fill or differential format, which is added if need be.
func (s *styles) entry(listName, xml string) int {
	list := s.list(listName)
	entries, wanted := list.children(""), list.qualify(xml)
	if i := slices.IndexFunc(entries, func(e element) bool { return string(e.whole()) == wanted }); i >= 0 {
		return i
	}
	s.doc, s.grown = list.appended(xml), true
	return len(entries)
}

var builtInCodes = map[string]int{"General": 0, "0.00": 2, "0.00%": 10}

func (s *styles) codeID(code string) int {
	if id, ok := builtInCodes[code]; ok {
		return id
	}
	if _, ok := s.codes[code]; !ok {
		// Conditional formats have ids of their own, from the same series.
		id := 164
		for _, used := range numberFormatID.FindAllSubmatch(slices.Concat(s.doc, document(s.newCodes)), -1) {
			n, _ := strconv.Atoi(string(used[1])) // at most six digits
			id = max(id, n+1)
		}
		s.codes[code] = id
		s.newCodes += fmt.Sprintf(`<~numFmt numFmtId="%d" formatCode="%s"/>`, id, html.EscapeString(code))
	}
	return s.codes[code]
}

var numberFormatID = regexp.MustCompile(`numFmtId=["'](\d{1,6})["']`)

// save stores the formats that were added.
func (s *styles) save(a *archive) {
	if len(s.xfs) == s.known && !s.grown {
		return
	}
	s.doc = s.list("cellXfs").appended(strings.Join(s.xfs[s.known:], ""))
	if s.newCodes != "" {
		s.doc = s.list("numFmts").appended(s.newCodes)
	}
	a.store(s.path, s.doc)
}
