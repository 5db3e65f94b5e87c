// Package xlsx reads the cells of a workbook and writes changes back into it. Only
// the parts that must change are rewritten, by splicing their XML; every other part
// keeps its bytes, so charts, pivots, macros and Strict workbooks come through whole.
// It is in the workbook layer, and follows ECMA-376: part 1 for the XML, and part 2 for the archive.
//
// excelize, which makes Snell's new workbooks, cannot do this: it holds a sheet whole
// at about 600 bytes a cell, and cannot store a number under a formula.
package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"net/url"
	"path"
	"strings"

	"github.com/klauspost/compress/flate"
)

// Limits on a workbook's zip archive.
const (
	// MaxUnpacked bounds the sum of the parts' sizes: a million rows of 60 columns.
	MaxUnpacked = 3 << 30
	// MaxExpansion bounds that sum as a multiple of the file's size, beyond the first
	// 16 MB. Real workbooks stay below 30.
	MaxExpansion = 200
	// maxSmallPart bounds the parts that are held whole: all but sheets and strings.
	maxSmallPart = 64 << 20
)

// archive is the parts of a workbook, with the changes made to the small ones.
type archive struct {
	zip     *zip.Reader
	parts   map[string]*zip.File // by lower-case name
	changed map[string]document  // nil for a part that is removed
	added   []string
}

// Is reports whether data is meant to be a workbook, of this format or an older one.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte(compoundFile))
}

const compoundFile = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

func damaged(what string, err error) error {
	return fmt.Errorf("the workbook is damaged or cut short (%s: %w); download it again, or open it in Excel to repair it", what, err)
}

func openArchive(data []byte) (*archive, error) {
	if bytes.HasPrefix(data, []byte(compoundFile)) {
		if bytes.Contains(data, []byte("E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00")) {
			return nil, errors.New("the workbook is protected by a password; in Excel, remove it under File > Info > Protect Workbook, and save a copy")
		}
		return nil, errors.New("the workbook is in the old .xls format; open it in Excel and save it as .xlsx")
	}
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is ever unpacked to a path
		return nil, damaged("its zip archive", err)
	}
	r.RegisterDecompressor(zip.Deflate, flate.NewReader)
	a := &archive{zip: r, parts: map[string]*zip.File{}, changed: map[string]document{}}
	// Package zip holds each part to the size that it declares.
	room := min(uint64(MaxUnpacked), 16<<20+MaxExpansion*uint64(len(data)))
	for _, f := range r.File {
		if f.UncompressedSize64 > room {
			return nil, fmt.Errorf("the workbook unpacks to more than %d GB, or %d times its size, which is the limit; split it, or save the chain as CSV", MaxUnpacked>>30, MaxExpansion)
		}
		room -= f.UncompressedSize64
		a.parts[partKey(f.Name)] = f
	}
	return a, nil
}

