package main

import (
	"fmt"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"snell/functions/calendar"
	"snell/internal/memory"
	"snell/workbook"
	"snell/workbook/formula"
)

func recalcCommand() *cobra.Command {
	var to destination
	var strict bool
	cmd := &cobra.Command{
		Use:   "recalc IN",
		Short: "Compute the add-in's formulas in a workbook, with no Excel",
		Long: "Compute the add-in's formulas in a workbook, the cells that feed them and those that depend on\n" +
			"them, and store the results. Each then holds what Excel would compute, or is listed by address.",
		Args: cobra.ExactArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) error { return recalc(cmd, args[0], &to, strict) }),
	}
	to.declare(cmd, "the `file` to write; NAME-snell beside the input if left out")
	cmd.Flags().BoolVar(&strict, "strict", false, "exit with 1 if any cell is listed; the result is still written")
	return cmd
}

func recalc(cmd *cobra.Command, in string, to *destination, strict bool) (err error) {
	format, err := to.format()
	if err != nil {
		return err
	}
	data, err := readFile(in)
	if err != nil {
		return err
	}
	// Nearly all that is allocated lives to the end, so Go's habit of letting the heap double only wastes memory.
	defer debug.SetGCPercent(debug.SetGCPercent(50))
	ctx, m := startMeter(cmd, "recalculating")
	ctx, finish := memory.Guard(ctx)
	defer func() { err = finish(err) }()
	result, listed, err := workbook.RecalcWith(ctx, data, formula.Options{Now: calendar.FromTime(time.Now()), Progress: m.advance})
	m.stop()
	if err != nil {
		return fmt.Errorf("%s: %w", in, err)
	}
	if format != "" && format != result.Format {
		return misuse{fmt.Errorf("the output must end in .%s, or Excel will not open it", result.Format)}
	}
	path, err := to.path(in, result.Format)
	if err != nil {
		return err
	}
	if err := deliver(cmd, result, path); err != nil {
		return err
	}
	if strict && listed > 0 {
		return fmt.Errorf("--strict: %d listed above may not hold what Excel would compute; open and save the workbook in Excel", listed)
	}
	return nil
}
