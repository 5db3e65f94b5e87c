package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"snell/workbook"
	"snell/workbook/templates"
)

func templateCommand() *cobra.Command {
	var to destination
	var o workbook.Options
	var from, underlying, dividends string
	long := "Write an example workbook, with live formulas and their results. Its data is simulated, or with\n" +
		"--from is your own chain, which is read as by snell fill.\n\nTemplates:"
	for _, t := range templates.All() {
		long += fmt.Sprintf("\n  %-12s %s", t.Name, t.Summary)
	}
	cmd := &cobra.Command{
		Use:     "template NAME",
		Short:   "Write an example workbook",
		Long:    long,
		Example: "  snell template chain --from quotedata.csv --rate 0.04",
		Args:    cobra.ExactArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) error {
			t, err := templates.Find(args[0])
			if err != nil {
				return misuse{err}
			}
			if format, _ := to.format(); to.out != "" && to.out != standardOutput && format != workbook.XLSX {
				return misuse{errors.New("the output must end in .xlsx")}
			}
			var result *workbook.Result
			if cmd.Flags().Changed("from") {
				result, err = templateFrom(cmd, t, from, underlying, o, dividends)
			} else if err = needsFrom(cmd); err == nil {
				result, err = t.Make(cmd.Context())
			}
			if err != nil {
				return err
			}
			if to.out == "" {
				to.out = unusedName("snell-"+t.Name, ".xlsx") + ".xlsx"
			}
			return deliver(cmd, result, to.out)
		}),
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&to.out, "output", "o", "", "the `file` to write; snell-NAME.xlsx if left out")
	cmd.Flags().StringVar(&from, "from", "", "a `file` with the chain to build it around")
	cmd.Flags().StringVar(&underlying, "underlying", "", "the `ticker` to take, if the file has several")
	o.Declare(cmd.Flags(), &dividends)
	for _, name := range []string{"vol", "tidy", "formulas"} { // which a template refuses
		cmd.Flags().Lookup(name).Hidden = true
	}
	return cmd
}

// needsFrom refuses a flag about a file when there is none, since the example would ignore it.
func needsFrom(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Name != "output" {
			err = misuse{fmt.Errorf("--%s is for a chain of your own; name its file with --from", f.Name)}
		}
	})
	return err
}

func templateFrom(cmd *cobra.Command, t templates.Template, path, underlying string, o workbook.Options, dividends string) (*workbook.Result, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	if err := loadDividends(cmd, &o, dividends); err != nil {
		return nil, err
	}
	result, err := t.From(cmd.Context(), data, underlying, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}
