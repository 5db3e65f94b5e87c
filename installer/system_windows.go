package installer

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc/mgr"

	"snell/installer/home"
)

// ForAllUsers returns the installation as a Windows service. It is under Program Files,
// since the system account must not run, or write to, files that a user could replace.
func ForAllUsers() (Installation, error) {
	base, err := windows.KnownFolderPath(windows.FOLDERID_ProgramFiles, 0)
	if err != nil {
		return Installation{}, fmt.Errorf("cannot find Program Files: %w", err)
	}
	return Installation{Dir: home.Dir(filepath.Join(base, "Snell")), System: true}, nil
}

// isAdministrator asks for the right that matters: full access to the service manager.
func isAdministrator() bool {
	manager, err := mgr.Connect()
	if err == nil {
		manager.Disconnect()
	}
	return err == nil
}

func checkAccount() error { return nil }

func (in Installation) daemon() daemon {
	if in.System {
		return systemService{in}
	}
	return loginItem{in}
}

func (in Installation) excelLinks() []link { return []link{in.trustLink(), in.registrationLink()} }

// The roles that only Windows needs.
const (
	supervisor Role = "supervisor"
	hosted     Role = "service"
)

func (in Installation) play(ctx context.Context, role Role, work func(context.Context) error, log *slog.Logger) error {
	switch role {
	case supervisor:
		return loginItem{in}.supervise(log)
	case hosted:
		return systemService{in}.host(ctx, work)
	}
	return fmt.Errorf("there is no role %q; run `snell install`", role)
}

// Open shows a file in the program that the user has for it.
func Open(path string) error {
	file, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return err
	}
	return windows.ShellExecute(0, nil, file, nil, nil, windows.SW_SHOWNORMAL)
}

const pathAdvice = "A terminal that was open before the install does not know it; open a new one."
