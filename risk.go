package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"snell/workbook"
)

func riskCommand() *cobra.Command {
	var o workbook.Options
	var scenarios workbook.Scenarios
	var to destination
	var dividends string
	var quotes []string
	cmd := &cobra.Command{
		Use:   "risk POSITIONS [--quotes CHAIN...]",
		Short: "Value positions: Greeks in money, scenarios, and what to exercise or expect tonight",
		Long: "Value the positions in a broker's export or a table of your own.\n\n" +
			"Vols come from the surfaces of the chains where they are given, and else from the positions' own prices.\n" +
			"The report goes beside the input as NAME-risk.xlsx; with --tidy, a row for each position goes to standard output.",
		Example: "  snell risk positions.csv --rate 0.04 --quotes spy.csv aapl.csv --dividends dividends.csv",
		Args:    cobra.MinimumNArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) (err error) {
			// The shell gives --quotes the first of its files, and leaves the rest as arguments.
			if len(args) > 1 && quotes == nil {
				return misuse{errors.New("snell risk takes one file of positions; put --quotes before the chains")}
			}
			in, quotes := args[0], expand(slices.Concat(quotes, args[1:]))
			if o.Format, err = to.format(); err != nil {
				return err
			}
			path, err := riskPath(in, quotes, &to, o.Tidy)
			if err != nil {
				return err
			}
			if err := loadDividends(cmd, &o, dividends); err != nil {
				return err
			}
			files := make([]workbook.NamedFile, 1+len(quotes))
			for i, name := range append([]string{in}, quotes...) {
				files[i].Name = name
				if files[i].Data, err = readFile(name); err != nil {
					return err
				}
			}
			result, err := workbook.Risk(cmd.Context(), files[0].Data, files[1:], o, scenarios)
			if err != nil {
				return err
			}
			return deliver(cmd, result, path)
		}),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&to.out, "output", "o", "", "the `file` to write, whose extension picks the report or CSV; or - for standard output")
	flags.StringArrayVar(&quotes, "quotes", nil, "the `files` of option chains whose surfaces give the vols")
	scenarios.Declare(flags)
	o.Declare(flags, &dividends)
	flags.Lookup("tidy").Usage = "print a row for each position, as CSV"
	flags.Lookup("formulas").Hidden, flags.Lookup("outputs").Hidden = true, true // which a report refuses
	return cmd
}

// riskPath returns where the report on a file goes.
func riskPath(in string, quotes []string, to *destination, tidy bool) (string, error) {
	name := strings.TrimSuffix(in, filepath.Ext(in)) + "-risk.xlsx"
	switch {
	case to.isFolder():
		return "", misuse{errors.New("-o must name a file, such as risk.xlsx")}
	case to.out == "" && tidy:
		return standardOutput, nil
	case to.out != "":
		name = to.out
	}
	if slices.ContainsFunc(append([]string{in}, quotes...), func(input string) bool { return sameFile(input, name) }) {
		return "", misuse{fmt.Errorf("the output %s is one of the inputs; write to another file with -o", name)}
	}
	return name, nil
}
