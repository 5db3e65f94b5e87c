package main

import (
	"archive/zip"
	"bytes"
	"debug/macho"
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"snell/installer/installtest"
	"snell/internal/reference"
)

func testRelease(t *testing.T) *release {
	t.Helper()
	r, err := newRelease(reference.Root(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func slowOnLinux(t *testing.T) {
	t.Helper()
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("slow, and for Linux only")
	}
}

// must runs a tool and returns its output.
func must(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	out, err := command(dir, env, name, args...)
	if err != nil {
		t.Fatal(err, out)
	}
	return out
}

func demoRuns(t *testing.T, program string) {
	t.Helper()
	dir := t.TempDir()
	must(t, dir, []string{"HOME=" + dir}, program, "demo")
	filled, err := zip.OpenReader(filepath.Join(dir, "snell-demo-snell.xlsx"))
	if err != nil {
		t.Fatalf("the demo left no filled workbook: %v", err)
	}
	filled.Close()
}

// manualIsWhole follows the links of an unpacked manual, from its README, to every page and picture.
func manualIsWhole(t *testing.T, folder string) {
	t.Helper()
	link := regexp.MustCompile(`(?:\]\(|src=")((?:docs/)?[\w-]+\.(?:md|png|svg))`)
	pages := []string{filepath.Join(folder, "README.md")}
	for i := 0; i < len(pages); i++ {
		for _, match := range link.FindAllStringSubmatch(installtest.Read(t, pages[i]), -1) {
			if target := filepath.Join(filepath.Dir(pages[i]), match[1]); !slices.Contains(pages, target) {
				pages = append(pages, target)
			}
		}
	}
	for _, name := range []string{"docs/install.md", "docs/checklist.md", "docs/pane.png"} {
		if !slices.Contains(pages, filepath.Join(folder, name)) {
			t.Errorf("no link leads to %s", name)
		}
	}
}

func TestLinuxPackageRunsTheDemo(t *testing.T) {
	slowOnLinux(t)
	r := testRelease(t)
	name, err := r.linuxTarball(runtime.GOARCH)
	if err == nil {
		err = writeChecksums(r.out, []string{name})
	}
	if err != nil {
		t.Fatal(err)
	}
	must(t, r.out, nil, reference.Tool(t, "sha256sum"), "--strict", "-c", "SHA256SUMS")
	must(t, r.out, nil, reference.Tool(t, "tar"), "-xzf", name)
	folder := filepath.Join(r.out, strings.TrimSuffix(name, ".tar.gz"))
	demoRuns(t, filepath.Join(folder, "snell"))

	manualIsWhole(t, folder)
	installtest.Contains(t, installtest.Read(t, filepath.Join(folder, "NOTICES.txt")), "excelize", "uPlot", "Leon Sorokin")
	if program, _ := os.ReadFile(filepath.Join(folder, "snell")); bytes.Contains(program, []byte(reference.Root()+"/main.go")) {
		t.Error("the program holds the path of the checkout")
	}
}

func TestGoInstallFromACloneRunsTheDemo(t *testing.T) {
	slowOnLinux(t)
	if _, err := os.Stat(filepath.Join(reference.Root(), ".git")); err != nil {
		t.Skip("this copy of the source is not a git checkout")
	}
	clone, bin := t.TempDir(), t.TempDir()
	must(t, clone, nil, reference.Tool(t, "git"), "clone", "--quiet", reference.Root(), ".")
	// As the packages are built, so that the build cache serves both.
	must(t, clone, []string{"GOBIN=" + bin, "CGO_ENABLED=0"}, "go", "install", "-trimpath", ".")
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	demoRuns(t, filepath.Join(bin, "snell"))
}

func TestUniversalHoldsEachProgramAligned(t *testing.T) {
	cpus := []macho.Cpu{macho.CpuAmd64, macho.CpuArm64}
	var programs [][]byte
	for i, cpu := range cpus {
		header, _ := binary.Append(nil, binary.LittleEndian, macho.FileHeader{Magic: macho.Magic64, Cpu: cpu, Type: macho.TypeExec})
		programs = append(programs, append(header, bytes.Repeat([]byte{byte(i + 1)}, 20_001)...))
	}
	joined, err := universal(programs...)
	if err != nil {
		t.Fatal(err)
	}
	fat, err := macho.NewFatFile(bytes.NewReader(joined))
	if err != nil || len(fat.Arches) != len(cpus) {
		t.Fatalf("read back %+v: %v", fat, err)
	}
	for i, a := range fat.Arches {
		if a.Cpu != cpus[i] || a.Offset%(1<<14) != 0 || !bytes.Equal(joined[a.Offset:a.Offset+a.Size], programs[i]) {
			t.Errorf("program %d is stored as %+v", i, a.FatArchHeader)
		}
	}
}

func TestMacScriptsRunTheProgramBesideThem(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs sh")
	}
	r := testRelease(t)
	name, err := r.macArchive([]byte("#!/bin/sh\necho \"$@\"\n"), nil)
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.OpenReader(filepath.Join(r.out, name))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	folder := filepath.Join(t.TempDir(), "My Downloads")
	os.Mkdir(folder, 0o755)
	for _, f := range archive.File {
		entry, err := f.Open()
		if err != nil {
			t.Fatal(err)
		}
		content, _ := io.ReadAll(entry)
		if err := os.WriteFile(filepath.Join(folder, filepath.Base(f.Name)), content, f.Mode()); err != nil {
			t.Fatal(err)
		}
	}
	for script, want := range map[string]string{"Install Snell.command": "install\n", "Uninstall Snell.command": "uninstall\n"} {
		if got := must(t, r.out, nil, "env", filepath.Join(folder, script)); got != want {
			t.Errorf("%s ran snell %q, want %q", script, got, want)
		}
	}
}

func TestUnknownSystemIsRefused(t *testing.T) {
	if err := run(reference.Root(), t.TempDir(), []string{"darwin"}); err == nil || !strings.Contains(err.Error(), "macos") {
		t.Errorf("got %v, want an error that lists the systems", err)
	}
}
