package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "snell/internal/reference"
)

func TestThePageIsCurrent(t *testing.T) {
	if string(Must(os.ReadFile("../functions.md"))) != page() {
		t.Error("docs/functions.md is out of date; run go generate ./functions")
	}
}

func TestLinksLeadToFiles(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#]+)[^)]*\)`)
	for _, name := range append(Must(filepath.Glob("../*.md")), "../../README.md") {
		for _, m := range link.FindAllStringSubmatch(string(Must(os.ReadFile(name))), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(name), m[1])); err != nil && !strings.HasPrefix(m[1], "http") {
				t.Errorf("%s links to %s, which is not there", name, m[1])
			}
		}
	}
}
