package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"snell/functions"
	"snell/functions/cell"
	"snell/internal/safecsv"
	"snell/workbook"
	"snell/workbook/sheet"
)

func callCommand() *cobra.Command {
	var list strings.Builder
	for _, f := range functions.All() {
		fmt.Fprintf(&list, "\n  %-14s %s", f.Name, f.Summary)
	}
	return &cobra.Command{
		Use:   "call NAME ARG...",
		Short: "Evaluate a function and print the result as CSV",
		Long: "Evaluate a function and print the result as CSV.\n\n" +
			"An argument is a number, a text or a date; _ leaves it out. A range is \"{90;100}\",\n" +
			"@file.csv or @book.xlsx!Sheet!A1:F90. `snell call NAME --help` explains a function.\n\nFunctions:" + list.String(),
		Example:            "  snell call AMERPUT 100 \"{90;100}\" 1 0.05 0 0.2",
		DisableFlagParsing: true, // so that a negative number is not a flag
		RunE:               action(call),
	}
}

func isHelp(arg string) bool { return arg == "--help" || arg == "-h" }

func call(cmd *cobra.Command, args []string) error {
	if len(args) > 0 && args[0] == "--" {
		args = args[1:]
	}
	if len(args) == 0 {
		return misuse{errors.New("call needs the name of a function")}
	}
	if isHelp(args[0]) {
		return cmd.Help()
	}
	f, err := functions.Find(args[0])
	if err != nil {
		return misuse{err}
	}
	if args = args[1:]; len(args) > 0 && args[0] == "--" {
		args = args[1:]
	}
	if len(args) > 0 && isHelp(args[len(args)-1]) {
		explain(cmd.OutOrStdout(), f)
		return nil
	}
	if len(args) > len(f.Params) || len(args) < len(f.Params) && !f.Params[len(args)].Optional {
		return misuse{fmt.Errorf("%d arguments do not fit %s; write _ for one that is left out", len(args), f.Signature())}
	}

	grids := make([]cell.Grid, len(args))
	for i, arg := range args {
		if grids[i], err = argument(cmd.Context(), arg); err != nil {
			return fmt.Errorf("%s: %w", f.Params[i].Name, err)
		}
	}
	result := f.Call(cmd.Context(), grids...)
	if code, message := result.Cells[0].Failure(); code != "" && len(result.Cells) == 1 {
		return fmt.Errorf("%s %s", code, message)
	}
	if err := safecsv.WriteGrid(cmd.OutOrStdout(), result); err != nil {
		return err
	}
	reportErrors(cmd.ErrOrStderr(), result)
	return nil
}

func argument(ctx context.Context, arg string) (cell.Grid, error) {
	path, isFile := strings.CutPrefix(arg, "@")
	switch {
	case arg == "_":
		return cell.Grid{}, nil
	case !isFile:
		return cell.ParseLiteral(arg)
	}
	// The file's name ends at the first "!" at which there is such a file.
	place := ""
	for i, c := range path {
		if _, err := os.Stat(path[:i]); c == '!' && err == nil {
			path, place = path[:i], path[i+1:]
			break
		}
	}
	data, err := readFile(path)
	if err != nil {
		return cell.Grid{}, err
	}
	return workbook.ReadRange(ctx, data, place)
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

func explain(w io.Writer, f *functions.Function) {
	fmt.Fprintf(w, "%s\n\n%s\n\n", f.Signature(), strings.TrimSpace(f.Summary+" "+f.Details))
	for _, p := range f.Params {
		fmt.Fprintf(w, "  %-12s %s\n", p.Name, p.Help)
	}
	fmt.Fprintf(w, "\n%s\ngives %s\n", f.ExampleFormula(), f.Example.Result)
}
