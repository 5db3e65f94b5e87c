package installer

import (
	"bytes"
	"crypto/sha1"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/kardianos/service"

	"snell/addin"
	"snell/installer/certificate"
	"snell/internal/atomicfile"
)

const agentLabel = "local.snell.service"

// agent replaces the template of package service, which adds two logs that never
// rotate and leaves launchd to throttle work that a user is waiting for.
const agent = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
	<key>Label</key>
	<string>{{Name | html}}</string>
	<key>ProgramArguments</key>
	<array>
		<string>{{Path | html}}</string>
{{range Arguments}}		<string>{{. | html}}</string>
{{end}}	</array>
	<key>RunAtLoad</key>
	<true/>
	<key>KeepAlive</key>
	<true/>
	<key>ProcessType</key>
	<string>Interactive</string>
</dict>
</plist>
`

func (in Installation) daemon() daemon {
	return userService{
		name:    "LaunchAgent " + agentLabel,
		manager: "darwin-launchd",
		config: service.Config{
			Name: agentLabel, Executable: in.Dir.Program(), Arguments: in.arguments(Worker),
			Option: service.KeyValue{"UserService": true, "LaunchdConfig": agent},
		},
		files: []string{inHome("Library", "LaunchAgents", agentLabel+".plist")},
		hint:  "see that snell is allowed under System Settings > General > Login Items",
	}
}

func (in Installation) excelLinks() []link { return []link{in.trustLink(), in.registrationLink()} }

// trustLink sets the user's own trust, which needs no administrator.
func (in Installation) trustLink() link {
	file, keychain := certificate.AuthorityPath(string(in.Dir)), inHome("Library", "Keychains", "login.keychain-db")
	check := func() error {
		_, err := security("verify-cert", "-c", file, "-l", "-L")
		return err
	}
	return link{
		name:       trustName,
		adding:     "trust the certificate in your login keychain (macOS asks for your password)",
		byHand:     fmt.Sprintf("open %s, find %q in Keychain Access, and set it to Always Trust", file, certificate.AuthorityName),
		removing:   "remove the certificate from your login keychain",
		undoByHand: fmt.Sprintf("delete %q in Keychain Access", certificate.AuthorityName),
		check:      check,
		add: func() error {
			authority, err := certificate.LoadAuthority(string(in.Dir))
			if err == nil && check() != nil {
				_, err = security("add-trusted-cert", "-r", "trustRoot", "-k", keychain, file)
			}
			if err != nil {
				return err
			}
			return distrust(keychain, fmt.Sprintf("%X", sha1.Sum(authority.Raw)))
		},
		remove: func() error { return distrust(keychain, "") },
	}
}

var fingerprint = regexp.MustCompile(`(?m)^SHA-1 hash: ([0-9A-F]{40})$`)

// distrust deletes Snell's authorities and their trust, but for the one with the given fingerprint.
func distrust(keychain, keep string) error {
	found, err := security("find-certificate", "-a", "-c", certificate.AuthorityName, "-Z", keychain)
	const itemNotFound = 44
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == itemNotFound {
		return nil
	}
	for _, match := range fingerprint.FindAllStringSubmatch(found, -1) {
		if match[1] != keep {
			_, failure := security("delete-certificate", "-t", "-Z", match[1], keychain)
			err = errors.Join(err, failure)
		}
	}
	return err
}

func security(args ...string) (string, error) {
	out, err := exec.Command("security", args...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("security %s: %s (%w)", args[0], bytes.TrimSpace(out), err)
	}
	return string(out), nil
}

// allowAccess names the setting without which macOS 27 keeps a program out of Excel's
// container. Earlier versions ask; this one refuses with no question.
const allowAccess = "under System Settings > Privacy & Security > Files & Folders, allow your terminal to use Microsoft Excel's data"

func (in Installation) registrationLink() link {
	data := inHome("Library", "Containers", "com.microsoft.Excel", "Data")
	folder := filepath.Join(data, "Documents", "wef")
	path := filepath.Join(folder, addin.ID+".manifest.xml")
	// A copy made in Finder keeps its name, which another add-in's manifest may have too.
	dragged := filepath.Join(folder, filepath.Base(in.Dir.Manifest()))
	removeDragged := func() error {
		if given, _ := os.ReadFile(dragged); !bytes.Contains(given, []byte(addin.ID)) {
			return nil
		}
		return remove(dragged)
	}
	return link{
		name:   registrationName,
		adding: "give Excel the manifest, in " + folder + " (macOS may ask to allow this)",
		byHand: fmt.Sprintf("in Finder, copy %s into %s (make the folder wef if there is none), then restart Excel",
			in.Dir.Manifest(), folder),
		removing:   "take the manifest out of " + folder,
		undoByHand: fmt.Sprintf("in Finder, delete %s, or the manifest.xml that you copied there", path),
		check:      func() error { return in.checkRegistration(path, dragged) },
		add: func() error {
			err := in.register(data, path)
			if errors.Is(err, fs.ErrPermission) {
				return fmt.Errorf("macOS keeps this program out of Excel's folder; %s, then run `snell install` again%s",
					allowAccess, in.showFolders(folder))
			}
			if err != nil {
				return err
			}
			return removeDragged()
		},
		remove: func() error {
			defer removeIfEmpty(folder)
			return errors.Join(remove(path), removeDragged())
		},
	}
}

// register copies the manifest to a path in Excel's container.
func (in Installation) register(container, path string) error {
	// The container is for macOS to make, at Excel's first start.
	if _, err := os.Stat(container); errors.Is(err, fs.ErrNotExist) {
		return errors.New("this account has never opened Excel; open it once, then run `snell install` again")
	}
	manifest, err := os.ReadFile(in.Dir.Manifest())
	if err := errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o755)); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, 0o644, manifest)
}

// checkRegistration looks for today's manifest at the installer's path, or else at the user's.
func (in Installation) checkRegistration(path, dragged string) error {
	given, err := os.ReadFile(path)
	if copied, _ := os.ReadFile(dragged); errors.Is(err, fs.ErrNotExist) && bytes.Contains(copied, []byte(addin.ID)) {
		path, given, err = dragged, copied, nil
	}
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w, since macOS keeps this program out of Excel's folder; to let it look, %s", ErrCannotTell, allowAccess)
	}
	current, _ := os.ReadFile(in.Dir.Manifest()) // its absence is another finding
	if err == nil && !bytes.Equal(given, current) {
		return fmt.Errorf("%s is out of date", path)
	}
	return err
}

// showFolders has Finder, which may go where Snell may not, open both ends of the copy.
// It returns a clause that says so, or "" if it could not.
func (in Installation) showFolders(wef string) string {
	err := Open(wef)
	if err != nil {
		err = Open(filepath.Dir(wef))
	}
	if errors.Join(err, Open(string(in.Dir))) != nil {
		return ""
	}
	return ". Or make the copy yourself: both folders are open in Finder"
}

// pathAdvice is for zsh, which has been the shell of new accounts since macOS 10.15.
const pathAdvice = `To put it on your PATH, run this once and open a new terminal: echo 'export PATH="$HOME/.local/bin:$PATH"' >> ~/.zprofile`

// Open shows a file in the program that the user has for it.
func Open(path string) error { return exec.Command("open", path).Run() }
