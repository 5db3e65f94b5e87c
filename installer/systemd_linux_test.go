package installer

import (
	"errors"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"snell/installer/certificate"
	"snell/installer/installtest"
	"snell/internal/reference"
)

func TestLinux(t *testing.T) {
	if testing.Short() {
		t.Skip("builds and runs the program")
	}
	program := reference.Binary(t)
	for name, test := range map[string]func(*account){
		"from install to uninstall":         linuxLifeCycle,
		"a dry run changes nothing":         dryRun,
		"wrong usage changes nothing":       wrongUsage,
		"no systemd leaves nothing":         noSystemd,
		"a failed upgrade is undone":        failedUpgrade,
		"a port in use is explained":        portInUse,
		"doctor finds what install repairs": doctorAndRepair,
		"the user's own files are kept":     usersFilesKept,
	} {
		t.Run(name, func(t *testing.T) { test(newAccount(t, program, ".config/snell")) })
	}
}

func linuxLifeCycle(a *account) {
	installtest.Contains(a, a.snell(1, "doctor"), "FAIL  Snell is installed", "run `snell install`")
	a.install(0)
	a.prices()
	a.ran("systemctl stop --user snell.service", "systemctl is-active snell.service --user", "systemctl list-unit-files -t service snell.service --user",
		"systemctl enable --user snell.service", "systemctl daemon-reload --user", "systemctl start --user snell.service")
	a.has(".config/snell/authority.crt", ".config/snell/bin/snell", ".config/snell/localhost.pem", ".config/snell/manifest.xml",
		".config/snell/settings.json", ".config/snell/snell.log", ".local/bin/snell",
		".config/systemd/user/snell.service", ".config/systemd/user/default.target.wants/snell.service")
	dir := strings.ReplaceAll(string(a.dir), "%", "%%")
	installtest.Contains(a, installtest.Read(a, a.home+"/.config/systemd/user/snell.service"),
		"\nExecStart=:\""+dir+`/bin/snell" "background" "worker" "`+dir+"\"\n", "\nRestart=always\n", "\nWantedBy=default.target\n")
	installtest.Contains(a, a.snell(0, "status"), "systemd user unit", "valid until", "https://localhost:"+a.httpsPort)
	a.snell(0, "doctor")

	// Neither a good call nor a bad one leaves its values in the log.
	for _, spot := range []string{"123.4567", "confidential"} {
		_, err := installtest.Get(certificate.AuthorityPath(string(a.dir)), a.httpsPort, "/v1/fn/AMERPUT?strike=100&expiry=1&rate=0&yield=0&vol=0.2&spot="+spot)
		if log := installtest.Read(a, a.dir.Log()); err != nil || strings.Contains(log, spot) {
			a.Errorf("%v; the log is:\n%s", err, log)
		}
	}

	// From here on it is the installed copy that runs. One port changes and the other is kept.
	a.program, a.httpsPort = a.home+"/.local/bin/snell", installtest.Port(a)
	key := installtest.Read(a, certificate.Path(string(a.dir)))
	installtest.Contains(a, a.snell(0, "install", "--https-port", a.httpsPort), "http://localhost:"+a.httpPort)
	a.prices()
	installtest.Contains(a, installtest.Read(a, a.dir.Manifest()), "https://localhost:"+a.httpsPort+"/taskpane.html")
	if installtest.Read(a, certificate.Path(string(a.dir))) != key {
		a.Error("a sound certificate was replaced")
	}

	a.commands()
	a.snell(0, "uninstall")
	a.ran("systemctl stop --user snell.service", "systemctl disable --user snell.service", "systemctl daemon-reload --user")
	a.isClean()
}

func dryRun(a *account) {
	installtest.Contains(a, a.install(0, "--dry-run"), "1. stop the systemd user unit", "copy the program to "+a.dir.Program(), "make a certificate")
	installtest.Contains(a, a.snell(0, "uninstall", "--dry-run"), "delete Snell's files")
	a.ran()
	a.isClean()
}

