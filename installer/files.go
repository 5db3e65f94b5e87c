package installer

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"runtime"
	"time"

	"snell/internal/atomicfile"
)

// write replaces a file, unless it has that content already.
func (j *journal) write(path string, mode fs.FileMode, content []byte) error {
	put := func(content []byte) error {
		return whenReleased(func() error { return atomicfile.WriteBytes(path, mode, content) })
	}
	old, err := os.ReadFile(path)
	undo := func() error { return put(old) }
	switch {
	case errors.Is(err, fs.ErrNotExist):
		undo = func() error { return remove(path) }
	case err != nil:
		return err
	}
	if !bytes.Equal(old, content) {
		if err := put(content); err != nil {
			return err
		}
		j.onFailure(undo)
	}
	return os.Chmod(path, mode)
}

// remove deletes those of the files that exist.
func remove(paths ...string) error {
	var failures []error
	for _, path := range paths {
		failures = append(failures, whenReleased(func() error {
			if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			return nil
		}))
	}
	return errors.Join(failures...)
}

// removeIfEmpty deletes those of the folders that hold nothing.
func removeIfEmpty(dirs ...string) {
	for _, dir := range dirs {
		if info, err := os.Lstat(dir); err == nil && info.IsDir() {
			_ = os.Remove(dir) // refused for one that holds something
		}
	}
}

// whenReleased repeats a change on Windows, where a program that has just ended, or a
// virus scanner, holds its files a little longer.
func whenReleased(change func() error) error {
	if runtime.GOOS != "windows" {
		return change()
	}
	return retry(5*time.Second, change)
}

// retry calls try until it succeeds or the time is up, and returns its last error.
func retry(patience time.Duration, try func() error) error {
	for end := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		if err := try(); err == nil || time.Now().After(end) {
			return err
		}
	}
}
