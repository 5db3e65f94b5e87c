//go:build !linux && !darwin && !windows

package atomicfile

import (
	"io/fs"
	"os"
)

func inherit(*os.File, string, fs.FileInfo) {}
