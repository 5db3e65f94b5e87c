package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"snell/functions"
	"snell/functions/cell"
	"snell/internal/safecsv"
	"snell/internal/table"
	"snell/workbook/sheet"
)

func callCommand() *cobra.Command {
	var list strings.Builder
	for _, f := range functions.All() {
		fmt.Fprintf(&list, "\n  %-14s %s", f.Name, f.Summary)
	}
	cmd := &cobra.Command{
		Use:   "call NAME ARG... [NAME=VALUE...]",
		Short: "Evaluate a function",
		Long: "Evaluate a function. On a terminal the result is labelled and rounded; piped, it is CSV in full.\n\n" +
			"An argument is a number, a text, a date, today or today+30; _ leaves it out. A range is \"{90;100}\",\n" +
			"@file.csv or @book.xlsx!Sheet!A1:F90. Arguments given by name follow the others, in any order.\n" +
			"`snell help NAME` explains a function.\n\nFunctions:" + list.String(),
		Example: "  snell call AMERPUT 100 \"{90;100}\" 1 0.05 0 0.2\n" +
			"  snell call AMERGREEKS put spot=100 strike=105 expiry=today+90 rate=4% vol=25% asof=today",
		DisableFlagParsing: true, // so that a negative number is not a flag
		RunE:               action(call),
	}
	cmd.Flags().Bool("header", false, "put a row of labels above piped output")
	return cmd
}

func isHelp(arg string) bool { return arg == "--help" || arg == "-h" }

func call(cmd *cobra.Command, args []string) error {
	header, help := slices.Contains(args, "--header"), slices.ContainsFunc(args, isHelp)
	args = slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == "--" || arg == "--header" || isHelp(arg) })
	if len(args) == 0 && help {
		return cmd.Help()
	}
	if len(args) == 0 {
		return misuse{errors.New("call needs the name of a function")}
	}
	f := functions.Named(args[0])
	if f == nil {
		return misuse{fmt.Errorf("there is no function %q; %s", args[0], suggestion(args[0], functionNames()))}
	}
	if help {
		explain(cmd.OutOrStdout(), f)
		return nil
	}
	words, notes, err := placeArguments(f, args[1:])
	if err != nil {
		return misuse{err}
	}
	say(cmd.ErrOrStderr(), notes...)

	grids := make([]cell.Grid, len(words))
	for i, word := range words {
		if grids[i], err = argument(cmd.Context(), f.Params[i].Name, word); err != nil {
			return fmt.Errorf("%s: %w", f.Params[i].Name, err)
		}
	}
	ctx, m := startMeter(cmd, f.Name)
	var notices []string
	result := f.Call(table.Listen(ctx, func(line string) { notices = append(notices, line) }), grids...)
	m.stop()
	say(cmd.ErrOrStderr(), notices...)
	if code, message := result.Cells[0].Failure(); code != "" && len(result.Cells) == 1 {
		return fmt.Errorf("%s %s", code, message)
	}
	if err := printResult(cmd.OutOrStdout(), result, f.Labels(result.Cols, grids...), header); err != nil {
		return err
	}
	reportErrors(cmd.ErrOrStderr(), result)
	return nil
}

func printResult(w io.Writer, result cell.Grid, labels []string, header bool) error {
	if isTerminal(w) {
		return showGrid(w, result, labels)
	}
	if header && labels != nil {
		result = cell.Grid{Rows: result.Rows + 1, Cols: result.Cols, Cells: append(cell.Texts(labels...), result.Cells...)}
	}
	return safecsv.WriteGrid(w, result)
}

// reportErrors prints the messages of a result's error cells, which CSV cannot hold.
func reportErrors(w io.Writer, g cell.Grid) {
	const most = 20
	said, last := 0, ""
	for i, v := range g.Cells {
		code, message := v.Failure()
		if code == "" || message == last && i%g.Cols > 0 {
			continue
		}
		if said++; said <= most {
			say(w, fmt.Sprintf("%s: %s %s", sheet.Address(i/g.Cols, i%g.Cols), code, message))
		}
		last = message
	}
	if said > most {
		say(w, fmt.Sprintf("and %d more errors", said-most))
	}
}
