package main

import (
	"bytes"
	"debug/buildinfo"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"snell/addin"
)

//go:embed files
var files embed.FS

// release is one version of Snell, on its way from a checkout to a folder of packages.
type release struct {
	root, out, version string
	// buildFlags are added to `go build`.
	buildFlags []string
}

var versionLine = regexp.MustCompile(`const version = "(\d+\.\d+\.\d+)"`)

func newRelease(root, out string) (*release, error) {
	source, err := os.ReadFile(filepath.Join(root, "version.go"))
	match := versionLine.FindSubmatch(source)
	if err != nil || match == nil {
		return nil, fmt.Errorf("found no line like %s in version.go; run this from the top of the checkout", versionLine)
	}
	return &release{root: root, out: out, version: string(match[1])}, os.MkdirAll(out, 0o755)
}

// name returns a package's name, without its extension.
func (r *release) name(platform string) string { return "snell-" + r.version + "-" + platform }

// file is a file in a package.
type file struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// embedded returns a file from the folder files.
func embedded(name string) []byte {
	content, err := files.ReadFile("files/" + name)
	if err != nil {
		panic(err) // a misspelt name
	}
	return content
}

// compile returns the program for a system.
func (r *release) compile(system, arch string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "snell-build")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "snell")
	args := append([]string{"build", "-trimpath", "-ldflags=-s -w", "-o", path}, r.buildFlags...)
	if _, err := command(r.root, []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch}, "go", args...); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// papers returns what goes with a program: the manual, and the licences
// of the code that is linked into it.
func (r *release) papers(program []byte) ([]file, error) {
	manual, err := r.manual()
	if err != nil {
		return nil, err
	}
	notices, err := r.notices(program)
	return append(manual, file{"NOTICES.txt", 0o644, notices}), err
}

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

func (r *release) notices(program []byte) ([]byte, error) {
	info, err := buildinfo.Read(bytes.NewReader(program))
	if err != nil {
		return nil, err
	}
	args := []string{"list", "-m", "-f", "{{.Path}} {{.Version}}\t{{.Dir}}"}
	for _, module := range info.Deps {
		args = append(args, module.Path)
	}
	modules, err := command(r.root, nil, "go", args...)
	if err != nil {
		return nil, err
	}
	notices := []byte("Snell contains the following software, under these terms.\n")
	for line := range strings.Lines(modules) {
		name, dir, _ := strings.Cut(strings.TrimSpace(line), "\t")
		if strings.HasPrefix(name, "golang.org/x/sys ") {
			name += ", and the Go standard library" // the same licence; not every Go installation has a copy
		}
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		before := len(notices)
		for _, e := range entries {
			if e.IsDir() || !licenceName.MatchString(e.Name()) {
				continue
			}
			text, err := os.ReadFile(filepath.Join(dir, e.Name()))
			if err != nil {
				return nil, err
			}
			notices = fmt.Appendf(notices, "\n==== %s ====\n\n%s", name, text)
		}
		if len(notices) == before {
			return nil, fmt.Errorf("%s has no licence file; find out whether it may be shipped", name)
		}
	}
	// The task pane's bundle opens with the licence of its chart library.
	_, rest, found := bytes.Cut(addin.Script(), []byte("/* Includes uPlot."))
	licence, _, _ := bytes.Cut(rest, []byte("*/"))
	if !found {
		return nil, errors.New("the add-in's bundle lacks uPlot's licence; run go generate ./addin")
	}
	return fmt.Appendf(notices, "\n==== uPlot ====%s", licence), nil
}

// command runs a tool with more environment, and returns its output.
func command(dir string, env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	var complaints strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &complaints
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", name, args[0], err, complaints.String())
	}
	return string(out), nil
}
