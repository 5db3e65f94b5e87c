package installer

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"time"

	"snell/addin"
	"snell/installer/certificate"
)

// Finding is the state of one link in the chain from the service to Excel.
type Finding struct {
	// Claim is what holds if Fault is nil.
	Claim string
	Fault error
	// Fix is what to do about the fault.
	Fix string
}

// ErrCannotTell is in the Fault of a finding that the system would not let Doctor test.
var ErrCannotTell = errors.New("cannot tell")

// Doctor tests each link, in the order in which they depend on each other. It changes nothing.
func (in Installation) Doctor(now time.Time) []Finding {
	install := "run `snell install`"
	if in.System {
		install += " as an administrator"
	}
	settings, err := in.Dir.Settings()
	if errors.Is(err, fs.ErrNotExist) {
		return []Finding{{"Snell is installed", fmt.Errorf("there is no %s", in.Dir.SettingsFile()), install}}
	} else if err != nil {
		return []Finding{{"the settings can be read", err, "run `snell uninstall`, then `snell install`"}}
	}
	d := in.daemon()
	findings := []Finding{
		{fmt.Sprintf("Snell %s is installed in %s", settings.Version, in.Dir), in.checkProgram(), install + " from the package that you downloaded"},
		{fmt.Sprintf("the %s starts the service", d), d.check(), install},
	}
	links := []link{in.commandLink()}
	if settings.HTTPS != 0 {
		findings = append(findings,
			Finding{"the certificate is sound", in.checkCertificate(now), install},
			Finding{fmt.Sprintf("the manifest names port %d", settings.HTTPS), in.checkManifest(settings.HTTPS), install + ", then restart Excel"})
		links = append(in.excelLinks(), links...)
	}
	for _, e := range endpoints(settings.Ports) {
		findings = append(findings, Finding{"the service prices an option at " + string(e), in.withLog(in.probe(e, settings.Version)),
			install + " to restart it; if another program has the port, add --http-port or --https-port"})
	}
	for _, l := range links {
		findings = append(findings, Finding{l.name, l.check(), "run `snell install`, or by hand: " + l.byHand})
	}
	return findings
}

func (in Installation) checkProgram() error {
	for _, path := range in.programs() {
		if !exists(path) {
			return fmt.Errorf("%s is gone; a virus scanner may have removed it", path)
		}
	}
	return nil
}

func (in Installation) checkCertificate(now time.Time) error {
	dir := string(in.Dir)
	authority, err := certificate.LoadAuthority(dir)
	if err != nil {
		return err
	}
	if warning := certificate.Warning(authority.NotAfter, now); warning != "" {
		return errors.New(warning)
	}
	pair, err := certificate.Load(dir)
	switch {
	case in.System && errors.Is(err, fs.ErrPermission): // the key is another account's
		return nil
	case err != nil:
		return err
	case !pair.Authority.Equal(authority):
		return fmt.Errorf("%s is not the authority that signed it", certificate.AuthorityPath(dir))
	}
	if info, err := os.Stat(certificate.Path(dir)); err == nil && runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		return fmt.Errorf("other users may read the key in %s", certificate.Path(dir))
	}
	return nil
}

func (in Installation) checkManifest(port int) error {
	manifest, err := os.ReadFile(in.Dir.Manifest())
	switch {
	case err != nil:
		return err
	case !bytes.Contains(manifest, []byte(addin.ID)) || !bytes.Contains(manifest, []byte("</OfficeApp>")):
		return fmt.Errorf("%s is damaged", in.Dir.Manifest())
	case !bytes.Equal(manifest, addin.AtPort(manifest, port)):
		return fmt.Errorf("%s names another port", in.Dir.Manifest())
	}
	return nil
}
