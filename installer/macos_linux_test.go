package installer

import (
	"archive/zip"
	"crypto/sha1"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"snell/addin"
	"snell/installer/certificate"
	"snell/installer/installtest"
	"snell/internal/reference"
)

// macProgram builds Snell for Linux, but with the macOS files of this package and of
// package service in place of their Linux ones.
func macProgram(t *testing.T) string {
	dir, root := t.TempDir(), reference.Root()
	write := func(name, content string) string {
		path := filepath.Join(dir, name)
		os.MkdirAll(filepath.Dir(path), 0o700)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	const module = "github.com/kardianos/service"
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		return installtest.Read(t, filepath.Join(strings.TrimSpace(string(out)), name))
	}
	for _, name := range []string{"go.mod", "console.go", "service.go", "service_go1.8.go", "service_unix.go", "template.go"} {
		write("service/"+name, read(name))
	}
	// The library asks the system for the home folder, which would give the real one.
	before, after, found := strings.Cut(read("service_darwin.go"), "user.Current()")
	if !found {
		t.Fatal("package service has changed how it finds the home folder")
	}
	write("service/launchd.go", before+`&user.User{HomeDir: os.Getenv("HOME")}, error(nil)`+after)

	write("go.sum", installtest.Read(t, root+"/go.sum"))
	modfile := write("go.mod", installtest.Read(t, root+"/go.mod")+"\nreplace "+module+" => "+dir+"/service\n")
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": {root + "/installer/system_linux.go": root + "/installer/system_darwin.go"}})
	return reference.Binary(t, "GOFLAGS=-buildvcs=false -modfile="+modfile+" -overlay="+write("overlay.json", string(overlay)))
}

const (
	support  = "Library/Application Support/Snell"
	plist    = "Library/LaunchAgents/local.snell.service.plist"
	excel    = "Library/Containers/com.microsoft.Excel/Data"
	sideload = excel + "/Documents/wef/" + addin.ID + ".manifest.xml"
	keychain = "~/Library/Keychains/login.keychain-db"
	findOurs = "security find-certificate -a -c Snell localhost authority -Z " + keychain
)

func TestMacOS(t *testing.T) {
	if testing.Short() {
		t.Skip("builds and runs the program")
	}
	program := macProgram(t)
	for name, test := range map[string]func(*account){
		"from install to uninstall":       macLifeCycle,
		"refusals leave the service up":   macRefusals,
		"no HTTPS takes Excel's ties off": macWithoutHTTPS,
		"Excel's folder is closed to us":  macDenied,
	} {
		t.Run(name, func(t *testing.T) { test(newAccount(t, program, support)) })
	}
}

func (a *account) openExcelOnce() { a.check(os.MkdirAll(filepath.Join(a.home, excel), 0o700)) }

func (a *account) fingerprint() string {
	authority, err := certificate.LoadAuthority(string(a.dir))
	a.check(err)
	return fmt.Sprintf("%X", sha1.Sum(authority.Raw))
}

