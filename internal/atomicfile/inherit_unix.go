//go:build linux || darwin

package atomicfile

import (
	"io/fs"
	"os"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// inherit gives a file the owner, group and extended attributes of the one at path. Those hold
// the Finder's tags and, on Linux, the access list. What the system refuses is passed over:
// only root may give a file away, though anyone may give it to a group of their own.
func inherit(file *os.File, path string, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid))
	}
	names, _ := sized(func(b []byte) (int, error) { return unix.Listxattr(path, b) })
	for name := range strings.SplitSeq(string(names), "\x00") {
		if name == "" || name == "com.apple.decmpfs" { // that one holds the old content, compressed
			continue
		}
		if value, ok := sized(func(b []byte) (int, error) { return unix.Getxattr(path, name, b) }); ok {
			_ = unix.Setxattr(file.Name(), name, value, 0)
		}
	}
}

// sized makes a call twice: for the size of its answer, and for the answer.
func sized(call func([]byte) (int, error)) (answer []byte, ok bool) {
	n, err := call(nil)
	if err != nil || n == 0 {
		return nil, err == nil
	}
	answer = make([]byte, n)
	if n, err = call(answer); err != nil {
		return nil, false
	}
	return answer[:n], true
}
