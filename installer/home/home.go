// Package home is the folder in which Snell keeps what it stores for a user: the
// certificate, the settings, the manifest, the log and the installed program. It is in
// the installer layer.
package home

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// Dir is the folder.
type Dir string

// Default returns the user's folder, or the one that SNELL_HOME names.
func Default() (Dir, error) {
	if dir := os.Getenv("SNELL_HOME"); dir != "" {
		absolute, err := filepath.Abs(dir)
		return Dir(absolute), err
	}
	base, err := os.UserConfigDir()
	name := "Snell"
	switch runtime.GOOS {
	case "windows": // the local folder, since a certificate must not roam to other computers
		base, err = os.UserCacheDir()
	case "linux":
		name = "snell"
	}
	if err != nil {
		return "", fmt.Errorf("there is no folder for Snell's files (%w); name one in SNELL_HOME", err)
	}
	return Dir(filepath.Join(base, name)), nil
}

// Ports are the service's ports. One that is 0 is turned off.
type Ports struct {
	HTTP  int `json:"httpPort"`
	HTTPS int `json:"httpsPort"`
}

// DefaultPorts are used unless the user chooses others.
var DefaultPorts = Ports{HTTP: 47800, HTTPS: 47843}

// Check refuses ports on which the service could not run.
func (p Ports) Check() error {
	switch {
	case min(p.HTTP, p.HTTPS) < 0 || max(p.HTTP, p.HTTPS) > 65535:
		return errors.New("a port must be from 1 to 65535, or 0 to turn it off")
	case p.HTTP == 0 && p.HTTPS == 0:
		return errors.New("both ports are 0, so there would be nothing to serve")
	case p.HTTP == p.HTTPS:
		return errors.New("--http-port and --https-port must differ")
	}
	return nil
}