func macLifeCycle(a *account) {
	a.openExcelOnce()
	a.install(0, "--starter", "yes")
	a.prices()
	a.ran("launchctl unload ~/"+plist, "launchctl list local.snell.service", "launchctl load ~/"+plist,
		"security verify-cert -c ~/"+support+"/authority.crt -l -L",
		"security add-trusted-cert -r trustRoot -k "+keychain+" ~/"+support+"/authority.crt",
		findOurs, "open ~/"+support+"/snell-starter.xlsx")
	a.has(support+"/authority.crt", support+"/bin/snell", support+"/localhost.pem", support+"/manifest.xml", support+"/settings.json",
		support+"/snell.log", support+"/snell-starter.xlsx", plist, sideload, ".local/bin/snell")
	dir := strings.ReplaceAll(string(a.dir), "&", "&amp;")
	installtest.Contains(a, strings.NewReplacer("\n", "", "\t", "").Replace(installtest.Read(a, filepath.Join(a.home, plist))),
		"<dict><key>Label</key><string>local.snell.service</string><key>ProgramArguments</key><array><string>"+dir+"/bin/snell</string>"+
			"<string>background</string><string>worker</string><string>"+dir+"</string></array>"+
			"<key>RunAtLoad</key><true/><key>KeepAlive</key><true/><key>ProcessType</key><string>Interactive</string></dict>")
	starter, err := zip.OpenReader(a.dir.Starter())
	a.check(err)
	defer starter.Close()
	if _, err := starter.Open("xl/webextensions/taskpanes.xml"); err != nil {
		a.Errorf("the starter workbook would not load the add-in: %v", err)
	}
	a.snell(0, "doctor")

	// A new port reaches Excel, and asks for no password.
	a.httpsPort = installtest.Port(a)
	a.commands()
	a.install(0)
	installtest.Contains(a, installtest.Read(a, filepath.Join(a.home, sideload)), "https://localhost:"+a.httpsPort+"/")
	if commands := a.commands(); strings.Contains(commands, "add-trusted-cert") || strings.Contains(commands, "delete-certificate") {
		a.Errorf("a repair changed the keychain:\n%s", commands)
	}

	old := a.fingerprint()
	a.check(os.Remove(certificate.Path(string(a.dir))))
	a.install(0)
	installtest.Contains(a, a.commands(), "add-trusted-cert", "security delete-certificate -t -Z "+old)

	renewed := a.fingerprint()
	a.snell(0, "uninstall")
	a.ran("launchctl unload ~/"+plist, "launchctl unload ~/"+plist, findOurs, "security delete-certificate -t -Z "+renewed+" "+keychain)
	a.isClean()
}

func macRefusals(a *account) {
	a.instruct("refuse")
	installtest.Contains(a, a.install(1), "canceled by the user", "Keychain Access", "never opened Excel", "everything else was done")
	a.prices()
	if exists(filepath.Join(a.home, "Library/Containers")) {
		a.Error("Excel's container was made for it")
	}
	installtest.Contains(a, a.snell(1, "doctor"), "FAIL  "+trustName, "FAIL  "+registrationName, "2 of ")

	a.check(os.Remove(a.state + "/refuse"))
	a.openExcelOnce()
	a.install(0)
	a.snell(0, "doctor")
}

func macWithoutHTTPS(a *account) {
	a.openExcelOnce()
	a.install(0)
	a.install(0, "--https-port", "0")
	installtest.Contains(a, a.commands(), "delete-certificate -t -Z "+a.fingerprint())
	if exists(filepath.Join(a.home, sideload)) {
		a.Error("Excel still has a manifest that nothing serves")
	}
	a.snell(0, "doctor")
}

// macOS 27 refuses the copy into Excel's container, and every look inside it.
func macDenied(a *account) {
	if os.Geteuid() == 0 { // root passes any file mode, unless it gives up the right to
		a.program, a.prefix = reference.Tool(a.T, "setpriv"), []string{"--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all", a.program}
	}
	a.openExcelOnce()
	container := filepath.Join(a.home, excel)
	a.check(os.Chmod(container, 0))
	defer os.Chmod(container, 0o700)
	installtest.Contains(a, a.install(1, "--starter", "yes"), "Privacy & Security > Files & Folders", "both folders are open",
		"Snell is running at", ">> ~/.zprofile", "This workbook loads the add-in", "everything else was done")
	a.prices()
	if commands := a.commands(); !strings.HasSuffix(commands, "open ~/"+excel+"/Documents/wef\nopen ~/"+support) {
		a.Errorf("want both folders opened, and no workbook:\n%s", commands)
	}
	installtest.Contains(a, a.snell(0, "doctor"), "?     "+registrationName, "cannot tell", "Files & Folders", "ok    "+commandName)

	// The user drags the manifest across, and later allows the access.
	dragged := filepath.Join(container, "Documents/wef/manifest.xml")
	a.check(os.Chmod(container, 0o700))
	a.check(os.MkdirAll(filepath.Dir(dragged), 0o700))
	a.check(os.WriteFile(dragged, []byte(installtest.Read(a, a.dir.Manifest())), 0o600))
	installtest.Contains(a, a.snell(0, "doctor"), "ok    "+registrationName)
	a.install(0)
	if exists(dragged) {
		a.Error("Excel has the manifest twice")
	}

	a.check(os.WriteFile(dragged, []byte("another add-in's"), 0o600))
	a.snell(0, "uninstall")
	a.has(excel + "/Documents/wef/manifest.xml")
}
