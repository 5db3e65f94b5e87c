package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"snell/workbook"
)

func recalcCommand() *cobra.Command {
	var to destination
	cmd := &cobra.Command{
		Use:   "recalc IN",
		Short: "Compute the add-in's formulas in a workbook, with no Excel",
		Long: "Compute the add-in's formulas in a workbook, and the cells that depend on them, and store\n" +
			"the results under the formulas. What cannot be computed is listed by address.",
		Args: cobra.ExactArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) error {
			format, err := to.format()
			if err != nil {
				return err
			}
			data, err := readFile(args[0])
			if err != nil {
				return err
			}
			result, err := workbook.Recalc(cmd.Context(), data, time.Now())
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if format != "" && format != result.Format {
				return misuse{fmt.Errorf("the output must end in .%s, or Excel will not open it", result.Format)}
			}
			path, err := to.path(args[0], result.Format)
			if err != nil {
				return err
			}
			return deliver(cmd, result, path)
		}),
	}
	to.declare(cmd, "the `file` to write; NAME-snell beside the input if left out")
	return cmd
}
