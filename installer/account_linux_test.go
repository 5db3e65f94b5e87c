package installer

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"snell/installer/certificate"
	"snell/installer/home"
	"snell/installer/installtest"
	"snell/internal/reference"
)

// account is a user with a temporary home, for whom the system's commands are the
// scripts in testdata. The program under test is the real one.
type account struct {
	*testing.T
	program, home, state string
	dir                  home.Dir
	httpPort, httpsPort  string
	// prefix comes before the arguments of every run of the program.
	prefix []string
}

func newAccount(t *testing.T, program, folder string) *account {
	// The name has what unit files and property lists must escape.
	a := &account{T: t, program: program, home: filepath.Join(t.TempDir(), "R&D 100% desk"), state: t.TempDir(),
		httpPort: installtest.Port(t), httpsPort: installtest.Port(t)}
	a.dir = home.Dir(filepath.Join(a.home, folder))
	a.check(os.Mkdir(a.home, 0o700))
	t.Cleanup(a.stopService)
	return a
}

func (a *account) check(err error) {
	a.Helper()
	if err != nil {
		a.Fatal(err)
	}
}

var standIns = filepath.Join(reference.Root(), "installer", "testdata")

func (a *account) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Env = []string{"HOME=" + a.home, "SNELL_HOME=" + string(a.dir), "STATE=" + a.state, "PATH=" + standIns + ":/usr/bin:/bin"}
	return cmd
}

func (a *account) stopService() {
	a.command(filepath.Join(standIns, "job"), "stop").Run() // fails if none runs
	a.awaitSilence()
}

func (a *account) awaitSilence() {
	installtest.Eventually(a, "the service has ended", func() bool { return installtest.Free(a.httpPort) && installtest.Free(a.httpsPort) })
}

// snell runs the program, checks its exit code, and returns all that it printed.
func (a *account) snell(code int, args ...string) string {
	a.Helper()
	cmd := a.command(a.program, slices.Concat(a.prefix, args)...)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != code {
		a.Fatalf("snell %s: %v, want exit code %d\n%s", strings.Join(args, " "), err, code, out)
	}
	return string(out)
}

func (a *account) install(code int, args ...string) string {
	a.Helper()
	return a.snell(code, append([]string{"install", "--http-port", a.httpPort, "--https-port", a.httpsPort}, args...)...)
}

func (a *account) prices() {
	a.Helper()
	installtest.Eventually(a, "the service prices over HTTPS", func() bool {
		return installtest.Prices(certificate.AuthorityPath(string(a.dir)), a.httpsPort) == nil
	})
}

// instruct tells the stand-ins how to behave.
func (a *account) instruct(name string) {
	a.check(os.WriteFile(filepath.Join(a.state, name), nil, 0o600))
}

// ran checks the system commands since it was last called, with the home written as ~.
func (a *account) ran(want ...string) {
	a.Helper()
	if got := a.commands(); got != strings.Join(want, "\n") {
		a.Errorf("ran\n%s\nwant\n%s", got, strings.Join(want, "\n"))
	}
}

func (a *account) commands() string {
	path := filepath.Join(a.state, "commands")
	defer os.Remove(path)
	text, _ := os.ReadFile(path) // absent if none ran
	return strings.ReplaceAll(strings.TrimSpace(string(text)), a.home, "~")
}

// has checks that the home holds exactly these files.
func (a *account) has(want ...string) {
	a.Helper()
	var got []string
	a.check(filepath.WalkDir(a.home, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			got = append(got, strings.TrimPrefix(path, a.home+"/"))
		}
		return err
	}))
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		a.Errorf("the home holds\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func (a *account) isClean() {
	a.Helper()
	a.has()
	if exists(string(a.dir)) {
		a.Errorf("%s is still there", a.dir)
	}
	a.awaitSilence()
}
