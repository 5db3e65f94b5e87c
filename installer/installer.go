// Package installer puts Snell on a computer, checks it, and takes it off again: the
// program, its background service, the certificate's trust and the entry in Excel. It is the
// installer layer, at the top, and follows Microsoft's way of sideloading an add-in.
//
// What differs between systems is in the files named for them. Each supplies a
// [daemon] and the [link]s that tie Snell to the rest of the system.
package installer

import (
	"errors"
	"os"

	"snell/installer/home"
)

// Installation is where Snell is, or will be, installed.
type Installation struct {
	Dir home.Dir
	// System marks the Windows service, which serves every user of the computer.
	System bool
}

// Find returns the installation for all users if there is one, or else the user's own,
// which need not exist yet.
func Find() (Installation, error) {
	if in, err := ForAllUsers(); err == nil && exists(in.Dir.SettingsFile()) {
		return in, nil
	}
	return forUser()
}

func forUser() (Installation, error) {
	dir, err := home.Default()
	return Installation{Dir: dir}, err
}

// displaced returns the user's own installation, if the Windows service takes its place.
func (in Installation) displaced() (own Installation, ok bool) {
	own, err := forUser()
	return own, in.System && err == nil && own.Dir != in.Dir && exists(own.Dir.SettingsFile())
}

// borrowed reports whether the installation is one that this account may use but not change.
func (in Installation) borrowed() bool { return in.System && !isAdministrator() }

var errNotAdministrator = errors.New("the Windows service can be changed only by an administrator; " +
	"open Command Prompt with \"Run as administrator\" and give the command there")

// CommandAdvice says how to reach the snell command from a terminal that does not know it.
func (in Installation) CommandAdvice() []string {
	return []string{"If a new terminal does not know the command snell, its full name is " + in.Dir.Program(), pathAdvice}
}

// daemon is a way to keep the service running, now and after every login.
type daemon interface {
	// String names the mechanism.
	String() string
	// check says why the service would not start at the next login.
	check() error
	// enable registers the service and starts it.
	enable() error
	// disable stops the service and removes whatever there is of its registration.
	disable() error
}

// link is a tie between Snell and the system that the service can run without. Adding
// or removing it twice does no harm.
type link struct {
	// name is the state that the link brings about, such as "Excel knows the add-in".
	name string
	// adding and removing say what add and remove do; byHand and undoByHand, how a user would.
	adding, removing   string
	byHand, undoByHand string
	check, add, remove func() error
}

const (
	trustName        = "the system trusts the certificate"
	registrationName = "Excel knows the add-in"
	commandName      = "the snell command is in place"
)

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
