//go:build linux || darwin

package atomicfile

import (
	"os"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

func TestTheOwnerAndModeAreKept(t *testing.T) {
	path := oldFile(t)
	if err := os.Chown(path, 1234, 5678); err != nil {
		t.Skip("only root can give a file away")
	}
	if err := WriteBytes(path, 0o600, []byte("new")); err != nil {
		t.Fatal(err)
	}
	holds(t, path, "new")
	info, _ := os.Stat(path)
	if stat := info.Sys().(*syscall.Stat_t); stat.Uid != 1234 || stat.Gid != 5678 || info.Mode().Perm() != 0o640 {
		t.Errorf("the file is %d:%d, %v", stat.Uid, stat.Gid, info.Mode())
	}
}

func TestExtendedAttributesAreKept(t *testing.T) {
	path, want := oldFile(t), map[string]string{"user.tag": "red", "user.empty": ""}
	for name, value := range want {
		if err := unix.Setxattr(path, name, []byte(value), 0); err != nil {
			t.Skip("the file system has no extended attributes: ", err)
		}
	}
	if err := WriteBytes(path, 0o600, []byte("new")); err != nil {
		t.Fatal(err)
	}
	for name, value := range want {
		got := make([]byte, 16)
		if n, err := unix.Getxattr(path, name, got); err != nil || string(got[:n]) != value {
			t.Errorf("%s is %q: %v", name, got, err)
		}
	}
}
