package xlsx

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"

	"snell/addin"
)

// StoredPrefix stands before an add-in function's name in a file. Excel never binds
// a formula that was stored without it.
const StoredPrefix = "_xldudf_"

// markDynamicArrays makes sure that the workbook's cell metadata has an entry for a
// dynamic array, and returns its index, from 1. Other metadata is kept.
func (w *writer) markDynamicArrays() (index int, err error) {
	links, err := w.relations(w.main)
	if err != nil {
		return 0, err
	}
	main, err := w.load(w.main)
	if err != nil {
		return 0, err
	}
	namespace, relationType := "http://schemas.openxmlformats.org/spreadsheetml/2006/main", "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
	if strict := "http://purl.oclc.org/ooxml/spreadsheetml/main"; bytes.Contains(main.top().tag(), []byte(strict)) {
		namespace, relationType = strict, "http://purl.oclc.org/ooxml/officeDocument/relationships/"
	}
	name := find(links, "sheetMetadata").target
	if name == "" {
		name = path.Join(path.Dir(w.main), "metadata.xml")
		if _, err := w.addPart(name, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml", w.main, relationType+"sheetMetadata"); err != nil {
			return 0, err
		}
	}
	before, err := w.load(name)
	if err != nil {
		return 0, err
	}
	err = w.edit(name, `<metadata xmlns="`+namespace+`"/>`, func(top element) document {
		doc, kind := entryOf(top.doc, named("metadataTypes", ""), func(e element) bool { return attr(e.tag(), "name") == "XLDAPR" },
			`<~metadataTypes count="0"/>`, dynamicArrayType, "metadataStrings", "mdxMetadata", "futureMetadata", "cellMetadata", "valueMetadata", "extLst")
		doc, value := entryOf(doc, named("futureMetadata", "XLDAPR"), func(e element) bool {
			properties, _ := e.child("extLst", "ext", "dynamicArrayProperties")
			return boolAttr(properties.tag(), "fDynamic") && !boolAttr(properties.tag(), "fCollapsed")
		}, `<~futureMetadata name="XLDAPR" count="0"/>`, dynamicArrayValue, "cellMetadata", "valueMetadata", "extLst")
		doc, index = entryOf(doc, named("cellMetadata", ""), func(e element) bool {
			record, _ := e.child("rc")
			return intAttr(record.tag(), "t", 0) == kind+1 && intAttr(record.tag(), "v", -1) == value
		}, `<~cellMetadata count="0"/>`, fmt.Sprintf(`<~bk><~rc t="%d" v="%d"/></~bk>`, kind+1, value), "valueMetadata", "extLst")
		return doc
	})
	if bytes.Equal(before, w.changed[partKey(name)]) {
		delete(w.changed, partKey(name))
	}
	return index + 1, err
}

const (
	dynamicArrayType = `<~metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" pasteAll="1" pasteValues="1" merge="1" splitFirst="1"` +
		` rowColShift="1" clearFormats="1" clearComments="1" assign="1" coerce="1" cellMeta="1"/>`
	dynamicArrayValue = `<~bk><~extLst><~ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"><xda:dynamicArrayProperties` +
		` xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray" fDynamic="1" fCollapsed="0"/></~ext></~extLst></~bk>`
)

// named matches an element by its name and its name attribute.
func named(name, attribute string) func(element) bool {
	return func(e element) bool { return e.name == name && attr(e.tag(), "name") == attribute }
}

// entryOf returns the index of an entry in one of a document's lists, adding the list
// before the named elements, and the entry, where they are missing.
func entryOf(doc document, isList, isEntry func(element) bool, list, entry string, before ...string) (document, int) {
	if !slices.ContainsFunc(doc.top().children(""), isList) {
		doc = doc.top().inserted(list, before...)
	}
	lists := doc.top().children("")
	found := lists[slices.IndexFunc(lists, isList)]
	entries := found.children("")
	if i := slices.IndexFunc(entries, isEntry); i >= 0 {
		return doc, i
	}
	return found.appended(entry), len(entries)
}

// bind adds the parts by which Excel knows which add-in answers the workbook's
// formulas, unless it has them. Other add-ins' parts are kept.
func (w *writer) bind(functions []string, showPane bool) error {
	const relationType = "http://schemas.microsoft.com/office/2011/relationships/webextension"
	links, err := w.relations("")
	if err != nil {
		return err
	}
	panes := find(links, "webextensiontaskpanes").target
	if panes == "" {
		panes = "xl/webextensions/taskpanes.xml"
		if _, err := w.addPart(panes, "application/vnd.ms-office.webextensiontaskpanes+xml", "", relationType+"taskpanes"); err != nil {
			return err
		}
	}
	if links, err = w.relations(panes); err != nil {
		return err
	}
	for _, link := range links {
		doc, err := w.load(link.target)
		if reference, _ := doc.top().child("reference"); err != nil || strings.EqualFold(attr(reference.tag(), "id"), addin.ID) {
			return err
		}
	}

	name := ""
	for n := 1; name == "" || w.has(name); n++ {
		name = fmt.Sprintf("%s/webextension%d.xml", path.Dir(panes), n)
	}
	id, err := w.addPart(name, "application/vnd.ms-office.webextension+xml", panes, relationType)
	if err != nil {
		return err
	}
	var list string
	for _, f := range functions {
		list += "<we:customFunctionIds>" + StoredPrefix + f + "</we:customFunctionIds>"
	}
	w.store(name, fmt.Appendf(nil, xmlHeader+webExtension, strings.ToUpper(addin.ID), addin.ID, addin.ManifestVersion(), list))
	visibility := 0
	if showPane {
		visibility = 1
	}
	return w.edit(panes, `<wetp:taskpanes xmlns:wetp="http://schemas.microsoft.com/office/webextensions/taskpanes/2010/11"/>`, func(top element) document {
		return top.appended(fmt.Sprintf(`<~taskpane dockstate="right" visibility="%d" width="350" row="0"><~webextensionref`+
			` xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships" r:id="%s"/></~taskpane>`, visibility, id))
	})
}

const webExtension = `<we:webextension xmlns:we="http://schemas.microsoft.com/office/webextensions/webextension/2010/11" id="{%s}">` +
	`<we:reference id="%s" version="%s" store="developer" storeType="Registry"/>` +
	`<we:alternateReferences/><we:properties/><we:bindings/><we:snapshot/>` +
	`<we:extLst xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main">` +
	`<a:ext uri="{D87F86FE-615C-45B5-9D79-34F1136793EB}"><we:containsCustomFunctions/></a:ext>` +
	`<a:ext uri="{7C84B067-C214-45C3-A712-C9D94CD141B2}"><we:customFunctionIdList>%s</we:customFunctionIdList></a:ext>` +
	`</we:extLst></we:webextension>`

// Redefine changes the formula of the defined name at an index of Names, and reports whether it could.
func (f *File) Redefine(index int, formula string) bool {
	doc, err := f.load(f.main)
	names := doc.top().within("definedNames", "definedName")
	if err != nil || index >= len(names) {
		return false
	}
	f.store(f.main, doc.splice(names[index].open, names[index].shut, string(appendEscaped(nil, formula))))
	return true
}
