package main

import (
	"bytes"
	"debug/macho"
	"encoding/binary"
)

func (r *release) macOS() ([]string, error) {
	intel, err := r.compile("darwin", "amd64")
	if err != nil {
		return nil, err
	}
	apple, err := r.compile("darwin", "arm64")
	if err != nil {
		return nil, err
	}
	papers, err := r.papers(intel)
	if err != nil {
		return nil, err
	}
	program, err := universal(intel, apple)
	if err != nil {
		return nil, err
	}
	name, err := r.macArchive(program, papers)
	return []string{name}, err
}

func (r *release) macArchive(program []byte, papers []file) (string, error) {
	return r.zip(r.name("macos"), append(papers,
		file{"Install Snell.command", 0o755, embedded("install.command")},
		file{"Uninstall Snell.command", 0o755, embedded("uninstall.command")},
		file{"snell", 0o755, program},
	))
}

// universal joins programs for several processors into one file, as lipo does: a table,
// then each program unchanged, so with its signature, at the start of a 16 KB page.
func universal(programs ...[]byte) ([]byte, error) {
	const alignment, page = 14, 1 << 14
	table := []uint32{macho.MagicFat, uint32(len(programs))}
	joined := make([]byte, page)
	for _, program := range programs {
		header, err := macho.NewFile(bytes.NewReader(program))
		if err != nil {
			return nil, err
		}
		joined = append(joined, make([]byte, -len(joined)&(page-1))...)
		table = append(table, uint32(header.Cpu), header.SubCpu, uint32(len(joined)), uint32(len(program)), alignment)
		joined = append(joined, program...)
	}
	_, err := binary.Encode(joined, binary.BigEndian, table)
	return joined, err
}
