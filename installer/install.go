package installer

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"

	"snell/addin"
	"snell/installer/certificate"
	"snell/installer/home"
	"snell/installer/logfile"
	"snell/internal/atomicfile"
)

// Release is what gets installed, beside the running program itself.
type Release struct {
	home.Settings
	Manifest []byte
	// Starter makes the workbook that loads the add-in.
	Starter func() ([]byte, error)
}

// Install returns the plan that installs, upgrades or repairs. The steps that the
// service needs come first, and stand or fall together. Those that may ask the user's
// consent follow, so that a refusal costs nothing else.
func (in Installation) Install(r Release) (Plan, error) {
	if err := checkAccount(); err != nil {
		return nil, err
	}
	var plan Plan
	own, displaced := in.displaced()
	if displaced {
		plan = append(plan, own.stopStep())
	}
	if in.borrowed() {
		settings, err := in.Dir.Settings()
		if err != nil || settings.Ports != r.Ports {
			return nil, errNotAdministrator
		}
		plan = append(plan, in.answerStep(settings))
	} else {
		plan = append(plan, in.serviceSteps(r)...)
	}
	if displaced {
		plan = append(plan, own.removal()...)
	}
	plan = append(plan, in.linkSteps(r.Ports)...)
	if in.ServesExcel(r.Ports) && !in.borrowed() {
		plan = append(plan, in.starterStep(r.Starter))
	}
	return plan, nil
}

func (in Installation) serviceSteps(r Release) Plan {
	plan := Plan{in.stopStep(), portsStep(r.Ports), in.programStep()}
	if r.HTTPS != 0 {
		plan = append(plan, in.certificateStep(time.Now()))
	}
	return append(plan, in.settingsStep(r), in.startStep(), in.answerStep(r.Settings))
}

// ServesExcel reports whether the add-in can work on this system with these ports.
func (in Installation) ServesExcel(ports home.Ports) bool {
	return ports.HTTPS != 0 && len(in.excelLinks()) > 0
}

func (in Installation) linkSteps(ports home.Ports) (plan Plan) {
	for _, l := range in.excelLinks() {
		if ports.HTTPS != 0 {
			plan = append(plan, l.addStep())
		} else {
			plan = append(plan, l.removeStep())
		}
	}
	return append(plan, in.commandLink().addStep())
}

func (in Installation) stopStep() step {
	d := in.daemon()
	return step{what: fmt.Sprintf("stop the %s, if there is one", d), do: func(j *journal) error {
		if d.check() == nil {
			j.onFailure(func() error { return errors.Join(d.disable(), d.enable()) })
		}
		return d.disable()
	}}
}

func portsStep(ports home.Ports) step {
	return step{
		what:   "check that the ports are free",
		byHand: "Stop the program that has the port (`snell serve`, or another user's Snell?), or choose another with --http-port or --https-port.",
		do: func(*journal) error {
			// A service that was told to stop has two seconds to finish its work.
			return retry(3*time.Second, func() error { return errors.Join(free(ports.HTTP), free(ports.HTTPS)) })
		},
	}
}

func free(port int) error {
	if port == 0 {
		return nil
	}
	l, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return fmt.Errorf("port %d is not available (%w)", port, errors.Unwrap(err))
	}
	return l.Close()
}

func (in Installation) programStep() step {
	return step{
		what:   "copy the program to " + in.Dir.Program(),
		byHand: "End any other snell command that is running, and see that the disk has room and the folder can be written.",
		do: func(j *journal) error {
			self, err := os.Executable()
			if err != nil {
				return err
			}
			program, err := os.ReadFile(self)
			if err != nil {
				return err
			}
			if !exists(in.Dir.Bin()) {
				j.onFailure(func() error {
					defer removeIfEmpty(in.Dir.Bin(), string(in.Dir))
					return remove(in.log().Paths()...)
				})
			}
			if err := os.MkdirAll(in.Dir.Bin(), 0o700); err != nil {
				return err
			}
			return in.writeProgram(j, program)
		},
	}
}

// certificateStep keeps a sound certificate, since the user has to trust each new one.
func (in Installation) certificateStep(now time.Time) step {
	dir := string(in.Dir)
	old, err := certificate.Load(dir)
	if err == nil && old.Warning(now) == "" && now.After(old.Leaf.NotBefore) {
		return step{
			what: "keep the certificate for localhost, which lasts until " + old.Leaf.NotAfter.Format(time.DateOnly),
			do:   func(*journal) error { return old.Save(dir) }, // restores its protection and the authority's file
		}
	}
	return step{what: "make a certificate for localhost in " + certificate.Path(dir), do: func(j *journal) error {
		pair, err := certificate.New(now)
		if err != nil {
			return err
		}
		j.onFailure(func() error {
			if old != nil {
				return old.Save(dir)
			}
			return remove(certificate.Path(dir), certificate.AuthorityPath(dir))
		})
		return pair.Save(dir)
	}}
}

func (in Installation) settingsStep(r Release) step {
	return step{what: "write the settings and the manifest for " + Addresses(r.Ports), do: func(j *journal) error {
		if err := j.write(in.Dir.SettingsFile(), 0o644, r.Encode()); err != nil || r.HTTPS == 0 {
			return err
		}
		return j.write(in.Dir.Manifest(), 0o644, addin.AtPort(r.Manifest, r.HTTPS))
	}}
}

const serveByHand = "Without installing, `snell serve` runs the service for as long as its window is open."

func (in Installation) startStep() step {
	d := in.daemon()
	return step{what: fmt.Sprintf("set up and start the %s", d), byHand: serveByHand, do: func(j *journal) error {
		j.onFailure(d.disable)
		return d.enable()
	}}
}

func (in Installation) answerStep(s home.Settings) step {
	byHand := serveByHand
	if in.borrowed() {
		byHand = "An administrator can repair the Windows service with `snell install --system`."
	}
	return step{what: "check that the service prices an option", byHand: byHand, do: func(*journal) error {
		// A virus scanner may hold a new program back for many seconds.
		err := retry(20*time.Second, func() error {
			for _, e := range endpoints(s.Ports) {
				if err := in.probe(e, s.Version); err != nil {
					return err
				}
			}
			return nil
		})
		return in.withLog(err)
	}}
}

// starterStep writes the workbook read-only, so that Excel saves a user's changes
// elsewhere, out of reach of an upgrade or a removal.
func (in Installation) starterStep(build func() ([]byte, error)) step {
	path := in.Dir.Starter()
	return optional("write the starter workbook "+path, "Close it if it is open in Excel. `snell template starter` writes another.", func() error {
		content, err := build()
		if err != nil {
			return err
		}
		if err := remove(path); err != nil {
			return err
		}
		return atomicfile.WriteBytes(path, 0o444, content)
	})
}

func (in Installation) log() logfile.File { return logfile.File(in.Dir.Log()) }

// withLog adds the service's last words to an error.
func (in Installation) withLog(err error) error {
	if last := in.log().Last(); err != nil && last != "" {
		return fmt.Errorf("%w; its log ends: %s", err, last)
	}
	return err
}
