package xlsx

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"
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

	known    int // how many xfs the file had
	newCodes string
	derived  map[derivation]int
}

type derivation struct {
	base int
	code string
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

// derive returns the index of the format that is base with another number format.
func (s *styles) derive(base int, code string) int {
	if code == "" || base < 0 || base >= len(s.xfs) {
		return base
	}
	index, ok := s.derived[derivation{base, code}]
	if !ok {
		xf := withAttr(withAttr([]byte(s.xfs[base]), "numFmtId", strconv.Itoa(s.codeID(code))), "applyNumberFormat", "1")
		if index = slices.Index(s.xfs, string(xf)); index < 0 && len(s.xfs) < maxFormats {
			index, s.xfs = len(s.xfs), append(s.xfs, string(xf))
		}
		index = max(index, 0)
		s.derived[derivation{base, code}] = index
	}
	return index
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
	if len(s.xfs) == s.known {
		return
	}
	list, _ := s.doc.top().child("cellXfs")
	doc := list.appended(strings.Join(s.xfs[s.known:], ""))
	if s.newCodes != "" {
		if _, ok := doc.top().child("numFmts"); !ok {
			doc = doc.top().inserted(`<~numFmts count="0"/>`, "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
		}
		list, _ = doc.top().child("numFmts")
		doc = list.appended(s.newCodes)
	}
	a.store(s.path, doc)
}
