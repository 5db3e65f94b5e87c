package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
)

// windows makes the installer for x64, which Windows on Arm runs too, and a zip for each processor.
func (r *release) windows() (names []string, err error) {
	if _, err := exec.LookPath("wixl"); err != nil {
		return nil, errors.New("the installer needs wixl: `apt install wixl`, or `brew install msitools`")
	}
	for _, arch := range []string{"amd64", "arm64"} {
		contents, err := r.windowsFiles(arch)
		if err != nil {
			return nil, err
		}
		script := bytes.ReplaceAll(embedded("install.cmd"), []byte("\n"), []byte("\r\n"))
		name, err := r.zip(r.name("windows-"+arch), append(contents, file{"Install Snell.cmd", 0o644, script}))
		names = append(names, name)
		if err == nil && arch == "amd64" {
			name, err = r.msi(contents)
			names = append(names, name)
		}
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}

func (r *release) windowsFiles(arch string) ([]file, error) {
	program, err := r.compile("windows", arch)
	if err != nil {
		return nil, err
	}
	papers, err := r.papers(program)
	return append(papers, file{"snell.exe", 0o755, program}), err
}

func (r *release) msi(contents []file) (string, error) {
	dir, err := os.MkdirTemp("", "snell-msi")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	if err := os.Mkdir(filepath.Join(dir, "docs"), 0o755); err != nil {
		return "", err
	}
	for _, f := range append([]file{{"snell.wxs", 0o644, withManual(embedded("snell.wxs"), contents)}}, contents...) {
		if err := os.WriteFile(filepath.Join(dir, f.name), f.content, f.mode); err != nil {
			return "", err
		}
	}
	name := r.name("windows-amd64") + ".msi"
	path, err := filepath.Abs(filepath.Join(r.out, name))
	if err == nil {
		_, err = command(dir, nil, "wixl", "--arch", "x64", "-D", "Version="+r.version, "-o", path, "snell.wxs")
	}
	return name, err
}
