package xlsx

import (
	"slices"
	"strconv"
	"strings"
)

// document is a small part, held whole, that is edited in place so that all the
// rest keeps its bytes.
type document []byte

// element is where an element lies in a document.
type element struct {
	doc                  document
	name, prefix         string
	from, open, shut, to int // the start tag is from:open, and the end tag shut:to
}

// root returns a stand-in for the document, whose one child is its top element.
func (d document) root() element { return element{doc: d, shut: len(d), to: len(d)} }

// top returns the document's top element.
func (d document) top() element {
	e, _ := d.root().child("")
	return e
}

func (e element) tag() []byte   { return e.doc[e.from:e.open] }
func (e element) inner() []byte { return e.doc[e.open:e.shut] }
func (e element) whole() []byte { return e.doc[e.from:e.to] }

// children returns the elements directly within e that have this name, or all for "".
func (e element) children(name string) (found []element) {
	s := scanner{rest: e.inner()}
	var child element
	for at := e.open; s.next(); at += len(s.raw) {
		end := at + len(s.raw)
		if s.kind == opens && s.depth == 1 || s.kind == empty && s.depth == 0 {
			child = element{doc: e.doc, name: string(s.name), prefix: s.prefix(), from: at, open: end}
		}
		if s.depth == 0 && child.doc != nil && (s.kind == closes || s.kind == empty) {
			child.shut, child.to = max(at, child.open), end
			if name == "" || child.name == name {
				found = append(found, child)
			}
		}
	}
	return found
}

// child returns the first element down a path of names, or an empty element.
func (e element) child(path ...string) (element, bool) {
	for _, name := range path {
		found := e.children(name)
		if len(found) == 0 {
			return element{}, false
		}
		e = found[0]
	}
	return e, true
}

// within returns the children with this name of the child called parent.
func (e element) within(parent, name string) []element {
	p, _ := e.child(parent)
	return p.children(name)
}

func (d document) splice(from, to int, xml string) document {
	return slices.Concat(d[:from], document(xml), d[to:])
}

// qualify gives the tags of some XML, written <~a> and </~a>, the element's prefix.
func (e element) qualify(xml string) string {
	return strings.NewReplacer("<~", "<"+e.prefix, "</~", "</"+e.prefix).Replace(xml)
}

// appended returns the document with XML added at the end of e, and with e's count,
// if it has one, brought up to date.
func (e element) appended(xml string) document {
	whole := document(e.whole())
	if e.open == e.to { // <a/>
		xml = ">" + xml + "</~" + e.name + ">"
		whole = whole.splice(len(whole)-2, len(whole), e.qualify(xml))
	} else {
		whole = whole.splice(e.shut-e.from, e.shut-e.from, e.qualify(xml))
	}
	if attr(e.tag(), "count") != "" {
		whole = withAttr(whole, "count", strconv.Itoa(len(whole.top().children(""))))
	}
	return e.doc.splice(e.from, e.to, string(whole))
}

// inserted returns the document with XML added to e, before the first child with one
// of these names. The order of elements is fixed by the format.
func (e element) inserted(xml string, before ...string) document {
	for _, child := range e.children("") {
		if slices.Contains(before, child.name) {
			return e.doc.splice(child.from, child.from, e.qualify(xml))
		}
	}
	return e.appended(xml)
}

// list returns e's child with this name. If there is none, it is added with these
// attributes, as by inserted, and so lies in a new document. E must be the top element.
func (e element) list(name, attributes string, before ...string) element {
	found, ok := e.child(name)
	if !ok {
		found, _ = e.inserted("<~"+name+attributes+"/>", before...).top().child(name)
	}
	return found
}
