// Command packaging builds Snell's packages and their checksums. From the top of the checkout:
//
//	go run ./packaging [-o FOLDER] [windows] [macos] [linux]
//
// With no system named, it builds all three. The Windows installer needs wixl.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// packagers make each system's packages, and return their file names.
var packagers = map[string]func(*release) ([]string, error){
	"windows": (*release).windows,
	"macos":   (*release).macOS,
	"linux":   (*release).linux,
}

func main() {
	out := flag.String("o", "dist", "the `folder` for the packages")
	flag.Parse()
	systems := flag.Args()
	if len(systems) == 0 {
		systems = []string{"windows", "macos", "linux"}
	}
	if err := run(".", *out, systems); err != nil {
		fmt.Fprintln(os.Stderr, "packaging:", err)
		os.Exit(1)
	}
}

func run(root, out string, systems []string) error {
	for _, system := range systems {
		if packagers[system] == nil {
			return fmt.Errorf("there is no system %q; name windows, macos or linux", system)
		}
	}
	r, err := newRelease(root, out)
	if err != nil {
		return err
	}
	var names []string
	for _, system := range systems {
		made, err := packagers[system](r)
		if err != nil {
			return fmt.Errorf("%s: %w", system, err)
		}
		for _, name := range made {
			fmt.Println(filepath.Join(out, name))
		}
		names = append(names, made...)
	}
	return writeChecksums(out, names)
}

// writeChecksums writes SHA256SUMS, in the form that `sha256sum -c` reads.
func writeChecksums(dir string, names []string) error {
	var sums []byte
	var failures []error
	for _, name := range slices.Sorted(slices.Values(names)) {
		content, err := os.ReadFile(filepath.Join(dir, name))
		failures = append(failures, err)
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), name)
	}
	if err := errors.Join(failures...); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o644)
}
