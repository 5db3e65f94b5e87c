package main

import (
	"github.com/spf13/cobra"

	"snell/installer"
	"snell/installer/home"
)

func backgroundCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "background ROLE FOLDER",
		Short:  "Run the installed service; this is what a login starts",
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: action(func(cmd *cobra.Command, args []string) error {
			return installer.Background(cmd.Context(), installer.Role(args[0]), home.Dir(args[1]), serve)
		}),
	}
}
