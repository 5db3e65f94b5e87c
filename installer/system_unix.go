//go:build !windows

package installer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/kardianos/service"
)

// ForAllUsers returns the installation as a Windows service.
func ForAllUsers() (Installation, error) {
	return Installation{}, errors.New("--system is for Windows only; here Snell runs for each user, so leave it out")
}

func isAdministrator() bool { return os.Geteuid() == 0 }

func checkAccount() error {
	if isAdministrator() && os.Getenv("SUDO_USER") != "" {
		return errors.New("under sudo this would act for root and not for you; give the command without sudo")
	}
	if _, err := os.UserHomeDir(); err != nil {
		return fmt.Errorf("%w; set it to your home folder", err)
	}
	return nil
}

func inHome(path ...string) string {
	return filepath.Join(append([]string{os.Getenv("HOME")}, path...)...)
}

func (in Installation) programs() []string { return []string{in.Dir.Program()} }

func (in Installation) writeProgram(j *journal, program []byte) error {
	return j.write(in.Dir.Program(), 0o755, program)
}

func (in Installation) removeProgram() error { return remove(in.Dir.Program()) }

func (Installation) play(_ context.Context, role Role, _ func(context.Context) error, _ *slog.Logger) error {
	return fmt.Errorf("there is no role %q on this system; run `snell install`", role)
}

// commandLink leaves alone a snell that the user has put in ~/.local/bin.
func (in Installation) commandLink() link {
	path := inHome(".local", "bin", "snell")
	return link{
		name:   commandName,
		adding: "link the command as " + path, byHand: fmt.Sprintf("ln -sf %q %q", in.Dir.Program(), path),
		removing: "remove the link " + path, undoByHand: "delete it",
		check: func() error {
			_, err := os.Stat(path)
			return err
		},
		add: func() error {
			if _, err := os.Stat(path); err == nil {
				return nil
			}
			// What may be there is a link that leads nowhere.
			if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), remove(path)); err != nil {
				return err
			}
			return os.Symlink(in.Dir.Program(), path)
		},
		remove: func() error {
			if target, _ := os.Readlink(path); target != in.Dir.Program() {
				return nil
			}
			return remove(path)
		},
	}
}

// userService is a daemon kept by the user's own service manager, launchd or systemd.
type userService struct {
	name string
	// manager is the system's name in package service.
	manager string
	config  service.Config
	// files are those of the registration, with the service's definition first.
	files []string
	// hint follows an error of the manager's, which package service leaves terse.
	hint string
}

func (u userService) String() string { return u.name }

// open names the manager, where package service might fall back on one that needs root.
func (u userService) open() (service.Service, error) {
	for _, system := range service.AvailableSystems() {
		if system.String() == u.manager {
			return system.New(nil, &u.config)
		}
	}
	return nil, service.ErrNoServiceSystemDetected
}

func (u userService) check() error {
	for _, path := range u.files {
		if !exists(path) {
			return fmt.Errorf("there is no %s", path)
		}
	}
	return nil
}

func (u userService) enable() error {
	s, err := u.open()
	if err == nil {
		err = s.Install()
	}
	if err == nil {
		err = s.Start()
	}
	if err != nil {
		return fmt.Errorf("%w; %s", err, u.hint)
	}
	return nil
}

func (u userService) disable() error {
	s, err := u.open()
	if err != nil {
		return err
	}
	// Stopping fails for a service that is not loaded, too.
	if err := s.Stop(); err != nil {
		if status, _ := s.Status(); status == service.StatusRunning {
			return fmt.Errorf("it would not stop (%w)", err)
		}
	}
	if exists(u.files[0]) {
		_ = s.Uninstall() // with the manager out of reach, the files are all there is to remove
	}
	return remove(u.files...)
}
