package atomicfile

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func oldFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "book")
	if err := os.WriteFile(path, []byte("old"), 0o640); err != nil {
		t.Fatal(err)
	}
	return path
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(filepath.Dir(path)); string(got) != want || len(entries) != 1 {
		t.Errorf("the file holds %q, want %q, and the folder %v", got, want, entries)
	}
}

func TestAnInterruptionLeavesTheOldFileAlone(t *testing.T) {
	for name, stuck := range map[string]bool{"while it is busy": true, "as it ends": false} {
		path := oldFile(t)
		ctx, cancel := context.WithCancel(t.Context())
		err := WriteContext(ctx, path, 0o600, func(w io.Writer) error {
			io.WriteString(w, "new")
			cancel()
			if stuck {
				<-t.Context().Done()
			}
			return nil
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
		holds(t, path, "old")
	}
}

func TestAFailureLeavesTheOldFileAlone(t *testing.T) {
	path := oldFile(t)
	if err := Write(path, 0o600, func(io.Writer) error { return io.ErrShortWrite }); err != io.ErrShortWrite {
		t.Errorf("got %v", err)
	}
	holds(t, path, "old")
}
