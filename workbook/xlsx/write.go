package xlsx

import (
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"snell/workbook/sheet"
)

const contentTypes = "[Content_Types].xml"

// Changes is what to write into a workbook.
type Changes struct {
	Patches map[*sheet.Sheet]*sheet.Patch
	// Functions lists the add-in's functions that the workbook's formulas call. With
	// any, the workbook gets the parts that bind it to the add-in.
	Functions []string
	// Arrays says that the patches write dynamic arrays, even with no Functions.
	Arrays bool
	// Current says that no formula is left with a stale result, so that Excel need
	// not recalculate on opening even though cells were overwritten.
	Current bool
	// Stale says that formulas read cells that are written, so that Excel must recalculate on
	// opening even though those were empty.
	Stale bool
	// ShowPane opens the task pane with the workbook, if it is bound here.
	ShowPane bool
}

// writer is the state of one Write.
type writer struct {
	*File
	dynamicArray   int // the index of the cell metadata that marks one
	overwrote      bool
	droppedFormula bool
}

// Write writes the workbook with the changes. A File can be written once.
func (f *File) Write(out io.Writer, c Changes) (err error) {
	w := &writer{File: f}
	if len(c.Functions) > 0 || c.Arrays {
		if w.dynamicArray, err = w.markDynamicArrays(); err != nil {
			return err
		}
	}
	if len(c.Functions) > 0 {
		if err := w.bind(c.Functions, c.ShowPane); err != nil {
			return err
		}
	}
	sheets := map[string]*packed{}
	for _, s := range f.Book.Sheets {
		patch := c.Patches[s]
		if patch == nil || len(patch.Rows) == 0 {
			continue
		}
		if sheets[partKey(f.paths[s])], err = w.apply(s, patch); err != nil {
			return err
		}
	}
	f.styles.save(f.archive)
	if w.droppedFormula {
		if err := w.dropCalculationChain(); err != nil {
			return err
		}
	}
	if c.Stale || w.overwrote && !c.Current {
		if err := w.recalculateOnOpening(); err != nil {
			return err
		}
	}
	return f.write(out, sheets)
}

// apply returns a sheet with a patch applied, and changes the parts that go with it.
func (w *writer) apply(s *sheet.Sheet, patch *sheet.Patch) (*packed, error) {
	if err := w.widenTables(s, patch.Tables); err != nil {
		return nil, err
	}
	if patch.Filter != nil {
		if err := w.nameFilter(s, *patch.Filter); err != nil {
			return nil, err
		}
	}
	if patch.Smile != nil {
		if err := w.draw(s, patch.Smile); err != nil {
			return nil, err
		}
	}
	return pack(func(part io.Writer) error {
		return w.stream(w.paths[s], func(in *scanner) error { return (&splicer{writer: w, on: s, patch: patch}).splice(in, part) })
	})
}

// edit changes a small part, which starts as blank if the workbook lacks it.
func (w *writer) edit(name, blank string, change func(top element) document) error {
	doc, err := w.load(name)
	if err != nil {
		return err
	}
	if doc == nil {
		doc = document(xmlHeader + blank)
	}
	top := doc.top()
	if top.doc == nil {
		return damaged(name, errBadXML)
	}
	w.store(name, change(top))
	return nil
}

const xmlHeader = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"

// addPart declares a new part and links it from another. It returns the link's id.
func (w *writer) addPart(name, contentType, from, relationType string) (id string, err error) {
	err = w.edit(contentTypes, "", func(top element) document {
		return top.appended(fmt.Sprintf(`<~Override PartName="/%s" ContentType="%s"/>`, name, contentType))
	})
	if err != nil {
		return "", err
	}
	links, err := w.relations(from)
	if err != nil {
		return "", err
	}
	for n := len(links) + 1; id == "" || slices.ContainsFunc(links, func(r relation) bool { return r.id == id }); n++ {
		id = "rId" + strconv.Itoa(n)
	}
	target, below := strings.CutPrefix(name, path.Dir(from)+"/")
	if !below && from != "" {
		target = "/" + name
	}
	return id, w.edit(relationsName(from), `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>`, func(top element) document {
		return top.appended(fmt.Sprintf(`<~Relationship Id="%s" Type="%s" Target="%s"/>`, id, relationType, target))
	})
}

// dropCalculationChain removes Excel's list of formula cells, which it rebuilds. An
// entry for a cell that has lost its formula would make it repair the workbook.
func (w *writer) dropCalculationChain() error {
	links, err := w.relations(w.main)
	chain := find(links, "calcChain")
	if err != nil || chain.target == "" {
		return err
	}
	w.store(chain.target, nil)
	w.store(relationsName(w.main), chain.doc.splice(chain.from, chain.to, ""))
	return w.edit(contentTypes, "", func(top element) document {
		for _, e := range top.children("Override") {
			if partKey(attr(e.tag(), "PartName")) == partKey("/"+chain.target) {
				return e.doc.splice(e.from, e.to, "")
			}
		}
		return top.doc
	})
}

// recalculateOnOpening asks Excel to refresh the formulas, whose stored results stay
// for other readers.
func (w *writer) recalculateOnOpening() error {
	return w.edit(w.main, "", func(top element) document {
		if e, ok := top.child("calcPr"); ok {
			return e.doc.splice(e.from, e.to, string(withAttr(e.whole(), "fullCalcOnLoad", "1")))
		}
		return top.inserted(`<~calcPr fullCalcOnLoad="1"/>`, afterCalcPr...)
	})
}

// afterCalcPr lists what follows calcPr in the workbook part.
var afterCalcPr = []string{"oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes", "webPublishing",
	"fileRecoveryPr", "webPublishObjects", "extLst"}
