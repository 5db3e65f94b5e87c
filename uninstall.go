package main

import (
	"github.com/spf13/cobra"

	"snell/installer"
)

func uninstallCommand() *cobra.Command {
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "uninstall",
		Short: "Remove the service, its certificate, its files and its entry in Excel",
		Args:  cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			in, err := installer.Find()
			if err != nil {
				return err
			}
			plan, err := in.Uninstall()
			if err != nil {
				return err
			}
			if err := follow(cmd, plan, dryRun); err != nil || dryRun {
				return err
			}
			say(cmd.ErrOrStderr(), "", "Snell is removed. Your workbooks are untouched.")
			if installer.PackageRemains() {
				say(cmd.ErrOrStderr(), "Its installer package goes when you remove Snell under Settings > Apps.")
			}
			return nil
		}),
	}
	declareDryRun(cmd, &dryRun)
	return cmd
}
