package logfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRotationKeepsTheLatestEntriesWhole(t *testing.T) {
	dir := t.TempDir()
	log := File(filepath.Join(dir, "test.log"))
	if last := log.Last(); last != "" {
		t.Errorf("an absent log ends %q", last)
	}
	filler := strings.Repeat("x", Limit/3) // two entries fit in a file
	for i := range 9 {
		if _, err := fmt.Fprintf(log, "%d%s\n", i, filler); err != nil {
			t.Fatal(err)
		}
	}
	for i, want := range []string{"8\n", "6\n7\n", "4\n5\n"} {
		content, err := os.ReadFile(log.Paths()[i])
		if got := strings.ReplaceAll(string(content), filler, ""); err != nil || got != want {
			t.Errorf("file %d holds %.20q, want %q: %v", i, got, want, err)
		}
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 3 {
		t.Errorf("there are %d files, want 3", len(entries))
	}
	fmt.Fprintln(log, "the end")
	if log.Last() != "the end" {
		t.Errorf("it ends %.20q", log.Last())
	}
}
