package xlsx

import (
	"archive/zip"
	"fmt"
	"html"
	"path"
	"strings"

	"snell/workbook/sheet"
)

const (
	mainNamespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	linkNamespace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	typePrefix    = "application/vnd.openxmlformats-officedocument."
)

// strictNames turns the usual namespaces into those of a Strict workbook.
var strictNames = strings.NewReplacer(
	"schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml",
	"schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument",
	"schemas.openxmlformats.org/drawingml/2006", "purl.oclc.org/ooxml/drawingml")

// spelt returns XML, or a link's type, with the namespaces that the workbook uses.
func (f *File) spelt(text string) string {
	if f.strict {
		return strictNames.Replace(text)
	}
	return text
}

// New returns a workbook that has no sheet yet, with Snell as its author. It holds no
// time of making, so the same cells give the same bytes.
func New() (*File, error) {
	a := &archive{zip: &zip.Reader{}, changed: map[string]document{}}
	f := &File{Book: &sheet.Book{}, archive: a, main: "xl/workbook.xml", paths: map[*sheet.Sheet]string{}, styles: &styles{}}
	a.store(contentTypes, document(xmlHeader+`<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">`+
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>`+
		`<Default Extension="xml" ContentType="application/xml"/></Types>`))
	for _, part := range []struct{ name, contentType, link, xml string }{
		{f.main, typePrefix + "spreadsheetml.sheet.main+xml", linkNamespace + "/officeDocument",
			`<workbook xmlns="` + mainNamespace + `" xmlns:r="` + linkNamespace + `"><bookViews><workbookView/></bookViews><sheets/></workbook>`},
		{"docProps/core.xml", "application/vnd.openxmlformats-package.core-properties+xml",
			"http://schemas.openxmlformats.org/package/2006/relationships/metadata/core-properties",
			`<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties"` +
				` xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:creator>Snell</dc:creator><cp:lastModifiedBy>Snell</cp:lastModifiedBy></cp:coreProperties>`},
		{"docProps/app.xml", typePrefix + "extended-properties+xml", linkNamespace + "/extended-properties",
			`<Properties xmlns="http://schemas.openxmlformats.org/officeDocument/2006/extended-properties"><Application>Snell</Application></Properties>`},
	} {
		if _, err := (&writer{File: f}).addPart(part.name, part.contentType, "", part.link); err != nil {
			return nil, err
		}
		a.store(part.name, document(xmlHeader+part.xml))
	}
	return f, nil
}

// View is how a new sheet opens.
type View struct {
	FrozenRows, FrozenCols int
	NoGrid                 bool
}

func (v View) xml(selected bool) string {
	xml := fmt.Sprintf(`<sheetViews><sheetView showGridLines="%t" tabSelected="%t" workbookViewId="0">`, !v.NoGrid, selected)
	pane := `<pane xSplit="%d" ySplit="%d" topLeftCell="%s" activePane="%s" state="frozen"/><selection pane="%[4]s"/>`
	corner := sheet.Address(v.FrozenRows, v.FrozenCols)
	switch {
	case v.FrozenRows > 0 && v.FrozenCols > 0:
		xml += fmt.Sprintf(pane, v.FrozenCols, v.FrozenRows, corner, "bottomRight")
	case v.FrozenRows > 0:
		xml += fmt.Sprintf(pane, 0, v.FrozenRows, corner, "bottomLeft")
	case v.FrozenCols > 0:
		xml += fmt.Sprintf(pane, v.FrozenCols, 0, corner, "topRight")
	}
	return xml + `</sheetView></sheetViews>`
}

// AddSheet adds an empty sheet after the others, for a patch to fill. It is numbered if
// its name is taken.
func (f *File) AddSheet(name string, view View) (*sheet.Sheet, error) {
	w := &writer{File: f}
	if err := w.needStyles(); err != nil {
		return nil, err
	}
	part := f.unusedPart("worksheets/sheet")
	id, err := w.addPart(part, typePrefix+"spreadsheetml.worksheet+xml", f.main, f.spelt(linkNamespace+"/worksheet"))
	if err != nil {
		return nil, err
	}
	s, views := &sheet.Sheet{Name: name}, ""
	err = w.edit(f.main, "", func(top element) document {
		list := top.list("sheets", "")
		taken := map[string]bool{}
		for _, e := range list.children("sheet") {
			taken[strings.ToLower(attr(e.tag(), "name"))] = true
		}
		for n := 2; taken[strings.ToLower(s.Name)]; n++ {
			s.Name = fmt.Sprint(name, " ", n)
		}
		if _, ok := top.child("bookViews"); ok { // a sheet's view refers to the workbook's
			views = view.xml(len(taken) == 0)
		}
		return list.appended(fmt.Sprintf(`<~sheet xmlns:r="%s" name="%s" sheetId="%d" r:id="%s"/>`,
			f.spelt(linkNamespace), html.EscapeString(s.Name), 1+highest(list.children("sheet"), "sheetId"), id))
	})
	f.store(part, document(xmlHeader+f.spelt(`<worksheet xmlns="`+mainNamespace+`"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><dimension ref="A1"/>`+
		views+`<sheetData/><pageSetup orientation="landscape" fitToHeight="0"/></worksheet>`)))
	f.Book.Sheets, f.paths[s] = append(f.Book.Sheets, s), part
	return s, err
}

// unusedPart returns the first free name of a series such as "charts/chart", beside the workbook part.
func (f *File) unusedPart(stem string) (name string) {
	for n := 1; name == "" || f.has(name); n++ {
		name = path.Join(path.Dir(f.main), fmt.Sprintf("%s%d.xml", stem, n))
	}
	return name
}

// needStyles gives the workbook a styles part, if it has none.
func (w *writer) needStyles() (err error) {
	if w.styles.path != "" {
		return nil
	}
	name := path.Join(path.Dir(w.main), "styles.xml")
	if _, err := w.addPart(name, typePrefix+"spreadsheetml.styles+xml", w.main, w.spelt(linkNamespace+"/styles")); err != nil {
		return err
	}
	w.store(name, document(xmlHeader+w.spelt(plainStyles)))
	w.styles, err = readStyles(w.archive, name)
	return err
}

// plainStyles is the least that Excel expects. It reserves the first two fills.
const plainStyles = `<styleSheet xmlns="` + mainNamespace + `"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
	`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
	`<borders count="1"><border/></borders><cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
	`<cellXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/></cellXfs>` +
	`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`
