package main

import (
	"crypto/sha1"
	"debug/pe"
	"encoding/json"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"snell/addin"
	"snell/installer/certificate"
	"snell/installer/home"
	"snell/installer/installtest"
	"snell/internal/reference"
)

const (
	runKey       = `HKCU\Software\Microsoft\Windows\CurrentVersion\Run`
	excelKey     = `HKCU\Software\Microsoft\Office\16.0\Wef\Developer`
	userRoots    = `HKCU\Software\Microsoft\SystemCertificates\Root\Certificates`
	machineRoots = `HKLM\Software\Microsoft\SystemCertificates\Root\Certificates`
	serviceKey   = `HKLM\System\CurrentControlSet\Services\Snell`

	olderVersion = "0.0.1"
	// usersPath is a PATH from before Snell, which must come through unchanged.
	usersPath = `%USERPROFILE%\tools;C:\other`
)

// windowsPackage builds a release, and returns the paths of its installer and its bare program.
func windowsPackage(t *testing.T, r *release) (msi, program string) {
	t.Helper()
	contents, err := r.windowsFiles("amd64")
	if err != nil {
		t.Fatal(err)
	}
	if msi, err = r.msi(contents); err != nil {
		t.Fatal(err)
	}
	program = filepath.Join(r.out, "snell.exe")
	if err := os.WriteFile(program, contents[len(contents)-1].content, 0o755); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(r.out, msi), program
}

// olderRelease is this source under an earlier version number.
func olderRelease(t *testing.T) *release {
	t.Helper()
	r, dir := testRelease(t), t.TempDir()
	source := filepath.Join(r.root, "version.go")
	changed := versionLine.ReplaceAllString(installtest.Read(t, source), `const version = "`+olderVersion+`"`)
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": {source: dir + "/version.go"}})
	os.WriteFile(dir+"/version.go", []byte(changed), 0o644)
	os.WriteFile(dir+"/overlay.json", overlay, 0o644)
	r.version, r.buildFlags = olderVersion, []string{"-overlay", dir + "/overlay.json"}
	return r
}

func thumbprint(t *testing.T, dir string) string {
	t.Helper()
	authority, err := certificate.LoadAuthority(dir)
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%X", sha1.Sum(authority.Raw))
}

