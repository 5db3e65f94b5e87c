package main

import (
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
			findings, broken := in.Doctor(time.Now()), 0
			for _, f := range findings {
				if f.Fault == nil {
					say(cmd.OutOrStdout(), "ok    "+f.Claim)
					continue
				}
				broken++
				say(cmd.OutOrStdout(), "FAIL  "+f.Claim, "      found: "+f.Fault.Error(), "      fix:   "+f.Fix)
			}
			if broken > 0 {
				return fmt.Errorf("%d of %d checks failed; start with the first", broken, len(findings))
			}
			if settings, err := in.Dir.Settings(); err == nil && in.ServesExcel(settings.Ports) {
				say(cmd.ErrOrStderr(), "", "Everything outside Excel works. If cells show #NAME?, restart Excel and open "+in.Dir.Starter())
			}
			return nil
		}),
	}
}
