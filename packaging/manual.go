package main

import (
	"bytes"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// manual returns the README, and the pages and pictures of docs, laid out as in the checkout so
// that the links between them hold.
func (r *release) manual() (pages []file, err error) {
	entries, err := os.ReadDir(filepath.Join(r.root, "docs"))
	if err != nil {
		return nil, err
	}
	names := []string{"README.md"}
	for _, e := range entries {
		if slices.Contains([]string{".md", ".png", ".svg"}, path.Ext(e.Name())) {
			names = append(names, "docs/"+e.Name())
		}
	}
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(r.root, name))
		if err != nil {
			return nil, err
		}
		pages = append(pages, file{name, 0o644, content})
	}
	return pages, nil
}

// withManual returns the installer's source with an element for each file of docs.
func withManual(wxs []byte, contents []file) []byte {
	var elements []byte
	for i, f := range contents {
		if dir, name := path.Split(f.name); dir == "docs/" {
			elements = fmt.Appendf(elements, `<File Id="Page%d" Name=%q Source=%q/>`, i, name, f.name)
		}
	}
	return bytes.Replace(wxs, []byte("<!-- pages -->"), elements, 1)
}
