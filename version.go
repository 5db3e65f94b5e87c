package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"snell/functions/kernel"
	"snell/workbook"
)

const version = "1.1.0"

func init() { workbook.Version = version }

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, and the pricing kernel that this computer runs",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintf(cmd.OutOrStdout(), "snell %s (%s/%s, %s kernel)\n", version, runtime.GOOS, runtime.GOARCH, kernel.Name())
		},
	}
}
