package installer

import (
	"errors"
	"io/fs"
	"time"

	"snell/installer/certificate"
	"snell/installer/home"
)

// Status is an installation at a glance.
type Status struct {
	// Settings has the default ports and no version if Snell is not installed.
	home.Settings
	Installed bool
	// Daemon names what starts the service, or is "" if nothing does.
	Daemon string
	// Running is the version that answers. If none does, Silence says why.
	Running string
	Silence error
	// CertificateExpires is zero if no certificate is in use.
	CertificateExpires time.Time
}

// Status looks at the installation and asks the service. It finds a `snell serve` on
// the default ports too.
func (in Installation) Status() (s Status, err error) {
	s.Settings, err = in.Dir.Settings()
	s.Installed = err == nil
	if errors.Is(err, fs.ErrNotExist) {
		s.Ports = home.DefaultPorts
	} else if err != nil {
		return s, err
	}
	if d := in.daemon(); d.check() == nil {
		s.Daemon = d.String()
	}
	if h, err := in.health(endpoints(s.Ports)[0]); err != nil {
		s.Silence = err
	} else {
		s.Running = h.Version
	}
	if authority, err := certificate.LoadAuthority(string(in.Dir)); err == nil && s.HTTPS != 0 {
		s.CertificateExpires = authority.NotAfter
	}
	return s, nil
}
