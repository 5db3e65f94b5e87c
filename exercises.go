package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"snell/functions/columns"
	"snell/workbook"
)

func exercisesCommand() *cobra.Command {
	var days workbook.Days
	var to destination
	var dividends string
	cmd := &cobra.Command{
		Use:   "exercises DAY...",
		Short: "List the options that holders exercised, from the chains of successive days",
		Long: "List the options that holders exercised, from chains with volume and that morning's open interest.\n\n" +
			"What open interest loses overnight beyond the day's volume was exercised, so the counts are a lower bound.\n" +
			"The table is the one that NPBOUNDARY and NPTEST take. Its vol is the day's, at the money for 30 days.",
		Example: "  snell exercises spy-*.csv --rate 0.04 > exercises.csv",
		Args:    cobra.MinimumNArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) (err error) {
			inputs := expand(args)
			days.Format, err = to.format()
			_, hasSpot := days.Given[columns.Spot]
			_, hasDate := days.Given[columns.Date]
			switch {
			case err != nil:
				return err
			case hasSpot || hasDate:
				return misuse{errors.New("one --spot or --asof cannot serve several days; each file gives its own, or its quotes imply the spot and its name gives the date")}
			case to.isFolder() || days.Format == workbook.XLSM || slices.ContainsFunc(inputs, func(in string) bool { return sameFile(in, to.out) }):
				return misuse{errors.New("-o must name a .csv or .xlsx file that is not one of the inputs")}
			}
			if err := loadDividends(cmd, &days.Options, dividends); err != nil {
				return err
			}
			for _, in := range inputs {
				data, err := readFile(in)
				if err != nil {
					return err
				}
				if err := days.Add(cmd.Context(), in, data); err != nil {
					return fmt.Errorf("%s: %w", in, err)
				}
			}
			result, err := days.Exercises()
			if err != nil {
				return err
			}
			return deliver(cmd, result, cmp.Or(to.out, standardOutput))
		}),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&to.out, "output", "o", "", "the `file` to write, CSV or xlsx; standard output if left out")
	flags.BoolVar(&days.DateFromName, "date-from-name", false, "take each file's date from its name, whatever it says inside")
	flags.StringVar(&days.Underlying, "underlying", "", "the `ticker` to use, where the files have several")
	days.Declare(flags, &dividends)
	for _, name := range []string{"tidy", "formulas", "outputs", "asof"} {
		flags.Lookup(name).Hidden = true // the table has one form
	}
	return cmd
}
