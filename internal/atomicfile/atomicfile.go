// Package atomicfile replaces a file whole or not at all, whatever happens meanwhile. It is in the
// support layer. It writes beside the file and renames, which POSIX makes atomic.
package atomicfile

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write is WriteContext with nothing to interrupt it.
func Write(path string, mode fs.FileMode, write func(io.Writer) error) error {
	return WriteContext(context.Background(), path, mode, write)
}

// WriteContext has write fill a temporary file beside path, flushes it to the disk, and
// renames it to path. A file that is replaced keeps its permissions and, as far as the system
// allows, its owner and extended attributes; a link to it stays a link. A new one gets mode.
//
// If ctx ends first, it removes the temporary file and returns at once. Write may then still
// be running, and fails when it next writes.
func WriteContext(ctx context.Context, path string, mode fs.FileMode, write func(io.Writer) error) (err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		return &fs.PathError{Op: "replace", Path: path, Err: errors.New("not an ordinary file")}
	}
	temporary := filepath.Join(filepath.Dir(path), ".snell-"+rand.Text()[:8]+".tmp")
	if statErr == nil {
		mode = old.Mode().Perm()
	}
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)}
	}
	defer func() {
		if err != nil {
			file.Close()
			os.Remove(temporary)
		}
	}()
	if statErr == nil {
		_ = file.Chmod(mode) // undoes the umask; some file systems have no permissions
		inherit(file, path, old)
	}
	done := make(chan error, 1)
	go func() { done <- fill(file, write) }()
	select {
	case err = <-done:
	case <-ctx.Done():
	}
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 256<<10)
	if err := write(buffer); err != nil {
		return err
	}
	return errors.Join(buffer.Flush(), file.Sync(), file.Close())
}

// WriteBytes is Write for content that is at hand.
func WriteBytes(path string, mode fs.FileMode, content []byte) error {
	return Write(path, mode, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}