func wrongUsage(a *account) {
	installtest.Contains(a, a.install(2, "--system"), "Windows only")
	installtest.Contains(a, a.install(2, "--http-port", a.httpsPort), "must differ")
	installtest.Contains(a, a.install(2, "--starter", "maybe"), "yes, no or ask")
	a.ran()
	a.isClean()
}

func noSystemd(a *account) {
	a.instruct("refuse")
	installtest.Contains(a, a.install(1), "needs a systemd user session", "`snell serve`", "put back as it was")
	a.isClean()
	a.snell(0, "uninstall")
}

func failedUpgrade(a *account) {
	a.install(0)
	// Bytes after its end make the installed program another, which still runs.
	older := installtest.Read(a, a.dir.Program()) + "older"
	a.check(errors.Join(os.Remove(a.dir.Program()), os.WriteFile(a.dir.Program(), []byte(older), 0o755)))
	manifest := installtest.Read(a, a.dir.Manifest())

	a.instruct("fail-once")
	installtest.Contains(a, a.install(1, "--https-port", installtest.Port(a)), "could not set up and start", "put back as it was")
	a.prices()
	if installtest.Read(a, a.dir.Program()) != older || installtest.Read(a, a.dir.Manifest()) != manifest {
		a.Error("the earlier program and manifest are not back")
	}
	a.snell(0, "doctor")
}

func portInUse(a *account) {
	other, err := net.Listen("tcp", "127.0.0.1:"+a.httpsPort)
	a.check(err)
	defer other.Close()
	installtest.Contains(a, a.install(1), "port "+a.httpsPort+" is not available", "--https-port")
	a.has()
}

func doctorAndRepair(a *account) {
	a.install(0)
	dir := string(a.dir)
	write := func(path, content string) func() error {
		return func() error { return os.WriteFile(path, []byte(content), 0o600) }
	}
	aged := func(age time.Duration) func() error {
		return func() error {
			pair, err := certificate.New(time.Now().Add(-age))
			a.check(err)
			return pair.Save(dir)
		}
	}
	for _, c := range []struct {
		harm       func() error
		link, says string
	}{
		{func() error { a.stopService(); return nil }, "the service prices", "nothing answers"},
		{func() error { return os.Remove(a.dir.Program()) }, "Snell 1.", "is gone"},
		{func() error { return os.Remove(a.home + "/.config/systemd/user/snell.service") }, "the systemd user unit", "there is no"},
		{write(certificate.Path(dir), "rubbish"), "the certificate", "damaged"},
		{func() error { return os.Chmod(certificate.Path(dir), 0o644) }, "the certificate", "other users may read"},
		{aged(certificate.Life - certificate.Notice/2), "the certificate", "expires on"},
		{aged(2 * certificate.Life), "the certificate", "expired on"},
		{write(a.dir.Manifest(), installtest.Read(a, reference.Root()+"/manifest.xml")), "the manifest", "another port"},
		{write(a.dir.SettingsFile(), "{"), "the settings", "damaged"},
	} {
		a.check(c.harm())
		_, first, _ := strings.Cut(a.snell(1, "doctor"), "FAIL  ")
		if !strings.HasPrefix(first, c.link) {
			a.Errorf("the first failure should be %q, but is: %s", c.link, first)
		}
		installtest.Contains(a, first, c.says, "fix: ")
		a.install(0)
		a.snell(0, "doctor")
	}
	a.stopService()
	installtest.Contains(a, a.snell(1, "status"), "nothing answers", "`snell install` starts")
}

func usersFilesKept(a *account) {
	for _, path := range []string{string(a.dir) + "/bin", a.home + "/.local/bin"} {
		a.check(os.MkdirAll(path, 0o700))
	}
	a.check(errors.Join(os.WriteFile(string(a.dir)+"/book.xlsx", nil, 0o600), os.WriteFile(a.home+"/.local/bin/snell", nil, 0o700)))
	a.install(0)
	a.snell(0, "uninstall")
	a.has(".config/snell/book.xlsx", ".local/bin/snell")
}