// TestWindows follows one computer from the first install to the last removal.
func TestWindows(t *testing.T) {
	slowOnLinux(t)
	if runtime.GOARCH != "amd64" {
		t.Skip("wine here cannot run x64 programs")
	}
	reference.Tool(t, "wixl")
	current := testRelease(t)
	msi, program := windowsPackage(t, current)
	olderMSI, _ := windowsPackage(t, olderRelease(t))
	// Windows sets this property for a package that an upgrade removes; wine does not.
	must(t, current.out, nil, reference.Tool(t, "msibuild"), olderMSI, "-q", "INSERT INTO `Property` (`Property`, `Value`) VALUES ('UPGRADINGPRODUCTCODE', 'set')")
	p := newPrefix(t)
	p.must(t, "reg", "add", `HKCU\Environment`, "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", usersPath, "/f")

	own, shared := p.local(t, "Snell"), p.path("Program Files/Snell")
	snell := own + "/bin/snell.exe"
	httpPort, port := installtest.Port(t), installtest.Port(t)
	// The installer has no flags, so settings from an earlier life keep it off the usual ports.
	settings := fmt.Sprintf(`{"format":1,"httpPort":%s,"httpsPort":%s}`, httpPort, port)
	os.MkdirAll(own, 0o700)
	if err := os.WriteFile(home.Dir(own).SettingsFile(), []byte(settings), 0o644); err != nil {
		t.Fatal(err)
	}

	stage := func(name string, test func(t *testing.T)) {
		if !t.Run(name, test) {
			t.FailNow()
		}
	}
	serves := func(t *testing.T, dir, version string) {
		t.Helper()
		health, err := installtest.Get(certificate.AuthorityPath(dir), port, "/v1/health")
		if err == nil {
			err = installtest.Prices(certificate.AuthorityPath(dir), port)
		}
		if err != nil {
			log, _ := os.ReadFile(home.Dir(dir).Log())
			t.Fatalf("%v\n%s", err, log)
		}
		installtest.Contains(t, health, `"version":"`+version+`"`)
	}
	nothingLeft := func(t *testing.T) {
		t.Helper()
		installtest.Eventually(t, "the ports are free", func() bool { return installtest.Free(port) && installtest.Free(httpPort) })
		var left []string
		defer func() {
			if left != nil {
				t.Error("left on the disk:", left)
			}
		}()
		installtest.Eventually(t, "no file is left", func() bool {
			left = nil
			filepath.WalkDir(p.path(""), func(path string, entry fs.DirEntry, err error) error {
				if err == nil && strings.Contains(strings.ToLower(entry.Name()), "snell") {
					left = append(left, path)
				}
				return nil
			})
			return left == nil
		})
		for _, key := range []string{"HKCU", `HKLM\Software\Microsoft\Windows\CurrentVersion\Uninstall`, `HKLM\System\CurrentControlSet\Services`} {
			for line := range strings.Lines(p.registry(t, key)) {
				if strings.Contains(strings.ToLower(line), "snell") {
					t.Errorf("left under %s: %s", key, line)
				}
			}
		}
		if roots := p.registry(t, userRoots); strings.Contains(roots, "Blob") {
			t.Errorf("a certificate is still trusted:\n%s", roots)
		}
		installtest.Contains(t, p.registry(t, `HKCU\Environment`), "REG_EXPAND_SZ    "+usersPath+"\r\n")
	}

	var trusted string
	stage("the installer needs no administrator", func(t *testing.T) {
		// Bit 8 of the summary's Source field says so.
		installtest.Contains(t, must(t, p.dir, nil, reference.Tool(t, "msiinfo"), "suminfo", msi), "Source: 10 ")
	})
	stage("the package fails when the install does", func(t *testing.T) {
		taken, err := net.Listen("tcp", "127.0.0.1:"+port)
		if err != nil {
			t.Fatal(err)
		}
		defer taken.Close()
		if out, err := p.try(t, "msiexec", "/i", msi, "/qn"); err == nil {
			t.Errorf("with its port taken, the package reports success:\n%s", out)
		}
		if list := p.must(t, "uninstaller", "--list"); strings.Contains(list, "Snell") {
			t.Errorf("the failed package is listed under Apps:\n%s", list)
		}
	})
	stage("install", func(t *testing.T) {
		p.must(t, "msiexec", "/i", olderMSI, "/qn")
		serves(t, own, olderVersion)
		trusted = thumbprint(t, own)
		installtest.Contains(t, p.registry(t, userRoots), trusted)
		installtest.Contains(t, p.registry(t, excelKey), addin.ID, `\AppData\Local\Snell\manifest.xml`)
		installtest.Contains(t, p.registry(t, runKey), `\Snell\bin\snellw.exe background supervisor C:\`)
		installtest.Contains(t, p.registry(t, `HKCU\Environment`), usersPath+`;C:\users\`)
		installtest.Contains(t, installtest.Read(t, own+"/manifest.xml"), "https://localhost:"+port+"/taskpane.html")
		installtest.Contains(t, p.must(t, snell, "doctor"), "ok    the system trusts the certificate", "ok    Excel knows the add-in")
		twin, err := pe.Open(own + "/bin/snellw.exe")
		if err != nil {
			t.Fatal(err)
		}
		defer twin.Close()
		if subsystem := twin.OptionalHeader.(*pe.OptionalHeader64).Subsystem; subsystem != pe.IMAGE_SUBSYSTEM_WINDOWS_GUI {
			t.Errorf("the login item has subsystem %d, so it would open a console", subsystem)
		}
	})
	stage("restart after a crash", func(t *testing.T) {
		workers := func() [][]string {
			return regexp.MustCompile(`pid=(\d+)`).FindAllStringSubmatch(installtest.Read(t, own+"/snell.log"), -1)
		}
		before := workers()
		p.must(t, "taskkill", "/f", "/pid", before[len(before)-1][1])
		installtest.Eventually(t, "a new worker answers", func() bool {
			return len(workers()) > len(before) && installtest.Prices(certificate.AuthorityPath(own), port) == nil
		})
	})
	stage("upgrade", func(t *testing.T) {
		p.must(t, "msiexec", "/i", msi, "/qn")
		serves(t, own, current.version)
		manualIsWhole(t, p.local(t, "Programs/Snell"))
		if thumbprint(t, own) != trusted {
			t.Error("the upgrade replaced a sound certificate")
		}
		if list := p.must(t, "uninstaller", "--list"); strings.Count(list, "Snell") != 1 {
			t.Errorf("want one entry under Apps:\n%s", list)
		}
	})
	stage("diagnose and repair", func(t *testing.T) {
		p.must(t, "reg", "delete", excelKey, "/v", addin.ID, "/f")
		p.must(t, "reg", "delete", userRoots+`\`+trusted, "/f")
		out, err := p.try(t, snell, "doctor")
		if err == nil || strings.Count(out, "FAIL") != 2 {
			t.Errorf("want two failures, got %v:\n%s", err, out)
		}
		installtest.Contains(t, out, "FAIL  Excel knows the add-in", "FAIL  the system trusts", "certutil -user -addstore")
		p.must(t, snell, "install")
		p.must(t, snell, "doctor")
	})
	stage("renew", func(t *testing.T) {
		os.WriteFile(certificate.Path(own), []byte("damaged"), 0o600)
		p.must(t, snell, "install")
		serves(t, own, current.version)
		if roots := p.registry(t, userRoots); strings.Contains(roots, trusted) || !strings.Contains(roots, thumbprint(t, own)) {
			t.Errorf("want the new authority in place of %s:\n%s", trusted, roots)
		}
	})
	stage("remove the package", func(t *testing.T) {
		p.must(t, "msiexec", "/x", msi, "/qn")
		nothingLeft(t)
	})
	stage("the system service takes over", func(t *testing.T) {
		p.must(t, program, "install", "--http-port", httpPort, "--https-port", port)
		p.must(t, program, "install", "--system")
		serves(t, shared, current.version)
		trusted = thumbprint(t, shared)
		installtest.Contains(t, p.registry(t, serviceKey), `"C:\Program Files\Snell\bin\snell.exe" background service`)
		installtest.Contains(t, p.registry(t, machineRoots+`\`+trusted), "Blob")
		installtest.Contains(t, p.registry(t, excelKey), `C:\Program Files\Snell\manifest.xml`)
		if present(own) || strings.Contains(p.registry(t, runKey), "Snell") {
			t.Error("the user's own installation is still there")
		}
		port = installtest.Port(t)
		p.must(t, program, "install", "--https-port", port)
		serves(t, shared, current.version)
		installtest.Contains(t, p.must(t, program, "doctor"), "ok    the Windows service Snell starts")
	})
	stage("the installed program removes itself", func(t *testing.T) {
		p.must(t, shared+"/bin/snell.exe", "uninstall")
		nothingLeft(t)
		if p.registry(t, machineRoots+`\`+trusted) != "" {
			t.Error("the computer still trusts the certificate")
		}
	})
}