func partKey(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

func (a *archive) has(name string) bool {
	doc, changed := a.changed[partKey(name)]
	return doc != nil || !changed && a.parts[partKey(name)] != nil
}

// stream scans a part, and reports any fault in it.
func (a *archive) stream(name string, scan func(*scanner) error) error {
	if doc := a.changed[partKey(name)]; doc != nil {
		return scan(&scanner{rest: doc})
	}
	f := a.parts[partKey(name)]
	if f == nil {
		return damaged(name, errors.New("it is missing"))
	}
	r, err := f.Open()
	if err != nil {
		return damaged(name, err)
	}
	defer r.Close()
	s := newScanner(r)
	if err = scan(s); s.err != nil {
		return damaged(name, s.err)
	}
	return err
}

// load returns a small part as it now stands, or nil if there is none.
func (a *archive) load(name string) (doc document, err error) {
	if doc, ok := a.changed[partKey(name)]; ok || !a.has(name) {
		return doc, nil
	}
	if a.parts[partKey(name)].UncompressedSize64 > maxSmallPart {
		return nil, fmt.Errorf("the workbook's part %s is over the limit of %d MB; copy the chain to a new workbook", name, maxSmallPart>>20)
	}
	err = a.stream(name, func(s *scanner) error {
		for s.next() {
			doc = append(doc, s.raw...)
		}
		return nil
	})
	return doc, err
}

func (a *archive) store(name string, doc document) {
	if _, known := a.changed[partKey(name)]; !known && a.parts[partKey(name)] == nil {
		a.added = append(a.added, name)
	}
	a.changed[partKey(name)] = doc
}

// relation is a link from one part to another.
type relation struct {
	element
	id, kind, target string // kind is the last word of the type, which Strict workbooks share
}

func relationsName(part string) string {
	dir, file := path.Split(part)
	return dir + "_rels/" + file + ".rels"
}

// relations returns a part's links. The part "" is the package itself.
func (a *archive) relations(part string) (all []relation, err error) {
	doc, err := a.load(relationsName(part))
	for _, e := range doc.top().children("Relationship") {
		target := attr(e.tag(), "Target")
		if !strings.HasPrefix(target, "/") {
			target = path.Join(path.Dir(part), target)
		}
		target = strings.TrimPrefix(target, "/")
		if plain, err := url.PathUnescape(target); err == nil && !a.has(target) {
			target = plain
		}
		all = append(all, relation{e, attr(e.tag(), "Id"), path.Base(attr(e.tag(), "Type")), target})
	}
	return all, err
}

// find returns the first link of a kind, or the zero relation.
func find(relations []relation, kind string) relation {
	for _, r := range relations {
		if r.kind == kind {
			return r
		}
	}
	return relation{}
}

// packed is a part that has been rewritten and compressed.
type packed struct {
	header zip.FileHeader
	bytes.Buffer
}

// pack compresses what write produces. Level 2 costs a third of the usual level, for
// a file about a tenth larger.
func pack(write func(io.Writer) error) (*packed, error) {
	p := &packed{}
	compressor, err := flate.NewWriter(p, 2)
	if err != nil {
		return nil, err
	}
	sum, size := crc32.NewIEEE(), new(counter)
	if err := errors.Join(write(io.MultiWriter(compressor, sum, size)), compressor.Close()); err != nil {
		return nil, err
	}
	p.header = zip.FileHeader{Method: zip.Deflate, CRC32: sum.Sum32(), UncompressedSize64: uint64(*size), CompressedSize64: uint64(p.Len()),
		CreatorVersion: 20, ReaderVersion: 20}
	//lint:ignore SA1019 CreateRaw reads only this field. The date is 1980-01-01, as Excel writes it.
	p.header.ModifiedDate = 0x21
	return p, nil
}

type counter int64

func (c *counter) Write(b []byte) (int, error) {
	*c += counter(len(b))
	return len(b), nil
}

// write writes the archive in its own order, with these sheets in place of the old.
func (a *archive) write(w io.Writer, sheets map[string]*packed) error {
	out := zip.NewWriter(w)
	put := func(name string, original *zip.File) (err error) {
		p := sheets[partKey(name)]
		switch doc, changed := a.changed[partKey(name)]; {
		case p != nil:
		case changed && doc == nil:
			return nil
		case changed:
			p, err = pack(func(w io.Writer) error {
				_, err := w.Write(doc)
				return err
			})
		default:
			return out.Copy(original)
		}
		if err != nil {
			return err
		}
		p.header.Name = name
		part, err := out.CreateRaw(&p.header)
		if err == nil {
			_, err = p.WriteTo(part)
		}
		return err
	}
	for _, f := range a.zip.File {
		if strings.HasSuffix(partKey(f.Name), "/") {
			continue // some zip programs list folders, which are no parts, and which Copy refuses
		}
		if err := put(f.Name, f); err != nil {
			return err
		}
	}
	for _, name := range a.added {
		if err := put(name, nil); err != nil {
			return err
		}
	}
	return out.Close()
}
