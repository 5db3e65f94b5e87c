package installer

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"snell/installer/certificate"
)

// Uninstall returns the plan that removes every trace. It needs no sound settings, and
// each step is tried whatever became of the others.
func (in Installation) Uninstall() (Plan, error) {
	if err := checkAccount(); err != nil {
		return nil, err
	}
	plan := append(Plan{in.retireStep()}, in.removal()...)
	if own, ok := in.displaced(); ok {
		plan = append(append(plan, own.retireStep()), own.removal()...)
	}
	return plan, nil
}

func (in Installation) retireStep() step {
	d := in.daemon()
	what := fmt.Sprintf("stop and remove the %s", d)
	if in.borrowed() {
		return optional(what, "", func() error { return errNotAdministrator })
	}
	return optional(what, "Log out and in again, then repeat `snell uninstall`.", d.disable)
}

// PackageRemains reports whether the Windows installer's own copy is there, which is for Windows to remove.
func PackageRemains() bool {
	return runtime.GOOS == "windows" && exists(filepath.Join(os.Getenv("LOCALAPPDATA"), "Programs", "Snell", "snell.exe"))
}

// removal is what follows once the service has stopped.
func (in Installation) removal() (plan Plan) {
	for _, l := range append(in.excelLinks(), in.commandLink()) {
		plan = append(plan, l.removeStep())
	}
	if in.borrowed() {
		return plan
	}
	return append(plan, optional("delete Snell's files in "+string(in.Dir), "Close Excel and any snell command, then delete the folder.", in.removeFiles))
}

// removeFiles deletes by name, since SNELL_HOME may be a folder that holds other things too.
func (in Installation) removeFiles() error {
	dir := string(in.Dir)
	defer removeIfEmpty(in.Dir.Bin(), dir)
	return errors.Join(
		remove(certificate.Path(dir), certificate.AuthorityPath(dir), in.Dir.Manifest(), in.Dir.Starter(), in.Dir.SettingsFile()),
		remove(in.log().Paths()...),
		in.removeProgram(),
	)
}
