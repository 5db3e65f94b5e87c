package installer

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

// loginItem is the daemon that needs no administrator. The Run key starts a supervisor,
// which keeps a worker running until a named event tells it to stop.
type loginItem struct{ Installation }

var (
	runValue = userValue{`Software\Microsoft\Windows\CurrentVersion\Run`, "Snell"}
	// approvalValue is where Task Manager notes that a login item is turned off: by an odd first byte.
	approvalValue = userValue{`Software\Microsoft\Windows\CurrentVersion\Explorer\StartupApproved\Run`, "Snell"}
)

func (loginItem) String() string { return "login item Snell" }

func (l loginItem) commandLine() string {
	return windows.ComposeCommandLine(append([]string{l.windowless()}, l.arguments(supervisor)...))
}

func (l loginItem) check() error {
	if key, err := registry.OpenKey(registry.CURRENT_USER, approvalValue.key, registry.QUERY_VALUE); err == nil {
		defer key.Close()
		if state, _, _ := key.GetBinaryValue(approvalValue.name); len(state) > 0 && state[0]%2 == 1 {
			return errors.New("it is turned off under Startup apps in Task Manager")
		}
	}
	return runValue.expect(l.commandLine())
}

func (l loginItem) enable() error {
	err := runValue.set(l.commandLine())
	if err != nil {
		return err
	}
	// It has to outlive a terminal or an installer that ends its children, where that allows it.
	for _, flags := range []uint32{windows.CREATE_BREAKAWAY_FROM_JOB, 0} {
		cmd := exec.Command(l.windowless(), l.arguments(supervisor)...)
		cmd.Dir = os.Getenv("SystemRoot") // or it would hold the user's folder open
		cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: flags | windows.DETACHED_PROCESS | windows.CREATE_NEW_PROCESS_GROUP}
		if err = cmd.Start(); err == nil {
			return cmd.Process.Release()
		}
	}
	return err
}

func (l loginItem) disable() error {
	// The event exists for as long as the supervisor does.
	stopped := retry(10*time.Second, func() error {
		event, err := windows.OpenEvent(windows.EVENT_MODIFY_STATE, false, l.stopEvent())
		if errors.Is(err, windows.ERROR_FILE_NOT_FOUND) {
			return nil
		} else if err == nil {
			defer windows.CloseHandle(event)
			err = windows.SetEvent(event)
		}
		return errors.Join(errors.New("it would not stop; end snellw.exe in Task Manager"), err)
	})
	return errors.Join(stopped, runValue.delete(), approvalValue.delete())
}

func (l loginItem) stopEvent() *uint16 {
	folder := sha256.Sum256([]byte(strings.ToLower(string(l.Dir))))
	return windows.StringToUTF16Ptr(fmt.Sprintf(`Global\Snell-stop-%x`, folder[:8]))
}

// createStopEvent gives the event to the user by name, so that a supervisor started
// from an elevated prompt can be stopped from an ordinary one.
func (l loginItem) createStopEvent() (windows.Handle, error) {
	user, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return 0, err
	}
	access := windows.SecurityAttributes{Length: uint32(unsafe.Sizeof(windows.SecurityAttributes{}))}
	if access.SecurityDescriptor, err = windows.SecurityDescriptorFromString("D:(A;;GA;;;" + user.User.Sid.String() + ")"); err != nil {
		return 0, err
	}
	return windows.CreateEvent(&access, 1, 0, l.stopEvent())
}

// supervise restarts the worker whenever it ends: after a second at first, and less
// and less often if it keeps failing, as when another user's Snell has the port.
func (l loginItem) supervise(log *slog.Logger) error {
	stop, err := l.createStopEvent()
	if errors.Is(err, windows.ERROR_ALREADY_EXISTS) {
		return nil // one is running
	} else if err != nil {
		return err
	}
	if err := bindChildren(); err != nil {
		log.Warn("the worker would outlive a supervisor that is killed", "cause", err)
	}
	stopping := make(chan struct{})
	go func() {
		windows.WaitForSingleObject(stop, windows.INFINITE)
		close(stopping)
	}()
	for pause := time.Second; ; pause = min(2*pause, time.Minute) {
		worker, started := exec.Command(l.windowless(), l.arguments(Worker)...), time.Now()
		if err := worker.Start(); err != nil {
			return err
		}
		log.Info("started a worker", "pid", worker.Process.Pid)
		ended := make(chan error, 1)
		go func() { ended <- worker.Wait() }()
		select {
		case <-stopping:
			worker.Process.Kill() // it holds nothing that could be lost
			<-ended
			return nil
		case <-ended:
		}
		if code := worker.ProcessState.ExitCode(); code != 1 { // with 1, it has logged its own reason
			log.Error("the worker ended", "code", code)
		}
		if time.Since(started) > time.Minute {
			pause = time.Second
		}
		select {
		case <-stopping:
			return nil
		case <-time.After(pause):
		}
	}
}

// bindChildren makes this process's children end with it.
func bindChildren() error {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return err
	}
	limits := new(windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION)
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	var pin runtime.Pinner // the call takes a bare address, so the value must not move
	pin.Pin(limits)
	defer pin.Unpin()
	if _, err := windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(limits)), uint32(unsafe.Sizeof(*limits))); err != nil {
		return err
	}
	return windows.AssignProcessToJobObject(job, windows.CurrentProcess())
}
