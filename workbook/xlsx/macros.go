package xlsx

import (
	"bytes"
	"encoding/binary"
	"io"
	"math/bits"
	"regexp"
	"strings"

	"github.com/richardlehane/mscfb"
)

// Macros is the functions that a workbook's Visual Basic defines.
type Macros struct {
	names  map[string]bool
	unread bool
}

// MayDefine reports whether a macro has this name, or could have since the project cannot be read.
func (m *Macros) MayDefine(name string) bool { return m.unread || m.names[strings.ToLower(name)] }

var macroHeading = regexp.MustCompile(`(?i)\b(?:function|sub|property\s+get)\s+(?:_\s+)?(\w+)`)

// maxMacros bounds a project, packed and unpacked.
const maxMacros = 64 << 20

// ReadMacros reads the names in the workbook's macro project. That is a compound file with a stream
// for each module, which ends in its source, compressed ([MS-OVBA] 2.3.4.3).
func (f *File) ReadMacros() (m *Macros) {
	m = &Macros{names: map[string]bool{}, unread: true}
	defer func() { _ = recover() }() // a damaged compound file leaves the project unread
	links, err := f.relations(f.main)
	part := f.parts[partKey(find(links, "vbaProject").target)]
	if part == nil {
		part = f.parts["xl/vbaproject.bin"]
	}
	if err != nil || part == nil || part.UncompressedSize64 > maxMacros {
		return m
	}
	packed, err := part.Open()
	if err != nil {
		return m
	}
	defer packed.Close()
	data, err := io.ReadAll(packed)
	if err != nil {
		return m
	}
	project, err := mscfb.New(bytes.NewReader(data))
	if err != nil {
		return m
	}
	modules := 0
	for stream, err := project.Next(); err == nil; stream, err = project.Next() {
		content, _ := io.ReadAll(io.LimitReader(stream, int64(len(data))))
		// Every source begins "Attribute", after a signature, a chunk's header and a byte of flags.
		if at := bytes.LastIndex(content, []byte("\x00Attribut")); at >= 3 && content[at-3] == 1 {
			modules++
			for _, heading := range macroHeading.FindAllSubmatch(unpackSource(content[at-2:]), -1) {
				m.names[strings.ToLower(string(heading[1]))] = true
			}
		}
	}
	m.unread = modules == 0
	return m
}

// unpackSource undoes the run-length coding of [MS-OVBA] 2.4.1. Each chunk holds up to 4,096 bytes, as
// groups of eight literals or copies under a byte of flags. It panics on damaged input.
func unpackSource(packed []byte) (source []byte) {
	for len(packed) > 2 && len(source) < maxMacros {
		header := binary.LittleEndian.Uint16(packed)
		end := min(int(header&0xFFF)+3, len(packed))
		chunk, start := packed[2:end], len(source)
		packed = packed[end:]
		if compressed := header&0x8000 != 0; !compressed {
			source = append(source, chunk...)
			continue
		}
		for len(chunk) > 0 {
			flags := chunk[0]
			chunk = chunk[1:]
			for bit := 0; bit < 8 && len(chunk) > 0; bit++ {
				if flags>>bit&1 == 0 {
					source, chunk = append(source, chunk[0]), chunk[1:]
					continue
				}
				// A copy's distance takes as many bits as the chunk so far needs, and its length the rest.
				token, lengthBits := int(binary.LittleEndian.Uint16(chunk)), 16-max(bits.Len(uint(len(source)-start-1)), 4)
				chunk = chunk[2:]
				for range token&(1<<lengthBits-1) + 3 {
					source = append(source, source[len(source)-1-token>>lengthBits])
				}
			}
		}
	}
	return source
}
