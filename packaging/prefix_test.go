package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"snell/installer/installtest"
	"snell/internal/reference"
)

// prefix is a Windows of the test's own, under wine.
type prefix struct {
	dir string
	env []string
}

func newPrefix(t *testing.T) *prefix {
	t.Helper()
	reference.Tool(t, "wine")
	assembler, linker := reference.Tool(t, "x86_64-w64-mingw32-as"), reference.Tool(t, "x86_64-w64-mingw32-ld")
	dir := t.TempDir()
	p := &prefix{dir, []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "TMPDIR=" + dir, "LANG=C.UTF-8", "WINEPREFIX=" + dir + "/wine",
		"WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=",
	}}
	if err := os.Mkdir(dir+"/wine", 0o700); err != nil {
		t.Fatal(err)
	}
	// The server is this prefix's alone. It keeps services alive between commands, and
	// ends by itself if the test is killed.
	server := reference.Tool(t, "wineserver")
	t.Cleanup(func() {
		p.host(t, server, "-k")
		p.host(t, server, "-w")
	})
	p.host(t, server, "-p120")
	// The first command sets the prefix up. Asking wineboot to would start a second service manager.
	p.must(t, "cmd", "/c", "exit")

	// Go takes random bytes from a library that wine 8 lacks. This one forwards to the older call.
	if library := p.path(`windows/system32/bcryptprimitives.dll`); !present(library) {
		if err := os.WriteFile(dir+"/forward.def", []byte("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		must(t, dir, nil, assembler, "-o", "empty.o", os.DevNull)
		must(t, dir, nil, linker, "--shared", "-e", "0", "-o", library, "empty.o", "forward.def")
	}
	return p
}

// host runs a Linux program. Its output goes to a file, since a pipe would stay open in
// the service that it may leave running.
func (p *prefix) host(t *testing.T, name string, args ...string) (string, error) {
	t.Helper()
	out, err := os.CreateTemp(p.dir, "output")
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	ctx, cancel := context.WithTimeout(context.Background(), 4*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = p.dir, p.env, out, out
	err = cmd.Run()
	return installtest.Read(t, out.Name()), err
}

func (p *prefix) try(t *testing.T, args ...string) (string, error) {
	t.Helper()
	return p.host(t, "wine", args...)
}

func (p *prefix) must(t *testing.T, args ...string) string {
	t.Helper()
	out, err := p.try(t, args...)
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return out
}

// path returns the Linux path of a file on drive C.
func (p *prefix) path(onC string) string { return filepath.Join(p.dir, "wine", "drive_c", onC) }

// local returns the Linux path of a file in %LOCALAPPDATA%.
func (p *prefix) local(t *testing.T, name string) string {
	t.Helper()
	found, _ := filepath.Glob(p.path("users/*/AppData/Local"))
	if len(found) != 1 {
		t.Fatalf("want one user's local folder, found %q", found)
	}
	return filepath.Join(found[0], name)
}

// registry returns all that is under a key, or "" if there is no such key.
func (p *prefix) registry(t *testing.T, key string) string {
	t.Helper()
	out, err := p.try(t, "reg", "query", key, "/s")
	if err != nil {
		return ""
	}
	return out
}

func present(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
