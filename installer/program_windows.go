package installer

import (
	"crypto/rand"
	"debug/pe"
	"encoding/binary"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"

	"golang.org/x/sys/windows"
)

// windowless returns the path of the program's twin, for which Windows opens no console.
func (in Installation) windowless() string { return filepath.Join(in.Dir.Bin(), "snellw.exe") }

func (in Installation) programs() []string {
	if in.System {
		return []string{in.Dir.Program()}
	}
	return []string{in.Dir.Program(), in.windowless()}
}

func (in Installation) writeProgram(j *journal, program []byte) error {
	if err := j.write(in.Dir.Program(), 0o755, program); err != nil || in.System {
		return err
	}
	// The twin differs in the header's Subsystem field, as `-H windowsgui` would set it.
	// The field is 68 bytes into the optional header, which follows a signature of 4
	// bytes and a file header of 20. The program is the running one, so they are there.
	const headerPointer, subsystem = 0x3c, 4 + 20 + 68
	twin := slices.Clone(program)
	header := binary.LittleEndian.Uint32(twin[headerPointer:])
	binary.LittleEndian.PutUint16(twin[header+subsystem:], pe.IMAGE_SUBSYSTEM_WINDOWS_GUI)
	return j.write(in.windowless(), 0o755, twin)
}

func (in Installation) removeProgram() error {
	self, _ := os.Executable() // if it is unknown, plain removal is all that can be tried
	running, _ := os.Stat(self)
	if installed, err := os.Stat(in.Dir.Program()); err != nil || !os.SameFile(running, installed) {
		return remove(in.programs()...)
	}
	return errors.Join(remove(in.windowless()), removeRunning(in.Dir.Program()))
}

// removeRunning deletes this program. Windows lets a running one be moved but not
// deleted, so it goes to the temporary folder, where cmd waits for it to end.
func removeRunning(path string) error {
	system, err := windows.GetSystemDirectory()
	if err != nil {
		return err
	}
	name := "snell-" + rand.Text()[:8] + ".tmp"
	if err := os.Rename(path, filepath.Join(os.TempDir(), name)); err != nil {
		return err
	}
	cmd := exec.Command(filepath.Join(system, "cmd.exe"))
	cmd.Dir = os.TempDir()
	// ping is the pause that needs no console to read from. The second try is for a slow exit.
	try := func(seconds string) string {
		return `%SystemRoot%\System32\ping.exe -n ` + seconds + " 127.0.0.1 & del " + name
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW, CmdLine: "cmd.exe /d /c " + try("3") + " & " + try("15")}
	return cmd.Start()
}
