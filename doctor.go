package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"snell/installer"
)

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Test each link from the service to Excel, and say how to fix a broken one",
		Args:  cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			in, err := installer.Find()
			if err != nil {
				return err
			}
			findings, broken, verdict := in.Doctor(time.Now()), 0, "Everything outside Excel works."
			for _, f := range findings {
				switch {
				case f.Fault == nil:
					say(cmd.OutOrStdout(), "ok    "+f.Claim)
				case errors.Is(f.Fault, installer.ErrCannotTell):
					verdict = "Everything that could be tested works."
					say(cmd.OutOrStdout(), "?     "+f.Claim, "      "+f.Fault.Error(), "      if Excel has no Snell: "+f.Fix)
				default:
					broken++
					say(cmd.OutOrStdout(), "FAIL  "+f.Claim, "      found: "+f.Fault.Error(), "      fix:   "+f.Fix)
				}
			}
			if broken > 0 {
				return fmt.Errorf("%d of %d checks failed; start with the first", broken, len(findings))
			}
			if settings, err := in.Dir.Settings(); err == nil && in.ServesExcel(settings.Ports) {
				say(cmd.ErrOrStderr(), "", verdict+" If cells show #NAME?, restart Excel and open "+in.Dir.Starter())
			}
			return nil
		}),
	}
}
