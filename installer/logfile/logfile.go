// Package logfile is a log that rotates, so that a service which runs for years holds
// a few megabytes of the disk at most. It is in the installer layer.
package logfile

import (
	"errors"
	"os"
	"strings"
)

// Limit is the size in bytes at which a log is set aside.
const Limit = 1 << 20

// File is the path of a log. It is opened for each write and never held: entries are
// rare, two processes may share it, and Windows cannot rename a file that is open.
type File string

// Paths returns the log and the older ones, newest first.
func (f File) Paths() []string { return []string{string(f), string(f) + ".1", string(f) + ".2"} }

// Write appends an entry, to a new file if it would take this one past the limit.
func (f File) Write(entry []byte) (int, error) {
	if info, err := os.Stat(string(f)); err == nil && info.Size()+int64(len(entry)) > Limit {
		paths := f.Paths()
		for i := len(paths) - 1; i > 0; i-- {
			_ = os.Rename(paths[i-1], paths[i]) // absent, or held by a reader until the next entry
		}
	}
	file, err := os.OpenFile(string(f), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return 0, err
	}
	n, err := file.Write(entry)
	return n, errors.Join(err, file.Close())
}

// Last returns the latest entry, or "" if there is none.
func (f File) Last() string {
	content, _ := os.ReadFile(string(f)) // a log that cannot be read has nothing to tell
	text := strings.TrimSpace(string(content))
	return text[strings.LastIndexByte(text, '\n')+1:]
}
