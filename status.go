package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"snell/installer"
	"snell/installer/certificate"
)

func statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Say whether the service is installed and running",
		Args:  cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			in, err := installer.Find()
			if err != nil {
				return err
			}
			s, err := in.Status()
			if err != nil {
				return err
			}
			row := func(name, value string) { say(cmd.OutOrStdout(), fmt.Sprintf("%-12s %s", name, value)) }
			if s.Installed {
				row("installed", s.Version+" in "+string(in.Dir))
				row("started by", cmp.Or(s.Daemon, "nothing; run `snell install`"))
				row("log", in.Dir.Log())
			} else {
				row("installed", "no")
			}
			if expires := s.CertificateExpires; !expires.IsZero() {
				row("certificate", cmp.Or(certificate.Warning(expires, time.Now()), "valid until "+expires.Format(time.DateOnly)))
			}
			if s.Silence != nil {
				row("running", "no")
				return fmt.Errorf("%w; `snell install` starts the service, and `snell doctor` looks for the cause", s.Silence)
			}
			row("running", s.Running+" at "+installer.Addresses(s.Ports))
			return nil
		}),
	}
}
