//go:build !windows

package certificate

import "os"

// restrict makes a file readable by its owner alone.
func restrict(path string) error { return os.Chmod(path, 0o600) }
